//! The moves that a token allows from a state.
//!
//! In text, a call or a line test counts only if something after it can take the token, so nearly
//! every state has one way on. The answers are kept until a change to the automaton touches them.

use std::ops::Range;

use extla_automata::StateId;
use rustc_hash::FxHashMap;

use super::{Input, Recognizer, Token};
use crate::grammar::{Consulted, Does, Edge, Grammar, Step, Terminal};
use crate::lex::TokenKind;
use crate::rule::{Category, Test};
use crate::words::WORDS;

#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub to: StateId,
    pub on: Option<Terminal>,
    pub step: Step,
}

#[derive(Default)]
pub(crate) struct MoveTable {
    /// Runs of moves: those that accept, then the others in order of preference.
    moves: Vec<Move>,
    runs: FxHashMap<Question, Range<u32>>,
    /// Where the kept runs end. After that is at most one more, which is not kept.
    kept: usize,
}

/// A state and a [`TokenKey`], in one word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Question(u64);

/// Past this many moves the table starts afresh.
const MOST_KEPT: usize = 4 * 1024;
/// Clearing takes time for all the room that there is, and each new operator clears.
const RUNS_AFTER_CLEARING: usize = 200;
/// How far to look through calls and tests before taking a move on trust.
const DEEPEST_LOOK: u32 = 12;

/// What the moves from a state depend on: the token's terminal, and where the token stands.
/// A token that stands for several terminals has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TokenKey(u32);

impl TokenKey {
    pub const NONE: Self = Self(0);
    const NAME: u32 = 1;

    #[inline]
    pub fn new(kind: TokenKind, starts_line: bool, lexicon: &crate::lex::Lexicon) -> Self {
        let terminal = match kind {
            TokenKind::Name(name) | TokenKind::Custom(Some(name)) if lexicon.is_contextual(name) => {
                return Self::NONE;
            }
            TokenKind::Name(_) => Self::NAME,
            TokenKind::Number => 2,
            TokenKind::Text => 3,
            TokenKind::Custom(_) => 4,
            TokenKind::End => 5,
            TokenKind::Phrase | TokenKind::Invalid(_) => return Self::NONE,
            TokenKind::Word(word) => 6 + word.index() as u32,
        };
        Self(terminal << 2 | u32::from(starts_line))
    }

    /// For a template's token or part, whose moves are not sifted by what follows them.
    pub fn in_run(kind: TokenKind, category: Option<Category>, grammar: &Grammar) -> Self {
        const IN_RUN: u32 = 0b10;
        let lexicon = &grammar.state.lexicon;
        let alike = match (kind, category) {
            (_, Some(Category::Name)) => return Self(Self::NAME << 2 | IN_RUN),
            (_, Some(Category::Class(..))) => TokenKind::End,
            (TokenKind::Name(name), _) if lexicon.reserves(name) => return Self::NONE,
            (_, None) if grammar.token_classes().is_empty() => kind,
            _ => return Self::NONE,
        };
        let key = Self::new(alike, false, lexicon);
        if key == Self::NONE { key } else { Self(key.0 | IN_RUN) }
    }
}

impl std::ops::Index<usize> for MoveTable {
    type Output = Move;

    #[inline]
    fn index(&self, index: usize) -> &Move {
        &self.moves[index]
    }
}

