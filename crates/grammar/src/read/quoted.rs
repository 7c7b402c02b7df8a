//! Lexemes with an inside: strings, character classes, regular expressions and code.
//! Each function takes text that starts with one, and gives it with its length.

use super::Dialect;
use super::scanner::Kind;
use crate::characters::CharacterSet;

pub(super) fn literal(text: &str, escapes: bool) -> (Kind, usize) {
    let open = text.chars().next().unwrap_or('"');
    let closers: &[char] = match open {
        '"' => &['"'],
        '\'' => &['\''],
        '`' if first_line(&text[1..]).contains('`') && !text[1..].chars().skip(1).take(1).eq(['\'']) => {
            &['`']
        }
        '`' => &['\''],
        '“' | '”' => &['”', '“'],
        _ => &['’', '‘'],
    };
    let inside = &text[open.len_utf8()..];
    // `"""` is the quote itself, and so is `""""`, where it is doubled.
    let run = inside.chars().take_while(|c| closers.contains(c)).count();
    if run >= 2 {
        let length = open.len_utf8() * (1 + run.min(3));
        return (Kind::Literal(inside.chars().take(1).collect()), length);
    }
    let (mut value, mut rest) = (String::new(), inside);
    while let Some(character) = rest.chars().next().filter(|&c| c != '\n') {
        if closers.contains(&character) {
            // Typeset text often has a stray space inside its quotes.
            let trimmed = if open.is_ascii() || value.trim().is_empty() { &value } else { value.trim() };
            return (Kind::Literal(trimmed.to_owned()), text.len() - rest.len() + character.len_utf8());
        }
        let escaped = if escapes && open != '`' { escape(rest) } else { None };
        let (character, length) = escaped.unwrap_or((character, character.len_utf8()));
        value.push(character);
        rest = &rest[length..];
    }
    (Kind::Fault("this quote is never closed"), open.len_utf8())
}

fn first_line(text: &str) -> &str {
    const LONGEST: usize = 2000;
    text[..text.floor_char_boundary(LONGEST)].split('\n').next().unwrap_or_default()
}

/// Whether the file has `"\"`, which shows that its backslashes are ordinary characters.
pub(super) fn has_lone_backslash(text: &str) -> bool {
    [r#""\""#, r"'\'"].iter().any(|lone| {
        text.match_indices(lone).any(|(at, _)| {
            let opens = text[..at].ends_with(|c: char| c.is_whitespace() || "(|[{,=".contains(c));
            let after = first_line(&text[at + 3..]);
            let quote = &lone[..1];
            opens
                && !after.starts_with(quote)
                && (after.starts_with([' ', ',', '|', ')', ']', '}', ';', '.']) || after.is_empty())
                && !after.get(1..).is_some_and(|next| next.starts_with(quote) && next[1..].starts_with(' '))
        })
    })
}

fn escape(text: &str) -> Option<(char, usize)> {
    let after = text.strip_prefix('\\')?;
    let coded = |digits: &str, radix, around: usize| {
        Some((char::from_u32(u32::from_str_radix(digits, radix).ok()?)?, digits.len() + around))
    };
    let simple = match after.chars().next()? {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'f' => '\x0c',
        'v' => '\x0b',
        'b' => '\x08',
        quoted @ ('\\' | '"' | '\'') => quoted,
        'u' if after[1..].starts_with('{') => {
            return coded(first_line(&after[2..]).split_once('}')?.0, 16, 4);
        }
        'u' => return coded(after.get(1..5)?, 16, 2),
        'U' => return coded(after.get(1..9)?, 16, 2),
        'x' => return coded(after.get(1..3)?, 16, 2),
        '0'..='7' => {
            return coded(&after[..after.bytes().take(3).take_while(|b| b.is_ascii_digit()).count()], 8, 1);
        }
        _ => return None,
    };
    Some((simple, 2))
}

/// The W3C's `#x20`.
pub(super) fn code_point(text: &str) -> Option<(char, usize)> {
    let digits = text.strip_prefix("#x")?.split(|c: char| !c.is_ascii_hexdigit()).next()?;
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 2))
}

/// The length of a remark such as `[ WFC: Unique Att Spec ]`.
pub(super) fn w3c_annotation(text: &str) -> Option<usize> {
    let (label, _) = first_line(&text[1..]).split_once(':')?;
    ["wfc", "vc", "nsc"].contains(&label.trim().to_lowercase().as_str()).then(|| Some(text.find(']')? + 1))?
}

/// Tells `[a-z]` from `[ optional ]`, in notations that have both.
pub(super) fn looks_like_class(text: &str, dialect: Dialect) -> bool {
    let Some((inside, _)) = first_line(&text[1..]).split_once(']') else { return false };
    let paired = |quote| inside.matches(quote).count() >= 2;
    if inside.starts_with('^') {
        return true;
    }
    if inside.is_empty()
        || paired('"')
        || paired('\'')
        || paired('`')
        || inside.contains(['“', '”', '‘', '’', '['])
    {
        return false;
    }
    if inside.contains(' ') {
        return inside
            .split(' ')
            .all(|piece| piece.is_empty() || (piece.starts_with('\\') && piece.len() > 1));
    }
    let characters: Vec<char> = inside.chars().collect();
    let (mut ranges, mut loose, mut index) = (0, Vec::new(), 0);
    while index < characters.len() {
        match characters[index..] {
            [low, '-', high, ..] if low < high && low.is_lowercase() == high.is_lowercase() => {
                ranges += 1;
                index += 2;
            }
            [character, ..] if character.is_alphabetic() => loose.push(character),
            _ => {}
        }
        index += 1;
    }
    let both_cases = matches!(loose[..], [a, b] if a != b && a.eq_ignore_ascii_case(&b));
    let only_signs = loose.is_empty() && dialect != Dialect::Bnf && !inside.starts_with(['"', '\'']);
    inside.contains("#x")
        || inside.contains('\\')
        || both_cases
        || only_signs
        || (ranges > 0 && loose.len() < 2)
}

