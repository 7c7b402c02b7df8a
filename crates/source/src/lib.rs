//! Source files, places in them, and the one diagnostic type. Knows no grammar. Internal to extla.
#![forbid(unsafe_code)]

pub mod codes;
pub mod decode;
mod diagnostic;
mod file;
mod origin;
mod spelling;
mod symbol;

pub use diagnostic::{Code, Diagnostic, Label, Note, Severity};
pub use file::{LineColumn, SourceFile, Span};
pub use origin::{Context, Origin, RuleSite};
pub use spelling::closest;
pub use symbol::Symbol;

/// Runs one step of a recursion over the user's data, on a new piece of stack if this one is
/// nearly full. Limits on depth can then be generous, and the same in every build and thread.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 256 * 1024;
    const NEW_PIECE: usize = 8 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, NEW_PIECE, step)
}
