//! Expressions whose value is wanted.

use extla_resolve::ir::{Expr, ExprId, Operator};
use extla_runtime::{Key, Map, Value};

use super::Lowering;
use crate::code::{Extra, Site};
use crate::op::{Binary, Comparison, Gather, Op, Operand, Register, Run};

impl Lowering<'_> {
    /// Gives a constant, a variable's register, or `to`. Unless `to` is a temporary, it is written
    /// only by the last operation on each path, so the expression may still read the variable there.
    pub(super) fn compute(&mut self, id: ExprId, to: Register) -> Operand {
        self.nested(|this| this.expression(id, to))
    }

    pub(super) fn compute_into(&mut self, id: ExprId, to: Register) {
        let value = self.compute(id, to);
        self.copy(to, value);
    }

    /// Computes into a new temporary, which is given back if it is not needed.
    pub(super) fn operand(&mut self, id: ExprId) -> Operand {
        self.operand_before(id, &[])
    }

    /// An operand that keeps its value while the `later` ones are evaluated.
    pub(super) fn operand_before(&mut self, id: ExprId, later: &[ExprId]) -> Operand {
        let temporary = self.temporaries(1);
        let value = self.first_operand(id, later, temporary);
        if !value.is(temporary) {
            self.next_temporary = temporary;
        }
        value
    }

    /// The same, using the operation's own `to` if it can, so that a long chain takes one register.
    pub(super) fn first_operand(&mut self, id: ExprId, later: &[ExprId], to: Register) -> Operand {
        if !self.is_temporary(to) {
            return self.operand_before(id, later);
        }
        match self.compute(id, to) {
            Operand::Register(variable) if variable != to && self.may_change(id, later) => {
                self.copy(to, variable.into());
                to.into()
            }
            value => value,
        }
    }

    fn expression(&mut self, id: ExprId, to: Register) -> Operand {
        let (unit, site) = (self.unit, Site::Expression(id));
        match unit[id].kind {
            Expr::Literal(ref literal) => return Operand::Constant(self.literal(literal)),
            Expr::Constant(ref constant) => return Operand::Constant(self.keep(constant.get())),
            Expr::Builtin(builtin) => return Operand::Constant(builtin.into()),
            Expr::Get(ref place) => return self.read(place, to, site),
            Expr::Binary(operator, left, right) => {
                return self.binary(operator.into(), left, right, to, site);
            }
            Expr::Index(container, index) => return self.binary(Binary::Index, container, index, to, site),
            Expr::Call(callee, arguments) => return self.call(callee, &unit[arguments], to, site),
            Expr::Choose { condition, then, otherwise } => {
                return self.choose(condition, then, otherwise, to);
            }
            Expr::Field(container, name) => {
                let container = self.first_operand(container, &[], to);
                let key = Operand::Constant(self.text(name.as_str()));
                return self.apply(Binary::Index, container, key, to, site);
            }
            Expr::Block(body, result) => {
                // The block's variables may have the very register of one that is being declared.
                let inner = if self.is_temporary(to) { to } else { self.temporaries(1) };
                self.body(body);
                self.in_one_scope(|this| this.compute_into(result, inner));
                self.copy(to, inner.into());
            }
            Expr::List(items) => self.gather(Gather::List, to, &unit[items], site),
            Expr::Map(pairs) => self.map(&unit[pairs], to, site),
            Expr::Function(function) => self.closure(function, to, site),
            Expr::Read => self.gather(Gather::Read, to, &[], site),
            Expr::Request(ref request, operands) => {
                let request = self.extra(Extra::Request(request.clone()));
                self.temporaries(Register::HEADER as u32);
                self.gather(Gather::Request(request), to, &unit[operands], site);
            }
        }
        to.into()
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        left: ExprId,
        right: ExprId,
        to: Register,
        site: Site,
    ) -> Operand {
        let left = self.first_operand(left, &[right], to);
        let right = self.operand(right);
        self.apply(operator, left, right, to, site)
    }

    fn apply(
        &mut self,
        operator: Binary,
        mut left: Operand,
        right: Operand,
        to: Register,
        site: Site,
    ) -> Operand {
        if let Some(folded) = self.fold(operator, left, right) {
            return Operand::Constant(folded);
        }
        let has_mirror =
            matches!(operator, Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide);
        if right.constant().is_some() || !has_mirror {
            left = self.in_register(left).into();
        }
        self.emit(Op::Binary { operator, to, left, right }, site);
        to.into()
    }

    fn choose(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId, to: Register) -> Operand {
        let (yes, no, end) = (self.new_label(), self.new_label(), self.new_label());
        self.condition(condition, yes, no, yes);
        self.place(yes);
        self.compute_into(then, to);
        self.emit(Op::Jump(end), Site::None);
        self.place(no);
        self.compute_into(otherwise, to);
        self.place(end);
        to.into()
    }

    pub(super) fn gather(&mut self, operator: Gather, to: Register, operands: &[ExprId], site: Site) {
        let operands = self.run(operands.iter().copied());
        self.emit(Op::Gather { operator, to, operands }, site);
    }

    /// Computes into new temporaries in a row. Each is taken in turn, so that all that is alive
    /// stays below the frame of any call.
    pub(super) fn run(&mut self, operands: impl ExactSizeIterator<Item = ExprId>) -> Run {
        let run = Run { first: self.next_temporary, count: operands.len() as u32 };
        for operand in operands {
            let register = self.temporaries(1);
            self.compute_into(operand, register);
        }
        run
    }

    fn map(&mut self, pairs: &[ExprId], to: Register, site: Site) {
        match self.record_keys(pairs) {
            Some(keys) => {
                let operator = Gather::Record(self.extra(Extra::Keys(keys)));
                let operands = self.run(pairs.chunks_exact(2).map(|pair| pair[1]));
                self.emit(Op::Gather { operator, to, operands }, site);
            }
            None => self.gather(Gather::Map, to, pairs, site),
        }
    }

    /// A map of a literal's keys, if they are all constants and all different.
    fn record_keys(&mut self, pairs: &[ExprId]) -> Option<Map> {
        let unit = self.unit;
        let literal =
            |&key: &ExprId| if let Expr::Literal(literal) = &unit[key].kind { Some(literal) } else { None };
        let literals: Vec<_> = pairs.iter().step_by(2).map(literal).collect::<Option<_>>()?;
        let model = self.runtime.heap.new_map();
        for literal in &literals {
            let key = Key::new(self.literal(literal))?;
            self.runtime.heap.map_insert(model, key, Value::NIL);
        }
        Some(self.runtime.heap.map(model)).filter(|model| model.len() == literals.len()).cloned()
    }
}

impl From<Operator> for Binary {
    fn from(operator: Operator) -> Self {
        match operator {
            Operator::Add => Self::Add,
            Operator::Subtract => Self::Subtract,
            Operator::Less => Self::Compare(Comparison::Less),
            Operator::Equal => Self::Compare(Comparison::Equal),
            Operator::Greater => Self::Compare(Comparison::Greater),
        }
    }
}
