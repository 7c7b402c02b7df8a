//! Adaptive automata as a subject of study: two notations for them, a runner and a drawing. They
//! stand on the same store of transitions as the recognizer of EXTLA. Internal to extla.
#![forbid(unsafe_code)]

mod automaton;
pub mod codes;
mod draw;
mod function;
mod notation;
mod rule;
mod rules;
mod run;
mod show;
mod values;

pub use automaton::Automaton;
pub use run::{Options, Verdict};
