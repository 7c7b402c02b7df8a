//! LL(1) and LALR(k) checks.

use extla_grammar::{CheckOptions, ConflictKind, Repair, Verdict};

use crate::{check, grammar};

/// A grammar, its LR(0) states, and its conflicts with 1, 2 and 3 tokens. The first eight, with their
/// counts, are those of Leonardo Passos's dissertation (UFMG, 2007).
const COUNTS: [(&str, usize, [usize; 3]); 13] = [
    ("stmt: if_stmt; exp: TRUE; if_stmt: IF exp THEN stmt ELSE stmt | IF exp THEN stmt", 11, [1, 1, 1]),
    ("exp: exp + exp | exp - exp | exp * exp | exp / exp | term; term: NUM | ID", 14, [16, 16, 16]),
    ("e: arr | call; arr: ID ( l ); call: ID ( lo ); l: e | l , e; lo: ε | l", 14, [1, 1, 1]),
    ("A: B C D A | a; B: ε; C: ε; D: ε", 8, [2, 2, 2]),
    ("A: a | C; C: D A; D: ε | e", 8, [4, 4, 4]),
    ("A: B; B: A | ε", 4, [1, 1, 1]),
    (
        "h: ty ID ( po ); po: ε | ps; ps: sec | ps , sec; sec: ty ids; ty: FLOAT | INT; ids: ID | ids , ID",
        19,
        [1, 0, 0],
    ),
    (DOMAINS, 42, [16, 1, 0]),
    ("bnf: rl; rl: rl rule | ε; rule: s ARROW sl; sl: sl s | ε", 9, [1, 0, 0]),
    (
        "d: v x | n; n: f; v: public | private | ε; x: sd; sd: did = dexp; f: t4; t4: t5 id; t5: did .",
        18,
        [1, 0, 0],
    ),
    (UNBOUNDED, 11, [1, 1, 1]),
    ("A: b B | a; B: c C | c C D f; C: d A | ε; D: e | ε", 13, [2, 2, 2]),
    (MERGED, 14, [2, 2, 2]),
];
const DOMAINS: &str = "prim: name | enum | tuple; name: mod . D | D; mod: qual D; qual: qual D . | ε;
    tuple: vis con ( dlo ); vis: PUBLIC | PRIVATE | ε; con: D | ε; enum: vis { elo }; elo: el | ε;
    el: el , ID | ID; dlo: dl | ε; dl: dl , dom | dom; dom: un; un: un BAR fn | fn;
    fn: inst ARROW fn | inst; inst: list; list: list * | prim";
const UNBOUNDED: &str = "S: A | B; A: B1 a; B: B2 b; B1: B1 b | b; B2: B2 b | b";
const MERGED: &str = "S: a A d | b B d | a B e | b A e; A: c; B: c";

#[test]
fn known_grammars_have_their_states_and_conflicts() {
    for (text, states, conflicts) in COUNTS {
        let found = [1, 2, 3].map(|tokens| check(text, Some(tokens)));
        assert_eq!(
            (found[0].states, found.map(|findings| findings.conflicts.len())),
            (states, conflicts),
            "{text}"
        );
    }
}

#[test]
fn lookahead_adds_rows_only_where_it_is_needed() {
    let sizes = check(DOMAINS, Some(3)).table_sizes.unwrap();
    assert_eq!(sizes.rows, 49);
    assert!(sizes.packed_bytes < sizes.plain_bytes / 2, "{sizes:?}");
}

#[test]
fn each_kind_of_conflict_gets_its_verdict_and_repair() {
    for (text, verdict, repair) in [
        ("e: e + e | n", Verdict::Ambiguous, Repair::Precedence),
        ("s = 'if' c 'then' s [ 'else' s ] | 'x' .", Verdict::Ambiguous, Repair::DanglingElse),
        ("s: a | b; a: x; b: x", Verdict::Ambiguous, Repair::Overlap),
        ("s = { a } . a = 'x' { 'x' } .", Verdict::Ambiguous, Repair::Delimit),
        (COUNTS[6].0, Verdict::NeedsLookahead(2), Repair::Lookahead),
        (MERGED, Verdict::LalrOnly, Repair::Separate),
        (UNBOUNDED, Verdict::Undecided, Repair::Postpone),
        // It has no sentence at all, and so none with two trees.
        (COUNTS[0].0, Verdict::Undecided, Repair::DanglingElse),
    ] {
        let conflict = &check(text, Some(1)).conflicts[0];
        assert_eq!(
            (conflict.verdict, conflict.repair, conflict.examples.len()),
            (verdict, repair, 2),
            "{text}"
        );
    }
}

