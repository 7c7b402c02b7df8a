//! Reads EXTLA text into core trees: the lexer, the adaptive recognizer, `DEFINE` and expansion.
//! Knows nothing of values or engines. Internal to extla.
#![forbid(unsafe_code)]

mod hygiene;
mod module;
mod rule;
mod tree;

pub use hygiene::{Definition, DefinitionId, ExpansionId, Ident, Mark, Sigil};
pub use module::{Import, Module, ModuleId, Wanted};
pub use rule::Rule;
pub use tree::{Children, Constant, Form, Kind, Literal, Node, Use};
