//! The outermost names of a file, and the modules that a place in it has imported.

use std::rc::Rc;

use extla_source::{Origin, Symbol};
use extla_syntax::{DefinitionId, Ident, Import, Node};
use rustc_hash::FxHashMap;

use crate::ir::{Global, Unit};
use crate::slots::SlotTable;

#[derive(Default)]
pub(crate) struct Namespace {
    pub items: FxHashMap<Ident, Item>,
    /// What the outermost block has imported so far.
    pub imports: Imports,
    /// What it had imported where each of its rules was defined.
    pub definitions: FxHashMap<DefinitionId, Imports>,
    pub is_standard: bool,
    pub is_foreign: bool,
    /// The file's code, if it was resolved without an error.
    pub unit: Option<Rc<Unit>>,
    /// The slots of the outermost level.
    pub slots: Option<Rc<SlotTable>>,
}

#[derive(Clone)]
pub(crate) struct Item {
    pub global: Rc<Global>,
    pub kind: ItemKind,
    pub origin: Origin,
}

#[derive(Clone)]
pub(crate) enum ItemKind {
    /// By a `VAR` or a `FUNCTION`.
    Declared,
    /// By a `VAR` further down, which only functions and templates can see from here.
    Ahead { is_also_file_wide: bool },
    /// By a `LET` or `READ` that found no variable.
    FileWide,
    /// A function assigns it, which is right only if the rest of the file creates it.
    Awaited,
    /// For `COMPUTE`: a function that is resolved only if it turns out to be needed.
    Dormant(Node),
    /// For `COMPUTE`: a variable, which it may not use.
    RunTime,
}

/// The `USE` commands in force at some place, latest first.
#[derive(Clone, Default)]
pub(crate) struct Imports(Option<Rc<Link>>);

pub(crate) struct Link {
    pub import: Rc<Import>,
    pub origin: Origin,
    earlier: Imports,
}

impl Namespace {
    /// The item that other files know by this name.
    pub fn exported(&self, name: Symbol) -> Option<&Item> {
        self.items.get(&Ident::plain(name)).filter(|_| !is_private(name))
    }
}

pub(crate) fn is_private(name: Symbol) -> bool {
    name.as_str().starts_with('_')
}

impl Imports {
    /// Repeating a `USE` does not lengthen the list, however often an `eval` does it.
    pub fn with(&self, import: &Rc<Import>, origin: &Origin) -> Self {
        let repeats = |link: &Link| link.import.module.id == import.module.id && link.import.only.is_none();
        if !origin.is_expanded() && self.iter().any(repeats) {
            return self.clone();
        }
        Self(Some(Rc::new(Link { import: import.clone(), origin: origin.clone(), earlier: self.clone() })))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.0.as_deref(), |link| link.earlier.0.as_deref())
    }
}

impl Link {
    /// Whether the `USE` lets this name through.
    pub fn admits(&self, name: Symbol) -> bool {
        self.import.only.as_ref().is_none_or(|only| only.iter().any(|wanted| wanted.name == name))
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        extla_source::deep(|| self.earlier.0 = None);
    }
}
