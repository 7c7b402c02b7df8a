//! Trees as text, and as pieces for a program to look at.

mod inspect;
mod phrases;
mod writer;

pub use self::inspect::{ExpansionStep, kind_name, pieces, steps};
use self::writer::Writer;
use crate::Node;

/// The code as it was written, on one line.
pub fn source_text(code: &Node) -> String {
    Writer::new(false, None).finish(code)
}

/// The code as it was written, with a line for each command.
pub fn indented_text(code: &Node) -> String {
    Writer::new(true, None).finish(code)
}

/// The code with every rule expanded, which needs no prelude. `spell` is asked for each name that
/// is not a field's or in a quote, and must keep apart the names that hygiene keeps apart.
pub fn core_text(code: &Node, spell: &mut dyn FnMut(&Node) -> String) -> String {
    Writer::new(true, Some(spell)).finish(code)
}
