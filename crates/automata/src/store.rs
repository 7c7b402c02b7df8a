//! The transitions of an adaptive automaton, and the three elementary actions on them.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The rule set of one automaton, over input symbols `S`. What a transition does besides reading a
/// symbol (calling a sub-machine, writing output, running an adaptive function) is its label `L`.
///
/// Each action costs the same however many transitions there are.
pub struct Store<S, L> {
    rows: Vec<Row<S, L>>,
    len: usize,
    now: Moment,
    /// The latest moment that someone asked to look back at.
    remembered: Option<Moment>,
    retired: Retired<S, L>,
    last_retired: Moment,
}

/// Removed transitions that a remembered moment still sees, in the order of their removal.
type Retired<S, L> = FxHashMap<(StateId, Option<S>), Vec<(Entry<S, L>, Moment)>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transition<S, L> {
    pub from: StateId,
    /// The symbol that must come next. Calls, returns and empty moves name none.
    pub on: Option<S>,
    pub to: StateId,
    pub label: L,
}

/// A change to the rule set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action<T> {
    Insert(T),
    Remove(T),
}

/// A time in the life of a store, counted in actions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(u64);

struct Entry<S, L> {
    transition: Transition<S, L>,
    inserted: Moment,
}

/// The transitions that leave one state. Most states have a few, which a scan finds fastest.
enum Row<S, L> {
    Few(SmallVec<[Entry<S, L>; 1]>),
    Many(Box<Index<S, L>>),
}

struct Index<S, L> {
    symbolless: Vec<Entry<S, L>>,
    by_symbol: FxHashMap<S, SmallVec<[Entry<S, L>; 1]>>,
}

const MOST_SCANNED: usize = 6;

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<T> Action<T> {
    pub fn inverse(self) -> Self {
        match self {
            Self::Insert(item) => Self::Remove(item),
            Self::Remove(item) => Self::Insert(item),
        }
    }
}

impl<S, L> Default for Store<S, L> {
    fn default() -> Self {
        Self {
            rows: Vec::new(),
            len: 0,
            now: Moment(0),
            remembered: None,
            retired: FxHashMap::default(),
            last_retired: Moment(0),
        }
    }
}

impl<S: Copy + Eq + Hash, L: PartialEq> Store<S, L> {
    /// A state that no transition mentions yet.
    pub fn new_state(&mut self) -> StateId {
        self.rows.push(Row::Few(SmallVec::new()));
        StateId(self.rows.len() as u32 - 1)
    }

    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<S, L> {
        (0..self.rows.len() as u32).map(StateId)
    }

    /// How many transitions there are.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The query action: the transitions from `from` on exactly `on`, oldest first.
    #[inline]
    pub fn query(&self, from: StateId, on: Option<S>) -> impl Iterator<Item = &Transition<S, L>> {
        self.entries(from, on).map(|entry| &entry.transition)
    }

    /// Every transition that leaves `from`, in no particular order.
    pub fn leaving(&self, from: StateId) -> impl Iterator<Item = &Transition<S, L>> {
        let (listed, index) = match &self.rows[from.index()] {
            Row::Few(entries) => (&entries[..], None),
            Row::Many(index) => (&index.symbolless[..], Some(&index.by_symbol)),
        };
        let indexed = index.into_iter().flat_map(|by_symbol| by_symbol.values().flatten());
        listed.iter().chain(indexed).map(|entry| &entry.transition)
    }

    /// The insert action. Transitions form a set: says whether this one was new.
    pub fn insert(&mut self, transition: Transition<S, L>) -> bool {
        if self.query(transition.from, transition.on).any(|known| *known == transition) {
            return false;
        }
        self.now.0 += 1;
        self.len += 1;
        self.rows[transition.from.index()].push(Entry { transition, inserted: self.now });
        true
    }

    /// The remove action. Says whether the transition was there.
    pub fn remove(&mut self, transition: &Transition<S, L>) -> bool {
        let Some(entry) = self.rows[transition.from.index()].take(transition) else { return false };
        self.now.0 += 1;
        self.len -= 1;
        if self.remembered.is_some_and(|moment| entry.inserted <= moment) {
            self.retired.entry((transition.from, transition.on)).or_default().push((entry, self.now));
            self.last_retired = self.now;
        }
        true
    }

    /// Performs an action, and says whether it changed anything.
    pub fn apply(&mut self, action: Action<Transition<S, L>>) -> bool {
        match action {
            Action::Insert(transition) => self.insert(transition),
            Action::Remove(transition) => self.remove(&transition),
        }
    }

