//! Strings: immutable, UTF-8, and indexed by character in constant time.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::hash::BuildHasher;
use std::num::NonZeroUsize;
use std::ops::Deref;

use crate::heap::{Id, Object};

/// A string value. Each string has one form: it is short whenever it fits.
#[derive(Clone, Copy, Debug)]
pub enum Text {
    Short(ShortText),
    Long(LongTextId),
}

/// Up to eight bytes of UTF-8 in one word, padded with a byte that UTF-8 never uses.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(align(8))]
pub struct ShortText([u8; Self::CAPACITY]);

pub type LongTextId = Id<LongText>;

/// A string in the heap.
#[derive(Default)]
pub struct LongText {
    /// Empty if the string is the start of a [`Buffer`].
    pub(crate) string: String,
    pub(crate) prefix: Option<Prefix>,
    pub(crate) char_count: usize,
    /// Zero until it is first needed.
    hash: Cell<u64>,
    milestones: OnceCell<Box<Milestones>>,
}

/// Text that only grows. A string that is all of it can be added to in place, since every string
/// that shares it keeps its own length: building a string piece by piece takes linear time.
#[derive(Default)]
pub(crate) struct Buffer(pub String);

#[derive(Clone, Copy)]
pub(crate) struct Prefix {
    pub buffer: Id<Buffer>,
    pub len: NonZeroUsize,
}

/// The byte offset of every [`STRIDE`]th character of a string that is not ASCII.
struct Milestones(Vec<usize>);

const STRIDE: usize = 16;

/// A string, borrowed from the heap if it is long. It dereferences to `str`.
#[derive(Clone, Copy)]
pub enum TextRef<'heap> {
    Short(ShortText),
    Long(&'heap str, &'heap LongText),
}

impl ShortText {
    pub const CAPACITY: usize = 8;
    const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

    #[inline]
    pub fn new(text: &str) -> Option<Self> {
        Self::of_utf8(text.as_bytes())
    }

    #[inline]
    pub(crate) fn of_utf8(bytes: &[u8]) -> Option<Self> {
        let pack = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        (bytes.len() <= Self::CAPACITY).then(|| Self::from_bits(bytes.iter().rfold(u64::MAX, pack)))
    }

    #[inline]
    pub fn of(character: char) -> Self {
        let mut bytes = [u8::MAX; Self::CAPACITY];
        character.encode_utf8(&mut bytes);
        Self(bytes)
    }

    /// The digits of a number, if they fit.
    #[inline]
    pub(crate) fn of_number(number: i64) -> Option<Self> {
        const LIMIT: u32 = 10_u32.pow(ShortText::CAPACITY as u32);
        let (mut rest, mut word) = (u32::try_from(number).ok().filter(|&number| number < LIMIT)?, u64::MAX);
        loop {
            (word, rest) = (word << 8 | u64::from(u32::from(b'0') + rest % 10), rest / 10);
            if rest == 0 {
                return Some(Self::from_bits(word));
            }
        }
    }

    /// Adds it to a string. For so few bytes this beats checking that they are UTF-8.
    #[inline]
    pub(crate) fn append_to(self, string: &mut String) {
        let bytes = &self.0[..self.len()];
        if (self.bits() & Self::HIGH_BITS).trailing_zeros() as usize >= 8 * bytes.len() {
            string.extend(bytes.iter().map(|&byte| char::from(byte & 0x7f)));
        } else {
            string.push_str(self.as_str());
        }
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

    /// A number that is in the same order as the string. One is added to each byte, which makes the
    /// padding the least.
    #[inline(always)]
    pub fn rank(self) -> u64 {
        const LOW_BITS: u64 = ShortText::HIGH_BITS >> 7;
        let bits = self.bits();
        (((bits & !Self::HIGH_BITS) + LOW_BITS) ^ (bits & Self::HIGH_BITS)).swap_bytes()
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
    #[inline(always)]
    pub(crate) fn known_hash(&self) -> Option<u64> {
        Some(self.hash.get()).filter(|&hash| hash != 0)
    }

    #[inline]
    pub(crate) fn learn_hash(&self, text: &str) -> u64 {
        self.hash.set(foldhash::fast::FixedState::default().hash_one(text) | 1 << 32);
        self.hash.get()
    }

    #[inline(always)]
    pub(crate) fn surely_differs_from(&self, other: &Self) -> bool {
        self.char_count != other.char_count
            || self.known_hash().zip(other.known_hash()).is_some_and(|(own, other)| own != other)
    }

    fn byte_offset(&self, text: &str, index: usize) -> usize {
        let milestones = self.milestones.get_or_init(|| {
            Box::new(Milestones(text.char_indices().step_by(STRIDE).map(|(at, _)| at).collect()))
        });
        let start = milestones.0.get(index / STRIDE).copied().unwrap_or(text.len());
        start + offset_by_scanning(&text[start..], index % STRIDE)
    }
}

impl Object for Buffer {
    fn owned_bytes(&self) -> usize {
        self.0.capacity()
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
            Self::Long(text, _) => text.as_bytes(),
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
            Self::Long(_, long) => long.char_count,
        }
    }

    /// The [rank](ShortText::rank) of its first bytes, which orders strings that differ in them.
    #[inline]
    pub(crate) fn leading_rank(&self) -> u64 {
        match self {
            Self::Short(short) => short.rank(),
            Self::Long(text, _) => text.as_bytes().first_chunk().map_or(0, |&bytes| ShortText(bytes).rank()),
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
            Self::Long(text, long) if long.char_count == text.len() => {
                text.as_bytes().get(index).map(|&byte| ShortText::of_ascii(byte))
            }
            _ => None,
        }
    }

    #[inline]
    pub fn append_to(&self, string: &mut String) {
        match self {
            Self::Short(short) => short.append_to(string),
            Self::Long(text, _) => string.push_str(text),
        }
    }

    pub fn char_at(&self, index: usize) -> Option<char> {
        self[self.byte_offset(index)..].chars().next()
    }

    /// Where the character at `index` starts, or the length in bytes if there is none.
    #[inline]
    pub fn byte_offset(&self, index: usize) -> usize {
        match self {
            _ if self.char_count() == self.byte_count() => index.min(self.byte_count()),
            Self::Short(short) => offset_by_scanning(short.as_str(), index),
            Self::Long(text, long) => long.byte_offset(text, index.min(long.char_count)),
        }
    }
}

impl Deref for TextRef<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Self::Short(short) => short.as_str(),
            Self::Long(text, _) => text,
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
