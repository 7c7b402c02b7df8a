//! The built-in functions, other than those behind the operators.

use crate::{Arity, Builtin, Error, Result, Run, Runtime, Value, codes};

/// Each group holds at most 256 functions.
pub(crate) static GROUPS: &[&[Builtin]] = &[LISTS];

static LISTS: &[Builtin] = &[Builtin {
    name: "pop",
    parameters: "list",
    arity: Arity::exactly(1),
    summary: "Removes a list's last item and gives it.",
    run: Run::Plain(pop),
}];

fn pop(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value> {
    let list = arguments[0].as_list().ok_or_else(|| Error::wrong_type("pop", "a list", arguments[0]))?;
    runtime.heap.change_list(list, Vec::pop).ok_or_else(|| Error::new(codes::BAD_INDEX, "the list is empty"))
}
