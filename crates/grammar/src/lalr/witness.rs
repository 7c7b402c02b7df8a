//! Searches for a sentence that shows a conflict, and if it can, for one with two trees.
//!
//! Two parsers start in the conflict's state and take one of its actions each. From then on they
//! read the same words, and the stack under them is chosen only when one pops that far. If their
//! stacks become equal, the sentence has two trees. The idea is Chinawat Isradisaikul and Andrew
//! Myers's (2015).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::automaton::{Action, Automaton, StateId};
use super::bnf::{Bnf, NonterminalId, ProductionId, TOKEN_COST, Word};
use super::derivation::{Interest, Sentences, Step};
use crate::model::TerminalId;
use crate::sets::TerminalSet;

/// Writing out two trees that turn out to break a precedence costs about as much as so many pairs.
const UNSOUND_COST: usize = 50;

pub(super) enum Witness {
    /// Two readings of one sentence.
    TwoTrees([Vec<Step>; 2]),
    /// Two sentences that are the same up to and including the token.
    SamePrefix([Vec<Step>; 2]),
    /// No stack allows both actions: the conflict comes from merging states.
    NoSharedStack,
    OutOfBudget,
}

pub(super) struct Searcher<'a> {
    bnf: &'a Bnf,
    automaton: &'a Automaton,
    pub sentences: Sentences<'a>,
    /// The first token of each nonterminal's shortest sentence.
    openers: Vec<Option<TerminalId>>,
}

/// Where the two parsers are. Between two words the first makes its reductions, then the second.
#[derive(Clone, Hash)]
struct Pair {
    stacks: [SmallVec<[StateId; 8]>; 2],
    turn: usize,
    /// The action of the conflict, until it has been taken.
    owed: [Option<Action>; 2],
    /// The tokens that all the reductions since the last word allow.
    ahead: TerminalSet,
    has_read_token: bool,
}

#[derive(Clone, Copy)]
enum Move {
    /// Chooses the state under both stacks.
    Underpin(StateId),
    Reduce(usize, ProductionId, Interest),
    Read(Word),
    Pass,
}

/// The entry and the move that led to a pair.
type Origin = Option<(usize, Move)>;

#[derive(Default)]
struct Frontier {
    queue: BinaryHeap<Reverse<(u32, usize)>>,
    /// Each pair with its cost.
    entries: Vec<(Pair, u32, Origin)>,
    seen: FxHashSet<u64>,
}

impl<'a> Searcher<'a> {
    pub fn new(bnf: &'a Bnf, automaton: &'a Automaton) -> Self {
        let sentences = Sentences::new(bnf, automaton);
        let opener = |id| {
            let mut steps = Vec::new();
            sentences.spell(Word::Nonterminal(NonterminalId::new(id)), &mut steps);
            steps.into_iter().find_map(|step| if let Step::Shift(token) = step { Some(token) } else { None })
        };
        let openers = (0..bnf.nonterminals.len()).map(opener).collect();
        Self { bnf, automaton, sentences, openers }
    }

    /// Looks at no more than `limit` pairs. Given one action twice, it finds a sentence for that.
    pub fn search(&self, state: StateId, token: TerminalId, actions: [Action; 2], limit: usize) -> Witness {
        let mut ahead = TerminalSet::with_capacity(self.bnf.terminals);
        ahead.insert(token.index());
        let start = Pair {
            stacks: [smallvec![state], smallvec![state]],
            turn: 0,
            owed: actions.map(Some),
            ahead,
            has_read_token: false,
        };
        let mut frontier = Frontier::default();
        self.offer(&mut frontier, start, 0, None);
        let (mut same_prefix, mut unsound) = (None, 0);
        while let Some(Reverse((_, index))) = frontier.queue.pop() {
            if frontier.entries.len() + unsound * UNSOUND_COST > limit {
                return same_prefix.map_or(Witness::OutOfBudget, Witness::SamePrefix);
            }
            let pair = &frontier.entries[index].0;
            if pair.has_read_token && same_prefix.is_none() {
                let interest =
                    |action| if action == Action::Shift { Interest::Contested } else { Interest::Filler };
                let readings = self.readings(&frontier, index, actions.map(interest));
                if actions[0] == actions[1] {
                    return Witness::SamePrefix(readings);
                }
                same_prefix = Some(readings);
            }
            if pair.has_read_token && pair.stacks[0] == pair.stacks[1] {
                let readings = self.readings(&frontier, index, [Interest::Filler; 2]);
                if readings.iter().all(|steps| self.sentences.is_sound(steps)) {
                    return Witness::TwoTrees(readings);
                }
                unsound += 1;
            }
            self.expand(&mut frontier, index);
        }
        same_prefix.map_or(Witness::NoSharedStack, Witness::SamePrefix)
    }

