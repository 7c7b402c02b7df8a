//! Slots: labelled commands that a running program may change.
//!
//! An edited slot holds a row of parts. `INSERT` only adds at an end of the row and `REPLACE` starts
//! a new row, so a row and two ranks are a snapshot, and neither an edit nor an entry copies anything.

mod code;
mod route;
mod table;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use extla_source::{Origin, deep};
use extla_syntax::{Ident, ModuleId, Node};

pub use route::{Route, Seek, Step};
pub use table::Reach;
pub(crate) use table::SlotTable;

use crate::ir::{FunctionId, Place, Unit};
use crate::scopes::{Scopes, Site, SiteId};

/// What a label holds.
pub struct Slot {
    /// How many slots of the same unit and function are around it. A call needs one [`Visit`] for
    /// each depth.
    pub depth: u32,
    /// What the original command declares. A visit starts by declaring these with no value.
    pub fresh: Vec<Place>,
    edit_count: Cell<u64>,
    row: RefCell<Option<Rc<RefCell<Row>>>>,
    pub(crate) scopes: Rc<Scopes>,
    pub(crate) site: SiteId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    InsertBefore,
    InsertAfter,
    Replace,
}

/// One run through an edited slot. Later edits do not change it.
#[derive(Clone)]
pub struct Visit {
    row: Rc<RefCell<Row>>,
    ranks: Range<i64>,
}

pub enum Part {
    /// The statements from the slot's `Label` to its `EndLabel`.
    Original,
    Piece(Rc<Unit>),
}

#[derive(Default)]
struct Row {
    /// None stands for the original command, whose rank is [`ORIGINAL`].
    parts: VecDeque<Option<Piece>>,
    first_rank: i64,
}

const ORIGINAL: i64 = 0;

pub(crate) struct Piece {
    pub unit: Rc<Unit>,
    pub code: Node,
    /// Set if it has slots of its own.
    pub scopes: Option<Rc<Scopes>>,
}

impl Slot {
    pub(crate) fn new(scopes: Rc<Scopes>, site: SiteId, depth: u32, fresh: Vec<Place>) -> Self {
        Self { depth, fresh, edit_count: Cell::new(0), row: RefCell::new(None), scopes, site }
    }

    #[inline]
    pub fn is_edited(&self) -> bool {
        self.edit_count() > 0
    }

    /// While this stays the same, so does what [`visit`](Self::visit) gives.
    #[inline]
    pub fn edit_count(&self) -> u64 {
        self.edit_count.get()
    }

    /// What it holds now, or none if it has never been edited.
    #[inline]
    pub fn visit(&self) -> Option<Visit> {
        let row = self.row.borrow().clone()?;
        let ranks = row.borrow().ranks();
        Some(Visit { row, ranks })
    }

    pub fn label(&self) -> &Ident {
        &self.site().ident
    }

    /// Where its label stands.
    pub fn origin(&self) -> &Origin {
        &self.site().origin
    }

    pub fn module(&self) -> ModuleId {
        self.scopes.module
    }

    pub(crate) fn site(&self) -> &Site {
        self.scopes.site(self.site)
    }

    pub(crate) fn table(&self) -> Option<&Rc<SlotTable>> {
        self.scopes.functions[self.site().function.index()].slots.as_ref()
    }

    /// The rank that the piece of this edit will have.
    pub(crate) fn next_rank(&self, edit: Edit) -> i64 {
        let ranks = self.visit().map_or(ORIGINAL..ORIGINAL + 1, |visit| visit.ranks);
        match edit {
            Edit::InsertBefore => ranks.start - 1,
            Edit::InsertAfter => ranks.end,
            Edit::Replace => ORIGINAL,
        }
    }

    /// Puts a piece in. With none, a `Replace` empties the slot and an insertion does nothing.
    pub(crate) fn apply(&self, edit: Edit, piece: Option<Piece>) {
        let mut held = self.row.borrow_mut();
        let row = match edit {
            Edit::Replace => held.insert(Rc::default()),
            _ => held.get_or_insert_with(|| {
                Rc::new(RefCell::new(Row { parts: [None].into(), first_rank: ORIGINAL }))
            }),
        };
        let mut row = row.borrow_mut();
        match piece {
            None => {}
            Some(_) if edit == Edit::InsertBefore => {
                row.first_rank -= 1;
                row.parts.push_front(piece);
            }
            Some(_) => row.parts.push_back(piece),
        }
        self.edit_count.set(self.edit_count() + 1);
    }

    /// The slots of the same function that are inside what this one holds now, at any depth.
    pub(crate) fn inner_slots(&self) -> Vec<Rc<Slot>> {
        let mut found = Vec::new();
        self.push_children(&mut found);
        let mut next = 0;
        while let Some(slot) = found.get(next).cloned() {
            slot.push_children(&mut found);
            next += 1;
        }
        found
    }

    fn push_children(&self, found: &mut Vec<Rc<Slot>>) {
        self.for_each_part(|part| match part {
            None => {
                let sites = self.site.0 + 1..self.site().end;
                found.extend(
                    outermost_slots(&self.scopes, sites)
                        .filter(|s| s.site().function == self.site().function),
                );
            }
            Some(piece) => {
                found.extend(piece.slots().filter(|slot| slot.site().function == FunctionId::MAIN))
            }
        });
    }

    /// Calls `visit` with each piece, and with none for the original command.
    fn for_each_part(&self, mut visit: impl FnMut(Option<&Piece>)) {
        match &*self.row.borrow() {
            None => visit(None),
            Some(row) => row.borrow().parts.iter().for_each(|part| visit(part.as_ref())),
        }
    }
}

/// The slots among `sites` that are not inside another of them.
fn outermost_slots(scopes: &Scopes, mut sites: Range<u32>) -> impl Iterator<Item = Rc<Slot>> {
    std::iter::from_fn(move || {
        let slot = sites.find_map(|site| scopes.slot(SiteId(site)))?;
        sites.start = slot.site().end;
        Some(slot)
    })
}

impl Piece {
    fn slots(&self) -> impl Iterator<Item = Rc<Slot>> {
        self.scopes.iter().flat_map(|scopes| outermost_slots(scopes, 0..scopes.sites.len() as u32))
    }
}

impl Row {
    fn ranks(&self) -> Range<i64> {
        self.first_rank..self.first_rank + self.parts.len() as i64
    }
}

impl Drop for Row {
    /// Edits can nest pieces to any depth.
    fn drop(&mut self) {
        deep(|| self.parts.clear());
    }
}

impl Visit {
    #[inline]
    pub fn is_over(&self) -> bool {
        self.ranks.is_empty()
    }

    /// Skips to the part of this rank, and takes it.
    fn take_rank(&mut self, rank: i64) -> Option<Part> {
        self.ranks.start = Some(rank).filter(|rank| self.ranks.contains(rank))?;
        self.next()
    }
}

impl Iterator for Visit {
    type Item = Part;

    #[inline]
    fn next(&mut self) -> Option<Part> {
        let rank = self.ranks.next()?;
        let row = self.row.borrow();
        let part = &row.parts[(rank - row.first_rank) as usize];
        Some(part.as_ref().map_or(Part::Original, |piece| Part::Piece(piece.unit.clone())))
    }
}
