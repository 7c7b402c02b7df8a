//! The LR(0) automaton, with room for the lookahead of each action.

use std::collections::BTreeMap;

use extla_source::Diagnostic;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::bnf::{Bnf, ProductionId, Word};
use crate::codes;
use crate::model::TerminalId;
use crate::sets::TerminalSet;

index_type!(pub(super) StateId);

/// The automaton can be exponentially larger than its grammar. SQL's has some thousands of states.
const MOST_STATES: usize = 100_000;

pub(super) struct Automaton {
    pub states: Vec<State>,
}

pub(super) struct State {
    pub kernel: Vec<Item>,
    /// Sorted by word.
    pub transitions: Vec<(Word, StateId)>,
    pub predecessors: Vec<StateId>,
    /// The terminals that it may shift. Precedence takes some away.
    pub shifts: TerminalSet,
    pub reductions: Vec<Reduction>,
}

pub(super) struct Reduction {
    pub production: ProductionId,
    pub lookahead: TerminalSet,
}

/// A production of which the words before `dot` have been read.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Item {
    pub production: ProductionId,
    pub dot: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Action {
    Shift,
    Reduce(ProductionId),
}

impl StateId {
    pub const START: Self = Self(0);
}

impl Automaton {
    pub fn new(bnf: &Bnf) -> Result<Self, Diagnostic> {
        let mut kernels = vec![vec![Item { production: ProductionId::ACCEPT, dot: 0 }]];
        let mut numbers = FxHashMap::default();
        let mut states = Vec::new();
        while let Some(kernel) = kernels.get(states.len()).cloned() {
            let (successors, finished) = advance(bnf, &kernel);
            let mut number = |next: Vec<Item>| {
                *numbers.entry(next).or_insert_with_key(|next| {
                    kernels.push(next.clone());
                    StateId::new(kernels.len() - 1)
                })
            };
            let transitions: Vec<_> =
                successors.into_iter().map(|(word, next)| (word, number(next))).collect();
            let none = TerminalSet::with_capacity(bnf.terminals);
            let mut shifts = none.clone();
            shifts.extend(
                transitions.iter().filter_map(|(word, _)| {
                    if let Word::Terminal(id) = word { Some(id.index()) } else { None }
                }),
            );
            let reductions = finished
                .into_iter()
                .map(|production| Reduction { production, lookahead: none.clone() })
                .collect();
            states.push(State { kernel, transitions, predecessors: Vec::new(), shifts, reductions });
            if kernels.len() > MOST_STATES {
                let message = format!("the grammar's LR(0) automaton has more than {MOST_STATES} states");
                return Err(Diagnostic::error(codes::GRAMMAR_TOO_LARGE, message));
            }
        }
        for from in 0..states.len() {
            for (_, to) in states[from].transitions.clone() {
                states[to.index()].predecessors.push(StateId::new(from));
            }
        }
        Ok(Self { states })
    }

    pub fn state(&self, id: StateId) -> &State {
        &self.states[id.index()]
    }

    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    pub fn goto(&self, from: StateId, word: Word) -> Option<StateId> {
        let transitions = &self.state(from).transitions;
        transitions.binary_search_by_key(&word, |&(on, _)| on).ok().map(|index| transitions[index].1)
    }

    /// What one token of lookahead allows, in the order that yacc prefers.
    pub fn actions(&self, state: StateId, token: TerminalId) -> impl Iterator<Item = Action> {
        let state = self.state(state);
        let reductions =
            state.reductions.iter().filter(move |reduction| reduction.lookahead.contains(token.index()));
        let shift = state.shifts.contains(token.index()).then_some(Action::Shift);
        shift.into_iter().chain(reductions.map(|reduction| Action::Reduce(reduction.production)))
    }

    /// The items that shifting a token moves on, as they are afterwards.
    pub fn shifted_items(&self, state: StateId, token: TerminalId) -> &[Item] {
        self.goto(state, Word::Terminal(token)).map_or(&[], |next| &self.state(next).kernel)
    }
}

/// Closes a kernel, and gives the kernel after each word and the productions that are finished.
fn advance(bnf: &Bnf, kernel: &[Item]) -> (BTreeMap<Word, Vec<Item>>, Vec<ProductionId>) {
    let (mut successors, mut finished) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    let mut expanded = FixedBitSet::with_capacity(bnf.nonterminals.len());
    let mut pending = kernel.to_vec();
    while let Some(item) = pending.pop() {
        let Some(&word) = bnf.production(item.production).body.get(item.dot) else {
            finished.extend(Some(item.production).filter(|&production| production != ProductionId::ACCEPT));
            continue;
        };
        successors.entry(word).or_default().push(Item { dot: item.dot + 1, ..item });
        if let Word::Nonterminal(id) = word
            && !expanded.put(id.index())
        {
            pending.extend(
                bnf.nonterminal(id).productions.iter().map(|&production| Item { production, dot: 0 }),
            );
        }
    }
    successors.values_mut().for_each(|kernel| kernel.sort_unstable());
    finished.sort_unstable();
    (successors, finished)
}
