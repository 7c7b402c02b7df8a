//! The wording and the place of each diagnostic.

use extla_source::{Diagnostic, Label, SourceFile};
use extla_study::{Automaton, Options};

use crate::run_with;

fn diagnostics(text: &str) -> Vec<Diagnostic> {
    let mut automaton = match Automaton::read(&SourceFile::new("test.aa", text)) {
        Ok(automaton) => automaton,
        Err(error) => return vec![error],
    };
    let options = Options { deterministic: true, max_steps: Some(100), max_size: Some(100), trace: None };
    let failure = run_with(&mut automaton, "a", options).err();
    automaton.warnings().iter().cloned().chain(failure).collect()
}

pub fn describe(diagnostic: &Diagnostic) -> String {
    let mut lines =
        vec![format!("{:?} {}: {}", diagnostic.severity(), diagnostic.code(), diagnostic.message())];
    for Label { span, message } in diagnostic.primary().into_iter().chain(diagnostic.secondary()) {
        lines.push(format!("{span} «{}» {message}", span.text()).trim_end().to_owned());
    }
    for note in diagnostic.notes() {
        let place = note.span.as_ref().map(|span| format!(" at {span}")).unwrap_or_default();
        lines.push(format!("note: {}{place}", note.message));
    }
    lines.extend(diagnostic.help().map(|help| format!("help: {help}")));
    lines.join("\n  ") + "\n"
}

#[test]
fn faults_are_located() {
    let main = |rest: &str| format!("machine main {{\n  start s\n  final s\n  {rest}\n}}\n");
    let function = |body: &str| main("s -> s after F(s)") + &format!("function F(p) {{\n  {body}\n}}\n");
    let table = |row: &str| format!("Head Orig Inpu Dest Push Outp Adap\n1 S 0 a 1 fin nop nop\n{row}\n");
    let faulty = [
        String::new(),
        main("s 'a' -> s"),
        main("s \"a -> s"),
        main(r#"s "\q" -> s"#),
        main(r#"s "ab" -> s"#),
        main(r#"s "a" s"#),
        main("s -> push"),
        main("start t"),
        main("s call main -> s push s"),
        main("s call mian -> s"),
        main(r#"for c in "z".."a": s c -> s"#),
        main(r#"for c in "ab": for c in "ab": s c -> s"#),
        main(r#"for c in " ".."\u{fff}": for d in " ".."\u{fff}" { }"#),
        main(r#"s letter -> s"#) + r#"set letter = "a".."z""#,
        main(r#"s "a" -> lost"#),
        main("s -> s after Missing()"),
        main("s -> s") + "machine other { start s; s -> return }",
        main("s -> s") + "lexer main\nlexer main",
        "machine main { start s".to_owned(),
        "machine main { start s }".to_owned(),
        "machine main { final s }".to_owned(),
        function("after F()"),
        function("var p"),
        function("var x; + p -> x"),
        function("var x; ? p -> x; before F(x)"),
        function("+ p -> _"),
        function("for c in p: + p c -> p"),
        table("2 S 1 2 nop nop nop"),
        table("2 S eps a 1 nop nop nop"),
        table("2 S 1 a 1 nop nop F(1"),
        table("2 +F 1 a *n fin nop nop"),
        table("2 S 1 a 1 nop nop .F\nA caption"),
        main(r#"s "a" -> t; t -> t"#),
        main(r#"s "a" -> s; s "a" -> s write twice"#),
        main(r#"s "a" -> s after F()"#) + r#"function F() { + s "a" -> s }"#,
        main(r#"s "a" -> s after F()"#) + "function F() { new a, b, c, d; after F() }",
    ];
    let mut report = String::new();
    for text in &faulty {
        let found = diagnostics(text);
        assert!(!found.is_empty(), "{text}");
        report.extend(found.iter().map(describe));
    }
    insta::assert_snapshot!(report);
}

#[test]
fn limits_on_the_text_hold_on_both_sides() {
    let is_read = |rest: String| {
        Automaton::read(&SourceFile::new("test.aa", format!("machine m {{ start s; final s }}\n{rest}")))
            .is_ok()
    };
    let nested = |depth| (0..depth).map(|level| format!("for c{level} in a: ")).collect::<String>();
    assert!(is_read(format!("function F() {{ {} + s -> s }}", nested(16))));
    assert!(!is_read(format!("function F() {{ {} + s -> s }}", nested(17))));
    assert!(is_read(format!("function F() {{ {} }}", "? s -> s;".repeat(5_000))));
    assert!(!is_read(format!("function F() {{ {} }}", "? s -> s;".repeat(5_001))));
}
