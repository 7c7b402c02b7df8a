//! Encoded instructions, and the cursor through which they run. All raw access is here.
//!
//! An instruction holds the address of its *handler*. In an optimised build a handler ends by
//! calling the next one in tail position, which compiles to a jump: direct threading (James Bell,
//! 1973). Elsewhere, and after any slow path, it returns the next cursor to a loop. So does the end
//! of each batch of steps, which bounds the native stack even if some call were not made a jump.
//!
//! The cursor's methods check nothing. They rest on three invariants:
//!
//! 1. A handler gets only a cursor at an instruction that `encode` made for it, so it reads each
//!    field as what it holds. Jumps stay inside their chunk, whose last instruction does not go on.
//! 2. The chunk is alive: a frame's header holds its closure, and a visit or a slot's entrance
//!    holds its piece.
//! 3. The frame is in the stack, with room for its chunk's registers and for its file-wide
//!    variables. Whatever may move the stack makes a new cursor afterwards.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ptr;
use std::rc::Rc;

use extla_runtime::{Closure, PlainFunction, Routine, Tag, Value};
use extla_source::Symbol;

use super::Vm;
use super::chunk::{Attachment, Prototype};
use crate::op::Register;

pub type Handler = fn(Cursor, &mut Vm) -> Cursor;

/// A result goes to `a`. Operands are in `b`, and in `c` or else the constant.
pub struct Instruction {
    pub handler: Cell<Handler>,
    pub wide: Cell<Wide>,
    pub a: i32,
    pub b: i32,
    pub c: Cell<i32>,
    /// With `wide`, a constant.
    pub tag: Tag,
}

#[derive(Clone, Copy)]
pub union Wide {
    pub bits: u64,
    pub name: Symbol,
    pub function: PlainFunction,
    pub attachment: *const Attachment,
    pub prototype: *const Prototype,
}

/// The running instruction and its frame. It travels in two machine registers.
#[derive(Clone, Copy)]
pub struct Cursor {
    instruction: *const Instruction,
    frame: *mut Value,
}

/// A register as an instruction holds it: its distance from the frame in bytes.
pub const fn offset(register: Register) -> i32 {
    register.0 * size_of::<Value>() as i32
}

pub const CALLEE: i32 = offset(Register(-2));
const WAY_BACK: i32 = offset(Register(-1));

impl Cursor {
    /// Ends the loop that runs handlers.
    pub const HALT: Self = Self { instruction: ptr::null(), frame: ptr::null_mut() };

    #[inline(always)]
    pub fn new(instruction: *const Instruction, frame: *mut Value) -> Self {
        Self { instruction, frame }
    }

    #[inline(always)]
    pub fn run_to_halt(mut self, vm: &mut Vm) {
        while !self.instruction.is_null() {
            self = self.instruction().handler.get()(self, vm);
        }
    }

    /// Goes on from here. Only for the tail of a handler that lends nothing on the native stack.
    #[inline(always)]
    pub fn run(self, vm: &mut Vm) -> Self {
        if cfg!(threaded) { self.instruction().handler.get()(self, vm) } else { self }
    }

    #[inline(always)]
    pub fn instruction<'chunk>(self) -> &'chunk Instruction {
        // SAFETY: invariants 1 and 2.
        unsafe { &*self.instruction }
    }

    #[inline(always)]
    pub fn address(self) -> *const Instruction {
        self.instruction
    }

    #[inline(always)]
    pub fn frame(self) -> *mut Value {
        self.frame
    }

    #[inline(always)]
    pub fn next(self) -> Self {
        Self { instruction: self.instruction.wrapping_add(1), ..self }
    }

    /// Where the jump in `a` leads.
    #[inline(always)]
    pub fn target(self) -> Self {
        Self { instruction: self.instruction.wrapping_byte_offset(self.a() as isize), ..self }
    }

    #[inline(always)]
    pub fn a(self) -> i32 {
        self.instruction().a
    }

    #[inline(always)]
    pub fn b(self) -> i32 {
        self.instruction().b
    }

    #[inline(always)]
    pub fn c(self) -> i32 {
        self.instruction().c.get()
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        // SAFETY: invariant 1.
        unsafe { self.instruction().wide.get().bits }
    }

