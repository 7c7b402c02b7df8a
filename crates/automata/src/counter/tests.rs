//! Counter automata against the regex crate, and against the figures in Reed's thesis.

use proptest::prelude::*;
use regex::RegexBuilder;

use super::build::{LONGEST_SHORTEST_MATCH, MOST_COMBINATIONS};
use super::*;

fn automaton(regex: &str) -> CounterAutomaton {
    CounterAutomaton::new(regex, false).unwrap()
}

fn accepts(regex: &str, text: &str) -> bool {
    automaton(regex).longest_match(text) == Some(text.len())
}

fn expressions() -> impl Strategy<Value = String> {
    let leaves = prop::sample::select(&["a", "a", "b", "ab", "[ab]", "É", "[^a]", "", "[a&&b]"][..]);
    leaves.prop_map(String::from).prop_recursive(4, 16, 2, |inner| {
        prop_oneof![
            3 => (inner.clone(), inner.clone()).prop_map(|(left, right)| left + &right),
            2 => (inner.clone(), inner.clone()).prop_map(|(left, right)| format!("({left}|{right})")),
            1 => (inner.clone(), "[*+?]").prop_map(|(body, mark)| format!("({body}){mark}")),
            1 => (inner.clone(), 0..4).prop_map(|(body, least)| format!("({body}){{{least},}}")),
            3 => (inner, 0..3, 0..3)
                .prop_map(|(body, least, more)| format!("({body}){{{least},{}}}", least + more)),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn agrees_with_the_regex_crate(
        regex in expressions(),
        texts in prop::collection::vec("a{0,12}|[ab]{0,12}|[abAéÉ]{0,6}", 8),
        ignore_case: bool,
    ) {
        let ours = CounterAutomaton::new(&regex, ignore_case).unwrap();
        let whole = RegexBuilder::new(&format!("^(?:{regex})$")).case_insensitive(ignore_case).build().unwrap();
        let example = ours.example();
        prop_assert!(example.as_ref().is_none_or(|example| whole.is_match(example)));
        prop_assert_eq!(ours.matches_empty(), whole.is_match(""));
        for text in texts.iter().chain(&example) {
            let mut ends = (0..=text.len()).filter(|&end| text.get(..end).is_some_and(|s| whole.is_match(s)));
            prop_assert_eq!(ours.longest_match(text), ends.clone().next_back(), "on {:?}", text);
            if let Some(end) = ends.next() {
                prop_assert!(example.as_ref().unwrap().chars().count() <= text[..end].chars().count());
            }
        }
    }
}

#[test]
fn size_does_not_depend_on_the_bounds() {
    assert_eq!(automaton("[a-z]{3,5}").size(), CounterSize { states: 2, counters: 1 });
    assert_eq!(automaton("[a-z]{3,5000}").size(), automaton("[a-z]{3,5}").size());
    assert_eq!(automaton("a*b+c?").size().counters, 0);
}

#[test]
fn is_no_larger_than_reeds_automata() {
    for (regex, states, counters) in [
        ("l(l|d){0,5}", 4, 1),
        ("l(l|d){0,62}", 4, 1),
        ("((ab){0,4}){0,5}", 5, 2),
        ("bd{0,10}c{0,15}e", 7, 2),
        ("bd{0,100}c{0,150}e", 7, 2),
        ("(a{0,5}){0,3}", 3, 2),
        ("a{0,3}", 3, 1),
        ("(a{0,2}a{0,3}){0,4}", 4, 3),
        ("(a{0,2}|b{0,3}){0,4}", 5, 3),
        ("(a{0,2}b{0,3}){0,4}", 6, 3),
    ] {
        let size = automaton(regex).size();
        assert!(size.states <= states && size.counters == counters, "{regex}: {size:?}");
    }
}

#[test]
fn runs_reeds_examples() {
    let (either, both) = ("(a{0,2}|b{0,3}){0,4}", "(a{0,2}b{0,3}){0,4}");
    assert!(accepts(either, "aababbb") && !accepts(either, "aababbbb") && !accepts(either, "ababa"));
    assert!(accepts(both, "aabab") && accepts(both, "aaaaaaaa") && accepts(both, "abababab"));
    assert!(!accepts(both, "aaaaaaaaa") && !accepts(both, "ababababa"));
}

#[test]
fn matches_what_one_counter_cannot_decide() {
    assert!(accepts("(ab){0,3}ac", "ababac"));
    assert!(accepts("a{0,2}x|a{0,4}y", "aaay") && !accepts("a{0,2}x|a{0,4}y", "aaax"));
    assert_eq!(automaton("[ab]*a[ab]{3}").longest_match("aabbbbb"), Some(5));
}

#[test]
fn ambiguous_expressions_finish_on_long_text() {
    let text = "a".repeat(6000);
    assert_eq!(automaton("[a-z]{3,5000}").longest_match(&text), Some(5000));
    assert_eq!(automaton("(a*)*b").longest_match(&text), None);
    assert_eq!(automaton("(a|aa){1,2000}").longest_match(&text), Some(4000));
    assert_eq!(automaton("((a{0,100}){0,100}){0,100}").longest_match(&text), Some(6000));
}

#[test]
fn examples_are_short_and_readable() {
    assert_eq!(automaton(r"#\w{2}(xyz|[^\w\s])").example().as_deref(), Some("#aa!"));
    assert_eq!(automaton("(a{4000000000}){60000}[a&&b]").example(), None);
}

#[test]
fn refusals_point_at_the_fault() {
    for (regex, fault, words) in [
        ("a(b", "(", "unclosed group"),
        ("a{5,2}", "{5,2}", "invalid repetition"),
        (r"ab\b", r"\b", "word boundaries"),
        ("^a", "^", "anchors"),
        ("<.*?>", "*?", "lazy"),
        ("(?U)a*", "U", "lazy"),
        ("a(?=b)", "(?=", "look-around"),
        (r"(a)\1", r"\1", "backreferences"),
        (r"\p{Nope}", r"\p{Nope}", "not found"),
    ] {
        let error = CounterAutomaton::new(regex, false).unwrap_err();
        assert_eq!(&regex[error.range], fault);
        assert!(error.message.contains(words), "{regex}: {}", error.message);
    }
}

#[test]
fn limits_hold_on_both_sides() {
    let is_allowed = |regex: String| CounterAutomaton::new(&regex, false).is_ok();
    assert!(is_allowed(format!("(a{{0,{MOST_COMBINATIONS}}}){{0,999999}}")));
    assert!(!is_allowed(format!("(a{{0,{}}}){{0,999999}}", MOST_COMBINATIONS + 1)));
    assert!(is_allowed(format!("a{{{LONGEST_SHORTEST_MATCH}}}")));
    assert!(!is_allowed(format!("a{{{LONGEST_SHORTEST_MATCH}}}b")));
    assert!(is_allowed("a?".repeat(700)) && !is_allowed("a?".repeat(710)));
}
