//! An automaton as a Graphviz graph, with its changes marked.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Automaton;
use crate::rule::{Age, Rule};
use crate::show::{Names, Spelt, quoted, words};
use crate::values::Value;

/// Graphviz leaves no room for the label of a loop, so a longer one is drawn as a node on the loop.
const LONGEST_LOOP_LABEL: usize = 10;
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
        let (from, label, style) = (arrow.from.index(), arrow.label(names), arrow.change.style());
        let beside = homes[&arrow.from].map_or(&mut lines, |machine| &mut members[machine]);
        let is_long = label.chars().count() > LONGEST_LOOP_LABEL;
        let label = string(&label);
        if arrow.to == names.values.return_state {
            beside.push(format!("a{number} [label=return, shape=plaintext]"));
            edges.push(format!("s{from} -> a{number} [label={label}{style}]"));
        } else if arrow.to == arrow.from && is_long {
            beside.push(format!("a{number} [label={label}, shape=plaintext, fontsize=11{style}]"));
            edges.push(format!("s{from} -> a{number} [dir=none{style}]"));
            edges.push(format!("s{from} -> a{number} [dir=back{style}]"));
        } else {
            edges.push(format!("s{from} -> s{} [label={label}{style}]", arrow.to.index()));
        }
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

impl Change {
    /// Attributes to add to a list of others.
    fn style(self) -> &'static str {
        match self {
            Self::Kept => "",
            Self::Inserted => r##", color="#1a7f37", fontcolor="#1a7f37", penwidth=2"##,
            Self::Removed => r##", color="#cf222e", fontcolor="#cf222e", style=dashed"##,
        }
    }
}

fn arrows<'a>(automaton: &'a Automaton) -> Vec<Arrow<'a>> {
    let (names, initial) = (automaton.names(), &automaton.design.initial_rules);
    let identity = |rule: &Rule| (rule.from, rule.on, rule.to, rule.label.effects.clone());
    let original: FxHashSet<_> = initial.iter().map(identity).collect();
    let inserted = automaton.rules.all().filter(|rule| !original.contains(&identity(rule)));
    let fate = |rule| if automaton.rules.contains(rule) { Change::Kept } else { Change::Removed };
    let mut by_age: BTreeMap<Age, _> =
        initial.iter().map(|rule| (rule.label.age, (rule, fate(rule)))).collect();
    by_age.extend(inserted.map(|rule| (rule.label.age, (rule, Change::Inserted))));

    let single = |(rule, change): (&'a Rule, Change)| {
        let to = names.spell(rule, &|_| String::new()).next;
        Arrow { from: rule.from, to, change, rules: vec![rule] }
    };
    merged(merged(by_age.into_values().map(single).collect(), names, false), names, true)
}

/// Joins arrows that differ only in what they read. With `abstracts`, two rules also join if each
/// mentions its own symbol where the other does.
fn merged<'a>(arrows: Vec<Arrow<'a>>, names: Names<'_>, abstracts: bool) -> Vec<Arrow<'a>> {
    let (mut merged, mut numbers) = (Vec::<Arrow<'a>>::new(), FxHashMap::default());
    for arrow in arrows {
        let spelt = spell(names, arrow.rules[0], abstracts && arrow.rules.len() == 1);
        let key = (arrow.from, arrow.to, arrow.change, spelt.manner, spelt.call, spelt.clauses);
        let number = *numbers.entry(key).or_insert(merged.len());
        match merged.get_mut(number) {
            Some(earlier) => earlier.rules.extend(arrow.rules),
            None => merged.push(arrow),
        }
    }
    merged
}

fn spell(names: Names<'_>, rule: &Rule, abstracts: bool) -> Spelt {
    let is_abstract = |value| abstracts && rule.on == Some(value);
    names.spell(rule, &|value| if is_abstract(value) { SAME_SYMBOL.to_owned() } else { names.value(value) })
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
    let (mut homes, mut queue) = (BTreeMap::new(), VecDeque::from(reached));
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
    let change = if names.values.meaning(state).is_none() { Change::Inserted } else { Change::Kept };
    format!("s{} [{}{}]", state.index(), attributes.join(", "), change.style())
}

impl Arrow<'_> {
    fn label(&self, names: Names<'_>) -> String {
        let literal = spell(names, self.rules[0], false);
        let varies = self.rules.iter().any(|rule| spell(names, rule, false).clauses != literal.clauses);
        let spelt = spell(names, self.rules[0], varies);
        let is_plain_call = !spelt.call.is_empty() && self.rules.iter().all(|rule| rule.on.is_none());
        let symbols = if is_plain_call { String::new() } else { self.symbols(names) };
        let reads = words([spelt.manner, &symbols, &spelt.call]);
        format!("{reads}\n{}", spelt.clauses).trim_end().to_owned()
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
