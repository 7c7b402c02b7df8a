//! The lexer. It reads one token on demand, since the next may be a keyword that is a moment old.
//!
//! logos reads the tokens that never change: names, numbers and the start of a string. The
//! [`Lexicon`] holds those that rules have added. The longest wins, and at equal length a keyword
//! beats a `TOKEN`, which beats a name or a number.

mod dialect;
mod lexicon;
pub(crate) mod literal;

use extla_source::Symbol;
use logos::Logos;
use unicode_normalization::UnicodeNormalization;

pub(crate) use self::dialect::{Comment, Dialect};
pub(crate) use self::lexicon::{Lexicon, TokenClass, TokenClassId};
use crate::words::WORDS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub start: u32,
    pub end: u32,
    pub starts_line: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TokenKind {
    /// A reserved word, an operator, or a character that is nothing else.
    Word(Symbol),
    Name(Symbol),
    Number,
    Text,
    /// What some `TOKEN` matches, with its spelling if it would else be a name.
    Custom(Option<Symbol>),
    /// In a template: a part, which is already a phrase.
    Phrase,
    End,
    Invalid(Flaw),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    UnclosedString,
    UnclosedComment,
    BadEscape,
    LongNumber,
}

/// Reads tokens from one text.
#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    pub text: &'a str,
    /// With none, every word is a name and every other character stands alone. Patterns are read
    /// so, where `[[` must be two brackets whatever the user has defined.
    pub lexicon: Option<&'a Lexicon>,
    pub dialect: Option<&'a Dialect>,
}

#[derive(Logos)]
enum Lexeme {
    #[regex("(@@?)?[A-Za-z_][A-Za-z0-9_]*")]
    #[regex("@@?[0-9]+")]
    Name,
    #[regex(r"[0-9]+(_[0-9]+)*(\.[0-9]+(_[0-9]+)*)?([eE][+-]?[0-9]+)?")]
    #[regex("0[xX][0-9a-fA-F]+(_[0-9a-fA-F]+)*")]
    Number,
    #[token("\"")]
    #[token("“")]
    #[token("”")]
    #[token("„")]
    Quote,
}

impl<'a> Lexer<'a> {
    pub fn plain(text: &'a str) -> Self {
        Self { text, lexicon: None, dialect: None }
    }

    /// The first token at or after `offset`.
    pub fn token(self, offset: u32) -> Token {
        let gap = match self.dialect {
            None => skip_gap(self.text, offset as usize),
            Some(dialect) => dialect.skip_gap(self.text, offset as usize),
        };
        let rest = &self.text[gap.end..];
        let (kind, length) = match gap.ending {
            GapEnding::Token if rest.is_empty() => (TokenKind::End, 0),
            GapEnding::Token => self.longest(rest),
            GapEnding::LineBreak(length) => (TokenKind::Word(WORDS.line_break), length),
            GapEnding::UnclosedComment => (TokenKind::Invalid(Flaw::UnclosedComment), rest.len()),
        };
        let starts_line = gap.crosses_line || offset == 0;
        Token { kind, start: gap.end as u32, end: (gap.end + length) as u32, starts_line }
    }

    /// Every token of the text.
    pub fn tokens(self) -> impl Iterator<Item = Token> {
        std::iter::successors(Some(self.token(0)), move |token| Some(self.token(token.end)))
            .take_while(|token| token.kind != TokenKind::End)
    }

    #[inline]
    fn longest(self, rest: &str) -> (TokenKind, usize) {
        let fixed =
            fixed_token(rest).and_then(|token| self.dialect.map_or(Some(token), |it| it.admit(token)));
        if let (Some((TokenKind::Name(name), length)), Some(lexicon), None) =
            (fixed, self.lexicon, self.dialect)
            && lexicon.has_only_words_like(rest)
        {
            return (
                if lexicon.reserves(name) { TokenKind::Word(name) } else { TokenKind::Name(name) },
                length,
            );
        }
        let mut best = fixed.unwrap_or((TokenKind::End, 0));
        if let Some(lexicon) = self.lexicon {
            let name = if let TokenKind::Name(name) = best.0 { Some(name) } else { None };
            if let Some(length) = lexicon.longest_custom(rest).filter(|&length| length >= best.1) {
                best = (TokenKind::Custom(name.filter(|_| length == best.1)), length);
            }
            let keyword = match self.dialect {
                Some(dialect) => dialect.longest_keyword(rest),
                None => lexicon.longest_keyword(rest, name.zip(fixed.map(|(_, length)| length))),
            };
            if let Some((word, length)) = keyword.filter(|&(_, length)| length >= best.1) {
                best = (TokenKind::Word(word), length);
            }
            if let Some(length) =
                spaced_assignment(rest).filter(|&it| it > best.1 && lexicon.reserves(WORDS.assign))
            {
                best = (TokenKind::Word(WORDS.assign), length);
            }
        }
        if best.1 == 0 { lone_character(rest) } else { best }
    }
}

