//! What interrupts the run of instructions: errors, collections, and the end of a batch of steps.

use extla_runtime::{Error, Result, Routine, Value};
use extla_source::Origin;

use super::chunk::{Chunk, Prototype};
use super::cursor::{Cursor, Instruction};
use super::{Height, Vm};

impl Vm {
    /// Ends an instruction that took a slow path and may have allocated.
    #[inline(always)]
    pub(super) fn finish(&mut self, cursor: Cursor, result: Result<Value>) -> Cursor {
        match result {
            Ok(value) => {
                cursor.set(cursor.a(), value);
                self.after_allocating(cursor)
            }
            Err(error) => self.raise(cursor, error),
        }
    }

    /// Steps past an instruction, at a point where every live value is in a register.
    #[inline(always)]
    pub(super) fn after_allocating(&mut self, cursor: Cursor) -> Cursor {
        if self.runtime.heap.wants_collection() { collect(cursor, self) } else { cursor.next() }
    }

    /// Goes to the nearest `CATCH`, or else halts the run with the error.
    #[cold]
    #[inline(never)]
    pub(super) fn raise(&mut self, mut cursor: Cursor, mut error: Error) -> Cursor {
        self.record_leaf_visit();
        if let Some(origin) = self.origin_at(cursor) {
            error = error.at(origin);
        }
        loop {
            if let Some(handler) = self.handler_for(cursor).filter(|_| error.is_catchable()) {
                self.outcome = error.to_value(&mut self.runtime.heap);
                return handler;
            }
            let caller = cursor.caller();
            self.calls_left += 1;
            if caller.address() == self.gate.as_ptr() {
                self.failure = Some(error);
                return Cursor::HALT;
            }
            let function = self.running_prototype(cursor);
            if let Some(site) = self.origin_at(caller).filter(|_| !function.is_main) {
                error = error.called_from(function.name(), site);
            }
            cursor = caller;
        }
    }

    /// A `THROW`. If this run catches it, no error needs to be made.
    pub(super) fn throw(&mut self, cursor: Cursor, value: Value) -> Cursor {
        self.record_leaf_visit();
        let (mut outer, mut calls) = (cursor, 0);
        while outer.address() != self.gate.as_ptr() {
            if let Some(handler) = self.handler_for(outer) {
                self.outcome = value;
                self.calls_left += calls;
                return handler;
            }
            (outer, calls) = (outer.caller(), calls + 1);
        }
        let error = Error::thrown(value, &mut self.runtime.heap);
        self.raise(cursor, error)
    }

    /// The innermost `TRY` of this frame around the cursor: in its piece, or around that piece's slot.
    fn handler_for(&self, cursor: Cursor) -> Option<Cursor> {
        let mut instruction = cursor.address();
        for (chunk, slot_entry) in self.visits.pieces_in(self.stack.height(cursor.frame())) {
            if let Some(index) = chunk.index_of(instruction) {
                match chunk.handler_at(index) {
                    Some(handler) => return Some(Cursor::new(handler, cursor.frame())),
                    None => instruction = slot_entry,
                }
            }
        }
        let chunk = self.running_prototype(cursor).chunk();
        chunk.handler_at(chunk.index_of(instruction)?).map(|handler| Cursor::new(handler, cursor.frame()))
    }

    fn origin_at(&self, cursor: Cursor) -> Option<&Origin> {
        let chunk = self.chunk_at(cursor);
        chunk.origins[chunk.index_of(cursor.address())?].as_ref()
    }

    pub(super) fn running_prototype(&self, cursor: Cursor) -> &Prototype {
        let closure = self.runtime.heap.closure_of(cursor.callee());
        closure.and_then(|closure| closure.routine()).expect("a frame's header holds its closure")
    }

    /// The piece or the function that the cursor is in.
    fn chunk_at(&self, cursor: Cursor) -> &Chunk {
        let mut pieces = self.visits.pieces_in(self.stack.height(cursor.frame())).map(|(chunk, _)| chunk);
        (pieces.find(|chunk| chunk.index_of(cursor.address()).is_some()))
            .unwrap_or_else(|| self.running_prototype(cursor).chunk())
    }

    /// Does something that may move the stack, and gives the cursor anew.
    #[inline(always)]
    pub(super) fn moving<T>(
        &mut self,
        cursor: Cursor,
        action: impl FnOnce(&mut Self, Height) -> T,
    ) -> (Cursor, T) {
        let frame = self.stack.height(cursor.frame());
        let result = action(self, frame);
        (Cursor::new(cursor.address(), self.stack.frame(frame)), result)
    }
}

#[cold]
#[inline(never)]
pub fn collect(cursor: Cursor, vm: &mut Vm) -> Cursor {
    vm.record_leaf_visit();
    let frame = vm.stack.height(cursor.frame());
    vm.visits.leave_frames_from(Height(frame.0 + 1));
    match vm.safe_point(Height(frame.0 + vm.chunk_at(cursor).frame_size as usize)) {
        Ok(()) => cursor.next(),
        Err(error) => vm.raise(cursor, error),
    }
}

/// A jump back has used up the batch of steps.
#[cold]
#[inline(never)]
pub fn refuel(cursor: Cursor, vm: &mut Vm, destination: *const Instruction) -> Cursor {
    match vm.runtime.meter.refuel() {
        Ok(()) => Cursor::new(destination, cursor.frame()),
        Err(error) => vm.raise(cursor, error),
    }
}
