//! What the recognizer reads: text that is split on demand, or the tokens of a template.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use extla_source::{Context, Origin, SourceFile, Symbol};

use super::moves::TokenKey;
use super::{Place, Recognizer};
use crate::grammar::{ClassId, Grammar};
use crate::lex::{self, Dialect, Lexer, Lexicon, TokenKind, literal};
use crate::rule::{Binding, Category};
use crate::{Form, Ident, Kind, Literal, Node};

pub(crate) enum Input<'a> {
    Text(Box<TextInput>),
    Run(&'a [RunEntry]),
}

/// In a run, an index. In text, twice the byte offset, and one more just after a token that error
/// recovery has put in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position(u32);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub start: Position,
    pub end: Position,
    pub starts_line: bool,
    pub key: TokenKey,
}

pub(crate) struct TextInput {
    pub file: Arc<SourceFile>,
    context: Rc<Context>,
    pub dialect: Option<Rc<Dialect>>,
    /// What error recovery has done to the token at each position.
    repairs: BTreeMap<Position, Repair>,
    /// Recent tokens, each with where it was asked for and the lexicon's generation.
    recent: [(Position, u32, Token); RECENT_TOKENS],
    /// For tools: the last reading of each token, and the rule that reserved it.
    pub record: Option<BTreeMap<u32, (lex::Token, Option<crate::grammar::MemberId>)>>,
}

const RECENT_TOKENS: usize = 16;
const NO_RECENT_TOKENS: [(Position, u32, Token); RECENT_TOKENS] = {
    let nowhere = Position(u32::MAX);
    [(nowhere, 0, Token::new(TokenKind::End, nowhere, nowhere)); RECENT_TOKENS]
};

/// A change to the input that lets recognition go on after an error.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Repair {
    Insert(TokenKind),
    Replace(TokenKind),
    SkipTo(Position),
}

#[derive(Clone)]
pub(crate) enum RunEntry {
    Token(RunToken),
    GroupStart(GroupStart),
    GroupEnd,
}

#[derive(Clone)]
pub(crate) struct RunToken {
    pub kind: TokenKind,
    /// What a ready-made phrase is.
    pub category: Option<Category>,
    pub node: Node,
    pub starts_line: bool,
}

/// Where the tokens that one of a template's groups has put in begin.
#[derive(Clone)]
pub(crate) struct GroupStart {
    /// How many entries lie between this one and the group's end.
    pub length: usize,
    pub may_be_operand: bool,
    /// Whether it is written as whole commands. That is asked only if it is empty.
    pub is_commands: bool,
    pub origin: Origin,
}

impl Token {
    pub const fn new(kind: TokenKind, start: Position, end: Position) -> Self {
        Self { kind, start, end, starts_line: false, key: TokenKey::NONE }
    }
}

impl Position {
    pub const START: Self = Self(0);

    pub fn of_offset(offset: u32) -> Self {
        Self(offset << 1)
    }

    pub fn offset(self) -> u32 {
        self.0 >> 1
    }

    pub fn of_index(index: usize) -> Self {
        Self(index as u32)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Recognizer<'_> {
    /// The next token, in the grammar that is in force.
    #[inline]
    pub fn token(&mut self, position: Position) -> Token {
        let token = match &mut self.input {
            Input::Text(text) => text.token(position, &self.reader.grammar.state.lexicon),
            Input::Run(run) => run_token(run, position, &self.reader.grammar),
        };
        self.furthest = self.furthest.max(token.start);
        token
    }

    pub fn is_at_end(&mut self, place: Place) -> bool {
        self.go_to(place);
        self.token(place.position).kind == TokenKind::End
    }
}

impl Input<'_> {
    #[inline]
    pub fn origin(&self, start: Position, end: Position) -> Origin {
        match self {
            Self::Text(text) => Origin {
                context: text.context.clone(),
                start: start.offset(),
                end: end.offset().max(start.offset()),
            },
            Self::Run(run) => run_origin(run, start.index(), end.index()),
        }
    }

    /// Whether error recovery has made up some of this text, so that faults in it may not be the user's.
    pub(super) fn has_repair_in(&self, origin: &Origin) -> bool {
        let range = Position::of_offset(origin.start)..=Position::of_offset(origin.end);
        matches!(self, Self::Text(text) if text.repairs.range(range).next().is_some())
    }