    #[inline]
    pub fn now(&self) -> Moment {
        self.now
    }

    /// Marks the present, so that [`Self::each_at`] can look back at it whatever changes later.
    pub fn remember(&mut self) -> Moment {
        self.remembered = Some(self.now);
        self.now
    }

    /// Visits what [`Self::query`] gave at a remembered moment, or else gives now.
    #[inline]
    pub fn each_at(
        &self,
        moment: Option<Moment>,
        from: StateId,
        on: Option<S>,
        mut visit: impl FnMut(&Transition<S, L>),
    ) {
        let moment = moment.unwrap_or(self.now);
        for entry in self.entries(from, on) {
            if entry.inserted <= moment {
                visit(&entry.transition);
            }
        }
        if moment < self.last_retired
            && let Some(retired) = self.retired.get(&(from, on))
        {
            let since = &retired[retired.partition_point(|(_, removed)| *removed <= moment)..];
            since
                .iter()
                .filter(|(entry, _)| entry.inserted <= moment)
                .for_each(|(entry, _)| visit(&entry.transition));
        }
    }

    #[inline]
    fn entries(&self, from: StateId, on: Option<S>) -> impl Iterator<Item = &Entry<S, L>> {
        let candidates = match (&self.rows[from.index()], on) {
            (Row::Few(entries), _) => &entries[..],
            (Row::Many(index), None) => &index.symbolless[..],
            (Row::Many(index), Some(symbol)) => {
                index.by_symbol.get(&symbol).map_or(&[][..], |entries| entries)
            }
        };
        candidates.iter().filter(move |entry| entry.transition.on == on)
    }
}

impl<S: Copy + Eq + Hash, L: PartialEq> Row<S, L> {
    fn push(&mut self, entry: Entry<S, L>) {
        match self {
            Self::Few(entries) if entries.len() < MOST_SCANNED => entries.push(entry),
            Self::Few(entries) => {
                let earlier = std::mem::take(entries);
                *self =
                    Self::Many(Box::new(Index { symbolless: Vec::new(), by_symbol: FxHashMap::default() }));
                earlier.into_iter().chain([entry]).for_each(|entry| self.push(entry));
            }
            Self::Many(index) => match entry.transition.on {
                None => index.symbolless.push(entry),
                Some(symbol) => index.by_symbol.entry(symbol).or_default().push(entry),
            },
        }
    }

    fn take(&mut self, transition: &Transition<S, L>) -> Option<Entry<S, L>> {
        let find =
            |entries: &[Entry<S, L>]| entries.iter().rposition(|entry| entry.transition == *transition);
        match (self, transition.on) {
            (Self::Few(entries), _) => Some(entries.remove(find(entries)?)),
            (Self::Many(index), None) => Some(index.symbolless.remove(find(&index.symbolless)?)),
            (Self::Many(index), Some(symbol)) => {
                let entries = index.by_symbol.get_mut(&symbol)?;
                let entry = entries.remove(find(entries)?);
                if entries.is_empty() {
                    index.by_symbol.remove(&symbol);
                }
                Some(entry)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transitions_form_a_set_in_small_and_large_rows() {
        let mut store = Store::default();
        let (from, to) = (store.new_state(), store.new_state());
        let on = |symbol| Transition { from, on: Some(symbol), to, label: () };
        for symbol in 'a'..='z' {
            assert!(store.insert(on(symbol)));
            assert!(!store.insert(on(symbol)));
        }
        assert!(store.remove(&on('c')));
        assert!(!store.remove(&on('c')));
        assert_eq!((store.len(), store.leaving(from).count()), (25, 25));
        assert_eq!(store.query(from, Some('d')).collect::<Vec<_>>(), [&on('d')]);
    }

    #[test]
    fn a_remembered_moment_ignores_later_actions() {
        let mut store = Store::default();
        let state = store.new_state();
        let labelled = |label| Transition { from: state, on: Some('a'), to: state, label };
        store.insert(labelled("old"));
        let moment = store.remember();
        store.remove(&labelled("old"));
        store.insert(labelled("new"));
        let mut seen = Vec::new();
        store.each_at(Some(moment), state, Some('a'), |found| seen.push(found.label));
        assert_eq!(seen, ["old"]);
        assert_eq!(store.query(state, Some('a')).collect::<Vec<_>>(), [&labelled("new")]);
    }
}
