//! `DEFINE LANGUAGE`: a module whose rules are a whole language, read with nothing else in force.

use std::rc::Rc;

use extla_source::{Diagnostic, Origin, Symbol};

use super::{Exports, is_word, misplaced};
use crate::grammar::{ClassId, Placement};
use crate::lex::{Comment, Dialect};
use crate::rule::Category;
use crate::words::WORDS;
use crate::{Node, Reader, codes};

#[derive(Clone)]
pub(crate) struct LanguageDeclaration {
    /// The name after `START`, which is looked up when the module is over.
    start: Node,
    /// The strings after `UNRESERVED`.
    unreserved: Vec<(Symbol, Origin)>,
    pub dialect: Dialect,
}

impl Reader {
    pub(super) fn declare_language(&mut self, origin: &Origin, pieces: &[Node]) -> Result<(), Diagnostic> {
        let [_, _, _, start, settings @ .., _] = pieces else {
            unreachable!("the core grammar has matched it whole")
        };
        if self.file.depth > 0 {
            return Err(Diagnostic::error(
                codes::BAD_LANGUAGE,
                "a language is declared in a module's outermost block",
            )
            .at(origin, "this is inside another"));
        }
        let marker = |node: &Node| match node.as_text() {
            Some(text) if text.trim().is_empty() => {
                Err(Diagnostic::error(codes::BAD_LANGUAGE, "a comment needs a marker")
                    .at(&node.origin, "this is blank"))
            }
            Some(text) => Ok(text.clone()),
            None => Err(misplaced(node, "a string")),
        };
        let (mut dialect, mut unreserved) = (Dialect::default(), Vec::new());
        for [word, value] in settings.as_chunks().0 {
            if is_word(word, "COMMENT") {
                dialect.comments.push(Comment { open: marker(value)?, close: None });
            } else if let Some(comment) = dialect.comments.last_mut().filter(|_| is_word(word, "TO")) {
                comment.close = Some(marker(value)?);
            } else if is_word(word, "UNRESERVED") || is_word(word, ",") {
                let text = value.as_text().ok_or_else(|| misplaced(value, "a string"))?;
                unreserved.push((Symbol::new(text), value.origin.clone()));
            }
            dialect.ignores_case |= is_word(word, "IGNORE");
            dialect.keeps_lines |= is_word(word, "KEEP");
        }
        self.file.language = Some(LanguageDeclaration { start: start.clone(), unreserved, dialect });
        Ok(())
    }

    pub(super) fn is_in_standard_language(&self) -> bool {
        self.file.is_standard && self.file.language.is_some()
    }

    /// Puts in force the rules that the language's start class needs, and no others.
    pub(crate) fn enter_language(&mut self, exports: &Exports) -> Result<(ClassId, Dialect), Diagnostic> {
        let Some(LanguageDeclaration { start, unreserved, mut dialect }) = exports.language.clone() else {
            let name = exports.module.file.name();
            return Err(Diagnostic::error(codes::BAD_LANGUAGE, format!("the module {name} does not declare a language"))
                .with_help("begin it with `DEFINE LANGUAGE START program ENDDEFINE`, naming the class of a whole program"));
        };
        self.grammar.go_to(&exports.version);
        let found = self.class_named(&start, None)?.ok_or_else(|| self.unknown_class(&start))?;
        self.grammar.commit();
        let Category::Class(class, _) = found else {
            return Err(Diagnostic::error(
                codes::BAD_LANGUAGE,
                "a language cannot start with a single token",
            )
            .at(&start.origin, "name a class or a rule"));
        };
        // A rule's name may have become a class only just now.
        let needs =
            self.exports(exports.module.clone(), Vec::new()).needs([].iter(), [found].into_iter(), |_| true);

        self.grammar.go_to(&self.grammar.blank.clone());
        let mut spellings = Vec::new();
        for &category in &needs.categories {
            match category {
                Category::Keyword(word) if word == WORDS.line_break && !dialect.keeps_lines => {
                    return Err(Diagnostic::error(
                        codes::BAD_LANGUAGE,
                        "the language has `\"\\n\"` in a pattern, but no lines",
                    )
                    .at(&start.origin, "add `KEEP LINES` after this"));
                }
                Category::Keyword(word) if word == WORDS.line_break => {}
                Category::Keyword(word) => spellings.push((word, dialect.keyword(word))),
                Category::Name => dialect.has_names = true,
                Category::Number => dialect.has_numbers = true,
                Category::Text => dialect.has_strings = true,
                Category::Token(id) => self.grammar.enable_token(&self.grammar.token_class(id).clone()),
                _ => {}
            }
        }
        for (word, origin) in &unreserved {
            let (keyword, name) = dialect.unreserve(*word).ok_or_else(|| {
                Diagnostic::error(codes::BAD_LANGUAGE, format!("`{word}` cannot be unreserved"))
                    .at(origin, "")
                    .with_help(
                        "list, once each, keywords of the language that its patterns could take as a `name`",
                    )
            })?;
            spellings.iter_mut().filter(|(_, to)| *to == keyword).for_each(|(_, to)| *to = name);
            self.grammar.state.lexicon.mark_contextual(name);
        }
        spellings.retain(|(from, to)| from != to);
        let spellings: Option<Rc<[_]>> = Some(spellings.into());
        for (rule, class, level) in &needs.members {
            self.grammar.join(
                rule,
                *class,
                &Placement { spellings: spellings.clone(), ..Placement::on(*level) },
            );
        }
        self.grammar.commit();
        Ok((class, dialect))
    }
}
