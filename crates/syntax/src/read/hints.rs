//! Hints for the usual slips.

use extla_source::{Diagnostic, Symbol, closest};

use super::habits::module_with_keyword;
use crate::grammar::{ClassId, Level, MemberId};
use crate::lex::{TokenKind, is_name};
use crate::recognize::{Input, Recognizer, Token, Watch};
use crate::rule::Category;

impl Recognizer<'_> {
    /// The errors that are better told by their cause than by what was expected.
    pub(super) fn explain_slip(&mut self, watch: &Watch, token: Token) -> Option<Diagnostic> {
        if let Some(operator) = watch.refused {
            let (spelling, rule) = (self.input.spelling(token), &self.reader.grammar.member(operator).rule);
            let is_comparison = rule
                .precedence()
                .is_some_and(|precedence| Some(precedence) == crate::Form::Less.precedence());
            let help = if is_comparison {
                "write two comparisons, as in `a < b AND b < c`"
            } else {
                "add parentheses"
            };
            return Some(
                Diagnostic::error(
                    self.error_code(token),
                    format!("`{spelling}` cannot be chained to the operator before it"),
                )
                .at(&self.input.origin(token.start, token.end), "takes no such operand on its left")
                .with_help(help),
            );
        }
        let name = self.token(watch.stranded?);
        let (origin, spelling) =
            (self.input.origin(name.start, name.end), self.input.spelling(name).to_owned());
        let is_alone = self.token(name.end).start == token.start;
        let error =
            |message: String| Diagnostic::error(self.error_code(Token { kind: name.kind, ..token }), message);
        if matches!(token.kind, TokenKind::Word(word) if [":=", "="].contains(&word.as_str())) {
            let example = if is_alone {
                format!("`LET {spelling} := …`, or `VAR {spelling} := …` for a new variable")
            } else {
                "`LET … := …`".into()
            };
            return Some(
                error("an assignment starts with `LET`".into())
                    .at(&origin, "`LET` is missing before this")
                    .with_help(format!("write {example}")),
            );
        }
        if name.kind == TokenKind::Phrase {
            let error = error(format!("expected a command, found {}", self.describe_found(name)));
            return is_alone.then(|| {
                error.at(&origin, "is a value").with_help("a rule that gives a value is `NEW expr`")
            });
        }
        let is_continued = watch.expectations.iter().any(|it| {
            it.phrase_start == name.start
                && it.members.iter().any(|&member| !self.reader.grammar.member(member).rule.is_core())
        });
        if is_continued
            || self.habit_at(token).is_some()
            || self.quoted_terminal(watch, token).is_some()
            || token.kind == TokenKind::End && self.keyword_like(name).is_none()
        {
            return None;
        }
        let error = error(format!("`{spelling}` does not start a command"))
            .at(&origin, "not a keyword, a label or a call");
        let is_capitals = spelling.contains(char::is_uppercase) && !spelling.contains(char::is_lowercase);
        if let Some(module) = is_capitals.then(|| module_with_keyword(&spelling)).flatten() {
            return Some(error.with_help(format!("`USE {module}` brings it")));
        }
        Some(match self.keyword_like(name) {
            Some(keyword) if keyword.as_str() == spelling.to_uppercase() => error.with_help(format!("keywords are upper case: write `{keyword}`")),
            Some(keyword) => error.with_help(format!("did you mean `{keyword}`?")),
            None if is_capitals => {
                error.with_help("no rule in force has this keyword: one lasts from its `DEFINE` or `USE` to the end of that block, and not into its own template")
            }
            None => error.with_help("to show a value write `PRINT` before it, and to call a function write `(…)` after it, on the same line"),
        })
    }

    pub(super) fn with_hints(&mut self, error: Diagnostic, watch: &Watch, token: Token) -> Diagnostic {
        let expects = |word: &str| watch.expectations.iter().any(|it| it.is_keyword(word));
        let keywords = watch.expectations.iter().filter_map(|it| match it.category {
            Category::Keyword(word) | Category::ContextualWord(word) if is_name(word.as_str()) => {
                Some(word.as_str())
            }
            _ => None,
        });
        let spelling = self.input.spelling(token).to_owned();
        if let Some(help) = self.split_word(token) {
            return error.with_help(help);
        }
        let is_foreign = self.reader.file.is_foreign();
        if !is_foreign && let Some(help) = self.habit_in_phrase(watch, token) {
            return error.with_help(help);
        }
        if matches!(token.kind, TokenKind::Name(_) | TokenKind::Custom(_))
            && let Some(keyword) = closest(&spelling, keywords)
        {
            return error.with_help(format!("did you mean `{keyword}`?"));
        }
        if is_foreign {
            return self.misspelt_opening(watch, token).into_iter().fold(error, Diagnostic::with_help);
        }
        if let Some(help) = self
            .habit_at(token)
            .map(|(_, help)| help.to_owned())
            .or_else(|| self.quoted_terminal(watch, token))
        {
            return error.with_help(help);
        }
        match spelling.as_str() {
            "=" if expects(":=") => error.with_help("assignment is written `:=`"),
            "ELSE" | "ELIF" | "ENDIF" if !expects("ENDIF") && watch.accepted.iter().any(|&it| self.is_command(it)) => {
                error.with_help("`IF … THEN` takes one command and no `ELSE` or `ENDIF`; for more, write `IF … DO … ELSE … ENDIF`")
            }
            "THEN" if expects("DO") => error.with_help("the body of a loop or an `ELIF` starts with `DO`"),
            "{" | ":" if expects("DO") => error.with_help("a body starts with `DO` and ends with a keyword such as `ENDIF`"),
            _ => self.with_reservation(error, watch, token),
        }
    }

    /// A language without names takes a word that it does not know apart, as BASIC does `WHILE`.
    fn split_word(&self, token: Token) -> Option<String> {
        let dialect = self.reader.file.dialect.as_ref().filter(|_| matches!(self.input, Input::Text(_)))?;
        let span = self.input.origin(token.start, token.end).span();
        let word = dialect.word_around(span.file.text(), span.start as usize..span.end as usize)?;
        Some(match dialect.keyword_like(word) {
            Some(keyword) => format!("`{word}` is not a word of this language; did you mean `{keyword}`?"),
            None => format!("`{word}` is not a word of this language, so it was read in pieces"),
        })
    }

    /// A foreign keyword that is misspelt is taken for a name, and the error comes a token later.
    fn misspelt_opening(&mut self, watch: &Watch, token: Token) -> Option<String> {
        let starts = watch.expectations.iter().map(|it| it.phrase_start);
        let first = self.token(starts.filter(|&start| start < watch.position).max()?);
        let is_lone_name =
            matches!(first.kind, TokenKind::Name(_)) && self.token(first.end).start == token.start;
        let dialect = self.reader.file.dialect.as_ref().filter(|_| is_lone_name)?;
        let spelling = self.input.spelling(first);
        Some(format!("is `{spelling}` meant to be `{}`?", dialect.keyword_like(spelling)?))
    }

    fn is_command(&self, member: MemberId) -> bool {
        matches!(self.reader.grammar.member(member).class, ClassId::COMMAND | ClassId::BLOCK)
    }

    /// A keyword that stands where a name was meant, or that began a phrase which came to nothing.
    fn with_reservation(&mut self, error: Diagnostic, watch: &Watch, token: Token) -> Diagnostic {
        let wants_name = watch.expectations.iter().any(|it| {
            !it.is_nested
                && !it.is_optional
                && matches!(it.category, Category::Name | Category::Class(ClassId::EXPR, _))
        });
        let next = self.token(token.end);
        let looks_like_name =
            ["", ":", ":=", "("].contains(&self.input.spelling(next)) && next.kind != TokenKind::End;
        let begun = watch
            .expectations
            .iter()
            .filter(|it| !it.is_optional && it.phrase_start < token.start)
            .map(|it| it.phrase_start)
            .max();
        let before =
            begun.map(|start| self.token(start)).filter(|first| self.token(first.end).start == token.start);
        let could_follow_name =
            token.starts_line || matches!(token.kind, TokenKind::Word(_) | TokenKind::End);
        let (word, is_certain) = match (token.kind, before.map(|token| token.kind)) {
            (TokenKind::Word(word), _)
                if is_name(word.as_str()) && (wants_name && !token.starts_line || looks_like_name) =>
            {
                (word, true)
            }
            (_, Some(TokenKind::Word(word))) if is_name(word.as_str()) && could_follow_name => (word, false),
            _ => return error,
        };
        let Some(&holder) = self.reader.grammar.state.lexicon.holders(word).first() else { return error };
        let member = self.reader.grammar.member(holder);
        let (rule, name) = (&member.rule, member.rule.name());
        let is_label = [":", ":="].contains(&self.input.spelling(token));
        match member.placement.level {
            Level::Core | Level::Prelude if !is_certain && !is_label => error,
            Level::Core => error.with_note(format!("`{word}` is a keyword, so it cannot be a name")),
            _ => {
                let error = error.with_note_at(
                    rule.span().clone(),
                    format!("`{word}` is not a name here: it is reserved by rule `{name}`"),
                );
                let Some(import) = &member.placement.imported_at else {
                    return error.with_help(format!(
                        "if you meant a name, choose another, or free the word with `UNDEFINE {name}`"
                    ));
                };
                error.with_note_at(import.clone(), "that rule comes from the `USE`").with_help(format!(
                    "if you meant a name, choose another, write `UNDEFINE {name}`, or leave the rule out with `USE … ONLY`"
                ))
            }
        }
    }

    /// The thesis quotes the terminals of a template, which works only in a classic program's heading.
    fn quoted_terminal(&self, watch: &Watch, token: Token) -> Option<String> {
        let text =
            self.input.run_token(token).filter(|_| matches!(self.input, Input::Run(_)))?.node.as_text()?;
        let is_terminal = self.reader.grammar.state.lexicon.reserves(Symbol::new(text));
        (is_terminal || watch.expectations.iter().any(|it| it.is_keyword(text))).then(|| {
            format!("quoted text in a template is a string, except before a classic program's `START`: write `{text}` without quotes")
        })
    }
}
