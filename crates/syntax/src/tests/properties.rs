//! Properties that hold for any rules and any text, tried on random ones from a fixed seed.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{read, reader};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1993), failure_persistence: None, ..Config::default() }
}

/// Few terminals, so that rules often share prefixes, hide each other and hide the prelude's.
fn pattern() -> impl Strategy<Value = String> {
    let atom = prop::sample::select(vec![
        "A", "B", "WHILE", "DO", "IF", "\"*\"", "\"(\"", "\")\"", "\"|>\"", "\"word\"", "expr", "expr",
        "name", "number", "block", "command", "sameline", "r0",
    ]);
    let element = atom.prop_map(String::from).prop_recursive(2, 8, 3, |inner| {
        let brackets =
            prop::sample::select(vec![("(", "|", ")"), ("[", "", "]"), ("{", "|", "}"), ("(", "\\", ")")]);
        (brackets, inner.clone(), inner)
            .prop_map(|((open, between, close), a, b)| format!("{open} {a} {between} {b} {close}"))
    });
    prop_oneof![4 => prop::collection::vec(element, 1..5).prop_map(|all| all.join(" ")), 1 => Just("expr \"*\" expr".into())]
}

fn definitions() -> impl Strategy<Value = Vec<String>> {
    prop::collection::vec((pattern(), any::<bool>(), 0..100_u32), 1..6).prop_map(|rules| {
        let define = |(index, (pattern, is_command, level))| {
            let (class, meaning) = if is_command { ("command", "PRINT 1") } else { ("expr", "1") };
            format!(
                "DEFINE r{index}: NEW {class} AS {pattern} PRECEDENCE {level} MEANING {meaning} ENDDEFINE\n"
            )
        };
        rules.into_iter().enumerate().map(define).collect()
    })
}

fn soup() -> impl Strategy<Value = String> {
    const TOKENS: &str = r#"DEFINE r: NEW command expr AS WHERE IS MEANING COMPUTE ENDDEFINE PRECEDENCE UNDEFINE CLASS TOKEN USE ONLY
        prelude LANGUAGE BEGIN START END DECLARE VAR LET IF THEN ELSE DO ENDIF WHILE ENDWHILE FOR IN BLOCK RESULT ENDBLOCK FUNCTION
        ENDFUNCTION RETURN PRINT QUOTE ENDQUOTE $ ( ) [ ] { } )#1 }#1 ]#2 | \ ε , ; : := . + * < = A B r0 x @x @@x 1 2.5 "s" "(" "[a-z]+"
        " “ /* // é −"#;
    let tokens = prop::sample::select(TOKENS.split_whitespace().chain(["\n"]).collect::<Vec<_>>());
    prop::collection::vec(tokens, 0..24).prop_map(|tokens| tokens.join(" "))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_end_of_a_block_restores_the_grammar_exactly(rules in definitions(), withdraws in any::<bool>()) {
        let mut reader = reader();
        read(&mut reader, "");
        let before = reader.grammar.inventory();
        let withdrawal = if withdraws { "UNDEFINE while_loop, multiply_op" } else { "" };
        read(&mut reader, &format!("BLOCK TOKEN t AS \"~+\" {withdrawal} {}; ENDBLOCK", rules.concat()));
        prop_assert_eq!(reader.grammar.inventory(), before);
    }

    /// A hidden rule comes back on fresh states, so transitions are compared by their number.
    #[test]
    fn undefine_in_any_order_restores_the_grammar(rules in definitions(), backwards in any::<bool>()) {
        let outline = |inventory: Vec<String>| -> Vec<String> {
            inventory.into_iter().map(|line| if line.starts_with("Transition") { "edge".into() } else { line }).collect()
        };
        let mut reader = reader();
        read(&mut reader, "");
        let before = outline(reader.grammar.inventory());
        let mut withdrawals: Vec<_> = (0..rules.len()).map(|index| format!("UNDEFINE r{index}\n")).collect();
        if backwards {
            withdrawals.reverse();
        }
        let program = read(&mut reader, &(rules.concat() + &withdrawals.concat()));
        prop_assert!(program.module.body.children().len() == 2 * rules.len() || !program.diagnostics.is_empty());
        if program.module.body.children().len() == 2 * rules.len() {
            prop_assert_eq!(outline(reader.grammar.inventory()), before);
        }
    }

    #[test]
    fn every_error_in_any_text_has_a_place(rules in definitions(), before in soup(), template in soup(), after in soup()) {
        let rule = format!("DEFINE t: NEW command AS T ( e \\ \",\" )#1 [ x ]#2 WHERE e IS expr, x IS name MEANING {template} ENDDEFINE");
        let mut reader = reader();
        for text in [before, rules.concat() + &after, format!("{rule} T 1, 2 y {after}")] {
            for diagnostic in read(&mut reader, &text).diagnostics {
                let span = &diagnostic.primary().expect("a place").span;
                prop_assert!(span.file.text().get(span.range()).is_some(), "{diagnostic}");
            }
        }
    }
}
