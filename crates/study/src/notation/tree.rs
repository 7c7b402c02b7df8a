//! An automaton as it is written. A name is held as its span.

use extla_source::{Diagnostic, Span};

use super::Notation;
use crate::values::Meaning;

pub(super) struct File {
    pub notation: Notation,
    pub sets: Vec<(Span, Set)>,
    pub machines: Vec<Machine>,
    pub functions: Vec<Function>,
    pub lexer: Option<Span>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Default)]
pub(super) struct Set {
    pub included: Vec<Member>,
    pub excluded: Vec<Member>,
}

pub(super) enum Member {
    /// A symbol, or the name of another set.
    One(Atom),
    Range(char, char, Span),
}

pub(super) struct Machine {
    pub name: Span,
    pub start: Option<Atom>,
    pub finals: Vec<Atom>,
    /// Only insertions and loops.
    pub body: Vec<Statement>,
}

pub(super) struct Function {
    pub name: Span,
    pub parameters: Vec<Local>,
    pub generators: Vec<Local>,
    pub variables: Vec<Local>,
    pub body: Vec<Statement>,
}

pub(super) struct Local {
    pub name: String,
    pub span: Span,
}

pub(super) enum Statement {
    Action(Verb, Box<Rule>),
    Before(Call),
    After(Call),
    For { name: Span, set: Set, body: Vec<Statement> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Query,
    Remove,
    Insert,
}

pub(super) struct Rule {
    pub from: Atom,
    pub on: Option<Atom>,
    pub peeks: bool,
    /// The machine to call; `to` is then the state to return to.
    pub callee: Option<Span>,
    pub to: Atom,
    pub clauses: Clauses,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Clauses {
    pub pop: Option<Atom>,
    pub push: Option<Atom>,
    pub unread: Vec<Atom>,
    pub write: Vec<Atom>,
    pub before: Vec<Call>,
    pub after: Vec<Call>,
    /// A variable in place of `before` and `after`.
    pub all_calls: Option<Atom>,
}

pub(super) struct Call {
    pub function: Span,
    pub arguments: Vec<Atom>,
}

/// A constant, or a name that may turn out to be a local or `_`.
#[derive(Clone)]
pub(super) struct Atom {
    pub meaning: Meaning,
    pub span: Span,
}

impl File {
    pub fn new(notation: Notation) -> Self {
        Self {
            notation,
            sets: Vec::new(),
            machines: Vec::new(),
            functions: Vec::new(),
            lexer: None,
            warnings: Vec::new(),
        }
    }
}

impl Machine {
    pub fn named(name: Span) -> Self {
        Self { name, start: None, finals: Vec::new(), body: Vec::new() }
    }
}

impl Function {
    pub fn named(name: Span) -> Self {
        Self { name, parameters: Vec::new(), generators: Vec::new(), variables: Vec::new(), body: Vec::new() }
    }
}

impl From<Span> for Local {
    fn from(span: Span) -> Self {
        Self { name: span.text().to_owned(), span }
    }
}
