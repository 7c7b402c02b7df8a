//! The operands in a rule's body: names, terminals, ranges and groups.

use extla_source::Span;

use super::{BodyReader, DEEPEST_NESTING, Read};
use crate::characters::{CharacterSet, only_character};
use crate::model::{Expr, Role, RuleId, Symbol, TerminalKind};
use crate::read::layout::{closer, closing, encloses_bar};
use crate::read::scanner::{Kind, Lexeme};
use crate::read::{Dialect, bad_grammar};

const EMPTY_WORDS: [&str; 9] = ["ε", "ϵ", "𝜀", "λ", "empty", "epsilon", "eps", "Epsilon", "EPSILON"];

impl BodyReader<'_> {
    pub(super) fn operand(&mut self) -> Read<Expr> {
        if let Some(close) = closer(self.mark()).filter(|_| self.opens_group()) {
            return self.group(close);
        }
        if let Some(range) = self.range()? {
            return Ok(range);
        }
        if self.rest.is_empty() {
            let message = format!("the rule `{}` ends too early", self.definition.name);
            return Err(bad_grammar(&self.previous().span, message, "something must follow this"));
        }
        let lexeme = self.advance();
        let span = &lexeme.span;
        Ok(match &lexeme.kind {
            Kind::Name(name) => self.bare_word(name, span),
            Kind::Angled(name) => self.name(name, span),
            Kind::Literal(text) => self.builder.literal(text, span),
            Kind::Caseless(text) => self.caseless(text, span),
            Kind::Set(set) => self.terminal(TerminalKind::Characters(set.clone()), span),
            Kind::Regex(pattern) => self.terminal(TerminalKind::Regex(pattern.clone()), span),
            Kind::Prose(words) => self.terminal(TerminalKind::Prose(words.clone()), span),
            Kind::Number(_) => self.builder.literal(span.text(), span),
            Kind::Mark if span.text() == "." && self.conventions.dialect.has_actions() => self.anything(),
            Kind::Mark if self.is_bare() => self.builder.literal(span.text(), span),
            _ => return Err(self.unexpected(lexeme)),
        })
    }

    fn terminal(&mut self, kind: TerminalKind, span: &Span) -> Expr {
        Expr::terminal(self.builder.terminal(kind, span))
    }

    /// Any character, or in a parser rule of ANTLR's, any token.
    pub(super) fn anything(&mut self) -> Expr {
        let rules = &self.builder.rules;
        if self.conventions.dialect == Dialect::Antlr && rules[self.rule.index()].role == Role::Phrase {
            let tokens = (0..rules.len())
                .filter(|&index| matches!(rules[index].role, Role::Token | Role::ShortestToken));
            return Expr::choice(tokens.map(|index| Expr::rule(RuleId::new(index))).collect());
        }
        self.terminal(TerminalKind::Characters(CharacterSet::any()), &self.previous().span)
    }

    fn name(&mut self, name: &str, span: &Span) -> Expr {
        let folded = || {
            self.builder.rules.iter().position(|rule| rule.name.eq_ignore_ascii_case(name)).map(RuleId::new)
        };
        match self
            .builder
            .find(name)
            .or_else(|| folded().filter(|_| self.conventions.dialect == Dialect::Abnf))
        {
            Some(rule) => Expr::rule(rule),
            None if EMPTY_WORDS.contains(&name) => Expr::Empty,
            None => self.terminal(TerminalKind::Class(name.to_owned()), span),
        }
    }

    fn bare_word(&mut self, word: &str, span: &Span) -> Expr {
        let is_rule = |name: &str| self.builder.find(name).is_some();
        let is_empty = EMPTY_WORDS.contains(&word);
        let pieces: Vec<&str> = if self.conventions.angled && !is_empty && !is_rule(word) {
            // Upper case may as well name a token class, which also matches its own name.
            let is_class = word.len() > 1 && !word.chars().any(char::is_lowercase) && self.conventions.quoted;
            return if is_class { self.name(word, span) } else { self.builder.literal(word, span) };
        } else if self.conventions.angled && self.is_bare() && !is_empty && !self.conventions.quoted {
            return self.builder.literal(word, span);
        } else if is_rule(word) || is_empty {
            vec![word]
        } else if self.conventions.compact && !matches!(word, "id" | "num") {
            letters(word)
        } else if word.split(' ').all(is_rule) {
            // ISO's commas were left out between these names.
            word.split(' ').collect()
        } else {
            vec![word]
        };
        Expr::sequence(pieces.into_iter().map(|piece| self.name(piece, span)).collect())
    }

    fn caseless(&mut self, text: &str, span: &Span) -> Expr {
        if text.chars().any(|character| character.is_ascii_alphabetic()) {
            self.terminal(TerminalKind::Regex(format!("(?i){}", regex_syntax::escape(text))), span)
        } else {
            self.builder.literal(text, span)
        }
    }

    fn opens_group(&self) -> bool {
        if !self.is_bare() || self.conventions.quoted {
            return true;
        }
        let may_be_terminal = self.mark() == "(" || (self.mark() == "[" && self.conventions.braces_only);
        closing(self.rest).is_some_and(|end| {
            let is_notation =
                self.conventions.dialect == Dialect::Bnf && (!may_be_terminal || encloses_bar(self.rest));
            end > 1 && (is_notation || self.is_postfix(end + 1))
        })
    }

    fn group(&mut self, close: &'static str) -> Read<Expr> {
        let open = self.advance();
        if self.closers.len() == DEEPEST_NESTING {
            return Err(self.too_deep());
        }
        self.closers.push(close);
        let mut inner = extla_source::deep(|| self.choice())?;
        if self.eat("\\") {
            inner = match (inner, extla_source::deep(|| self.choice())?) {
                (Expr::Empty, repeated) => repeated.zero_or_more(),
                (item, separator) => item.separated_by(separator),
            };
        }
        self.closers.pop();
        if !self.eat(close) {
            let message = format!("this `{}` is never closed", open.mark());
            return Err(bad_grammar(
                &open.span,
                message,
                format!("the rule `{}` has no `{close}` for it", self.definition.name),
            ));
        }
        self.check_depth(&inner)?;
        Ok(match close {
            "]" => inner.optional(),
            // In `{ x }+` the braces only group.
            "}" if !self.is_postfix(0) => inner.zero_or_more(),
            _ => inner,
        })
    }

    /// `"a" .. "z"`, and `"a"-"z"`, which as an exception would be pointless.
    fn range(&mut self) -> Read<Option<Expr>> {
        let [first, dots, last, after @ ..] = self.rest else { return Ok(None) };
        let is_quoted = matches!(first.kind, Kind::Literal(_));
        let is_range = is_ellipsis(dots)
            || (dots.mark() == "-"
                && is_quoted
                && first.kind != last.kind
                && matches!(last.kind, Kind::Literal(_)));
        let Some((low, high)) = self.character(first).zip(self.character(last)).filter(|_| is_range) else {
            return Ok(None);
        };
        let span = Span { end: last.span.end, ..first.span.clone() };
        if high < low {
            return Err(bad_grammar(&span, "this range runs backwards", "the lower character comes first"));
        }
        self.rest = after;
        Ok(Some(self.terminal(TerminalKind::Characters(CharacterSet::of([(low, high)])), &span)))
    }

    /// The characters that the dots leave out of `"a" | "b" | ... | "z"`.
    pub(super) fn elided_characters(&mut self, previous: &Expr) -> Option<Expr> {
        let [dots, bar, last, ..] = self.rest else { return None };
        let Expr::Symbol(Symbol::Terminal(previous)) = previous else { return None };
        let (TerminalKind::Literal(low) | TerminalKind::Class(low)) =
            &self.builder.terminals[previous.index()].kind
        else {
            return None;
        };
        let (low, high) = only_character(low)
            .zip(self.character(last))
            .filter(|_| is_ellipsis(dots) && bar.mark() == "|")?;
        let between = CharacterSet::of([(low, high)]).without(&CharacterSet::of([(low, low), (high, high)]));
        self.advance();
        Some(self.terminal(TerminalKind::Characters(between), &dots.span))
    }

    fn character(&self, lexeme: &Lexeme) -> Option<char> {
        match &lexeme.kind {
            Kind::Literal(text) => only_character(text),
            Kind::Name(name) if self.builder.find(name).is_none() => only_character(name),
            Kind::Number(_) => only_character(lexeme.span.text()),
            _ => None,
        }
    }
}

fn is_ellipsis(lexeme: &Lexeme) -> bool {
    matches!(lexeme.mark(), ".." | "..." | "…")
}

/// Each letter of a word, with its primes.
fn letters(word: &str) -> Vec<&str> {
    let starts: Vec<_> = word
        .char_indices()
        .filter(|&(_, letter)| letter != '\'')
        .map(|(start, _)| start)
        .chain([word.len()])
        .collect();
    starts.windows(2).map(|pair| &word[pair[0]..pair[1]]).collect()
}
