//! Tests that drive the real `extla` binary.

mod automaton;
mod builtins;
mod cases;
mod commands;
mod grammar;
mod languages;
mod limits;
mod lsp;
mod manual;
mod odd_files;
mod primitives;
mod reference;
mod repl;
mod snapshots;
mod support;
mod test_command;
