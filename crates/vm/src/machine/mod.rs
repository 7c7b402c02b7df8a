//! The machine: its state, and the ways into it from Rust.
//!
//! Calls between functions of the program take no native stack. A frame's header holds its closure
//! and the instruction that called it, and that instruction says where the caller's frame is.

mod chunk;
mod cursor;
mod encode;
mod handlers;
mod select;
mod slots;
mod stack;
mod unedited;
mod unwind;
mod visits;

use std::rc::Rc;

use extla_resolve::engine::{Machine, Services};
use extla_resolve::ir::{FunctionId, Unit};
use extla_runtime::{Arity, Engine, Error, Result, Rooted, Routine, Runtime, Value, View};

use crate::compile::{Compiler, Setting};
use crate::op::Register;
use chunk::Prototype;
use cursor::{CALLEE, Cursor, Instruction, PrototypeTable, offset};
use stack::{Height, Stack};
use unedited::Unedited;
use visits::Visits;

/// Runs resolved code as bytecode.
pub struct Vm {
    runtime: Runtime,
    stack: Stack,
    /// How many more calls may be unfinished at once.
    calls_left: isize,
    prototype_table: PrototypeTable,
    /// While a built-in runs code: where the registers in use end. None if nothing runs.
    top: Option<Height>,
    visits: Visits,
    /// The `EnterSlot` of the running piece, if its visit has no record.
    leaf_entry: Option<Cursor>,
    unedited: Unedited,
    /// What a run gives when it halts, or the value on its way to a `CATCH`.
    outcome: Value,
    /// What a run halted with instead.
    failure: Option<Error>,
    /// A call and a halt, which stand in for a caller that is written in Rust.
    gate: Vec<Instruction>,
    /// The closures that calls are linked to.
    pinned: Vec<Rooted>,
    services: Rc<dyn Services>,
    compiler: Compiler,
    /// Marks the pieces that this machine compiled, which no other may run.
    identity: Rc<()>,
}

impl Vm {
    pub fn new(runtime: Runtime, services: Rc<dyn Services>) -> Self {
        let halt = || Instruction { a: CALLEE, ..Instruction::new(handlers::calls::halt) };
        Self {
            runtime,
            stack: Stack::new(),
            calls_left: 0,
            prototype_table: PrototypeTable::new(),
            top: None,
            visits: Visits::default(),
            leaf_entry: None,
            unedited: Unedited::default(),
            outcome: Value::NIL,
            failure: None,
            gate: vec![halt(), halt()],
            pinned: Vec::new(),
            services,
            compiler: Compiler::default(),
            identity: Rc::new(()),
        }
    }

    /// Compiles a function if it has not been. The stack may move.
    #[inline]
    fn prepare(&mut self, prototype: &Rc<Prototype>, setting: Setting) {
        if let Some((unit, id)) = prototype.source.take() {
            prototype.install(self.build_chunk(&unit, id, setting));
            self.unedited.watch(prototype);
        }
    }

    /// Checks a call, makes room for its frame, and counts it. The stack may move.
    #[inline]
    fn admit(&mut self, prototype: &Rc<Prototype>, frame: Height, argument_count: usize) -> Result<()> {
        if argument_count != prototype.parameter_count {
            return Err(Error::argument_count(
                prototype.name(),
                Arity::exactly(prototype.parameter_count),
                argument_count,
            ));
        }
        if self.calls_left <= 0 {
            return Err(Error::call_depth_limit(self.runtime.limits().call_depth));
        }
        self.runtime.meter.spend(1)?;
        self.prepare(prototype, Setting::FUNCTION);
        self.stack.grow(&mut self.runtime, Height(frame.0 + prototype.frame_size.get()))?;
        self.calls_left -= 1;
        Ok(())
    }

    /// The usual case of [`admit`](Self::admit), where all is ready. Gives the first instruction.
    #[inline(always)]
    fn admit_at_once(
        &mut self,
        callee: Value,
        frame: *mut Value,
        argument_count: i32,
    ) -> Option<*const Instruction> {
        let prototype = self.prototype_table.downcast(self.runtime.heap.closure_of(callee)?)?;
        if prototype.ready_for.get() != argument_count || !self.can_enter(prototype, frame) {
            return None;
        }
        let entry = prototype.entry.get();
        self.count_call();
        Some(entry)
    }

    #[inline(always)]
    fn can_enter(&self, prototype: &Prototype, frame: *mut Value) -> bool {
        self.runtime.meter.fuel > 0
            && self.calls_left > 0
            && self.stack.has_room(frame, prototype.frame_size.get())
    }

    #[inline(always)]
    fn count_call(&mut self) {
        self.runtime.meter.fuel -= 1;
        self.calls_left -= 1;
    }

