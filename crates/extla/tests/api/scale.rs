//! Large and deep programs, and edits that must not pile up.

use extla::Limits;

use crate::support::agreed;

fn run(text: &str) -> String {
    agreed(|builder| builder, text)
}

#[test]
fn recursion_goes_a_hundred_thousand_deep() {
    assert_eq!(
        run("FUNCTION down(n) RETURN IF n = 0 THEN 0 ELSE 1 + down(n - 1) ENDFUNCTION PRINT down(100000)"),
        "100000\n"
    );
}

#[test]
fn endless_recursion_is_caught_also_through_eval() {
    let shallow = |builder: extla::Builder| builder.limits(Limits { call_depth: 500, ..Limits::default() });
    let text = r#"VAR deepest := 0
FUNCTION f(n) LET deepest := n; f(n + 1) ENDFUNCTION FUNCTION g() eval("g()") ENDFUNCTION
TRY f(1) CATCH e PRINT e.code, deepest ENDTRY TRY g() CATCH e PRINT e.code ENDTRY"#;
    assert_eq!(agreed(shallow, text), "call-depth-limit 500\ncall-depth-limit\n");
}

#[test]
fn replaced_code_lets_go_of_its_constants() {
    let small = |builder: extla::Builder| builder.limits(Limits { memory: 4 << 20, ..Limits::default() });
    let text = "USE adapt VAR total := 0
FOR i FROM 1 TO 300 DO REPLACE s WITH QUOTE LET total := total + len($(range(0, 10000))) ENDQUOTE; s: ; ENDFOR PRINT total";
    assert_eq!(agreed(small, text), "3000000\n");
}

#[test]
fn one_slot_takes_many_insertions() {
    let text = "USE adapt VAR total := 0
FOR i FROM 1 TO 2000 DO INSERT QUOTE LET total := total + $i ENDQUOTE AFTER s ENDFOR s: ; PRINT total";
    assert_eq!(run(text), "2001000\n");
}

#[test]
fn pieces_nest_deeply() {
    let text = r#"USE adapt
FUNCTION grow()
  VAR total := 0
  FOR i FROM 0 TO 499 DO REPLACE ("s" + str(i)) WITH "LET total := total + 1; s" + str(i + 1) + ": ;" ENDFOR
  s0: ;
  RETURN total
ENDFUNCTION PRINT grow()"#;
    assert_eq!(run(text), "500\n");
}
