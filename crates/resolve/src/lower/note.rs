//! Fills the index, if there is one.

use extla_source::{Origin, Span};
use extla_syntax::{Ident, Node};

use super::Lowering;
use crate::index::{Binder, Declaration, DeclarationKind, NodeAddress, Occurrence, Target};
use crate::ir::{FunctionId, Place};
use crate::scopes::SiteId;

impl Lowering<'_> {
    /// Gives the occurrence's place, for [`amend`](Self::amend).
    #[inline]
    pub(super) fn note(&mut self, name: &Node, target: Target) -> Option<usize> {
        let occurrences = &mut self.resolver.index.as_mut()?.occurrences;
        let name = name.meaning();
        occurrences.push(Occurrence {
            node: NodeAddress::of(name),
            ident: name.as_name()?.clone(),
            origin: name.origin.clone(),
            module: self.scopes.module,
            target,
        });
        Some(occurrences.len() - 1)
    }

    pub(super) fn amend(&mut self, occurrence: Option<usize>, target: Target) {
        if let Some((index, occurrence)) = self.resolver.index.as_mut().zip(occurrence) {
            index.occurrences[occurrence].target = target;
        }
    }

    #[inline]
    pub(super) fn note_use(&mut self, name: &Node, place: &Place) {
        if self.resolver.index.is_some() {
            self.note(name, Target::Declared(self.binder(place)));
        }
    }

    #[inline]
    pub(super) fn note_declaration(
        &mut self,
        name: &Node,
        ident: &Ident,
        place: &Place,
        kind: DeclarationKind,
    ) {
        if self.resolver.index.is_some() {
            let scope = match (place, kind, &self.cursor.block) {
                (Place::Global(_), ..) => self.whole(FunctionId::MAIN),
                (_, DeclarationKind::Function | DeclarationKind::Parameter, Some(block)) => block.user_span(),
                _ => self.scope_from(&name.origin),
            };
            self.declare(self.binder(place), name, ident, kind, scope);
        }
    }

    #[inline]
    pub(super) fn note_label(&mut self, name: &Node, ident: &Ident, site: SiteId) {
        if self.resolver.index.is_some() {
            let binder = self.label_binder(site);
            self.declare(binder, name, ident, DeclarationKind::Label, self.whole(self.cursor.function));
            self.note(name, Target::Declared(binder));
        }
    }

    fn declare(&mut self, binder: Binder, name: &Node, ident: &Ident, kind: DeclarationKind, scope: Span) {
        let declaration = Declaration {
            ident: ident.clone(),
            kind,
            origin: name.origin.clone(),
            module: self.scopes.module,
            scope,
            is_outermost: !self.facts().is_function,
        };
        self.resolver.index.get_or_insert_default().declarations.insert(binder, declaration);
    }

    /// The text from `origin` to the end of the block.
    pub(super) fn scope_from(&self, origin: &Origin) -> Span {
        let block =
            self.cursor.block.as_ref().map_or_else(|| self.whole(FunctionId::MAIN), Origin::user_span);
        Span { start: origin.user_span().end.clamp(block.start, block.end.max(block.start)), ..block }
    }

    fn whole(&self, function: FunctionId) -> Span {
        let span = self.unit[function].origin.user_span();
        if function == FunctionId::MAIN { Span::new(&span.file, 0..span.file.text().len()) } else { span }
    }

    pub(super) fn binder(&self, place: &Place) -> Binder {
        match place {
            Place::Variable(variable) | Place::Capture(_, variable) => {
                Binder::Variable { unit: self.number, id: variable.0 }
            }
            Place::Global(global) => Binder::Global(global.index),
        }
    }

    pub(super) fn label_binder(&self, site: SiteId) -> Binder {
        Binder::Label { unit: self.number, id: site.0 }
    }
}
