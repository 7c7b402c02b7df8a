//! Where each key of a large map stands among its entries.
//!
//! As in Lua's tables (Ierusalimschy, de Figueiredo and Celes), small integers that are dense enough
//! index an array. Any other key goes to a hash table.

use hashbrown::HashTable;

use super::Atoms;
use super::key::{hash, whole};
use super::map::Entry;
use crate::Value;

#[derive(Clone)]
pub(super) struct Table {
    /// For each integer below its length: a position, or [`ABSENT`].
    direct: Box<[u32]>,
    hashed: HashTable<u32>,
    pub len: usize,
}

const ABSENT: u32 = u32::MAX;

/// At least one place in this many of the array is used when it is made. It then takes no more
/// memory than its entries do.
const SPARSEST: usize = 8;

impl Table {
    /// A table with room to grow, of entries that have no gaps.
    pub fn of(entries: &[Entry], atoms: &Atoms) -> Self {
        let (direct_len, direct_count) = dense_range(entries);
        // Making the next table reads every entry, so enough must be added first to pay for that.
        let room = (entries.len() - direct_count) * 3 / 2 + direct_count / SPARSEST;
        let mut table =
            Self { direct: vec![ABSENT; direct_len].into(), hashed: HashTable::with_capacity(room), len: 0 };
        (0..entries.len()).for_each(|position| table.insert(entries, position, atoms));
        table
    }

    /// The array's answer, if the key is one of its own.
    #[inline(always)]
    pub fn find_direct(&self, key: i64) -> Option<Option<usize>> {
        let &position = self.direct.get(usize::try_from(key).ok()?)?;
        Some((position != ABSENT).then_some(position as usize))
    }

    #[inline(always)]
    pub fn find_hashed(&self, hash: u64, is_key: impl Fn(usize) -> bool) -> Option<usize> {
        self.hashed.find(hash, |&position| is_key(position as usize)).map(|&position| position as usize)
    }

    /// If not, make a new table: one that grew by itself would read the keys in random order.
    #[inline]
    pub fn has_room_for(&self, key: Value) -> bool {
        self.hashed.len() < self.hashed.capacity() || self.direct_index(key).is_some()
    }

    #[inline]
    pub fn insert(&mut self, entries: &[Entry], position: usize, atoms: &Atoms) {
        let hash_at = |&position: &u32| hash(entries[position as usize].key, atoms);
        match (self.direct_index(entries[position].key), position as u32) {
            (Some(index), position) => self.direct[index] = position,
            (None, position) => _ = self.hashed.insert_unique(hash_at(&position), position, hash_at),
        }
        self.len += 1;
    }

    pub fn remove(&mut self, key: Value, position: usize, atoms: &Atoms) {
        if let Some(index) = self.direct_index(key) {
            self.direct[index] = ABSENT;
        } else if let Ok(entry) = self.hashed.find_entry(hash(key, atoms), |&at| at as usize == position) {
            entry.remove();
        }
        self.len -= 1;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.direct) + self.hashed.allocation_size()
    }

    #[inline(always)]
    fn direct_index(&self, key: Value) -> Option<usize> {
        usize::try_from(whole(key)?).ok().filter(|&index| index < self.direct.len())
    }
}

/// The largest power of two below which keys are dense enough, or zero, and how many are below it.
fn dense_range(entries: &[Entry]) -> (usize, usize) {
    let mut count_by_width = [0; u32::BITS as usize];
    for key in entries.iter().filter_map(|entry| i32::try_from(whole(entry.key)?).ok()) {
        if key >= 0 {
            count_by_width[(i32::BITS - key.leading_zeros()) as usize] += 1;
        }
    }
    let (mut best, mut count) = ((0, 0), 0);
    for (width, added) in count_by_width.into_iter().enumerate() {
        count += added;
        if count * SPARSEST >= 1 << width {
            best = (1 << width, count);
        }
    }
    best
}
