//! One token of lookahead, by Frank DeRemer and Thomas Pennello's method (1982), and precedence.

use extla_source::deep;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, StateId};
use super::bnf::{Bnf, NonterminalId, Production, Word};
use crate::model::{Binding, Grammar, Precedence, TerminalId};
use crate::sets::members;

/// Fills in the lookahead of every reduction.
pub(super) fn compute(bnf: &Bnf, automaton: &mut Automaton) {
    let gotos_of = |from: StateId| {
        automaton.state(from).transitions.iter().filter_map(move |&(word, to)| match word {
            Word::Nonterminal(id) => Some((from, id, to)),
            Word::Terminal(_) => None,
        })
    };
    let gotos: Vec<(StateId, NonterminalId, StateId)> = automaton.state_ids().flat_map(gotos_of).collect();
    let numbers: FxHashMap<_, _> =
        gotos.iter().enumerate().map(|(number, &(from, id, _))| ((from, id), number)).collect();

    let mut follow: Vec<_> = gotos.iter().map(|&(_, _, to)| automaton.state(to).shifts.clone()).collect();
    let reads = gotos.iter().map(|&(_, _, to)| {
        gotos_of(to)
            .filter(|&(_, id, _)| bnf.nonterminal(id).is_nullable)
            .map(|(from, id, _)| numbers[&(from, id)])
            .collect()
    });
    spread(&mut follow, &reads.collect::<Vec<_>>());

    let (mut includes, mut lookbacks) = (vec![Vec::new(); gotos.len()], Vec::new());
    for (number, &(from, head, _)) in gotos.iter().enumerate() {
        for &production in &bnf.nonterminal(head).productions {
            let body = &bnf.production(production).body;
            let last_solid = body.iter().rposition(|&word| !bnf.is_nullable(word)).unwrap_or(0);
            let mut state = from;
            for (position, &word) in body.iter().enumerate() {
                if let (Word::Nonterminal(id), true) = (word, position >= last_solid) {
                    includes[numbers[&(state, id)]].push(number);
                }
                state = automaton
                    .goto(state, word)
                    .expect("a state has a path for each production that it predicts");
            }
            lookbacks.push((state, production, number));
        }
    }
    spread(&mut follow, &includes);

    for (state, production, number) in lookbacks {
        let reductions = automaton.states[state.index()].reductions.iter_mut();
        reductions
            .filter(|reduction| reduction.production == production)
            .for_each(|reduction| reduction.lookahead.union_with(&follow[number]));
    }
}

/// Adds to each set those of all that it leads to, in one pass that finds the cycles as Tarjan's does.
pub(super) fn spread(sets: &mut [FixedBitSet], edges: &[Vec<usize>]) {
    const UNSEEN: usize = 0;
    const FINISHED: usize = usize::MAX;

    fn visit(
        node: usize,
        sets: &mut [FixedBitSet],
        edges: &[Vec<usize>],
        depths: &mut [usize],
        open: &mut Vec<usize>,
    ) {
        open.push(node);
        let depth = open.len();
        depths[node] = depth;
        for &next in &edges[node] {
            if depths[next] == UNSEEN {
                deep(|| visit(next, sets, edges, depths, open));
            }
            depths[node] = depths[node].min(depths[next]);
            if let Ok([own, other]) = sets.get_disjoint_mut([node, next]) {
                own.union_with(other);
            }
        }
        if depths[node] == depth {
            for member in open.drain(depth - 1..) {
                depths[member] = FINISHED;
                sets[member] = sets[node].clone();
            }
        }
    }

    let mut depths = vec![UNSEEN; sets.len()];
    for node in 0..sets.len() {
        if depths[node] == UNSEEN {
            visit(node, sets, edges, &mut depths, &mut Vec::new());
        }
    }
}

/// Removes the actions that precedence rules out, as yacc does, and counts the conflicts settled.
pub(super) fn apply_precedence(grammar: &Grammar, bnf: &Bnf, automaton: &mut Automaton) -> usize {
    let mut settled = 0;
    for id in automaton.state_ids() {
        for index in 0..automaton.state(id).reductions.len() {
            let reduction = &automaton.state(id).reductions[index];
            let production = bnf.production(reduction.production);
            let Some(earlier) = production.precedence else { continue };
            for token in members(&(&reduction.lookahead & &automaton.state(id).shifts)) {
                let operator = grammar
                    .terminal(token)
                    .precedence
                    .or_else(|| operator_precedence(bnf, automaton, id, token, production));
                let binding = operator.map_or(Binding::Undecided, |operator| earlier.before(operator));
                let state = &mut automaton.states[id.index()];
                if matches!(binding, Binding::Ends | Binding::Forbidden) {
                    state.shifts.remove(token.index());
                }
                if matches!(binding, Binding::Continues | Binding::Forbidden) {
                    state.reductions[index].lookahead.remove(token.index());
                }
                settled += usize::from(binding != Binding::Undecided);
            }
        }
    }
    settled
}

/// ANTLR and EXTLA rank alternatives, not tokens: a token has the rank of the operator that it starts.
fn operator_precedence(
    bnf: &Bnf,
    automaton: &Automaton,
    state: StateId,
    token: TerminalId,
    finished: &Production,
) -> Option<Precedence> {
    let operand = Word::Nonterminal(finished.head);
    let ranks = automaton.shifted_items(state, token).iter().map(|item| {
        let operator = bnf.production(item.production);
        operator
            .precedence
            .filter(|_| item.dot == 2 && operator.head == finished.head && operator.body[0] == operand)
    });
    ranks.reduce(|one, other| one.filter(|_| one == other))?
}
