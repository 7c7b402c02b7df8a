//! Syntax errors: what the automaton expected, what it found, and what was under way.

use extla_source::{Diagnostic, Origin, Span};

use crate::codes;
use crate::grammar::ClassId;
use crate::lex::{Flaw, TokenKind, literal};
use crate::recognize::{Expectation, Input, Recognizer, Token, Watch};
use crate::rule::{Category, Scan, Test};
use crate::words::WORDS;

impl Recognizer<'_> {
    /// The error for recognition that got no further than the watched token.
    pub fn explain(&mut self, watch: &Watch) -> Diagnostic {
        let token = watch.found.as_ref().map_or_else(|| self.token(watch.position), |(token, _)| *token);
        watch.found.iter().for_each(|(_, version)| self.reader.grammar.go_to(version));
        if let TokenKind::Invalid(flaw) = token.kind {
            return self.explain_flaw(flaw, token);
        }
        if let Some(error) = self.explain_slip(watch, token) {
            return error;
        }
        let habit = self.habit_at(token);
        let expected = self.list_expected(watch);
        let found = habit
            .as_ref()
            .map_or_else(|| self.describe_found(token), |(origin, _)| format!("`{}`", origin.span().text()));
        let message = match &expected[..] {
            "" if matches!(self.input, Input::Run(_)) => {
                format!("expected the end of the template, found {found}")
            }
            "" => format!("expected the end of the program, found {found}"),
            _ => format!("expected {expected}, found {found}"),
        };
        let origin = habit.map_or_else(|| self.error_origin(token), |(origin, _)| origin);
        let label = if token.kind == TokenKind::End { "more must follow this" } else { "not expected here" };
        let mut error = Diagnostic::error(self.error_code(token), message).at(&origin, label);
        if let Some(open) = innermost_unfinished(watch) {
            error = self.with_unfinished(error, open, &origin);
            if let (Some(opener), TokenKind::End) = (error.secondary().first().cloned(), token.kind) {
                error = error.with_note_at(opener.span, "what is left open begins");
            }
        }
        self.with_hints(error, watch, token)
    }

    pub(super) fn error_code(&self, token: Token) -> extla_source::Code {
        match (&self.input, token.kind) {
            (Input::Run(_), _) => codes::BAD_TEMPLATE,
            (_, TokenKind::End) => codes::UNEXPECTED_END,
            _ => codes::UNEXPECTED_TOKEN,
        }
    }

    /// The end of the text is shown on its last character, where there is something to underline.
    fn error_origin(&self, token: Token) -> Origin {
        let origin = self.input.origin(token.start, token.end);
        if token.kind != TokenKind::End && token.kind != TokenKind::Word(WORDS.line_break) {
            return origin;
        }
        let text = origin.context.file().text();
        let end = match &self.input {
            Input::Text(input) => input.end_of_token_before(token.start, &self.reader.grammar.state.lexicon),
            Input::Run(_) => origin.start,
        };
        let start = text[..end as usize].char_indices().next_back().map_or(end, |(last, _)| last as u32);
        Origin { start, end, ..origin }
    }

    fn with_unfinished(&mut self, error: Diagnostic, open: &Expectation, at: &Origin) -> Diagnostic {
        let Some(&member) = open.members.first() else { return error };
        let first = self.token(open.phrase_start);
        let (start, rule) =
            (self.input.origin(first.start, first.end), &self.reader.grammar.member(member).rule);
        if start.is_expanded() || start.start == at.start {
            return error;
        }
        if rule.is_core() {
            let name = rule.name().as_str();
            let name = if name.starts_with(char::is_uppercase) { format!("`{name}`") } else { name.into() };
            return if start.span().line_column().line == at.span().line_column().line {
                error
            } else {
                error.with_label(start.span(), format!("this {name} is not finished"))
            };
        }
        let pattern = self.reader.grammar.describe_pattern(rule);
        error
            .with_label(start.span(), format!("this `{}` is not finished", rule.name()))
            .with_note(format!("the pattern of `{}` is {pattern}", rule.name()))
    }

    fn list_expected(&self, watch: &Watch) -> String {
        const MOST_LISTED: usize = 8;
        let plain = || watch.expectations.iter().filter(|it| !it.is_nested && !it.is_operator);
        let is_command = |it: &Expectation| matches!(it.category, Category::Class(ClassId::COMMAND, _));
        let is_foreign = self.reader.file.is_foreign() && matches!(self.input, Input::Text(_));
        let is_telling = |it: &&Expectation| !it.is_optional || is_command(it) || is_foreign;
        let mut wanted: Vec<_> = plain().filter(is_telling).collect();
        if wanted.is_empty() {
            wanted.extend(plain());
        }
        // What would finish a phrase says more than what could start another.
        wanted.sort_by_key(|it| (it.is_optional, it.phrase_start == watch.position));
        let mut names: Vec<String> = Vec::new();
        for name in wanted.iter().filter_map(|it| self.describe_expected(it.category)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        if names.len() > MOST_LISTED {
            let others = names.len() - MOST_LISTED + 1;
            names.splice(MOST_LISTED - 1.., [format!("one of {others} others")]);
        }
        match names.split_last() {
            None if watch.expectations.iter().any(|it| it.is_operator) => "an operator".into(),
            None => String::new(),
            Some((only, [])) => only.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        }
    }

    fn describe_expected(&self, category: Category) -> Option<String> {
        Some(match category {
            Category::Keyword(word) if word == WORDS.line_break => "the end of the line".into(),
            Category::Keyword(word) | Category::ContextualWord(word) => format!("`{word}`"),
            Category::Class(ClassId::EXPR, _) => "an expression".into(),
            Category::Class(ClassId::COMMAND, _) => "a command".into(),
            Category::Test(Test::NewLine) => "a new line".into(),
            Category::Test(_) | Category::Scan(Scan::Pattern | Scan::Template) => return None,
            other => {
                let name = self.reader.grammar.describe(other).replace('_', " ");
                format!("{} {name}", if name.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" })
            }
        })
    }

    pub(super) fn describe_found(&self, token: Token) -> String {
        const LONGEST_QUOTED: usize = 30;
        let spelling = self.input.spelling(token);
        match (token.kind, &self.input) {
            (TokenKind::End, Input::Run(_)) => "the end of the template".into(),
            (TokenKind::End, _) => "the end of the text".into(),
            (TokenKind::Word(word), _) if word == WORDS.line_break => "the end of the line".into(),
            (TokenKind::Phrase, _) => {
                let category = self.input.run_token(token).and_then(|token| token.category);
                let class =
                    category.map(|category| self.reader.grammar.describe(category)).unwrap_or_default();
                format!("the `{class}` part `{spelling}`")
            }
            (TokenKind::Text, _) if spelling.len() > LONGEST_QUOTED => "a string".into(),
            _ if spelling.len() > LONGEST_QUOTED => {
                format!("`{}…`", &spelling[..spelling.floor_char_boundary(LONGEST_QUOTED)])
            }
            _ if spelling.contains(char::is_control) => format!("`{}`", spelling.escape_default()),
            _ => format!("`{spelling}`"),
        }
    }

    fn explain_flaw(&self, flaw: Flaw, token: Token) -> Diagnostic {
        let span = self.input.origin(token.start, token.end).span();
        let part = |range: std::ops::Range<usize>| {
            Span::new(&span.file, span.start as usize + range.start..span.start as usize + range.end)
        };
        match flaw {
            Flaw::UnclosedString => {
                Diagnostic::error(codes::UNCLOSED_STRING, "this string is not closed on its line")
                    .at_span(span.clone(), "needs a closing `\"`")
                    .with_help("write a line break inside a string as `\\n`")
            }
            Flaw::UnclosedComment => Diagnostic::error(codes::UNEXPECTED_END, "this comment is never closed")
                .at_span(
                    part(0..span.text().find(char::is_whitespace).unwrap_or(span.text().len())),
                    "opens here",
                ),
            Flaw::BadEscape => {
                let escape = part(literal::unescape(span.text()).err().unwrap_or_default());
                Diagnostic::error(
                    codes::BAD_ESCAPE,
                    format!("`{}` is not an escape that a string can hold", escape.text()),
                )
                .at_span(escape, "unknown or malformed")
                .with_help(
                    r#"the escapes are \n \t \r \" \\ and \u{…} with the hexadecimal code of a character"#,
                )
            }
            Flaw::LongNumber => {
                let message = format!(
                    "this number is longer than the limit of {} digits",
                    crate::limits::LONGEST_NUMBER
                );
                Diagnostic::error(codes::BAD_NUMBER, message).at_span(part(0..1), "starts here")
            }
        }
    }
}

fn innermost_unfinished(watch: &Watch) -> Option<&Expectation> {
    let is_under_way =
        |it: &&Expectation| !it.is_optional && !it.is_operator && it.phrase_start < watch.position;
    let under_way = watch.expectations.iter().filter(is_under_way);
    under_way.max_by_key(|it| (it.phrase_start, std::cmp::Reverse(it.members.first())))
}

impl Expectation {
    pub fn is_keyword(&self, word: &str) -> bool {
        matches!(self.category, Category::Keyword(found) | Category::ContextualWord(found) if found.as_str() == word)
    }
}
