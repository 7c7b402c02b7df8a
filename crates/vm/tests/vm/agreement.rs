//! The machine's shortcuts give what the tree-walker gives. The `extla` crate compares the two on
//! random programs.

use extla::Engine;

use crate::{numbered, on, transcript};

fn agreed(text: &str) -> String {
    let expected = transcript(on(Engine::Tree), text);
    for is_stressed in [false, true] {
        let actual = transcript(on(Engine::Vm).stress_collector(is_stressed), text);
        let first_difference = actual.lines().zip(expected.lines()).enumerate().find(|(_, (a, b))| a != b);
        assert!(actual == expected, "{}\nline, machine, walker: {first_difference:?}", numbered(text));
    }
    expected
}

/// Each quick case of an instruction must give what the runtime's definition gives.
#[test]
fn on_every_operator_with_awkward_operands() {
    let values = [
        "0",
        "1",
        "2",
        "(-7)",
        "8",
        "2147483648",
        "9007199254740993",
        "9223372036854775807",
        "(-9223372036854775807 - 1)",
        "(-1)",
        "0.0",
        "(-2.5)",
        "9007199254740992.0",
        "1e300",
        "NIL",
        "TRUE",
        "\"a\"",
        "\"aé\"",
        "\"more than eight\"",
        "\"more than seven\"",
        "\"\"",
        "64",
    ];
    let all = format!("[{}, nan, [1, 2], {{1: 2, \"a\": 3}}]", values.join(", "));
    let mut text = format!(
        "VAR nan := 1e300 * 1e300 * 0, all := {all}
        FUNCTION show(f, a, b) TRY PRINT f(a, b) CATCH e PRINT e.code ENDTRY ENDFUNCTION\n"
    );
    let mut add = |form: &str, second: &str| {
        text +=
            &format!("FOR x IN all DO FOR y IN {second} DO show(FN(a, b) => {form}, x, y) ENDFOR ENDFOR\n");
    };
    let mut forms: Vec<String> =
        ["min", "max", "quotient", "remainder", "bit_and", "bit_or", "bit_xor", "shift_left", "shift_right"]
            .map(|function| format!("{function}(A, B)"))
            .into();
    forms.push("A[B]".into());
    forms.extend(["+", "-", "*", "/", "DIV", "MOD", "=", "<="].map(|operator| format!("A {operator} B")));
    forms
        .extend(["<", ">", "=", "<=", ">=", "IN"].map(|operator| format!("IF A {operator} B THEN 1 ELSE 0")));
    for form in &forms {
        add(&form.replace('A', "a").replace('B', "b"), "all");
        for value in ["0", "(-1)", "8", "9007199254740993", "(-2.5)", "NIL", "\"a\""] {
            add(&form.replace('B', "#").replace('A', "a").replace('#', value), "[0]");
            add(&form.replace('A', "#").replace('B', "a").replace('#', value), "[0]");
        }
    }
    for function in
        ["-", "len", "str", "sqrt", "floor", "abs", "ord", "chr", "int", "float", "sequence", "NOT "]
    {
        add(&format!("{function}(a)"), "[0]");
    }
    add("a ** 2", "[0]");
    for first in ["(a + b)", "(a - 1)", "(a * b)", "(2.5 * a)", "a[b]", "a.a"] {
        for second in ["# + b", "# MOD 7", "b - #", "b * #", "all[#]", "#[b]", "#.a", "IF # THEN 1 ELSE 0"] {
            add(&second.replace('#', first), "[1, 2.5, 9223372036854775807]");
        }
    }
    for sign in ["<", ">", "=", "<=", ">=", "<>"] {
        for test in ["[a][0] # b", "a # [b][0]", "a + b # 2", "a MOD 8 # 1", "a MOD b # 1", "b # len(a)"] {
            for when in ["", "NOT "] {
                add(&format!("IF {when}{} THEN 1 ELSE 0", test.replace('#', sign)), "[2, -2.5, nan]");
            }
        }
    }
    assert_eq!(transcript(on(Engine::Vm), &text), transcript(on(Engine::Tree), &text));
}

