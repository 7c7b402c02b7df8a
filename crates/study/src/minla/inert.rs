//! Finds code that is not MINLA but can do nothing, so that a program may still be translated.
//! A language or a module of rules brings such code along.

use extla_resolve::Resolver;
use extla_resolve::ir::{Action, Expr, ExprId, FunctionId, Literal, Operator, Place, Stmt, Unit};
use extla_runtime::Builtin;
use rustc_hash::FxHashSet;

/// Whether `expression` is a `USE` of a module that only defines syntax and functions, as do all
/// that it uses in turn. The globals of those functions are added to `functions`.
pub(super) fn is_idle_import(expression: &Expr, resolver: &Resolver, functions: &mut FxHashSet<u32>) -> bool {
    let imported = |expression: &Expr| match expression {
        Expr::Request(request, _) if let Action::Import(module) = request.action => Some(module),
        _ => None,
    };
    let Some(first) = imported(expression) else { return false };
    let (mut waiting, mut seen) = (vec![first], FxHashSet::default());
    while let Some(module) = waiting.pop() {
        let Some(unit) = resolver.module_unit(module) else { return false };
        for statement in &unit[unit[FunctionId::MAIN].body] {
            match &statement.kind {
                Stmt::Assign(Place::Global(global), value)
                    if matches!(unit[*value].kind, Expr::Function(_)) =>
                {
                    functions.insert(global.index);
                }
                Stmt::Evaluate(run) if let Some(next) = imported(&unit[*run].kind) => {
                    waiting.extend(seen.insert(next).then_some(next));
                }
                _ => return false,
            }
        }
    }
    true
}

/// The `x` of a condition `type(x) <> "integer"`. That never holds here, where all values are integers.
pub(super) fn non_integer_test(unit: &Unit, test: ExprId) -> Option<ExprId> {
    if let Some(condition) = super::compile::negated(unit, test)
        && let Expr::Binary(Operator::Equal, call, name) = unit[condition].kind
        && matches!(&unit[name].kind, Expr::Literal(Literal::Text(name)) if &**name == "integer")
        && let Expr::Call(function, operands) = unit[call].kind
        && matches!(unit[function].kind, Expr::Builtin(id) if Some(id) == Builtin::find("type"))
        && let [operand] = unit[operands]
    {
        return Some(operand);
    }
    None
}
