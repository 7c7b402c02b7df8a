//! The values of numbers and strings.

use std::ops::Range;
use std::rc::Rc;

use num_bigint::BigInt;

use super::{Flaw, TokenKind};
use crate::Literal;

/// The value of a number token.
pub(crate) fn number(text: &str) -> Literal {
    if let Ok(small) = text.parse() {
        return Literal::Integer(small);
    }
    let digits = text.replace('_', "").to_ascii_lowercase();
    let whole = match digits.strip_prefix("0x") {
        Some(hexadecimal) => BigInt::parse_bytes(hexadecimal.as_bytes(), 16),
        None => digits.parse().ok(),
    };
    match whole {
        Some(whole) => i64::try_from(&whole).map_or_else(|_| Literal::Big(Rc::new(whole)), Literal::Integer),
        None => Literal::Float(digits.parse().unwrap_or(f64::NAN)),
    }
}

/// The kind and length of the string that starts `rest`.
pub(super) fn scan_string(rest: &str) -> (TokenKind, usize) {
    let Some(length) = string_length(rest) else {
        return (TokenKind::Invalid(Flaw::UnclosedString), rest.find('\n').unwrap_or(rest.len()));
    };
    let is_sound = !rest[..length].contains('\\') || unescape(&rest[..length]).is_ok();
    (if is_sound { TokenKind::Text } else { TokenKind::Invalid(Flaw::BadEscape) }, length)
}

/// A straight quote is closed by another. A curly one is closed by a curly one, either way round,
/// or failing that by a straight one.
fn string_length(rest: &str) -> Option<usize> {
    let closed_by = |closers: &[char]| {
        let mut characters = rest.char_indices().skip(1).take_while(|&(_, character)| character != '\n');
        while let Some((offset, character)) = characters.next() {
            if closers.contains(&character) {
                return Some(offset + character.len_utf8());
            } else if character == '\\' {
                characters.next();
            }
        }
        None
    };
    if rest.starts_with('"') {
        closed_by(&['"'])
    } else {
        closed_by(&['”', '“']).or_else(|| closed_by(&['"']))
    }
}

/// What stands between the quotes of a string token, as written.
pub(crate) fn between_quotes(token: &str) -> &str {
    let mut characters = token.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}

/// The value of a string token, or the range of its first bad escape.
pub(crate) fn unescape(token: &str) -> Result<String, Range<usize>> {
    let start = token.chars().next().map_or(0, char::len_utf8);
    let inside = between_quotes(token);
    let (mut value, mut rest) = (String::with_capacity(inside.len()), inside);
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let Some((character, after)) = escape(escaped) else {
            let backslash = start + inside.len() - escaped.len() - 1;
            return Err(backslash..backslash + 1 + escaped.chars().next().map_or(0, char::len_utf8));
        };
        value.push_str(plain);
        value.push(character);
        rest = after;
    }
    Ok(value + rest)
}

fn escape(after_backslash: &str) -> Option<(char, &str)> {
    let mut characters = after_backslash.chars();
    let character = match characters.next()? {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        itself @ ('"' | '\\' | '“' | '”') => itself,
        'u' => {
            let (digits, after) = characters.as_str().strip_prefix('{')?.split_once('}')?;
            let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
            return Some((char::from_u32(code)?, after));
        }
        _ => return None,
    };
    Some((character, characters.as_str()))
}

/// A string token whose value is `text`.
pub(crate) fn quote(text: &str) -> String {
    let mut token = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\t' | '\r' => token.extend(character.escape_default()),
            _ if character.is_control() => token.extend(character.escape_unicode()),
            _ => token.push(character),
        }
    }
    token + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoting_is_undone_by_unescaping() {
        let text = "a\"\\\n\t\r\u{7}é“”";
        assert_eq!(unescape(&quote(text)).as_deref(), Ok(text));
    }

    #[test]
    fn a_bad_escape_is_located() {
        assert_eq!(unescape(r#""ab\q""#), Err(3..5));
        assert_eq!(unescape(r#""\u{d800}""#), Err(1..3));
    }
}
