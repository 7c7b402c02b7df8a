//! Immutable stacks that are copied and compared as one number.

use rustc_hash::FxHashMap;

use crate::values::Value;

/// Every stack that a run has built. Stacks with the same contents are the same [`Stack`], which
/// makes it free to save a configuration, and cheap to notice one that has come before.
#[derive(Default)]
pub(super) struct Stacks {
    cells: Vec<(Value, Stack)>,
    by_cell: FxHashMap<(Value, Stack), Stack>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Stack(usize);

impl Stack {
    pub const EMPTY: Self = Self(0);
}

impl Stacks {
    pub fn push(&mut self, stack: Stack, top: Value) -> Stack {
        *self.by_cell.entry((top, stack)).or_insert_with(|| {
            self.cells.push((top, stack));
            Stack(self.cells.len())
        })
    }

    /// The top, and what is under it.
    pub fn pop(&self, stack: Stack) -> Option<(Value, Stack)> {
        Some(self.cells[stack.0.checked_sub(1)?])
    }
}
