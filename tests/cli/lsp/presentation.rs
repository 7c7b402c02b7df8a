//! Highlighting, hover and the outline.

use serde_json::{Value, json};

use super::editor::{Editor, list, position, string};
use super::{MONEY, UNLESS, with_calculator, with_money};

fn highlights(editor: &mut Editor, name: &str, text: &str) -> String {
    editor.open(name, text);
    editor.highlights(name, None).join(" ").replace("+defaultLibrary", "")
}

#[test]
fn imported_syntax_is_highlighted_where_it_is_in_force() {
    let text = "VAR CHARGE BLOCK USE money CHARGE $5 |> taxed TO x ENDBLOCK PRINT CHARGE";
    assert_eq!(
        highlights(&mut with_money(), "a.xl", text),
        "VAR:keyword CHARGE:variable+declaration BLOCK:keyword USE:keyword money:namespace CHARGE:keyword $5:regexp \
         |>:operator taxed:function TO:keyword x:variable+declaration ENDBLOCK:keyword PRINT:keyword CHARGE:variable"
    );
}

#[test]
fn a_word_is_a_keyword_where_its_place_makes_it_one() {
    let text = "BEGIN CLASS c IS expr DECLARE l: LABEL, IS: VAR START VAR START l: LABEL: END";
    assert_eq!(
        highlights(&mut Editor::new(), "a.xl", text).replace("+declaration", ""),
        "BEGIN:keyword CLASS:keyword c:type IS:keyword expr:type DECLARE:keyword l:label LABEL:keyword IS:variable \
         VAR:keyword START:keyword VAR:keyword START:variable l:label LABEL:label END:keyword"
    );
}

#[test]
fn a_whole_file_is_highlighted_in_spite_of_errors() {
    let text = format!(
        "{UNLESS}/* 😀\n */ PRINT ) \"𝒳\", len(m.k) // end\nUNLESS 1 DO top: GOTO top ENDUNLESS /* open"
    );
    let mut editor = Editor::new();
    editor.open("a.xl", &text);
    insta::assert_snapshot!(editor.highlights("a.xl", None).join("\n"));
}

#[test]
fn a_range_gets_its_own_tokens() {
    let (mut editor, text) = (Editor::new(), "PRINT 1\nTHROW 2\nPRINT 3");
    editor.open("a.xl", text);
    let range = json!({ "start": position(text, 8), "end": position(text, 16) });
    assert_eq!(editor.highlights("a.xl", Some(range)), ["THROW:keyword+defaultLibrary", "2:number"]);
}

#[test]
fn a_change_to_a_module_has_highlights_asked_for_again() {
    let mut editor = with_money();
    editor.open("a.xl", "USE money VAR REFUND");
    editor.open("money.xl", &MONEY.replace("CHARGE", "REFUND"));
    editor.wait_for(|message| message["method"] == "workspace/semanticTokens/refresh");
    assert_eq!(editor.highlights("a.xl", None)[3], "REFUND:keyword");
}

#[test]
fn a_foreign_program_is_highlighted_by_its_language() {
    assert_eq!(
        highlights(&mut with_calculator(), "a.calc", "set DEFINE to 1 # one\nshow DEFINE"),
        "set:keyword DEFINE:variable+declaration to:keyword 1:number # one:comment show:keyword DEFINE:variable"
    );
    let mut editor = Editor::new();
    assert_eq!(
        highlights(&mut editor, "a.basic", "10 PRINT \"a\"; 2"),
        "10:number PRINT:keyword \"a\":string 2:number"
    );
    assert_eq!(editor.ask("documentSymbol", "a.basic"), json!([]));
}

#[test]
fn hover() {
    let mut editor = with_money();
    let maker = "DEFINE unit: NEW command AS UNIT rule word WHERE rule IS name, word IS string\n  \
                 MEANING DEFINE rule: NEW expr AS number word MEANING number ENDDEFINE\nENDDEFINE\n";
    let texts = [
        &format!("{UNLESS}PRINT ) 1\nUNL‸ESS 2 * 3 > 7 DO PRINT \"```\" ENDUNLESS"),
        "PRINT 1 <‸= 2",
        "USE money PRINT 5 ‸|> taxed",
        "USE money PRINT 5 |> ‸taxed",
        "USE ‸money",
        &format!("{maker}UNIT metres \"m\"\nPRINT 5 ‸m"),
        "/* The rate,\n   per year. */\nVAR rate := 3 PRINT ‸rate",
        "PRINT ‸slice",
    ];
    let shown = texts.map(|text| {
        let hover = editor.ask_at("hover", "a.xl", text);
        format!("=== {}\n{}\n", text.lines().last().unwrap(), string(&hover["contents"]["value"]))
    });
    insta::assert_snapshot!(shown.join("\n"));
    assert_eq!(editor.ask_at("hover", "a.xl", "PRINT ‸1"), Value::Null);
}

#[test]
fn the_outline_nests_and_outlives_errors() {
    fn describe(symbols: &Value, indent: &str) -> String {
        let describe_one = |it: &Value| {
            let lines = ["start", "end"].map(|end| it["range"][end]["line"].as_u64().unwrap() + 1);
            let children =
                it.get("children").map(|it| describe(it, &format!("{indent}  "))).unwrap_or_default();
            format!("{indent}{}: {} {lines:?}\n{children}", string(&it["name"]), string(&it["detail"]))
        };
        list(symbols).iter().map(describe_one).collect()
    }
    let rest = "VAR rate\nPRINT ) 1\nFUNCTION outer(a)\n  VAR local\n  FUNCTION inner() ENDFUNCTION\n  \
                top: WHILE a DO ENDWHILE\nENDFUNCTION\nFUNCTION unfinished(((";
    let mut editor = Editor::new();
    editor.open("a.xl", &format!("{MONEY}{rest}"));
    insta::assert_snapshot!(describe(&editor.ask("documentSymbol", "a.xl"), ""));
}
