//! Lists, which grow and shrink at either end in amortised constant time.
//!
//! Unlike a `VecDeque`'s, the items never wrap round, so they are one slice. A gap before the first
//! takes up the slack instead.

use std::ops::{Deref, DerefMut};

use super::Object;
use crate::Value;

#[derive(Default)]
pub struct List {
    pub(super) buffer: Vec<Value>,
    /// The length of the gap.
    start: usize,
}

/// In a list as short as this, moving every item is quicker than minding a gap.
const LONGEST_WITHOUT_GAP: usize = 16;

impl List {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.buffer.len() - self.start
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.buffer.len() == self.start
    }

    /// Like the slice's `get_mut`, with no path that panics.
    #[inline(always)]
    pub fn item_mut(&mut self, index: usize) -> Option<&mut Value> {
        self.buffer.get_mut(self.start.checked_add(index)?)
    }

    /// Whether a `push` needs no new memory.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.buffer.len() < self.buffer.capacity()
    }

    #[inline(always)]
    pub fn push(&mut self, item: Value) {
        self.buffer.push(item);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Value> {
        if self.is_empty() { None } else { self.buffer.pop() }
    }

    pub fn extend(&mut self, items: impl IntoIterator<Item = Value>) {
        self.buffer.extend(items);
    }

    /// Moves the items on the shorter side of `index`.
    pub fn insert(&mut self, index: usize, item: Value) {
        if !self.is_near_front(index) {
            return self.buffer.insert(self.start + index, item);
        }
        if self.start == 0 {
            self.start = self.buffer.len() / 2;
            self.buffer.splice(..0, std::iter::repeat_n(Value::NIL, self.start));
        }
        self.start -= 1;
        self.copy_within(1..=index, 0);
        self[index] = item;
    }

    /// Moves the items on the shorter side of `index`.
    #[inline]
    pub fn remove(&mut self, index: usize) -> Value {
        if !self.is_near_front(index) {
            return self.buffer.remove(self.start + index);
        }
        let item = self[index];
        self.copy_within(..index, 1);
        self.start += 1;
        if self.start > self.len() {
            self.buffer.drain(..std::mem::take(&mut self.start));
        }
        item
    }

    #[inline]
    fn is_near_front(&self, index: usize) -> bool {
        self.len() > LONGEST_WITHOUT_GAP && index < self.len() / 2
    }
}

impl Deref for List {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.buffer[self.start..]
    }
}

impl DerefMut for List {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.buffer[self.start..]
    }
}

impl Object for List {
    #[inline]
    fn owned_bytes(&self) -> usize {
        self.buffer.owned_bytes()
    }

    #[inline]
    fn release(&mut self) {
        self.buffer.release();
        self.start = 0;
    }
}