impl Recognizer<'_> {
    /// Where the table has the moves from `state`. They stay there only until the next question.
    #[inline]
    pub(super) fn moves(&mut self, state: StateId, token: Token) -> Range<usize> {
        let question = Question((state.index() as u64) << 32 | u64::from(token.key.0));
        if !self.reader.grammar.state.consulted.is_stale()
            && self.is_ordinary()
            && let Some(run) = self.reader.move_table.runs.get(&question)
        {
            return run.start as usize..run.end as usize;
        }
        self.find_moves(state, token, question)
    }

    /// Whether this is outside quotes and in the present grammar, with no watch that must see every attempt.
    #[inline]
    fn is_ordinary(&self) -> bool {
        self.open_quotes == 0
            && self.watch.is_none()
            && self.moment.is_none_or(|moment| moment == self.reader.grammar.state.store.now())
    }

    #[inline(never)]
    fn find_moves(&mut self, state: StateId, token: Token, question: Question) -> Range<usize> {
        let (table, consulted) = (&mut self.reader.move_table, &mut self.reader.grammar.state.consulted);
        if consulted.is_stale() || table.kept > MOST_KEPT {
            table.runs.clear();
            table.runs.shrink_to(RUNS_AFTER_CLEARING);
            (table.kept, *consulted) = (0, Consulted::default());
        }
        table.moves.truncate(table.kept);
        let mut moves = std::mem::take(&mut table.moves);
        let (start, is_ordinary) = (moves.len(), self.is_ordinary());
        let is_sifted = is_ordinary && matches!(self.input, Input::Text(_));
        self.each_edge(state, token, |edge| {
            if !is_sifted || self.may_lead_on(edge, token, 0) {
                moves.push(Move { to: edge.to, on: edge.on, step: edge.label });
            }
        });
        let end = moves.len();
        if end > start + 1 {
            moves[start..].sort_by_key(|next| (!matches!(next.step.does, Does::Accept(..)), next.step.rank));
        }
        let table = &mut self.reader.move_table;
        table.moves = moves;
        if is_ordinary && token.key != TokenKey::NONE {
            table.runs.insert(question, start as u32..end as u32);
            table.kept = end;
            let state = &mut self.reader.grammar.state;
            let word = if let TokenKind::Word(word) = token.kind { Some(word) } else { None };
            state.consulted.note_answer(state.store.states().len(), word);
        }
        start..end
    }

    fn may_lead_on(&self, edge: &Edge, token: Token, depth: u32) -> bool {
        let onward = match edge.label.does {
            Does::Test(Test::Called) => return true,
            Does::Test(test) if !passes(test, token) => return false,
            Does::Test(_) => edge.to,
            Does::Call(class, _) => self.reader.grammar.class(class).start,
            _ => return true,
        };
        let mut found = depth == DEEPEST_LOOK;
        self.each_edge(onward, token, |edge| found = found || self.may_lead_on(edge, token, depth + 1));
        found
    }

    #[inline]
    fn each_edge(&self, from: StateId, token: Token, mut visit: impl FnMut(&Edge)) {
        let (first, second) = match token.kind {
            TokenKind::Word(word) => (Some(Terminal::Word(word)), None),
            TokenKind::Name(name) => (Some(Terminal::Name), Some(name)),
            TokenKind::Number => (Some(Terminal::Number), None),
            TokenKind::Text => (Some(Terminal::Text), None),
            TokenKind::Custom(name) => (Some(Terminal::Custom), name),
            TokenKind::Phrase | TokenKind::End | TokenKind::Invalid(_) => (None, None),
        };
        let spelling =
            second.filter(|_| token.key == TokenKey::NONE || self.moment.is_some()).map(Terminal::Word);
        let (own, stand_ins) = ([first, spelling], self.stand_ins(token));
        let store = &self.reader.grammar.state.store;
        let mut query = |on| store.each_at(self.moment, from, on, &mut visit);
        for terminal in own.into_iter().flatten() {
            query(Some(terminal));
        }
        for &terminal in stand_ins {
            query(Some(terminal));
        }
        query(None);
    }

    /// The terminals that a splice, a part or a template's token may stand for.
    #[inline]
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
            Some(None) if !self.reader.grammar.token_classes().is_empty() => &[Terminal::Custom],
            _ => &[],
        }
    }

    #[inline]
    pub(super) fn is_splice(&self, token: Token) -> bool {
        self.open_quotes > 0 && token.kind == TokenKind::Word(WORDS.dollar)
    }
}

/// Whether the next token passes a test. [`Test::Called`] is about what came before it.
pub(super) fn passes(test: Test, next: Token) -> bool {
    match test {
        Test::NewLine => next.starts_line || next.kind == TokenKind::End,
        Test::SameLine => !next.starts_line,
        Test::Closing => [WORDS.semicolon, WORDS.end].map(TokenKind::Word).contains(&next.kind),
        Test::Called => false,
    }
}
