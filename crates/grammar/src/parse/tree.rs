//! The tree of a parse, in terms of the grammar's own rules.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use extla_source::{SourceFile, Symbol};

use super::chart::{Cause, Chart, Item, ItemId, LeafId};
use super::earley::Exhausted;
use super::network::Network;
use super::operators::Bound;
use crate::model::RuleId;
use crate::wirth::quote;

/// A flat list of nodes, parents before children, so that no depth is too great for it.
#[derive(Debug)]
pub struct Tree {
    input: Arc<SourceFile>,

    entries: Vec<Entry>,
}

#[derive(Debug)]
struct Entry {
    name: Option<Symbol>,
    depth: u32,
    range: Range<u32>,
    is_token: bool,
}

pub struct Node<'a> {
    /// Of the rule or token class. A terminal that stands for itself has none.
    pub name: Option<&'a str>,
    /// The text of a token. A phrase has children instead.
    pub text: Option<&'a str>,
    pub depth: usize,
    /// In bytes of the input.
    pub range: Range<usize>,
}

impl Tree {
    pub(crate) fn new(input: &Arc<SourceFile>) -> Self {
        Self { input: input.clone(), entries: Vec::new() }
    }

    pub(crate) fn push_phrase(&mut self, name: &str, range: Range<usize>, depth: usize) {
        self.push(Some(Symbol::new(name)), range, depth, false);
    }

    pub(crate) fn push_token(&mut self, name: Option<&str>, range: Range<usize>, depth: usize) {
        self.push(name.map(Symbol::new), range, depth, true);
    }

    fn push(&mut self, name: Option<Symbol>, range: Range<usize>, depth: usize, is_token: bool) {
        self.entries.push(Entry {
            name,
            depth: depth as u32,
            range: range.start as u32..range.end as u32,
            is_token,
        });
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.entries.len()).map(|index| self.node(index))
    }

    pub(super) fn node(&self, index: usize) -> Node<'_> {
        let entry = &self.entries[index];
        let range = entry.range.start as usize..entry.range.end as usize;
        let text = entry.is_token.then(|| &self.input.text()[range.clone()]);
        Node { name: entry.name.map(Symbol::as_str), text, depth: entry.depth as usize, range }
    }

    /// Gives each phrase the range from its first token to its last.
    fn measure_phrases(&mut self) {
        let (mut open, mut end) = (Vec::<usize>::new(), 0);
        for index in 0..=self.entries.len() {
            let depth = self.entries.get(index).map_or(0, |entry| entry.depth as usize);
            for closed in open.drain(depth..) {
                let range = &mut self.entries[closed].range;
                range.end = end.max(range.start);
            }
            match self.entries.get(index) {
                Some(entry) if entry.is_token => end = entry.range.end,
                _ => open.push(index),
            }
        }
    }
}

