//! `extla grammar`, as a user sees it. The algorithms have their own tests in `crates/grammar`.

use serde_json::{Value, json};

use crate::support::{Run, extla};

const FILES: &[(&str, &str)] = &[
    (
        "if.ebnf",
        "statement = \"if\" name \"then\" statement [ \"else\" statement ]\n          | name \"=\" number .\n",
    ),
    (
        "heading.bnf",
        "heading: type ID ( sections ) ;\nsections: section | sections , section ;\nsection: type names ;\ntype: FLOAT | INT ;\nnames: ID | names , ID ;\n",
    ),
    (
        "careless.ebnf",
        "list = list \",\" item | item | endless .\nitem = \"x\" { \"y\" } \"y\" | \"x\" | endles .\nendless = \"(\" endless .\nspare = \"z\" .\n",
    ),
    ("open.ebnf", "a = ( \"x\" | b .\nb = \"y\" .\n"),
    ("huge.ebnf", "a = 100000 * \"x\", \"y\";\n"),
    ("plural.ebnf", "plural = word \"s\" | \"(\" plural \")\" .\nword = \"a\"..\"z\" { \"a\"..\"z\" } .\n"),
    ("unless.xl", UNLESS),
    ("uses.xl", "USE unless\n"),
    ("sums.xl", SUMS),
];

const UNLESS: &str = "DEFINE unless: NEW command AS UNLESS c THEN a [ OTHERWISE b ]#1
  WHERE c IS expr, a IS command, b IS command MEANING IF NOT c THEN a ENDDEFINE
";

const SUMS: &str = r##"DEFINE LANGUAGE START sheet COMMENT "#" IGNORE CASE ENDDEFINE
CLASS sheet IS command
CLASS sum IS expr
DEFINE show: NEW sheet AS "show" e "." WHERE e IS sum MEANING PRINT e ENDDEFINE
DEFINE constant: NEW sum AS n WHERE n IS number MEANING n ENDDEFINE
DEFINE plus: NEW sum AS a "+" b PRECEDENCE 10 WHERE a IS sum, b IS sum MEANING a + b ENDDEFINE
"##;

fn grammar(arguments: &str, input: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    FILES.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    extla(["grammar"].into_iter().chain(arguments.split(' '))).input(input).within(folder.path()).run()
}

fn transcripts(calls: &[(&str, &str)]) -> String {
    calls
        .iter()
        .map(|(arguments, input)| {
            format!("$ extla grammar {arguments}\n{}\n", grammar(arguments, input).transcript())
        })
        .collect()
}

fn json_of(arguments: &str, input: &str) -> Value {
    serde_json::from_str(&grammar(arguments, input).stdout).unwrap()
}

#[test]
fn shows_and_draws() {
    insta::assert_snapshot!(transcripts(&[
        ("show heading.bnf --first --follow", ""),
        ("show if.ebnf --machines", ""),
        ("draw plural.ebnf --format dot", ""),
        ("show open.ebnf", ""),
        ("show huge.ebnf", ""),
        ("show if.ebnf --start statment", ""),
    ]));
    assert_eq!(grammar("draw heading.bnf", "").stdout.matches("<svg").count(), 5);
}

#[test]
fn parses() {
    insta::assert_snapshot!(transcripts(&[
        ("parse if.ebnf", "if a then if b then c = 1 else d = 2"),
        ("parse if.ebnf -", "if a then\nc = d"),
        ("parse if.ebnf --token number=[a-z] --comment // -i -q", "IF a THEN // note\nc = d"),
        ("parse if.ebnf --token number=(", ""),
        ("parse plural.ebnf --text cats", ""),
    ]));
}

#[test]
fn checks() {
    insta::assert_snapshot!(transcripts(&[
        ("check careless.ebnf", ""),
        ("check if.ebnf --lalr 2", ""),
        ("check heading.bnf --lalr 1", ""),
        ("check heading.bnf --lalr 2 --stats", ""),
    ]));
}

#[test]
fn json_has_the_findings_and_the_tree() {
    let findings = json_of("check heading.bnf --lalr 1 --format json", "");
    let conflict = &findings["conflicts"][0];
    assert_eq!((&findings["states"], findings["conflicts"].as_array().unwrap().len()), (&json!(18), 1));
    assert_eq!((&conflict["verdict"], &conflict["lookahead_needed"]), (&json!("needs-lookahead"), &json!(2)));

    let tree = &json_of("parse heading.bnf --token INT=int --format json", "int f(int a)")["tree"];
    assert_eq!(tree["children"][1], json!({ "token": "ID", "text": "f", "start": 4, "end": 5 }));
    assert_eq!((&tree["children"][3]["rule"], &tree["children"][3]["end"]), (&json!("sections"), &json!(11)));
}

#[test]
fn a_script_or_a_language_has_a_grammar() {
    insta::assert_snapshot!(transcripts(&[
        ("show --lang sums.xl", ""),
        ("parse --lang sums.xl -", "SHOW 1 + 2 + 3 # remark\n."),
        ("parse sums.xl", "show 1 +."),
        ("check sums.xl --lalr 1", ""),
        ("parse uses.xl", "UNLESS a * 2 > 1 THEN PRINT a"),
    ]));
    assert!(
        grammar("show uses.xl", "")
            .stdout
            .contains(r#""UNLESS" expr "THEN" command [ "OTHERWISE" command ] (* unless *)"#)
    );
}

#[test]
fn only_a_scripts_own_conflicts_are_listed() {
    let conflicts = &json_of("check unless.xl --lalr 1 --format json", "")["conflicts"];
    assert_eq!(conflicts.as_array().unwrap().len(), 1);
    assert_eq!(
        (&conflicts[0]["verdict"], &conflicts[0]["repair"]),
        (&json!("ambiguous"), &json!("dangling-else"))
    );
}
