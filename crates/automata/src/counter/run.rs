//! Runs a counter automaton, following all its choices side by side.

use smallvec::SmallVec;

use super::{Bounds, Move, START, State};

pub(super) fn longest_match(states: &[State], text: &str) -> Option<usize> {
    let mut longest = states[START].is_final.then_some(0);
    let (mut threads, mut next) = (&mut Threads::new(), &mut Threads::new());
    threads.push(Thread { state: START, rounds: SmallVec::new() });
    for (offset, character) in text.char_indices() {
        advance(states, threads, character, next);
        if next.is_empty() {
            break;
        }
        if next.iter().any(|thread| states[thread.state].is_final && thread.may_leave(0, states)) {
            longest = Some(offset + character.len_utf8());
        }
        std::mem::swap(&mut threads, &mut next);
    }
    longest
}

/// One way of having read the text so far.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Thread {
    state: usize,
    /// The round, from 1, that each of the state's counters is in.
    rounds: SmallVec<[u32; 4]>,
}

type Threads = SmallVec<[Thread; 4]>;

fn advance(states: &[State], threads: &Threads, character: char, next: &mut Threads) {
    next.clear();
    for thread in threads {
        for step in &states[thread.state].moves {
            if states[step.to].entered_on.contains(character)
                && let Some(moved) = thread.take(*step, states)
            {
                next.push(moved);
            }
        }
    }
    if next.len() > 1 {
        drop_covered(states, next);
    }
}

/// Drops threads that can match nothing that another cannot. Sorting puts equal threads together,
/// so those all go; for the rest, looking a short way back finds nearly all in linear time.
fn drop_covered(states: &[State], threads: &mut Threads) {
    const LOOK_BACK: usize = 4;
    threads.sort_unstable();
    let mut kept = 0;
    for candidate in 0..threads.len() {
        let mut recent = threads[..kept].iter().rev().take(LOOK_BACK);
        if !recent.any(|earlier| earlier.covers(&threads[candidate], states)) {
            threads.swap(kept, candidate);
            kept += 1;
        }
    }
    threads.truncate(kept);
}

impl Thread {
    /// The thread after a move, if the counters allow it.
    fn take(&self, step: Move, states: &[State]) -> Option<Self> {
        if !self.may_leave(step.kept, states) {
            return None;
        }
        let counters = &states[step.to].counters;
        let mut rounds = SmallVec::from_slice(&self.rounds[..step.kept]);
        if step.counts {
            rounds[step.kept - 1] = counters[step.kept - 1].round_after(rounds[step.kept - 1])?;
        }
        rounds.resize(counters.len(), 1);
        Some(Self { state: step.to, rounds })
    }

    /// Whether all but the outermost `kept` repetitions have had enough rounds.
    fn may_leave(&self, kept: usize, states: &[State]) -> bool {
        let counts = self.rounds.iter().zip(&states[self.state].counters);
        counts.skip(kept).all(|(&round, bounds)| round >= bounds.least)
    }

    /// Once a repetition has had enough rounds, fewer is better: more are left.
    fn covers(&self, other: &Self, states: &[State]) -> bool {
        let mut counts = self.rounds.iter().zip(&other.rounds).zip(&states[self.state].counters);
        self.state == other.state
            && counts.all(|((&own, &others), bounds)| own == others || (bounds.least..others).contains(&own))
    }
}

impl Bounds {
    fn round_after(self, round: u32) -> Option<u32> {
        match self.most {
            Some(most) => (round < most).then(|| round + 1),
            None => Some(round.saturating_add(1).min(self.least)),
        }
    }
}
