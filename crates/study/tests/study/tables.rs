//! The seven-column table.

use extla_study::codes;

use crate::{accepts, output, read};

#[test]
fn reads_numbered_rows_with_elisions_and_a_caption() {
    let table = "Head Orig Inpu Dest Push Outp Adap
        1 Text 0 ” 1 nop opened nop
        2 Text 1 spc 1 nop nop nop
        ... ... ... ... ... ... ... ...
        8 Text 1 ... ... ... ... ...
        9 Text 1 ” 2 fin closed nop
        Table 1: quoted blanks.";
    assert_eq!(output(table, "\"  \"").as_deref(), Some("opened closed"));
    assert!(!accepts(table, "\" "));
    let automaton = read(table);
    assert_eq!(
        automaton.warnings().iter().map(|w| w.code()).collect::<Vec<_>>(),
        [codes::AUTOMATON_IGNORED_LINE]
    );
}

#[test]
fn calls_and_returns_and_reads_words() {
    let table = "list 0 BEGIN 1 nop nop nop
        list 1 eps 10 2 nop nop
        list 2 END 3 nop nop nop
        list 3 eps pop fin nop nop
        item 10 eps 0 11 nop nop
        item 10 ENDLESS 11 nop nop nop
        item 10 − 11 nop nop nop
        item 11 eps pop nop nop nop";
    assert!(accepts(table, "BEGIN BEGIN ENDLESS END\nEND") && accepts(table, "BEGIN-END"));
    assert!(!accepts(table, "BEGIN BEGIN - END") && !accepts(table, "BEGIN END"));
}

#[test]
fn variables_in_the_last_three_columns_carry_a_rule_whole() {
    let table = "S 0 eps 1 nop nop Move(5,1).
        S 5 a 2 nop wrote .Open
        S 9 eps 9 fin nop nop
        -Move ?p1 ?s ?t ?z1 ?z2 ?z3
        +Move ?p2 ?s ?t ?z1 ?z2 ?z3
        +Open 2 b 9 nop nop nop";
    assert_eq!(output(table, "ab").as_deref(), Some("wrote"));
}
