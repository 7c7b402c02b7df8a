//! `extla automaton`: its verdicts, traces, drawings and diagnostics.

use insta::assert_snapshot;

use crate::support::{Run, Scratch, extla};

fn example(task: &str, name: &str, rest: &[&str]) -> Run {
    extla([&["automaton", task, &format!("examples/automata/{name}")], rest].concat()).run()
}

fn written(automaton: &str, task: &str, rest: &[&str]) -> Run {
    let folder = Scratch::new().with("a.aa", automaton);
    extla([&["automaton", task, "a.aa"], rest].concat()).within(&folder).run()
}

#[test]
fn says_accepted_or_where_it_rejects() {
    let on = |input| extla(["automaton", "run", "examples/automata/anbncn.aa", "-"]).input(input).run();
    let said = |status, line: &str| Run { status, stdout: format!("{line}\n"), stderr: String::new() };
    assert_eq!(on("aabbcc\n"), said(0, "accepted"));
    assert_eq!(on("abc\r\n"), said(0, "accepted"));
    assert_eq!(on("aabbbcc"), said(1, r#"rejected at 1:5: no move from state bs reads "b""#));
    assert_eq!(on("aabbc\n"), said(1, "rejected at 1:6: the input ends too soon, in state *2"));
    assert_eq!(example("run", "names.aa", &["--text", "a b a"]), said(0, "id id var\naccepted"));
}

#[test]
fn wrong_calls_exit_with_2() {
    assert_eq!(example("run", "anbncn.aa", &[]).status, 2);
    assert_eq!(example("run", "anbncn.aa", &["no-such-file"]).status, 2);
    assert_eq!(extla(["automaton", "run", "-", "-"]).run().status, 2);
}

#[test]
fn traces_moves_edits_and_backtracking() {
    let automaton = r#"machine main { start s; final f; s "a" -> t after Cut(); s "a" -> t; t "b" -> f }
        function Cut() { new x; - t "b" -> f; + t "c" -> x }"#;
    assert_snapshot!(written(automaton, "run", &["--text", "ab", "--trace"]).transcript());
}

#[test]
fn shows_both_competing_rules() {
    let run = example("run", "merge.aa", &["--text", "aebcgcd", "--deterministic"]);
    assert_eq!(run.status, 1);
    for call in [r#"Take(first2, "c", first3)"#, r#"Take(second1, "c", second2)"#] {
        assert!(run.stderr.contains(&format!(r#"merge "c" -> merge after {call}"#)), "{run:?}");
    }
}

#[test]
fn draws_the_changes() {
    assert_snapshot!(example("draw", "anbncn.aa", &["--text", "aabbcc"]).transcript());
}

#[test]
fn a_drawing_shows_symbols_as_text() {
    let drawing =
        written("Head Orig Inpu Dest Push Outp Adap\n\"]\\N 0 &lt; 1 fin nop nop", "draw", &[]).stdout;
    assert!(drawing.contains(r#"label="\"]\\N""#) && drawing.contains(r#"label="&amp;lt;""#), "{drawing}");
}

#[test]
fn a_malformed_file_and_an_endless_run_are_errors() {
    for (rule, words) in [("s 'a' -> f", "a.aa:2:3"), ("s -> s", "took 100 steps")] {
        let automaton = format!("machine main {{ start s; final f\n{rule} }}");
        let run = written(&automaton, "run", &["--text", "a", "--max-steps", "100"]);
        assert!(run.status == 1 && run.stdout.is_empty() && run.stderr.contains(words), "{run:?}");
    }
}
