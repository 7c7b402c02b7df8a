//! Puts a conflict into words: its rules, an example, a verdict and the usual repair.

use extla_source::Diagnostic;
use rustc_hash::FxHashSet;

use super::Cell;
use super::automaton::{Action, Automaton, Item};
use super::bnf::{Bnf, Word};
use super::deepen::{Clash, Deepener};
use super::derivation::Step;
use super::witness::{Searcher, Witness};
use crate::check::{Conflict, ConflictKind, Example, Repair, Verdict};
use crate::codes;
use crate::model::{Grammar, TerminalId};

/// How many tokens past those allowed are tried, to see whether they would help.
const PROBE: usize = 3;
/// The fewest and the most pairs of stacks that the search for one example may look at.
const SEARCH_LIMITS: (usize, usize) = (2_000, 60_000);
/// One pair costs about this many steps of deepening.
const PAIR_COST: u64 = 30;

pub(super) struct Explainer<'a> {
    grammar: &'a Grammar,
    bnf: &'a Bnf,
    automaton: &'a Automaton,
    searcher: Searcher<'a>,
    prober: Deepener<'a>,
    depth: usize,
    budget: u64,
    /// Reductions for which a full search found no two trees. On other tokens it is seldom luckier.
    fruitless: FxHashSet<Action>,
}

impl<'a> Explainer<'a> {
    pub fn new(
        grammar: &'a Grammar,
        bnf: &'a Bnf,
        automaton: &'a Automaton,
        depth: usize,
        budget: u64,
    ) -> Self {
        Self {
            grammar,
            bnf,
            automaton,
            searcher: Searcher::new(bnf, automaton),
            prober: Deepener::new(bnf, automaton, 0),
            fruitless: FxHashSet::default(),
            depth,
            budget,
        }
    }

    /// The conflict gets its share of the budget, as one of `remaining`.
    pub fn explain(&mut self, cell: &Cell, clash: &Clash, remaining: usize) -> Conflict {
        let share = self.budget / remaining as u64;
        self.budget -= share;
        let (enough, tried) = self.probe(cell, clash, share / 2);
        let limit = if enough.is_some() || self.fruitless.contains(&clash.actions[0]) {
            SEARCH_LIMITS.0
        } else {
            ((share / PAIR_COST) as usize).clamp(SEARCH_LIMITS.0, SEARCH_LIMITS.1)
        };
        let search = |actions| self.searcher.search(cell.state, cell.token, actions, limit);
        let witness = search(clash.actions);
        let verdict = match (&witness, enough) {
            (Witness::TwoTrees(_), _) => Verdict::Ambiguous,
            (_, Some(tokens)) => Verdict::NeedsLookahead(tokens),
            (Witness::NoSharedStack, _) if clash.actions[1] != Action::Shift => Verdict::LalrOnly,
            _ => Verdict::Undecided,
        };
        let readings = match witness {
            Witness::TwoTrees(readings) | Witness::SamePrefix(readings) => readings.map(Some),
            Witness::NoSharedStack | Witness::OutOfBudget => {
                clash.actions.map(|action| match search([action; 2]) {
                    Witness::SamePrefix([steps, _]) => Some(steps),
                    _ => None,
                })
            }
        };
        let items = clash.actions.map(|action| self.item(cell, action, clash.actions[0]));
        let examples = items
            .iter()
            .zip(readings)
            .filter_map(|(&item, steps)| Some(self.example(item, &steps?)))
            .collect();
        self.fruitless.extend((verdict == Verdict::Undecided).then_some(clash.actions[0]));
        let repair = self.repair(items, verdict);
        let mut conflict = Conflict {
            kind: if clash.actions[1] == Action::Shift {
                ConflictKind::ShiftReduce
            } else {
                ConflictKind::ReduceReduce
            },
            rules: items
                .iter()
                .map(|item| self.grammar.rule(self.bnf.production(item.production).rule).name.clone())
                .collect(),
            tokens: vec![self.grammar.terminal_text(cell.token)],
            state: Some(cell.state.index()),
            verdict,
            repair,
            examples,
            diagnostic: Diagnostic::warning(codes::LALR_CONFLICT, ""),
        };
        conflict.diagnostic = self.diagnostic(&conflict, items, self.verdict_note(verdict, clash, tried));
        conflict
    }

    /// The fewest tokens that tell the two actions apart, and the most that are known not to.
    fn probe(&mut self, cell: &Cell, clash: &Clash, budget: u64) -> (Option<usize>, usize) {
        self.prober.budget = budget;
        let actions = cell.actions.iter().copied().filter(|action| clash.actions.contains(action)).collect();
        let pair = Cell { actions, ..*cell };
        let mut tried = clash.tokens.len();
        for depth in (self.depth + 1..=self.depth + PROBE).filter(|_| !clash.is_unfinished) {
            match self.prober.deepen(&pair, depth).clashes.first() {
                None => return (Some(depth), tried),
                Some(left) if left.is_unfinished => break,
                Some(_) => tried = depth,
            }
        }
        (None, tried)
    }

    /// The item behind an action. Of those that shift, one that goes on from `rival` says most.
    fn item(&self, cell: &Cell, action: Action, rival: Action) -> Item {
        if let Action::Reduce(production) = action {
            return Item { production, dot: self.bnf.production(production).body.len() };
        }
        let shifted = self
            .automaton
            .shifted_items(cell.state, cell.token)
            .iter()
            .map(|item| Item { dot: item.dot - 1, ..*item });
        let finished = self.item(cell, rival, rival);
        shifted.min_by_key(|&item| (!self.extends(item, finished), item.dot == 0)).unwrap_or(finished)
    }

