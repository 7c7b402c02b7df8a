//! Variables, functions, labels and parts: which are declared, and which are visible at a place.

use extla_resolve::index::{Binder, Declaration, DeclarationKind, Target};
use extla_source::{Span, Symbol};
use extla_syntax::{Module, TokenRole};
use rustc_hash::FxHashMap;

use super::Analysis;
use crate::position::Bytes;

#[derive(Clone)]
pub struct Name {
    pub spelling: Symbol,
    pub kind: NameKind,
    pub declared_at: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NameKind {
    Variable,
    Parameter,
    Function,
    Label,
    /// A part of a rule's pattern.
    Part,
}

pub(super) struct Names {
    /// What the resolver made of each name of the document.
    resolved: FxHashMap<Bytes, Target>,
    /// What looks like a declaration in text that the resolver never saw, in order.
    guessed: Vec<Name>,
}

impl Analysis {
    /// What the resolver made of a token, if it saw it and knew it.
    pub(super) fn resolved(&self, token: &Bytes) -> Option<Target> {
        self.names().resolved.get(token).copied()
    }

    pub(super) fn declared(&self, binder: Binder) -> Option<Name> {
        self.read.index.declarations.get(&binder).map(Name::from)
    }

    /// The declaration that a token seems to be.
    pub(super) fn guessed_at(&self, token: &Bytes) -> Option<&Name> {
        let guessed = &self.names().guessed;
        guessed
            .binary_search_by_key(&token.start, |name| name.declared_at.start as usize)
            .ok()
            .map(|it| &guessed[it])
    }

    /// The parts of the rules whose definitions hold this place, innermost first.
    pub(super) fn parts_at(&self, offset: usize) -> impl Iterator<Item = Name> {
        let parts = self.directives().around(offset).flat_map(|directive| &directive.parts);
        parts.map(|part| self.name_at(part, NameKind::Part))
    }

    /// The names that text at this place could use, innermost first. An outer one may be hidden.
    pub fn visible_at(&self, offset: usize) -> impl Iterator<Item = Name> {
        let home = |offset| self.directives().around(offset).find(|it| it.meaning.is_some());
        let is_visible = move |name: &&Name| {
            let start = name.declared_at.start as usize;
            let is_hoisted = matches!(name.kind, NameKind::Function | NameKind::Label);
            (start <= offset || is_hoisted) && home(start).is_none_or(|definition| definition.holds(offset))
        };
        let guessed = self.names().guessed.iter().rev().filter(is_visible).cloned();
        let resolved = self.anchors(offset).into_iter().flat_map(|anchor| {
            self.read.index.visible_at(&self.span(&(anchor..anchor))).into_iter().map(Name::from)
        });
        self.parts_at(offset).chain(guessed).chain(resolved)
    }

    /// The functions and labels of the document, and the variables of its outermost block.
    pub fn landmarks(&self) -> impl Iterator<Item = Name> {
        let is_landmark = |(binder, declaration): &(&Binder, &Declaration)| {
            let is_wide = matches!(binder, Binder::Global(_))
                || matches!(declaration.kind, DeclarationKind::Function | DeclarationKind::Label)
                || self.is_foreign() && declaration.is_outermost;
            is_wide && declaration.ident.mark.is_none()
        };
        let resolved = self.read.index.declarations.iter().filter(is_landmark).map(|(_, it)| Name::from(it));
        let guessed = self.names().guessed.iter().filter(|name| name.kind == NameKind::Function).cloned();
        resolved.chain(guessed).filter(|name| self.is_written(name))
    }

    /// Whether the document spells the name out where it is declared. One that a `COMPUTE` made up is not.
    fn is_written(&self, name: &Name) -> bool {
        self.holds(&name.declared_at)
            && self.text(&name.declared_at.range()).to_lowercase() == name.spelling.as_str().to_lowercase()
    }

    /// The names that a module gives to those who use it.
    pub fn exported_by(&self, module: &Module) -> Vec<Name> {
        let is_exported = |(binder, it): &(&Binder, &Declaration)| {
            matches!(binder, Binder::Global(_))
                && it.module == module.id
                && it.ident.mark.is_none()
                && !it.ident.name.as_str().starts_with('_')
        };
        let mut names: Vec<_> =
            self.read.index.declarations.iter().filter(is_exported).map(|(_, it)| Name::from(it)).collect();
        names.sort_by_key(|name| name.declared_at.start);
        names
    }

