//! Adaptive automata as a subject of study: two notations for them, a runner, a drawing, and MINLA
//! executed as one. All stand on the store of transitions that recognises EXTLA. Internal to extla.
#![forbid(unsafe_code)]

mod automaton;
pub mod codes;
mod draw;
mod function;
mod minla;
mod notation;
mod rule;
mod rules;
mod run;
mod show;
mod values;

pub use automaton::Automaton;
pub use minla::{LARGEST_NUMBER, Primitives};
pub use run::{Options, Verdict};
