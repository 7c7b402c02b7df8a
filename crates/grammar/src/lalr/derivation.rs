//! Whole sentences, each as the steps that a parser takes to read it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use extla_source::deep;
use rustc_hash::FxHashSet;

use super::automaton::{Action, Automaton, Item, StateId};
use super::bnf::{Bnf, NonterminalId, ProductionId, Word};
use crate::model::{Grammar, TerminalId, TerminalKind};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    Shift(TerminalId),
    Reduce(ProductionId, Interest),
    /// A nonterminal that has no sentence short enough to put in its place.
    Opaque(NonterminalId),
    /// The place where the parser has to choose.
    Choice,
}

/// How much a phrase says about a conflict.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Interest {
    Filler,
    Related,
    Contested,
}

/// Fills in the parts of a sentence that a conflict leaves free, as briefly as it can.
pub(super) struct Sentences<'a> {
    bnf: &'a Bnf,
    automaton: &'a Automaton,
    /// For each state, the cost of the cheapest way to it and the state before it on that way.
    approaches: Vec<Option<(u32, StateId)>>,
}

impl<'a> Sentences<'a> {
    pub fn new(bnf: &'a Bnf, automaton: &'a Automaton) -> Self {
        let mut approaches = vec![None; automaton.states.len()];
        let mut queue = BinaryHeap::from([Reverse((0, StateId::START, StateId::START))]);
        while let Some(Reverse((cost, state, previous))) = queue.pop() {
            if approaches[state.index()].is_none() {
                approaches[state.index()] = Some((cost, previous));
                queue.extend(
                    automaton
                        .state(state)
                        .transitions
                        .iter()
                        .map(|&(word, to)| Reverse((cost + bnf.cost(word), to, state))),
                );
            }
        }
        Self { bnf, automaton, approaches }
    }

    pub fn distance(&self, state: StateId) -> u32 {
        self.approaches[state.index()].map_or(0, |(cost, _)| cost)
    }

    /// The cheapest stack under a state.
    pub fn stack_below(&self, state: StateId) -> Vec<StateId> {
        let previous = |state: &StateId| {
            self.approaches[state.index()].filter(|_| *state != StateId::START).map(|(_, previous)| previous)
        };
        let mut stack: Vec<_> = std::iter::successors(previous(&state), previous).collect();
        stack.reverse();
        stack
    }

    /// The word that leads into a state, unless it is the start.
    pub fn entry(&self, state: StateId) -> Option<Word> {
        let item = self.automaton.state(state).kernel[0];
        Some(self.bnf.production(item.production).body[item.dot.checked_sub(1)?])
    }

    /// Adds the shortest derivation of a word.
    pub fn spell(&self, word: Word, steps: &mut Vec<Step>) {
        match word {
            Word::Terminal(token) => steps.push(Step::Shift(token)),
            Word::Nonterminal(id) => match self.bnf.shortest(id) {
                Some(production) => {
                    self.bnf
                        .production(production)
                        .body
                        .iter()
                        .for_each(|&inner| deep(|| self.spell(inner, steps)));
                    steps.push(Step::Reduce(production, Interest::Filler));
                }
                None => steps.push(Step::Opaque(id)),
            },
        }
    }

    /// Adds the cheapest way from a whole stack to the end of the input.
    pub fn finish(&self, stack: &[StateId], first_interest: Interest, steps: &mut Vec<Step>) {
        // Each entry is an item to finish, and the entry that was finished before it.
        let mut finished: Vec<(Item, Option<usize>)> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut queue = BinaryHeap::from([Reverse((0, stack.len() - 1, stack.last().copied(), None))]);
        let mut last = None;
        while let Some(Reverse((cost, height, top, entry))) = queue.pop() {
            let Some(top) = top else {
                last = entry;
                break;
            };
            for &item in self.automaton.state(top).kernel.iter().filter(|_| !seen.contains(&(height, top))) {
                let production = self.bnf.production(item.production);
                let rest: u32 = production.body[item.dot..].iter().map(|&word| self.bnf.cost(word)).sum();
                let below = height - item.dot;
                finished.push((item, entry));
                let next = self.automaton.goto(stack[below], Word::Nonterminal(production.head));
                queue.push(Reverse((cost + rest + 1, below + 1, next, Some(finished.len() - 1))));
            }
            seen.insert((height, top));
        }
        let items: Vec<_> =
            std::iter::successors(last, |&entry| finished[entry].1).map(|entry| finished[entry].0).collect();
        for (index, item) in items.into_iter().rev().enumerate() {
            self.bnf.production(item.production).body[item.dot..]
                .iter()
                .for_each(|&word| self.spell(word, steps));
            let interest = if index == 0 { first_interest } else { Interest::Filler };
            steps.extend(
                (item.production != ProductionId::ACCEPT).then_some(Step::Reduce(item.production, interest)),
            );
        }
    }

