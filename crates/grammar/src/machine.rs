//! Minimal sub-machines: Glushkov's automaton, made deterministic, with equivalent states merged.

use std::collections::BTreeMap;
use std::hash::Hash;

use extla_automata::{Element, Group, GroupKind, Machine, Pattern, StateId, Store, Transition};
use rustc_hash::FxHashMap;

use crate::model::Expr;

/// One finite automaton of a structured pushdown automaton. Its first state starts it.
pub(crate) struct SubMachine<S> {
    store: Store<S, ()>,
    finals: Vec<bool>,
    /// False if the deterministic automaton is too large, and this is the one it would come from.
    pub is_minimal: bool,
}

/// A state while the automaton is being built.
struct Row<S> {
    is_final: bool,
    moves: Vec<(S, usize)>,
}

impl<S: Copy + Ord + Hash> SubMachine<S> {
    /// `atom` gives the symbol for each piece that is not to be looked into.
    pub fn new(expr: &Expr, atom: &mut impl FnMut(&Expr) -> Option<S>) -> Self {
        Self::from_pattern(&pattern(expr, &mut |piece| Some(vec![Element::Atom(atom(piece)?)])))
    }

    pub fn from_pattern(pattern: &Pattern<S>) -> Self {
        let positions = positions(&Machine::new(pattern));
        let deterministic = determinise(&positions);
        let is_minimal = deterministic.is_some();
        let rows = deterministic.map_or(positions, |rows| minimise(&rows));

        let mut store = Store::default();
        let states: Vec<_> = rows.iter().map(|_| store.new_state()).collect();
        for (row, &from) in rows.iter().zip(&states) {
            for &(symbol, to) in &row.moves {
                store.insert(Transition { from, on: Some(symbol), to: states[to], label: () });
            }
        }
        Self { store, finals: rows.iter().map(|row| row.is_final).collect(), is_minimal }
    }

    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<S> {
        self.store.states()
    }

    pub fn is_final(&self, state: StateId) -> bool {
        self.finals[state.index()]
    }

    /// By target, then by symbol.
    pub fn moves(&self, state: StateId) -> Vec<(StateId, S)> {
        let mut moves: Vec<_> =
            self.store.leaving(state).filter_map(|step| Some((step.to, step.on?))).collect();
        moves.sort();
        moves
    }
}

/// The expression in the automata crate's terms. A piece that `leaf` answers for is not looked into.
pub(crate) fn pattern<S>(expr: &Expr, leaf: &mut impl FnMut(&Expr) -> Option<Pattern<S>>) -> Pattern<S> {
    if let Some(answer) = leaf(expr) {
        return answer;
    }
    let mut inner = |inner: &Expr| extla_source::deep(|| pattern(inner, leaf));
    match expr {
        Expr::Sequence(items) => items.iter().flat_map(inner).collect(),
        Expr::Choice(options) => group(GroupKind::Choice, options.iter().map(inner).collect(), Vec::new()),
        Expr::Optional(option) => group(GroupKind::Option, vec![inner(option)], Vec::new()),
        Expr::Repeat { item, separator } => group(GroupKind::List, vec![inner(item)], vec![inner(separator)]),
        Expr::Except { base, .. } => inner(base),
        Expr::Empty | Expr::Action | Expr::Peek { .. } | Expr::Symbol(_) => Vec::new(),
    }
}

pub(crate) fn group<S>(
    kind: GroupKind,
    alternatives: Vec<Pattern<S>>,
    separators: Vec<Pattern<S>>,
) -> Pattern<S> {
    vec![Element::Group(Group { kind, alternatives, separators, tag: None })]
}

fn positions<S: Copy>(machine: &Machine<S>) -> Vec<Row<S>> {
    let row = |moves: &extla_automata::Moves| Row {
        is_final: moves.iter().any(|next| next.atom.is_none()),
        moves: moves
            .iter()
            .filter_map(|next| next.atom)
            .map(|atom| (machine.atoms[atom], atom + 1))
            .collect(),
    };
    std::iter::once(&machine.first).chain(&machine.after).map(row).collect()
}

/// The subset construction, unless it blows up.
fn determinise<S: Copy + Ord>(rows: &[Row<S>]) -> Option<Vec<Row<S>>> {
    let most_states = 2000 + 4 * rows.len();
    let mut subsets = vec![vec![0]];
    let mut numbers = FxHashMap::default();
    let mut result = Vec::new();
    while let Some(subset) = subsets.get(result.len()) {
        let is_final = subset.iter().any(|&state| rows[state].is_final);
        let mut targets = BTreeMap::<S, Vec<usize>>::new();
        for &(symbol, to) in subset.iter().flat_map(|&state| &rows[state].moves) {
            targets.entry(symbol).or_default().push(to);
        }
        let mut number = |mut target: Vec<usize>| {
            target.sort_unstable();
            target.dedup();
            *numbers.entry(target).or_insert_with_key(|target| {
                subsets.push(target.clone());
                subsets.len() - 1
            })
        };
        result.push(Row {
            is_final,
            moves: targets.into_iter().map(|(symbol, target)| (symbol, number(target))).collect(),
        });
        if subsets.len() > most_states {
            return None;
        }
    }
    Some(result)
}

/// Moore's algorithm. Starting from the distance to a final state splits a long chain at once.
fn minimise<S: Copy + Ord + Hash>(rows: &[Row<S>]) -> Vec<Row<S>> {
    let mut blocks = distances_to_final(rows);
    let mut count = 0;
    loop {
        let mut numbers = FxHashMap::default();
        let refine = |(row, &block): (&Row<S>, &usize)| {
            let signature: Vec<_> = row.moves.iter().map(|&(symbol, to)| (symbol, blocks[to])).collect();
            let next = numbers.len();
            *numbers.entry((block, signature)).or_insert(next)
        };
        blocks = rows.iter().zip(&blocks).map(refine).collect();
        if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
            break;
        }
    }
    let mut merged = Vec::new();
    for (row, &block) in rows.iter().zip(&blocks) {
        if block == merged.len() {
            merged.push(Row {
                is_final: row.is_final,
                moves: row.moves.iter().map(|&(symbol, to)| (symbol, blocks[to])).collect(),
            });
        }
    }
    merged
}

fn distances_to_final<S>(rows: &[Row<S>]) -> Vec<usize> {
    let mut sources = vec![Vec::new(); rows.len()];
    for (from, row) in rows.iter().enumerate() {
        row.moves.iter().for_each(|&(_, to)| sources[to].push(from));
    }
    let mut distances: Vec<_> = rows.iter().map(|row| if row.is_final { 0 } else { usize::MAX }).collect();
    let mut queue: std::collections::VecDeque<_> =
        (0..rows.len()).filter(|&state| rows[state].is_final).collect();
    while let Some(state) = queue.pop_front() {
        for &source in &sources[state] {
            if distances[source] == usize::MAX {
                distances[source] = distances[state] + 1;
                queue.push_back(source);
            }
        }
    }
    distances
}
