//! The names of a file's outermost block, which are globals.

use std::rc::Rc;

use extla_source::Origin;
use extla_syntax::{Ident, Node, Sigil};
use rustc_hash::FxHashMap;

use super::declare::{key, look_ahead};
use super::{Lowering, Purpose, name_of};
use crate::index::DeclarationKind;
use crate::ir::{Expr, Global, Place, Stmt};
use crate::namespace::{Item, ItemKind};
use crate::scopes::{Bound, EntryKind};

impl Lowering<'_> {
    /// Lists the block's functions and variables, since any function can see them all.
    pub(super) fn declare_outermost_ahead(&mut self, commands: &[Node]) {
        let mut functions: FxHashMap<Ident, &Origin> = FxHashMap::default();
        look_ahead(commands, false, &mut |ahead| {
            let Some(ident) = name_of(ahead.name) else { return };
            let is_new = self.item(&key(ident)).is_none();
            if ahead.is_function {
                if let Some(earlier) =
                    functions.insert(key(ident), &ahead.name.origin).filter(|_| !ahead.is_copy)
                {
                    self.duplicate_name(ahead.name, ident, "function", Some(earlier));
                }
                let global =
                    self.set_item(ahead.name, &key(ident), ItemKind::Declared, DeclarationKind::Function);
                if is_new {
                    self.resolver.presume_constant(&global);
                } else {
                    global.is_constant.set(false);
                }
            } else if is_new && ident.sigil() != Sigil::Shared {
                let kind = ItemKind::Ahead { is_also_file_wide: false };
                self.set_item(ahead.name, ident, kind, DeclarationKind::Variable);
            }
        });
    }

    pub(super) fn outermost_function(
        &mut self,
        origin: &Origin,
        name: &Node,
        ident: &Ident,
        parameters: &Node,
        body: &Node,
    ) {
        let function = self.function(Some(ident.name), origin, parameters, body);
        let Some(place) = self.item(&key(ident)).map(|item| Place::Global(item.global.clone())) else {
            return;
        };
        self.note_use(name, &place);
        let closure = self.add(origin, Expr::Function(function));
        self.emit(origin, Stmt::Assign(place, closure));
        self.hoisted.extend(self.open_statements.pop());
    }

    /// The global of a `VAR`. To declare a name again is to assign it.
    pub(super) fn outermost_variable(&mut self, name: &Node, ident: &Ident) -> Rc<Global> {
        if ident.sigil() == Sigil::Shared {
            let global = self.resolver.new_global(ident.name);
            global.is_shared.set(true);
            self.note_declaration(name, ident, &Place::Global(global.clone()), DeclarationKind::Variable);
            self.bind(ident, Bound::Global(global.clone()), true);
            return global;
        }
        let is_first = self
            .item(ident)
            .is_some_and(|item| matches!(item.kind, ItemKind::Ahead { is_also_file_wide: false }));
        let global = self.set_item(name, ident, ItemKind::Declared, DeclarationKind::Variable);
        global.is_constant.set(false);
        if is_first && ident.mark.is_some() {
            global.sites_before.set(Some(self.scopes.sites.len() as u32));
        }
        self.push_entry(EntryKind::Outermost { global: global.clone(), is_first });
        global
    }

    pub(super) fn item(&self, ident: &Ident) -> Option<&Item> {
        self.resolver.namespaces.get(&self.scopes.module)?.items.get(ident)
    }

    /// Adds an outermost name, or changes how it came to be.
    pub(super) fn set_item(
        &mut self,
        name: &Node,
        ident: &Ident,
        kind: ItemKind,
        declared_as: DeclarationKind,
    ) -> Rc<Global> {
        let earlier = self.item(ident).cloned();
        let item = match &earlier {
            Some(earlier) if !matches!(earlier.kind, ItemKind::Awaited) => Item { kind, ..earlier.clone() },
            _ => {
                let global = earlier
                    .as_ref()
                    .map_or_else(|| self.resolver.new_global(ident.name), |item| item.global.clone());
                self.note_declaration(name, ident, &Place::Global(global.clone()), declared_as);
                Item { global, kind, origin: name.origin.clone() }
            }
        };
        let global = item.global.clone();
        self.resolver.namespace(self.scopes.module).items.insert(ident.clone(), item);
        self.undo.push((ident.clone(), earlier));
        global
    }

    /// Shares the unit's globals if code outside it may come to use them.
    pub(super) fn settle_globals(&mut self) {
        if self.is_reflective {
            self.resolver.open();
        }
        if self.purpose != Purpose::Program || self.resolver.is_open() {
            self.undo
                .iter()
                .filter_map(|(ident, _)| self.item(ident))
                .for_each(|item| item.global.is_shared.set(true));
        }
    }

    pub(super) fn undo_outermost(&mut self) {
        let items = &mut self.resolver.namespace(self.scopes.module).items;
        for (ident, earlier) in self.undo.drain(..).rev() {
            match earlier {
                Some(item) => items.insert(ident, item),
                None => items.remove(&ident),
            };
        }
    }
}
