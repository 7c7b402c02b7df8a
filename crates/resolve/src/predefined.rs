//! The names that no file declares: built-ins, and the functions of the host.

use extla_runtime::{Builtin, BuiltinId};
use extla_source::Symbol;
use rustc_hash::FxHashMap;

use crate::ir::Service;

#[derive(Clone, Copy)]
pub(crate) enum Predefined {
    Builtin(BuiltinId),
    Service(Service),
}

#[derive(Default)]
pub(crate) struct Library {
    /// Filled as names are asked for, since a short program needs few of them.
    known: FxHashMap<Symbol, Predefined>,
    registered: FxHashMap<Symbol, BuiltinId>,
}

impl Library {
    pub fn register(&mut self, name: Symbol, id: BuiltinId) {
        self.registered.insert(name, id);
    }

    /// The standard library never sees the host's functions, which may reuse a built-in's name.
    pub fn find(&mut self, name: Symbol, is_for_standard: bool) -> Option<Predefined> {
        if !is_for_standard && let Some(&id) = self.registered.get(&name) {
            return Some(Predefined::Builtin(id));
        }
        if let Some(&known) = self.known.get(&name) {
            return Some(known);
        }
        let service = Service::ALL.iter().copied().find(|service| service.name() == name.as_str());
        let found = service
            .map(Predefined::Service)
            .or_else(|| Builtin::find(name.as_str()).map(Predefined::Builtin))?;
        self.known.insert(name, found);
        Some(found)
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        let library = Builtin::all().map(|(_, builtin)| builtin.name);
        let services = Service::ALL.iter().map(|service| service.name());
        library.chain(services).chain(self.registered.keys().map(|name| name.as_str()))
    }
}
