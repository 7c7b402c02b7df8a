//! The tokens of the `.aa` notation.

use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile, Span};
use logos::Logos;

use super::malformed;
use crate::show::quoted;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[^\S\n]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub(super) enum Kind {
    #[regex(r"[\p{Alphabetic}\p{N}_][\p{Alphabetic}\p{N}_']*")]
    Word,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[token("->")]
    #[token("→")]
    Arrow,
    #[regex(r"[{}(),:=?+\-]|\.\.")]
    Mark,
    #[token("\n")]
    #[token(";")]
    EndOfLine,
    EndOfFile,
}

#[derive(Clone)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// All the tokens, the last being the end of the file. A line that ends in a comma goes on.
pub(super) fn split(file: &Arc<SourceFile>) -> Result<Vec<Token>, Diagnostic> {
    let mut tokens = Vec::<Token>::new();
    for (kind, range) in Kind::lexer(file.text()).spanned() {
        let Ok(kind) = kind else { return Err(stray(file, range.start)) };
        let span = Span::new(file, range);
        if span.text() != "\n" || tokens.last().is_none_or(|last| last.span.text() != ",") {
            tokens.push(Token { kind, span });
        }
    }
    let end = file.text().trim_end().len();
    tokens.push(Token { kind: Kind::EndOfFile, span: Span::new(file, end..end) });
    Ok(tokens)
}

fn stray(file: &Arc<SourceFile>, start: usize) -> Diagnostic {
    let character = file.text()[start..].chars().next().unwrap_or_default();
    let span = Span::new(file, start..start + character.len_utf8());
    match character {
        '"' => malformed("this string does not end on its line", span, "it starts here"),
        _ => malformed(format!("unexpected character {}", quoted(character)), span, "")
            .with_help("a character to read or write goes in double quotes, and a comment starts with `//`"),
    }
}

/// The characters that a string token stands for.
pub(super) fn characters(string: &Span) -> Result<Vec<char>, Diagnostic> {
    let mut rest = &string.text()[1..string.text().len() - 1];
    let mut characters = Vec::new();
    while let Some((plain, escaped)) = rest.split_once('\\') {
        characters.extend(plain.chars());
        let Some((character, after)) = escape(escaped) else {
            let backslash = string.range().end - escaped.len() - 2;
            return Err(malformed("unknown escape", Span::new(&string.file, backslash..backslash + 1), "")
                .with_help(r#"the escapes are `\n`, `\t`, `\r`, `\"`, `\\` and `\u{…}`"#));
        };
        characters.push(character);
        rest = after;
    }
    characters.extend(rest.chars());
    Ok(characters)
}

/// The character meant by what follows a backslash, and the text after it.
fn escape(text: &str) -> Option<(char, &str)> {
    if let Some((digits, after)) = text.strip_prefix("u{").and_then(|code| code.split_once('}')) {
        return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after));
    }
    let escapes = [('n', '\n'), ('t', '\t'), ('r', '\r'), ('"', '"'), ('\\', '\\')];
    escapes.into_iter().find_map(|(letter, meant)| Some((meant, text.strip_prefix(letter)?)))
}
