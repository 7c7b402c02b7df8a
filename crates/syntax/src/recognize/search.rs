//! One run of a sub-machine: a depth-first search of its states, in order of preference.

use extla_automata::StateId;
use rustc_hash::FxHashSet;

use super::input::Token;
use super::{Contest, Input, Phrase, Place, Position, Recognizer, Seeds};
use crate::grammar::{ChoicesId, ClassId, Does, MemberId, Step, Terminal};
use crate::lex::{TokenClassId, TokenKind};
use crate::rule::{Binding, Category, Test};
use crate::words::WORDS;
use crate::{Form, Node};

#[derive(Clone, Copy)]
pub(super) struct Search<'p> {
    pub class: ClassId,
    pub loosest: Binding,
    pub at: Place,
    /// The phrase to extend, from the class's tail.
    pub left: Option<&'p Phrase>,
}

/// Stacks that the searches in progress share, each using the top.
#[derive(Default)]
pub(super) struct Scratch {
    pub trail: Vec<Crumb>,
    agenda: Vec<(u16, Configuration)>,
    moves: Vec<Move>,
    /// For `build`, which does not nest.
    pub path: Vec<CrumbId>,
    pub parts: Vec<Node>,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub to: StateId,
    pub on: Option<Terminal>,
    pub step: Step,
}

#[derive(Clone, Copy)]
pub(super) struct Configuration {
    pub state: StateId,
    pub at: Place,
    pub last: Option<CrumbId>,
}

/// One move that a path has made.
pub(super) struct Crumb {
    pub earlier: Option<CrumbId>,
    pub choices: ChoicesId,
    pub read: Read,
}

#[derive(Clone, Copy)]
pub(super) struct CrumbId(u32);

pub(super) enum Read {
    Nothing,
    Word(Token),
    Leaf(Token),
    Custom(Token),
    Phrase(Phrase),
}

/// A path that has reached the end of a rule.
#[derive(Clone, Copy)]
pub(super) struct Accepted {
    pub member: MemberId,
    pub rival: Option<MemberId>,
    pub binding: Binding,
    pub choices: ChoicesId,
    pub last: Option<CrumbId>,
    pub end: Place,
    next: Token,
}

/// The longest match so far, and the shorter ones that an operator could extend past it.
#[derive(Default)]
struct Matches {
    longest: Option<Accepted>,
    extensible: Vec<Accepted>,
}