    fn offer(&self, frontier: &mut Frontier, pair: Pair, cost: u32, origin: Origin) {
        if frontier.seen.insert(FxBuildHasher.hash_one(&pair)) {
            let [one, other] = &pair.stacks;
            let shared = one.iter().zip(other).take_while(|(one, other)| one == other).count();
            let apart = (one.len() + other.len() - 2 * shared) as u32;
            frontier.queue.push(Reverse((
                cost + apart * TOKEN_COST / 2 + self.sentences.distance(one[0]) / 2,
                frontier.entries.len(),
            )));
            frontier.entries.push((pair, cost, origin));
        }
    }

    fn expand(&self, frontier: &mut Frontier, index: usize) {
        let (pair, cost, _) = frontier.entries[index].clone();
        let mut offer = |next: Pair, extra: u32, step: Move| {
            self.offer(frontier, next, cost + extra, Some((index, step)))
        };
        let (side, stack) = (pair.turn, &pair.stacks[pair.turn]);
        let top = self.automaton.state(stack[stack.len() - 1]);

        let mut is_too_short = false;
        for reduction in &top.reductions {
            let is_allowed = pair.owed[side].is_none_or(|owed| owed == Action::Reduce(reduction.production));
            if !is_allowed || reduction.lookahead.is_disjoint(&pair.ahead) {
                continue;
            }
            let production = self.bnf.production(reduction.production);
            let Some(kept) = stack.len().checked_sub(production.body.len()).filter(|&kept| kept > 0) else {
                is_too_short = true;
                continue;
            };
            let mut next = pair.clone();
            next.stacks[side].truncate(kept);
            next.stacks[side]
                .extend(self.automaton.goto(stack[kept - 1], Word::Nonterminal(production.head)));
            next.ahead.intersect_with(&reduction.lookahead);
            let interest =
                if next.owed[side].take().is_some() { Interest::Contested } else { Interest::Related };
            offer(next, 1, Move::Reduce(side, reduction.production, interest));
        }
        for &below in self.automaton.state(stack[0]).predecessors.iter().filter(|_| is_too_short) {
            let mut next = pair.clone();
            next.stacks.iter_mut().for_each(|stack| stack.insert(0, below));
            offer(
                next,
                self.sentences.entry(stack[0]).map_or(0, |word| self.bnf.cost(word)) / 2 + 1,
                Move::Underpin(below),
            );
        }

        let ahead = &pair.ahead & &top.shifts;
        if matches!(pair.owed[side], Some(Action::Reduce(_))) || ahead.is_clear() {
            return;
        }
        if side == 0 {
            return offer(Pair { turn: 1, ahead, ..pair.clone() }, 0, Move::Pass);
        }
        for &(word, to) in &top.transitions {
            let opener = match word {
                Word::Terminal(token) => Some(token),
                Word::Nonterminal(id) => self.openers[id.index()].filter(|_| pair.has_read_token),
            };
            let other = self.automaton.goto(pair.stacks[0][pair.stacks[0].len() - 1], word);
            let Some(other) = other.filter(|_| opener.is_some_and(|token| ahead.contains(token.index())))
            else {
                continue;
            };
            let mut next = Pair { turn: 0, owed: [None; 2], has_read_token: true, ..pair.clone() };
            next.ahead.insert_range(..);
            next.stacks[0].push(other);
            next.stacks[1].push(to);
            // A word that only opens new phrases seldom brings the two together.
            let goes_on = [other, to]
                .iter()
                .any(|&state| self.automaton.state(state).kernel.iter().any(|item| item.dot > 1));
            offer(next, self.bnf.cost(word) / 2 + if goes_on { 0 } else { TOKEN_COST }, Move::Read(word));
        }
    }

    /// The two whole sentences that an entry leads to.
    fn readings(&self, frontier: &Frontier, index: usize, interests: [Interest; 2]) -> [Vec<Step>; 2] {
        let origins =
            std::iter::successors(frontier.entries[index].2, |&(previous, _)| frontier.entries[previous].2);
        let latest_first: Vec<_> = origins.map(|(_, step)| step).collect();
        let stacks = &frontier.entries[index].0.stacks;
        let base = self.sentences.stack_below(stacks[0][0]);
        let chosen = latest_first
            .iter()
            .filter_map(|step| if let Move::Underpin(state) = step { Some(*state) } else { None });
        let mut prefix = Vec::new();
        for state in base.iter().copied().chain(chosen).chain([frontier.entries[0].0.stacks[0][0]]) {
            self.sentences.entry(state).into_iter().for_each(|word| self.sentences.spell(word, &mut prefix));
        }
        prefix.push(Step::Choice);
        [0, 1].map(|side| {
            let mut steps = prefix.clone();
            for &step in latest_first.iter().rev() {
                match step {
                    Move::Read(word) => self.sentences.spell(word, &mut steps),
                    Move::Reduce(by, production, interest) if by == side => {
                        steps.push(Step::Reduce(production, interest))
                    }
                    _ => {}
                }
            }
            self.sentences.finish(&[&base[..], &stacks[side]].concat(), interests[side], &mut steps);
            steps
        })
    }
}
