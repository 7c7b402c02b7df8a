//! Strings: immutable, UTF-8, and indexed by character in constant time.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::hash::BuildHasher;
use std::ops::{Deref, Range};

use crate::heap::{Id, Object};

/// A string value. Each string has one form: it is short whenever it fits.
#[derive(Clone, Copy, Debug)]
pub enum Text {
    Short(ShortText),
    Long(LongTextId),
}

/// Up to eight bytes of UTF-8 in one word, padded with a byte that UTF-8 never uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ShortText([u8; Self::CAPACITY]);

pub type LongTextId = Id<LongText>;

/// A string in the heap.
#[derive(Default)]
pub struct LongText {
    pub(crate) string: String,
    pub(crate) char_count: usize,
    /// Zero until it is first needed.
    hash: Cell<u64>,
    milestones: OnceCell<Box<Milestones>>,
}

/// The byte offset of every [`STRIDE`]th character of a string that is not ASCII.
struct Milestones(Vec<usize>);

const STRIDE: usize = 16;

/// A string, borrowed from the heap if it is long. It dereferences to `str`.
#[derive(Clone, Copy)]
pub enum TextRef<'heap> {
    Short(ShortText),
    Long(&'heap LongText),
}

impl ShortText {
    pub const CAPACITY: usize = 8;
    const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

    #[inline]
    pub fn new(text: &str) -> Option<Self> {
        let pack = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        (text.len() <= Self::CAPACITY).then(|| Self::from_bits(text.as_bytes().iter().rfold(u64::MAX, pack)))
    }

    #[inline]
    pub fn of(character: char) -> Self {
        let mut bytes = [u8::MAX; Self::CAPACITY];
        character.encode_utf8(&mut bytes);
        Self(bytes)
    }

    #[inline(always)]
    pub(crate) fn of_ascii(byte: u8) -> Self {
        Self::from_bits(u64::MAX << 8 | u64::from(byte))
    }

    #[inline(always)]
    pub(crate) fn from_bits(bits: u64) -> Self {
        Self(bits.to_le_bytes())
    }

    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        u64::from_le_bytes(self.0)
    }

    /// The length in bytes.
    #[inline(always)]
    fn len(self) -> usize {
        Self::CAPACITY - self.bits().leading_ones() as usize / 8
    }

    #[inline(always)]
    fn char_count(self) -> usize {
        let continuations = self.bits() & !(self.bits() << 1) & Self::HIGH_BITS;
        if continuations == 0 { self.len() } else { self.len() - continuations.count_ones() as usize }
    }

    /// The two joined, if they fit.
    #[inline(always)]
    pub fn joined(self, other: Self) -> Option<Self> {
        let len = self.len();
        let shifted = (!other.bits()).unbounded_shl(8 * len as u32);
        (len + other.len() <= Self::CAPACITY).then_some(Self::from_bits(self.bits() & !shifted))
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0[..self.len()]).unwrap_or_default()
    }
}

impl LongText {
    #[inline]
    pub(crate) fn hash(&self) -> u64 {
        if self.hash.get() == 0 {
            self.hash.set(foldhash::fast::FixedState::default().hash_one(&self.string) | 1 << 32);
        }
        self.hash.get()
    }

    #[inline(always)]
    fn is_ascii(&self) -> bool {
        self.char_count == self.string.len()
    }

    fn byte_offset(&self, index: usize) -> usize {
        if self.is_ascii() {
            return index;
        }
        let milestones = self.milestones.get_or_init(|| {
            Box::new(Milestones(self.string.char_indices().step_by(STRIDE).map(|(at, _)| at).collect()))
        });
        let start = milestones.0.get(index / STRIDE).copied().unwrap_or(self.string.len());
        start + offset_by_scanning(&self.string[start..], index % STRIDE)
    }
}

fn offset_by_scanning(text: &str, index: usize) -> usize {
    text.char_indices().nth(index).map_or(text.len(), |(at, _)| at)
}

impl Object for LongText {
    fn owned_bytes(&self) -> usize {
        self.string.capacity()
    }

    fn release(&mut self) {
        const LARGEST_KEPT: usize = 64;
        let mut string = std::mem::take(self).string;
        if string.capacity() <= LARGEST_KEPT {
            string.clear();
            self.string = string;
        }
    }
}

impl TextRef<'_> {
    #[inline(always)]
    pub fn as_utf8(&self) -> &[u8] {
        match self {
            Self::Short(short) => &short.0[..short.len()],
            Self::Long(long) => long.string.as_bytes(),
        }
    }

    #[inline(always)]
    pub fn byte_count(&self) -> usize {
        self.as_utf8().len()
    }

    #[inline(always)]
    pub fn char_count(&self) -> usize {
        match self {
            Self::Short(short) => short.char_count(),
            Self::Long(long) => long.char_count,
        }
    }

    /// The character at `index` if the string is ASCII and has one there: the quick case.
    #[inline(always)]
    pub fn ascii_at(self, index: usize) -> Option<ShortText> {
        match self {
            Self::Short(short) if index < ShortText::CAPACITY => {
                let up_to_it = short.bits() << (56 - 8 * index);
                (up_to_it & ShortText::HIGH_BITS == 0).then_some(ShortText::of_ascii((up_to_it >> 56) as u8))
            }
            Self::Long(long) if long.is_ascii() => {
                long.string.as_bytes().get(index).map(|&byte| ShortText::of_ascii(byte))
            }
            _ => None,
        }
    }

    pub fn char_at(&self, index: usize) -> Option<char> {
        self[self.byte_offset(index)..].chars().next()
    }

    /// The characters in `range`, which is cut to the string's length.
    pub fn char_slice(&self, range: Range<usize>) -> &str {
        &self[self.byte_offset(range.start.min(range.end))..self.byte_offset(range.end)]
    }

    /// Where the character at `index` starts, or the length in bytes if there is none.
    pub fn byte_offset(&self, index: usize) -> usize {
        match self {
            Self::Short(short) => offset_by_scanning(short.as_str(), index),
            Self::Long(long) => long.byte_offset(index.min(long.char_count)),
        }
    }
}

impl Deref for TextRef<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Self::Short(short) => short.as_str(),
            Self::Long(long) => &long.string,
        }
    }
}

impl fmt::Display for TextRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for ShortText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
