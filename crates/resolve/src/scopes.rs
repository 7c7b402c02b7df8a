//! The map of a unit's scopes: what is declared before each place, and what encloses it. Nothing is
//! taken out when a scope ends, so jumps can be planned afterwards, and edits resolved much later.

use std::cell::OnceCell;
use std::rc::{Rc, Weak};

use extla_source::{Origin, deep};
use extla_syntax::{Definition, ExpansionId, Ident, ModuleId, Node};
use rustc_hash::FxHashMap;

use crate::ir::{FunctionId, Global, LabelId, Place, Slot, Variable, VariableId};
use crate::namespace::Imports;
use crate::slots::SlotTable;

pub(crate) struct Scopes {
    pub module: ModuleId,
    /// For a piece: the slot that it is in.
    pub host: Option<Host>,
    /// Declarations and regions are both trees, numbered in the order of the text.
    pub entries: Vec<Entry>,
    pub regions: Vec<Region>,
    pub sites: Vec<Site>,
    pub labels: FxHashMap<(RegionId, Ident), SiteId>,
    /// The rules that inner blocks define.
    pub definitions: FxHashMap<Definition, (EntryId, Imports)>,
    pub functions: Vec<FunctionFacts>,
    pub variables: Vec<VariableFacts>,
    pub captures: FxHashMap<(FunctionId, VariableId), u32>,
    /// The variables that stand in for those of the units around a piece.
    pub stand_ins: FxHashMap<Outsider, VariableId>,
    /// A copy of the unit's variables, if it has slots.
    pub finished_variables: Vec<Variable>,
}

#[derive(Clone)]
pub(crate) struct Host {
    pub scopes: Rc<Scopes>,
    pub site: SiteId,
    /// The piece's place among the parts of the slot.
    pub rank: i64,
    /// How many pieces this one is nested in, itself included.
    pub nesting: u32,
}

/// A variable of the unit at this nesting.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Outsider(pub u32, pub VariableId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct EntryId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RegionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SiteId(pub u32);

/// A place in the code.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    /// The last declaration that is in scope.
    pub entry: EntryId,
    pub region: RegionId,
}

pub(crate) struct Entry {
    pub parent: EntryId,
    /// The nearest entry above that binds a name.
    pub named_parent: EntryId,
    /// The nearest entry, from this one up, that a jump must declare if it passes over it.
    pub nearest_jumpable: EntryId,
    /// The first entry that is out of this one's scope.
    pub end: u32,
    pub kind: EntryKind,
}

pub(crate) enum EntryKind {
    /// The start of the unit, or a `DEFINE`.
    Marker,
    Name(Binding),
    /// A `VAR` of the outermost block, whose name is in the file's namespace.
    Outermost {
        global: Rc<Global>,
        is_first: bool,
    },
}

pub(crate) struct Binding {
    pub ident: Ident,
    pub bound: Bound,
    pub shadowed: Option<EntryId>,
    /// For an `@@` name: the expansion that it is confined to.
    pub within: Option<RegionId>,
}

#[derive(Clone)]
pub(crate) enum Bound {
    Variable(VariableId),
    Global(Rc<Global>),
}

pub(crate) struct Region {
    pub parent: Option<RegionId>,
    /// The first region that is not inside this one.
    pub end: u32,
    pub kind: RegionKind,
    pub has_labels: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RegionKind {
    Function,
    Block,
    Copy,
    /// An expansion that may declare `@@` names.
    Use(ExpansionId),
    Try,
    Expression,
    /// The command that a label stands on.
    Labelled(SiteId),
}

/// A label in the text.
pub(crate) struct Site {
    pub ident: Ident,
    pub origin: Origin,
    pub label: LabelId,
    pub function: FunctionId,
    pub position: Position,
    /// The last declaration in scope once its command is over.
    pub entry_after: EntryId,
    /// The first site that is not inside its command.
    pub end: u32,
    pub imports: Imports,
    /// The `Label` node, if this could become a slot.
    pub node: Option<Node>,
    pub is_exposed: bool,
    pub is_slot: bool,
    pub slot: OnceCell<Weak<Slot>>,
}

pub(crate) struct FunctionFacts {
    pub parent: Option<FunctionId>,
    /// Whether it is a function, or a piece in one, rather than the outermost level of a file.
    pub is_function: bool,
    /// The level of its variables.
    pub level: u32,
    /// Set if its labels can be edited.
    pub slots: Option<Rc<SlotTable>>,
}

pub(crate) struct VariableFacts {
    pub owner: FunctionId,
    /// For a stand-in that the host closure has captured: its index there.
    pub host_capture: Option<u32>,
    /// How many labels the unit had when it was declared.
    pub sites_before: u32,
    /// Whether it is used after a label, so that a jump could get to it without its declaration.
    pub is_jumpable: bool,
    /// Whether code that an edit adds can see it.
    pub is_exposed: bool,
}

impl EntryId {
    pub const ROOT: Self = Self(0);
}

impl Position {
    pub const START: Self = Self { entry: EntryId::ROOT, region: RegionId(0) };
}

impl Scopes {
    pub fn new(module: ModuleId, host: Option<Host>) -> Self {
        let root = EntryId::ROOT;
        let kind = EntryKind::Marker;
        Self {
            module,
            host,
            entries: vec![Entry {
                parent: root,
                named_parent: root,
                nearest_jumpable: root,
                end: u32::MAX,
                kind,
            }],
            regions: vec![Region {
                parent: None,
                end: u32::MAX,
                kind: RegionKind::Function,
                has_labels: false,
            }],
            sites: Vec::new(),
            labels: FxHashMap::default(),
            definitions: FxHashMap::default(),
            functions: Vec::new(),
            variables: Vec::new(),
            captures: FxHashMap::default(),
            stand_ins: FxHashMap::default(),
            finished_variables: Vec::new(),
        }
    }

