//! Source files, places in them, and the one diagnostic type. Knows no grammar. Internal to extla.
#![forbid(unsafe_code)]

pub mod codes;
pub mod decode;
mod diagnostic;
mod file;
mod origin;
mod spelling;
mod stack;
mod symbol;

pub use diagnostic::{Code, Diagnostic, Label, Note, Severity};
pub use file::{LineColumn, SourceFile, Span};
pub use origin::{Context, Origin, RuleSite};
pub use spelling::closest;
pub use stack::deep;
pub use symbol::Symbol;
