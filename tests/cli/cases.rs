//! The scripts under `tests/cases`, which state their own results.

use std::path::Path;

use crate::support::{ENGINES, entries, extla};

/// Cases that allocate too much to be run with a collection at every allocation.
const HEAVY: &str = "heavy";

pub fn assert_pass(flags: &[&str], folders: &[impl AsRef<Path>]) {
    let folders = folders.iter().map(|folder| folder.as_ref().to_str().unwrap());
    // The time limit is there to end a hang, and must not catch a slow machine.
    let run =
        extla(["test", "--timeout", "120"].into_iter().chain(flags.iter().copied()).chain(folders)).run();
    assert_eq!(run.status, 0, "with {flags:?}:\n{}", run.transcript());
}

#[test]
fn on_the_virtual_machine() {
    assert_pass(&["--engine", "vm"], &["tests/cases"]);
}

#[test]
fn on_the_tree_walker() {
    assert_pass(&["--engine", "tree"], &["tests/cases"]);
}

#[test]
fn with_a_collection_at_every_allocation() {
    let mut folders = entries("tests/cases");
    folders.retain(|folder| !folder.ends_with(HEAVY));
    for engine in ENGINES {
        assert_pass(&["--engine", engine, "--stress-collector"], &folders);
    }
}
