//! A grammar as text: its rules or its sub-machines, and its FIRST and FOLLOW sets.

use crate::machine::SubMachine;
use crate::model::{Expr, Grammar, Rule, Symbol};
use crate::sets::{Sets, TerminalSet, members};

/// The rules in Wirth notation. The text reads back as the same language.
pub fn rules(grammar: &Grammar) -> String {
    grammar.rules.iter().map(|rule| grammar.rule_text(rule) + "\n").collect()
}

/// Each rule's minimal sub-machine, a state to a line.
pub fn machines(grammar: &Grammar) -> String {
    let mut text = String::new();
    for rule in &grammar.rules {
        let machine = LabelledMachine::new(grammar, rule);
        let plural = if machine.states.len() == 1 { "" } else { "s" };
        let caveat = if machine.is_minimal { "" } else { " (not deterministic: that would take too many)" };
        text += &format!("{}: {} state{plural}{caveat}\n", rule.name, machine.states.len());
        for (number, state) in machine.states.iter().enumerate() {
            let moves = state.edges.iter().map(|edge| format!("{} → {}", edge.labels.join(" | "), edge.to));
            let ways: Vec<_> = moves.chain(state.is_final.then(|| "return".to_owned())).collect();
            text += &format!("  {number}: {}\n", ways.join(",  "));
        }
    }
    text
}

/// The terminals that can begin each rule, with ε if it can be empty.
pub fn first(grammar: &Grammar) -> String {
    set_lines("FIRST", grammar, |sets, rule| (sets.first[rule].terminals.clone(), sets.first[rule].nullable))
}

/// The terminals that can come after each rule, with `$end` for the end of the input.
pub fn follow(grammar: &Grammar) -> String {
    set_lines("FOLLOW", grammar, |sets, rule| (sets.follow[rule].clone(), false))
}

fn set_lines(title: &str, grammar: &Grammar, set_of: impl Fn(&Sets, usize) -> (TerminalSet, bool)) -> String {
    let tokens = grammar.over_tokens();
    let sets = Sets::new(&tokens);
    let line = |id: crate::model::RuleId| {
        let (set, nullable) = set_of(&sets, id.index());
        let mut names: Vec<_> = members(&set).map(|terminal| tokens.terminal_text(terminal)).collect();
        names.sort();
        names.extend(nullable.then(|| "ε".to_owned()));
        format!("{title}({}) = {{ {} }}\n", grammar.rule(id).name, names.join(", "))
    };
    grammar.rule_ids().filter(|&id| !grammar.is_token(id)).map(line).collect()
}

/// A sub-machine for people: moves with the same ends are one edge.
pub(crate) struct LabelledMachine {
    pub states: Vec<LabelledState>,
    pub is_minimal: bool,
}

pub(crate) struct LabelledState {
    pub is_final: bool,
    pub edges: Vec<Edge>,
}

pub(crate) struct Edge {
    pub to: usize,
    /// Whether it calls other sub-machines, rather than reading.
    pub calls: bool,
    pub labels: Vec<String>,
}

impl LabelledMachine {
    pub fn new(grammar: &Grammar, rule: &Rule) -> Self {
        let mut atoms: Vec<Expr> = Vec::new();
        let mut numbers = rustc_hash::FxHashMap::default();
        let machine = SubMachine::new(&rule.body(), &mut |piece| {
            matches!(piece, Expr::Symbol(_) | Expr::Except { .. } | Expr::Peek { .. }).then(|| {
                *numbers.entry(piece.clone()).or_insert_with(|| {
                    atoms.push(piece.clone());
                    atoms.len() - 1
                })
            })
        });
        let label = |state| {
            let mut edges: Vec<Edge> = Vec::new();
            for (to, atom) in machine.moves(state) {
                let (to, calls) = (to.index(), matches!(atoms[atom], Expr::Symbol(Symbol::Rule(_))));
                let text = grammar.text(&atoms[atom]);
                match edges.iter_mut().find(|edge| (edge.to, edge.calls) == (to, calls)) {
                    Some(edge) => edge.labels.push(text),
                    None => edges.push(Edge { to, calls, labels: vec![text] }),
                }
            }
            LabelledState { is_final: machine.is_final(state), edges }
        };
        Self { states: machine.states().map(label).collect(), is_minimal: machine.is_minimal }
    }
}
