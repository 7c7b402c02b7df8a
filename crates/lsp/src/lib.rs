//! The language server. Internal to extla, with no stable interface. Start at [`serve`].
//!
//! It has no grammar of its own: all it says comes from the recognizer and the resolver that run
//! programs. A document is read afresh after it changes, and is never run.
#![forbid(unsafe_code)]

mod analysis;
mod client;
mod features;
mod locations;
mod position;
mod server;
mod transport;
mod workspace;

pub use server::{Ending, serve};
pub use workspace::Options;
