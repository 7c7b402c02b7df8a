//! Both engines give the same output and the same errors on random programs.
//! `EXTLA_SEEDS=1000..50000` tries other seeds.

use std::ops::Range;

use extla::{Engine, Session};
use extla_source::SourceFile;

use crate::generator;
use crate::support::{ENGINES, transcript};

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("EXTLA_SEEDS") else { return usual };
    let (first, end) = range.split_once("..").expect("a range such as 0..100");
    first.parse().expect("a seed")..end.parse().expect("a seed")
}

fn compare(usual: Range<u64>, has_edits: bool) {
    let (mut tried, mut printed) = (0, 0);
    for seed in seeds(usual) {
        let text = generator::program(seed, has_edits);
        let is_stressed = seed % 4 == 0;
        let [tree, vm] = ENGINES
            .map(|engine| transcript(Session::builder().engine(engine).stress_collector(is_stressed), &text));
        let difference = tree.lines().zip(vm.lines()).find(|(tree, vm)| tree != vm);
        assert!(tree == vm, "seed {seed}, first at {difference:?}:\n{text}\n-- tree:\n{tree}\n-- vm:\n{vm}");
        assert!(
            !tree.contains("Error[unknown-") && !tree.contains("Error[unexpected-"),
            "seed {seed} is not valid:\n{text}\n{tree}"
        );
        (tried, printed) = (tried + 1, printed + tree.lines().count());
    }
    assert!(printed > tried * 10, "the programs end too soon to show much");
}

#[test]
fn on_jumps_closures_and_errors() {
    compare(0..100, false);
}

#[test]
fn on_edits() {
    compare(100..250, true);
}

#[test]
fn with_the_expanded_program() {
    // Places and the names in messages differ, and nothing else may.
    let shown = |transcript: String| {
        let lines = transcript.lines().filter(|line| !line.starts_with("  ") && !line.starts_with("Warning"));
        let cut = |line: &str| {
            line.split(", \"message\"")
                .next()
                .and_then(|line| line.split("]: ").next())
                .unwrap_or_default()
                .to_owned()
        };
        lines.map(cut).collect::<Vec<_>>()
    };
    for seed in seeds(250..290) {
        let text = generator::program(seed, false);
        let expanded =
            Session::new().expand(&SourceFile::new("test.xl", text.clone()), None).expect("a valid program");
        let before = shown(transcript(Session::builder().engine(Engine::Tree), &text));
        let after = shown(transcript(Session::builder().prelude(false), &expanded));
        assert_eq!(before, after, "seed {seed}:\n{text}\n-- expanded:\n{expanded}");
    }
}
