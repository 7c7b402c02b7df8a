//! The kinds of object, other than strings and maps, and the handle that keeps one alive.

use std::any::Any;
use std::rc::Rc;

use num_bigint::BigInt;

use super::{Id, List, Map, Object};
use crate::Value;

pub type BigId = Id<BigInt>;
pub type ListId = Id<List>;
pub type MapId = Id<Map>;
pub type ClosureId = Id<Closure>;
pub type CodeId = Id<CodeObject>;
pub type CellId = Id<Value>;

/// A function and what it captured.
#[derive(Default)]
pub struct Closure {
    /// Absent only in a free place of the heap.
    pub(super) routine: Option<Rc<dyn Routine>>,
    pub(super) captures: Vec<Value>,
}

/// A function's body, in the form that its engine runs. It holds values only as [`Rooted`].
pub trait Routine: Any {
    fn name(&self) -> Option<&str>;
}

/// What a code value holds: a tree, which this crate only carries.
pub trait CodeBody: Any {
    /// What `str` gives, and what `=` compares.
    fn source_text(&self) -> String;

    /// Roughly the memory that it takes.
    fn bytes(&self) -> usize;
}

#[derive(Default)]
pub struct CodeObject(pub(super) Option<Rc<dyn CodeBody>>);

/// A value that no collection frees while this handle, or a clone of it, exists.
#[derive(Clone, Debug)]
pub struct Rooted(pub(super) Rc<Value>);

impl Closure {
    /// The routine, if it is a `T`.
    #[inline]
    pub fn routine<T: Routine>(&self) -> Option<&T> {
        (self.routine.as_deref()? as &dyn Any).downcast_ref()
    }

    /// The routine, if it is a `T`, to hold while it runs.
    pub fn shared_routine<T: Routine>(&self) -> Option<Rc<T>> {
        (self.routine.clone()? as Rc<dyn Any>).downcast().ok()
    }

    #[inline(always)]
    pub fn any_routine(&self) -> Option<&Rc<dyn Routine>> {
        self.routine.as_ref()
    }

    pub fn name(&self) -> Option<&str> {
        self.routine.as_ref()?.name()
    }

    /// Cells, or the values of variables that never change, as the engine chose.
    #[inline(always)]
    pub fn captures(&self) -> &[Value] {
        &self.captures
    }
}

impl CodeObject {
    pub(crate) fn source_text(&self) -> String {
        self.0.as_ref().map(|body| body.source_text()).unwrap_or_default()
    }
}

impl Rooted {
    #[inline]
    pub fn get(&self) -> Value {
        *self.0
    }
}

impl<T> Object for Vec<T> {
    #[inline]
    fn owned_bytes(&self) -> usize {
        self.capacity() * size_of::<T>()
    }

    #[inline]
    fn release(&mut self) {
        const MOST_ITEMS_KEPT: usize = 8;
        if self.capacity() <= MOST_ITEMS_KEPT {
            self.clear();
        } else {
            *self = Self::new();
        }
    }
}

impl Object for Closure {
    #[inline]
    fn owned_bytes(&self) -> usize {
        self.captures.owned_bytes()
    }

    #[inline]
    fn release(&mut self) {
        self.routine = None;
        self.captures.release();
    }
}

impl Object for BigInt {
    fn owned_bytes(&self) -> usize {
        self.bits() as usize / 8
    }
}

impl Object for CodeObject {
    fn owned_bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |body| body.bytes())
    }
}

impl Object for Value {
    fn owned_bytes(&self) -> usize {
        0
    }
}
