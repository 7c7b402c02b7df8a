//! Maps that keep the order of insertion.
//!
//! Entries stand in a vector. A small map is searched in order and has no table, so a record
//! costs one allocation; a large one has a hashbrown table of positions. Unlike `IndexMap`,
//! removal keeps the order in constant time, by leaving a gap that is closed later. A large map whose
//! keys are consecutive integers, in order, needs no table either.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::{Atoms, Object};
use crate::{Tag, Text, Value, View};

#[derive(Clone, Default)]
pub struct Map {
    pub(super) entries: Vec<Entry>,
    table: Option<Box<Table>>,
}

/// A key and its value. A gap has [`Value::UNSET`] as its key.
#[derive(Clone, Copy)]
pub struct Entry {
    pub key: Value,
    pub value: Value,
}

/// A value that may be a key: not a list, a map or NaN.
#[derive(Clone, Copy, Debug)]
pub struct Key(Value);

#[derive(Clone, Default)]
struct Table {
    positions: HashTable<u32>,
}

impl Key {
    #[inline(always)]
    pub fn new(value: Value) -> Option<Self> {
        match value.tag() {
            Tag::List | Tag::Map => None,
            Tag::Float if f64::from_bits(value.bits()).is_nan() => None,
            _ => Some(Self(value)),
        }
    }
}

impl From<Key> for Value {
    #[inline(always)]
    fn from(Key(value): Key) -> Self {
        value
    }
}

impl From<Text> for Key {
    fn from(text: Text) -> Self {
        Self(text.into())
    }
}

impl Map {
    /// The most entries that are searched in order.
    pub const SMALL: usize = 8;