    /// Whether the steps read a sentence of the grammar as written, and keep to its precedence.
    pub fn is_sound(&self, steps: &[Step]) -> bool {
        let mut stack = vec![StateId::START];
        for (index, &step) in steps.iter().enumerate() {
            let (action, word, popped) = match step {
                Step::Choice => continue,
                Step::Shift(token) => (Action::Shift, Word::Terminal(token), 0),
                Step::Reduce(id, _) if self.bnf.production(id).is_exact => {
                    let production = self.bnf.production(id);
                    (Action::Reduce(id), Word::Nonterminal(production.head), production.body.len())
                }
                Step::Reduce(..) | Step::Opaque(_) => return false,
            };
            let next = steps[index..]
                .iter()
                .find_map(|step| if let Step::Shift(token) = step { Some(*token) } else { None });
            if !next.is_some_and(|next| {
                self.automaton.actions(stack[stack.len() - 1], next).any(|allowed| allowed == action)
            }) {
                return false;
            }
            stack.truncate(stack.len() - popped);
            let Some(state) = self.automaton.goto(stack[stack.len() - 1], word) else { return false };
            stack.push(state);
        }
        steps.last() == Some(&Step::Shift(TerminalId::END))
    }

    /// The sentence alone, and with `•` at the choice and `name[ … ]` round the phrases of interest.
    pub fn texts(&self, grammar: &Grammar, steps: &[Step]) -> (String, String) {
        let (mut plain, mut shown) = (Vec::new(), Vec::<String>::new());
        // For each word on the stack, where its text starts and whether it is in brackets already.
        let mut stack: Vec<(usize, bool)> = Vec::new();
        let mut marker = "";
        for &step in steps {
            let text = match step {
                Step::Choice => {
                    marker = "• ";
                    continue;
                }
                Step::Shift(TerminalId::END) => break,
                Step::Shift(token) => sample(grammar, token),
                Step::Opaque(id) => format!("<{}>", self.bnf.nonterminal(id).name),
                Step::Reduce(id, interest) => {
                    let production = self.bnf.production(id);
                    let parts = stack.split_off(stack.len() - production.body.len());
                    let (start, is_wrapped) =
                        (parts.first().map_or(shown.len(), |part| part.0), matches!(parts[..], [(_, true)]));
                    let is_shown = interest == Interest::Contested
                        || (interest == Interest::Related && !is_wrapped && start < shown.len());
                    if is_shown {
                        let head = self.bnf.nonterminal(production.head);
                        let (open, close) = if head.is_piece {
                            ("{".to_owned(), "}")
                        } else {
                            (format!("{}[", head.name), "]")
                        };
                        shown.insert(start, open);
                        shown.push(close.to_owned());
                    }
                    stack.push((start, is_shown || is_wrapped));
                    continue;
                }
            };
            stack.push((shown.len(), false));
            shown.push(format!("{}{text}", std::mem::take(&mut marker)));
            plain.push(text);
        }
        shown.extend((!marker.is_empty()).then(|| "•".to_owned()));
        (plain.join(" "), shown.join(" "))
    }
}

/// A token as it could be typed.
fn sample(grammar: &Grammar, token: TerminalId) -> String {
    let terminal = grammar.terminal(token);
    let text = match &terminal.kind {
        TerminalKind::Literal(text) => Some(text.clone()),
        TerminalKind::Characters(set) => set.sample().map(String::from),
        TerminalKind::Class(name) => {
            let sign = terminal.alias.clone().filter(|alias| !alias.contains(char::is_alphabetic));
            sign.or_else(|| crate::parse::sample_of_class(name).map(str::to_owned))
        }
        _ => None,
    };
    text.filter(|text| !text.contains(|c: char| c.is_whitespace() || c.is_control()))
        .unwrap_or_else(|| grammar.terminal_text(token))
}
