//! What the compiler makes of the code that expansion leaves.

use extla::Session;
use extla_runtime::Runtime;
use extla_source::SourceFile;

/// The listing, without the source lines.
fn bytecode(text: &str) -> String {
    let program = Session::new().load(&SourceFile::new("test.xl", text), None).unwrap();
    let listing = extla_vm::disassemble(&mut Runtime::default(), &program.unit);
    listing.lines().map(|line| line.split(" // ").next().unwrap().trim_end().to_owned() + "\n").collect()
}

fn in_function(rules: &str, body: &str) -> String {
    bytecode(&format!("{rules}\nFUNCTION f(n, xs) VAR sum := 0\n{body}\nRETURN sum ENDFUNCTION"))
}

#[test]
fn a_users_loop_compiles_like_the_preludes() {
    let rule = "DEFINE loop: NEW command AS LOOP c REPEATING body ENDLOOP WHERE c IS expr, body IS block
        MEANING top: IF NOT c THEN GOTO out; body; GOTO top; out: ENDDEFINE";
    let body = "LET sum := sum + xs[n]; LET n := n - 1";
    assert_eq!(
        in_function(rule, &format!("LOOP n > 0 AND sum < 100 REPEATING {body} ENDLOOP")),
        in_function("", &format!("WHILE n > 0 AND sum < 100 DO {body} ENDWHILE")),
    );
}

#[test]
fn a_users_counting_loop_compiles_like_the_preludes() {
    let rule = "DEFINE upto: NEW command AS COUNT i UPTO last DO body ENDCOUNT WHERE i IS name, last IS expr, body IS block
        MEANING BLOCK VAR k := 1, top := last, stride := 1
          WHILE k <= top DO VAR i := k body @@continue: LET k := k + stride ENDWHILE
        ENDBLOCK ENDDEFINE";
    let body = "IF i MOD 2 = 0 THEN CONTINUE; LET sum := sum + i";
    assert_eq!(
        in_function(rule, &format!("COUNT i UPTO n DO {body} ENDCOUNT")),
        in_function("", &format!("FOR i FROM 1 TO n DO {body} ENDFOR")),
    );
}

#[test]
fn loops_test_at_the_bottom_and_copy_nothing() {
    let body = "FOR i FROM 1 TO n DO LET sum := sum + i ENDFOR
        FOR x IN xs DO LET sum := sum + x * (2 + 3) ENDFOR";
    insta::assert_snapshot!(in_function("", body));
}

#[test]
fn a_loop_whose_step_is_a_variable_tests_at_the_bottom() {
    insta::assert_snapshot!(in_function("", "FOR i FROM 0 TO 99 STEP n DO LET xs[i] := TRUE ENDFOR"));
}

#[test]
fn conditions_become_branches() {
    insta::assert_snapshot!(in_function("", "IF NOT (n < 1 OR n > 9) AND xs <> NIL THEN LET sum := 1"));
}

#[test]
fn file_wide_variables_are_registers_with_no_checks_in_the_loop() {
    insta::assert_snapshot!(bytecode(
        "READ a; IF a < 1 THEN GOTO done; LET b := 0;
        again: LET b := b + a; LET a := a - 1; IF a > 0 THEN GOTO again;
        done: PRINT b END"
    ));
}

#[test]
fn a_function_with_slots_starts_in_a_copy_without_them() {
    insta::assert_snapshot!(bytecode(
        "USE adapt VAR i := 0 again: LET i := i + 1 IF i < 9 THEN GOTO again REMOVE again"
    ));
}

#[test]
fn closures_records_and_try() {
    insta::assert_snapshot!(bytecode(
        "FUNCTION counter(step)
          VAR total := 0
          RETURN {\"next\": FUNCTION () LET total := total + step RETURN total ENDFUNCTION}
        ENDFUNCTION
        TRY PRINT counter(2).next() CATCH e THROW e ENDTRY"
    ));
}
