//! Checks the definitions of a file, and builds its automaton.

use std::collections::VecDeque;

use extla_automata::Action;
use extla_source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns::{Body, Scope, too_large};
use super::tree::{self, File};
use super::{Notation, malformed};
use crate::automaton::{Automaton, Design, Machine};
use crate::codes;
use crate::function::{Bindings, Function, Pattern, Term};
use crate::rule::Rule;
use crate::values::Value;

/// Queries and removals in one function. Ordering them takes time that grows as the square.
const MOST_SEARCHES: usize = 5_000;

pub(super) fn automaton(tree: File) -> Result<Automaton, Diagnostic> {
    let mut scope = Scope::new(&tree)?;
    let bodies =
        tree.machines.iter().map(|machine| scope.body(&machine.body)).collect::<Result<Vec<_>, _>>()?;
    let functions =
        tree.functions.iter().map(|written| function(&mut scope, written)).collect::<Result<_, _>>()?;
    let lexer = tree.lexer.as_ref().map(|name| scope.called_start(name)).transpose()?;

    let (mut machines, mut initial_rules) = (Vec::new(), Vec::new());
    let mut owners = FxHashMap::default();
    for (written, body) in tree.machines.iter().zip(bodies) {
        let first_rule = initial_rules.len();
        machines.push(machine(&mut scope, written, body, machines.is_empty(), &mut initial_rules)?);
        if tree.notation == Notation::Text {
            claim_states(&scope, &written.name, &initial_rules[first_rule..], &mut owners)?;
        }
    }
    let mut warnings = tree.warnings.clone();
    if tree.notation == Notation::Text {
        warnings.extend(scope.lone_names());
    }
    let accepting = machines[0].finals.iter().copied().collect();
    let Scope { rules, sites, .. } = scope;
    let design =
        Design { notation: tree.notation, machines, accepting, lexer, functions, initial_rules, sites };
    Ok(Automaton { design, rules, warnings })
}

fn machine(
    scope: &mut Scope<'_>,
    written: &tree::Machine,
    mut body: Body,
    is_main: bool,
    initial_rules: &mut Vec<Rule>,
) -> Result<Machine, Diagnostic> {
    let name = written.name.text();
    let start = scope.start(&written.name)?;
    let finals = written.finals.iter().map(|state| scope.constant(state)).collect();
    if is_main && written.finals.is_empty() && scope.notation == Notation::Text {
        return Err(malformed(format!("machine `{name}` has no final state"), written.name.clone(), "")
            .with_help("the first machine is the one that accepts: give it a line such as `final done`"));
    }
    // The main machine has nowhere to return to unless something calls it.
    if !is_main || scope.is_called(name) {
        for state in &written.finals {
            body.insertions.push(scope.return_from(state)?);
        }
    }
    let mut states = Vec::new();
    for pattern in &body.insertions {
        if let Some(rule) = Bindings::default().rule(pattern, &mut scope.rules)
            && scope.rules.apply(&Action::Insert(rule.clone()))
        {
            states.push(rule.from);
            initial_rules.push(rule);
        }
    }
    states.dedup();
    Ok(Machine { name: name.to_owned(), start, finals, states })
}

/// States are shared by the whole file, so two machines that each have a `q0` would run into each other.
fn claim_states(
    scope: &Scope<'_>,
    machine: &Span,
    rules: &[Rule],
    owners: &mut FxHashMap<Value, (Span, Span)>,
) -> Result<(), Diagnostic> {
    for rule in rules {
        let site = &scope.sites[rule.label.site.0 as usize];
        let (owner, first) = owners.entry(rule.from).or_insert_with(|| (machine.clone(), site.clone()));
        if owner != machine {
            let message = format!("this rule leaves a state of machine `{}`", owner.text());
            return Err(Diagnostic::error(codes::AUTOMATON_DUPLICATE_NAME, message)
                .at_span(site.clone(), "")
                .with_label(first.clone(), "as this one does")
                .with_help("all machines share one set of state names, so rename one of the two states"));
        }
    }
    Ok(())
}

fn function(scope: &mut Scope<'_>, written: &tree::Function) -> Result<Function, Diagnostic> {
    let (parameters, generators) = (written.parameters.len(), written.generators.len());
    let (body, locals) = scope.function_body(written)?;
    if body.queries.len() + body.removals.len() > MOST_SEARCHES {
        return Err(too_large(format!("over {MOST_SEARCHES} queries and removals"), &written.name));
    }
    let mut known: FxHashSet<_> = (0..parameters + generators).collect();
    let queries = in_matching_order(body.queries, &mut known);
    let removals = in_matching_order(body.removals, &mut known);
    if let Some((_, span)) = body.needed.iter().find(|(local, _)| !known.contains(local)) {
        let message = format!("`{}` never gets a value", span.text());
        return Err(Diagnostic::error(codes::AUTOMATON_UNBOUND_VARIABLE, message)
            .at_span(span.clone(), "so this is always skipped")
            .with_help("only a `?` or a `-` fills a variable; for a fresh state, use a generator"));
    }
    let name = written.name.text().to_owned();
    let (calls, insertions) = (body.calls, body.insertions);
    Ok(Function { name, parameters, generators, locals, calls, queries, removals, insertions })
}

/// Neto matches patterns in whatever order fills the most variables. So each next pattern is the
/// first whose origin is known by then, or else its target, or else its symbol.
fn in_matching_order(patterns: Vec<Pattern>, known: &mut FxHashSet<usize>) -> Vec<Pattern> {
    let (mut waiting, mut ordered) = (VecDeque::from(patterns), Vec::new());
    loop {
        let is_known = |term| !matches!(term, Term::Local(local) if !known.contains(&local));
        let first = |part: fn(&Pattern) -> Term| waiting.iter().position(|pattern| is_known(part(pattern)));
        let next = first(|p| p.from).or_else(|| first(|p| p.to)).or_else(|| first(|p| p.on));
        let Some(pattern) = waiting.remove(next.unwrap_or(0)) else { return ordered };
        known.extend(pattern.terms().filter_map(|term| match term {
            Term::Local(local) => Some(local),
            Term::Constant(_) => None,
        }));
        ordered.push(pattern);
    }
}
