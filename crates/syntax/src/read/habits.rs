//! Hints for habits from other languages.

use extla_source::{Origin, Symbol, closest};

use crate::grammar::ClassId;
use crate::lex::{TokenKind, is_name};
use crate::recognize::{Input, Position, Recognizer, Token, Watch};

/// How text from another language starts, and what to write here. Longer ones come first.
const HABITS: &[(&str, &str)] = &[
    ("==", "equality is written `=`"),
    ("!=", "inequality is written `<>`"),
    ("~=", "inequality is written `<>`"),
    ("=<", "less than or equal is written `<=`"),
    ("&&", "write `AND`"),
    ("||", "write `OR`"),
    ("+=", "write it in full: `LET x := x + 1`"),
    ("-=", "write it in full: `LET x := x - 1`"),
    ("*=", "write it in full: `LET x := x * 2`"),
    ("++", "write it in full: `LET x := x + 1`"),
    ("..", "`+` joins strings, and `range(a, b)` makes a list of numbers"),
    ("!", "write `NOT`"),
    ("%", "the remainder is written `MOD`"),
    ("^", "a power is written `**`"),
    ("#", "a comment starts with `//`, and a length is `len(x)`"),
    ("'", "a string has double quotes"),
    ("‘", "a string has double quotes"),
];

/// Words of other languages, and the keyword here.
const SYNONYMS: &[(&str, &str)] = &[
    ("def", "FUNCTION"),
    ("func", "FUNCTION"),
    ("local", "VAR"),
    ("const", "VAR"),
    ("elseif", "ELIF"),
    ("elsif", "ELIF"),
    ("import", "USE"),
    ("raise", "THROW"),
];

impl Recognizer<'_> {
    /// The keyword that a name may have been meant as.
    pub(super) fn keyword_like(&self, token: Token) -> Option<Symbol> {
        let (TokenKind::Name(_) | TokenKind::Custom(Some(_))) = token.kind else { return None };
        let (spelling, lexicon) = (self.input.spelling(token), &self.reader.grammar.state.lexicon);
        let synonym = SYNONYMS
            .iter()
            .find(|(foreign, _)| foreign.eq_ignore_ascii_case(spelling))
            .map(|(_, ours)| *ours);
        let keywords = lexicon.words().map(Symbol::as_str).filter(|word| is_name(word));
        synonym
            .or_else(|| closest(spelling, keywords))
            .map(Symbol::new)
            .filter(|&word| lexicon.reserves(word))
    }

    /// The token may be the first or the second character of the habit.
    pub(super) fn habit_at(&self, token: Token) -> Option<(Origin, &'static str)> {
        let origin = self.input.origin(token.start, token.end);
        let (text, start) = (origin.context.file().text(), origin.start as usize);
        let is_known = |habit: &str| self.reader.grammar.state.lexicon.reserves(Symbol::new(habit));
        if !matches!(token.kind, TokenKind::Word(_)) || self.reader.file.is_foreign() {
            return None;
        }
        HABITS.iter().filter(|(habit, _)| !is_known(habit)).find_map(|&(habit, help)| {
            let starts = [Some(start), start.checked_sub(1).filter(|_| habit.len() == 2)];
            let at = starts
                .into_iter()
                .flatten()
                .find(|&at| text.get(at..).is_some_and(|rest| rest.starts_with(habit)))?;
            Some((Origin { start: at as u32, end: (at + habit.len()) as u32, ..origin.clone() }, help))
        })
    }

    /// The habits that show only with the phrase that is under way.
    pub(super) fn habit_in_phrase(&mut self, watch: &Watch, token: Token) -> Option<&'static str> {
        let expects = |word: &str| watch.expectations.iter().any(|it| it.is_keyword(word) && !it.is_optional);
        let next = self.token(token.end);
        let starts_command =
            matches!(token.kind, TokenKind::Word(word) if self.reader.begins_with(ClassId::COMMAND, word));
        let opens_template = matches!(self.input, Input::Run(_)) && token.start == Position::START;
        Some(match (self.input.spelling(token), self.input.spelling(next)) {
            _ if opens_template && starts_command => {
                "this rule gives a value: write `BLOCK … RESULT value ENDBLOCK`, or make it `NEW command`"
            }
            (",", _) if expects(")") => {
                "parentheses hold one value: write `PRINT a, b`, or `[a, b]` for a list"
            }
            (",", _) if expects("IN") => "a loop has one variable; `entries(map)` gives a list of pairs",
            (":", _) if expects("]") => "`slice(x, a, b)` gives a piece of a list or a string",
            ("=>", _) => "a short function is written `FN(x) => …`",
            ("$", _) => {
                "`$` splices a value in, and only between `QUOTE` and `ENDQUOTE`; a template's parts need none"
            }
            ("NOT", "IN") => "write `NOT x IN xs`",
            ("PRECEDENCE", _) if expects("MEANING") => "`PRECEDENCE` goes before `WHERE`",
            _ if expects("ENDIF") && self.has_else_if_before(token) => {
                "`ELSE IF` opens another `IF`, which needs its own `ENDIF`; `ELIF` does not"
            }
            _ => return None,
        })
    }

    fn has_else_if_before(&self, token: Token) -> bool {
        let origin = self.input.origin(token.start, token.end);
        origin.context.file().text()[..origin.start as usize].contains("ELSE IF ")
    }
}

/// The standard module that has a rule which starts with this keyword.
pub(super) fn module_with_keyword(keyword: &str) -> Option<&'static str> {
    let opens_pattern = |text: &str| {
        let words = || text.split_whitespace();
        words().zip(words().skip(1)).any(|pair| pair == ("AS", keyword))
    };
    extla_stdlib::libraries().find(|(_, text)| opens_pattern(text)).map(|(name, _)| name)
}
