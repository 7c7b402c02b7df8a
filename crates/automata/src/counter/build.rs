//! From an expression to its automaton: Glushkov's construction, with a counter where that would
//! copy the body of a repetition.

use std::fmt;

use regex_syntax::hir::{Hir, HirKind, Repetition};
use smallvec::SmallVec;

use super::{Bounds, Characters, CounterAutomaton, Move, START, State, example};

/// Moves can grow as the square of an expression's length, as in `a?a?a?…`.
const MOST_MOVES: usize = 250_000;
/// A run may hold every combination of the counts of nested repetitions. Limiting the product of
/// their bounds, all but the largest, keeps it from being exponential in the depth of nesting.
pub(super) const MOST_COMBINATIONS: u64 = 65_536;
/// In characters. An example of each token must fit in memory.
pub(super) const LONGEST_SHORTEST_MATCH: u64 = 1 << 24;

/// A limit that an expression goes beyond.
pub(super) enum Excess {
    Moves,
    Combinations,
    Length,
}

pub(super) fn automaton(expression: Hir) -> Result<CounterAutomaton, Excess> {
    if example::shortest_length(&expression).is_some_and(|length| length > LONGEST_SHORTEST_MATCH) {
        return Err(Excess::Length);
    }
    let mut builder = Builder { states: vec![State::default()], ..Builder::default() };
    let whole = builder.fragment(&expression)?;
    builder.link(&[START], &whole.first, false)?;
    let Builder { mut states, counters, .. } = builder;
    for state in whole.last.into_iter().chain(whole.matches_empty.then_some(START)) {
        states[state].is_final = true;
    }
    for state in &mut states {
        state.moves.sort_unstable();
        state.moves.dedup();
    }
    let first = Characters::union(whole.first.iter().map(|&state| &states[state].entered_on));
    Ok(CounterAutomaton { states, counters, first, expression })
}

#[derive(Default)]
struct Builder {
    states: Vec<State>,
    /// The counted repetitions around the part being built.
    enclosing: SmallVec<[Bounds; 2]>,
    counters: usize,
    moves: usize,
}

/// The states at which a match of part of the expression can begin and end.
#[derive(Default)]
struct Fragment {
    first: Vec<usize>,
    last: Vec<usize>,
    matches_empty: bool,
}

impl Builder {
    /// The recursion is as deep as the expression, which regex-syntax limits.
    fn fragment(&mut self, expression: &Hir) -> Result<Fragment, Excess> {
        let empty = Fragment { matches_empty: true, ..Fragment::default() };
        match expression.kind() {
            HirKind::Empty => Ok(empty),
            HirKind::Look(_) => unreachable!("the notation refuses assertions"),
            HirKind::Class(class) => Ok(self.state(Characters::of_class(class))),
            HirKind::Capture(group) => self.fragment(&group.sub),
            HirKind::Repetition(repetition) => self.repetition(repetition),
            HirKind::Literal(text) => String::from_utf8_lossy(&text.0).chars().try_fold(empty, |left, c| {
                let right = self.state(Characters::one(c));
                self.sequence(left, right)
            }),
            HirKind::Concat(parts) => parts.iter().try_fold(empty, |left, part| {
                let right = self.fragment(part)?;
                self.sequence(left, right)
            }),
            HirKind::Alternation(choices) => {
                choices.iter().try_fold(Fragment::default(), |mut all, choice| {
                    let choice = self.fragment(choice)?;
                    all.first.extend(choice.first);
                    all.last.extend(choice.last);
                    all.matches_empty |= choice.matches_empty;
                    Ok(all)
                })
            }
        }
    }

    fn state(&mut self, entered_on: Characters) -> Fragment {
        let state = self.states.len();
        self.states.push(State { entered_on, counters: self.enclosing.clone(), ..State::default() });
        Fragment { first: vec![state], last: vec![state], matches_empty: false }
    }

    fn sequence(&mut self, mut left: Fragment, mut right: Fragment) -> Result<Fragment, Excess> {
        self.link(&left.last, &right.first, false)?;
        if left.matches_empty {
            left.first.extend(right.first);
        }
        if right.matches_empty {
            right.last.extend(left.last);
        }
        let matches_empty = left.matches_empty && right.matches_empty;
        Ok(Fragment { first: left.first, last: right.last, matches_empty })
    }

    fn repetition(&mut self, repetition: &Repetition) -> Result<Fragment, Excess> {
        // Only rounds that read something are counted: empty ones can make up any shortfall.
        let least = if example::shortest_length(&repetition.sub) == Some(0) { 0 } else { repetition.min };
        let bounds = Bounds { least, most: repetition.max };
        let is_counted = bounds.values() > 1;
        if is_counted {
            self.open_counter(bounds)?;
        }
        let body = self.fragment(&repetition.sub)?;
        if bounds.most != Some(1) {
            self.link(&body.last, &body.first, is_counted)?;
        }
        if is_counted {
            self.enclosing.pop();
        }
        Ok(Fragment { matches_empty: least == 0, ..body })
    }

    fn open_counter(&mut self, bounds: Bounds) -> Result<(), Excess> {
        self.counters += 1;
        self.enclosing.push(bounds);
        let values = self.enclosing.iter().map(|bounds| u64::from(bounds.values()));
        let combinations = values.clone().fold(1, u64::saturating_mul) / values.max().unwrap_or(1);
        if combinations > MOST_COMBINATIONS { Err(Excess::Combinations) } else { Ok(()) }
    }

    fn link(&mut self, sources: &[usize], targets: &[usize], counts: bool) -> Result<(), Excess> {
        self.moves += sources.len() * targets.len();
        if self.moves > MOST_MOVES {
            return Err(Excess::Moves);
        }
        let kept = self.enclosing.len();
        for &source in sources {
            self.states[source].moves.extend(targets.iter().map(|&to| Move { to, kept, counts }));
        }
        Ok(())
    }
}

impl Bounds {
    /// How many counts must be told apart. With no upper bound, counting stops at the lower one.
    fn values(self) -> u32 {
        self.most.unwrap_or(self.least)
    }
}

impl fmt::Display for Excess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Moves => write!(f, "the expression is too large: it needs over {MOST_MOVES} transitions"),
            Self::Combinations => write!(
                f,
                "too many nested repetitions: their bounds, less the largest, multiply to over \
                 {MOST_COMBINATIONS}"
            ),
            Self::Length => write!(f, "the shortest match is over {LONGEST_SHORTEST_MATCH} characters long"),
        }
    }
}