    /// The built-in functions.
    pub fn builtins(&self) -> Vec<&'static str> {
        self.session.borrow_mut().names()
    }

    /// A block runs only from its first token to its last, so a place in the white space or the
    /// half-written line at its edge counts as being at the tokens on either side.
    fn anchors(&self, offset: usize) -> Vec<usize> {
        let tokens = self.tokens();
        let end_before = |at: usize| {
            tokens[..tokens.partition_point(|it| it.range.end <= at)].last().map(|it| it.range.end)
        };
        let next = tokens.get(tokens.partition_point(|it| it.range.start <= offset)).map(|it| it.range.start);
        let line_start = self.file().text()[..offset].rfind('\n');
        let is_on_broken_line = self.diagnostics().iter().any(|it| it.is_error());
        let above = line_start.filter(|_| is_on_broken_line).and_then(end_before);
        [Some(offset), end_before(offset), next, above].into_iter().flatten().collect()
    }

    fn names(&self) -> &Names {
        self.names.get_or_init(|| {
            let index = &self.read.index;
            let used = index.occurrences.iter().map(|occurrence| (&occurrence.origin, occurrence.target));
            let declared =
                index.declarations.iter().map(|(&binder, it)| (&it.origin, Target::Declared(binder)));
            let mut resolved = FxHashMap::default();
            for (origin, target) in used.chain(declared) {
                if target != Target::Unknown && std::sync::Arc::ptr_eq(origin.context.file(), self.file()) {
                    resolved.entry(origin.start as usize..origin.end as usize).or_insert(target);
                }
            }
            Names { guessed: self.guess_declarations(&resolved), resolved }
        })
    }

    fn guess_declarations(&self, resolved: &FxHashMap<Bytes, Target>) -> Vec<Name> {
        let (mut guessed, mut is_in_parameters) = (Vec::new(), false);
        for (index, token) in self.tokens().iter().enumerate().filter(|_| !self.is_foreign()) {
            let (before, start) = (self.spelling_before(index), token.range.start);
            if token.role != TokenRole::Name {
                is_in_parameters = match self.spelling(index) {
                    "(" => {
                        matches!(before, "FUNCTION" | "FN")
                            || self.spelling_before(index.saturating_sub(1)) == "FUNCTION"
                    }
                    other => is_in_parameters && other == ",",
                };
                continue;
            }
            let kind = match (before, self.spelling(index + 1)) {
                _ if resolved.contains_key(&token.range) => continue,
                _ if is_in_parameters => NameKind::Parameter,
                ("FUNCTION", _) => NameKind::Function,
                ("VAR" | "FOR" | "CATCH", _) | (",", ":=") => NameKind::Variable,
                ("{" | "," | "." | "DEFINE", _) => continue,
                (_, ":") => NameKind::Label,
                _ => continue,
            };
            if !self.parts_at(start).any(|part| part.spelling.as_str() == self.spelling(index)) {
                guessed.push(self.name_at(&token.range, kind));
            }
        }
        guessed
    }

    fn name_at(&self, token: &Bytes, kind: NameKind) -> Name {
        Name { spelling: Symbol::new(self.text(token)), kind, declared_at: self.span(token) }
    }
}

impl From<&Declaration> for Name {
    fn from(declaration: &Declaration) -> Self {
        let kind = match declaration.kind {
            DeclarationKind::Function => NameKind::Function,
            DeclarationKind::Parameter => NameKind::Parameter,
            DeclarationKind::Label => NameKind::Label,
            DeclarationKind::Variable | DeclarationKind::FileWide | DeclarationKind::Implicit => {
                NameKind::Variable
            }
        };
        Self { spelling: declaration.ident.name, kind, declared_at: declaration.origin.span() }
    }
}

impl NameKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Variable => "variable",
            Self::Parameter => "parameter",
            Self::Function => "function",
            Self::Label => "label",
            Self::Part => "part",
        }
    }
}
