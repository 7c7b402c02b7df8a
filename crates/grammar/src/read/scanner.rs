//! Cuts a grammar file into lexemes. It never fails: a fault is a lexeme, reported if it is read.

use std::sync::Arc;

use extla_source::{SourceFile, Span};

use super::{Dialect, quoted};
use crate::characters::{CharacterSet, is_word_character};

#[derive(Clone, Debug)]
pub(super) struct Lexeme {
    pub kind: Kind,
    pub span: Span,
    /// Whether white space or a comment comes just before it.
    pub spaced: bool,
    pub starts_line: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Name(String),
    /// A name in angle brackets.
    Angled(String),
    Literal(String),
    /// An ABNF string, which matches in either letter case.
    Caseless(String),
    Set(CharacterSet),
    Regex(String),
    Prose(String),
    Number(usize),
    /// Punctuation, spelt by its span.
    Mark,
    /// A word after `%`.
    Directive(String),
    /// Code in braces.
    Code,
    Fault(&'static str),
}

const DEFINERS: [&str; 11] = ["::=", ":=", "=/", "=>", "->", "<-", "=", ":", "→", "←", "⟶"];
const LONG_MARKS: [&str; 4] = ["...", "..", "+=", "%%"];

impl Lexeme {
    /// The punctuation that this is, or nothing.
    pub fn mark(&self) -> &str {
        if matches!(self.kind, Kind::Mark) { self.span.text() } else { "" }
    }

    pub fn directive(&self) -> &str {
        if let Kind::Directive(word) = &self.kind { word } else { "" }
    }

    pub fn name(&self) -> Option<&str> {
        if let Kind::Name(name) | Kind::Angled(name) = &self.kind { Some(name) } else { None }
    }

    pub fn is_definer(&self) -> bool {
        DEFINERS.contains(&self.mark())
    }

    pub fn ends_operand(&self) -> bool {
        self.kind != Kind::Mark || matches!(self.mark(), ")" | "]" | "}" | "?" | "+")
    }
}

pub(super) fn scan(file: &Arc<SourceFile>, dialect: Dialect) -> Vec<Lexeme> {
    let text = file.text();
    let mut scanner = Scanner {
        text,
        offset: 0,
        dialect,
        escapes: dialect.has_actions() || !quoted::has_lone_backslash(text),
        primes: has_primed_heads(text),
        lexemes: Vec::new(),
    };
    let mut sections = 0;
    loop {
        let before = scanner.offset;
        scanner.skip_blanks();
        let start = scanner.offset;
        let starts_line = scanner.lexemes.is_empty() || text[before..start].contains('\n');
        let Some((kind, length)) = scanner.lexeme(starts_line) else { break };
        scanner.offset += length;
        let lexeme = Lexeme {
            kind,
            span: Span::new(file, start..start + length),
            spaced: start > before,
            starts_line,
        };
        sections += usize::from(lexeme.mark() == "%%");
        if sections == 2 {
            break;
        }
        scanner.lexemes.push(lexeme);
    }
    scanner.lexemes
}

/// Whether some rule is named like `E'`.
fn has_primed_heads(text: &str) -> bool {
    text.split(['\n', ';']).any(|rule| {
        let rule = rule.trim_start();
        let after = rule.trim_start_matches(is_word_character);
        let unprimed = after.trim_start_matches(['\'', '’', '′']);
        after.len() < rule.len()
            && unprimed.len() < after.len()
            && DEFINERS.iter().any(|definer| {
                unprimed.trim_start().strip_prefix(definer).is_some_and(|rest| !rest.starts_with('\''))
            })
    })
}

struct Scanner<'a> {
    text: &'a str,
    offset: usize,
    dialect: Dialect,
    /// Whether a backslash in quotes starts an escape.
    escapes: bool,
    primes: bool,
    lexemes: Vec<Lexeme>,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn skip_blanks(&mut self) {
        loop {
            self.offset = self.text.len() - self.rest().trim_start().len();
            match self.comment() {
                Some(length) => self.offset += length,
                None => return,
            }
        }
    }

