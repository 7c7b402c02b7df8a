//! The ways in which a token is matched, and the bytes that it can start with.

use extla_source::{Diagnostic, Symbol};
use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{Class, Hir, HirKind};

use super::network::MachineId;
use crate::characters::{CharacterSet, is_word_character};
use crate::codes;

index_type!(pub(super) TokenId);

pub(super) struct Token {
    pub matcher: Matcher,
    /// What a tree calls it. Text that stands for itself needs no name.
    pub name: Option<Symbol>,
    /// What a message calls it.
    pub description: String,
    /// Says what it was taken to match, if the grammar does not.
    pub guess: Option<String>,
    pub opening: Opening,
}

pub(super) enum Matcher {
    Text {
        text: String,
        any_case: bool,
    },
    Characters(CharacterSet),
    Pattern(Regex),
    /// By a sub-machine that reads characters. A token that was `inferred` may stop anywhere that
    /// its rule allows, as the grammar never said that it takes the longest match.
    Spelt {
        machine: MachineId,
        shortest: bool,
        inferred: bool,
    },
    End,
}

/// How a token, or the rest of a rule, can begin.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Opening {
    bytes: [u64; 4],
    pub nullable: bool,
}

impl Matcher {
    pub fn text(text: &str, any_case: bool) -> (Self, Opening) {
        let first = CharacterSet::of(text.chars().take(1).map(|first| (first, first)));
        let opening = Opening::of(&if any_case { first.in_either_case() } else { first });
        (Self::Text { text: text.to_owned(), any_case }, opening)
    }

    pub fn characters(set: CharacterSet, any_case: bool) -> (Self, Opening) {
        // Folding `[^a]` would let `a` back in.
        let set = match (any_case, set.contains(char::MAX)) {
            (false, _) => set,
            (true, false) => set.in_either_case(),
            (true, true) => set.complement().in_either_case().complement(),
        };
        let opening = Opening::of(&set);
        (Self::Characters(set), opening)
    }

    pub fn pattern(pattern: &str, any_case: bool) -> Result<(Self, Opening), Diagnostic> {
        let fault = |why: String| {
            Diagnostic::error(
                codes::BAD_TOKEN_CLASS,
                format!("`{pattern}` is not a regular expression that can be used"),
            )
            .with_note(why.lines().last().unwrap_or_default().trim_start_matches("error: "))
        };
        let hir = syntax::parse_with(pattern, &syntax::Config::new().case_insensitive(any_case))
            .map_err(|error| fault(error.to_string()))?;
        let is_lazy = pattern.contains("*?") || pattern.contains("+?");
        let config =
            Regex::config().match_kind(if is_lazy { MatchKind::LeftmostFirst } else { MatchKind::All });
        let regex = Regex::builder()
            .configure(config)
            .build_from_hir(&hir)
            .map_err(|error| fault(error.to_string()))?;
        Ok((Self::Pattern(regex), Opening::of_regex(&hir)))
    }

    /// Where a match from `start` ends, for all but a token that a sub-machine spells.
    pub fn end(&self, source: &str, start: usize) -> Option<usize> {
        let rest = &source[start..];
        match self {
            Self::Text { text, any_case: false } => rest.starts_with(text).then(|| start + text.len()),
            Self::Text { text, any_case: true } => text.chars().try_fold(start, |end, wanted| {
                let found = source[end..].chars().next()?;
                found.to_lowercase().eq(wanted.to_lowercase()).then(|| end + found.len_utf8())
            }),
            Self::Characters(set) => {
                rest.chars().next().filter(|&next| set.contains(next)).map(|next| start + next.len_utf8())
            }
            Self::Pattern(regex) => regex
                .search_half(&Input::new(source).range(start..).anchored(Anchored::Yes))
                .map(|found| found.offset()),
            Self::End => rest.is_empty().then_some(start),
            Self::Spelt { .. } => None,
        }
    }

    /// Its text, if it is a word. A single letter is too often a digit or a suffix to count.
    pub fn keyword(&self) -> Option<(&str, bool)> {
        let Self::Text { text, any_case } = self else { return None };
        let is_word = text.starts_with(char::is_alphabetic) && text.chars().all(is_word_character);
        (is_word && text.chars().count() > 1).then_some((text, *any_case))
    }
}

impl Opening {
    pub const EMPTY: Self = Self { bytes: [0; 4], nullable: true };

    fn of(set: &CharacterSet) -> Self {
        let lead = |character: char| character.encode_utf8(&mut [0; 4]).as_bytes()[0];
        Self::of_bytes(set.ranges().flat_map(|(low, high)| lead(low)..=lead(high)))
    }

    fn of_bytes(bytes: impl IntoIterator<Item = u8>) -> Self {
        let mut opening = Self::default();
        bytes.into_iter().for_each(|byte| opening.bytes[usize::from(byte / 64)] |= 1 << (byte % 64));
        opening
    }

    fn of_regex(hir: &Hir) -> Self {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => Self::EMPTY,
            HirKind::Literal(literal) => Self::of_bytes(literal.0.first().copied()),
            HirKind::Class(Class::Unicode(class)) => {
                Self::of(&CharacterSet::of(class.iter().map(|range| (range.start(), range.end()))))
            }
            HirKind::Class(Class::Bytes(class)) => {
                Self::of_bytes(class.iter().flat_map(|range| range.start()..=range.end()))
            }
            HirKind::Repetition(repetition) if repetition.min == 0 => {
                Self::of_regex(&repetition.sub).or(Self::EMPTY)
            }
            HirKind::Repetition(repetition) => Self::of_regex(&repetition.sub),
            HirKind::Capture(capture) => Self::of_regex(&capture.sub),
            HirKind::Concat(items) => items.iter().map(Self::of_regex).fold(Self::EMPTY, Self::then),
            HirKind::Alternation(options) => {
                options.iter().map(Self::of_regex).fold(Self::default(), Self::or)
            }
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            bytes: std::array::from_fn(|word| self.bytes[word] | other.bytes[word]),
            nullable: self.nullable || other.nullable,
        }
    }

    pub fn then(self, next: Self) -> Self {
        if self.nullable { Self { nullable: next.nullable, ..self.or(next) } } else { self }
    }

    /// Whether it can match before this byte, or at the end of the text.
    #[inline]
    pub fn admits(&self, next: Option<u8>) -> bool {
        self.nullable || next.is_some_and(|byte| self.starts_with(byte))
    }

    #[inline]
    pub fn starts_with(&self, byte: u8) -> bool {
        self.bytes[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub fn is_only_blanks(&self) -> bool {
        let blanks = Self::of_bytes(*b" \t\n\r\x0b\x0c");
        self.or(blanks).bytes == blanks.bytes
    }
}