    fn extends(&self, longer: Item, finished: Item) -> bool {
        self.bnf.production(longer.production).body[..longer.dot]
            == self.bnf.production(finished.production).body
    }

    fn example(&self, item: Item, steps: &[Step]) -> Example {
        let (sentence, reading) = self.searcher.sentences.texts(self.grammar, steps);
        Example { action: self.action_text(item), sentence, reading }
    }

    fn action_text(&self, item: Item) -> String {
        let production = self.bnf.production(item.production);
        let name = &self.bnf.nonterminal(production.head).name;
        match item.dot == production.body.len() {
            true if production.body.is_empty() => format!("take an empty `{name}`"),
            true => format!("end `{name}`"),
            false if item.dot == 0 => format!("start `{name}`"),
            false => format!("go on with `{name}`"),
        }
    }

    fn item_text(&self, item: Item) -> String {
        let production = self.bnf.production(item.production);
        let mut words: Vec<_> =
            production.body.iter().map(|&word| self.bnf.word_text(self.grammar, word)).collect();
        words.insert(item.dot, "•".to_owned());
        let verb = if item.dot == production.body.len() { "reduce" } else { "shift" };
        format!("{verb}: {} = {}", self.bnf.nonterminal(production.head).name, words.join(" "))
    }

    fn repair(&self, [finished, rival]: [Item; 2], verdict: Verdict) -> Repair {
        let (ended, other) =
            (self.bnf.production(finished.production), self.bnf.production(rival.production));
        let is_shift = rival.dot < other.body.len();
        let ends_open = matches!(ended.body[..], [_, .., Word::Nonterminal(_)]);
        let is_operator = rival.dot == 1
            && other.body[0] == Word::Nonterminal(other.head)
            && !self.bnf.nonterminal(other.head).is_piece;
        match verdict {
            Verdict::NeedsLookahead(_) => Repair::Lookahead,
            Verdict::LalrOnly => Repair::Separate,
            _ if is_shift && ends_open && is_operator && ended.body.last() == other.body.first() => {
                Repair::Precedence
            }
            _ if is_shift
                && ends_open
                && self.extends(rival, finished)
                && ended.head == other.head
                && !self.ends_in_list(ended.body.last()) =>
            {
                Repair::DanglingElse
            }
            _ if is_shift && (ended.body.is_empty() || rival.dot == 0) && verdict == Verdict::Ambiguous => {
                Repair::Delimit
            }
            Verdict::Ambiguous => Repair::Overlap,
            _ => Repair::Postpone,
        }
    }

    fn ends_in_list(&self, last: Option<&Word>) -> bool {
        matches!(last, Some(&Word::Nonterminal(id)) if self.bnf.nonterminal(id).is_piece)
    }

    fn verdict_note(&self, verdict: Verdict, clash: &Clash, tried: usize) -> String {
        let tokens: Vec<_> = clash.tokens.iter().map(|&token| self.grammar.terminal_text(token)).collect();
        match verdict {
            Verdict::Ambiguous => {
                "this sentence has two trees, so the grammar is ambiguous and more lookahead does not help"
                    .to_owned()
            }
            Verdict::NeedsLookahead(count) => {
                format!("{count} tokens of lookahead settle it: `--lalr {count}`")
            }
            Verdict::LalrOnly => format!(
                "no one prefix allows both, so canonical LR(1) has no conflict here; {tried} tokens of lookahead do not settle it"
            ),
            Verdict::Undecided if clash.is_unfinished => {
                format!("undecided: the work budget ran out after {}", tokens.join(" "))
            }
            Verdict::Undecided if clash.tokens.last() == Some(&TerminalId::END) => {
                format!(
                    "undecided: {} can follow either way, so more lookahead does not help, but no sentence with two trees was found",
                    tokens.join(" ")
                )
            }
            Verdict::Undecided => format!(
                "undecided: lookahead of {tried} does not settle it, and no sentence with two trees was found"
            ),
        }
    }

    fn diagnostic(&self, conflict: &Conflict, items: [Item; 2], verdict: String) -> Diagnostic {
        let message = format!(
            "{} conflict on {}: {}, or {}",
            conflict.kind.name(),
            conflict.tokens[0],
            self.action_text(items[0]),
            self.action_text(items[1])
        );
        let [first, second] =
            items.map(|item| (self.bnf.production(item.production).span.clone(), self.item_text(item)));
        let mut diagnostic = Diagnostic::warning(codes::LALR_CONFLICT, message)
            .at_span(first.0, first.1)
            .with_label(second.0, second.1);
        if let (Verdict::Ambiguous, Some(example)) = (conflict.verdict, conflict.examples.first()) {
            diagnostic = diagnostic.with_note(format!(
                "input:  {}",
                if example.sentence.is_empty() { "ε" } else { &example.sentence }
            ));
        }
        for (example, lead) in conflict.examples.iter().zip(["either:", "or:    "]) {
            diagnostic = diagnostic.with_note(format!("{lead} {}", example.reading));
        }
        diagnostic.with_note(verdict).with_help(conflict.repair.advice())
    }
}
