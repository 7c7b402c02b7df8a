//! Running the slots that edits have changed.
//!
//! A piece is compiled the first time it runs, to use its host's frame: the host's variables are
//! its registers too, and its own come above them. The code is kept in the piece and freed with it.

use std::rc::Rc;

use extla_resolve::ir::{FunctionId, LabelId, Part, Place, Route, Step, Unit, Visit};
use extla_runtime::{Result, Value};

use super::chunk::{Attachment, Chunk};
use super::cursor::{Cursor, Instruction, offset};
use super::{Height, Vm};
use crate::compile::Setting;
use crate::op::Register;

/// The visits to edited slots, outermost first. One that a jump or a return abandoned stays until
/// a slot is entered at its position or below, so leaving costs nothing.
#[derive(Default)]
pub struct Visits(Vec<Visiting>);

struct Visiting {
    position: Position,
    /// The slot's `EnterSlot`.
    entry: *const Instruction,
    parts: Visit,
    /// What is running now, unless that is the original command.
    piece: Option<(Rc<Unit>, Rc<Chunk>)>,
}

/// Orders the slots that can be running at once, from the outside in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    frame: Height,
    level: u32,
    depth: u32,
}

impl Visits {
    #[inline]
    fn leave_from(&mut self, position: Position) {
        while self.0.last().is_some_and(|visiting| visiting.position >= position) {
            self.0.pop();
        }
    }

    #[inline]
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
        in_frame.filter_map(|visiting| Some((&*visiting.piece.as_ref()?.1, visiting.entry)))
    }

    /// A frame's running piece of this level. Level zero is its function.
    fn piece(&self, frame: Height, level: u32) -> Option<&Chunk> {
        let visiting = self.below(Position { frame, level, depth: 0 }).last()?;
        visiting.piece.as_ref().filter(|_| level > 0).map(|(_, chunk)| &**chunk)
    }
}

/// `EnterSlot`: `b` is the level, `c` the depth, and `a` leads past the slot's end.
pub fn enter_slot(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match cursor.attachment() {
        Attachment::Slot(slot) if !slot.is_edited() && vm.is_past_all_visits(cursor) => cursor.next().run(vm),
        _ => start_visit(cursor, vm),
    }
}

/// `LeaveSlot`, with the same `b` and `c`.
pub fn leave_slot(cursor: Cursor, vm: &mut Vm) -> Cursor {
    if vm.is_past_all_visits(cursor) { cursor.next().run(vm) } else { end_original(cursor, vm) }
}

#[inline(never)]
fn start_visit(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let Attachment::Slot(slot) = cursor.attachment() else { unreachable!("it was encoded with its slot") };
    let position = vm.position_of(cursor);
    vm.visits.leave_from(position);
    let Some(parts) = slot.visit() else { return cursor.next() };
    if !slot.fresh.is_empty() {
        slot.fresh.iter().for_each(|place| vm.declare_fresh(cursor, position.level, place));
        let top = Height(position.frame.0 + vm.chunk_of_level(cursor, position.level).frame_size as usize);
        if let Err(error) = vm.safe_point(top) {
            return vm.raise(cursor, error);
        }
    }
    vm.visits.0.push(Visiting { position, entry: cursor.address(), parts, piece: None });
    vm.advance(cursor.frame())
}

#[inline(never)]
fn end_original(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let position = vm.position_of(cursor);
    vm.visits.leave_from(Position { depth: position.depth + 1, ..position });
    match vm.visits.0.last() {
        Some(visiting) if visiting.position == position => vm.advance(cursor.frame()),
        _ => cursor.next(),
    }
}

/// `EndPiece`: `b` is the level.
pub fn end_piece(cursor: Cursor, vm: &mut Vm) -> Cursor {
    vm.visits.leave_from(vm.position_of(cursor));
    vm.advance(cursor.frame())
}

/// `JumpOut`: `b` is the level, and `c` the label.
pub fn jump_out(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match vm.runtime.meter.spend(1) {
        Ok(()) => vm.at_label(cursor, cursor.b() as u32, LabelId(cursor.c() as u32)),
        Err(error) => vm.raise(cursor, error),
    }
}

pub fn seek(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let Attachment::Seek(seek) = cursor.attachment() else { unreachable!("it was encoded with its jump") };
    match vm.runtime.meter.spend(1).and_then(|()| seek.route()) {
        Ok(route) => vm.follow(cursor, route),
        Err(error) => vm.raise(cursor, error),
    }
}

impl Vm {
    #[inline(always)]
    fn position_of(&self, cursor: Cursor) -> Position {
        Position {
            frame: self.stack.height(cursor.frame()),
            level: cursor.b() as u32,
            depth: cursor.c() as u32,
        }
    }

    #[inline(always)]
    fn is_past_all_visits(&self, cursor: Cursor) -> bool {
        self.visits.0.last().is_none_or(|visiting| visiting.position < self.position_of(cursor))
    }

