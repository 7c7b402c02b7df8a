//! Pictures of a grammar. Its text stays text in each of them.

mod dot;
mod page;

pub use dot::dot;
pub use page::html;