    pub fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id.0 as usize]
    }

    pub fn region(&self, id: RegionId) -> &Region {
        &self.regions[id.0 as usize]
    }

    pub fn site(&self, id: SiteId) -> &Site {
        &self.sites[id.0 as usize]
    }

    pub fn slot(&self, id: SiteId) -> Option<Rc<Slot>> {
        self.site(id).slot.get()?.upgrade()
    }

    pub fn nesting(&self) -> u32 {
        self.host.as_ref().map_or(0, |host| host.nesting)
    }

    /// The slots that this unit is in, innermost first.
    pub fn hosts(&self) -> impl Iterator<Item = &Host> {
        std::iter::successors(self.host.as_ref(), |host| host.scopes.host.as_ref())
    }

    pub fn is_in_scope(&self, entry: EntryId, at: EntryId) -> bool {
        entry <= at && at.0 < self.entry(entry).end
    }

    pub fn encloses(&self, outer: RegionId, inner: RegionId) -> bool {
        outer.0 <= inner.0 && inner.0 < self.region(outer).end
    }

    /// A region and those around it, up to and including its function.
    pub fn regions_from(&self, region: RegionId) -> impl Iterator<Item = (RegionId, &Region)> {
        let outward =
            |&id: &RegionId| Some(self.region(id)).filter(|r| r.kind != RegionKind::Function)?.parent;
        std::iter::successors(Some(region), outward).map(|id| (id, self.region(id)))
    }

    /// The regions that a jump from `from` to `to` enters, innermost first.
    pub fn entered(&self, from: RegionId, to: RegionId) -> impl Iterator<Item = RegionKind> {
        self.regions_from(to)
            .take_while(move |(id, _)| !self.encloses(*id, from))
            .map(|(_, region)| region.kind)
    }

    /// The names in scope at `entry`, innermost first, except those of the outermost block.
    pub fn bindings_from(&self, entry: EntryId) -> impl Iterator<Item = (EntryId, &Binding)> {
        std::iter::successors(Some(entry), |&id| (id != EntryId::ROOT).then(|| self.entry(id).named_parent))
            .filter_map(|id| match &self.entry(id).kind {
                EntryKind::Name(binding) => Some((id, binding)),
                _ => None,
            })
    }

    pub fn is_visible(&self, binding: &Binding, at: RegionId) -> bool {
        binding.within.is_none_or(|region| self.encloses(region, at))
    }

    /// The label that `ident` means in `region`, among those of this unit.
    pub fn label(&self, ident: &Ident, region: RegionId) -> Option<SiteId> {
        let mut holders = self.regions_from(region).filter(|(_, region)| region.has_labels);
        holders.find_map(|(id, _)| self.labels.get(&(id, ident.clone())).copied())
    }

    /// The variables that are in scope at `to` but not at `from`, and that matter.
    pub fn passed_over(&self, from: EntryId, to: EntryId) -> Vec<Place> {
        let mut fresh = Vec::new();
        let mut entry = self.entry(to).nearest_jumpable;
        while !self.is_in_scope(entry, from) {
            fresh.extend(self.entry(entry).place());
            entry = self.entry(self.entry(entry).parent).nearest_jumpable;
        }
        fresh
    }

    /// The variables that are declared after `from`, up to `to`, which is in its scope.
    pub fn declared_between(&self, from: EntryId, to: EntryId) -> impl Iterator<Item = &Entry> {
        std::iter::successors(Some(to), |&id| Some(self.entry(id).parent))
            .take_while(move |&id| id > from)
            .map(|id| self.entry(id))
    }
}

impl Entry {
    pub fn place(&self) -> Option<Place> {
        match &self.kind {
            EntryKind::Marker => None,
            EntryKind::Name(Binding { bound: Bound::Variable(variable), .. }) => {
                Some(Place::Variable(*variable))
            }
            EntryKind::Name(Binding { bound: Bound::Global(global), .. })
            | EntryKind::Outermost { global, .. } => Some(Place::Global(global.clone())),
        }
    }
}

impl Host {
    pub fn site(&self) -> &Site {
        self.scopes.site(self.site)
    }
}

impl Drop for Scopes {
    /// Edits can nest pieces to any depth.
    fn drop(&mut self) {
        if let Some(host) = self.host.take() {
            deep(|| drop(host));
        }
    }
}
