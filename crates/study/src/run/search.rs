//! Backtracking: the choices not yet tried, and the edits to undo on the way back to them.

use extla_automata::Action;
use rustc_hash::FxHashSet;

use super::moves::{Move, Moves};
use super::stacks::Stack;
use super::{Configuration, Run, Verdict};
use crate::rule::Rule;
use crate::values::Value;

#[derive(Default)]
pub(super) struct Search {
    forks: Vec<Fork>,
    /// The edits since the oldest fork. A deterministic run keeps none.
    trail: Vec<Action<Rule>>,
    version: Version,
    newest_version: Version,
    /// Forks that are being explored or have failed. Meeting one again can give nothing new, so
    /// an automaton that makes no edits does not retrace its steps.
    visited: FxHashSet<(Configuration, Version)>,
    furthest_dead_end: Option<DeadEnd>,
}

/// Names a rule set: each edit makes a new one, and undoing it gives back the old.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Version(u64);

struct Fork {
    configuration: Configuration,
    version: Version,
    trail: usize,
    output: usize,
    /// Never empty. The next to try is last.
    untried: Moves,
}

#[derive(Clone, Copy)]
struct DeadEnd {
    position: usize,
    state: Value,
    head: Value,
}

impl Search {
    pub fn record(&mut self, edit: Action<Rule>) {
        self.newest_version.0 += 1;
        self.version = self.newest_version;
        if !self.forks.is_empty() {
            self.trail.push(edit);
        }
    }
}

impl Run<'_, '_> {
    /// The move to make next: the first of `moves`, or else one left at an earlier fork.
    pub(super) fn choose(&mut self, mut moves: Moves) -> Option<Move> {
        let search = &mut self.search;
        match moves.len() {
            0 => self.note_dead_end(),
            1 => return moves.pop(),
            count if search.visited.insert((self.now, search.version)) => {
                moves.reverse();
                let first = moves.pop();
                search.forks.push(Fork {
                    configuration: self.now,
                    version: search.version,
                    trail: search.trail.len(),
                    output: self.output.len(),
                    untried: moves,
                });
                self.trace(|_| format!("{count} moves compete"));
                return first;
            }
            _ => self.trace(|_| "this choice has been met before".to_owned()),
        }
        self.backtrack()
    }

    fn backtrack(&mut self) -> Option<Move> {
        let mut fork = self.search.forks.pop()?;
        (self.now, self.search.version) = (fork.configuration, fork.version);
        self.output.truncate(fork.output);
        let edits = self.search.trail.len() - fork.trail;
        for edit in self.search.trail.drain(fork.trail..).rev() {
            self.rules.apply(&edit.inverse());
        }
        let plural = if edits == 1 { "" } else { "s" };
        self.trace(|names| {
            format!("back to {}, undoing {edits} edit{plural}", names.state(fork.configuration.state))
        });
        let next = fork.untried.pop();
        if !fork.untried.is_empty() {
            self.search.forks.push(fork);
        }
        next
    }

    fn note_dead_end(&mut self) {
        let here = self.dead_end();
        self.trace(|names| format!("stuck in {} at {}", names.state(here.state), names.value(here.head)));
        if self.search.furthest_dead_end.is_none_or(|known| here.position > known.position) {
            self.search.furthest_dead_end = Some(here);
        }
    }

    /// A token that no rule wants is blamed where its text starts, not where the lexer stopped.
    fn dead_end(&self) -> DeadEnd {
        let (now, head, values) = (self.now, self.head(), &self.rules.values);
        let is_blank = |&position: &usize| {
            self.input
                .get(position)
                .and_then(|symbol| values.character(symbol))
                .is_some_and(char::is_whitespace)
        };
        let token_start = now.token_start.filter(|_| now.unread != Stack::EMPTY && values.is_token(head));
        let position =
            token_start.and_then(|start| (start..now.position).find(|position| !is_blank(position)));
        DeadEnd { position: position.unwrap_or(now.position), state: now.state, head }
    }

    pub(super) fn rejection(&self) -> Verdict {
        let names = self.names();
        let Some(DeadEnd { position, state, head }) = self.search.furthest_dead_end else {
            let reason = "every path runs in a circle".to_owned();
            return Verdict::Rejected { place: self.input.span(self.furthest), reason };
        };
        let reason = if head == names.values.end_of_input {
            format!("the input ends too soon, in state {}", names.state(state))
        } else {
            format!("no move from state {} reads {}", names.state(state), names.value(head))
        };
        Verdict::Rejected { place: self.input.span(position), reason }
    }
}