impl Recognizer<'_> {
    /// Adds to `seeds` the phrases that the sub-machine accepts.
    pub(super) fn search(&mut self, search: Search<'_>, seeds: &mut Seeds) {
        let (trail_base, agenda_base) = (self.scratch.trail.len(), self.scratch.agenda.len());
        let class = self.reader.grammar.class(search.class);
        let state = if search.left.is_some() { class.tail } else { class.start };
        let last =
            search.left.map(|left| self.leave_crumb(None, ChoicesId::NONE, Read::Phrase(left.clone())));
        self.go_to(search.at);
        let start = search.left.map_or_else(|| self.token(search.at.position).start, |left| left.start);

        let mut matches = Matches::default();
        // Paths can meet only after they have parted, which is rare.
        let mut visited: Option<FxHashSet<(StateId, Position)>> = None;
        let mut next = Some(Configuration { state, at: search.at, last });
        while let Some(here) = next {
            if visited.as_mut().is_none_or(|visited| visited.insert((here.state, here.at.position))) {
                let before = self.scratch.agenda.len();
                self.step(search, start, here, &mut matches);
                if self.scratch.agenda.len() > before + 1 {
                    self.scratch.agenda[before..].sort_by_key(|(rank, _)| std::cmp::Reverse(*rank));
                    visited.get_or_insert_default();
                }
            }
            next = if self.scratch.agenda.len() > agenda_base {
                self.scratch.agenda.pop().map(|it| it.1)
            } else {
                None
            };
        }

        if let Some(longest) = matches.longest {
            for shorter in matches.extensible {
                let phrase = self.build(shorter, start);
                self.offer(phrase, seeds);
            }
            let phrase = self.build(longest, start);
            if seeds.is_empty() { seeds.push(phrase) } else { self.offer(phrase, seeds) }
        }
        self.scratch.trail.truncate(trail_base);
    }

    /// Makes every move that can be made from one configuration.
    #[inline]
    fn step(&mut self, search: Search<'_>, start: Position, here: Configuration, matches: &mut Matches) {
        self.reader.budget.steps += 1;
        self.go_to(here.at);
        let token = self.token(here.at.position);
        if self.watch.is_some() {
            self.watch_state(search, start, here, token);
        }
        let base = self.scratch.moves.len();
        self.gather(here.state, token);
        for index in base..self.scratch.moves.len() {
            let Move { to, on, step } = self.scratch.moves[index];
            if let (Some((level, takes)), Some(left)) = (step.guard, search.left)
                && (level < search.loosest || left.binding < takes)
            {
                continue;
            }
            let moved = match step.does {
                Does::Accept(member, binding) => {
                    if search.left.is_none() || here.at.position > search.at.position {
                        let (choices, last, end) = (step.choices, here.last, here.at);
                        let accepted =
                            Accepted { member, rival: None, binding, choices, last, end, next: token };
                        self.accept(search.class, accepted, matches);
                    }
                    None
                }
                Does::Read | Does::ReadToken(_) => self.read(step.does, on, token, here.at),
                Does::Test(test) => self.passes(test, token, here.last).then_some((Read::Nothing, here.at)),
                Does::Call(class, loosest) => self.call(class, loosest, here.at).map(Read::of_phrase),
                Does::Scan(scan) => self.scan(scan, here.at).map(Read::of_phrase),
            };
            if let Some((read, at)) = moved {
                let last = Some(self.leave_crumb(here.last, step.choices, read));
                self.scratch.agenda.push((step.rank, Configuration { state: to, at, last }));
            }
        }
        self.scratch.moves.truncate(base);
    }

    /// Lists the moves from `state` that `token` may allow.
    #[inline]
    fn gather(&mut self, state: StateId, token: Token) {
        match token.kind {
            TokenKind::Word(word) => self.query(state, Some(Terminal::Word(word))),
            TokenKind::Name(name) => {
                self.query(state, Some(Terminal::Name));
                self.query(state, Some(Terminal::Word(name)));
            }
            TokenKind::Number => self.query(state, Some(Terminal::Number)),
            TokenKind::Text => self.query(state, Some(Terminal::Text)),
            TokenKind::Custom(name) => {
                self.query(state, Some(Terminal::Custom));
                name.into_iter().for_each(|name| self.query(state, Some(Terminal::Word(name))));
            }
            TokenKind::Phrase | TokenKind::End | TokenKind::Invalid(_) => {}
        }
        if self.open_quotes > 0 || matches!(self.input, Input::Run(_)) {
            for &terminal in self.stand_ins(token) {
                self.query(state, Some(terminal));
            }
        }
        self.query(state, None);
    }

    /// The terminals that a splice, a part or a template's token may stand for.
    fn stand_ins(&self, token: Token) -> &'static [Terminal] {
        match self.input.run_token(token).map(|token| token.category) {
            _ if self.is_splice(token) => {
                &[Terminal::Name, Terminal::Number, Terminal::Text, Terminal::Custom]
            }
            Some(Some(Category::Name)) => &[Terminal::Name],
            Some(Some(Category::Number)) => &[Terminal::Number],
            Some(Some(Category::Text)) => &[Terminal::Text],
            Some(Some(Category::Token(_))) => &[Terminal::Text, Terminal::Custom],
            // The lexicon of a template's definition is gone, so its tokens are tried by spelling.
            Some(None) => &[Terminal::Custom],
            _ => &[],
        }
    }

    #[inline]
    fn query(&mut self, from: StateId, on: Option<Terminal>) {
        let (store, moves) = (&self.reader.grammar.state.store, &mut self.scratch.moves);
        let keep = |edge: &crate::grammar::Edge| moves.push(Move { to: edge.to, on, step: edge.label });
        match self.moment {
            None => store.query(from, on).for_each(keep),
            Some(moment) => store.query_at(moment, from, on).for_each(keep),
        }
    }

    #[inline]
    fn read(&mut self, does: Does, on: Option<Terminal>, token: Token, at: Place) -> Option<(Read, Place)> {
        let read = match (does, on) {
            (_, Some(Terminal::Word(_))) => Read::Word(token),
            _ if self.is_splice(token) => {
                return self.call(ClassId::SPLICE, Binding::ANY, at).map(Read::of_phrase);
            }
            (Does::ReadToken(class), _) => self.is_token_of(class, token).then_some(Read::Custom(token))?,
            _ => Read::Leaf(token),
        };
        Some((read, at.moved_to(token.end)))
    }

    fn is_token_of(&self, class: TokenClassId, token: Token) -> bool {
        let spelling = self.input.spelling(token);
        match self.input.run_token(token).and_then(|token| token.category) {
            Some(category) => category == Category::Token(class),
            // A token with no spelling was put in by error recovery.
            None => spelling.is_empty() || self.reader.grammar.token_class(class).matches_all_of(spelling),
        }
    }

    pub(super) fn is_splice(&self, token: Token) -> bool {
        self.open_quotes > 0 && token.kind == TokenKind::Word(WORDS.dollar)
    }

    pub(super) fn passes(&self, test: Test, next: Token, last: Option<CrumbId>) -> bool {
        match test {
            Test::NewLine => next.starts_line || next.kind == TokenKind::End,
            Test::SameLine => !next.starts_line,
            Test::Closing => [WORDS.semicolon, WORDS.end].map(TokenKind::Word).contains(&next.kind),
            Test::Called => last.is_some_and(|last| match &self.crumb(last).read {
                Read::Phrase(phrase) => matches!(phrase.node.as_form(), Some((Form::Call, _))),
                _ => false,
            }),
        }
    }

    /// Whether some left-recursive rule of `class` might go on with `token`.
    #[inline]
    pub(super) fn may_extend(&mut self, class: ClassId, token: Token) -> bool {
        self.may_go_on(self.reader.grammar.class(class).tail, token)
    }

    fn may_go_on(&mut self, state: StateId, token: Token) -> bool {
        /// Line tests in a loop would else be followed for ever.
        const MOST_FOLLOWED: usize = 8;
        let base = self.scratch.moves.len();
        self.gather(state, token);
        let mut index = base;
        let found = loop {
            match self.scratch.moves.get(index).map(|next| (next.step.does, next.to)) {
                None => break false,
                Some((Does::Test(test), to)) if index < base + MOST_FOLLOWED => {
                    if self.passes(test, token, None) {
                        self.gather(to, token);
                    }
                }
                Some(_) => break true,
            }
            index += 1;
        };
        self.scratch.moves.truncate(base);
        found
    }

    #[inline]
    fn accept(&mut self, class: ClassId, accepted: Accepted, matches: &mut Matches) {
        if self.watch.is_some() {
            self.watch_acceptance(accepted);
        }
        let Some(longest) = &mut matches.longest else { return matches.longest = Some(accepted) };
        let shorter = match accepted.end.position.cmp(&longest.end.position) {
            std::cmp::Ordering::Greater => std::mem::replace(longest, accepted),
            std::cmp::Ordering::Less => accepted,
            std::cmp::Ordering::Equal => {
                return match self.contest(longest.member, accepted.member) {
                    Contest::Holds => {}
                    Contest::Yields => *longest = accepted,
                    Contest::Tie => longest.rival = Some(accepted.member),
                };
            }
        };
        if class != ClassId::BLOCK && self.may_extend(class, shorter.next) {
            matches.extensible.push(shorter);
        }
    }

    #[inline]
    fn leave_crumb(&mut self, earlier: Option<CrumbId>, choices: ChoicesId, read: Read) -> CrumbId {
        self.scratch.trail.push(Crumb { earlier, choices, read });
        CrumbId(self.scratch.trail.len() as u32 - 1)
    }

    #[inline]
    pub(super) fn crumb(&self, id: CrumbId) -> &Crumb {
        &self.scratch.trail[id.0 as usize]
    }
}

impl Read {
    fn of_phrase(phrase: Phrase) -> (Self, Place) {
        let end = phrase.end;
        (Self::Phrase(phrase), end)
    }
}