    /// The token of a run that `token` stands for.
    #[inline]
    pub fn run_token(&self, token: Token) -> Option<&RunToken> {
        match self {
            Self::Run(run) => run.get(token.start.index())?.as_token(),
            Self::Text(_) => None,
        }
    }

    /// The token as it is spelt.
    pub fn spelling(&self, token: Token) -> &str {
        match (self, self.run_token(token)) {
            (Self::Text(text), _) => {
                &text.file.text()[token.start.offset() as usize..token.end.offset() as usize]
            }
            (_, Some(RunToken { kind: TokenKind::Word(word) | TokenKind::Name(word), .. })) => word.as_str(),
            (_, Some(RunToken { node: Node { origin, .. }, .. })) => origin
                .context
                .file()
                .text()
                .get(origin.start as usize..origin.end as usize)
                .unwrap_or_default(),
            (_, None) => "",
        }
    }

    /// A word of a directive, which may have been read as a name.
    pub(super) fn word(&self, token: Token) -> Node {
        let (TokenKind::Word(word) | TokenKind::Name(word) | TokenKind::Custom(Some(word))) = token.kind
        else {
            return self.leaf(token);
        };
        Node { origin: self.origin(token.start, token.end), kind: Kind::Word(word) }
    }

    /// A `TOKEN` means its text, as a string.
    pub(super) fn custom_leaf(&self, token: Token) -> Node {
        if token.kind == TokenKind::Phrase {
            return self.leaf(token);
        }
        Node::literal(self.origin(token.start, token.end), Literal::Text(self.spelling(token).into()))
    }

    /// The token as a leaf of the tree.
    #[inline]
    pub fn leaf(&self, token: Token) -> Node {
        if let Some(ready) = self.run_token(token) {
            return ready.node.clone();
        }
        let kind = match token.kind {
            TokenKind::Name(name) => Kind::Name(Ident::plain(name)),
            TokenKind::Word(word) => Kind::Word(word),
            TokenKind::Number => Kind::Literal(literal::number(self.spelling(token))),
            TokenKind::Text => Kind::Literal(Literal::Text(
                literal::unescape(self.spelling(token)).unwrap_or_default().into(),
            )),
            _ => Kind::Word(Symbol::new(self.spelling(token))),
        };
        Node { origin: self.origin(token.start, token.end), kind }
    }
}

impl TextInput {
    pub fn new(file: &Arc<SourceFile>, dialect: Option<Rc<Dialect>>) -> Self {
        let (file, context) = (file.clone(), Context::written(file.clone()));
        Self { file, context, dialect, repairs: BTreeMap::new(), recent: NO_RECENT_TOKENS, record: None }
    }

    /// Makes or, with none, takes back a repair.
    pub fn set_repair(&mut self, position: Position, repair: Option<Repair>) -> Option<Repair> {
        self.recent = NO_RECENT_TOKENS;
        match repair {
            Some(repair) => self.repairs.insert(position, repair),
            None => self.repairs.remove(&position),
        }
    }

    /// The offset at which the last token before `position` ends.
    pub fn end_of_token_before(&self, position: Position, lexicon: &Lexicon) -> u32 {
        let lexer =
            Lexer { text: self.file.text(), lexicon: Some(lexicon), dialect: self.dialect.as_deref() };
        let before = lexer.tokens().take_while(|token| token.start < position.offset());
        before
            .filter(|token| token.kind != TokenKind::Word(crate::words::WORDS.line_break))
            .last()
            .map_or(0, |token| token.end)
    }

    #[inline]
    fn token(&mut self, position: Position, lexicon: &Lexicon) -> Token {
        let (asked, generation, token) = &self.recent[position.offset() as usize % RECENT_TOKENS];
        if *asked == position && *generation == lexicon.generation() {
            *token
        } else {
            self.read_anew(position, lexicon)
        }
    }

    #[inline(never)]
    fn read_anew(&mut self, position: Position, lexicon: &Lexicon) -> Token {
        let mut token = self.read(position, Some(lexicon));
        token.key = TokenKey::new(token.kind, token.starts_line, lexicon);
        self.recent[position.offset() as usize % RECENT_TOKENS] = (position, lexicon.generation(), token);
        token
    }

