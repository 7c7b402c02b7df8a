//! Each independent error is reported once, and nothing else is.

use super::{read, reader};

/// Checks that there is one error on each line that is marked `//!`, and no other.
#[track_caller]
fn assert_errors_on_marked_lines(text: &str) {
    let marked: Vec<_> =
        (1..).zip(text.lines()).filter(|(_, line)| line.ends_with("//!")).map(|(number, _)| number).collect();
    let diagnostics = read(&mut reader(), text).diagnostics;
    let lines: Vec<u32> =
        diagnostics.iter().map(|it| it.primary().unwrap().span.line_column().line).collect();
    assert_eq!(lines, marked, "{:#?}", diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>());
}

#[test]
fn one_token_left_out_added_or_replaced() {
    assert_errors_on_marked_lines(
        "VAR a := (1 + 2 ] //!
         PRINT a + * 2 //!
         WHILE a < 3 LET a := a + 1 ENDWHILE //!
         a := 4 //!
         print a //!
         IF a == 1 THEN PRINT 1 //!
         xs[0] = 2 //!
         PRINT \"fine\"",
    );
}

#[test]
fn several_errors_inside_one_function() {
    assert_errors_on_marked_lines(
        "FUNCTION f(a b) //!
           FOR i FORM 1 TO 3 DO //!
             LET a = i //!
             IF a > 1 DO PRINT [a, , b] ENDIF //!
           ENDFOR
           total = a + b //!
           RETURN f(a, b)) //!
         ENDFUNCTION
         PRINT f(1, 2)",
    );
}

#[test]
fn errors_inside_a_users_construct() {
    assert_errors_on_marked_lines(
        "DEFINE machine: NEW command AS MACHINE { FROM a ON s GO b }#1 ENDMACHINE
           WHERE a IS name, s IS string, b IS name MEANING { PRINT s }#1 ENDDEFINE
         MACHINE
           FROM idle \"coin\" GO ready //!
           FROM ready ON \"push\" GO idle
           FROM ready ON 3 GO idle //!
           FROM idle ON \"kick\" GO GO broken //!
         ENDMACHINE
         PRINT ) //!",
    );
}

#[test]
fn a_line_of_nonsense_is_one_error() {
    assert_errors_on_marked_lines(
        "PRINT 1
         this is not ) code at ] all //!
         WHILE ) ) ( 3 4 ! DO //!
           PRINT 2
         ENDWHILE
         PRINT \"unclosed //!
         PRINT 3 + + + + //!
         PRINT 4
         IF 1 > THEN PRINT 5 //!",
    );
}

#[test]
fn a_half_typed_command_is_one_error() {
    for unfinished in ["VAR a := (1 +", "LET a := max(1, [2 *", "PRINT {\"k\": (NOT"] {
        assert_errors_on_marked_lines(&format!(
            "FUNCTION f(a)
               {unfinished}
               WHILE a DO PRINT 1 ENDWHILE //!
               PRINT 2
             ENDFUNCTION
             {unfinished}
             WHILE a DO PRINT 1 ENDWHILE //!
             PRINT 3"
        ));
    }
    assert_errors_on_marked_lines("PRINT f(g(a\nPRINT f(g(1)) //!");
}

#[test]
fn a_missing_closer_is_one_error() {
    assert_errors_on_marked_lines(
        "FUNCTION f()
           WHILE TRUE DO
             IF TRUE DO PRINT 1
           ENDWHILE //!
         ENDFUNCTION
         PRINT 1 2 //!",
    );
}

#[test]
fn a_repair_neither_hides_nor_makes_errors_further_down() {
    assert_errors_on_marked_lines(
        "FUNCTION f(x)
           IF x DO
             RETURN 'a' //!
           ENDIF
           RETURN x +
         ENDFUNCTION //!",
    );
    assert_errors_on_marked_lines(
        "FUNCTION h(x)
           FOR i IN x DO
             PRINT i
         ENDFUNCTION //!
         PRINT 1 +* 2 //!",
    );
    assert_errors_on_marked_lines(
        "PRINT 1
         ENDIF //!
         PRINT 2
         PRINT 3 3 //!",
    );
}

#[test]
fn a_faulty_definition_does_not_fail_its_uses() {
    assert_errors_on_marked_lines(
        "DEFINE say: NEW command AS SAY e WHERE e IS expr MEANING PRINT e + ENDDEFINE //!
         SAY 1
         SAY ) //!",
    );
    assert_errors_on_marked_lines(
        "DEFINE say: NEW command AS SAY valeu WHERE value IS expr MEANING PRINT value ENDDEFINE //!
         SAY 1
         PRINT 1 +* 2 //!
         SAY
           2",
    );
    assert_errors_on_marked_lines(
        "DEFINE say NEW command AS SAY e WHERE e IS expr MEANING PRINT e ENDDEFINE //!
         SAY 1
         SAY 2 2 //!",
    );
}
