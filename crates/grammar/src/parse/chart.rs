//! The record of one run of Earley's algorithm: which machines were where, and how they got there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::network::{MachineId, Network, StateId};
use super::token::TokenId;

index_type!(pub(super) ItemId);
index_type!(pub(super) ColumnId);
index_type!(pub(super) LeafId);
index_type!(WaiterId);

#[derive(Default)]
pub(super) struct Chart {
    pub items: Vec<Item>,
    pub leaves: Vec<Leaf>,
    columns: Vec<Column>,
    waiters: Vec<Waiter>,
    /// Each place where the machine that the run is for can end, with its final item.
    pub ends: Vec<(usize, ItemId)>,
    /// The final item of a run that matched the whole text.
    pub accepted: Option<ItemId>,
    /// Items that wait for the run to reach the end of their token.
    arrivals: BinaryHeap<Reverse<(usize, Item)>>,
    /// The rest describes only the last column. Items that began later are taken first, which
    /// gives an `else` to the nearest `if`.
    agenda: BinaryHeap<(ColumnId, ItemId)>,
    present: FxHashMap<(StateId, ColumnId), ItemId>,
    completed: FxHashMap<(MachineId, ColumnId), ItemId>,
    pub scanned: FxHashMap<TokenId, Range<usize>>,
}

/// A machine that was started in the column `origin` and is now in `state`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Item {
    pub state: StateId,
    pub origin: ColumnId,
    /// The first way found to get here. It never leads in a circle, even if the grammar does.
    pub cause: Cause,
    pub has_other_causes: bool,
    /// The machine also ends here in another state.
    pub has_other_endings: bool,
}

/// The item that another came from, and the step between them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    Start,
    Read(ItemId, LeafId),
    Checked(ItemId),
    Returned(ItemId, ItemId),
    /// A chain of tail calls returned at once. The second item ended the innermost.
    Unwound(ItemId, ItemId),
}

pub(super) struct Leaf {
    pub token: TokenId,
    pub start: u32,
    pub end: u32,
}

struct Column {
    position: u32,
    first_waiter: WaiterId,
}

/// An item that has called a machine.
#[derive(Clone, Copy)]
pub(super) struct Waiter {
    pub callee: MachineId,
    pub item: ItemId,
    pub resumes: StateId,
    /// The outermost caller of the chain of tail calls that this is in, once known.
    outermost: Option<WaiterId>,
}

impl ColumnId {
    pub const FIRST: Self = Self(0);
}

impl Chart {
    /// Forgets the last run, but keeps its memory.
    pub fn restart(&mut self, position: usize, state: StateId) {
        self.items.clear();
        self.leaves.clear();
        self.columns.clear();
        self.waiters.clear();
        self.ends.clear();
        self.arrivals.clear();
        self.arrive(position, Item::new(state, ColumnId::FIRST, Cause::Start));
    }

    pub fn arrive(&mut self, position: usize, item: Item) {
        self.arrivals.push(Reverse((position, item)));
    }

    /// Closes the last column and opens the next that any item has reached.
    pub fn advance(&mut self) -> Option<usize> {
        /// Clearing a table costs its capacity, which one crowded column must not set for good.
        const ROOMY: usize = 256;
        let open = self.columns.last().map_or(0, |column| column.first_waiter.index());
        self.waiters[open..].sort_unstable_by_key(|waiter| (waiter.callee, waiter.item));
        let Reverse((position, _)) = *self.arrivals.peek()?;
        self.columns
            .push(Column { position: position as u32, first_waiter: WaiterId::new(self.waiters.len()) });
        let needed = ROOMY.max(2 * self.present.len());
        self.present.clear();
        self.completed.clear();
        self.scanned.clear();
        if self.present.capacity() > 8 * needed {
            self.present.shrink_to(needed);
            self.completed.shrink_to(needed);
        }
        while let Some(&Reverse((_, item))) = self.arrivals.peek().filter(|next| next.0.0 == position) {
            self.arrivals.pop();
            self.add(item);
        }
        Some(position)
    }

    pub fn current(&self) -> ColumnId {
        ColumnId::new(self.columns.len() - 1)
    }

    pub fn position(&self, column: ColumnId) -> usize {
        self.columns[column.index()].position as usize
    }

    pub fn furthest(&self) -> usize {
        self.position(self.current())
    }

    pub fn item(&self, id: ItemId) -> Item {
        self.items[id.index()]
    }

    pub fn next_item(&mut self) -> Option<ItemId> {
        self.agenda.pop().map(|(_, id)| id)
    }

    /// Puts an item in the last column, unless it is there.
    pub fn add(&mut self, item: Item) {
        let new = ItemId::new(self.items.len());
        let known = *self.present.entry((item.state, item.origin)).or_insert(new);
        if known == new {
            self.items.push(item);
            self.agenda.push((item.origin, new));
        } else if item.cause != Cause::Start {
            self.items[known.index()].has_other_causes = true;
        }
    }

    /// Notes a call, and gives the callee's final item if it has already matched nothing here.
    pub fn wait(&mut self, item: ItemId, callee: MachineId, resumes: StateId) -> Option<ItemId> {
        self.waiters.push(Waiter { callee, item, resumes, outermost: None });
        self.completed.get(&(callee, self.current())).copied()
    }

    /// Notes that a machine has ended, and says whether that is news.
    pub fn complete(&mut self, machine: MachineId, id: ItemId) -> bool {
        let first = *self.completed.entry((machine, self.item(id).origin)).or_insert(id);
        self.items[first.index()].has_other_endings |= first != id;
        first == id
    }

    /// The indexes among which the callers of a machine are. In the last column there are others too.
    pub fn callers(&self, column: ColumnId, callee: MachineId) -> Range<usize> {
        let start = self.columns[column.index()].first_waiter.index();
        let Some(next) = self.columns.get(column.index() + 1) else { return start..self.waiters.len() };
        let all = &self.waiters[start..next.first_waiter.index()];
        start + all.partition_point(|waiter| waiter.callee < callee)
            ..start + all.partition_point(|waiter| waiter.callee <= callee)
    }

    pub fn waiter(&self, index: usize) -> Waiter {
        self.waiters[index]
    }

    /// The only caller of a machine, if it can do nothing but return in its turn.
    pub fn tail_caller(&self, network: &Network, column: ColumnId, callee: MachineId) -> Option<usize> {
        let callers = self.callers(column, callee);
        if column == ColumnId::FIRST || column == self.current() || callers.len() != 1 {
            return None;
        }
        let resumes = network.state(self.waiters[callers.start].resumes);
        (resumes.is_final && resumes.moves.is_empty() && network.machine(resumes.machine).excluded.is_none())
            .then_some(callers.start)
    }

    /// Joop Leo's shortcut (1991), which makes right recursion linear.
    pub fn outermost_tail_caller(&mut self, network: &Network, innermost: usize) -> usize {
        let mut chain = smallvec::SmallVec::<[usize; 16]>::new();
        let mut index = innermost;
        let outermost = loop {
            let waiter = self.waiters[index];
            if let Some(known) = waiter.outermost {
                break known.index();
            }
            chain.push(index);
            match self.tail_caller(
                network,
                self.item(waiter.item).origin,
                network.state(waiter.resumes).machine,
            ) {
                Some(outer) => index = outer,
                None => break index,
            }
        };
        chain.iter().for_each(|&index| self.waiters[index].outermost = Some(WaiterId::new(outermost)));
        outermost
    }
}

impl Item {
    pub fn new(state: StateId, origin: ColumnId, cause: Cause) -> Self {
        Self { state, origin, cause, has_other_causes: false, has_other_endings: false }
    }
}
