//! Regular expressions on finite automata with counters (after Reed, 1982).
//!
//! Each bounded repetition is one counter, so the size of an automaton does not depend on the
//! bounds. Reed's automata are deterministic, and serve only where a repetition shares no prefix
//! with what may come instead of it. Here a run follows every choice at once, each with its own
//! counts, so any expression matches rightly, and one that Reed allows has only one to follow.

mod build;
mod characters;
mod example;
mod notation;
mod run;
#[cfg(test)]
mod tests;

use regex_syntax::hir::Hir;
use smallvec::SmallVec;

use characters::Characters;
pub use notation::RegexError;

/// A regular expression, ready to match.
#[derive(Clone, Debug)]
pub struct CounterAutomaton {
    /// The start, then one state for each character or class in the expression.
    states: Vec<State>,
    counters: usize,
    /// The characters that a match can begin with.
    first: Characters,
    expression: Hir,
}

/// How large a [`CounterAutomaton`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CounterSize {
    pub states: usize,
    pub counters: usize,
}

#[derive(Clone, Debug, Default)]
struct State {
    /// What every move into this state reads.
    entered_on: Characters,
    /// The counted repetitions that the state is inside, outermost first.
    counters: SmallVec<[Bounds; 2]>,
    moves: Vec<Move>,
    is_final: bool,
}

const START: usize = 0;

#[derive(Clone, Copy, Debug)]
struct Bounds {
    least: u32,
    most: Option<u32>,
}

/// A move leaves the innermost repetitions of its source, and enters those of its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    to: usize,
    /// How many counted repetitions it stays inside.
    kept: usize,
    /// Whether it begins another round of the innermost of those.
    counts: bool,
}

impl CounterAutomaton {
    /// Reads an expression in the notation of the regex crate, less assertions and lazy repetition.
    pub fn new(regex: &str, ignore_case: bool) -> Result<Self, RegexError> {
        let expression = notation::parse(regex, ignore_case)?;
        build::automaton(expression)
            .map_err(|excess| RegexError { message: excess.to_string(), range: 0..regex.len() })
    }

    /// The length in bytes of the longest match at the start of `text`.
    #[inline]
    pub fn longest_match(&self, text: &str) -> Option<usize> {
        match text.chars().next() {
            Some(character) if self.first.contains(character) => run::longest_match(&self.states, text),
            _ => self.matches_empty().then_some(0),
        }
    }

    pub fn matches_empty(&self) -> bool {
        self.states[START].is_final
    }

    /// A match with the fewest characters, unless nothing matches.
    pub fn example(&self) -> Option<String> {
        example::shortest(&self.expression)
    }

    pub fn size(&self) -> CounterSize {
        CounterSize { states: self.states.len(), counters: self.counters }
    }
}
