//! Moves, and variables that are not registers.

use extla_runtime::{Error, Heap, Result, Value};

use super::Source;
use super::operators::Operator;
use crate::machine::Vm;
use crate::machine::cursor::Cursor;

pub fn copy<S: Source>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    cursor.give(S::get(cursor)).run(vm)
}

pub fn check(cursor: Cursor, vm: &mut Vm) -> Cursor {
    if cursor.get(cursor.b()).is_unset() { no_value(cursor, vm) } else { cursor.next().run(vm) }
}

#[inline(never)]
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

pub struct Share;

impl Operator<1> for Share {
    #[inline(always)]
    fn quick(_: &mut Heap, [value]: [Value; 1]) -> Option<Value> {
        value.as_cell().map(|_| value)
    }

    #[inline(always)]
    fn full(vm: &mut Vm, [value]: [Value; 1]) -> Result<Value> {
        Ok(vm.runtime.heap.new_cell(value).into())
    }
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
/// A variable of this call that closures may share: see [`Share`].
pub struct Shared;
pub struct Capture;
pub struct CapturedCell;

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

impl Home for Shared {
    #[inline(always)]
    fn get(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        let held = cursor.get(cursor.b());
        Some(vm.runtime.heap.cell_of(held).map_or(held, |contents| *contents))
    }

    #[inline(always)]
    fn set(cursor: Cursor, vm: &mut Vm, value: Value) {
        match vm.runtime.heap.cell_of(cursor.get(cursor.b())) {
            Some(contents) => *contents = value,
            None => cursor.set(cursor.b(), value),
        }
    }
}

impl Home for Capture {
    #[inline(always)]
    fn get(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        vm.runtime.heap.closure_of(cursor.callee())?.captures().get(cursor.b() as usize).copied()
    }
}

impl Home for CapturedCell {
    #[inline(always)]
    fn get(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        let cell = Capture::get(cursor, vm)?;
        vm.runtime.heap.cell_of(cell).copied()
    }

    #[inline(always)]
    fn set(cursor: Cursor, vm: &mut Vm, value: Value) {
        if let Some(cell) = Capture::get(cursor, vm)
            && let Some(contents) = vm.runtime.heap.cell_of(cell)
        {
            *contents = value;
        }
    }
}
