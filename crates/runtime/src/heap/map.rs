//! Maps that keep the order of insertion.
//!
//! Entries stand in a vector. A small map is searched in order and has no table, so a record
//! costs one allocation; a large one has a [`Table`] of positions. Unlike `IndexMap`,
//! removal keeps the order in constant time, by leaving a gap that is closed later. A large map whose
//! keys are consecutive integers, in order, needs no table either.

use std::rc::Rc;

use super::key::{Key, hash, mix, same_key, whole};
use super::table::Table;
use super::{Atoms, Object};
use crate::{Tag, Value};

#[derive(Clone, Default)]
pub struct Map {
    pub(super) entries: Vec<Entry>,
    /// Maps that are made alike share it until one gains or loses a key.
    pub(super) table: Option<Rc<Table>>,
}

/// A key and its value. A gap has [`Value::UNSET`] as its key.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub key: Value,
    pub value: Value,
}

impl Map {
    /// The most entries that are searched in order.
    const SMALL: usize = 8;

    #[inline]
    pub fn len(&self) -> usize {
        self.table.as_ref().map_or(self.entries.len(), |table| table.len)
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

    /// Where an integer key must be if it is there, if that takes no search.
    #[inline(always)]
    pub(super) fn implied_position(&self, key: i64) -> Option<usize> {
        match &self.table {
            Some(table) => table.find_direct(key)?,
            None => {
                self.is_consecutive().then(|| key.wrapping_sub(self.entries[0].key.bits() as i64) as usize)
            }
        }
    }

    #[inline(always)]
    pub(super) fn position(&self, Key(key): Key, atoms: &Atoms) -> Option<usize> {
        if self.is_consecutive() {
            let position = whole(key)?.checked_sub(self.entries[0].key.bits() as i64)?;
            return usize::try_from(position).ok().filter(|&position| position < self.entries.len());
        }
        match key.tag() {
            Tag::ShortText => self.search(|| mix(key.bits()), |other| other.is(key)),
            Tag::Integer => match self.find_direct(key) {
                Some(answer) => answer,
                None => self.search(
                    || mix(key.bits()),
                    |other| other.is(key) || other.tag() != Tag::Integer && whole(other) == key.as_integer(),
                ),
            },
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
        let is_key = |other: Value| other.is(key) || same_key(key, other, atoms);
        self.find_direct(key).unwrap_or_else(|| self.search(|| hash(key, atoms), is_key))
    }

    #[inline(always)]
    fn find_direct(&self, key: Value) -> Option<Option<usize>> {
        self.table.as_ref()?.find_direct(whole(key)?)
    }

    #[inline(always)]
    fn search(&self, hash: impl Fn() -> u64, is_key: impl Fn(Value) -> bool) -> Option<usize> {
        match &self.table {
            None => self.entries.iter().position(|entry| is_key(entry.key)),
            Some(table) => table.find_hashed(hash(), |position| is_key(self.entries[position].key)),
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
            Some(table) if table.has_room_for(key) => {
                Rc::make_mut(table).insert(&self.entries, position, atoms)
            }
            None if position < Self::SMALL => {}
            None if are_consecutive(
                &self.entries[if position == Self::SMALL { 0 } else { position - 1 }..],
            ) => {}
            _ => self.rebuild(atoms),
        }
    }

    pub(super) fn remove(&mut self, key: Key, atoms: &Atoms) -> Option<Value> {
        let position = self.position(key, atoms)?;
        if self.is_consecutive() && position + 1 < self.entries.len() {
            self.rebuild(atoms);
        }
        let Some(table) = &mut self.table else { return Some(self.entries.remove(position).value) };
        Rc::make_mut(table).remove(key.0, position, atoms);
        let gap = Entry { key: Value::UNSET, value: Value::NIL };
        let removed = std::mem::replace(&mut self.entries[position], gap);
        if table.len * 2 < self.entries.len() {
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
        self.table = (self.entries.len() > Self::SMALL).then(|| Rc::new(Table::of(&self.entries, atoms)));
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
        self.entries.owned_bytes() + self.table.as_ref().map_or(0, |table| table.bytes())
    }

    #[inline]
    fn release(&mut self) {
        self.entries.release();
        self.table = None;
    }
}