/// The white space and comments before a token.
pub(crate) struct Gap {
    pub end: usize,
    pub crosses_line: bool,
    pub ending: GapEnding,
}

pub(crate) enum GapEnding {
    Token,
    /// In a language of lines: a break of this many bytes, which is a token.
    LineBreak(usize),
    UnclosedComment,
}

#[inline]
fn skip_gap(text: &str, offset: usize) -> Gap {
    let mut gap = Gap { end: offset, crosses_line: false, ending: GapEnding::Token };
    let line_length = |from: usize| text[from..].find('\n').unwrap_or(text.len() - from);
    loop {
        gap.end += match text.as_bytes()[gap.end..] {
            [b' ', ..] => 1,
            [b'\n', ..] => {
                gap.crosses_line = true;
                1
            }
            [b'/', b'/', ..] => line_length(gap.end),
            [b'#', b'!', ..] if gap.end == 0 => line_length(0),
            [b'/', b'*', ..] => {
                let Some(inside) = text[gap.end + 2..].find("*/") else {
                    return Gap { ending: GapEnding::UnclosedComment, ..gap };
                };
                gap.crosses_line |= text[gap.end + 2..][..inside].contains('\n');
                inside + 4
            }
            [b'!'..=b'~', ..] => return gap,
            _ => match text[gap.end..].chars().next().filter(|&next| is_space(next)) {
                Some(space) => space.len_utf8(),
                None => return gap,
            },
        };
    }
}

/// White space, and what editors leave that cannot be seen.
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
}

/// Whether `text` is one name, with no `@`.
pub fn is_name(text: &str) -> bool {
    !text.starts_with('@')
        && matches!(fixed_token(text), Some((TokenKind::Name(_), length)) if length == text.len())
}

#[inline]
fn fixed_token(rest: &str) -> Option<(TokenKind, usize)> {
    if matches!(rest.as_bytes().first(), Some(b'#'..=b'/' | b':'..=b'?' | b'['..=b']' | b'{'..=b'}')) {
        return None;
    }
    let mut lexer = Lexeme::lexer(rest);
    match lexer.next()? {
        Ok(Lexeme::Name) => Some(name(rest, lexer.span().end)),
        Ok(Lexeme::Number) if lexer.span().end > crate::limits::LONGEST_NUMBER => {
            Some((TokenKind::Invalid(Flaw::LongNumber), lexer.span().end))
        }
        Ok(Lexeme::Number) => Some((TokenKind::Number, lexer.span().end)),
        Ok(Lexeme::Quote) => Some(literal::scan_string(rest)),
        Err(()) => {
            let sigil = rest.bytes().take(2).take_while(|&byte| byte == b'@').count();
            rest[sigil..].starts_with(unicode_ident::is_xid_start).then(|| name(rest, sigil))
        }
    }
}

/// Finishes a name whose first `ascii` bytes are read. Accents count the same composed or not.
fn name(rest: &str, ascii: usize) -> (TokenKind, usize) {
    if rest.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
        return (TokenKind::Name(Symbol::new(&rest[..ascii])), ascii);
    }
    let length = rest.len() - rest[ascii..].trim_start_matches(unicode_ident::is_xid_continue).len();
    (TokenKind::Name(Symbol::new(&rest[..length].nfc().collect::<String>())), length)
}

/// The length of `: =`, which is how the thesis prints `:=`.
fn spaced_assignment(rest: &str) -> Option<usize> {
    let after = rest.strip_prefix(':')?.trim_start_matches(is_space).strip_prefix('=')?;
    Some(rest.len() - after.len())
}

fn lone_character(rest: &str) -> (TokenKind, usize) {
    let length = rest.chars().next().map_or(0, char::len_utf8);
    let word = match &rest[..length] {
        "−" | "–" => WORDS.minus,
        other => Symbol::new(other),
    };
    (TokenKind::Word(word), length)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pieces(text: &str) -> Vec<&str> {
        Lexer::plain(text).tokens().map(|token| &text[token.start as usize..token.end as usize]).collect()
    }

    #[test]
    fn a_number_takes_only_what_is_whole() {
        assert_eq!(
            pieces("1..5 2e 2e-3 1_0_ 0x 0xfg"),
            "1 . . 5 2 e 2e-3 1_0 _ 0 x 0xf g".split(' ').collect::<Vec<_>>()
        );
    }

    #[test]
    fn names_take_letters_of_any_script() {
        assert_eq!(pieces("ação @é\u{a0}@@x @1 λ2€"), ["ação", "@é", "@@x", "@1", "λ2", "€"]);
        assert_eq!(Lexer::plain("e\u{301}").token(0).kind, Lexer::plain("é").token(0).kind);
    }
}
