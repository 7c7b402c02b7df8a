//! The examples do what their comments say, and recognise exactly their languages.

use std::fs;

use extla_study::{Options, Verdict, codes};

use crate::{accepts, output, read, run_with};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/automata");

fn example(name: &str) -> String {
    fs::read_to_string(format!("{FOLDER}/{name}")).unwrap()
}

/// Every string over `alphabet`, up to a length.
fn strings(alphabet: &str, longest: usize) -> Vec<String> {
    let longer = |strings: &Vec<String>| {
        Some(strings.iter().flat_map(|s| alphabet.chars().map(move |c| format!("{s}{c}"))).collect())
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(longest + 1).flatten().collect()
}

fn language(name: &str, alphabet: &str, longest: usize) -> Vec<String> {
    let text = example(name);
    strings(alphabet, longest).into_iter().filter(|input| accepts(&text, input)).collect()
}

#[test]
fn each_example_keeps_the_promises_in_its_comments() {
    for entry in fs::read_dir(FOLDER).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let text = example(&name);
        assert_eq!(read(&text).warnings(), [], "{name}");
        assert!(text.contains("// accepts: ") && text.contains("// rejects: "), "{name}");
        for line in text.lines() {
            if let Some(case) = line.strip_prefix("// accepts: ") {
                let (input, written) = case.split_once("  ⇒  ").unwrap_or((case, ""));
                assert_eq!(output(&text, input).as_deref(), Some(written), "{name} on {input}");
            } else if let Some(input) = line.strip_prefix("// rejects: ") {
                assert_eq!(output(&text, input), None, "{name} on {input}");
            }
        }
    }
}

#[test]
fn anbncn_accepts_nothing_else() {
    assert_eq!(language("anbncn.aa", "abc", 6), ["abc", "aabbcc"]);
    assert_eq!(language("anbncn.txt", "abc", 6), ["abc", "aabbcc"]);
}

#[test]
fn anbncn_takes_a_fixed_number_of_steps_and_rules_for_each_symbol() {
    let (mut automaton, n) = (read(&example("anbncn.aa")), 10_000);
    let input = ["a", "b", "c"].map(|letter| letter.repeat(n)).concat();
    let verdict = run_with(&mut automaton, &input, Options { max_steps: Some(12), ..Options::default() });
    assert!(matches!(verdict, Ok(Verdict::Accepted { .. })), "{verdict:?}");
    assert_eq!(automaton.rule_count(), 2 + 2 * n);
}

#[test]
fn the_stack_simulator_grows_three_rules_for_each_level() {
    assert_eq!(language("stack.aa", "(β)", 6), ["β", "(β)", "((β))"]);
    let mut automaton = read(&example("stack.aa"));
    run_with(&mut automaton, "(((β)))", Options::default()).unwrap();
    assert_eq!(automaton.rule_count(), 4 + 3 * 3);
}

#[test]
fn merge_accepts_every_interleaving_and_no_other_order() {
    fn is_merge(input: &str, first: &str, second: &str) -> bool {
        let takes =
            |from: &str, other| from.get(..1) == input.get(..1) && is_merge(&input[1..], &from[1..], other);
        input.is_empty() || takes(first, second) || takes(second, first)
    }
    let text = example("merge.aa");
    // Each way of dealing the seven places to the two strings, with the second also reversed.
    for places in (0..1u8 << 7).filter(|places| places.count_ones() == 3) {
        for second in ["ecg", "egc", "ceg"] {
            let mut sources = ["abcd".chars(), second.chars()];
            let input: String =
                (0..7).filter_map(|bit| sources[usize::from(places >> bit & 1)].next()).collect();
            assert_eq!(accepts(&text, &input), is_merge(&input, "abcd", "ecg"), "{input}");
        }
    }
}

#[test]
fn merge_is_deterministic_only_on_some_inputs() {
    let run = |input| {
        run_with(
            &mut read(&example("merge.aa")),
            input,
            Options { deterministic: true, ..Options::default() },
        )
    };
    assert!(matches!(run("aecbgcd"), Ok(Verdict::Accepted { .. })));
    assert_eq!(run("aebcgcd").unwrap_err().code(), codes::AUTOMATON_NONDETERMINISTIC);
}

#[test]
fn a_refused_token_is_blamed_where_it_starts() {
    let verdict =
        run_with(&mut read(&example("types.aa")), "INT i; REAL rate;\ni =  rate;", Options::default());
    let Ok(Verdict::Rejected { place, reason }) = verdict else { panic!("{verdict:?}") };
    assert_eq!(format!("{place} {reason}"), "input:2:6 no move from state operand reads real_variable");
}
