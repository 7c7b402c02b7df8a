//! Errors and warnings, as a document and its modules change.

use serde_json::{Value, json};

use super::editor::{Editor, list, string};
use super::{MONEY, with_calculator, with_money};
use crate::support::{Scratch, extla};

/// Each as `code file:line: text`.
fn summary(editor: &Editor, name: &str, diagnostics: &[Value]) -> Vec<String> {
    let uri = json!(editor.uri(name));
    diagnostics
        .iter()
        .map(|it| format!("{} {}", string(&it["code"]), editor.describe(&uri, &it["range"])))
        .collect()
}

#[test]
fn they_are_those_of_check() {
    for (text, count) in [
        ("PRINT 1 +* 2\nPRINT 3\nWHILE TRUE PRINT 4 ENDWHILE\nPRINT 5\nLET := 6\n", 3),
        ("PRINT one\nGOTO two\nFUNCTION f() LET three := 3 ENDFUNCTION\nBREAK\n", 4),
        ("FUNCTION f()\n  RETURN 1\n  PRINT 2\nENDFUNCTION\n", 1),
    ] {
        let mut editor = Editor::within(Scratch::new().with("a.xl", text), &[]);
        let run = extla(["check", "--format", "json", "a.xl"]).within(&editor.folder).run();
        let checked = list(&serde_json::from_str::<Value>(&run.stdout).unwrap()["diagnostics"]);
        let served = editor.open("a.xl", text);
        assert_eq!((served.len(), checked.len()), (count, count), "{text}");
        for (served, checked) in served.iter().zip(&checked) {
            let from_zero = |field: &str| checked[field].as_u64().unwrap() - 1;
            assert_eq!(
                served["range"]["start"],
                json!({ "line": from_zero("line"), "character": from_zero("column") })
            );
            assert_eq!(served["code"], checked["code"]);
            assert_eq!(served["severity"] == 1, checked["severity"] == "error");
            assert_eq!(string(&served["message"]).lines().next(), checked["message"].as_str());
        }
    }
}

#[test]
fn edits_and_ranges_count_utf16_units() {
    let mut editor = Editor::new();
    assert_eq!(
        editor.open("a.xl", "\u{feff}VAR ação := 1 PRINT ação\r\nPRINT \"😀𝒳\", ação\r\n"),
        [] as [Value; 0]
    );
    let diagnostics = editor.edit("a.xl", ", ação", ", 𝒳y");
    assert_eq!(
        diagnostics[0]["range"],
        json!({ "start": { "line": 1, "character": 14 }, "end": { "line": 1, "character": 17 } })
    );
    let diagnostics = editor.edit("a.xl", "VAR ação", "VAR 𝒳y");
    assert_eq!(summary(&editor, "a.xl", &diagnostics), ["unknown-name a.xl:1: ação"]);
    editor.close("a.xl");
    assert!(editor.next_diagnostics("a.xl").is_empty());
}

#[test]
fn an_unsaved_module_counts_until_it_is_closed() {
    let mut editor = with_money();
    assert!(editor.open("a.xl", "USE money\nPRINT taxed(1)").is_empty());
    editor.open("money.xl", MONEY);
    editor.edit("money.xl", "FUNCTION taxed", "FUNCTION with_tax");
    let diagnostics = editor.next_diagnostics("a.xl");
    assert_eq!(summary(&editor, "a.xl", &diagnostics), ["unknown-name a.xl:2: taxed"]);
    editor.close("money.xl");
    assert!(editor.next_diagnostics("a.xl").is_empty());
}

#[test]
fn a_module_need_never_have_been_saved() {
    let mut editor = Editor::new();
    assert_eq!(editor.open("a.xl", "USE \"lib [1]/new.xl\"\nPRINT answer")[0]["code"], "unknown-module");
    editor.open("lib [1]/new.xl", "VAR answer := 42");
    assert!(editor.next_diagnostics("a.xl").is_empty());
    assert_eq!(editor.open("untitled:Untitled-1", "USE math PRINT pi, tau_").len(), 1);
}

#[test]
fn a_fault_on_disk_is_shown_on_the_use_that_leads_to_it() {
    let folder = Scratch::new().with("near.xl", "USE \"lib/far.xl\"").with("lib/far.xl", "VAR x");
    let mut editor = Editor::within(folder, &[]);
    let watch = editor.wait_for(|message| message["method"] == "client/registerCapability");
    assert_eq!(watch["params"]["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    assert!(editor.open("a.xl", "USE math\nUSE near").is_empty());

    std::fs::write(editor.path("lib/far.xl"), "VAR x\nPRINT nobody").unwrap();
    let changes = json!([{ "uri": editor.uri("lib/far.xl"), "type": 2 }]);
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    let diagnostics = editor.next_diagnostics("a.xl");
    assert_eq!(summary(&editor, "a.xl", &diagnostics), ["unknown-name a.xl:2: USE near"]);
    let location = &diagnostics[0]["relatedInformation"][0]["location"];
    assert_eq!(editor.describe(&location["uri"], &location["range"]), "far.xl:2: nobody");
}

#[test]
fn a_document_never_runs_and_compute_keeps_its_budget() {
    let mut editor = Editor::new();
    assert!(editor.open("a.xl", "write_file(\"ran\", \"\") PRINT 1 WHILE TRUE DO ENDWHILE").is_empty());
    for body in ["WHILE TRUE DO ENDWHILE", "write_file(\"ran\", \"\")", "PRINT 1"] {
        let diagnostics = editor
            .open("a.xl", &format!("DEFINE spin: NEW expr AS SPIN COMPUTE {body} ENDDEFINE\nPRINT SPIN"));
        assert_eq!((diagnostics.len(), &diagnostics[0]["severity"]), (1, &json!(1)), "{body}");
    }
    assert!(!editor.path("ran").exists());
}

#[test]
#[cfg(unix)]
fn a_device_is_no_module() {
    assert_eq!(Editor::new().open("a.xl", "USE \"/dev/null\"")[0]["code"], "unknown-module");
}

#[test]
fn flags_choose_the_syntax() {
    assert_eq!(Editor::within(Scratch::new(), &["--no-prelude"]).open("a.xl", "PRINT 2 * 3").len(), 1);
    let mut editor = with_calculator();
    assert!(editor.open("a.xl", "PRINT 2 * 3").is_empty());
    let diagnostics = editor.open("a.calc", "set a to 1 # one\nshow b");
    assert_eq!(summary(&editor, "a.calc", &diagnostics), ["unknown-name a.calc:2: b"]);
    editor.open("calc.xl", &super::CALCULATOR.replace("\"show\"", "\"say\""));
    assert_ne!(editor.next_diagnostics("a.calc")[0]["code"], "unknown-name");
    assert_eq!(
        Editor::within(Scratch::new(), &["--lang", "cobol"]).open("a.cob", "")[0]["code"],
        "unknown-module"
    );
}
