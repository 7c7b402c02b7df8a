//! Completion.

use serde_json::{Value, json};

use super::editor::{Editor, list, string};
use super::{UNLESS, with_calculator, with_money};

fn items(editor: &mut Editor, name: &str, text: &str) -> Vec<Value> {
    list(&editor.ask_at("completion", name, text))
}

/// Each case has a text, words that must be offered, and words that must not.
fn check(editor: &mut Editor, name: &str, cases: &[(&str, &str, &str)]) {
    for (text, wanted, unwanted) in cases {
        let items = items(editor, name, text);
        let words: Vec<_> = items.iter().map(|item| string(&item["filterText"])).collect();
        wanted
            .split_whitespace()
            .for_each(|word| assert!(words.contains(&word), "no {word} at {text}: {words:?}"));
        unwanted.split_whitespace().for_each(|word| assert!(!words.contains(&word), "{word} at {text}"));
    }
}

fn snippets(editor: &mut Editor, text: &str, word: &str) -> Vec<String> {
    let items = items(editor, "a.xl", text).into_iter().filter(|item| item["filterText"] == word);
    items.map(|item| string(&item["textEdit"]["newText"]).to_owned()).collect()
}

#[test]
fn keywords_are_those_that_the_recognizer_accepts() {
    check(
        &mut with_money(),
        "a.xl",
        &[
            ("‸", "WHILE PRINT DEFINE", "ENDWHILE DO NOT CHARGE"),
            ("WHILE 1 ‸", "DO AND *", "ENDWHILE PRINT len"),
            ("WHILE 1 DO PRINT 1\nEND‸\nPRINT 2", "ENDWHILE BREAK", "ENDFOR"),
            ("FOR i ‸", "FROM IN", "DO AND"),
            ("PRINT ‸", "NOT FN TRUE len", "WHILE"),
            ("USE money CH‸", "CHARGE taxed", ""),
            ("USE money CHARGE $5 ‸", "TO |>", "CHARGE"),
            ("BLOCK USE money ENDBLOCK ‸", "WHILE", "CHARGE taxed"),
            ("‸\nUSE money", "WHILE", "CHARGE"),
            ("UNDEFINE repeat_loop ‸", "WHILE", "REPEAT"),
            ("PRINT ) 1\nLET := 2\nREPEAT ‸", "UNTIL", "ENDWHILE"),
            ("USE absent ABSENT 1 2\n‸", "WHILE len", ""),
        ],
    );
}

#[test]
fn a_rule_comes_as_a_snippet() {
    let mut editor = with_money();
    assert_eq!(
        snippets(&mut editor, &format!("{UNLESS}UN‸"), "UNLESS"),
        ["UNLESS ${1:c} DO\n\t${2:body}\nENDUNLESS"]
    );
    assert_eq!(
        snippets(&mut editor, "‸", "ASSERT"),
        ["ASSERT ${1:condition}", "ASSERT ${1:condition}, ${2:message}"]
    );
    assert_eq!(
        snippets(&mut editor, "‸", "FUNCTION")[1],
        "FUNCTION ${1:name}(${2:name})\n\t${3:block}\nENDFUNCTION"
    );
    let odd = r#"DEFINE r: NEW expr AS a ( WITHIN | INSIDE ) "${" b "}" PRECEDENCE 40 WHERE a IS expr, b IS expr MEANING a + b ENDDEFINE"#;
    assert_eq!(snippets(&mut editor, &format!("{odd} PRINT 1 ‸"), "INSIDE"), [r"INSIDE \${ ${1:b} \}"]);
}

#[test]
fn an_item_replaces_the_word_being_typed() {
    let items = items(&mut Editor::new(), "a.xl", "VAR ação PRINT \"😀\", aç‸");
    let range = json!({ "start": { "line": 0, "character": 21 }, "end": { "line": 0, "character": 23 } });
    assert_eq!(items[0]["textEdit"], json!({ "range": range, "newText": "ação" }));
}

