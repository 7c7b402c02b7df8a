//! Code that is ready to run, and the functions that own it.

use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::rc::Rc;

use extla_resolve::ir::{FunctionId, Global, LabelId, Request, Seek, Unit, Variable, VariableId};
use extla_runtime::{Map, Rooted, Routine, Value};
use extla_source::{Origin, Symbol};
use rustc_hash::FxHashMap;

use super::cursor::Instruction;
use super::visits::Entrance;
use crate::code::Captured;
use crate::op::Register;

/// The instructions of a function or a piece. It does not keep its unit alive, so a piece can own it.
pub struct Chunk {
    pub instructions: Box<[Instruction]>,
    /// Where each instruction's failure is reported.
    pub origins: Box<[Option<Origin>]>,
    /// The runs of instructions that are in a `TRY`, in order, each with its handler's index.
    pub handlers: Box<[(Range<u32>, u32)]>,
    /// Instructions point into this.
    pub attachments: Box<[Attachment]>,
    /// Where calls start until a slot is edited.
    pub start: u32,
    pub frame_size: u32,
    pub first_register: Register,
    pub is_outermost: bool,
    /// Whether it is a piece that runs no other code, and leaves only at its end or by an error.
    pub is_leaf: bool,
    pub editable: Option<Box<Editable>>,
}

/// What edits need to know of a chunk that has slots.
pub struct Editable {
    pub labels: FxHashMap<LabelId, u32>,
    pub variables: FxHashMap<VariableId, Variable>,
    /// Each place where a call may resume in the copy without slots, and its twin in the original.
    pub crossings: FxHashMap<u32, u32>,
}

/// An [`Extra`](crate::code::Extra), made ready to run.
pub enum Attachment {
    Constant(#[expect(dead_code, reason = "it keeps the value alive")] Rooted),
    Keys(Map),
    /// The routine is a [`Prototype`].
    Function(Rc<dyn Routine>, Box<[Captured]>),
    Global(Rc<Global>),
    Request(Rc<Request>),
    Slot(Entrance),
    Seek(Rc<Seek>),
}

/// What all the closures of one function share.
pub struct Prototype {
    /// The number of arguments that a call may enter it with at once: none until it is compiled.
    pub ready_for: Cell<i32>,
    pub entry: Cell<*const Instruction>,
    pub frame_size: Cell<usize>,
    /// Its one closure, once calls are linked to it.
    pub linked: Cell<Value>,
    pub name: Option<Symbol>,
    pub is_main: bool,
    pub parameter_count: usize,
    /// What it is compiled from, until it is.
    pub source: Cell<Option<(Rc<Unit>, FunctionId)>>,
    chunk: OnceCell<Chunk>,
}

impl Chunk {
    /// The index of an instruction, if it is one of these.
    pub fn index_of(&self, instruction: *const Instruction) -> Option<usize> {
        let range = self.instructions.as_ptr_range();
        range
            .contains(&instruction)
            .then(|| (instruction.addr() - range.start.addr()) / size_of::<Instruction>())
    }

    pub fn address_of(&self, index: u32) -> *const Instruction {
        assert!((index as usize) < self.instructions.len());
        self.instructions.as_ptr().wrapping_add(index as usize)
    }

    pub fn handler_at(&self, index: usize) -> Option<*const Instruction> {
        let index = index as u32;
        let (range, handler) =
            self.handlers.get(self.handlers.partition_point(|(range, _)| range.end <= index))?;
        range.contains(&index).then(|| self.address_of(*handler))
    }
}

impl Prototype {
    pub fn new(unit: &Rc<Unit>, id: FunctionId) -> Rc<Self> {
        Rc::new(Self {
            ready_for: Cell::new(-1),
            entry: Cell::new(std::ptr::null()),
            frame_size: Cell::new(0),
            linked: Cell::new(Value::NIL),
            name: unit[id].name,
            is_main: id == FunctionId::MAIN,
            parameter_count: unit[id].parameters.len(),
            source: Cell::new(Some((unit.clone(), id))),
            chunk: OnceCell::new(),
        })
    }

    pub fn install(&self, chunk: Chunk) {
        let chunk = self.chunk.get_or_init(|| chunk);
        self.entry.set(chunk.address_of(chunk.start));
        self.frame_size.set(chunk.frame_size as usize);
        self.ready_for.set(self.parameter_count as i32);
    }

    pub fn chunk(&self) -> &Chunk {
        self.chunk.get().expect("a function is compiled before it runs")
    }
}

impl Routine for Prototype {
    fn name(&self) -> Option<&str> {
        self.name.map(Symbol::as_str)
    }
}

impl Drop for Prototype {
    /// Functions may be nested very deep.
    fn drop(&mut self) {
        if let Some(chunk) = self.chunk.take() {
            extla_source::deep(|| drop(chunk));
        }
    }
}
