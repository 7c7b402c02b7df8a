//! Gives each name in a core tree its variable or label, and builds the one tree that both engines
//! read. Knows no engine. Internal to extla.
#![forbid(unsafe_code)]

pub mod codes;
mod compute;
pub mod engine;
pub mod index;
pub mod ir;
mod lower;
mod namespace;
mod predefined;
mod resolver;
mod scopes;
mod slots;

pub use resolver::{Failure, Resolver};
