//! `extla lsp`, driven over the protocol. Here: its life cycle, and what it does with bad input.

mod completion;
mod diagnostics;
mod editor;
mod navigation;
mod presentation;

use serde_json::{Value, json};

use self::editor::{Editor, list, position};
use crate::support::Scratch;

/// A module with a command, an operator, a token, a class and a function.
const MONEY: &str = r#"// Prices.

TOKEN amount AS "\$[0-9]+"
CLASS currency IS expr

// A price in cents.
DEFINE price: NEW expr AS amount MEANING int(slice(amount, 1)) * 100 ENDDEFINE

// Passes a value to a function.
DEFINE pipe: NEW expr AS x "|>" f PRECEDENCE 5 WHERE x IS expr, f IS expr MEANING f(x) ENDDEFINE

DEFINE charge: NEW command AS CHARGE sum TO who WHERE sum IS expr, who IS name
  MEANING LET who := who - sum
ENDDEFINE

// Adds the tax.
FUNCTION taxed(sum) RETURN sum * 1.2 ENDFUNCTION
"#;

const UNLESS: &str = "\
// Runs the body if `c` is <b>false</b>.
DEFINE unless: NEW command AS UNLESS c DO body ENDUNLESS WHERE c IS expr, body IS block
  MEANING IF NOT c DO body ENDIF
ENDDEFINE
";

const CALCULATOR: &str = r##"DEFINE LANGUAGE START sheet COMMENT "#" ENDDEFINE
CLASS sheet IS command
CLASS line IS command
CLASS value IS expr
DEFINE literal: NEW value AS number MEANING number ENDDEFINE
DEFINE variable: NEW value AS name MEANING name ENDDEFINE
// Gives a name a value.
DEFINE set: NEW line AS "set" name "to" value MEANING VAR name := value ENDDEFINE
DEFINE show: NEW line AS "show" value MEANING PRINT value ENDDEFINE
DEFINE lines: NEW sheet AS line#1 { line#2 }#3 MEANING line#1 { line#2 }#3 ENDDEFINE
"##;

fn with_money() -> Editor {
    Editor::within(Scratch::new().with("money.xl", MONEY), &[])
}

fn with_calculator() -> Editor {
    Editor::within(Scratch::new().with("calc.xl", CALCULATOR), &["--lang", "calc.xl"])
}

fn error_code(response: &Value) -> i64 {
    response["error"]["code"].as_i64().unwrap_or_else(|| panic!("no error: {response}"))
}

#[test]
fn the_life_cycle_is_kept() {
    let mut editor = Editor::uninitialized(Scratch::new(), &["--stdio"]);
    assert_eq!(error_code(&editor.request("textDocument/hover", json!({}))), -32002);
    editor.initialize(json!({}));
    assert_eq!(error_code(&editor.request("initialize", json!({}))), -32600);
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(error_code(&editor.request("textDocument/hover", json!({}))), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.quit(), 0);
}

#[test]
fn leaving_without_shutdown_is_a_failure() {
    assert_eq!(Editor::new().quit(), 1);
    let mut editor = Editor::new();
    editor.send_bytes(b"Content-Length: 99999999999999\r\n\r\n{");
    assert_eq!(editor.quit(), 1);
}

#[test]
fn a_bad_request_gets_an_error_and_the_server_lives_on() {
    let mut editor = Editor::new();
    let absent = json!({ "textDocument": { "uri": editor.uri("absent.xl") }, "position": position("", 0) });
    assert_eq!(error_code(&editor.request("textDocument/dance", json!({}))), -32601);
    assert_eq!(error_code(&editor.request("textDocument/hover", json!({ "position": -1 }))), -32602);
    assert_eq!(error_code(&editor.request("textDocument/hover", absent)), -32602);
    for (body, id, code) in [
        ("{ not json", Value::Null, -32700),
        ("[1, 2]", Value::Null, -32600),
        (r#"{"id": "mute"}"#, json!("mute"), -32600),
        (r#"{"id": 1.5, "method": "shutdown"}"#, json!(1.5), -32600),
    ] {
        editor.send(body);
        let response = editor.wait_for(|message| message.get("error").is_some());
        assert_eq!((&response["id"], error_code(&response)), (&id, code), "{body}");
    }
    editor.send_bytes(b"No-Length: \xff\r\n\r\n{}");
    editor.notify("textDocument/didOpen", json!({ "textDocument": 7 }));
    editor.wait_for(|message| message["method"] == "window/logMessage");
    assert_eq!(editor.open("a.xl", "PRINT nobody").len(), 1);
}

#[test]
fn a_burst_of_edits_ends_in_the_right_text() {
    let mut editor = Editor::new();
    editor.open("a.xl", "PRINT 1\r\n");
    let (uri, start) = (editor.uri("a.xl"), json!({ "line": 1, "character": 0 }));
    for (version, letter) in (100..).zip("PRINT \"😀\",\r\n\"😀\", x\r".chars().rev()) {
        let changes = json!([{ "range": { "start": start, "end": start }, "text": letter }]);
        let document = json!({ "uri": uri, "version": version });
        editor
            .notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    }
    let last = editor.wait_for(|message| message["params"]["version"] == 118);
    assert_eq!(last["params"]["diagnostics"][0]["range"]["start"], json!({ "line": 2, "character": 6 }));
}

#[test]
fn a_place_outside_the_text_is_its_end() {
    let mut editor = Editor::new();
    editor.open("a.xl", "PRINT len");
    let far = json!({ "position": { "line": 70, "character": 4_000_000_000_u32 } });
    assert!(editor.ask_with("hover", "a.xl", far)["contents"]["value"].to_string().contains("len("));
}

#[test]
fn a_plain_editor_gets_plain_answers() {
    let mut editor = Editor::uninitialized(Scratch::new(), &[]);
    editor.initialize(json!({}));
    let items = list(&editor.ask_at("completion", "a.xl", "WH‸"));
    let item = items.iter().find(|item| item["label"] == "WHILE").unwrap();
    assert_eq!(
        (&item["textEdit"]["newText"], &item["detail"]),
        (&json!("WHILE"), &json!("WHILE condition DO body ENDWHILE"))
    );
    let hover = editor.ask_at("hover", "a.xl", "FUNCTION f‸() l: ENDFUNCTION");
    assert_eq!(
        hover["contents"],
        json!({ "kind": "plaintext", "value": "FUNCTION f() l: ENDFUNCTION\n\nA function." })
    );
    assert_eq!(editor.ask("documentSymbol", "a.xl")[1]["containerName"], "f");
}

#[test]
fn every_feature_answers_at_each_stage_of_typing() {
    let text = format!(
        "USE money ONLY price, taxed /* é😀 */\n{UNLESS}TOKEN t AS \"#\\d\" UNDEFINE in_op, or_op\n\
         FUNCTION f(a) UNLESS a.b DO l: GOTO l ENDUNLESS RETURN QUOTE “€” + $5 ENDQUOTE ENDFUNCTION"
    );
    let mut editor = with_money();
    for (end, _) in text.char_indices().step_by(3) {
        editor.open("a.xl", &text[..end]);
        editor.highlights("a.xl", None);
        assert!(editor.ask("documentSymbol", "a.xl").is_array());
        for method in ["completion", "hover", "definition"] {
            editor.ask_with(method, "a.xl", json!({ "position": position(&text, end) }));
        }
    }
}
