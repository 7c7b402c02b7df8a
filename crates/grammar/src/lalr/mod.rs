//! LALR analysis that looks further ahead only where one token leaves a conflict, after
//! Philippe Charles (1991) and Leonardo Passos (2007).

mod automaton;
mod bnf;
mod deepen;
mod derivation;
mod explain;
mod lookahead;
mod table;
mod witness;

use extla_source::Diagnostic;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use self::automaton::{Action, Automaton, StateId};
use self::bnf::Bnf;
use self::deepen::{Deepened, Deepener};
use self::explain::Explainer;
pub use self::table::TableSizes;
use crate::check::{CheckOptions, Findings, Progress};
use crate::model::{Grammar, TerminalId};

/// A cell of the table in which one token leaves more than one action. A shift comes first.
struct Cell {
    state: StateId,
    token: TerminalId,
    actions: Vec<Action>,
}

/// `grammar` must be over tokens.
pub(crate) fn count_states(grammar: &Grammar) -> Result<usize, Diagnostic> {
    Ok(Automaton::new(&Bnf::new(grammar))?.states.len())
}

/// `grammar` must be over tokens.
pub(crate) fn analyse(
    grammar: &Grammar,
    depth: usize,
    options: &CheckOptions,
    progress: &mut dyn FnMut(Progress),
) -> Result<Findings, Diagnostic> {
    let bnf = Bnf::new(grammar);
    let mut automaton = Automaton::new(&bnf)?;
    lookahead::compute(&bnf, &mut automaton);
    let settled_by_precedence = lookahead::apply_precedence(grammar, &bnf, &mut automaton);
    let mut cells = upstream_first(&automaton, crowded_cells(&automaton));
    let built_in = drop_built_in(&bnf, &automaton, &mut cells);

    let mut deepener = Deepener::new(&bnf, &automaton, options.budget);
    let mut deepened = Vec::new();
    for (done, cell) in cells.iter().enumerate() {
        progress(Progress { task: "looking further ahead", done, total: cells.len() });
        deepened.push(deepener.deepen(cell, depth));
    }
    let total = deepened.iter().map(|cell| cell.clashes.len()).sum();
    let mut explainer = Explainer::new(grammar, &bnf, &automaton, depth, options.budget);
    let mut conflicts = Vec::new();
    for (cell, Deepened { clashes, .. }) in cells.iter().zip(&deepened) {
        for clash in clashes {
            progress(Progress { task: "finding examples", done: conflicts.len(), total });
            conflicts.push(explainer.explain(cell, clash, total - conflicts.len()));
        }
    }
    let at_one_token: usize = cells.iter().map(|cell| deepen::rivalries(&cell.actions).len()).sum();
    let table_sizes = options
        .table_sizes
        .then(|| table::measure(&bnf, &automaton, cells.iter().zip(&deepened)))
        .transpose()?;
    let settled_by_lookahead = at_one_token - conflicts.len();
    let states = automaton.states.len();
    Ok(Findings {
        states,
        conflicts,
        settled_by_precedence,
        settled_by_lookahead,
        built_in,
        table_sizes,
        ..Findings::default()
    })
}

fn crowded_cells(automaton: &Automaton) -> Vec<Cell> {
    let mut cells = Vec::new();
    for state in automaton.state_ids() {
        let mut taken = automaton.state(state).shifts.clone();
        let mut crowded = FixedBitSet::with_capacity(taken.len());
        for reduction in &automaton.state(state).reductions {
            crowded.extend(taken.intersection(&reduction.lookahead));
            taken.union_with(&reduction.lookahead);
        }
        let cell = |token| Cell { state, token, actions: automaton.actions(state, token).collect() };
        cells.extend(crate::sets::members(&crowded).map(cell));
    }
    cells
}

/// Takes out, and counts, the conflicts that EXTLA's own rules have whatever the user adds. Where one
/// of them may end before any command, it may of course end before a new one.
fn drop_built_in(bnf: &Bnf, automaton: &Automaton, cells: &mut Vec<Cell>) -> usize {
    let is_built_in = |cell: &Cell, action: &Action| match *action {
        Action::Reduce(production) => bnf.production(production).is_built_in,
        Action::Shift => automaton
            .shifted_items(cell.state, cell.token)
            .iter()
            .any(|item| bnf.production(item.production).is_built_in),
    };
    let inherited = cells.iter().filter(|cell| cell.actions.iter().all(|action| is_built_in(cell, action)));
    let inherited: FxHashSet<_> = inherited.map(|cell| (cell.state, cell.actions.clone())).collect();
    let dropped = cells.extract_if(.., |cell| inherited.contains(&(cell.state, cell.actions.clone())));
    dropped.map(|cell| deepen::rivalries(&cell.actions).len()).sum()
}

/// A repair often removes the conflicts that come after it, so a state goes before those it leads to.
fn upstream_first(automaton: &Automaton, mut cells: Vec<Cell>) -> Vec<Cell> {
    let mut reached = vec![FixedBitSet::new(); automaton.states.len()];
    for (number, in_one_state) in cells.chunk_by(|one, other| one.state == other.state).enumerate() {
        reached[in_one_state[0].state.index()].grow_and_insert(number);
    }
    let successors =
        automaton.states.iter().map(|state| state.transitions.iter().map(|&(_, to)| to.index()).collect());
    lookahead::spread(&mut reached, &successors.collect::<Vec<_>>());
    cells.sort_by_cached_key(|cell| std::cmp::Reverse(reached[cell.state.index()].count_ones(..)));
    cells
}
