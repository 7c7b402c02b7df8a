//! What a token stands for. Hover and go to definition both start here.

use std::rc::Rc;

use extla_resolve::index::Target;
use extla_source::{Span, Symbol};
use extla_syntax::{Kind, Module, TokenInfo, TokenRole, Use};

use super::{Analysis, Directive, DirectiveKind, Directives, Name, NameKind};
use crate::position::Bytes;

pub enum Subject<'a> {
    /// A terminal of this use of a rule.
    Phrase(&'a Use),
    /// A rule, class or token, by its name in its directive.
    Syntax(Span),
    Name(Name),
    Builtin(Symbol),
    Module(&'a Module),
}

impl Subject<'_> {
    pub fn definition(&self) -> Option<Span> {
        match self {
            Self::Phrase(phrase) => Some(phrase.rule.span().clone()),
            Self::Syntax(span) | Self::Name(Name { declared_at: span, .. }) => Some(span.clone()),
            Self::Module(module) => Some(Span::new(&module.file, 0..0)),
            Self::Builtin(_) => None,
        }
    }
}

impl Analysis {
    /// The subject of the token at a place, or else of the one that ends there.
    pub fn subject_at(&self, offset: usize) -> Option<(&Bytes, Subject<'_>)> {
        let tokens = self.tokens();
        let started = tokens.partition_point(|token| token.range.start <= offset);
        let mut touched = (0..started).rev().take(2).filter(|&index| offset <= tokens[index].range.end);
        touched.find_map(|index| Some((&tokens[index].range, self.subject(index)?)))
    }

    /// What is known of the name with this index without a search.
    pub fn known_name(&self, index: usize) -> Option<Subject<'_>> {
        let token = &self.tokens()[index].range;
        match self.resolved(token) {
            Some(Target::Declared(binder)) => self.declared(binder).map(Subject::Name),
            Some(Target::Builtin(name)) => Some(Subject::Builtin(name)),
            _ if self.spelling_before(index) == "." => None,
            _ => {
                let part = self.parts_at(token.start).find(|part| part.spelling.as_str() == self.text(token));
                part.or_else(|| self.guessed_at(token).cloned()).map(Subject::Name)
            }
        }
    }

    /// The modules that the document uses in its outermost block, or around this place.
    pub fn modules_at(&self, offset: usize) -> impl Iterator<Item = (Span, &Rc<Module>)> {
        let beside = self.nodes_around(offset).flat_map(|node| node.children());
        beside.filter_map(|node| match &node.meaning().kind {
            Kind::Import(import) => Some((node.origin.user_span(), &import.module)),
            _ => None,
        })
    }

    /// The module that a `USE` names, if it was found.
    pub fn module_of(&self, directive: &Directive) -> Option<&Module> {
        let mut modules = self.modules_at(directive.name.start);
        modules.find(|(span, _)| span.range().contains(&directive.name.start)).map(|(_, module)| &**module)
    }

    fn subject(&self, index: usize) -> Option<Subject<'_>> {
        let token = &self.tokens()[index];
        let start = token.range.start;
        if let Some(directive) = self.directives().heading_at(start) {
            return match directive.kind {
                DirectiveKind::Use if token.range == directive.name => {
                    self.module_of(directive).map(Subject::Module)
                }
                _ if directive.declares() && token.range == directive.name => {
                    Some(Subject::Syntax(self.span(&token.range)))
                }
                DirectiveKind::Use => self.syntax_named(&token.range).or_else(|| {
                    let mut names = self.exported_by(self.module_of(directive)?).into_iter();
                    names.find(|it| it.spelling.as_str() == self.spelling(index)).map(Subject::Name)
                }),
                _ if directive.mentions.contains(&token.range) => self.syntax_named(&token.range),
                _ => self.known_name(index).or_else(|| self.syntax_named(&token.range)),
            };
        }
        match token.role {
            TokenRole::Name => self.name_subject(index),
            TokenRole::Keyword | TokenRole::Operator => self.terminal_subject(token),
            // A language may make names of its tokens.
            TokenRole::Custom => {
                let class = || token.defined_at.clone().map(Subject::Syntax);
                self.known_name(index).or_else(|| self.phrase_of_one(token)).or_else(class)
            }
            TokenRole::Number => self.known_name(index),
            TokenRole::Text | TokenRole::Unknown => None,
        }
    }

    /// Rules share keywords, so the tree says whose this is. Where there is no tree, it is taken
    /// for the rule that reserved it.
    fn terminal_subject(&self, token: &TokenInfo) -> Option<Subject<'_>> {
        let innermost = self.nodes_around(token.range.start).last()?;
        match &innermost.kind {
            Kind::Use(phrase) if phrase.rule.has_terminal(self.text(&token.range)) => {
                Some(Subject::Phrase(phrase))
            }
            _ => token.defined_at.clone().map(Subject::Syntax),
        }
    }

    /// The use of a rule that is this token and nothing more.
    fn phrase_of_one(&self, token: &TokenInfo) -> Option<Subject<'_>> {
        let alike =
            self.nodes_around(token.range.start).filter(|node| node.origin.span().range() == token.range);
        let phrases =
            alike.filter_map(|node| if let Kind::Use(phrase) = &node.kind { Some(phrase) } else { None });
        phrases.last().map(|phrase| Subject::Phrase(phrase))
    }

    fn name_subject(&self, index: usize) -> Option<Subject<'_>> {
        let (before, spelling) = (self.spelling_before(index), self.spelling(index));
        self.known_name(index).or_else(|| {
            // A rule may take a label's name too, so a name of the other sort is better than none.
            let visible = self.visible_at(self.tokens()[index].range.start);
            let namesakes = visible.filter(|it| it.spelling.as_str() == spelling);
            let declared = namesakes
                .min_by_key(|it| (it.kind == NameKind::Label) != (before == "GOTO"))
                .map(Subject::Name);
            let builtin =
                || self.builtins().contains(&spelling).then(|| Subject::Builtin(Symbol::new(spelling)));
            declared.or_else(builtin).filter(|_| before != ".")
        })
    }

    /// The rule, class or token that a directive mentions: the document's latest, or a module's.
    fn syntax_named(&self, mention: &Bytes) -> Option<Subject<'_>> {
        let spelling = self.text(mention);
        let latest = |directives: &Directives, text: &str, before: usize| {
            let mut declarations =
                directives.iter().rev().filter(|it| it.declares() && it.name.start < before);
            declarations.find(|it| text[it.name.clone()] == *spelling).map(|it| it.name.clone())
        };
        let own = latest(self.directives(), self.file().text(), mention.start).map(|name| self.span(&name));
        let imported = || {
            self.modules_at(mention.start).find_map(|(_, module)| {
                let text = module.file.text();
                latest(&Directives::in_text(text), text, text.len()).map(|name| Span::new(&module.file, name))
            })
        };
        let from_prelude = || {
            let text = extla_stdlib::module("prelude")?;
            let name = latest(&Directives::in_text(text), text, text.len())?;
            Some(Span::new(&extla_source::SourceFile::new("<stdlib>/prelude.xl", text), name))
        };
        own.or_else(imported).or_else(from_prelude).map(Subject::Syntax)
    }
}
