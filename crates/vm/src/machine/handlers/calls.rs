//! Closures, calls and returns, errors, and what the machine asks of the world.
//!
//! A call has its `c` arguments from the register `b` on, where the callee's frame starts.

use std::rc::Rc;

use extla_resolve::engine::{Machine, Reply};
use extla_resolve::ir::{Action, FunctionId};
use extla_runtime::{BuiltinId, Error, PlainFunction, Value, View};

use super::Source;
use crate::code::Captured;
use crate::machine::chunk::{Attachment, Prototype};
use crate::machine::cursor::{Cursor, Wide, offset};
use crate::machine::{Height, Vm};

/// `INHERITS` says whether it takes any of the running closure's captures.
pub fn new_closure<const INHERITS: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let Attachment::Function(routine, sources) = cursor.attachment() else {
        unreachable!("it was encoded with its function");
    };
    let heap = &mut vm.runtime.heap;
    let own = |source: &Captured| match *source {
        Captured::Register(register) => cursor.get(offset(register)),
        Captured::Capture(_) => Value::NIL,
    };
    let closure = heap.new_closure(routine.clone(), sources.iter().map(own));
    if INHERITS && let (Some(outer), Some(inner)) = (cursor.callee().as_closure(), closure.as_closure()) {
        for (index, source) in sources.iter().enumerate() {
            if let Captured::Capture(from) = *source {
                heap.captures_mut(inner)[index] = heap.closure(outer).captures()[from as usize];
            }
        }
    }
    vm.finish(cursor, Ok(closure))
}

/// Calls the function in the register that takes the constant's place.
pub fn call(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let callee = cursor.get(cursor.bits() as i32);
    match vm.admit_at_once(callee, cursor.inner_frame(), cursor.c()) {
        Some(entry) => cursor.enter(callee, entry).run(vm),
        None => call_any(cursor, vm, callee),
    }
}

/// Calls a file-wide function that never changes, and links the instruction to it for next time.
pub fn link(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let Attachment::Global(global) = cursor.attachment() else {
        unreachable!("it was encoded with its callee")
    };
    let Some(callee) = vm.global(global.index) else {
        return vm.raise(cursor, Error::no_value(global.name.as_str()));
    };
    if let Ok(prototype) = vm.prototype_of(callee)
        && prototype.ready_for.get() == cursor.c()
    {
        if prototype.linked.get().is_nil() {
            prototype.linked.set(callee);
            vm.pinned.push(vm.runtime.heap.root(callee));
        }
        if prototype.linked.get().is(callee) {
            cursor.instruction().wide.set(Wide { prototype: Rc::as_ptr(&prototype) });
            cursor.instruction().handler.set(call_linked);
        }
    }
    call_any(cursor, vm, callee)
}

fn call_linked(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let prototype = cursor.prototype();
    if !vm.can_enter(prototype, cursor.inner_frame()) {
        return call_any(cursor, vm, prototype.linked.get());
    }
    vm.count_call();
    cursor.enter(prototype.linked.get(), prototype.entry.get()).run(vm)
}

#[cold]
#[inline(never)]
fn call_any(cursor: Cursor, vm: &mut Vm, callee: Value) -> Cursor {
    if let View::Builtin(builtin) = callee.view() {
        return match builtin.plain(cursor.c() as usize) {
            Some(function) => run_plain(cursor, vm, function),
            None => call_back(cursor, vm, builtin),
        };
    }
    match vm.prototype_of(callee) {
        Ok(prototype) => enter(cursor, vm, callee, &prototype, cursor.c() as usize),
        Err(error) => vm.raise(cursor, error),
    }
}

fn enter(
    cursor: Cursor,
    vm: &mut Vm,
    callee: Value,
    prototype: &Rc<Prototype>,
    argument_count: usize,
) -> Cursor {
    let inner = vm.stack.height(cursor.inner_frame());
    match vm.moving(cursor, |vm, _| vm.admit(prototype, inner, argument_count)) {
        (cursor, Ok(())) => cursor.enter(callee, prototype.entry.get()),
        (cursor, Err(error)) => vm.raise(cursor, error),
    }
}

pub fn leave<S: Source>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    return_with(cursor, vm, S::get(cursor))
}

#[inline(always)]
pub fn return_with(cursor: Cursor, vm: &mut Vm, result: Value) -> Cursor {
    vm.calls_left += 1;
    cursor.caller().give(result).run(vm)
}

/// Follows the call that stands for a caller in Rust, and takes its result from `a`.
pub fn halt(cursor: Cursor, vm: &mut Vm) -> Cursor {
    vm.outcome = cursor.get(cursor.a());
    Cursor::HALT
}

/// Calls the built-in that is the constant.
pub fn call_builtin(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let View::Builtin(builtin) = cursor.constant().view() else {
        unreachable!("it was encoded with its callee")
    };
    call_back(cursor, vm, builtin)
}

/// Calls a built-in that runs no code, and takes this many arguments.
pub fn call_plain(cursor: Cursor, vm: &mut Vm) -> Cursor {
    run_plain(cursor, vm, cursor.function())
}

#[inline(always)]
fn run_plain(cursor: Cursor, vm: &mut Vm, function: PlainFunction) -> Cursor {
    let result = function(&mut vm.runtime, cursor.operands());
    vm.finish(cursor, result)
}

/// Calls a built-in that may run code, which it does above this instruction's operands.
#[inline(never)]
fn call_back(cursor: Cursor, vm: &mut Vm, builtin: BuiltinId) -> Cursor {
    let arguments = cursor.operands().to_vec();
    let outer_top = vm.top.replace(end_of_operands(cursor, vm));
    let (cursor, result) = vm.moving(cursor, |vm, _| builtin.call(vm, &arguments));
    vm.top = outer_top;
    vm.finish(cursor, result)
}

fn end_of_operands(cursor: Cursor, vm: &Vm) -> Height {
    Height(vm.stack.height(cursor.inner_frame()).0 + cursor.c() as usize)
}

pub fn request(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let Attachment::Request(request) = cursor.attachment() else {
        unreachable!("it was encoded with its request")
    };
    let reply = (vm.safe_point(end_of_operands(cursor, vm)))
        .and_then(|()| vm.services.perform(&mut vm.runtime, request, cursor.operands()));
    if let Action::Edit(..) = request.action {
        vm.unedited.after_edit();
    }
    match reply {
        Ok(Reply::Value(value)) => vm.finish(cursor, Ok(value)),
        Ok(Reply::Run(unit)) => {
            let prototype = Prototype::new(&unit, FunctionId::MAIN);
            let main = vm.runtime.heap.new_closure(prototype.clone(), []);
            enter(cursor, vm, main, &prototype, 0)
        }
        Err(error) => vm.raise(cursor, error),
    }
}

pub fn print(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let printed = vm.runtime.print(cursor.operands());
    vm.finish(cursor, printed.map(|()| Value::NIL))
}

pub fn read(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let number = vm.runtime.read_number();
    vm.finish(cursor, number)
}

pub fn throw(cursor: Cursor, vm: &mut Vm) -> Cursor {
    vm.throw(cursor, cursor.get(cursor.b()))
}

pub fn catch(cursor: Cursor, vm: &mut Vm) -> Cursor {
    vm.finish(cursor, Ok(vm.outcome))
}