#[test]
fn an_ambiguity_is_shown_by_one_sentence_read_twice() {
    let examples = &check("e: e + e | n", Some(1)).conflicts[0].examples;
    let shown: Vec<_> =
        examples.iter().map(|example| (example.sentence.as_str(), example.reading.as_str())).collect();
    assert_eq!(shown, [("n + n + n", "e[ n + n ] • + n"), ("n + n + n", "n + e[ n • + n ]")]);
}

#[test]
fn declared_precedence_settles_conflicts() {
    let partial = check("%left '+'\n%%\ne: e '+' e | e '*' e | N;", Some(1));
    assert_eq!((partial.settled_by_precedence, partial.conflicts.len()), (1, 3));
    assert!(check("%left '+'\n%left '*'\ne = e '+' e | e '*' e | N .", Some(1)).conflicts.is_empty());
    assert!(
        check("grammar G; e: '-' e | e ('*'|'/') e | e '+' e | N; N: [0-9]+;", Some(1)).conflicts.is_empty()
    );
}

#[test]
fn an_action_in_the_middle_of_a_rule_counts() {
    assert!(check("%%\ns: 'a' 'b' {} | 'a' 'b' 'c';", Some(1)).conflicts.is_empty());
    assert_eq!(check("%%\ns: 'a' {} 'b' | 'a' 'b' 'c';", Some(1)).conflicts.len(), 1);
}

#[test]
fn character_classes_that_overlap_conflict() {
    let text = "s ::= a | b\na ::= [a-m]\nb ::= [k-z]";
    assert_eq!(check(text, Some(1)).conflicts[0].examples[0].sentence, "k");
    assert_eq!(check(text, None).conflicts[0].tokens, [r#""k".."m""#]);
}

#[test]
fn upstream_conflicts_come_first() {
    let nested = check("s: x y z t; t: c | d; c: w; d: w; s: x e y z t; e: ε", Some(1)).conflicts;
    assert_eq!(nested.iter().map(|conflict| conflict.rules[0].as_str()).collect::<Vec<_>>(), ["e", "c"]);
}

#[test]
fn a_spent_budget_leaves_conflicts_undecided() {
    let options = CheckOptions { lalr: Some(3), budget: 0, table_sizes: false };
    let conflicts = extla_grammar::check(&grammar(DOMAINS), &options, &mut |_| {}).unwrap().conflicts;
    assert_eq!(conflicts.len(), 16);
    assert!(conflicts.iter().all(|conflict| conflict.verdict == Verdict::Undecided));
}

#[test]
fn useless_rules_are_listed() {
    let findings = check("s = 'x' | loop . loop = 'y' loop . spare = 'z' .", None);
    assert_eq!(
        (findings.unreachable, findings.unproductive),
        (vec!["spare".to_owned()], vec!["loop".to_owned()])
    );
}

#[test]
fn ll1_conflicts_are_of_three_kinds() {
    let kinds = |text| check(text, None).conflicts.iter().map(|conflict| conflict.kind).collect::<Vec<_>>();
    assert_eq!(kinds("S: i E t S R | a; R: e S | ε; E: b"), [ConflictKind::FirstFollow]);
    assert_eq!(kinds("s = 'a' 'b' | 'a' 'c' ."), [ConflictKind::FirstFirst]);
    assert_eq!(kinds("s = { 'a' } 'a' [ 'b' ] 'b' ."), [ConflictKind::FirstFollow; 2]);
    assert_eq!(kinds("e: e + n | e - n | n"), [ConflictKind::LeftRecursion]);
    assert_eq!(kinds("e = t { '+' t } . t = n | '(' e ')' ."), []);
}
