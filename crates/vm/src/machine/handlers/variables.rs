//! Moves, and variables that are not registers.

use extla_runtime::{Error, Value};

use super::Source;
use crate::machine::Vm;
use crate::machine::cursor::Cursor;

pub fn copy<S: Source>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    cursor.give(S::get(cursor)).run(vm)
}

pub fn check(cursor: Cursor, vm: &mut Vm) -> Cursor {
    if cursor.get(cursor.b()).is_unset() { no_value(cursor, vm) } else { cursor.next().run(vm) }
}

pub fn load<H: Home>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match H::get(cursor, vm) {
        Some(value) if !value.is_unset() => cursor.give(value).run(vm),
        _ => no_value(cursor, vm),
    }
}

pub fn store<H: Home, S: Source>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    H::set(cursor, vm, S::get(cursor));
    cursor.next().run(vm)
}

pub fn new_cell<S: Source>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let cell = vm.runtime.heap.new_cell(S::get(cursor));
    vm.finish(cursor, Ok(cell.into()))
}

#[cold]
#[inline(never)]
fn no_value(cursor: Cursor, vm: &mut Vm) -> Cursor {
    vm.raise(cursor, Error::no_value(cursor.name().as_str()))
}

/// Where the variable is that `b` names.
pub trait Home {
    fn get(cursor: Cursor, vm: &mut Vm) -> Option<Value>;

    fn set(_: Cursor, _: &mut Vm, _: Value) {
        unreachable!("a variable that is assigned is captured as a cell");
    }
}

pub struct Global;
pub struct Local;
pub struct Capture;
pub struct Cell<H>(H);

impl Home for Global {
    #[inline(always)]
    fn get(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        Some(vm.globals().get(cursor.b()))
    }

    #[inline(always)]
    fn set(cursor: Cursor, vm: &mut Vm, value: Value) {
        vm.globals().set(cursor.b(), value);
    }
}

impl Home for Local {
    #[inline(always)]
    fn get(cursor: Cursor, _: &mut Vm) -> Option<Value> {
        Some(cursor.get(cursor.b()))
    }
}

impl Home for Capture {
    #[inline(always)]
    fn get(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        vm.runtime.heap.closure_of(cursor.callee())?.captures().get(cursor.b() as usize).copied()
    }
}

impl<H: Home> Home for Cell<H> {
    #[inline(always)]
    fn get(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        let cell = H::get(cursor, vm)?;
        vm.runtime.heap.cell_of(cell).copied()
    }

    #[inline(always)]
    fn set(cursor: Cursor, vm: &mut Vm, value: Value) {
        if let Some(cell) = H::get(cursor, vm)
            && let Some(contents) = vm.runtime.heap.cell_of(cell)
        {
            *contents = value;
        }
    }
}
