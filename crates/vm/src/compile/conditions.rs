//! Expressions that only decide where to go. They become branches, and no boolean is made.

use extla_resolve::ir::{Body, Expr, ExprId, Literal, Place, Stmt, VariableId};

use super::Lowering;
use super::calls::{Inlined, inlined};
use crate::code::Site;
use crate::op::{Binary, Comparison, Label, Op, Operand, Test};

/// What the truth of a condition leads to.
#[derive(Clone, Copy)]
enum Arm {
    /// This truth for the whole choice.
    Decided(bool),
    /// Another condition.
    Open(ExprId),
}

impl Lowering<'_> {
    /// Goes to `yes` or `no`. The caller places `next` straight after it.
    pub(super) fn condition(&mut self, id: ExprId, yes: Label, no: Label, next: Label) {
        self.nested(|this| match this.unit[id].kind {
            Expr::Choose { condition, then, otherwise } => {
                this.choice(condition, [this.arm(then), this.arm(otherwise)], yes, no, next);
            }
            Expr::Block(body, result) => match this.tested_temporary(body, result) {
                Some((condition, arms)) => this.choice(condition, arms, yes, no, next),
                None => {
                    this.body(body);
                    this.in_one_scope(|this| this.condition(result, yes, no, next));
                }
            },
            _ => this.branch(id, yes, no, next),
        });
    }

    fn choice(&mut self, condition: ExprId, arms: [Arm; 2], yes: Label, no: Label, next: Label) {
        let labels = arms.map(|arm| match arm {
            Arm::Decided(true) => yes,
            Arm::Decided(false) => no,
            Arm::Open(_) => self.new_label(),
        });
        let first_open_from = |index: usize| (index..2).find(|&arm| matches!(arms[arm], Arm::Open(_)));
        let next_from = |index| first_open_from(index).map_or(next, |arm| labels[arm]);
        self.condition(condition, labels[0], labels[1], next_from(0));
        for (index, arm) in arms.into_iter().enumerate() {
            if let Arm::Open(condition) = arm {
                self.place(labels[index]);
                self.condition(condition, yes, no, next_from(index + 1));
            }
        }
    }

    fn arm(&self, id: ExprId) -> Arm {
        match self.unit[id].kind {
            Expr::Literal(Literal::Boolean(truth)) => Arm::Decided(truth),
            Expr::Literal(Literal::Integer(number)) => Arm::Decided(number != 0),
            _ => Arm::Open(id),
        }
    }

    /// A block that keeps a value in a variable only to test it, and perhaps to give it as the
    /// result, needs no variable: in each arm its truth is known.
    fn tested_temporary(&self, body: Body, result: ExprId) -> Option<(ExprId, [Arm; 2])> {
        let [statement] = &self.unit[body] else { return None };
        let Stmt::Declare(variable, Some(value)) = statement.kind else { return None };
        let Expr::Choose { mut condition, mut then, mut otherwise } = self.unit[result].kind else {
            return None;
        };
        if let Some(negated) = self.negation_of(condition) {
            (condition, then, otherwise) = (negated, otherwise, then);
        }
        let facts = &self.unit[variable];
        if facts.is_captured || facts.is_assigned || !self.is_read_of(condition, variable) {
            return None;
        }
        let arm = |id, truth| match self.is_read_of(id, variable) {
            true => Some(Arm::Decided(truth)),
            false => (!self.may_read(id, variable)).then(|| self.arm(id)),
        };
        Some((value, [arm(then, true)?, arm(otherwise, false)?]))
    }

    fn negation_of(&self, id: ExprId) -> Option<ExprId> {
        let Expr::Choose { condition, then, otherwise } = self.unit[id].kind else { return None };
        matches!((self.arm(then), self.arm(otherwise)), (Arm::Decided(false), Arm::Decided(true)))
            .then_some(condition)
    }

    fn is_read_of(&self, id: ExprId, variable: VariableId) -> bool {
        matches!(self.unit[id].kind, Expr::Get(Place::Variable(read)) if read == variable)
    }

    fn branch(&mut self, id: ExprId, yes: Label, no: Label, next: Label) {
        let site = Site::Expression(id);
        let last = match self.test(id) {
            Ok(test) if next == yes => return self.emit(Op::Branch { test, when: false, target: no }, site),
            Ok(test) => {
                self.emit(Op::Branch { test, when: true, target: yes }, site);
                no
            }
            Err(true) => yes,
            Err(false) => no,
        };
        if last != next {
            self.emit(Op::Jump(last), site);
        }
    }

    /// The test that decides a condition, or else its truth, which is known already.
    fn test(&mut self, id: ExprId) -> Result<Test, bool> {
        let Some((comparison, left, right)) = self.as_comparison(id) else {
            return match self.operand(id) {
                Operand::Register(register) => Ok(Test::Truth(register)),
                Operand::Constant(value) => Err(value.is_true()),
            };
        };
        let mut left = self.operand_before(left, &[right]);
        let mut right = self.operand(right);
        if let Some(folded) = self.fold(Binary::Compare(comparison), left, right) {
            return Err(folded.is_true());
        }
        if comparison == Comparison::Equal && left.constant().is_some() {
            (left, right) = (right, left);
        }
        Ok(Test::Compare(comparison, self.in_register(left), right))
    }

    fn as_comparison(&self, id: ExprId) -> Option<(Comparison, ExprId, ExprId)> {
        let (operator, left, right) = match self.unit[id].kind {
            Expr::Binary(operator, left, right) => (operator.into(), left, right),
            Expr::Call(callee, arguments) => match (&self.unit[callee].kind, &self.unit[arguments]) {
                (&Expr::Builtin(builtin), &[left, right]) => match inlined(builtin)? {
                    Inlined::Binary(operator) => (operator, left, right),
                    _ => return None,
                },
                _ => return None,
            },
            _ => return None,
        };
        match operator {
            Binary::Compare(comparison) => Some((comparison, left, right)),
            _ => None,
        }
    }
}
