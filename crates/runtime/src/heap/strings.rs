//! Making, joining and reading the strings that are too long for a value.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::{Atoms, Heap, Object};
use crate::text::{LongText, LongTextId, Prefix};
use crate::{ShortText, Text, TextRef, Value};

/// A string of this many bytes that is added to is taken to be one that is being built.
const SHORTEST_BUILT: usize = 128;

impl Heap {
    pub fn new_text(&mut self, text: &str) -> Value {
        if let Some(short) = ShortText::new(text) {
            return short.into();
        }
        let char_count = if text.is_ascii() { text.len() } else { text.chars().count() };
        self.new_long_text(char_count, |long, _| long.string.push_str(text))
    }

    /// Like [`new_text`](Self::new_text), with no copy.
    pub fn new_string(&mut self, string: String) -> Value {
        match ShortText::new(&string) {
            Some(short) => short.into(),
            None => self.new_long_text(string.chars().count(), |long, _| long.string = string),
        }
    }

    #[inline(always)]
    fn new_long_text(&mut self, char_count: usize, fill: impl FnOnce(&mut LongText, &Self)) -> Value {
        let (id, place) = self.atoms.texts.allocate();
        let mut long = std::mem::take(place);
        long.char_count = char_count;
        fill(&mut long, self);
        self.charge(long.bytes());
        self.atoms.texts[id] = long;
        id.into()
    }

    /// The characters in `range`, which is cut to the string's length, and how many bytes they take.
    #[inline]
    pub(crate) fn slice_text(&mut self, text: Text, range: Range<usize>) -> (Value, usize) {
        let whole = self.text(text);
        let end = range.end.min(whole.char_count());
        let start = range.start.min(end);
        let bytes = whole.byte_offset(start)..whole.byte_offset(end);
        let len = bytes.len();
        let part = match ShortText::of_utf8(&whole.as_utf8()[bytes.clone()]) {
            Some(short) => short.into(),
            None => {
                self.new_long_text(end - start, |long, heap| long.string.push_str(&heap.text(text)[bytes]))
            }
        };
        (part, len)
    }

    /// The two joined, and how many bytes that copied.
    #[inline]
    pub(crate) fn join_texts(&mut self, left: Text, right: Text) -> (Value, usize) {
        let (first, second) = (self.text(left), self.text(right));
        let (len, char_count) =
            (first.byte_count() + second.byte_count(), first.char_count() + second.char_count());
        let is_being_built = first.byte_count() >= SHORTEST_BUILT.max(second.byte_count());
        if let (Text::Long(left), true) = (left, is_being_built) {
            let (prefix, copied) = self.extend_buffer(left, right);
            return (self.new_long_text(char_count, |long, _| long.prefix = prefix), copied);
        }
        let joined = self.new_long_text(char_count, |long, heap| {
            long.string.reserve(len);
            heap.text(left).append_to(&mut long.string);
            heap.text(right).append_to(&mut long.string);
        });
        (joined, len)
    }

    /// Adds `right` to the buffer that `left` is all of, or else to a new one.
    fn extend_buffer(&mut self, left: LongTextId, right: Text) -> (Option<Prefix>, usize) {
        let shared = |text| if let Text::Long(id) = text { self.atoms.texts[id].prefix } else { None };
        let open = self.atoms.texts[left].prefix.filter(|prefix| {
            self.atoms.buffers[prefix.buffer].0.len() == prefix.len.get()
                && shared(right).is_none_or(|other| other.buffer != prefix.buffer)
        });
        let buffer = open.map_or_else(|| self.atoms.buffers.allocate().0, |prefix| prefix.buffer);
        let mut string = std::mem::take(&mut self.atoms.buffers[buffer].0);
        let (old_len, old_capacity) = (string.len(), string.capacity());
        let (left, right) = (open.is_none().then(|| self.text(Text::Long(left))), self.text(right));
        string.reserve(left.map_or(0, |left| left.byte_count()) + right.byte_count());
        left.into_iter().chain([right]).for_each(|text| text.append_to(&mut string));
        self.charge(string.capacity() - old_capacity);
        let result =
            (NonZeroUsize::new(string.len()).map(|len| Prefix { buffer, len }), string.len() - old_len);
        self.atoms.buffers[buffer].0 = string;
        result
    }

    #[inline(always)]
    pub fn text(&self, text: Text) -> TextRef<'_> {
        self.text_of(text.into()).expect("a string of this heap")
    }

    /// The string that `value` is, if it is one.
    #[inline(always)]
    pub fn text_of(&self, value: Value) -> Option<TextRef<'_>> {
        match value.as_text()? {
            Text::Short(short) => Some(TextRef::Short(short)),
            Text::Long(id) => self.atoms.long_text(id).map(|(text, long)| TextRef::Long(text, long)),
        }
    }

    /// Whether a long string equals a value, if that can be told without reading its text.
    #[inline(always)]
    pub fn equals_long_text_at_a_glance(&self, text: Value, other: Value) -> Option<bool> {
        let text = text.as_long_text()?;
        other.as_long_text().map_or(Some(false), |other| self.atoms.are_equal_at_a_glance(text, other))
    }
}

impl Atoms {
    #[inline(always)]
    fn are_equal_at_a_glance(&self, a: LongTextId, b: LongTextId) -> Option<bool> {
        if a == b {
            return Some(true);
        }
        self.texts.get(a)?.surely_differs_from(self.texts.get(b)?).then_some(false)
    }

    #[inline(always)]
    pub(super) fn are_equal(&self, a: LongTextId, b: LongTextId) -> bool {
        self.are_equal_at_a_glance(a, b).unwrap_or_else(|| self.have_equal_bytes(a, b))
    }

    #[inline(never)]
    fn have_equal_bytes(&self, a: LongTextId, b: LongTextId) -> bool {
        self.long_text(a).map(|(text, _)| text) == self.long_text(b).map(|(text, _)| text)
    }

    #[inline(always)]
    pub(super) fn hash_of(&self, id: LongTextId) -> u64 {
        self.texts[id].known_hash().unwrap_or_else(|| self.first_hash_of(id))
    }

    #[inline(never)]
    fn first_hash_of(&self, id: LongTextId) -> u64 {
        self.long_text(id).map_or(0, |(text, long)| long.learn_hash(text))
    }

    #[inline(always)]
    pub(super) fn long_text(&self, id: LongTextId) -> Option<(&str, &LongText)> {
        let long = self.texts.get(id)?;
        match long.prefix {
            None => Some((&long.string, long)),
            Some(Prefix { buffer, len }) => Some((self.buffers.get(buffer)?.0.get(..len.get())?, long)),
        }
    }
}
