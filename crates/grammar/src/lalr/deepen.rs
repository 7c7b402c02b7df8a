//! Looks further ahead for one crowded cell.
//!
//! For each action the LR(0) automaton is run on, over every stack that the cell's state can top,
//! to find the tokens that can come next. Where two actions share a token, both go on over it.
//! The stacks are one graph, as in a GLR parser, so empty rules and cycles cannot make it loop.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Cell;
use super::automaton::{Action, Automaton, StateId};
use super::bnf::{Bnf, ProductionId, Word};
use crate::model::TerminalId;
use crate::sets::members;

pub(super) struct Deepened {
    /// The conflicts that are left.
    pub clashes: Vec<Clash>,
    /// How the tokens after the first choose an action, if they always do.
    pub decision: Option<Decision>,
}

pub(super) enum Decision {
    Take(Action),
    Peek(Vec<(TerminalId, Decision)>),
}

/// Two actions that the same tokens can follow.
pub(super) struct Clash {
    pub actions: [Action; 2],
    pub tokens: Vec<TerminalId>,
    /// The budget ran out here, so more tokens might still tell them apart.
    pub is_unfinished: bool,
}

/// The conflicts among some actions, as Passos counts them: each reduction against the shift, and
/// one for all the reductions against each other.
pub(super) fn rivalries(actions: &[Action]) -> Vec<[Action; 2]> {
    let reductions = actions.strip_prefix(&[Action::Shift]).unwrap_or(actions);
    let against_shift = reductions
        .iter()
        .filter(|_| reductions.len() < actions.len())
        .map(|&reduction| [reduction, Action::Shift]);
    against_shift.chain(reductions.first_chunk().copied()).collect()
}

/// A node of the graph of stacks. The first are the automaton's states, each standing for every
/// stack that ends in it.
type NodeId = usize;

struct Node {
    state: StateId,
    below: Vec<NodeId>,
}

/// The tops of the stacks between two tokens.
#[derive(Default)]
struct Level {
    tops: BTreeMap<StateId, NodeId>,
    links: FxHashSet<(NodeId, NodeId)>,
    /// Links along which no reduction has been tried yet. A new top has one with nothing below.
    pending: Vec<(NodeId, Option<NodeId>)>,
    /// Links between two of its tops, which an empty phrase makes.
    inner_links: Vec<(NodeId, NodeId)>,
    /// Nodes from this one on are its own.
    first: NodeId,
}

pub(super) struct Deepener<'a> {
    bnf: &'a Bnf,
    automaton: &'a Automaton,
    nodes: Vec<Node>,
    pub budget: u64,
    depth: usize,
    tokens: Vec<TerminalId>,
    clashes: Vec<Clash>,
    most_clashes: usize,
}

impl<'a> Deepener<'a> {
    pub fn new(bnf: &'a Bnf, automaton: &'a Automaton, budget: u64) -> Self {
        let node = |state| Node {
            state,
            below: automaton.state(state).predecessors.iter().map(|below| below.index()).collect(),
        };
        let nodes = automaton.state_ids().map(node).collect();
        Self {
            bnf,
            automaton,
            nodes,
            budget,
            depth: 0,
            tokens: Vec::new(),
            clashes: Vec::new(),
            most_clashes: 0,
        }
    }

    /// Tries to tell the cell's actions apart by up to `depth` tokens.
    pub fn deepen(&mut self, cell: &Cell, depth: usize) -> Deepened {
        (self.depth, self.most_clashes) = (depth, rivalries(&cell.actions).len());
        self.nodes.truncate(self.automaton.states.len());
        let mut contenders = Vec::new();
        for &action in &cell.actions {
            let mut level = self.new_level();
            match action {
                _ if depth == 1 => {}
                Action::Shift => level.tops.extend([(cell.state, cell.state.index())]),
                Action::Reduce(production) => {
                    let bottoms =
                        self.pop(vec![cell.state.index()], self.bnf.production(production).body.len());
                    self.push_head(&mut level, production, bottoms);
                    self.close(&mut level, Some(cell.token));
                }
            }
            contenders.push((action, level));
        }
        let decision = self.decide(&contenders.iter().collect::<Vec<_>>(), cell.token);
        Deepened { clashes: std::mem::take(&mut self.clashes), decision }
    }

    /// Goes on over a token that all the contenders allow.
    fn decide(&mut self, contenders: &[&(Action, Level)], token: TerminalId) -> Option<Decision> {
        if let [(action, _)] = contenders {
            return Some(Decision::Take(*action));
        }
        let mark = self.nodes.len();
        self.tokens.push(token);
        let is_last = self.tokens.len() == self.depth || token == TerminalId::END;
        let advanced: Vec<_> = contenders
            .iter()
            .filter(|_| !is_last)
            .map(|(action, level)| (*action, self.shift(level, token)))
            .collect();
        let decision = if is_last || self.budget == 0 {
            self.record(contenders, !is_last);
            None
        } else {
            self.branch(&advanced)
        };
        self.tokens.pop();
        self.nodes.truncate(mark);
        decision
    }

