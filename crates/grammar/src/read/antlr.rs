//! Strips an ANTLR grammar down to its rules.

use super::layout::Definition;
use super::scanner::{Kind, Lexeme};
use crate::model::Role;

/// Leaves `name : body ;` for each rule. What matters of the rest stays in the body as a directive:
/// `%fragment`, `%skip`, `%shortest` and `%right`.
pub(super) fn bare_rules(lexemes: Vec<Lexeme>) -> Vec<Lexeme> {
    let mut kept = Vec::new();
    for statement in lexemes.split_inclusive(|lexeme| lexeme.mark() == ";") {
        let statement = without_blocks(statement);
        let Some(colon) = statement.iter().position(|lexeme| lexeme.mark() == ":") else {
            let known = ["grammar", "lexer", "parser", "import", "mode"];
            if !statement.first().and_then(Lexeme::name).is_some_and(|word| known.contains(&word)) {
                kept.extend_from_slice(statement);
            }
            continue;
        };
        let is_modifier =
            |lexeme: &&Lexeme| matches!(lexeme.name(), Some("fragment" | "public" | "private" | "protected"));
        kept.extend(statement[..colon].iter().find(|lexeme| !is_modifier(lexeme)).cloned());
        kept.push(statement[colon].clone());
        if statement[0].name() == Some("fragment") {
            kept.push(directive("fragment", &statement[0]));
        }
        keep_body(&statement[colon + 1..], &mut kept);
    }
    kept
}

/// Skips `options {…}`, `@header {…}`, `catch [e] {…}` and the like before a statement.
fn without_blocks(mut statement: &[Lexeme]) -> &[Lexeme] {
    while let [first, ..] = statement
        && (first.mark() == "@"
            || matches!(first.name(), Some("options" | "tokens" | "channels" | "catch" | "finally")))
        && statement.get(1).is_some_and(|second| second.mark() != ":")
        && let Some(code) = statement.iter().position(|lexeme| lexeme.kind == Kind::Code)
    {
        statement = &statement[code + 1..];
    }
    statement
}

fn keep_body(mut body: &[Lexeme], kept: &mut Vec<Lexeme>) {
    while let [first, rest @ ..] = body {
        let next = rest.first().map_or("", Lexeme::mark);
        let length = match (&first.kind, first.mark()) {
            (Kind::Code, _) => 1 + usize::from(next == "?"),
            (Kind::Name(_), _) if matches!(next, "=" | "+=") => 2,
            (Kind::Angled(option), _) => {
                kept.extend(option.contains("right").then(|| directive("right", first)));
                1
            }
            // Arguments of a rule, which were scanned as a class.
            (Kind::Set(_), _)
                if !first.spaced
                    && kept
                        .last()
                        .and_then(Lexeme::name)
                        .is_some_and(|name| name.starts_with(char::is_lowercase)) =>
            {
                1
            }
            (_, "#") => 2,
            (_, "^" | "!") => 1,
            (_, "->") => {
                let length =
                    body.iter().position(|lexeme| matches!(lexeme.mark(), ";" | "|")).unwrap_or(body.len());
                let hides = body[..length].iter().any(|word| matches!(word.name(), Some("skip" | "channel")));
                kept.extend(hides.then(|| directive("skip", first)));
                length
            }
            (_, "*" | "+" | "?") if next == "?" => {
                kept.extend([first.clone(), directive("shortest", first)]);
                2
            }
            _ => {
                kept.push(first.clone());
                1
            }
        };
        body = &body[length.min(body.len())..];
    }
}

fn directive(word: &str, at: &Lexeme) -> Lexeme {
    Lexeme { kind: Kind::Directive(word.to_owned()), ..at.clone() }
}

pub(super) fn role(definition: &Definition) -> Role {
    let has = |word| definition.body.iter().any(|lexeme| lexeme.directive() == word);
    match () {
        () if !definition.name.starts_with(char::is_uppercase) => Role::Phrase,
        () if has("fragment") => Role::Fragment,
        () if has("skip") => Role::Skipped { shortest: has("shortest") },
        () if has("shortest") => Role::ShortestToken,
        () => Role::Token,
    }
}

pub(super) fn ignores_case(text: &str) -> bool {
    let value = text.split_once("caseInsensitive").map(|(_, after)| after.trim_start_matches([' ', '=']));
    value.is_some_and(|value| value.starts_with("true"))
}
