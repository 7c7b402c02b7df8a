//! Sets of characters, quick to test.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange};

#[derive(Clone, Debug, Default)]
pub(super) struct Characters {
    /// One bit for each ASCII character, which spares most text the search.
    ascii: u128,
    ranges: Box<[ClassUnicodeRange]>,
}

impl Characters {
    pub fn one(character: char) -> Self {
        Self::from_ranges([ClassUnicodeRange::new(character, character)])
    }

    pub fn of_class(class: &Class) -> Self {
        match class {
            Class::Unicode(class) => Self::from_ranges(class.iter().copied()),
            // The notation allows only ASCII in a class of bytes.
            Class::Bytes(class) => Self::from_ranges(
                class.iter().map(|bytes| ClassUnicodeRange::new(bytes.start().into(), bytes.end().into())),
            ),
        }
    }

    pub fn union<'a>(sets: impl Iterator<Item = &'a Self>) -> Self {
        Self::from_ranges(sets.flat_map(|set| set.ranges.iter().copied()))
    }

    fn from_ranges(ranges: impl IntoIterator<Item = ClassUnicodeRange>) -> Self {
        let ranges: Box<[_]> = ClassUnicode::new(ranges).ranges().into();
        let ascii = ranges.iter().flat_map(|range| range.start()..=range.end()).take_while(char::is_ascii);
        Self { ascii: ascii.fold(0, |bits, character| bits | 1 << u32::from(character)), ranges }
    }

    #[inline]
    pub fn contains(&self, character: char) -> bool {
        if character.is_ascii() {
            return self.ascii >> u32::from(character) & 1 == 1;
        }
        let candidate = self.ranges.partition_point(|range| range.end() < character);
        self.ranges.get(candidate).is_some_and(|range| range.start() <= character)
    }

    /// A member to show in a message: a readable one if there is any.
    pub fn sample(&self) -> Option<char> {
        let readable = ('a'..='z').chain('0'..='9').chain('A'..='Z').chain('!'..='~');
        readable.chain(self.ranges.first().map(ClassUnicodeRange::start)).find(|&c| self.contains(c))
    }
}