#[test]
fn names_are_those_in_scope() {
    check(
        &mut Editor::new(),
        "a.xl",
        &[
            ("VAR a FUNCTION f(b) VAR c PRINT ‸ ENDFUNCTION FUNCTION g(d) ENDFUNCTION", "a b c f g", "d"),
            ("FUNCTION f(b)\n  ‸\n  PRINT 1\nENDFUNCTION", "b", ""),
            ("FUNCTION f(b)\n  VAR c\n  LET c := max(1, ‸\nENDFUNCTION\nPRINT 1", "b c", ""),
            ("FUNCTION f(b) VAR c ENDFUNCTION PRINT ‸", "f", "b c"),
            ("FOR i FROM 1 TO 2 DO PRINT ‸ ENDFOR", "i", "bound again @@break"),
            ("FUNCTION f(b)\nFOR i IN b DO\nWHILE (i < ‸", "f b i", ""),
            ("VAR a top: GOTO ‸\nend:", "top", "a len"),
            ("VAR a top: PRINT ‸", "a", "top"),
            ("VAR a VAR ‸", "", "a len"),
            ("VAR a FUNCTION f(b, ‸", ")", "a b len"),
            ("VAR a PRINT FN(b) => max(b, ‸", "a b len", ""),
            ("VAR a12 PRINT 12‸", "", "a12 len"),
            ("VAR m := {\"age\": 1} PRINT m.size, m.‸", "age size", "m len"),
        ],
    );
}

#[test]
fn directives_and_templates_have_their_own() {
    check(
        &mut with_money(),
        "a.xl",
        &[
            ("USE ‸", "money math", "a WHILE"),
            ("UNDEFINE ‸", "while_loop", "len"),
            ("UNDEFINE or_op, ‸", "while_loop", "len"),
            ("USE money ONLY ‸", "pipe taxed", "len WHILE"),
            ("USE money ONLY pipe, ‸\nPRINT 1", "charge taxed", "len WHILE"),
            ("CLASS c IS ‸", "expr command", "block len"),
            ("BEGIN DECLARE a: VAR ‸", "DEFINE DECLARE START", "PRINT"),
            ("DEFINE ‸", "LANGUAGE", "expr len"),
            ("DEFINE r: NEW command AS R x y name WHERE x IS expr, ‸", "y", "x R name expr"),
            ("USE money DEFINE r: NEW command AS R x WHERE x IS ‸", "amount currency block", "len"),
            ("DEFINE r: ‸", "NEW", "expr"),
            ("USE money DEFINE r: NEW ‸", "expr command currency", "WHILE amount newline"),
            ("DEFINE r: NEW command AS R x ‸", "WHERE MEANING COMPUTE", "WHILE"),
            ("DEFINE r: NEW command AS R x WHERE x IS expr MEANING ‸", "x WHILE ENDDEFINE", "NOT"),
            ("DEFINE r: NEW expr AS R x \"!\" WHERE x IS expr MEANING ‸ ENDDEFINE", "x NOT", "WHILE"),
            ("DEFINE r: NEW command AS R MEANING WHILE 1 ‸ ENDDEFINE", "DO", "PRINT"),
            (
                "DEFINE r: NEW expr AS R x \"!\" WHERE x IS expr COMPUTE VAR y RET‸ ENDDEFINE",
                "x y RETURN",
                "",
            ),
            (&format!("{UNLESS}PRINT ‸"), "len", "c body ENDDEFINE"),
        ],
    );
}

#[test]
fn comments_and_strings_have_none() {
    let mut editor = Editor::new();
    for text in ["// a ‸", "PRINT 1 /* a\nb‸ */", "PRINT \"a ‸b\"", "PRINT \"a‸", "/* ‸"] {
        assert_eq!(items(&mut editor, "a.xl", text).first(), None, "{text}");
    }
    check(&mut editor, "a.xl", &[("// a\n/* b */ ‸", "PRINT", ""), ("PRINT \"a\"‸", "AND", "")]);
}

#[test]
fn a_foreign_program_has_its_own_language() {
    let cases = [
        ("set a to 1\n‸", "set show", "PRINT a"),
        ("set a to 1 show ‸", "a", "len set"),
        ("set a to 1 # s‸", "", "set"),
    ];
    check(&mut with_calculator(), "a.calc", &cases);
    check(
        &mut Editor::new(),
        "a.basic",
        &[("10 FOR I = 1 ‸", "TO", "PRINT"), ("10 PRINT\n20 ‸", "PRINT", "TO")],
    );
}
