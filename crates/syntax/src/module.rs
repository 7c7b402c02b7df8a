//! Files that have been read, and the `USE` commands that lead to them.

use std::rc::Rc;
use std::sync::Arc;

use extla_source::{Origin, SourceFile, Symbol};

use crate::Node;

/// A file after recognition and expansion. Each is read once, however often it is used.
pub struct Module {
    pub id: ModuleId,
    pub file: Arc<SourceFile>,
    /// Whether it is one of the standard library's.
    pub is_standard: bool,
    /// Whether it is a program in another language, where advice about EXTLA is of no use.
    pub is_foreign: bool,
    /// The outermost block.
    pub body: Node,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId(pub(crate) u32);

/// A `USE` whose syntax has taken effect. What is left is to run the module and bring its names.
pub struct Import {
    pub module: Rc<Module>,
    /// The list after `ONLY`.
    pub only: Option<Vec<Wanted>>,
}

/// One item after `ONLY`: a piece of syntax, a variable or function, or both.
pub struct Wanted {
    pub name: Symbol,
    pub origin: Origin,
    /// Whether it named a rule, class or token, and so need not name anything else.
    pub is_syntax: bool,
}
