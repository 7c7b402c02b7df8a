//! MINLA in Castro's primitives: `dump --primitives` and `run --engine automaton`.

use std::fmt::Write;

use insta::assert_snapshot;

use crate::support::{Run, Scratch, extla};

fn on(program: &str, arguments: &[&str], input: &str) -> Run {
    let folder = Scratch::new().with("a.xl", program);
    extla([arguments, &["a.xl"]].concat()).within(&folder).input(input).run()
}

fn run(program: &str, input: &str) -> Run {
    on(program, &["run", "--engine", "automaton"], input)
}

#[track_caller]
fn assert_agrees(program: &str, input: &str) {
    assert_eq!(run(program, input), on(program, &["run"], input), "{program}");
}

#[test]
fn lists_every_primitive() {
    let program = "READ a; again: IF a > 0 THEN PRINT a + 1, a - 1, 7 - a;
        IF a < 0 THEN GOTO again; BLOCK VAR a := 2; IF a = 2 THEN PRINT a ENDBLOCK";
    assert_snapshot!(on(program, &["dump", "--primitives"], "").transcript());
}

#[test]
fn agrees_on_the_minla_and_classic_cases() {
    let mut compared = 0;
    for folder in ["minla", "classic"] {
        for entry in
            std::fs::read_dir(format!("{}/tests/cases/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap()
        {
            let program = std::fs::read_to_string(entry.unwrap().path()).unwrap();
            let input: Vec<_> = program.lines().filter_map(|line| line.strip_prefix("// input:")).collect();
            let input = input.join("\n");
            if !run(&program, &input).stderr.contains("automaton engine") {
                assert_agrees(&program, &input);
                compared += 1;
            }
        }
    }
    assert!(compared >= 12, "{compared}");
}

#[test]
fn agrees_on_each_operator_for_each_mix_of_signs() {
    let mut program = String::from("LET a := 0 - 3; WHILE a < 4 DO LET b := 0 - 3; WHILE b < 4 DO\n");
    program += "PRINT a + b, a - b, a + 1, b - 1, a - (b - a), a, b\n";
    for (number, test) in
        ["a < b", "a = b", "a > b", "a - b", "a <> b", "NOT a", "(a < b) = 0", "(a < 0) = (b < 0)"]
            .iter()
            .enumerate()
    {
        writeln!(program, "IF {test} THEN PRINT {number};").unwrap();
    }
    program += "LET b := b + 1 ENDWHILE LET a := a + 1 ENDWHILE";
    assert_eq!(run(&program, "").status, 0);
    assert_agrees(&program, "");
}

#[test]
fn keeps_namesakes_apart() {
    let program = "DEFINE swap: NEW command AS SWAP a b WHERE a IS name, b IS name
          MEANING VAR t := a; LET a := b; LET b := t ENDDEFINE
        LET t := 1; LET u := 2; SWAP t u; t: PRINT t, u";
    assert_eq!(run(program, "").stdout, "2 1\n");
}

#[test]
fn agrees_on_errors() {
    assert_agrees("PRINT 1; PRINT 2, x; LET x := 1", "");
    assert_agrees("READ a, b", "1 one");
    assert_agrees("READ a, b", "1");
}

#[test]
fn holds_numbers_up_to_its_limit() {
    let program = "READ a; PRINT a; PRINT a + 1";
    let at_the_limit = run(program, "1000000");
    assert_eq!(at_the_limit.stdout, "1000000\n");
    assert_snapshot!(at_the_limit.stderr);
    for (program, input) in [(program, "1.5"), ("PRINT 1; PRINT 1000001", "")] {
        let refused = run(program, input);
        assert!(refused.stdout.is_empty() && refused.stderr.contains("not-unary"), "{refused:?}");
    }
}

#[test]
fn refuses_what_is_not_minla_before_running_any_of_it() {
    assert_snapshot!(run("PRINT 1; PRINT abs(2)", "").transcript());
    for rest in [
        "PRINT \"a\"",
        "PRINT 1 < 2",
        "PRINT 2 * 3",
        "VAR x",
        "LET x := [1]",
        "FUNCTION f() ENDFUNCTION",
        "THROW 1",
        "TRY CATCH e ENDTRY",
        "FOR i FROM 1 TO 2 DO ENDFOR",
        "USE math",
        "GOTO l; VAR x := 1; l: PRINT x",
    ] {
        let refused = run(&format!("PRINT 1; {rest}"), "");
        assert!(refused.stdout.is_empty() && refused.stderr.contains("not-minla"), "{rest}: {refused:?}");
    }
}

#[test]
fn heeds_the_step_limit_and_has_no_repl() {
    let endless = on("again: GOTO again", &["run", "--engine", "automaton", "--max-steps", "50"], "");
    assert!(endless.status == 1 && endless.stderr.contains("step-limit"), "{endless:?}");
    assert_eq!(extla(["repl", "--engine", "automaton"]).run().status, 2);
}

#[test]
fn passes_over_a_module_of_rules_and_a_test_that_no_integer_meets() {
    let module = r#"FUNCTION complain() THROW "no integer" ENDFUNCTION
        DEFINE ask: NEW command AS ASK x WHERE x IS name
          MEANING READ x; IF type(x) <> "integer" THEN complain()
        ENDDEFINE"#;
    let with_module = |program| {
        let folder = Scratch::new().with("m.xl", module).with("a.xl", program);
        extla(["run", "--engine", "automaton", "a.xl"]).within(&folder).input("41").run()
    };
    assert_eq!(with_module("USE m; ASK n; PRINT n + 1").stdout, "42\n");
    assert!(with_module("USE m; PRINT complain").stderr.contains("not-minla"));
}
