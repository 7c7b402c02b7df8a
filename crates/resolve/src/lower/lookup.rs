//! Finds the declaration of a name. This is where hygiene happens: a name that a template wrote is
//! first sought with its mark where it landed, and then without it where the rule was defined.

use std::rc::Rc;

use extla_syntax::{Definition, Ident, ModuleId, Node, Sigil};

use super::declare::key;
use super::{Lowering, Purpose};
use crate::ir::{Capture, FunctionId, Global, Place, Source, VariableId};
use crate::namespace::{Imports, ItemKind};
use crate::scopes::{Bound, EntryId, Outsider, Scopes};

pub(super) enum Found {
    Bound(Bound),
    /// No `VAR`, `FUNCTION` or parameter declares it. It may be imported, file-wide or built in.
    Free(Outlook),
}

/// The file and the imports that a name is seen from.
#[derive(Clone)]
pub(super) struct Outlook {
    pub module: ModuleId,
    pub imports: Imports,
}

/// Which of the bindings in scope a name can see.
#[derive(Clone, Copy, PartialEq)]
enum Sight {
    All,
    /// Those up to this entry, in the unit at this nesting.
    Before(u32, EntryId),
    Outermost,
}

impl Lowering<'_> {
    pub(super) fn find(&mut self, name: &Node, ident: &Ident) -> Found {
        let (mut module, mut sight) = (self.scopes.module, Sight::All);
        let mut definition = None;
        let mut ident = key(ident);
        loop {
            if let Some(bound) = self.find_local(&ident, sight) {
                return Found::Bound(bound);
            }
            let sees_ahead =
                sight != Sight::All || self.facts().is_function || self.purpose == Purpose::Piece;
            if let Some(global) = self.find_outermost(name, module, &ident, sees_ahead) {
                return Found::Bound(Bound::Global(global));
            }
            let Some(mark) = ident.mark.take() else { break };
            if self.is_imported_by_its_template(name, &ident) {
                return Found::Free(Outlook { module, imports: self.cursor.imports.clone() });
            }
            ident.mark = mark.earlier().cloned();
            if let Some(defined) = mark.definition() {
                (module, sight, definition) = (defined.module, self.sight_from(defined), Some(defined));
            }
        }
        let imports =
            definition.map_or_else(|| self.cursor.imports.clone(), |defined| self.imports_at(defined, sight));
        Found::Free(Outlook { module, imports })
    }

    /// Whether a `USE` in the very expansion that wrote the name brings it.
    fn is_imported_by_its_template(&self, name: &Node, ident: &Ident) -> bool {
        let mut own = self.cursor.imports.iter().filter(|link| {
            link.origin.is_expanded() && Rc::ptr_eq(&link.origin.context, &name.origin.context)
        });
        own.any(|link| self.resolver.brings(link, ident.name))
    }

    fn sight_from(&self, definition: Definition) -> Sight {
        if definition.module != self.scopes.module {
            return Sight::Outermost;
        }
        let mut units = self.surroundings();
        units
            .find_map(|(scopes, at)| {
                let (entry, _) = scopes.definitions.get(&definition)?;
                scopes.is_in_scope(*entry, at).then(|| Sight::Before(scopes.nesting(), *entry))
            })
            .unwrap_or(Sight::Outermost)
    }

    fn imports_at(&self, definition: Definition, sight: Sight) -> Imports {
        let imports = match sight {
            Sight::Before(nesting, _) => {
                let unit = self.surroundings().find(|(scopes, _)| scopes.nesting() == nesting);
                unit.and_then(|(scopes, _)| scopes.definitions.get(&definition)).map(|(_, imports)| imports)
            }
            _ => self
                .resolver
                .namespaces
                .get(&definition.module)
                .map(|namespace| namespace.definitions.get(&definition.id).unwrap_or(&namespace.imports)),
        };
        imports.cloned().unwrap_or_default()
    }

    /// This unit and those that it is a piece of, each with the last entry in scope.
    pub(super) fn surroundings(&self) -> impl Iterator<Item = (&Scopes, EntryId)> {
        let hosts = self.scopes.hosts().map(|host| (&*host.scopes, host.site().position.entry));
        std::iter::once((&self.scopes, self.cursor.at.entry)).chain(hosts)
    }

    fn find_local(&mut self, ident: &Ident, sight: Sight) -> Option<Bound> {
        let last_seen = |nesting: u32| match sight {
            Sight::Before(at, entry) if at == nesting => Some(entry),
            Sight::Before(at, _) if at < nesting => None,
            Sight::Outermost => None,
            _ => Some(EntryId(u32::MAX)),
        };
        if let Some(last) = last_seen(self.scopes.nesting()) {
            let mut next = self.names.get(ident).copied();
            while let Some((id, binding)) = next.and_then(|id| Some((id, self.binding(id)?))) {
                if id <= last && self.scopes.is_visible(binding, self.cursor.at.region) {
                    return Some(binding.bound.clone());
                }
                next = binding.shadowed;
            }
        }
        let (nesting, bound) = self.scopes.hosts().find_map(|host| {
            let (scopes, at) = (&host.scopes, host.site().position);
            let mut bindings = scopes.bindings_from(last_seen(scopes.nesting())?.min(at.entry));
            let (_, binding) = bindings
                .find(|(_, binding)| binding.ident == *ident && scopes.is_visible(binding, at.region))?;
            Some((scopes.nesting(), binding.bound.clone()))
        })?;
        match bound {
            Bound::Variable(variable) => self.stand_in(Outsider(nesting, variable)).map(Bound::Variable),
            global => Some(global),
        }
    }

    fn find_outermost(
        &mut self,
        name: &Node,
        module: ModuleId,
        ident: &Ident,
        sees_ahead: bool,
    ) -> Option<Rc<Global>> {
        let item = self.resolver.namespaces.get_mut(&module)?.items.get_mut(ident)?;
        let global = item.global.clone();
        match &item.kind {
            ItemKind::Declared => {}
            ItemKind::Ahead { .. } if sees_ahead => {}
            ItemKind::Ahead { .. } | ItemKind::FileWide | ItemKind::Awaited => return None,
            ItemKind::Dormant(function) => {
                self.resolver.awakened.push((module, function.clone()));
                item.kind = ItemKind::Declared;
            }
            ItemKind::RunTime => {
                let declared = item.origin.clone();
                self.run_time_variable(name, ident.name, &declared);
            }
        }
        Some(global)
    }

    /// The global that an imported module has under this name.
    pub(super) fn imported(&mut self, name: &Node, module: ModuleId, ident: &Ident) -> Option<Rc<Global>> {
        let file_wide =
            |this: &Self| Some(this.resolver.namespaces.get(&module)?.items.get(ident)?.global.clone());
        self.find_outermost(name, module, ident, true).or_else(|| file_wide(self))
    }

    /// The `@x` variable that this function or one around it has.
    pub(super) fn find_implicit(&self, ident: &Ident) -> Option<VariableId> {
        debug_assert_eq!(ident.sigil(), Sigil::Private);
        let variable = *self.implicit.get(ident)?;
        let owner = self.scopes.variables[variable.index()].owner;
        let mut functions =
            std::iter::successors(Some(self.cursor.function), |id| self.scopes.functions[id.index()].parent);
        functions.any(|function| function == owner).then_some(variable)
    }

    /// How the code at the cursor reaches a variable.
    #[inline]
    pub(super) fn use_variable(&mut self, variable: VariableId) -> Place {
        let sites = self.scopes.sites.len() as u32;
        let facts = &mut self.scopes.variables[variable.index()];
        facts.is_jumpable |= sites > facts.sites_before;
        self.reach(self.cursor.function, variable)
    }

    /// How a function reaches a variable, which it and the functions between capture if they must.
    pub(super) fn reach(&mut self, function: FunctionId, variable: VariableId) -> Place {
        let facts = &self.scopes.variables[variable.index()];
        let parent = self.scopes.functions[function.index()].parent.filter(|_| facts.owner != function);
        let Some(parent) = parent else {
            return facts
                .host_capture
                .map_or(Place::Variable(variable), |index| Place::Capture(index, variable));
        };
        if let Some(&index) = self.scopes.captures.get(&(function, variable)) {
            return Place::Capture(index, variable);
        }
        let source = match extla_source::deep(|| self.reach(parent, variable)) {
            Place::Capture(index, _) => Source::Capture(index),
            _ => Source::Variable,
        };
        let index = self.unit[function].captures.len() as u32;
        self.unit[function].captures.push(Capture { source, variable });
        self.unit[variable].is_captured = true;
        self.scopes.captures.insert((function, variable), index);
        Place::Capture(index, variable)
    }

    /// A variable of this piece that stands for an exposed one of a unit around it.
    pub(super) fn stand_in(&mut self, outsider: Outsider) -> Option<VariableId> {
        if let Some(&known) = self.scopes.stand_ins.get(&outsider) {
            return Some(known);
        }
        let Outsider(nesting, id) = outsider;
        let declaring = self.scopes.hosts().find(|host| host.scopes.nesting() == nesting)?;
        declaring.scopes.variables[id.index()].is_exposed.then_some(())?;
        // It is a capture if the innermost real function around the piece is not its owner.
        let hosts = || self.scopes.hosts().take_while(|host| host.scopes.nesting() >= nesting);
        let host_capture = hosts().find(|host| host.site().function != FunctionId::MAIN).and_then(|host| {
            let known_as =
                if host.scopes.nesting() == nesting { id } else { *host.scopes.stand_ins.get(&outsider)? };
            host.scopes.captures.get(&(host.site().function, known_as)).copied()
        });
        let stand_in = self.new_variable(declaring.scopes.finished_variables[id.index()], FunctionId::MAIN);
        self.scopes.variables[stand_in.index()].host_capture = host_capture;
        self.scopes.stand_ins.insert(outsider, stand_in);
        Some(stand_in)
    }
}

/// A name, and then what is left of it as it loses each of its marks.
pub(crate) fn unmarkings(ident: &Ident) -> impl Iterator<Item = Ident> {
    let earlier =
        |ident: &Ident| Some(Ident { name: ident.name, mark: ident.mark.as_ref()?.earlier().cloned() });
    std::iter::successors(Some(ident.clone()), earlier)
}
