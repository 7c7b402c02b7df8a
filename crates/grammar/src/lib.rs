//! Reads context-free grammars as people write them, and shows, draws, runs and checks them.
//! Internal to extla.
#![forbid(unsafe_code)]

/// Declares a type for the index into one kind of table.
macro_rules! index_type {
    ($visibility:vis $name:ident) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $visibility struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

mod builder;
mod characters;
mod check;
pub mod codes;
pub mod draw;
mod lalr;
mod machine;
mod model;
pub mod native;
mod parse;
mod read;
mod sets;
pub mod show;
mod tokens;
mod wirth;

pub use check::{CheckOptions, Conflict, ConflictKind, Example, Findings, Progress, Repair, Verdict, check};
pub use lalr::TableSizes;
pub use model::{Grammar, Rule};
pub use parse::{Comment, Node, ParseOptions, Parsed, Parser, Tree};
pub use read::{Dialect, Reading, read};
