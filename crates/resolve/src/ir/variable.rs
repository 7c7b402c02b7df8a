//! Variables, and what is known about each before the program runs.

use std::cell::Cell;
use std::rc::Rc;

use extla_source::Symbol;

use super::VariableId;

/// Something that can be read and assigned by name.
#[derive(Clone)]
pub enum Place {
    /// A variable of the running call.
    Variable(VariableId),
    /// The running closure's capture with this index. The variable is only there for its facts.
    Capture(u32, VariableId),
    Global(Rc<Global>),
}

/// A parameter, or a variable of a block that is not a file's outermost.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Symbol,
    /// The [level](super::Unit::level) of the piece that declares it, or 0 if a function does.
    pub level: u32,
    /// Its place among the variables of that function or piece. Two variables share a position
    /// only if they are never in scope together. A variable is not in scope in its own initial value.
    pub position: u32,
    /// Whether a closure, or code that an edit may add, refers to it.
    pub is_captured: bool,
    /// Whether it may get a value in any way but its one declaration, or a jump passes over that.
    pub is_assigned: bool,
    /// Whether it starts with no value, which is an error to read, rather than with `NIL`.
    pub starts_unset: bool,
}

/// A variable that a closure takes along from the call that makes it.
#[derive(Clone, Copy, Debug)]
pub struct Capture {
    pub source: Source,
    /// For its facts.
    pub variable: VariableId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// [`Capture::variable`] is a variable of that call.
    Variable,
    /// That call has it as the capture with this index.
    Capture(u32),
}

/// A name of a file's outermost block. It has no value until it is assigned.
#[derive(Debug)]
pub struct Global {
    pub name: Symbol,
    /// Its place in the engine's table, which may have gaps.
    pub index: u32,
    pub(crate) is_shared: Cell<bool>,
    pub(crate) is_constant: Cell<bool>,
    /// For a template's variable: how many labels its unit had when it was declared, until a use
    /// after a later label shows that jumps over the declaration matter.
    pub(crate) sites_before: Cell<Option<u32>>,
}

impl Variable {
    /// Whether closures must share it rather than copy its value.
    #[inline]
    pub fn needs_cell(&self) -> bool {
        self.is_captured && self.is_assigned
    }
}

impl Global {
    /// If not, only the main function of one unit will ever refer to it, so it can be a register.
    pub fn is_shared(&self) -> bool {
        self.is_shared.get()
    }

    /// Whether it is a function that is assigned as its unit starts, before any other code of the
    /// unit runs, and never again.
    pub fn is_constant(&self) -> bool {
        self.is_constant.get()
    }
}
