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
        let (mut tokens, mut is_in_heading) = (Vec::<TokenInfo>::with_capacity(record.len()), false);
        for (token, holder) in self.readings(file.text(), record) {
            let range = token.start as usize..token.end as usize;
            let spelling = &file.text()[range.clone()];
            // A directive's own words, and the keywords of a pattern, are read as names.
            let is_script = self.file.dialect.is_none();
            is_in_heading |= is_script && spelling == "DEFINE";
            let is_unreserved_keyword = || {
                let opener = tokens.iter().nth_back(1).map_or("", |it| &file.text()[it.range.clone()]);
                is_in_heading
                    && spelling.contains(char::is_uppercase)
                    && !spelling.contains(char::is_lowercase)
                    || is_script
                        && matches!((opener, spelling), ("CLASS", "IS") | ("TOKEN", "AS") | ("USE", "ONLY"))
            };
            let role = match token.kind {
                TokenKind::End | TokenKind::Invalid(Flaw::UnclosedComment) => break,
                TokenKind::Word(word) if word == WORDS.line_break => continue,
                TokenKind::Word(word) if lex::is_name(word.as_str()) => TokenRole::Keyword,
                TokenKind::Word(_) if holder.is_some() || is_in_heading => TokenRole::Operator,
                TokenKind::Name(_) if is_unreserved_keyword() => TokenRole::Keyword,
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
            is_in_heading &= !matches!(spelling, "MEANING" | "COMPUTE" | "ENDDEFINE" | ";");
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
