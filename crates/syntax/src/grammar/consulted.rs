//! Knows whether answers that were worked out from the transitions still hold.

use extla_source::Symbol;
use rustc_hash::FxHashSet;

use super::{Edge, Terminal};

/// The transitions that the kept answers may depend on. A rule that starts with a new keyword
/// touches none of them, so defining it spoils nothing.
#[derive(Default)]
pub(crate) struct Consulted {
    /// How many states there were at the latest answer.
    states: usize,
    words: FxHashSet<Symbol>,
    is_stale: bool,
}

impl Consulted {
    /// Notes an answer about a token, which is `word` if it is any.
    pub fn note_answer(&mut self, states: usize, word: Option<Symbol>) {
        self.states = states;
        self.words.extend(word);
    }

    pub(super) fn note_change(&mut self, edge: &Edge) {
        let is_unasked = matches!(edge.on, Some(Terminal::Word(word)) if !self.words.contains(&word));
        self.is_stale |= edge.from.index() < self.states && !is_unasked;
    }

    #[inline]
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }
}
