//! Tests that drive the real `extla` binary.
#![allow(dead_code)]

mod automaton;
mod commands;
mod support;
