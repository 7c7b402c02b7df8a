//! What `show` and `draw` make.

use extla_grammar::{draw, show};

use crate::grammar;

#[test]
fn first_and_follow_are_the_textbook_ones() {
    let grammar = grammar("E -> T E'\nE' -> + T E' | ε\nT -> F T'\nT' -> * F T' | ε\nF -> ( E ) | id");
    assert!(show::first(&grammar).starts_with("FIRST(E) = { \"(\", id }\nFIRST(E') = { \"+\", ε }\n"));
    assert!(show::follow(&grammar).ends_with("FOLLOW(F) = { \")\", \"*\", \"+\", $end }\n"));
}

#[test]
fn sub_machines_are_minimal() {
    let machines = show::machines(&grammar(r#"E = ( ( "a" | "[" E "]" \ "*" ) \ "+" ) ."#));
    let expected = "E: 4 states\n  0: \"a\" → 1,  \"[\" → 2\n  1: \"*\" | \"+\" → 0,  return\n  2: E → 3\n  3: \"]\" → 1\n";
    assert_eq!(machines, expected);
}

#[test]
fn a_machine_that_would_blow_up_stays_nondeterministic_and_still_parses() {
    let text = "s = ('a'|'b')* 'a' ('a'|'b'){20} .";
    assert!(show::machines(&grammar(text)).starts_with("s: 44 states (not deterministic"));
    assert!(crate::parse(text, &format!("bba{}", "b".repeat(20))).is_ok());
    assert!(crate::parse(text, &"b".repeat(23)).is_err());
}

#[test]
fn deep_nesting_is_drawn() {
    let text = format!("a = {}'y'{} .", "( 'x' [ ".repeat(25), " ] | 'z' )+".repeat(25));
    assert_eq!(draw::html(&grammar(&text), "deep").matches("class=\"terminal\"").count(), 51);
}

#[test]
fn the_text_of_a_grammar_stays_text() {
    let grammar = grammar(r#"a = "</svg><script>" '"];\\N&amp;' ? <b> ? ( x - "<i>" ) ."#);
    let page = draw::html(&grammar, "<u>");
    assert!(
        ["<script", "<b>", "<i>", "<u>", "N&amp;<"].iter().all(|markup| !page.contains(markup)),
        "{page}"
    );
    assert!(draw::dot(&grammar).contains(r#"[label="'\"];\\\\N&amp;amp;'"]"#));
}
