//! Built-ins that call a function for each item. Any such call may collect garbage, and may change
//! the list that is being walked.

use super::argument::{Container, Function};
use super::items_of;
use crate::{Builtin, Engine, ListId, Result, Rooted, Runtime, Value};

pub static GROUP: &[Builtin] = &[
    builtin!(Calling map(items, function), "A list of what the function gives for each item."),
    builtin!(Calling filter(items, test), "A list of the items for which the function gives a true value."),
    builtin!(
        Calling reduce(items, function, start),
        "Begins with `start`, and replaces it with `function(so_far, item)` for each item."
    ),
    builtin!(Calling any(items; test), "Whether some item is true, or passes the test. It stops at the first."),
    builtin!(Calling all(items; test), "Whether every item is true, or passes the test. It stops at a failure."),
    builtin!(Calling apply(function, arguments), "Calls a function with a list's items as its arguments."),
];

/// A private list, which the program can neither change nor let die.
pub(super) struct Snapshot {
    pub list: ListId,
    pub len: usize,
    _root: Rooted,
}

impl Snapshot {
    pub fn of(runtime: &mut Runtime, container: Container) -> Result<Self> {
        let items = items_of(runtime, container)?;
        Ok(Self::new(runtime, items))
    }

    fn new(runtime: &mut Runtime, items: Vec<Value>) -> Self {
        let len = items.len();
        let value = runtime.heap.new_list(items);
        Self { list: value.as_list().expect("it was made as a list"), len, _root: runtime.heap.root(value) }
    }

    fn item(&self, engine: &mut dyn Engine, index: usize) -> Value {
        engine.runtime().heap.list(self.list)[index]
    }
}

/// Counts a step even if the function is a built-in, which would not.
pub(super) fn call(engine: &mut dyn Engine, function: Value, arguments: &[Value]) -> Result<Value> {
    engine.runtime().meter.spend(1)?;
    engine.call(function, arguments)
}

/// A new list of results. It is no longer rooted.
pub(super) fn apply_to_each(
    engine: &mut dyn Engine,
    items: &Snapshot,
    Function(function): Function,
) -> Result<ListId> {
    let results = Snapshot::new(engine.runtime(), Vec::with_capacity(items.len));
    for index in 0..items.len {
        let item = items.item(engine, index);
        let result = call(engine, function, &[item])?;
        engine.runtime().heap.push(results.list, result);
    }
    Ok(results.list)
}

fn map(engine: &mut dyn Engine, items: Container, function: Function) -> Result<ListId> {
    let items = Snapshot::of(engine.runtime(), items)?;
    apply_to_each(engine, &items, function)
}

fn filter(engine: &mut dyn Engine, items: Container, Function(test): Function) -> Result<Value> {
    let items = Snapshot::of(engine.runtime(), items)?;
    let mut passed = Vec::new();
    for index in 0..items.len {
        let item = items.item(engine, index);
        if call(engine, test, &[item])?.is_true() {
            passed.push(item);
        }
    }
    Ok(engine.runtime().heap.new_list(passed))
}

fn reduce(
    engine: &mut dyn Engine,
    items: Container,
    Function(function): Function,
    start: Value,
) -> Result<Value> {
    let items = Snapshot::of(engine.runtime(), items)?;
    (0..items.len).try_fold(start, |so_far, index| {
        let item = items.item(engine, index);
        call(engine, function, &[so_far, item])
    })
}

fn any(engine: &mut dyn Engine, items: Container, test: Option<Function>) -> Result<bool> {
    has_verdict(engine, items, test, true)
}

fn all(engine: &mut dyn Engine, items: Container, test: Option<Function>) -> Result<bool> {
    has_verdict(engine, items, test, false).map(|failed| !failed)
}

fn has_verdict(
    engine: &mut dyn Engine,
    items: Container,
    test: Option<Function>,
    wanted: bool,
) -> Result<bool> {
    let items = Snapshot::of(engine.runtime(), items)?;
    for index in 0..items.len {
        let item = items.item(engine, index);
        if test.map_or(Ok(item), |Function(test)| call(engine, test, &[item]))?.is_true() == wanted {
            return Ok(true);
        }
    }
    Ok(false)
}

fn apply(engine: &mut dyn Engine, Function(function): Function, arguments: ListId) -> Result<Value> {
    let arguments = items_of(engine.runtime(), Container(arguments.into()))?;
    call(engine, function, &arguments)
}
