//! Slots: labelled commands that a running program may change.

use std::rc::Rc;

use extla_source::Diagnostic;

use super::{LabelId, Place, Unit};

/// What a label holds.
pub struct Slot {
    /// How many slots of the same unit and function are around it. A call needs one [`Visit`] for each depth.
    pub depth: u32,
    /// What the original command declares. A visit starts by declaring these with no value.
    pub fresh: Vec<Place>,
    pub(crate) is_edited: std::cell::Cell<bool>,
}

/// One run through an edited slot. Later edits do not change it.
pub struct Visit(std::vec::IntoIter<Part>);

pub enum Part {
    /// The statements from the slot's `Label` to its `EndLabel`.
    Original,
    Piece(Rc<Unit>),
}

/// A jump whose way depends on the edits so far.
pub struct Seek(Diagnostic);

/// The way to a label: out to `via` in the running unit of `level`, without entering its slot,
/// then each of `steps`, then to `label` in the unit that they end in.
pub struct Route {
    pub level: u32,
    pub via: LabelId,
    pub steps: Vec<Step>,
    pub label: LabelId,
}

/// Its ids belong to the unit that the route has reached.
pub enum Step {
    /// Declare this with no value.
    Fresh(Place),
    /// Be inside the original command of this label's slot, with this visit to go on with.
    Original(LabelId, Option<Visit>),
    /// Be inside this piece of the label's slot, with this visit to go on with.
    Piece(LabelId, Visit, Rc<Unit>),
}

impl Slot {
    #[inline]
    pub fn is_edited(&self) -> bool {
        self.is_edited.get()
    }

    /// What it holds now, or none if it has never been edited.
    pub fn visit(&self) -> Option<Visit> {
        None
    }
}

impl Iterator for Visit {
    type Item = Part;

    fn next(&mut self) -> Option<Part> {
        self.0.next()
    }
}

impl Seek {
    pub fn route(&self) -> Result<Route, Diagnostic> {
        Err(self.0.clone())
    }
}
