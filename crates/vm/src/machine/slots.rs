//! Running the slots that edits have changed.
//!
//! A piece is compiled the first time it runs, to use its host's frame: the host's variables are
//! its registers too, and its own come above them. The code is kept in the piece and freed with it.

use std::rc::Rc;

use extla_resolve::ir::{FunctionId, LabelId, Part, Place, Route, Step, Unit, Visit};
use extla_runtime::Value;

use super::chunk::{Attachment, Chunk};
use super::cursor::{Cursor, offset};
use super::visits::{Entrance, Position, Stage, Visiting};
use super::{Height, Vm};
use crate::compile::Setting;
use crate::op::Register;

/// What a piece keeps of its compilation.
struct CompiledPiece {
    chunk: Rc<Chunk>,
    machine: Rc<()>,
}

/// `EnterSlot`: `b` is the level, `c` the depth, and `a` leads past the slot's end.
pub fn enter_slot(cursor: Cursor, vm: &mut Vm) -> Cursor {
    if let Attachment::Slot(entrance) = cursor.attachment()
        && vm.is_past_all_visits(cursor)
    {
        if !entrance.slot.is_edited() {
            return cursor.next().run(vm);
        }
        if entrance.edits_seen.get() == entrance.slot.edit_count()
            && let Some(leaf) = entrance.leaf.get()
            && vm.stack.has_room(cursor.frame(), leaf.frame_size)
        {
            vm.leaf_entry = Some(cursor);
            return Cursor::new(leaf.start, cursor.frame()).run(vm);
        }
    }
    start_visit(cursor, vm)
}

/// `LeaveSlot`, with the same `b` and `c`.
pub fn leave_slot(cursor: Cursor, vm: &mut Vm) -> Cursor {
    if vm.is_past_all_visits(cursor) { cursor.next().run(vm) } else { end_original(cursor, vm) }
}

#[inline(never)]
fn start_visit(mut cursor: Cursor, vm: &mut Vm) -> Cursor {
    let Attachment::Slot(entrance) = cursor.attachment() else {
        unreachable!("it was encoded with its slot")
    };
    let position = vm.position_of(cursor);
    vm.visits.leave_from(position);
    if !entrance.slot.is_edited() {
        return cursor.next();
    }
    if entrance.edits_seen.get() != entrance.slot.edit_count() {
        cursor = vm.catch_up(cursor, entrance);
    }
    for place in &entrance.slot.fresh {
        vm.declare_fresh(cursor, position.level, place);
    }
    let Some(stage) = entrance.first.borrow().clone() else { return cursor.target() };
    vm.start_stage(cursor, position, stage).unwrap_or_else(|handler| handler)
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
    match vm.leaf_entry.take() {
        Some(entry) => Cursor::new(entry.address(), cursor.frame()).target().run(vm),
        None => end_stage(cursor, vm),
    }
}

#[inline(never)]
fn end_stage(cursor: Cursor, vm: &mut Vm) -> Cursor {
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
        self.visits.are_all_below(self.position_of(cursor))
    }

    /// Makes the record that a running leaf went without.
    pub(super) fn record_leaf_visit(&mut self) {
        if let Some(entry) = self.leaf_entry.take()
            && let Attachment::Slot(entrance) = entry.attachment()
            && let Some(stage) = entrance.first.borrow().clone()
        {
            self.visits.start(self.position_of(entry), entry.address(), stage);
        }
    }

    /// Takes note of what a slot holds now, and gives the cursor anew.
    #[cold]
    fn catch_up(&mut self, entry: Cursor, entrance: &Entrance) -> Cursor {
        let (entry, first) = self.moving(entry, |vm, _| vm.first_stage(entry, entrance.slot.visit()?));
        entrance.edits_seen.set(entrance.slot.edit_count());
        let only_stage = first.as_ref().filter(|_| entrance.slot.fresh.is_empty());
        entrance.leaf.set(only_stage.and_then(|stage| stage.as_last_leaf()));
        entrance.first.replace(first);
        entry
    }

    /// The stack may move.
    fn first_stage(&mut self, entry: Cursor, mut parts: Visit) -> Option<Rc<Stage>> {
        let piece = match parts.next()? {
            Part::Original => None,
            Part::Piece(unit) => Some(self.chunk_of_piece(entry, &unit)),
        };
        Some(Stage::new(piece, parts))
    }

    /// Goes to the next part of the innermost visit. The piece that has just run may be freed.
    #[inline(always)]
    fn advance(&mut self, frame: *mut Value) -> Cursor {
        let Visiting { position, entry, stage } = self.visits.0.pop().expect("a visit is under way");
        let entry = Cursor::new(entry, frame);
        if stage.rest.is_over() { entry.target() } else { self.start_next_stage(entry, position, stage) }
    }

    #[inline(never)]
    fn start_next_stage(&mut self, entry: Cursor, position: Position, last: Rc<Stage>) -> Cursor {
        let (entry, stage) = self.moving(entry, |vm, _| {
            let make = || vm.first_stage(entry, last.rest.clone()).expect("the visit is not over");
            last.next.get_or_init(make).clone()
        });
        self.start_stage(entry, position, stage).unwrap_or_else(|handler| handler)
    }

    /// Makes a stage the innermost visit, and goes to its start, or else to an error's handler.
    #[inline(always)]
    fn start_stage(&mut self, entry: Cursor, position: Position, stage: Rc<Stage>) -> Result<Cursor, Cursor> {
        let start = match &stage.piece {
            None => entry.next(),
            Some(chunk) => match self.moving(entry, |vm, frame| vm.admit_piece(frame, chunk)) {
                (entry, Ok(())) => Cursor::new(chunk.instructions.as_ptr(), entry.frame()),
                (entry, Err(error)) => return Err(self.raise(entry, error)),
            },
        };
        self.visits.start(position, entry.address(), stage);
        Ok(start)
    }

    #[inline(always)]
    fn admit_piece(&mut self, frame: Height, chunk: &Chunk) -> extla_runtime::Result<()> {
        self.runtime.meter.spend(1)?;
        self.stack.grow(&mut self.runtime, Height(frame.0 + chunk.frame_size as usize))
    }

    /// The stack may move.
    fn chunk_of_piece(&mut self, entry: Cursor, unit: &Rc<Unit>) -> Rc<Chunk> {
        let known = unit.compiled.get().and_then(|known| known.downcast_ref::<CompiledPiece>());
        if let Some(known) = known.filter(|known| Rc::ptr_eq(&known.machine, &self.identity)) {
            return known.chunk.clone();
        }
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
        let machine = self.identity.clone();
        unit.compiled.get_or_init(|| Box::new(CompiledPiece { chunk: chunk.clone(), machine }));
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
            let position = self.position_of(cursor);
            self.visits.leave_from(position);
            let Some(parts) = parts else { continue };
            let (entry, piece) =
                self.moving(cursor, |vm, _| unit.as_ref().map(|unit| vm.chunk_of_piece(cursor, unit)));
            cursor = match self.start_stage(entry, position, Stage::new(piece, parts)) {
                Ok(start) => start,
                Err(handler) => return handler,
            };
            let Some(unit) = unit else { continue };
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
                cursor.set(offset(register), if variable.starts_unset { Value::UNSET } else { Value::NIL });
            }
            // The code that declares it has made room for it.
            Place::Global(global) if self.stack.has_global(global.index) => {
                self.globals().set(offset(Register::of_global(global.index)), Value::NIL);
            }
            Place::Global(_) | Place::Capture(..) => {}
        }
    }
}
