//! Adaptive automata (João José Neto, 1993): a store of transitions with its query, remove and
//! insert actions, and Wirth notation to build sub-machines from. Knows nothing of EXTLA.
//! Internal to extla.
#![forbid(unsafe_code)]

mod counter;
mod machine;
mod matched;
mod store;
mod timeline;
mod wirth;

pub use counter::{CounterAutomaton, CounterSize, RegexError};
pub use machine::{Choice, Machine, Move, Moves};
pub use matched::{Matched, MatchedGroup, Round, each_atom, replay, sample_shapes};
pub use store::{Action, Moment, StateId, Store, Transition};
pub use timeline::{Reversible, Timeline, Version};
pub use wirth::{
    Bracket, Element, Group, GroupKind, MOST_NESTED_GROUPS, Notation, NotationError, Pattern, Tag,
    each_element, read_pattern, write_pattern,
};
