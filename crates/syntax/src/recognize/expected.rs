//! What the automaton would accept at one place. Errors, repairs and completion all ask this, by
//! running the recognizer again with a watch on the place, so reading sound text pays nothing.

use extla_automata::StateId;

use super::input::Token;
use super::search::{Accepted, Search};
use super::{Phrase, Place, Position, Recognizer};
use crate::grammar::{ClassId, Does, Edge, Grammar, MemberId, Terminal, Version};
use crate::lex::TokenKind;
use crate::rule::{Binding, Category, Test};

pub(crate) struct Watch {
    /// The start of the token that is watched.
    pub position: Position,
    pub expectations: Vec<Expectation>,
    /// The token there, and the grammar in which it was read.
    pub found: Option<(Token, Version)>,
    /// The start of a name that began a command and came to nothing here.
    pub stranded: Option<Position>,
    /// The start of the innermost command that was under way.
    pub command_start: Option<Position>,
    /// An operator that stands here, but may not take what is on its left.
    pub refused: Option<MemberId>,
    /// The rules whose phrases could end here.
    pub accepted: Vec<MemberId>,
    /// How many calls that began here are open.
    open_calls: u32,
}

#[derive(Clone)]
pub(crate) struct Expectation {
    pub category: Category,
    /// The rules that would go on so, oldest first. Of very many, only a few.
    pub members: Vec<MemberId>,
    /// Where the phrase that would go on began.
    pub phrase_start: Position,
    /// It would only begin a class that is expected too.
    pub is_nested: bool,
    /// The phrase could end without it.
    pub is_optional: bool,
    /// It would extend a whole phrase, as an operator does.
    pub is_operator: bool,
}

impl Watch {
    pub fn on(position: Position) -> Self {
        Self {
            position,
            expectations: Vec::new(),
            found: None,
            stranded: None,
            command_start: None,
            refused: None,
            accepted: Vec::new(),
            open_calls: 0,
        }
    }
}

impl Recognizer<'_> {
    /// Runs `read` again, quietly, to see what was expected at `position`.
    pub fn watching<T>(&mut self, position: Position, read: impl FnOnce(&mut Self) -> T) -> Watch {
        self.forget();
        self.watch = Some(Watch::on(position));
        self.rehearse(read);
        self.forget();
        self.watch.take().unwrap_or_else(|| Watch::on(position))
    }

    /// Runs `read` with nothing traced, reported or held against the file.
    pub fn rehearse<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let (trace, reported) = (self.reader.trace.take(), self.reader.reports.len());
        let (was_derailed, lost) = (self.reader.file.is_derailed, self.reader.file.lost_terminals.len());
        let result = read(self);
        (self.reader.trace, self.reader.file.is_derailed) = (trace, was_derailed);
        self.reader.reports.truncate(reported);
        self.reader.file.lost_terminals.truncate(lost);
        result
    }

    /// Notes that whoever drives the recognizer would take `category` at a place.
    pub fn expect(&mut self, category: Category, at: Place) {
        if self.is_watched(at)
            && let Some(watch) = &mut self.watch
        {
            let (phrase_start, is_nested) = (watch.position, watch.open_calls > 0);
            let wanted = Expectation {
                category,
                members: Vec::new(),
                phrase_start,
                is_nested,
                is_optional: false,
                is_operator: false,
            };
            watch.expectations.push(wanted);
        }
    }

    pub fn is_watched(&mut self, at: Place) -> bool {
        self.go_to(at);
        let token = self.token(at.position);
        let Some(watch) = self.watch.as_mut().filter(|watch| watch.position == token.start) else {
            return false;
        };
        watch.found.get_or_insert_with(|| (token, self.reader.grammar.version().clone()));
        true
    }

    pub(super) fn watched_call(&mut self, class: ClassId, loosest: Binding, at: Place) -> Option<Phrase> {
        let nests = u32::from(self.is_watched(at) && !Self::is_transparent(class));
        self.watch.iter_mut().for_each(|watch| watch.open_calls += nests);
        let start = self.token(at.position).start;
        let expected_before = self.watch.as_ref().map_or(0, |watch| watch.expectations.len());
        let phrase = self.phrase(class, loosest, at);
        if let Some(watch) = &mut self.watch {
            watch.open_calls -= nests;
            // However deep inside the command the watched token was reached.
            if class == ClassId::COMMAND
                && start < watch.position
                && watch.expectations.len() > expected_before
            {
                watch.command_start = watch.command_start.max(Some(start));
            }
        }
        phrase
    }

    /// The core's helper classes mean nothing to a user, who is told what they begin with.
    fn is_transparent(class: ClassId) -> bool {
        class.is_core() && !matches!(class, ClassId::EXPR | ClassId::COMMAND)
    }

    pub(super) fn watch_state(
        &mut self,
        search: &Search<'_>,
        start: Position,
        state: StateId,
        at: Place,
        token: Token,
    ) {
        if !self.is_watched(at) {
            return;
        }
        let has_called = self.has_just_called();
        let (grammar, Some(watch)) = (&self.reader.grammar, &mut self.watch) else { return };
        let store = &grammar.state.store;
        let is_optional = store.query(state, None).any(|edge| matches!(edge.label.does, Does::Accept(..)));
        let is_operator = search.left.is_some() && at == search.at;
        for edge in store.leaving(state) {
            let members = members_through(grammar, edge);
            if let Some((level, _)) = edge.label.guard.filter(|_| !search.allows(&edge.label)) {
                let is_next =
                    matches!(token.kind, TokenKind::Word(word) if edge.on == Some(Terminal::Word(word)));
                watch.refused =
                    watch.refused.or(members.first().copied().filter(|_| is_next && level >= search.loosest));
                continue;
            }
            match edge.label.does.category(edge.on) {
                Some(Category::Test(Test::Called)) if !has_called => watch.stranded = Some(start),
                Some(Category::Class(class, _)) if Self::is_transparent(class) => {}
                Some(category) => {
                    let is_nested = watch.open_calls > 0;
                    let wanted = Expectation {
                        category,
                        members,
                        phrase_start: start,
                        is_nested,
                        is_optional,
                        is_operator,
                    };
                    watch.expectations.push(wanted);
                }
                None => {}
            }
        }
    }

    pub(super) fn watch_acceptance(&mut self, accepted: &Accepted) {
        if self.is_watched(accepted.end.at) {
            self.watch.iter_mut().for_each(|watch| watch.accepted.push(accepted.member));
        }
    }
}

fn members_through(grammar: &Grammar, edge: &Edge) -> Vec<MemberId> {
    const MOST_FOLLOWED: usize = 8;
    let (mut members, mut unvisited) = (Vec::new(), vec![edge]);
    while let Some(edge) = unvisited.pop().filter(|_| members.len() < MOST_FOLLOWED) {
        match edge.label.owner {
            Some(owner) => members.push(owner),
            None => unvisited.extend(grammar.state.store.leaving(edge.to).take(MOST_FOLLOWED)),
        }
    }
    members.sort_unstable();
    members.dedup();
    members
}