    /// Splits off the next token. With no lexicon, every word is a name.
    #[inline]
    pub(super) fn read(&mut self, mut position: Position, lexicon: Option<&Lexicon>) -> Token {
        let mut crossed_line = false;
        loop {
            let lexer = Lexer { text: self.file.text(), lexicon, dialect: self.dialect.as_deref() };
            let found = lexer.token(position.offset());
            if let Some(record) = &mut self.record {
                if lexicon.is_none() {
                    // A later reading must reach the record, and not stop at the recent tokens.
                    self.recent = NO_RECENT_TOKENS;
                }
                let holder = |word| lexicon?.holders(word).first().copied();
                record.insert(
                    found.start,
                    (found, if let TokenKind::Word(word) = found.kind { holder(word) } else { None }),
                );
            }
            let (start, end) = (Position::of_offset(found.start), Position::of_offset(found.end));
            let token = Token {
                kind: found.kind,
                start,
                end,
                starts_line: found.starts_line || crossed_line,
                key: TokenKey::NONE,
            };
            return match self.repairs.get(&start) {
                None => token,
                Some(Repair::Insert(_)) if position > start => {
                    Token { start: position, end: end.max(position), ..token }
                }
                Some(&Repair::Insert(kind)) => Token { kind, end: Position(start.0 + 1), ..token },
                Some(&Repair::Replace(kind)) => Token { kind, ..token },
                Some(&Repair::SkipTo(later)) => {
                    (position, crossed_line) = (later, token.starts_line);
                    continue;
                }
            };
        }
    }
}

impl RunEntry {
    pub fn as_token(&self) -> Option<&RunToken> {
        if let Self::Token(token) = self { Some(token) } else { None }
    }
}

impl RunToken {
    /// The token that a node stands for in a run of tokens.
    pub fn new(node: Node, starts_line: bool) -> Self {
        let kind = match &node.kind {
            Kind::Word(word) => TokenKind::Word(*word),
            Kind::Name(ident) => TokenKind::Name(ident.name),
            Kind::Literal(Literal::Integer(_) | Literal::Big(_) | Literal::Float(_)) => TokenKind::Number,
            Kind::Literal(Literal::Text(_)) => TokenKind::Text,
            _ => return Self::phrase(Category::Class(class_of(&node), Binding::ANY), node, starts_line),
        };
        Self { kind, category: None, node, starts_line }
    }

    pub fn phrase(category: Category, node: Node, starts_line: bool) -> Self {
        Self { kind: TokenKind::Phrase, category: Some(category), node, starts_line }
    }
}

fn class_of(node: &Node) -> ClassId {
    match &node.kind {
        Kind::Use(phrase) => phrase.rule.class,
        Kind::Form { form: Form::Index | Form::Field, .. } => ClassId::PLACE,
        _ if node.is_expression() => ClassId::EXPR,
        _ => ClassId::COMMAND,
    }
}

#[inline(never)]
fn run_token(run: &[RunEntry], position: Position, grammar: &Grammar) -> Token {
    let found =
        run.iter().enumerate().skip(position.index()).find_map(|(index, it)| Some((index, it.as_token()?)));
    let (start, end, kind, category, starts_line) = match found {
        Some((index, token)) => (index, index + 1, token.kind, token.category, token.starts_line),
        None => (run.len(), run.len(), TokenKind::End, None, false),
    };
    Token {
        kind,
        start: Position::of_index(start),
        end: Position::of_index(end),
        starts_line,
        key: TokenKey::in_run(kind, category, grammar),
    }
}

/// A run is never empty: a template's ends with an empty group, which stands for its end.
fn run_origin(run: &[RunEntry], start: usize, end: usize) -> Origin {
    fn origin_of(entry: &RunEntry) -> Option<&Origin> {
        match entry {
            RunEntry::Token(token) => Some(&token.node.origin),
            RunEntry::GroupStart(group) => Some(&group.origin),
            RunEntry::GroupEnd => None,
        }
    }
    let (before, after) = run.split_at(start.min(run.len()));
    let first =
        after.iter().chain(before.iter().rev()).find_map(origin_of).expect("a run has a token or a group");
    let last = run.get(start..end).and_then(|inside| inside.iter().rev().find_map(origin_of));
    let last = last.filter(|last| Rc::ptr_eq(&last.context, &first.context));
    Origin { end: last.map_or(first.end, |last| last.end.max(first.end)), ..first.clone() }
}