#[test]
fn an_operand_keeps_the_value_that_it_had() {
    let text = "VAR x := 1
        FUNCTION bump() LET x := x + 10 RETURN 0 ENDFUNCTION
        FUNCTION local(y) RETURN y + BLOCK LET y := 5 RESULT y ENDBLOCK ENDFUNCTION
        PRINT x + bump(), x, local(1)
        BLOCK VAR copy := x; bump(); PRINT copy ENDBLOCK";
    assert_eq!(agreed(text), "1 11 6\n11\n");
}

#[test]
fn a_variable_is_shared_from_its_first_capture_on() {
    let text = "FUNCTION f()
          VAR kept := []
          FOR i FROM 1 TO 3 DO
            VAR n := i
            LET n := n * 10
            FOR twice FROM 1 TO 2 DO
              IF i <> 2 THEN push(kept, FUNCTION () LET n := n + 1 RETURN n ENDFUNCTION)
            ENDFOR
            LET n := n + 100
            write(n, \"\")
          ENDFOR
          RETURN kept
        ENDFUNCTION
        PRINT [g() FOR g IN f()]";
    assert_eq!(agreed(text).replace(' ', ""), "110120130[111,112,131,132]\n");
}

#[test]
fn maps_from_one_literal_gain_and_lose_keys_apart() {
    let pairs: String = (0..12).map(|key| format!("\"key number {key}\": n, {key}: n, ")).collect();
    let text = format!(
        "FUNCTION make(n) RETURN {{{pairs}}} ENDFUNCTION
        VAR a := make(1), b := make(2)
        LET a[12] := 0; remove(b, 3); remove(b, \"key number 3\")
        FOR m IN [a, b, make(3)] DO PRINT len(m), 12 IN m, get(m, 3, NIL), get(m, \"key number 3\", NIL) ENDFOR
        PRINT {{1: 1, 1.0: 2, TRUE: 3}}"
    );
    assert_eq!(agreed(&text), "25 TRUE 1 1\n22 FALSE NIL NIL\n24 FALSE 3 3\n{1: 3}\n");
}

#[test]
fn a_counter_passes_the_largest_small_integer() {
    let text = "FOR i FROM 9223372036854775806 TO 9223372036854775808 DO PRINT i ENDFOR
        FOR x FROM 0.5 TO 2 DO PRINT x ENDFOR";
    assert_eq!(agreed(text), "9223372036854775806\n9223372036854775807\n9223372036854775808\n0.5\n1.5\n");
}

#[test]
fn errors_and_collections_interrupt_a_piece_that_calls_nothing() {
    let text = "USE adapt VAR kept := []
        REPLACE s WITH QUOTE
          TRY push(kept, [6 DIV (i - 3)]) CATCH e push(kept, e.code) ENDTRY
          IF i = 4 THEN THROW \"thrown\"
          IF i > 4 THEN LET kept[i * 9] := 0
        ENDQUOTE
        FOR i FROM 1 TO 6 DO
          TRY s: ; CATCH e PRINT kept; IF i = 6 THEN THROW e ENDTRY
        ENDFOR";
    assert!(agreed(text).starts_with("[[-3], [-6], \"division-by-zero\", [6]]\n"));
}

#[test]
fn calls_under_way_see_the_first_edit_of_their_function() {
    let text = "USE adapt
        FUNCTION down(n)
          IF n = 0 THEN REPLACE tail WITH QUOTE write(n) ENDQUOTE
          IF n = 0 THEN THROW 0
          TRY down(n - 1) CATCH e write(\"caught \") ENDTRY
          tail: write(\"old\")
        ENDFUNCTION
        down(3); PRINT \"\"";
    assert_eq!(agreed(text), "caught 123\n");
}