    fn comment(&self) -> Option<usize> {
        let rest = self.rest();
        let line = || Some(rest.find('\n').unwrap_or(rest.len()));
        let until = |close: &str| rest[2..].find(close).map(|inside| inside + 2 + close.len());
        let opens_line = || {
            self.text[..self.offset]
                .trim_end_matches([' ', '\t'])
                .chars()
                .next_back()
                .is_none_or(|c| c == '\n')
        };
        match (self.dialect, rest.as_bytes()) {
            (Dialect::Abnf, [b';', ..]) => line(),
            (Dialect::Abnf, _) => None,
            (_, [b'/', b'/', ..]) => line(),
            (_, [b'/', b'*', ..]) if !self.describes_rule() => until("*/"),
            (Dialect::Yacc, [b'%', b'{', ..]) => until("%}"),
            (Dialect::Yacc | Dialect::Antlr, _) => None,
            (_, [b'(', b'*', next, ..]) if *next != b')' => until("*)"),
            (_, [b'<', b'?', ..]) if opens_line() => until("?>"),
            (_, [b'-', b'-', b' ' | b'-', ..]) if opens_line() => line(),
            (Dialect::Bnf | Dialect::Plain, [b'#', ..]) if !opens_line() => None,
            (_, [b'#', ..]) if quoted::code_point(rest).is_none() => line(),
            (Dialect::W3c | Dialect::Wirth, [b'[', ..]) => quoted::w3c_annotation(rest),
            _ => None,
        }
    }

    /// Whether the comment here is a rule's whole body, as in Go's `newline = /* U+000A */ .`
    fn describes_rule(&self) -> bool {
        let Some((words, after)) = self.rest()[2..].split_once("*/") else { return false };
        self.lexemes.last().is_some_and(|last| last.mark() == "=")
            && after.trim_start().starts_with('.')
            && !["empty", "nothing", "epsilon"].contains(&words.trim().to_lowercase().as_str())
    }

    fn lexeme(&self, starts_line: bool) -> Option<(Kind, usize)> {
        let rest = self.rest();
        let first = rest.chars().next()?;
        let bare = self.dialect.has_bare_terminals();
        let special = match first {
            '"' if self.dialect == Dialect::Abnf => Some(match quoted::literal(rest, false) {
                (Kind::Literal(text), length) => (Kind::Caseless(text), length),
                fault => fault,
            }),
            '"' | '\'' | '`' | '“' | '”' | '‘' | '’' => Some(quoted::literal(rest, self.escapes))
                .filter(|(kind, _)| !bare || !matches!(kind, Kind::Fault(_))),
            '/' if rest.starts_with("/*") => Some(match rest[2..].split_once("*/") {
                Some((words, _)) => (Kind::Prose(words.trim().to_owned()), words.len() + 4),
                None => (Kind::Fault("this comment is never closed"), 2),
            }),
            '(' if rest.starts_with("(* ") && !bare && !rest.contains("*)") => {
                Some((Kind::Fault("this comment is never closed"), 2))
            }
            '/' if matches!(self.dialect, Dialect::Wirth | Dialect::W3c | Dialect::Iso) => self.regex(),
            '{' if self.dialect.has_actions() => Some(quoted::code(rest)),
            '[' => self.class(starts_line),
            '#' => {
                quoted::code_point(rest).map(|(character, length)| (Kind::Literal(character.into()), length))
            }
            '%' => self.percent(starts_line),
            '<' | '⟨' => self.angled(),
            '?' if !bare && !self.dialect.has_actions() => self.prose(starts_line),
            '0'..='9' => Some(self.number()),
            _ if is_word_character(first) => Some(self.name()),
            _ => None,
        };
        Some(special.unwrap_or_else(|| (Kind::Mark, self.mark(first))))
    }

    fn mark(&self, first: char) -> usize {
        let rest = self.rest();
        let known = LONG_MARKS.iter().chain(&DEFINERS).find(|mark| rest.starts_with(**mark));
        let known =
            known.filter(|mark| **mark != "=/" || self.dialect == Dialect::Abnf).map(|mark| mark.len());
        let joins = |c: char| "!#$%&*+-/:<=>?@^~|".contains(c);
        if self.dialect.has_bare_terminals() && joins(first) {
            // A run of operator characters is one terminal, if it stands alone.
            let length = rest.find(|c| !joins(c)).unwrap_or(rest.len());
            if rest[length..].chars().next().is_none_or(char::is_whitespace) {
                return length;
            }
        }
        known.unwrap_or(first.len_utf8())
    }

