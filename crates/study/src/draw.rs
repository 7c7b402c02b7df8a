//! An automaton as a Graphviz graph, with its changes marked.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Automaton;
use crate::rule::{Age, Rule};
use crate::show::{Names, quoted, words};
use crate::values::Value;

const INSERTED: &str = r##"color="#1a7f37", fontcolor="#1a7f37", penwidth=2"##;
const REMOVED: &str = r##"color="#cf222e", fontcolor="#cf222e", style=dashed"##;
/// In the label of an arrow that stands for several rules: the symbol that each one reads.
const SAME_SYMBOL: &str = "·";

pub(crate) fn dot(automaton: &Automaton) -> String {
    let names = automaton.names();
    let arrows = arrows(automaton);
    let homes = homes(names, &arrows);
    let mut lines = vec![
        "rankdir=LR; nodesep=0.3; ranksep=0.35; fontname=Helvetica".to_owned(),
        "node [fontname=Helvetica, fontsize=12, shape=ellipse, width=0.45, height=0.45, margin=0.03]"
            .to_owned(),
        "edge [fontname=Helvetica, fontsize=11, arrowsize=0.7]".to_owned(),
        "start [shape=point, width=0.08]".to_owned(),
    ];
    let mut members = vec![Vec::new(); names.design.machines.len()];
    for (&state, &home) in &homes {
        home.map_or(&mut lines, |machine| &mut members[machine]).push(node(names, state));
    }
    let mut edges = vec![format!("start -> s{}", names.design.machines[0].start.index())];
    for (number, arrow) in arrows.iter().enumerate() {
        let mut target = format!("s{}", arrow.to.index());
        if arrow.to == names.values.return_state {
            target = format!("r{number}");
            let exit = format!("{target} [label=return, shape=plaintext]");
            homes[&arrow.from].map_or(&mut lines, |machine| &mut members[machine]).push(exit);
        }
        edges.push(format!("s{} -> {target} [{}]", arrow.from.index(), arrow.attributes(names)));
    }
    for (number, (machine, nodes)) in names.design.machines.iter().zip(members).enumerate() {
        lines.push(format!("subgraph cluster_{number} {{"));
        lines.push(format!("  label={}; labeljust=l; style=rounded; color=gray", string(&machine.name)));
        lines.extend(nodes.iter().map(|node| format!("  {node}")));
        lines.push("}".to_owned());
    }
    lines.extend(edges);
    format!("digraph automaton {{\n  {}\n}}\n", lines.join("\n  "))
}

/// Rules that differ only in the symbol that they read.
struct Arrow<'a> {
    from: Value,
    to: Value,
    change: Change,
    rules: Vec<&'a Rule>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Change {
    Kept,
    Inserted,
    Removed,
}

fn arrows(automaton: &Automaton) -> Vec<Arrow<'_>> {
    let (names, initial) = (automaton.names(), &automaton.design.initial_rules);
    let identity = |rule: &Rule| (rule.from, rule.on, rule.to, rule.label.effects.clone());
    let original: FxHashSet<_> = initial.iter().map(identity).collect();
    let inserted = automaton.rules.all().filter(|rule| !original.contains(&identity(rule)));
    let fate = |rule| if automaton.rules.contains(rule) { Change::Kept } else { Change::Removed };
    let mut by_age: BTreeMap<Age, _> =
        initial.iter().map(|rule| (rule.label.age, (rule, fate(rule)))).collect();
    by_age.extend(inserted.map(|rule| (rule.label.age, (rule, Change::Inserted))));

    let (mut arrows, mut numbers) = (Vec::new(), FxHashMap::default());
    for (rule, change) in by_age.into_values() {
        let spelt = names.spell(rule, &|value| abstracted(names, rule, value));
        let key = (rule.from, rule.to, change, spelt.next, spelt.manner, spelt.clauses);
        let number = *numbers.entry(key).or_insert_with(|| {
            arrows.push(Arrow { from: rule.from, to: spelt.next, change, rules: Vec::new() });
            arrows.len() - 1
        });
        arrows[number].rules.push(rule);
    }
    arrows
}

