//! What the machine keeps of edited slots: their compiled parts, and the runs through them.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use extla_resolve::ir::{Slot, Visit};

use super::Height;
use super::chunk::Chunk;
use super::cursor::Instruction;

/// A slot, and what it held when its `EnterSlot` last ran.
pub struct Entrance {
    pub slot: Rc<Slot>,
    pub edits_seen: Cell<u64>,
    /// None if the slot was empty.
    pub first: RefCell<Option<Rc<Stage>>>,
    /// Set if `first` is the only stage, and a leaf.
    pub leaf: Cell<Option<Leaf>>,
}

/// The way into a [leaf](Chunk::is_leaf). No edit can come while one runs, so it needs no record of
/// its visit unless an error or a collection interrupts it.
#[derive(Clone, Copy)]
pub struct Leaf {
    pub start: *const Instruction,
    pub frame_size: usize,
}

/// One part of an edited slot. The chain is made as it is first walked, so an edit costs the same
/// however many parts the slot has.
pub struct Stage {
    /// None for the original command.
    pub piece: Option<Rc<Chunk>>,
    pub rest: Visit,
    pub next: OnceCell<Rc<Stage>>,
}

/// The visits to edited slots, outermost first. One that a jump or a return abandoned stays until
/// a slot is entered at its position or below, so leaving costs nothing.
#[derive(Default)]
pub struct Visits(pub Vec<Visiting>);

pub struct Visiting {
    pub position: Position,
    /// The slot's `EnterSlot`.
    pub entry: *const Instruction,
    pub stage: Rc<Stage>,
}

/// Orders the slots that can be running at once, from the outside in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub frame: Height,
    pub level: u32,
    pub depth: u32,
}

impl Entrance {
    pub fn new(slot: Rc<Slot>) -> Self {
        Self { slot, edits_seen: Cell::new(0), first: RefCell::new(None), leaf: Cell::new(None) }
    }
}

impl Stage {
    pub fn new(piece: Option<Rc<Chunk>>, rest: Visit) -> Rc<Self> {
        Rc::new(Self { piece, rest, next: OnceCell::new() })
    }

    /// Its piece, if that is a leaf and nothing follows it.
    pub fn as_last_leaf(&self) -> Option<Leaf> {
        let chunk = self.piece.as_ref().filter(|chunk| chunk.is_leaf && self.rest.is_over())?;
        Some(Leaf { start: chunk.address_of(0), frame_size: chunk.frame_size as usize })
    }
}

impl Drop for Stage {
    /// A chain may be very long, and pieces may be nested very deep.
    fn drop(&mut self) {
        extla_source::deep(|| drop((self.next.take(), self.piece.take())));
    }
}

impl Visits {
    #[inline(always)]
    pub fn are_all_below(&self, position: Position) -> bool {
        self.0.last().is_none_or(|visiting| visiting.position < position)
    }

    /// Were the visit made first and then the room, it would be copied from memory, which stalls.
    #[inline(always)]
    pub fn start(&mut self, position: Position, entry: *const Instruction, stage: Rc<Stage>) {
        while self.0.len() == self.0.capacity() {
            self.0.reserve(1);
        }
        self.0.push(Visiting { position, entry, stage });
    }

    #[inline(always)]
    pub fn leave_from(&mut self, position: Position) {
        while !self.are_all_below(position) {
            self.0.pop();
        }
    }

    #[inline(always)]
    pub fn leave_frames_from(&mut self, frame: Height) {
        self.leave_from(Position { frame, level: 0, depth: 0 });
    }

    fn below(&self, position: Position) -> &[Visiting] {
        &self.0[..self.0.partition_point(|visiting| visiting.position < position)]
    }

    /// A frame's pieces, innermost first, each with its slot's `EnterSlot`.
    pub fn pieces_in(&self, frame: Height) -> impl Iterator<Item = (&Chunk, *const Instruction)> {
        let outer = self.below(Position { frame, level: u32::MAX, depth: 0 }).iter().rev();
        let in_frame = outer.take_while(move |visiting| visiting.position.frame == frame);
        in_frame.filter_map(|visiting| Some((visiting.stage.piece.as_deref()?, visiting.entry)))
    }

    /// A frame's running piece of this level. Level zero is its function.
    pub fn piece(&self, frame: Height, level: u32) -> Option<&Chunk> {
        let visiting = self.below(Position { frame, level, depth: 0 }).last()?;
        visiting.stage.piece.as_deref().filter(|_| level > 0)
    }
}