    fn name(&self) -> (Kind, usize) {
        let rest = self.rest();
        let mut length = 0;
        loop {
            length += rest[length..].find(|c| !is_word_character(c)).unwrap_or(rest.len() - length);
            let mut after = rest[length..].chars();
            let joined = match after.next() {
                // In `E-T` the hyphen is an operator, and in `type-name` it is not.
                Some('-') => self.dialect != Dialect::Plain || length > 1,
                Some('.') => self.dialect == Dialect::Yacc,
                _ => false,
            };
            if !joined || !after.next().is_some_and(is_word_character) {
                break;
            }
            length += 1;
        }
        if self.primes {
            length = rest.len() - rest[length..].trim_start_matches(['\'', '’', '′']).len();
        }
        (Kind::Name(rest[..length].to_owned()), length)
    }

    fn number(&self) -> (Kind, usize) {
        let rest = self.rest();
        let length = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
        if self.dialect != Dialect::Abnf && rest[length..].starts_with(is_word_character) {
            return self.name();
        }
        (Kind::Number(rest[..length].parse().unwrap_or(usize::MAX)), length)
    }

    fn angled(&self) -> Option<(Kind, usize)> {
        let rest = self.rest();
        let inside = rest.strip_prefix(['<', '⟨'])?;
        let (name, after) = inside.split_at(inside.find(['>', '⟩', '<', '\n'])?);
        let length = rest.len() - after.strip_prefix(['>', '⟩'])?.len();
        let is_name = name.starts_with(is_word_character) && !name.contains('|');
        let words = name.split_whitespace().collect::<Vec<_>>().join(" ");
        (is_name || self.dialect == Dialect::Yacc).then_some((Kind::Angled(words), length))
    }

    fn percent(&self, starts_line: bool) -> Option<(Kind, usize)> {
        let rest = self.rest();
        if self.dialect == Dialect::Abnf {
            return Some(quoted::abnf_value(rest));
        }
        let word = rest[1..].split(|c| !is_word_character(c) && c != '-').next()?;
        let is_directive =
            !self.dialect.has_bare_terminals() || starts_line || matches!(word, "prec" | "empty");
        (is_directive && word.starts_with(char::is_alphabetic))
            .then(|| (Kind::Directive(word.to_owned()), word.len() + 1))
    }

    fn class(&self, starts_line: bool) -> Option<(Kind, usize)> {
        let rest = self.rest();
        let after_number = rest[1..].trim_start_matches(|c: char| c.is_ascii_alphanumeric());
        let numbers_a_rule = starts_line
            && rest[1..].starts_with(|c: char| c.is_ascii_digit())
            && after_number.starts_with(']')
            && after_number.lines().next().is_some_and(|line| line.contains("::="));
        match self.dialect {
            _ if numbers_a_rule => None,
            Dialect::W3c | Dialect::Antlr | Dialect::Peg => {
                Some(quoted::class(rest, self.dialect != Dialect::W3c))
            }
            Dialect::Wirth | Dialect::Iso | Dialect::Bnf if quoted::looks_like_class(rest, self.dialect) => {
                Some(quoted::class(rest, false))
            }
            _ => None,
        }
    }

    /// ISO's `? words ?`, told from a postfix `?` by its place or by its spaces.
    fn prose(&self, starts_line: bool) -> Option<(Kind, usize)> {
        let inside = &self.rest()[1..];
        let follows_operand = self.lexemes.last().is_some_and(|last| {
            last.ends_operand() || (last.mark() == "*" && self.text[..self.offset].ends_with('*'))
        });
        let words = &inside[..inside.find('?')?];
        let stands_apart = self.text[..self.offset].ends_with(' ')
            && words.starts_with(' ')
            && words.ends_with(' ')
            && !words.contains('|');
        let marks_a_head = starts_line && inside.trim_start_matches(is_word_character).starts_with(':');
        ((stands_apart || !follows_operand)
            && !marks_a_head
            && (self.dialect == Dialect::Iso || !words.contains('\n')))
        .then(|| (Kind::Prose(words.split_whitespace().collect::<Vec<_>>().join(" ")), words.len() + 2))
    }

    fn regex(&self) -> Option<(Kind, usize)> {
        let follows_closely = self
            .lexemes
            .last()
            .is_some_and(|last| last.ends_operand() && last.span.end as usize == self.offset);
        if follows_closely { None } else { quoted::regex(self.rest()) }
    }
}
