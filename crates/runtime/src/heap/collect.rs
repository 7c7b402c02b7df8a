//! The collector: mark from the roots with an explicit stack, then sweep each arena.

use std::rc::Rc;

use super::{Atoms, Heap, Object};
use crate::{Text, Value, View};

/// What may be allocated between two collections however little is alive. It fits in a cache.
pub(super) const SMALLEST_BUDGET: usize = 512 * 1024;

/// Receives an engine's roots.
pub struct Tracer<'heap> {
    heap: &'heap mut Heap,
    /// Marked objects whose contents are not yet marked.
    pending: Vec<Value>,
    live_bytes: usize,
}

impl Heap {
    /// Frees all that neither `roots` nor a [`Rooted`](super::Rooted) reaches.
    pub(crate) fn collect(&mut self, memory_limit: usize, roots: impl FnOnce(&mut Tracer)) {
        let mut handles = std::mem::take(&mut self.handles);
        handles.retain(|handle| Rc::strong_count(handle) > 1);
        let mut tracer = Tracer { live_bytes: 0, pending: Vec::new(), heap: self };
        handles.iter().for_each(|handle| tracer.keep(**handle));
        roots(&mut tracer);
        self.live_bytes = tracer.live_bytes;
        self.handles = handles;

        self.lists.sweep();
        self.maps.sweep();
        self.closures.sweep();
        self.cells.sweep();
        self.atoms.texts.sweep();
        self.atoms.buffers.sweep();
        self.atoms.bigs.sweep();
        self.atoms.codes.sweep();
        self.set_budget(memory_limit);
    }

    /// Lets the heap double before the next collection, but not pass its limit by much.
    pub(crate) fn set_budget(&mut self, memory_limit: usize) {
        let idle_effort =
            self.lists.sweep_effort() + self.maps.sweep_effort() + self.atoms.texts.sweep_effort();
        let room = memory_limit.saturating_sub(self.live_bytes).max(memory_limit / 8);
        let budget = self.live_bytes.max(idle_effort).max(SMALLEST_BUDGET).min(room);
        self.budget = if self.stress { 0 } else { budget as isize };
    }
}

impl Tracer<'_> {
    /// Keeps a value and all that it reaches.
    pub fn keep(&mut self, value: Value) {
        self.keep_all(&[value]);
    }

    pub fn keep_all(&mut self, values: &[Value]) {
        self.live_bytes += size_of_val(values);
        for &value in values {
            self.mark(value);
        }
        while let Some(object) = self.pending.pop() {
            self.mark_contents(object);
        }
    }

    #[inline(always)]
    fn mark(&mut self, value: Value) {
        if !value.is_in_heap() {
            return;
        }
        let heap = &mut *self.heap;
        let is_new = match value.view() {
            View::List(id) => heap.lists.mark(id),
            View::Map(id) => heap.maps.mark(id),
            View::Closure(id) => heap.closures.mark(id),
            View::Cell(id) => heap.cells.mark(id),
            View::Text(Text::Long(id)) => heap.atoms.texts.mark(id),
            View::Big(id) => heap.atoms.bigs.mark(id),
            View::Code(id) => heap.atoms.codes.mark(id),
            _ => false,
        };
        if is_new {
            self.pending.push(value);
        }
    }

    /// A container's vector is lent out while its contents are marked.
    #[inline(always)]
    fn mark_contents(&mut self, object: Value) {
        self.live_bytes += match object.view() {
            View::List(id) => {
                let items = std::mem::take(&mut self.heap.lists[id]);
                for &item in items.iter().rev().filter(|item| item.is_in_heap()) {
                    self.mark(item);
                }
                self.heap.lists[id] = items;
                self.heap.lists[id].bytes()
            }
            View::Map(id) => {
                let entries = std::mem::take(&mut self.heap.maps[id].entries);
                for entry in entries.iter().rev() {
                    self.mark(entry.key);
                    self.mark(entry.value);
                }
                self.heap.maps[id].entries = entries;
                self.heap.maps[id].bytes()
            }
            View::Closure(id) => {
                let captures = std::mem::take(&mut self.heap.closures[id].captures);
                captures.iter().for_each(|&capture| self.mark(capture));
                self.heap.closures[id].captures = captures;
                self.heap.closures[id].bytes()
            }
            View::Cell(id) => {
                self.mark(self.heap.cells[id]);
                size_of::<Value>()
            }
            View::Text(Text::Long(id)) => {
                let Atoms { texts, buffers, .. } = &mut self.heap.atoms;
                let buffer =
                    texts[id].prefix.map(|prefix| prefix.buffer).filter(|&buffer| buffers.mark(buffer));
                texts[id].bytes() + buffer.map_or(0, |buffer| buffers[buffer].bytes())
            }
            View::Big(id) => self.heap.atoms.bigs[id].bytes(),
            View::Code(id) => self.heap.atoms.codes[id].bytes(),
            _ => 0,
        };
    }
}
