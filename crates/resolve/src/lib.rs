//! Gives each name in a core tree its variable or label, and builds the one tree that both engines
//! read. Knows no engine. Internal to extla.
#![forbid(unsafe_code)]

pub mod ir;