    #[inline(always)]
    pub fn constant(self) -> Value {
        Value::new(self.instruction().tag, self.bits())
    }

    pub fn name(self) -> Symbol {
        // SAFETY: invariant 1.
        unsafe { self.instruction().wide.get().name }
    }

    #[inline(always)]
    pub fn function(self) -> PlainFunction {
        // SAFETY: invariant 1.
        unsafe { self.instruction().wide.get().function }
    }

    #[inline(always)]
    pub fn attachment<'chunk>(self) -> &'chunk Attachment {
        // SAFETY: invariant 1. The chunk owns it, and never moves it.
        unsafe { &*self.instruction().wide.get().attachment }
    }

    /// The function that a call is linked to.
    #[inline(always)]
    pub fn prototype<'vm>(self) -> &'vm Prototype {
        // SAFETY: invariant 1. A prototype is pinned, for as long as the heap, before it is linked.
        unsafe { &*self.instruction().wide.get().prototype }
    }

    #[inline(always)]
    pub fn get(self, offset: i32) -> Value {
        // SAFETY: invariant 3.
        unsafe { self.frame.byte_offset(offset as isize).read() }
    }

    #[inline(always)]
    pub fn set(self, offset: i32, value: Value) {
        // SAFETY: invariant 3.
        unsafe { self.frame.byte_offset(offset as isize).write(value) }
    }

    /// Writes the result, and steps past the instruction.
    #[inline(always)]
    pub fn give(self, result: Value) -> Self {
        self.set(self.a(), result);
        self.next()
    }

    /// The `c` registers from `b` on. They must not be used after a write or a call.
    #[inline(always)]
    pub fn operands<'stack>(self) -> &'stack [Value] {
        // SAFETY: invariant 3.
        unsafe { std::slice::from_raw_parts(self.inner_frame(), self.c() as u32 as usize) }
    }

    /// The closure that this frame runs.
    #[inline(always)]
    pub fn callee(self) -> Value {
        self.get(CALLEE)
    }

    /// The frame that this call instruction makes.
    #[inline(always)]
    pub fn inner_frame(self) -> *mut Value {
        self.frame.wrapping_byte_offset(self.b() as isize)
    }

    /// Writes the header of the inner frame, and goes to `entry` there.
    #[inline(always)]
    pub fn enter(self, callee: Value, entry: *const Instruction) -> Self {
        let inner = Self { instruction: entry, frame: self.inner_frame() };
        inner.set(CALLEE, callee);
        inner.set(WAY_BACK, Value::new(Tag::Unset, self.instruction.expose_provenance() as u64));
        inner
    }

    /// The call instruction that made this frame.
    #[inline(always)]
    pub fn caller(self) -> Self {
        let call =
            Self { instruction: ptr::with_exposed_provenance(self.get(WAY_BACK).bits() as usize), ..self };
        Self { frame: self.frame.wrapping_byte_offset(-(call.b() as isize)), ..call }
    }
}

impl Instruction {
    pub fn new(handler: Handler) -> Self {
        Self {
            handler: handler.into(),
            wide: Wide { bits: 0 }.into(),
            a: 0,
            b: 0,
            c: 0.into(),
            tag: Tag::Nil,
        }
    }
}

/// A table of methods that is known to be [`Prototype`]'s. Comparing with it is a downcast that,
/// unlike `Any`'s, makes no call.
#[derive(Clone, Copy)]
pub struct PrototypeTable(*const dyn Routine);

impl PrototypeTable {
    pub fn new() -> Self {
        Self(ptr::null::<Prototype>())
    }

    /// A type may have several tables. This takes the one that the closure uses.
    pub fn learn(&mut self, closure: &Closure) {
        if let (Some(routine), Some(_)) = (closure.any_routine(), closure.routine::<Prototype>()) {
            self.0 = Rc::as_ptr(routine).with_addr(0);
        }
    }

    #[inline(always)]
    pub fn downcast(self, closure: &Closure) -> Option<&Prototype> {
        let routine = Rc::as_ptr(closure.any_routine()?);
        // SAFETY: the table holds the type's id, so no other type shares it; the closure owns the routine.
        ptr::eq(routine.with_addr(0), self.0).then(|| unsafe { &*routine.cast::<Prototype>() })
    }
}
