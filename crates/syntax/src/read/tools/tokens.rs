//! The tokens of a text and what each one is, for highlighting.

use std::collections::BTreeMap;
use std::ops::Range;

use extla_source::{SourceFile, Span};

use crate::grammar::MemberId;
use crate::lex::{self, Flaw, Lexer, TokenKind};
use crate::read::script::{Plan, Stage};
use crate::words::WORDS;
use crate::{Reader, Syntax};

/// A token, as the recognizer finally read it.
pub struct TokenInfo {
    pub range: Range<usize>,
    pub role: TokenRole,
    /// The oldest defined rule that reserves it, or the name of its `TOKEN`.
    pub defined_at: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenRole {
    Keyword,
    Operator,
    Name,
    Number,
    Text,
    /// What a `TOKEN` matched.
    Custom,
    Unknown,
}

/// A token, and the rule that reserved it.
type Reading = (lex::Token, Option<MemberId>);

/// What surrounds a token. Some words are keywords only by their place, and the lexer takes them for names.
struct Setting<'a> {
    is_extla: bool,
    /// Between a `DEFINE` and its `MEANING` or `COMPUTE`.
    is_in_heading: bool,
    /// In a classic program, before its `START`.
    awaits_start: bool,
    /// In the list that follows a `DECLARE`.
    is_declaring: bool,
    /// The two tokens before this one.
    before: [&'a str; 2],
}

/// Where the tokens of a text are, if no syntax is defined.
pub fn plain_tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    Lexer::plain(text).tokens().map(|token| token.start as usize..token.end as usize)
}

impl Reader {
    /// The tokens of a REPL entry, which may be unfinished or wrong.
    pub fn entry_tokens(&mut self, text: &str, syntax: &Syntax) -> Vec<TokenInfo> {
        let (file, plan) =
            (SourceFile::new("<input>", text), Plan { records_tokens: true, ..Plan::new(Stage::Entry) });
        let record = self.try_entry(&file, syntax, plan).tokens;
        self.describe_tokens(&file, record)
    }

    pub(in crate::read) fn describe_tokens(
        &self,
        file: &SourceFile,
        record: BTreeMap<u32, Reading>,
    ) -> Vec<TokenInfo> {
        if record.is_empty() {
            return Vec::new();
        }
        let mut tokens = Vec::with_capacity(record.len());
        let mut setting = Setting::new(file.text(), self.file.dialect.is_none());
        for (token, holder) in self.readings(file.text(), record) {
            let range = token.start as usize..token.end as usize;
            let spelling = &file.text()[range.clone()];
            let is_unreserved_keyword = setting.step(spelling);
            let role = match token.kind {
                TokenKind::End | TokenKind::Invalid(Flaw::UnclosedComment) => break,
                TokenKind::Word(word) if word == WORDS.line_break => continue,
                TokenKind::Word(word) if lex::is_name(word.as_str()) => TokenRole::Keyword,
                TokenKind::Word(_) if holder.is_some() || setting.is_in_heading => TokenRole::Operator,
                TokenKind::Name(_) if is_unreserved_keyword => TokenRole::Keyword,
                TokenKind::Name(_) => TokenRole::Name,
                TokenKind::Number | TokenKind::Invalid(Flaw::LongNumber) => TokenRole::Number,
                TokenKind::Text | TokenKind::Invalid(_) => TokenRole::Text,
                TokenKind::Custom(_) => TokenRole::Custom,
                TokenKind::Word(_) | TokenKind::Phrase => TokenRole::Unknown,
            };
            let defined_at = if role == TokenRole::Custom {
                let mut classes = self.grammar.token_classes().iter().rev();
                classes.find(|class| class.matches_all_of(spelling)).map(|class| class.span.clone())
            } else {
                let rule = holder.map(|holder| &self.grammar.member(holder).rule);
                rule.filter(|rule| !rule.is_core()).map(|rule| rule.span().clone())
            };
            tokens.push(TokenInfo { range, role, defined_at });
        }
        tokens
    }

    /// Each token as it was last read, and then the end without end. Text that recognition never
    /// reached is split in the grammar that is in force.
    fn readings<'a>(
        &'a self,
        text: &'a str,
        record: BTreeMap<u32, Reading>,
    ) -> impl Iterator<Item = Reading> + 'a {
        let lexicon = &self.grammar.state.lexicon;
        let lexer = Lexer { text, lexicon: Some(lexicon), dialect: self.file.dialect.as_deref() };
        let (mut recorded, mut end) = (record.into_values().peekable(), 0);
        std::iter::repeat_with(move || {
            let is_next =
                |(token, _): &Reading| text[end as usize..token.start as usize].trim_ascii().is_empty();
            while recorded.next_if(|(token, _)| token.start < end).is_some() {}
            let reading = recorded.next_if(is_next).unwrap_or_else(|| {
                let fresh = lexer.token(end);
                while recorded.next_if(|(token, _)| token.start < fresh.start).is_some() {}
                let holder =
                    if let TokenKind::Word(word) = fresh.kind { lexicon.holders(word).first() } else { None };
                recorded.next_if(|(token, _)| token.start == fresh.start).unwrap_or((fresh, holder.copied()))
            });
            end = reading.0.end;
            reading
        })
    }
}

impl<'a> Setting<'a> {
    fn new(text: &str, is_extla: bool) -> Self {
        let awaits_start = Stage::of_file(text) == Stage::Begin;
        Self { is_extla, is_in_heading: false, awaits_start, is_declaring: false, before: [""; 2] }
    }

    /// Moves on to a token, and says whether its place makes it a keyword.
    fn step(&mut self, word: &'a str) -> bool {
        if !self.is_extla {
            return false;
        }
        let is_keyword = match (self.before, word) {
            _ if self.is_in_heading => {
                word.contains(char::is_uppercase) && !word.contains(char::is_lowercase)
            }
            (["CLASS", _], "IS") | (["TOKEN", _], "AS") | (["USE", _], "ONLY") => true,
            ([_, ":"], "LABEL") => self.is_declaring,
            ([_, ""], "BEGIN") => self.awaits_start,
            (_, "START") => std::mem::take(&mut self.awaits_start),
            _ => false,
        };
        match word {
            "DEFINE" => self.is_in_heading = true,
            "MEANING" | "COMPUTE" | "ENDDEFINE" | ";" => self.is_in_heading = false,
            _ => {}
        }
        let has_ended_item = matches!(self.before, [":", "VAR" | "LABEL"]);
        self.is_declaring = word == "DECLARE" || self.is_declaring && (word == "," || !has_ended_item);
        self.before = [self.before[1], word];
        is_keyword
    }
}
