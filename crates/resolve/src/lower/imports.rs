//! `USE`, and the names that it brings.

use std::rc::Rc;

use extla_source::{Origin, Symbol, deep};
use extla_syntax::Import;

use super::{Lowering, Purpose};
use crate::Resolver;
use crate::index::Binder;
use crate::ir::{Action, Expr, Operands, Stmt};
use crate::namespace::{Imports, Item, Link};

/// What the imports in force make of a name.
pub(super) struct Brought<'a> {
    pub link: &'a Link,
    /// Another module that brings it too.
    pub rival: Option<&'a Link>,
}

impl Lowering<'_> {
    pub(super) fn import(&mut self, import: &Rc<Import>, origin: &Origin) {
        let module = &import.module;
        if self.purpose == Purpose::Compute {
            self.resolver.survey_module(module);
        } else {
            deep(|| self.resolver.file(module, Purpose::Module));
            self.has_failed |= self.resolver.module_unit(module.id).is_none();
            let run = Expr::Request(self.request(origin, Action::Import(module.id)), Operands::default());
            let run = self.add(origin, run);
            self.emit(origin, Stmt::Evaluate(run));
        }
        for wanted in import.only.iter().flatten().filter(|wanted| !wanted.is_syntax) {
            if self.resolver.namespace(module.id).exported(wanted.name).is_none() {
                self.not_exported(wanted, module);
            }
        }
        self.cursor.imports = self.cursor.imports.with(import, origin);
        if self.cursor.block.is_none() {
            self.resolver.namespace(self.scopes.module).imports = self.cursor.imports.clone();
        }
        if self.resolver.index.is_some() {
            let scope = self.scope_from(origin);
            let brought = self.cursor.imports.iter().take(1).flat_map(|link| self.resolver.brought_by(link));
            let brought: Vec<_> =
                brought.map(|item| (scope.clone(), Binder::Global(item.global.index))).collect();
            self.resolver.index.get_or_insert_default().imported.extend(brought);
        }
    }
}

impl Resolver {
    /// Finds a name among the standard modules of `imports`, or among the others.
    pub(super) fn brought<'a>(
        &self,
        imports: &'a Imports,
        name: Symbol,
        is_standard: bool,
    ) -> Option<Brought<'a>> {
        let mut links = imports
            .iter()
            .filter(|link| link.import.module.is_standard == is_standard && self.brings(link, name));
        let link = links.next()?;
        Some(Brought { link, rival: links.find(|other| other.import.module.id != link.import.module.id) })
    }

    pub(super) fn brings(&self, link: &Link, name: Symbol) -> bool {
        link.admits(name)
            && self
                .namespaces
                .get(&link.import.module.id)
                .is_some_and(|namespace| namespace.exported(name).is_some())
    }

    pub(crate) fn brought_by<'a>(&'a self, link: &'a Link) -> impl Iterator<Item = &'a Item> {
        self.namespaces.get(&link.import.module.id).into_iter().flat_map(move |namespace| {
            let names =
                namespace.items.keys().filter(|ident| ident.mark.is_none() && link.admits(ident.name));
            names.filter_map(|ident| namespace.exported(ident.name))
        })
    }
}