    /// Goes to the next part of the innermost visit. The piece that has just run may be freed.
    fn advance(&mut self, frame: *mut Value) -> Cursor {
        let visiting = self.visits.0.last_mut().expect("a visit is under way");
        let entry = Cursor::new(visiting.entry, frame);
        visiting.piece = None;
        match visiting.parts.next() {
            Some(Part::Original) => entry.next(),
            Some(Part::Piece(unit)) => match self.start_piece(entry, unit) {
                (entry, Ok(start)) => Cursor::new(start, entry.frame()),
                (entry, Err(error)) => self.raise(entry, error),
            },
            None => {
                self.visits.0.pop();
                entry.target()
            }
        }
    }

    /// Makes `unit` the running piece of the innermost visit, and gives its first instruction.
    #[inline(always)]
    fn start_piece(&mut self, entry: Cursor, unit: Rc<Unit>) -> (Cursor, Result<*const Instruction>) {
        let known = unit.compiled.get().and_then(|chunk| chunk.downcast_ref::<Rc<Chunk>>()).cloned();
        self.moving(entry, |vm, frame| {
            let chunk = known.unwrap_or_else(|| vm.compile_piece(entry, &unit));
            vm.runtime.meter.spend(1)?;
            vm.stack.grow(&mut vm.runtime, Height(frame.0 + chunk.frame_size as usize))?;
            let start = chunk.address_of(0);
            vm.visits.0.last_mut().expect("a visit is under way").piece = Some((unit, chunk));
            Ok(start)
        })
    }

    #[cold]
    fn compile_piece(&mut self, entry: Cursor, unit: &Rc<Unit>) -> Rc<Chunk> {
        let (frame, host) = (self.stack.height(entry.frame()), self.chunk_of_level(entry, entry.b() as u32));
        let (is_outermost, own) = (host.is_outermost, Register(host.frame_size as i32));
        let visits = std::mem::take(&mut self.visits);
        let first_register = |level| match level == unit.level {
            true => own,
            false => visits.piece(frame, level).map_or(Register(0), |chunk| chunk.first_register),
        };
        let setting = Setting { is_outermost, first_register: &first_register };
        let chunk = Rc::new(self.build_chunk(unit, FunctionId::MAIN, setting));
        self.visits = visits;
        unit.compiled.get_or_init(|| Box::new(chunk.clone()));
        chunk
    }

    fn chunk_of_level(&self, cursor: Cursor, level: u32) -> &Chunk {
        let piece = self.visits.piece(self.stack.height(cursor.frame()), level);
        piece.unwrap_or_else(|| self.running_prototype(cursor).chunk())
    }

    fn at_label(&self, cursor: Cursor, level: u32, label: LabelId) -> Cursor {
        let chunk = self.chunk_of_level(cursor, level);
        let editable = chunk.editable.as_ref().expect("code that a piece jumps to has slots");
        Cursor::new(chunk.address_of(editable.labels[&label]), cursor.frame())
    }

    /// Jumps into slots, starting a visit to each on the way.
    fn follow(&mut self, mut cursor: Cursor, route: Route) -> Cursor {
        let mut level = route.level;
        for step in route.steps {
            let (label, parts, unit) = match step {
                Step::Fresh(place) => {
                    self.declare_fresh(cursor, level, &place);
                    continue;
                }
                Step::Original(label, parts) => (label, parts, None),
                Step::Piece(label, parts, unit) => (label, Some(parts), Some(unit)),
            };
            cursor = self.at_label(cursor, level, label);
            let (position, entry) = (self.position_of(cursor), cursor.address());
            self.visits.leave_from(position);
            self.visits.0.extend(parts.map(|parts| Visiting { position, entry, parts, piece: None }));
            let Some(unit) = unit else { continue };
            cursor = match self.start_piece(cursor, unit.clone()) {
                (cursor, Ok(_)) => cursor,
                (cursor, Err(error)) => return self.raise(cursor, error),
            };
            level = unit.level;
            for &variable in &unit[FunctionId::MAIN].implicit {
                self.declare_fresh(cursor, level, &Place::Variable(variable));
            }
        }
        self.at_label(cursor, level, route.label)
    }

    /// Declares, with no value, a variable of the running code of this level.
    fn declare_fresh(&mut self, cursor: Cursor, level: u32, place: &Place) {
        match place {
            Place::Variable(id) => {
                let chunk = self.chunk_of_level(cursor, level);
                let Some(&variable) = chunk.editable.as_ref().and_then(|code| code.variables.get(id)) else {
                    return;
                };
                let register = chunk.first_register.plus(variable.position);
                let value = if variable.starts_unset { Value::UNSET } else { Value::NIL };
                let value =
                    if variable.needs_cell() { self.runtime.heap.new_cell(value).into() } else { value };
                cursor.set(offset(register), value);
            }
            // The code that declares it has made room for it.
            Place::Global(global) if self.stack.has_global(global.index) => {
                self.globals().set(offset(Register::of_global(global.index)), Value::NIL);
            }
            Place::Global(_) | Place::Capture(..) => {}
        }
    }
}