/// A node to a line, indented by its depth.
impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// A list made by recursion is as deep as it is long, and indenting it all would be quadratic.
        const DEEPEST_INDENT: usize = 50;
        let margin = "  ".repeat(DEEPEST_INDENT);
        for node in self.nodes() {
            match node.depth {
                ..=DEEPEST_INDENT => f.write_str(&margin[..2 * node.depth])?,
                depth => write!(f, "{margin}[{depth}] ")?,
            }
            match (node.name, node.text) {
                (Some(name), Some(text)) => writeln!(f, "{name} {}", quote(text))?,
                (None, Some(text)) => writeln!(f, "{}", quote(text))?,
                (name, None) => writeln!(f, "{}", name.unwrap_or_default())?,
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Child {
    Token(LeafId),
    Phrase(ItemId),
}

/// The tree of an accepted text, and the index of the first node that has a second reading.
pub(super) fn build(
    network: &Network,
    chart: &mut Chart,
    input: &Arc<SourceFile>,
) -> Result<(Tree, Option<usize>), Exhausted> {
    // Empty phrases are shared in the chart, so their trees can be exponentially larger than it is.
    let most_nodes = 1_000_000 + 20 * chart.items.len();
    let mut tree = Tree::new(input);
    let mut ambiguous = None;
    let mut pending = Vec::from_iter(chart.accepted.map(|root| (Child::Phrase(root), 0)));
    while let Some((child, depth)) = pending.pop() {
        if tree.entries.len() > most_nodes {
            return Err(Exhausted);
        }
        let mut id = match child {
            Child::Phrase(id) => id,
            Child::Token(leaf) => {
                let leaf = &chart.leaves[leaf.index()];
                let name = network.tokens[leaf.token.index()].name;
                tree.entries.push(Entry { name, depth, range: leaf.start..leaf.end, is_token: true });
                continue;
            }
        };
        let rule = rule_of(network, chart, id).map(|(rule, _)| rule);
        if let Some(rule) = rule {
            let start = chart.position(chart.item(id).origin) as u32;
            tree.entries.push(Entry {
                name: Some(network.rule_names[rule.index()]),
                depth,
                range: start..start,
                is_token: false,
            });
        }
        let (siblings, mut has_other_reading) = (pending.len(), chart.item(id).has_other_endings);
        loop {
            has_other_reading |= chart.item(id).has_other_causes;
            let Some((previous, child)) = last_step(network, chart, id) else { break };
            pending.extend(child.map(|child| (child, depth + u32::from(rule.is_some()))));
            id = previous;
        }
        if let [_, .., (Child::Phrase(first), _)] = pending[siblings..] {
            has_other_reading |= could_regroup(network, chart, first, rule);
        }
        if has_other_reading && rule.is_some() {
            ambiguous.get_or_insert(tree.entries.len() - 1);
        }
    }
    tree.measure_phrases();
    Ok((tree, ambiguous))
}

fn rule_of(network: &Network, chart: &Chart, id: ItemId) -> Option<(RuleId, Bound)> {
    network.machine(network.state(chart.item(id).state).machine).rule
}

/// Whether a left operand ends in an operand of its own, which the operator could take instead.
fn could_regroup(network: &Network, chart: &mut Chart, left: ItemId, parent: Option<RuleId>) -> bool {
    rule_of(network, chart, left).map(|(rule, _)| rule) == parent
        && matches!(last_step(network, chart, left), Some((_, Some(Child::Phrase(last))))
            if rule_of(network, chart, last) == parent.map(|rule| (rule, Bound::Operand)))
}

/// The item before this one, and what was matched between them.
fn last_step(network: &Network, chart: &mut Chart, id: ItemId) -> Option<(ItemId, Option<Child>)> {
    match chart.item(id).cause {
        Cause::Start => None,
        Cause::Checked(previous) => Some((previous, None)),
        Cause::Read(previous, leaf) => Some((previous, Some(Child::Token(leaf)))),
        Cause::Returned(previous, callee) => Some((previous, Some(Child::Phrase(callee)))),
        Cause::Unwound(previous, innermost) => {
            let callee = restore_tail_calls(network, chart, innermost);
            chart.items[id.index()].cause = Cause::Returned(previous, callee);
            Some((previous, Some(Child::Phrase(callee))))
        }
    }
}

/// Makes the items that Leo's shortcut skipped, and gives the outermost of them.
fn restore_tail_calls(network: &Network, chart: &mut Chart, mut ended: ItemId) -> ItemId {
    let caller = |chart: &Chart, item: Item| {
        chart.tail_caller(network, item.origin, network.state(item.state).machine)
    };
    while let Some(waiter) = caller(chart, chart.item(ended)).map(|index| chart.waiter(index)) {
        let resumed =
            Item::new(waiter.resumes, chart.item(waiter.item).origin, Cause::Returned(waiter.item, ended));
        if caller(chart, resumed).is_none() {
            break;
        }
        ended = ItemId::new(chart.items.len());
        chart.items.push(resumed);
    }
    ended
}