/// With `always_escapes` off, the backslash of `[^"\]` is a member.
pub(super) fn class(text: &str, always_escapes: bool) -> (Kind, usize) {
    let negated = text[1..].starts_with('^');
    let mut rest = &text[1 + usize::from(negated)..];
    let mut set = CharacterSet::of([]);
    let member = |rest: &str| {
        let closes_later =
            |after: &str| after.split([' ', '\n', '[']).next().is_some_and(|run| run.contains(']'));
        let punctuation = rest.strip_prefix('\\').and_then(|after| {
            let next = after.chars().next().filter(char::is_ascii_punctuation)?;
            (next != ']' || always_escapes || closes_later(&after[1..])).then_some((next, 2))
        });
        let plain = rest.chars().next().filter(|&c| c != '\n').map(|c| (c, c.len_utf8()));
        code_point(rest).or(punctuation).or_else(|| escape(rest)).or(plain)
    };
    while !rest.starts_with(']') {
        if let Some((named, length)) = named_class(rest) {
            set = set.union(&named);
            rest = &rest[length..];
            continue;
        }
        let Some((low, length)) = member(rest) else { return (Kind::Fault("this `[` is never closed"), 1) };
        rest = &rest[length..];
        let upper = rest.strip_prefix('-').filter(|after| !after.starts_with(']')).and_then(member);
        let (high, length) = upper.map_or((low, 0), |(high, length)| (high, length + 1));
        rest = &rest[length..];
        if high < low {
            return (Kind::Fault("this class has a range that runs backwards"), text.len() - rest.len());
        }
        set = set.union(&CharacterSet::of([(low, high)]));
    }
    (Kind::Set(if negated { set.complement() } else { set }), text.len() - rest.len() + 1)
}

/// `\d`, `\p{L}` and the like.
fn named_class(text: &str) -> Option<(CharacterSet, usize)> {
    let length = match text.as_bytes() {
        [b'\\', b'p' | b'P', b'{', ..] => first_line(text).find('}')? + 1,
        [b'\\', b'd' | b's' | b'w', ..] => 2,
        _ => return None,
    };
    Some((CharacterSet::from_regex(&text[..length])?, length))
}

pub(super) fn regex(text: &str) -> Option<(Kind, usize)> {
    let line = first_line(text);
    let mut escaped = false;
    let closes = |&(_, character): &(usize, char)| {
        let was_escaped = std::mem::replace(&mut escaped, false);
        escaped = character == '\\' && !was_escaped;
        character == '/' && !was_escaped
    };
    let (end, _) = line.char_indices().skip(1).find(closes)?;
    let pattern = line[1..end].replace("\\/", "/");
    let flags = line[end + 1..].split(|c| !"ims".contains(c)).next().unwrap_or_default();
    let kind = Kind::Regex(if flags.is_empty() { pattern.clone() } else { format!("(?{flags}){pattern}") });
    (!pattern.starts_with(' ') && !pattern.ends_with(' ')).then_some((kind, end + 1 + flags.len()))
}

/// ABNF's `%x41-5A`, `%d13.10` and `%s"Text"`.
pub(super) fn abnf_value(text: &str) -> (Kind, usize) {
    const FAULT: Kind = Kind::Fault("this is not a character code");
    let radix = match text.as_bytes().get(1..).unwrap_or_default() {
        [case @ (b's' | b'i'), b'"', ..] => {
            return match literal(&text[2..], false) {
                (Kind::Literal(value), length) if *case == b'i' => (Kind::Caseless(value), length + 2),
                (kind, length) => (kind, length + 2),
            };
        }
        [b'x' | b'X', ..] => 16,
        [b'd' | b'D', ..] => 10,
        [b'b' | b'B', ..] => 2,
        _ => return (FAULT, 1),
    };
    let codes =
        text[2..].split(|c: char| !c.is_digit(radix) && c != '.' && c != '-').next().unwrap_or_default();
    let decode = |digits: &str| char::from_u32(u32::from_str_radix(digits, radix).ok()?);
    let kind = match codes.split_once('-') {
        Some((low, high)) => decode(low).zip(decode(high)).map(|range| Kind::Set(CharacterSet::of([range]))),
        // Files are read with every line break as one `\n`.
        None => codes
            .split('.')
            .map(decode)
            .collect::<Option<String>>()
            .map(|text| Kind::Literal(text.replace("\r\n", "\n"))),
    };
    (kind.unwrap_or(FAULT), codes.len() + 2)
}

/// Code in braces, in a language with C's strings and comments.
pub(super) fn code(text: &str) -> (Kind, usize) {
    let (bytes, mut depth, mut offset) = (text.as_bytes(), 0usize, 0);
    while offset < bytes.len() {
        let until = |close: &str| text[offset + 2..].find(close).map_or(2, |inside| inside + 2 + close.len());
        offset += match bytes[offset..] {
            [b'{', ..] => {
                depth += 1;
                1
            }
            [b'}', ..] if depth == 1 => return (Kind::Code, offset + 1),
            [b'}', ..] => {
                depth -= 1;
                1
            }
            [b'/', b'/', ..] => until("\n"),
            [b'/', b'*', ..] => until("*/"),
            [b'"' | b'\'', ..] => literal(&text[offset..], true).1,
            _ => 1,
        };
    }
    (Kind::Fault("this `{` is never closed"), 1)
}