    fn prototype_of(&mut self, callee: Value) -> Result<Rc<Prototype>> {
        let closure = self.runtime.heap.closure_of(callee);
        let closure = closure.inspect(|closure| self.prototype_table.learn(closure));
        closure.and_then(|closure| closure.shared_routine()).ok_or_else(|| Error::not_callable(callee))
    }

    /// Does `action` with the place of a new frame above all that is in use, and gives its outcome.
    #[inline(always)]
    fn above_top(&mut self, action: impl FnOnce(&mut Self, Height) -> Result<()>) -> Result<Value> {
        // Only a host's panic could have left one.
        self.leaf_entry = None;
        let top = self.top;
        if top.is_none() {
            self.calls_left = self.runtime.limits().call_depth.min(isize::MAX as usize - 1) as isize;
        }
        let frame = top.map_or(Height(0), |top| Height(top.0 + Register::HEADER as usize));
        let result = action(self, frame);
        self.visits.leave_frames_from(frame);
        self.top = top;
        result.map(|()| self.outcome)
    }

    /// Fills in a frame that there is room for, which returns through the gate.
    #[inline(always)]
    fn open_frame(
        &mut self,
        frame: Height,
        callee: Value,
        arguments: &[Value],
        entry: *const Instruction,
    ) -> Cursor {
        let gate = Cursor::new(self.gate.as_ptr(), self.stack.frame(frame));
        for (register, &argument) in (0..).map(Register).zip(arguments) {
            gate.set(offset(register), argument);
        }
        gate.enter(callee, entry)
    }

    #[inline(always)]
    fn run_from(&mut self, cursor: Cursor) -> Result<()> {
        cursor.run_to_halt(self);
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Any call from Rust but the usual one.
    #[inline(never)]
    fn call_in_full(&mut self, frame: Height, function: Value, arguments: &[Value]) -> Result<()> {
        if let View::Builtin(builtin) = function.view() {
            let top = Height(frame.0 + arguments.len());
            self.stack.grow(&mut self.runtime, top)?;
            self.open_frame(frame, function, arguments, std::ptr::null());
            self.top = Some(top);
            self.runtime.meter.spend(1)?;
            self.safe_point(top)?;
            self.outcome = builtin.call(self, arguments)?;
            return Ok(());
        }
        let prototype = self.prototype_of(function)?;
        self.admit(&prototype, frame, arguments.len())?;
        let start = self.open_frame(frame, function, arguments, prototype.entry.get());
        self.run_from(start)
    }

    /// A cursor whose registers below zero are the file-wide variables.
    #[inline(always)]
    fn globals(&self) -> Cursor {
        Cursor::new(std::ptr::null(), self.stack.origin())
    }

    /// Collects garbage if that is due, with all that is below `top` alive.
    #[inline]
    fn safe_point(&mut self, top: Height) -> Result<()> {
        if !self.runtime.heap.wants_collection() {
            return Ok(());
        }
        self.runtime.collect(|tracer| tracer.keep_all(self.stack.below(top)))
    }
}

impl Engine for Vm {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    fn call(&mut self, function: Value, arguments: &[Value]) -> Result<Value> {
        self.above_top(|vm, frame| {
            let count = i32::try_from(arguments.len()).unwrap_or(i32::MAX);
            let Some(entry) = vm.admit_at_once(function, vm.stack.frame(frame), count) else {
                return vm.call_in_full(frame, function, arguments);
            };
            let start = vm.open_frame(frame, function, arguments, entry);
            vm.run_from(start)
        })
    }
}

impl Machine for Vm {
    fn run(&mut self, unit: &Rc<Unit>) -> Result<Value> {
        let setting = if self.top.is_none() { Setting::OUTERMOST } else { Setting::FUNCTION };
        self.above_top(|vm, frame| {
            let prototype = Prototype::new(unit, FunctionId::MAIN);
            vm.prepare(&prototype, setting);
            vm.stack.grow(&mut vm.runtime, Height(frame.0 + prototype.frame_size.get()))?;
            let main = vm.runtime.heap.new_closure(prototype.clone(), []);
            let start = vm.open_frame(frame, main, &[], prototype.entry.get());
            let result = vm.run_from(start);
            // Its return gave back a call that it never took.
            vm.calls_left -= 1;
            result
        })
    }

    fn global(&self, index: u32) -> Option<Value> {
        let value =
            self.stack.has_global(index).then(|| self.globals().get(offset(Register::of_global(index))));
        value.filter(|value| !value.is_unset())
    }

    fn set_global(&mut self, index: u32, value: Value) {
        self.stack.reserve_globals(index as usize + 1);
        self.globals().set(offset(Register::of_global(index)), value);
    }
}
