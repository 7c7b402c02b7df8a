//! The store for all objects of one type.
//!
//! An object is known by its index, so a stale handle is a bug but never unsafe. A dead object
//! keeps a small buffer for the next one in its place: steady allocation never calls `malloc`.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

#[derive(Default)]
pub(crate) struct Arena<T> {
    /// Always [`GROUP`] for each word of the two bitmaps.
    objects: Vec<T>,
    /// The places that are in use, or are on offer in `vacant`.
    taken: Vec<u64>,
    marked: Vec<u64>,
    /// The free places of the group that starts at `group_start`.
    vacant: u64,
    group_start: usize,
    /// The first group that has not been offered since the last sweep.
    next_group: usize,
}

const GROUP: usize = u64::BITS as usize;

pub(crate) trait Object: Default {
    /// The memory that it holds outside the arena.
    fn owned_bytes(&self) -> usize;

    /// Empties it, keeping at most a small buffer.
    fn release(&mut self) {
        *self = Self::default();
    }

    /// All the memory that it takes, with an allowance for the allocator's own.
    #[inline]
    fn bytes(&self) -> usize {
        const ALLOCATOR_OVERHEAD: usize = 16;
        size_of::<Self>() + self.owned_bytes() + ALLOCATOR_OVERHEAD
    }
}

/// The handle of an object in the heap.
pub struct Id<T>(usize, PhantomData<fn() -> T>);

impl<T: Object> Arena<T> {
    /// A place that holds an empty object.
    #[inline(always)]
    pub fn allocate(&mut self) -> (Id<T>, &mut T) {
        if self.vacant == 0 {
            self.open_next_group();
        }
        let index = self.group_start + self.vacant.trailing_zeros() as usize;
        self.vacant &= self.vacant - 1;
        (Id::new(index), &mut self.objects[index])
    }

    #[cold]
    #[inline(never)]
    fn open_next_group(&mut self) {
        while self.taken.get(self.next_group) == Some(&u64::MAX) {
            self.next_group += 1;
        }
        if self.next_group == self.taken.len() {
            self.taken.push(0);
            self.marked.push(0);
            self.objects.resize_with(self.objects.len() + GROUP, T::default);
        }
        self.vacant = !std::mem::replace(&mut self.taken[self.next_group], u64::MAX);
        self.group_start = self.next_group * GROUP;
    }

    /// Marks an object as reachable. True if it was not so already.
    #[inline(always)]
    pub fn mark(&mut self, id: Id<T>) -> bool {
        let bit = 1 << (id.0 % GROUP);
        self.marked.get_mut(id.0 / GROUP).is_some_and(|word| std::mem::replace(word, *word | bit) & bit == 0)
    }

    /// Releases what is not marked, and clears the marks.
    pub fn sweep(&mut self) {
        let groups = self.objects.chunks_exact_mut(GROUP);
        for ((group, taken), marked) in groups.zip(&mut self.taken).zip(&mut self.marked) {
            let mut dead = *taken & !*marked;
            while dead != 0 {
                group[dead.trailing_zeros() as usize].release();
                dead &= dead - 1;
            }
            *taken = std::mem::take(marked);
        }
        (self.vacant, self.next_group) = (0, 0);
    }

    /// How much a sweep has to look through even if nothing died.
    pub fn sweep_effort(&self) -> usize {
        self.objects.len()
    }

    #[inline(always)]
    pub fn get(&self, id: Id<T>) -> Option<&T> {
        self.objects.get(id.0)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, id: Id<T>) -> Option<&mut T> {
        self.objects.get_mut(id.0)
    }
}

impl<T> Index<Id<T>> for Arena<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: Id<T>) -> &T {
        &self.objects[id.0]
    }
}

impl<T> IndexMut<Id<T>> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.objects[id.0]
    }
}

impl<T> Id<T> {
    #[inline(always)]
    pub(crate) fn new(index: usize) -> Self {
        Self(index, PhantomData)
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0
    }
}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Id<T> {}

impl<T> Hash for Id<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}
