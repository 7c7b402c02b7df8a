//! Adaptive automata (João José Neto, 1993): a store of transitions with its query, remove and
//! insert actions, and Wirth notation to build sub-machines from. Knows nothing of EXTLA.
//! Internal to extla.
#![forbid(unsafe_code)]

mod counter;
mod store;
mod timeline;

pub use counter::{CounterAutomaton, CounterSize, RegexError};
pub use store::{Action, Moment, StateId, Store, Transition};
pub use timeline::{Reversible, Timeline, Version};