    #[inline]
    pub fn len(&self) -> usize {
        self.table.as_ref().map_or(self.entries.len(), |table| table.positions.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The keys and their values, oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Value, Value)> {
        self.entries.iter().filter(|entry| !entry.key.is_unset()).map(|entry| (entry.key, entry.value))
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = Value> {
        self.iter().map(|(key, _)| key)
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = Value> {
        self.iter().map(|(_, value)| value)
    }

    /// The value at `position`, if its key is this very value: the test of an inline cache.
    #[inline(always)]
    pub fn value_at(&mut self, position: usize, key: Value) -> Option<&mut Value> {
        self.entries.get_mut(position).filter(|entry| entry.key.is(key)).map(|entry| &mut entry.value)
    }

    #[inline(always)]
    pub(super) fn position(&self, Key(key): Key, atoms: &Atoms) -> Option<usize> {
        if self.is_consecutive() {
            let position = whole(key)?.checked_sub(self.entries[0].key.bits() as i64)?;
            return usize::try_from(position).ok().filter(|&position| position < self.entries.len());
        }
        match key.tag() {
            Tag::ShortText => self.search(|| mix(key.bits()), |other| other.is(key)),
            Tag::Integer => self.search(
                || mix(key.bits()),
                |other| other.is(key) || other.tag() != Tag::Integer && whole(other) == key.as_integer(),
            ),
            Tag::LongText => self.position_of_long_text(key, atoms),
            _ => self.position_of_any(key, atoms),
        }
    }

    #[inline(never)]
    fn position_of_long_text(&self, key: Value, atoms: &Atoms) -> Option<usize> {
        let id = key.as_long_text()?;
        self.search(
            || atoms.hash_of(id),
            |other| other.as_long_text().is_some_and(|other| atoms.are_equal(id, other)),
        )
    }

    #[inline(never)]
    fn position_of_any(&self, key: Value, atoms: &Atoms) -> Option<usize> {
        self.search(|| hash(key, atoms), |other| other.is(key) || same_key(key, other, atoms))
    }

    #[inline(always)]
    fn search(&self, hash: impl Fn() -> u64, is_key: impl Fn(Value) -> bool) -> Option<usize> {
        match &self.table {
            None => self.entries.iter().position(|entry| is_key(entry.key)),
            Some(table) => table
                .positions
                .find(hash(), |&at| is_key(self.entries[at as usize].key))
                .map(|&at| at as usize),
        }
    }

    #[inline(always)]
    fn is_consecutive(&self) -> bool {
        self.table.is_none() && self.entries.len() > Self::SMALL
    }

    /// Adds a key that the map does not have.
    pub(super) fn append(&mut self, Key(key): Key, value: Value, atoms: &Atoms) {
        let position = self.entries.len();
        self.entries.push(Entry { key, value });
        match &mut self.table {
            Some(table) if table.positions.len() < table.positions.capacity() => {
                let rehash = |&at: &u32| hash(self.entries[at as usize].key, atoms);
                table.positions.insert_unique(hash(key, atoms), position as u32, rehash);
            }
            None if position < Self::SMALL => {}
            None if are_consecutive(
                &self.entries[if position == Self::SMALL { 0 } else { position - 1 }..],
            ) => {}
            // A table that grew by itself would read the keys in random order.
            _ => self.rebuild(atoms),
        }
    }

    pub(super) fn remove(&mut self, key: Key, atoms: &Atoms) -> Option<Value> {
        let position = self.position(key, atoms)?;
        if self.is_consecutive() && position + 1 < self.entries.len() {
            self.rebuild(atoms);
        }
        let Some(table) = &mut self.table else { return Some(self.entries.remove(position).value) };
        table.positions.find_entry(hash(key.0, atoms), |&at| at as usize == position).ok()?.remove();
        let gap = Entry { key: Value::UNSET, value: Value::NIL };
        let removed = std::mem::replace(&mut self.entries[position], gap);
        if table.positions.len() * 2 < self.entries.len() {
            self.rebuild(atoms);
        }
        Some(removed.value)
    }

    /// Closes the gaps, and makes a new table with room to grow if the map is large.
    fn rebuild(&mut self, atoms: &Atoms) {
        if self.len() < self.entries.len() {
            self.entries.retain(|entry| !entry.key.is_unset());
        }
        self.table = None;
        self.table = (self.entries.len() > Self::SMALL).then(|| {
            let mut positions = HashTable::with_capacity(self.entries.len() * 3 / 2);
            let rehash = |&at: &u32| hash(self.entries[at as usize].key, atoms);
            for at in 0..self.entries.len() as u32 {
                positions.insert_unique(rehash(&at), at, rehash);
            }
            Box::new(Table { positions })
        });
    }
}

fn are_consecutive(entries: &[Entry]) -> bool {
    let follows =
        |first: Value, second: Value| Some(first.as_integer()?.checked_add(1)? == second.as_integer()?);
    entries.windows(2).all(|pair| follows(pair[0].key, pair[1].key) == Some(true))
}

impl Object for Map {
    #[inline]
    fn owned_bytes(&self) -> usize {
        self.entries.owned_bytes() + self.table.as_ref().map_or(0, |table| table.positions.allocation_size())
    }

    #[inline]
    fn release(&mut self) {
        self.entries.release();
        self.table = None;
    }
}

/// The 64-bit integer that a value equals, if there is one.
#[inline]
fn whole(value: Value) -> Option<i64> {
    match value.tag() {
        Tag::Boolean | Tag::Integer => Some(value.bits() as i64),
        Tag::Float => value.as_float().filter(|number| number.fract() == 0.0)?.to_i64(),
        _ => None,
    }
}

#[inline(always)]
fn mix(word: u64) -> u64 {
    foldhash::quality::FixedState::default().hash_one(word)
}

/// Equal keys have equal hashes, whatever their types.
#[inline]
fn hash(key: Value, atoms: &Atoms) -> u64 {
    match key.view() {
        View::Text(Text::Long(id)) => atoms.hash_of(id),
        View::Float(_) => mix(whole(key).map_or(key.bits(), |number| number as u64)),
        View::Big(id) => match exact_float(&atoms.bigs[id]) {
            Some(number) => mix(number.to_bits()),
            None => FixedState::default().hash_one(&atoms.bigs[id]),
        },
        View::Code(id) => FixedState::default().hash_one(atoms.codes[id].source_text()),
        _ => mix(key.bits()),
    }
}

fn exact_float(number: &BigInt) -> Option<f64> {
    number.to_f64().filter(|&float| BigInt::from_f64(float).as_ref() == Some(number))
}

/// `=` for two keys that are not the very same value.
#[inline]
fn same_key(a: Value, b: Value, atoms: &Atoms) -> bool {
    match (a.view(), b.view()) {
        (View::Text(Text::Long(a)), View::Text(Text::Long(b))) => atoms.are_equal(a, b),
        (View::Text(_), _) => false,
        (View::Big(a), View::Big(b)) => atoms.bigs[a] == atoms.bigs[b],
        (View::Big(big), View::Float(float)) | (View::Float(float), View::Big(big)) => {
            exact_float(&atoms.bigs[big]) == Some(float)
        }
        (View::Code(a), View::Code(b)) => atoms.codes[a].source_text() == atoms.codes[b].source_text(),
        _ => whole(a).is_some_and(|number| whole(b) == Some(number)),
    }
}
