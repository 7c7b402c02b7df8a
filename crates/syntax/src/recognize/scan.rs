//! The pieces of a definition that are kept as tokens: names, patterns, templates and regexes.
//!
//! A user's keywords and tokens must not get in the way of the next definition, so outside its
//! template a definition is split with no lexicon.

use extla_source::{Origin, Symbol};

use super::input::Token;
use super::{Input, Phrase, Place, Position, Recognizer};
use crate::grammar::ClassId;
use crate::lex::{Flaw, Lexer, TokenKind, is_name, literal};
use crate::rule::{Binding, Category, Scan};
use crate::words::WORDS;
use crate::{Form, Ident, Kind, Literal, Node};

const ENDS_A_PATTERN: [&str; 5] = ["PRECEDENCE", "WHERE", "MEANING", "COMPUTE", "ENDDEFINE"];

/// How a template's next token is split.
#[derive(Clone, Copy, PartialEq)]
enum Splitting {
    Code,
    /// In a nested `DEFINE`, before its meaning.
    Heading,
    /// In a nested `TOKEN`, before its regex.
    Regex,
}

impl Recognizer<'_> {
    pub(super) fn scan(&mut self, scan: Scan, at: Place) -> Option<Phrase> {
        self.go_to(at);
        let token = self.plain_token(at.position);
        let category = self.input.run_token(token).and_then(|token| token.category);
        let node = match (scan, token.kind) {
            (Scan::Pattern, _) => return self.pattern(at),
            (Scan::Template, _) => return self.template(at),
            _ if self.is_splice(token) => return self.call(ClassId::SPLICE, Binding::ANY, at),
            (Scan::Word, TokenKind::Word(word)) if is_name(word.as_str()) => Node {
                origin: self.input.origin(token.start, token.end),
                kind: Kind::Name(Ident::plain(word)),
            },
            (Scan::Regex, TokenKind::Text | TokenKind::Invalid(Flaw::BadEscape)) => self.regex(token),
            (Scan::Word, TokenKind::Name(_))
            | (Scan::Level, TokenKind::Number)
            | (Scan::Text, TokenKind::Text) => self.input.leaf(token),
            _ => match (scan, category?) {
                (Scan::Word, Category::Name)
                | (Scan::Level, Category::Number)
                | (Scan::Text | Scan::Regex, Category::Text | Category::Token(_)) => self.input.leaf(token),
                _ => return None,
            },
        };
        Some(Phrase::ready_made(node, token.start, at.moved_to(token.end)))
    }

    fn plain_token(&mut self, position: Position) -> Token {
        let Input::Text(text) = &mut self.input else { return self.token(position) };
        let token = text.read(position, None);
        self.furthest = self.furthest.max(token.start);
        token
    }

    fn regex(&self, token: Token) -> Node {
        if self.input.run_token(token).is_some() {
            return self.input.leaf(token);
        }
        let regex = literal::between_quotes(self.input.spelling(token));
        Node::literal(self.input.origin(token.start, token.end), Literal::Text(regex.into()))
    }

    fn pattern(&mut self, at: Place) -> Option<Phrase> {
        let mut run = self.new_run(at);
        loop {
            let token = self.plain_token(run.end.position);
            match token.kind {
                TokenKind::End | TokenKind::Invalid(_) => break,
                TokenKind::Name(word) | TokenKind::Word(word) if ENDS_A_PATTERN.contains(&word.as_str()) => {
                    break;
                }
                _ => self.take(token, &mut run)?,
            }
        }
        Some(self.finish_run(run))
    }

    /// Everything up to the `ENDDEFINE` that closes this definition.
    fn template(&mut self, at: Place) -> Option<Phrase> {
        let mut run = self.new_run(at);
        let (mut nested, mut splitting) = (0, Splitting::Code);
        loop {
            let position = run.end.position;
            let token =
                if splitting == Splitting::Code { self.token(position) } else { self.plain_token(position) };
            let word = match token.kind {
                TokenKind::Text | TokenKind::Invalid(Flaw::BadEscape) if splitting == Splitting::Regex => {
                    run.nodes.push(self.regex(token));
                    (run.end, splitting) = (at.moved_to(token.end), Splitting::Code);
                    continue;
                }
                TokenKind::End | TokenKind::Invalid(_) => break,
                TokenKind::Name(word) | TokenKind::Word(word) => word.as_str(),
                _ => "",
            };
            match word {
                "ENDDEFINE" if nested == 0 => break,
                "ENDDEFINE" => (nested, splitting) = (nested - 1, Splitting::Code),
                "DEFINE" => (nested, splitting) = (nested + 1, Splitting::Heading),
                "MEANING" | "COMPUTE" => splitting = Splitting::Code,
                "TOKEN" if splitting == Splitting::Code => splitting = Splitting::Regex,
                _ => {}
            }
            if token.starts_line && self.input.run_token(token).is_none_or(|_| run.nodes.len() > 1) {
                run.nodes.push(Node {
                    origin: self.input.origin(token.start, token.start),
                    kind: Kind::Word(WORDS.line_break),
                });
            }
            self.take(token, &mut run)?;
            if splitting == Splitting::Regex && self.input.spelling(token) != "TOKEN" && run.follows("AS") {
                splitting = Splitting::Code;
            }
        }
        Some(self.finish_run(run))
    }

    fn new_run(&mut self, at: Place) -> Run {
        let start = self.plain_token(at.position).start;
        let moment = self.moment.unwrap_or_else(|| self.reader.grammar.remember());
        let mut nodes = Vec::with_capacity(16);
        nodes.push(Node { origin: self.input.origin(start, start), kind: Kind::Syntax(moment) });
        Run { nodes, start, end: at }
    }

    /// Adds a token to the run, with the tag that may be stuck to it.
    fn take(&mut self, token: Token, run: &mut Run) -> Option<()> {
        if self.is_splice(token) {
            let splice = self.call(ClassId::SPLICE, Binding::ANY, run.end)?;
            run.nodes.push(splice.node);
            run.end = splice.end;
            return Some(());
        }
        let leaf = self.input.leaf(token);
        run.end = run.end.moved_to(token.end);
        let Input::Text(text) = &self.input else {
            run.nodes.push(leaf);
            return Some(());
        };
        let after = &text.file.text()[token.end.offset() as usize..];
        let tag =
            after.strip_prefix('#').map_or(0, |rest| rest.bytes().take_while(u8::is_ascii_digit).count());
        let spelling = self.input.spelling(token);
        let is_closers = spelling.len() > 1 && spelling.bytes().all(|byte| b")]}".contains(&byte));
        match token.kind {
            TokenKind::Custom(Some(name)) => {
                run.nodes.push(Node { kind: Kind::Name(Ident::plain(name)), ..leaf })
            }
            // A user's `]]` must not hide the bracket that the tag belongs to.
            TokenKind::Word(_) if tag > 0 && is_closers => {
                run.nodes.extend(spelling.chars().map(|closer| Node {
                    origin: leaf.origin.clone(),
                    kind: Kind::Word(Symbol::new(closer.encode_utf8(&mut [0; 4]))),
                }))
            }
            _ => run.nodes.push(leaf),
        }
        if tag > 0 && (spelling.ends_with([')', ']', '}']) || Lexer::plain(spelling).token(0).kind.is_name())
        {
            let end = Position::of_offset(token.end.offset() + 1 + tag as u32);
            run.nodes.push(Node {
                origin: self.input.origin(token.end, end),
                kind: Kind::Word(Symbol::new(&after[..=tag])),
            });
            run.end = run.end.moved_to(end);
        }
        Some(())
    }

    fn finish_run(&mut self, run: Run) -> Phrase {
        self.reader.budget.steps += run.nodes.len() as u64;
        let origin: Origin = self.input.origin(run.start, run.end.position);
        Phrase::ready_made(
            Node::form(origin, Form::Tokens, run.nodes),
            run.start.min(run.end.position),
            run.end,
        )
    }
}

struct Run {
    nodes: Vec<Node>,
    start: Position,
    end: Place,
}

impl Run {
    /// Whether the token before the last one is `word`.
    fn follows(&self, word: &str) -> bool {
        self.nodes.iter().rev().nth(1).and_then(Node::spelling).is_some_and(|before| before.as_str() == word)
    }
}

impl TokenKind {
    fn is_name(self) -> bool {
        matches!(self, Self::Name(_))
    }
}
