//! How the text of a foreign language is split: its comments, letter case and lines.

use std::ops::Range;
use std::rc::Rc;

use extla_source::{Symbol, closest};

use super::{Flaw, Gap, GapEnding, TokenKind, is_name, is_space};

#[derive(Clone, Default)]
pub(crate) struct Dialect {
    pub comments: Vec<Comment>,
    pub ignores_case: bool,
    /// Whether the end of a line that holds a token is itself a token, `"\n"`.
    pub keeps_lines: bool,
    /// The language's own terminals. No others are reserved.
    pub keywords: Vec<Symbol>,
    /// Which of EXTLA's tokens the language uses. Without names, `GOTO10` is two tokens.
    pub has_names: bool,
    pub has_numbers: bool,
    pub has_strings: bool,
}

#[derive(Clone)]
pub(crate) struct Comment {
    pub open: Rc<str>,
    /// With none, the comment ends with its line.
    pub close: Option<Rc<str>>,
}

impl Dialect {
    pub(super) fn skip_gap(&self, text: &str, offset: usize) -> Gap {
        let mut gap = Gap { end: offset, crosses_line: false, ending: GapEnding::Token };
        let follows_a_break = text[..offset].ends_with('\n');
        let owes_a_break = self.keeps_lines && offset > 0 && !follows_a_break;
        gap.crosses_line = follows_a_break;
        loop {
            let rest = &text[gap.end..];
            let line_length = || rest.find('\n').unwrap_or(rest.len());
            let comments = self.comments.iter().filter_map(|it| Some((it, self.opens_comment(rest, it)?)));
            let skipped = match (rest.chars().next(), comments.max_by_key(|&(_, length)| length)) {
                (Some('\n'), _) if owes_a_break => return Gap { ending: GapEnding::LineBreak(1), ..gap },
                (Some(space), _) if is_space(space) => space.len_utf8(),
                _ if gap.end == 0 && rest.starts_with("#!") => line_length(),
                (_, Some((Comment { close: None, .. }, _))) => line_length(),
                (_, Some((Comment { close: Some(close), .. }, opened))) => {
                    let mut ends = rest[opened..].char_indices().map(|(index, _)| opened + index);
                    match ends.find_map(|at| Some(at + self.prefix_length(&rest[at..], close)?)) {
                        Some(length) => length,
                        None => return Gap { ending: GapEnding::UnclosedComment, ..gap },
                    }
                }
                _ => return gap,
            };
            gap.crosses_line |= rest[..skipped].contains('\n');
            gap.end += skipped;
        }
    }

    /// A comment that opens with a word does not open inside a longer name.
    fn opens_comment(&self, rest: &str, comment: &Comment) -> Option<usize> {
        let length = self.prefix_length(rest, &comment.open)?;
        let in_a_name = self.has_names
            && comment.open.ends_with(char::is_alphanumeric)
            && rest[length..].starts_with(unicode_ident::is_xid_continue);
        (!in_a_name).then_some(length)
    }

    /// One of EXTLA's own tokens, as this language sees it.
    pub(super) fn admit(&self, (kind, length): (TokenKind, usize)) -> Option<(TokenKind, usize)> {
        let kind = match kind {
            TokenKind::Name(name) if !self.has_names || name.as_str().starts_with('@') => return None,
            TokenKind::Name(name) => TokenKind::Name(self.as_name(name)),
            TokenKind::Number | TokenKind::Invalid(Flaw::LongNumber) if !self.has_numbers => return None,
            TokenKind::Text | TokenKind::Invalid(Flaw::BadEscape | Flaw::UnclosedString)
                if !self.has_strings =>
            {
                return None;
            }
            other => other,
        };
        Some((kind, length))
    }

    fn as_name(&self, word: Symbol) -> Symbol {
        if self.ignores_case { Symbol::new(&word.as_str().to_lowercase()) } else { word }
    }

    pub(super) fn longest_keyword(&self, rest: &str) -> Option<(Symbol, usize)> {
        let matches =
            self.keywords.iter().filter_map(|&word| Some((word, self.prefix_length(rest, word.as_str())?)));
        matches.max_by_key(|&(_, length)| length)
    }

    /// The one spelling under which `word` is a keyword, added if it is new.
    pub fn keyword(&mut self, word: Symbol) -> Symbol {
        let index = self.index_of(word).unwrap_or_else(|| {
            self.keywords.push(word);
            self.keywords.len() - 1
        });
        self.keywords[index]
    }

    /// Lets a keyword be read as a name too, if it can be one. Gives its spelling as each of the two.
    pub fn unreserve(&mut self, word: Symbol) -> Option<(Symbol, Symbol)> {
        let index = self.index_of(word).filter(|_| self.has_names && is_name(word.as_str()))?;
        Some((self.keywords.remove(index), self.as_name(word)))
    }

    fn index_of(&self, word: Symbol) -> Option<usize> {
        let text = word.as_str();
        self.keywords.iter().position(|known| self.prefix_length(text, known.as_str()) == Some(text.len()))
    }

    /// Whether this is a language of lines and the text has none, so that it does nothing.
    pub fn has_no_lines(&self, text: &str) -> bool {
        self.keeps_lines && self.skip_gap(text, 0).end == text.len()
    }

    pub fn keyword_like(&self, word: &str) -> Option<&'static str> {
        closest(word, self.keywords.iter().map(|keyword| keyword.as_str()).filter(|it| is_name(it)))
    }

    /// In a language without names: the longer word that a token is a piece of.
    pub fn word_around<'a>(&self, text: &'a str, token: Range<usize>) -> Option<&'a str> {
        let start = text[..token.start].trim_end_matches(char::is_alphabetic).len();
        let end = text.len() - text[token.start..].trim_start_matches(char::is_alphabetic).len();
        (!self.has_names && end >= token.end && end - start > token.len()).then(|| &text[start..end])
    }

    fn prefix_length(&self, text: &str, prefix: &str) -> Option<usize> {
        if !self.ignores_case {
            return text.starts_with(prefix).then_some(prefix.len());
        }
        let mut characters = text.chars();
        let same = |wanted: char| {
            characters.next().is_some_and(|found| match found.is_ascii() {
                true => found.eq_ignore_ascii_case(&wanted),
                false => found.to_lowercase().eq(wanted.to_lowercase()),
            })
        };
        prefix.chars().all(same).then(|| text.len() - characters.as_str().len())
    }
}
