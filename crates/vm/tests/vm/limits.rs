//! Large programs run, and runaway ones stop.

use std::sync::atomic::Ordering;

use extla::{Engine, Interrupt, Limits};
use extla_source::SourceFile;

use crate::{on, transcript};

fn run(text: &str) -> String {
    transcript(on(Engine::Vm), text)
}

fn run_within(limits: Limits, text: &str) -> String {
    transcript(on(Engine::Vm).limits(limits), text)
}

#[test]
fn recursion_reaches_the_limit_and_no_further() {
    let text = "FUNCTION depth(n) RETURN IF n = 1 THEN 1 ELSE 1 + depth(n - 1) ENDFUNCTION
        TRY depth(200001) CATCH e PRINT e.code ENDTRY
        PRINT depth(200000)";
    assert_eq!(run(text), "call-depth-limit\n200000\n");
}

#[test]
fn endless_recursion_through_a_built_in_is_caught() {
    let text =
        "FUNCTION again(x) RETURN map([x], again) ENDFUNCTION TRY again(0) CATCH e PRINT e.code ENDTRY";
    assert_eq!(run(text), "call-depth-limit\n");
}

#[test]
fn a_function_has_thousands_of_variables() {
    let declarations: String = (1..5000).map(|i| format!("VAR v{i} := v{} + 1\n", i - 1)).collect();
    assert_eq!(run(&format!("FUNCTION f(v0) {declarations} RETURN v4999 ENDFUNCTION PRINT f(1)")), "5000\n");
}

#[test]
fn sums_and_lists_are_long() {
    let (sum, items) = ("x + ".repeat(20_000), "x, ".repeat(20_000));
    assert_eq!(run(&format!("VAR x := 1 PRINT {sum} 0, len([{items}])")), "20000 20000\n");
}

#[test]
fn every_kind_of_loop_counts_steps() {
    let limits = Limits { steps: Some(10_000), ..Limits::default() };
    for text in [
        "again: GOTO again",
        "WHILE TRUE DO ENDWHILE",
        "FOR i FROM 1 TO 1000000 DO ENDFOR",
        "VAR s := 1 FOR i FROM 1 TO 1000000 STEP s DO ENDFOR",
        "VAR xs := [1] FOR x IN xs DO push(xs, x) ENDFOR",
        "VAR s := \"a\" WHILE s < \"b\" DO ENDWHILE",
        "VAR xs := [1] WHILE xs[0] < 2 DO ENDWHILE",
        "FUNCTION f() TRY f() CATCH e f() ENDTRY ENDFUNCTION f()",
        "USE adapt REPLACE s WITH \"GOTO s\" s: ;",
    ] {
        let output = run_within(limits, &format!("TRY {text} CATCH e PRINT 0 ENDTRY"));
        assert!(output.starts_with("error[step-limit]"), "{text}: {output}");
    }
}

#[test]
fn the_memory_limit_counts_only_what_is_alive() {
    let limits = Limits { memory: 1 << 20, ..Limits::default() };
    let cycles = "FOR i FROM 1 TO 100000 DO VAR a := [i]; push(a, a) ENDFOR PRINT \"done\"";
    assert_eq!(run_within(limits, cycles), "done\n");
    let hoard = "VAR all := NIL TRY WHILE TRUE DO LET all := [all] ENDWHILE CATCH e PRINT 0 ENDTRY";
    assert!(run_within(limits, hoard).starts_with("error[memory-limit]"));
}

#[test]
fn replaced_code_and_its_constants_are_freed() {
    let text = "USE adapt VAR t := 0
        FOR i FROM 1 TO 2000 DO
          VAR big := range(0, 1000 + i MOD 2)
          REPLACE s WITH QUOTE LET t := (FN() => len($big))() ENDQUOTE; s: ;
        ENDFOR
        PRINT t";
    assert_eq!(run_within(Limits { memory: 4 << 20, ..Limits::default() }, text), "1000\n");
}

#[test]
fn a_queue_takes_steps_in_proportion_to_its_items() {
    let text = "VAR queue := []
        FOR i FROM 1 TO 20000 DO insert(queue, 0, i) ENDFOR
        FOR i FROM 1 TO 50000 DO push(queue, pop(queue, 0)) ENDFOR
        PRINT queue[0], len(queue)";
    assert_eq!(run_within(Limits { steps: Some(100_000), ..Limits::default() }, text), "10000 20000\n");
}

#[test]
fn a_piece_that_one_machine_compiled_is_compiled_anew_for_another() {
    let text = "USE adapt FUNCTION seven() RETURN 7 ENDFUNCTION
        FOR i FROM 1 TO 4 DO s: REPLACE s WITH QUOTE ASSERT seven() = len(\"7 chars\" + \" and more\") - 9 ENDQUOTE ENDFOR";
    let mut first = on(Engine::Vm).build();
    let program = first.load(&SourceFile::new("test.xl", text), None).unwrap();
    first.run_program(&program).unwrap();
    drop(first);
    on(Engine::Vm).build().run_program(&program).unwrap();
}

#[test]
fn an_interrupt_stops_a_loop() {
    let flag = Interrupt::default();
    let raised = flag.clone();
    let mut session =
        on(Engine::Vm).interrupt(flag).output(move |_| raised.store(true, Ordering::Relaxed)).build();
    assert_eq!(session.run("PRINT 1; again: GOTO again").unwrap_err().code(), "interrupted");
    assert_eq!(session.run("1 + 1").unwrap(), 2.into());
}
