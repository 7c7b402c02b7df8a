//! Quick looks ahead at what an expression may do. Each gives up, and assumes the worst, after a
//! few nodes, which keeps compilation linear.

use extla_resolve::ir::{Expr, ExprId, Place, Stmt, Unit, VariableId};
use extla_runtime::Run;

use super::Lowering;

impl Lowering<'_> {
    /// Whether evaluating `later` may assign the variable that the expression `read` names.
    pub(super) fn may_change(&self, read: ExprId, later: &[ExprId]) -> bool {
        let calls_matter = match &self.unit[read].kind {
            Expr::Get(Place::Variable(id)) if !self.unit[*id].is_assigned => return false,
            Expr::Get(Place::Variable(_)) => false,
            Expr::Get(Place::Global(global)) => global.is_shared(),
            _ => true,
        };
        Search::new(self.unit, |expression| calls_matter && runs_other_code(self.unit, expression))
            .in_any(later)
    }

    pub(super) fn may_read(&self, id: ExprId, variable: VariableId) -> bool {
        let is_read =
            |expression: &Expr| matches!(expression, Expr::Get(Place::Variable(read)) if *read == variable);
        Search::new(self.unit, is_read).in_expression(id)
    }
}

fn runs_other_code(unit: &Unit, expression: &Expr) -> bool {
    match expression {
        Expr::Call(callee, _) => match unit[*callee].kind {
            Expr::Builtin(builtin) => {
                !builtin.in_library().is_some_and(|entry| matches!(entry.run, Run::Plain(_)))
            }
            _ => true,
        },
        Expr::Request(..) => true,
        _ => false,
    }
}

/// Looks for a wanted expression, or any statement other than a declaration.
struct Search<'a, F> {
    unit: &'a Unit,
    is_wanted: F,
    nodes_left: usize,
}

impl<'a, F: Fn(&Expr) -> bool> Search<'a, F> {
    fn new(unit: &'a Unit, is_wanted: F) -> Self {
        const MOST_NODES: usize = 64;
        Self { unit, is_wanted, nodes_left: MOST_NODES }
    }

    fn in_any(&mut self, expressions: &[ExprId]) -> bool {
        expressions.iter().any(|&id| self.in_expression(id))
    }

    fn in_expression(&mut self, id: ExprId) -> bool {
        let unit = self.unit;
        if self.nodes_left == 0 || (self.is_wanted)(&unit[id].kind) {
            return true;
        }
        self.nodes_left -= 1;
        match unit[id].kind {
            Expr::Literal(_)
            | Expr::Constant(_)
            | Expr::Get(_)
            | Expr::Builtin(_)
            | Expr::Function(_)
            | Expr::Read => false,
            Expr::Binary(_, left, right) | Expr::Index(left, right) => self.in_any(&[left, right]),
            Expr::Call(callee, operands) => self.in_expression(callee) || self.in_any(&unit[operands]),
            Expr::Field(container, _) => self.in_expression(container),
            Expr::List(operands) | Expr::Map(operands) | Expr::Request(_, operands) => {
                self.in_any(&unit[operands])
            }
            Expr::Choose { condition, then, otherwise } => self.in_any(&[condition, then, otherwise]),
            Expr::Block(body, result) => {
                let in_statement = |kind: &Stmt| match *kind {
                    Stmt::Declare(_, Some(value)) => self.in_expression(value),
                    _ => true,
                };
                unit[body].iter().map(|statement| &statement.kind).any(in_statement)
                    || self.in_expression(result)
            }
        }
    }
}