fn abstracted(names: Names<'_>, rule: &Rule, value: Value) -> String {
    if rule.on == Some(value) { SAME_SYMBOL.to_owned() } else { names.value(value) }
}

/// The machine to draw each state in: the one that it was written in, or else is reached from.
fn homes(names: Names<'_>, arrows: &[Arrow<'_>]) -> BTreeMap<Value, Option<usize>> {
    let mut successors = FxHashMap::<Value, Vec<Value>>::default();
    for arrow in arrows.iter().filter(|arrow| arrow.to != names.values.return_state) {
        successors.entry(arrow.from).or_default().push(arrow.to);
    }
    let mut reached = Vec::new();
    for (number, machine) in names.design.machines.iter().enumerate() {
        let states = [&machine.start].into_iter().chain(&machine.states).chain(&machine.finals);
        reached.extend(states.map(|&state| (state, number)));
    }
    let (mut homes, mut queue) = (BTreeMap::new(), std::collections::VecDeque::from(reached));
    while let Some((state, machine)) = queue.pop_front() {
        homes.entry(state).or_insert_with(|| {
            queue.extend(successors.get(&state).into_iter().flatten().map(|&next| (next, machine)));
            Some(machine)
        });
    }
    for &state in arrows.iter().map(|arrow| &arrow.from).chain(successors.values().flatten()) {
        homes.entry(state).or_insert(None);
    }
    homes
}

fn node(names: Names<'_>, state: Value) -> String {
    let mut attributes = vec![format!("label={}", string(&names.state(state)))];
    if names.design.machines.iter().any(|machine| machine.finals.contains(&state)) {
        attributes.push("peripheries=2".to_owned());
    }
    if names.design.machines.iter().any(|machine| machine.start == state) {
        attributes.push("style=filled, fillcolor=gray90".to_owned());
    }
    if names.values.meaning(state).is_none() {
        attributes.push(INSERTED.to_owned());
    }
    format!("s{} [{}]", state.index(), attributes.join(", "))
}

impl Arrow<'_> {
    fn attributes(&self, names: Names<'_>) -> String {
        let spelt = match self.rules[..] {
            [only] => names.spell(only, &|value| names.value(value)),
            _ => names.spell(self.rules[0], &|value| abstracted(names, self.rules[0], value)),
        };
        let is_plain_call = !spelt.call.is_empty() && self.rules.iter().all(|rule| rule.on.is_none());
        let symbols = if is_plain_call { String::new() } else { self.symbols(names) };
        let reads = words([spelt.manner, &symbols, &spelt.call]);
        let label = string(format!("{reads}\n{}", spelt.clauses).trim_end());
        match self.change {
            Change::Kept => format!("label={label}"),
            Change::Inserted => format!("label={label}, {INSERTED}"),
            Change::Removed => format!("label={label}, {REMOVED}"),
        }
    }

    /// What the rules read, with runs of characters as ranges.
    fn symbols(&self, names: Names<'_>) -> String {
        let (mut characters, mut listed) = (Vec::new(), Vec::new());
        for symbol in self.rules.iter().map(|rule| rule.on.unwrap_or(names.values.empty)) {
            match names.values.character(symbol) {
                Some(character) => characters.push(character),
                None => listed.push(names.value(symbol)),
            }
        }
        characters.sort_unstable();
        for run in characters.chunk_by(|&a, &b| u32::from(a) + 1 == u32::from(b)) {
            match run {
                [first, _, .., last] => listed.push(format!("{}..{}", quoted(*first), quoted(*last))),
                few => listed.extend(few.iter().copied().map(quoted)),
            }
        }
        listed.join(", ")
    }
}

/// A DOT string that shows exactly `text`: Graphviz reads both escapes and HTML entities in one.
fn string(text: &str) -> String {
    let escaped = text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', r"\n");
    format!("\"{}\"", escaped.replace(char::is_control, "\u{fffd}"))
}
