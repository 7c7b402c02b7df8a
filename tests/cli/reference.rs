//! The manual's lists of error codes, rules and examples match the sources that they describe.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::entries;

#[test]
fn the_table_of_errors_lists_exactly_the_codes() {
    let mut codes = BTreeSet::new();
    let files = entries("crates").into_iter().map(|folder| folder.join("src/codes.rs"));
    for file in files.filter(|file| file.exists()) {
        codes.extend(between(&read(file), "Code(\"", "\""));
    }
    for module in entries("stdlib") {
        if module.extension().is_some_and(|extension| extension == "xl") {
            codes.extend(between(&read(module), "fail(\"", "\""));
        }
    }
    assert_lists("docs/errors.md", &between(&read("docs/errors.md"), "\n| `", "`"), &codes);
}

#[test]
fn the_reference_lists_exactly_the_rules_of_the_prelude_and_of_adapt() {
    let page = read("docs/reference.md");
    for (module, heading) in
        [("stdlib/prelude.xl", "\n## The prelude\n"), ("stdlib/adapt.xl", "\n## Slots\n")]
    {
        let (_, rest) = page.split_once(heading).unwrap();
        let section = rest.split("\n## ").next().unwrap();
        let rules = between(&read(module), "\nDEFINE ", ":");
        assert_lists("docs/reference.md", &between(section, "\n| `", "`"), &rules);
    }
}

#[test]
fn the_index_of_examples_lists_exactly_the_scripts() {
    let scripts = |names: BTreeSet<String>| names.into_iter().filter(|name| name.ends_with(".xl")).collect();
    let files = entries("examples").into_iter().map(|path| path.file_name().unwrap().display().to_string());
    let listed = between(&read("examples/README.md"), "\n| [`", "`");
    assert_lists("examples/README.md", &scripts(listed), &scripts(files.collect()));
}

fn assert_lists(page: &str, listed: &BTreeSet<String>, wanted: &BTreeSet<String>) {
    let missing: Vec<_> = wanted.difference(listed).collect();
    let stale: Vec<_> = listed.difference(wanted).collect();
    assert!(!wanted.is_empty(), "nothing was found to compare {page} with");
    assert!(listed == wanted, "in {page}, add rows for {missing:?} and remove those for {stale:?}");
}

/// Each piece of `text` that follows `open` and runs up to `close`.
fn between(text: &str, open: &str, close: &str) -> BTreeSet<String> {
    text.split(open).skip(1).filter_map(|rest| Some(rest.split_once(close)?.0.to_owned())).collect()
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}