    fn branch(&mut self, contenders: &[(Action, Level)]) -> Option<Decision> {
        let mut by_token = BTreeMap::<_, Vec<_>>::new();
        for contender in contenders {
            let mut next = crate::sets::TerminalSet::new();
            contender.1.tops.keys().for_each(|&top| next.union_with(&self.automaton.state(top).shifts));
            members(&next).for_each(|token| by_token.entry(token).or_default().push(contender));
        }
        let mut row = Some(Vec::new());
        for (token, allowed) in by_token {
            if self.news(&allowed).is_empty() && allowed.len() > 1 {
                continue;
            }
            let decision = self.decide(&allowed, token);
            row = row.zip(decision).map(|(mut row, decision)| {
                row.push((token, decision));
                row
            });
            if self.clashes.len() == self.most_clashes {
                return None;
            }
        }
        row.filter(|_| self.clashes.is_empty()).map(Decision::Peek)
    }

    /// The conflicts among the contenders that are not yet known to be left.
    fn news(&self, contenders: &[&(Action, Level)]) -> Vec<[Action; 2]> {
        let is_same = |one: [Action; 2], other: [Action; 2]| {
            one == other || (one[1] != Action::Shift && other[1] != Action::Shift)
        };
        let mut found = rivalries(&contenders.iter().map(|(action, _)| *action).collect::<Vec<_>>());
        found.retain(|&actions| !self.clashes.iter().any(|known| is_same(known.actions, actions)));
        found
    }

    fn record(&mut self, contenders: &[&(Action, Level)], is_unfinished: bool) {
        for actions in self.news(contenders) {
            self.clashes.push(Clash { actions, tokens: self.tokens.clone(), is_unfinished });
        }
    }

    fn new_level(&self) -> Level {
        Level { first: self.nodes.len(), ..Level::default() }
    }

    fn shift(&mut self, level: &Level, token: TerminalId) -> Level {
        let mut next = self.new_level();
        for (&state, &top) in level
            .tops
            .iter()
            .filter(|(state, _)| self.automaton.state(**state).shifts.contains(token.index()))
        {
            self.push(&mut next, top, self.automaton.goto(state, Word::Terminal(token)));
        }
        self.close(&mut next, None);
        next
    }

    /// Makes every reduction, or only those that `token` allows.
    fn close(&mut self, level: &mut Level, token: Option<TerminalId>) {
        while let Some((top, below)) = level.pending.pop().filter(|_| self.budget > 0) {
            for reduction in &self.automaton.state(self.nodes[top].state).reductions {
                let bottoms = match (self.bnf.production(reduction.production).body.len(), below) {
                    _ if token.is_some_and(|token| !reduction.lookahead.contains(token.index())) => continue,
                    (0, None) => vec![top],
                    (length @ 1.., Some(below)) => self.pop(vec![below], length - 1),
                    _ => continue,
                };
                self.push_head(level, reduction.production, bottoms);
            }
        }
    }

    fn pop(&mut self, mut nodes: Vec<NodeId>, count: usize) -> Vec<NodeId> {
        for _ in 0..count {
            nodes = nodes.iter().flat_map(|&node| &self.nodes[node].below).copied().collect();
            self.budget = self.budget.saturating_sub(nodes.len() as u64);
            nodes.sort_unstable();
            nodes.dedup();
        }
        nodes
    }

    fn push_head(&mut self, level: &mut Level, production: ProductionId, bottoms: Vec<NodeId>) {
        let head = Word::Nonterminal(self.bnf.production(production).head);
        for bottom in bottoms {
            self.push(level, bottom, self.automaton.goto(self.nodes[bottom].state, head));
        }
    }

    fn push(&mut self, level: &mut Level, below: NodeId, state: Option<StateId>) {
        let Some(state) = state else { return };
        self.budget = self.budget.saturating_sub(1);
        let top = *level.tops.entry(state).or_insert_with(|| {
            self.nodes.push(Node { state, below: Vec::new() });
            level.pending.push((self.nodes.len() - 1, None));
            self.nodes.len() - 1
        });
        if !level.links.insert((top, below)) {
            return;
        }
        // A reduction that has already passed through this top may now have a new way down.
        if level.inner_links.iter().any(|&(_, lower)| lower == top) {
            level.pending.extend(level.inner_links.iter().map(|&(upper, lower)| (upper, Some(lower))));
        }
        level.inner_links.extend((below >= level.first).then_some((top, below)));
        self.nodes[top].below.push(below);
        level.pending.push((top, Some(below)));
    }
}
