//! Go to definition.

use super::editor::Editor;
use super::{UNLESS, with_calculator, with_money};

fn definition_in(editor: &mut Editor, name: &str, text: &str) -> String {
    let location = editor.ask_at("definition", name, text);
    if location.is_null() { "nowhere".into() } else { editor.describe(&location["uri"], &location["range"]) }
}

fn check(editor: &mut Editor, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let found = definition_in(editor, "a.xl", text);
        // The prelude's lines move, so those cases give none.
        let found = found
            .strip_prefix("prelude.xl:")
            .map_or(found.clone(), |rest| format!("prelude {}", rest.split(": ").nth(1).unwrap()));
        assert_eq!(found, *expected, "{text}");
    }
}

#[test]
fn a_terminal_leads_to_the_rule_that_matched_it() {
    check(
        &mut with_money(),
        &[
            (&format!("{UNLESS}UNLESS 1 D‸O ENDUNLESS"), "a.xl:2: unless"),
            (&format!("{UNLESS}UNLESS 1 DO WHILE 0 D‸O ENDWHILE ENDUNLESS"), "prelude while_loop"),
            ("F‸OR i FROM 1 TO 2 DO ENDFOR", "prelude for_range_loop"),
            ("F‸OR i IN [] DO ENDFOR", "prelude for_each_loop"),
            ("FOR i IN [1 I‸N []] DO ENDFOR", "prelude in_op"),
            ("PRINT 1 - ‸-2", "prelude negate_op"),
            ("PRINT 1 ‸- -2", "nowhere"),
            ("PRINT ‸(1) * 2", "nowhere"),
            ("PRINT QUOTE 2 *‸* 3 ENDQUOTE", "prelude power_op"),
            (&UNLESS.replace("NOT", "N‸OT"), "prelude not_op"),
            ("USE money PRINT 1 |‸> str", "money.xl:10: pipe"),
            ("USE money PRINT $‸5", "money.xl:7: price"),
            (
                "USE money DEFINE r: NEW expr AS DUE amount MEANING 1 ENDDEFINE PRINT DUE $‸5",
                "money.xl:3: amount",
            ),
        ],
    );
}

#[test]
fn a_name_leads_to_its_declaration() {
    check(
        &mut with_money(),
        &[
            ("VAR x\nBLOCK VAR x\nPRINT x‸ ENDBLOCK", "a.xl:2: x"),
            ("VAR x\nBLOCK VAR x ENDBLOCK\nPRINT ‸x", "a.xl:1: x"),
            ("PRINT ‸f(1)\nFUNCTION f(a) ENDFUNCTION", "a.xl:2: f"),
            ("VAR x\nFOR x IN [] DO\nPRINT \"😀\", ‸x ENDFOR", "a.xl:2: x"),
            ("VAR again\nGOTO ‸again\nREPEAT UNTIL 1\nagain:", "a.xl:4: again"),
            ("USE money PRINT ta‸xed(1)", "money.xl:17: taxed"),
            ("USE adapt\nstep: PRINT 1\nREMOVE st‸ep", "a.xl:2: step"),
            ("VAR b PRINT {}.‸b", "nowhere"),
            ("PRINT ‸len", "nowhere"),
        ],
    );
}

#[test]
fn the_names_in_a_directive_lead_somewhere_too() {
    check(
        &mut with_money(),
        &[
            (&UNLESS.replace("DO body ENDIF", "DO bo‸dy ENDIF"), "a.xl:2: body"),
            ("FUNCTION f() ENDFUNCTION\nDEFINE r: NEW command AS R MEANING ‸f() ENDDEFINE", "a.xl:1: f"),
            ("VAR t\nDEFINE r: NEW expr AS R COMPUTE VAR t := 1\nRETURN ‸t ENDDEFINE", "a.xl:2: t"),
            ("USE money\nDEFINE euro: NEW cur‸rency AS EUR MEANING 1 ENDDEFINE", "money.xl:4: currency"),
            ("USE mo‸ney", "money.xl:1: "),
            ("USE money ONLY pipe, ch‸arge", "money.xl:12: charge"),
            ("USE money ONLY pipe, ‸taxed", "money.xl:17: taxed"),
            ("UNDEFINE or_op, wh‸ile_loop", "prelude while_loop"),
        ],
    );
}

#[test]
fn errors_do_not_get_in_the_way() {
    check(
        &mut with_money(),
        &[
            ("VAR x\nPRINT ) +\nPRINT ‸x", "a.xl:1: x"),
            ("VAR a\nFUNCTION f(a)\nWHILE TRUE DO IF (((‸a", "a.xl:2: a"),
            ("VAR a\nFUNCTION f(a)\nWHI‸LE TRUE DO IF (((a", "prelude while_loop"),
            ("PRINT ‸f()\nUSE absent\nABSENT 1 2\nFUNCTION f() ENDFUNCTION", "a.xl:4: f"),
        ],
    );
}

#[test]
fn a_standard_module_is_a_read_only_file_that_has_no_faults() {
    let mut editor = Editor::new();
    for text in ["PRINT 1 ‸* 2", "USE math PRINT ‸pi"] {
        let location = editor.ask_at("definition", "a.xl", text);
        let path = location["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
        assert!(std::fs::metadata(path).unwrap().permissions().readonly());
        assert_eq!(editor.open(path, &std::fs::read_to_string(path).unwrap()).first(), None);
    }
}

#[test]
fn a_foreign_program_leads_to_its_language() {
    let mut editor = with_calculator();
    assert_eq!(definition_in(&mut editor, "a.calc", "set a t‸o 1"), "calc.xl:8: set");
    assert_eq!(definition_in(&mut editor, "a.calc", "set a to 1\nshow ‸a"), "a.calc:1: a");
}
