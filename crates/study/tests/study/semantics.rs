//! How moves are chosen and functions run, above all where the thesis leaves it open.

use extla_source::SourceFile;
use extla_study::{Automaton, Options, codes};

use crate::{accepts, output, read, run_with};

/// A main machine from `s` to `f` with these rules, followed by `rest`.
fn machine(rules: &str, rest: &str) -> String {
    format!("machine main {{ start s; final f; {rules} }}\n{rest}")
}

#[test]
fn only_the_best_kind_of_move_is_tried() {
    let rules = [
        r#"q "a" -> return write read"#,
        r#"q peek "a" -> skip write peeked"#,
        "q -> skip push f write called",
        "q -> skip write moved",
        r#"q -> return write returned"#,
    ];
    for (best, word) in ["read", "peeked", "called", "moved", "returned"].into_iter().enumerate() {
        let worst_first: Vec<_> = rules[best..].iter().rev().copied().collect();
        let rest = r#"s -> q push f; skip -> return; f -> return; f "a" -> f"#;
        let text = machine(&format!("{rest}; {}", worst_first.join(";")), "");
        assert_eq!(output(&text, "a").as_deref(), Some(word));
    }
    assert!(!accepts(&machine(r#"s "a" -> stuck; s -> t; t "a" -> f"#, ""), "a"));
}

#[test]
fn backtracking_undoes_edits_output_and_the_stack() {
    let text = machine(
        r#"s "a" -> t push f unread "x" write wrong after Spoil(); s "a" -> u write right; u "b" -> f"#,
        r#"function Spoil() { - u "b" -> f; + u "c" -> f }"#,
    );
    assert_eq!(output(&text, "ab").as_deref(), Some("right"));
    assert!(!accepts(&text, "ac"));
}

#[test]
fn ties_go_to_the_oldest_rule_even_after_its_removal_is_undone() {
    let text = machine(
        "s -> stuck after Drop(); s -> t; t -> f write old; t -> f write young",
        "function Drop() { - t -> f write old }",
    );
    assert_eq!(output(&text, "").as_deref(), Some("old"));
}

#[test]
fn a_choice_is_not_explored_twice() {
    let doubling = machine(r#"s "a" -> s; s "a" -> t; t -> s; t -> t; s "b" -> f"#, "");
    assert!(!accepts(&doubling, &"a".repeat(200)));
    assert!(accepts(&machine("s -> s; s -> f", ""), ""));
}

#[test]
fn a_move_is_abandoned_only_if_its_before_calls_leave_the_rule_removed() {
    let rule = r#"s "a" -> f write moved before Edit()"#;
    let replaced = format!(r#"function Edit() {{ - {rule}; + s "a" -> f write retried }}"#);
    assert_eq!(output(&machine(rule, &replaced), "a").as_deref(), Some("retried"));
    let restored = format!("function Edit() {{ + {rule}; - {rule} }}");
    assert_eq!(output(&machine(rule, &restored), "a").as_deref(), Some("moved"));
}

#[test]
fn a_function_acts_once_for_each_match_and_can_search_by_target() {
    let text = machine(
        r#"s "!" -> t after Redirect(); t "a" -> pending; t "b" -> pending; t "c" -> other"#,
        "function Redirect() { var x, c; - x c -> pending; + x c -> f }",
    );
    assert!(accepts(&text, "!a") && accepts(&text, "!b") && !accepts(&text, "!c"));
}

#[test]
fn searching_by_target_sees_later_edits_and_their_undoing() {
    let text = machine(
        r#"s -> stuck after Move(p, q); s -> t after Move(p, r), Move(r, f); t "a" -> p"#,
        r#"function Move(old, target) { var x; - x "a" -> old; + x "a" -> target }"#,
    );
    assert!(accepts(&text, "a"));
}

#[test]
fn queries_join_in_whatever_order_they_are_written() {
    for queries in ["? x c -> y; ? register -> x", "? register -> x; ? x c -> y"] {
        let text = machine(
            r#"s -> t after Copy(); register -> p; p "a" -> f; q "b" -> f"#,
            &format!("function Copy() {{ var x, c, y; {queries}; + t c -> y }}"),
        );
        assert!(accepts(&text, "a") && !accepts(&text, "b"));
    }
}

#[test]
fn a_failed_query_skips_only_what_needs_it() {
    let text = machine(
        r#"s -> t after Edit(); t "a" -> f"#,
        r#"function Edit() { var x; ? absent -> x; - t "a" -> x; + t "b" -> x; + t "c" -> f }"#,
    );
    assert!(accepts(&text, "a") && !accepts(&text, "b") && accepts(&text, "c"));
}

#[test]
fn a_failed_removal_leaves_its_variable_to_another() {
    let text = machine(
        "s -> t after Edit(); second -> f",
        "function Edit() { var x; - first -> x; - second -> x; + t -> x }",
    );
    assert!(accepts(&text, ""));
}

#[test]
fn calls_in_a_function_come_before_its_queries_and_after_its_insertions() {
    let text = machine(
        "s -> t after Outer()",
        "function Outer() { var x; after Link(u, t); + u -> x; ? v -> x; before Link(seed, v) }
         function Link(from, to) { var y; ? from -> y; + to -> y }
         machine other { start seed; seed -> f }",
    );
    assert!(accepts(&text, ""));
}

#[test]
fn empty_is_a_value_and_a_pattern_without_calls_matches_no_rule_with_them() {
    let text = machine(
        "s -> t after Copy(); p -> f; p -> f write called after Copy()",
        "function Copy() { var c, w; ? p c -> f write w; + t c -> f write w done }",
    );
    assert_eq!(output(&text, "").as_deref(), Some("done"));
}

#[test]
fn sub_machines_nest_deeply_and_acceptance_needs_an_empty_stack() {
    let text = machine(r#"s "x" -> f; s "(" call main -> t; t ")" -> f"#, "");
    assert!(accepts(&text, &format!("{}x{}", "(".repeat(20_000), ")".repeat(20_000))));
    assert!(!accepts(&text, "(x"));
}

#[test]
fn push_and_pop_make_a_plain_pushdown_automaton() {
    let palindromes = machine(r#"for c in "ab" { s c -> s push c; s c -> f pop c; f c -> f pop c }"#, "");
    assert!(accepts(&palindromes, "abbaabba") && !accepts(&palindromes, "abab"));
}

#[test]
fn functions_recurse_as_deep_as_the_automaton_is_long() {
    let text = machine(
        r#"s "a" -> s after Grow(); s "." -> t after Walk(head); head "x" -> tail; tail "!" -> f"#,
        r#"function Grow() { var x; new y; - head "x" -> x; + head "x" -> y; + y "x" -> x }
           function Walk(p) { var q, r; ? p "x" -> q; ? p "!" -> r; + t -> r; after Walk(q) }"#,
    );
    assert!(accepts(&text, &format!("{}.", "a".repeat(20_000))));
}

#[test]
fn every_endless_run_meets_the_step_limit() {
    for (rules, functions) in [
        ("s -> s", ""),
        ("s call main -> f", ""),
        (r#"s eof -> s"#, ""),
        (r#"s -> s unread "a""#, ""),
        ("s -> f after Again()", "function Again() { after Again(), Again() }"),
        ("s -> f after Again()", "function Again() { before Again() }"),
        ("s -> s after Fork()", "function Fork() { new x; + s -> x; + x -> s }"),
    ] {
        let options = Options { max_steps: Some(2_000), ..Options::default() };
        let error = run_with(&mut read(&machine(rules, functions)), "", options).unwrap_err();
        assert_eq!(error.code(), codes::AUTOMATON_STEP_LIMIT, "{rules}");
    }
}

#[test]
fn limits_hold_on_both_sides() {
    let text = machine("s -> t; t -> u; u -> f", "");
    let within = |options| run_with(&mut read(&text), "", options).map_err(|error| error.code()).err();
    assert_eq!(within(Options { max_steps: Some(3), ..Options::default() }), None);
    assert_eq!(
        within(Options { max_steps: Some(2), ..Options::default() }),
        Some(codes::AUTOMATON_STEP_LIMIT)
    );
    // Three rules, four states, and ε, `eof` and `return`.
    assert_eq!(within(Options { max_size: Some(10), ..Options::default() }), None);
    assert_eq!(within(Options { max_size: Some(9), ..Options::default() }), Some(codes::AUTOMATON_TOO_LARGE));
}

#[test]
fn moves_of_different_priority_or_stack_top_do_not_compete() {
    let competes = |rules| {
        run_with(&mut read(&machine(rules, "")), "", Options { deterministic: true, ..Options::default() })
            .is_err()
    };
    assert!(!competes(r#"s "a" -> f; s peek "a" -> f; s -> f; s -> return; s "a" -> f"#));
    assert!(!competes("s -> f pop x; s -> f pop y"));
    assert!(competes("s -> f pop x; s -> f"));
    assert!(competes(r#"s "a" -> f; s "a" -> f write x"#));
}

#[test]
fn a_file_cut_short_or_missing_a_character_is_read_or_refused_with_a_place() {
    let text = r#"set s = "a".."c" except "\u{62}"
        lexer m
        machine m { start p; final q; for c in s: p peek c call m -> q unread "xy" write ε before F(c, eof) }
        function F(a, b) { var x; new g; ? a _ -> x pop b; for c in s { + g c -> return push x }; after F(g, x) }"#;
    let table = "1 S 0 eps 1 nop nop F(1,a).F\n2 ?F ?p1 ?x pop ?y fin ?z\n3 +F *n spc ?p2 ?y out ?z";
    for text in [text, table] {
        for (at, character) in text.char_indices() {
            for damaged in [&text[..at], &[&text[..at], &text[at + character.len_utf8()..]].concat()] {
                match Automaton::read(&SourceFile::new("test.aa", damaged)) {
                    Ok(automaton) => assert!(automaton.to_dot().starts_with("digraph")),
                    Err(error) => assert!(error.primary().is_some(), "{damaged}"),
                }
            }
        }
    }
}
