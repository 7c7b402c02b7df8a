//! Matches the tokens that the machines ask for, and skips what stands between them.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::earley::Recognizer;
use super::network::{Level, Network};
use super::token::{Matcher, TokenId};
use crate::characters::is_word_character;

/// Where a token may end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cutting {
    /// At the end of its longest match, as in a lexer.
    Longest,
    /// Wherever its rule allows, but keywords are still whole words, and reserved.
    Shorter,
    Anywhere,
}

pub(super) type Ends = SmallVec<[usize; 16]>;

/// The words that no name may be.
#[derive(Default)]
pub(super) struct Keywords {
    exact: FxHashSet<String>,
    lowered: FxHashSet<String>,
}

impl Keywords {
    pub fn of(network: &Network) -> Self {
        let mut keywords = Self::default();
        for (word, any_case) in
            network.words.iter().filter_map(|id| network.tokens[id.index()].matcher.keyword())
        {
            if any_case {
                keywords.lowered.insert(word.to_lowercase())
            } else {
                keywords.exact.insert(word.to_owned())
            };
        }
        keywords
    }

    fn contains(&self, word: &str) -> bool {
        self.exact.contains(word) || (!self.lowered.is_empty() && self.lowered.contains(&word.to_lowercase()))
    }
}

impl Recognizer<'_> {
    /// The ends of the matches of a token that count.
    pub fn scan(&mut self, id: TokenId, start: usize, level: Level) -> Ends {
        let matcher = &self.network.tokens[id.index()].matcher;
        let may_stop_short = self.cutting != Cutting::Longest;
        let mut ends = match matcher {
            Matcher::Spelt { machine, inferred: true, .. } if may_stop_short => {
                self.ends_of(*machine, start, Level::Spelling, false)
            }
            _ => self.usual_end(id, start).into_iter().collect(),
        };
        if ends.is_empty() || level == Level::Spelling || self.cutting == Cutting::Anywhere {
            return ends;
        }
        if !self.network.soft_keywords && matches!(matcher, Matcher::Pattern(_) | Matcher::Spelt { .. }) {
            // Nor may a keyword pass for two shorter names.
            let word = ends.last().map_or("", |&end| &self.text[start..end]);
            let is_keyword = self.keywords.contains(word);
            ends.retain(|end| !is_keyword && !self.keywords.contains(&self.text[start..*end]));
        }
        let is_whole_word = match matcher {
            Matcher::Text { .. } if matcher.keyword().is_some() => {
                !(may_stop_short && self.network.soft_keywords)
            }
            Matcher::Text { .. } | Matcher::Characters(_) => !may_stop_short,
            _ => false,
        };
        if is_whole_word {
            ends.retain(|end| !self.splits_a_token(start, *end));
        }
        ends
    }

    /// The end of the one match that a lexer would take.
    fn usual_end(&mut self, id: TokenId, start: usize) -> Option<usize> {
        let token = &self.network.tokens[id.index()];
        match token.matcher {
            _ if !token.opening.admits(self.text.as_bytes().get(start).copied()) => None,
            Matcher::Spelt { machine, shortest, .. } => {
                self.ends_of(machine, start, Level::Spelling, shortest).pop()
            }
            _ => token.matcher.end(self.text, start),
        }
    }

    /// Whether `end` is in the middle of a word that some name or number would match more of.
    fn splits_a_token(&mut self, start: usize, end: usize) -> bool {
        let network = self.network;
        self.text[..end].ends_with(is_word_character)
            && self.text[end..].starts_with(is_word_character)
            && network.words.iter().any(|&other| {
                matches!(network.tokens[other.index()].matcher, Matcher::Pattern(_) | Matcher::Spelt { .. })
                    && self.usual_end(other, start).is_some_and(|longer| longer > end)
            })
    }

    /// Whether a lexer would read this token here: `|` is not next if `||` is.
    pub fn is_next_token(&mut self, id: TokenId, start: usize) -> bool {
        let network = self.network;
        self.usual_end(id, start)
            .is_some_and(|end| !network.words.iter().any(|&other| self.usual_end(other, start) > Some(end)))
    }

    /// The first place from `position` on that is not in a blank or a comment.
    pub fn skip(&mut self, mut position: usize) -> usize {
        let network = self.network;
        loop {
            let rest = &self.text[position..];
            let comments = network.comments.iter().filter(|comment| rest.starts_with(&comment.open));
            let comment =
                comments.max_by_key(|comment| comment.open.len()).and_then(|comment| match &comment.close {
                    Some(close) => rest[comment.open.len()..]
                        .find(close)
                        .map(|inside| comment.open.len() + inside + close.len()),
                    None => Some(rest.find('\n').unwrap_or(rest.len())),
                });
            let blanks = rest.bytes().take_while(|byte| network.blanks.contains(byte)).count();
            let end = match comment.unwrap_or(blanks) {
                0 => network
                    .skipped
                    .iter()
                    .filter_map(|&id| self.usual_end(id, position))
                    .max()
                    .unwrap_or(position),
                length => position + length,
            };
            if std::mem::replace(&mut position, end) == end {
                return end;
            }
        }
    }
}
