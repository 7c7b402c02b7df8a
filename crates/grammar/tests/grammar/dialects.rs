//! Each notation is recognised, and read as its author meant it.

use extla_grammar::Dialect::{self, *};
use extla_grammar::{codes, show};
use extla_source::SourceFile;

use crate::{grammar, read};

/// A grammar, its dialect, and the same in Wirth notation.
const SAMPLES: &[(&str, Dialect, &str)] = &[
    (r#"a = b { "," b } [ ";" ] . b = 'x' | ε ."#, Wirth, r#"a = b { "," b } [ ";" ] . b = "x" | ε ."#),
    (
        "a := \"x\" b // one\nb := /* two */ \"y\"+ (* three *) |",
        Wirth,
        r#"a = "x" b . b = "y" { "y" } | ε ."#,
    ),
    ("a = “x” ”y“ “ <” ‘z’ `w` .", Wirth, r#"a = "x" "y" "<" "z" "w" ."#),
    (r#"a = """ { "\" | "n" } """ ."#, Wirth, r#"a = '"' { "\\" | "n" } '"' ."#),
    (r#"a = "\"" '\'' "\\" "\n" ."#, Wirth, r#"a = '"' "'" "\\" "\n" ."#),
    (
        r#"a = "a".."f" | "0"..."9" | "A" … "F" | 'x'-'z' ."#,
        Wirth,
        r#"a = "a".."f" | "0".."9" | "A".."F" | "x".."z" ."#,
    ),
    (r#"a = "a" | "b" | ... | "z" ."#, Wirth, r#"a = "a" | "b" | "c".."y" | "z" ."#),
    (
        r#"a = ( b \ "," ) ( ε \ "!" ) . b = [a-c]{2} [b] ."#,
        Wirth,
        r#"a = ( b \ "," ) { "!" } . b = "a".."c" "a".."c" [ b ] ."#,
    ),
    (
        "nl = /* the code point U+000A */ .\nA = `\\` nl .",
        Wirth,
        r#"nl = ? the code point U+000A ? . A = "\\" nl ."#,
    ),
    (
        "# remark\nf: 'f' [args] ':' body\nargs: NAME (',' NAME)*\n",
        Wirth,
        r#"f = "f" [ args ] ":" body . args = NAME { "," NAME } ."#,
    ),
    (
        "?sum: term\n  | sum \"+\" term -> add\nterm: /[0-9]+/\n%import common.WS",
        Wirth,
        r#"sum = term | sum "+" term . term = /[0-9]+/ ."#,
    ),
    ("a ::= 'x' [ b ] { b }\nb ::= 'y'", Wirth, r#"a = "x" [ b ] { b } . b = "y" ."#),
    (
        r#"top rule = 2 * low one, { "x" }-, ? odd ?; low one = d - "0";"#,
        Iso,
        r#"top-rule = low-one low-one "x" { "x" } ? odd ? . low-one = ( d - "0" ) ."#,
    ),
    (
        "[1] a ::= b+ (#x20 | [^<&]) /* c */ [ WFC: Odd ]\n[2a] b ::= [abc]? - 'c'",
        W3c,
        r#"a = b { b } ( " " | [^&<] ) . b = ( [ "a".."c" ] - "c" ) ."#,
    ),
    (
        "<if part> ::= \"if\" <e> [ \"else\" <e> ]\n<e> ::= 'x' | \"\"",
        Bnf,
        r#"if-part = "if" e [ "else" e ] . e = "x" | ε ."#,
    ),
    (
        "<s> ::= begin <s> {; <s>} end | x := ( <s> )",
        Bnf,
        r#"s = "begin" s { ";" s } "end" | "x" ":=" "(" s ")" ."#,
    ),
    (
        "<e> ::= <e> + <t> | <t> ;\n<t> ::= a [ <e> ] | <t> <= 0 | <empty>\n<u> ::= .",
        Plain,
        r#"e = e "+" t | t ";" . t = "a" "[" e "]" | t "<=" "0" | ε . u = "." ."#,
    ),
    (
        "<b> ::= { {<s>}* }\n<s> ::= <s> || x | {<b>}?",
        Plain,
        r#"b = "{" { s } "}" . s = s "||" "x" | [ b ] ."#,
    ),
    (
        "E -> T E'\nE' -> + T E' | ε\nT -> ( E ) | id",
        Plain,
        r#"E = T E' . E' = "+" T E' | ε . T = "(" E ")" | id ."#,
    ),
    ("<v> ::= <id > {<id>} | <v> [ <v> ]", Bnf, r#"v = id { id } | v "[" v "]" ."#),
    ("a:\n  | ','.b+ ';'\n  | b\n", Wirth, r#"a = ( b \ "," ) ";" | b ."#),
    ("S → aSb | SS | λ", Plain, "S = a S b | S S | ε ."),
    ("E->E+T|T\nT->T*a|a", Plain, r#"E = E "+" T | T . T = T "*" a | a ."#),
    ("d: x = e | m . ;  m: { x } | ε;", Plain, r#"d = x "=" e | m "." . m = "{" x "}" | ε ."#),
    (
        "%{ int a = '}'; %}\n%union { int n; }\n%token <n> NUM\n%token LE \"<=\"\n%left '+' LE\n%right NEG\n%%\n\
         e: e[l] '+' e { f(\"}\"); } | e \"<=\" e | '-' e %prec NEG | { g(); } NUM | %empty\n%%\nint main() {",
        Yacc,
        r#"e = e "+" e (* precedence 4 left *) | e LE e (* precedence 4 left *) | "-" e (* precedence 5 right *) | NUM | ε ."#,
    ),
    (
        "grammar G;\noptions { a = b; }\n@header { x; }\nl returns [int n] : xs+=ID (',' ID)* {f();} EOF # All ;\n\
         ID : L+ ;\nfragment L : ~[ ,] ;\nC : '/*' .*? '*/' -> skip ;",
        Antlr,
        r#"l = ID { "," ID } EOF . ID = L { L } . (* token *) L = ( "\u{0}".."\u{10ffff}" - [#x20,] ) . (* part of a token *)
           C = "/*" { "\u{0}".."\u{10ffff}" } "*/" . (* skipped *)"#,
    ),
    (
        "a = 1*b [\"-\" 2b] ; it's a list\na =/ %x41.42\nb = %x30-39 / \"x\"",
        Abnf,
        r#"a = b { b } [ "-" b b ] | "AB" . b = "0".."9" | /(?i)x/ ."#,
    ),
    ("A <- !'x' B / [ab]*\nB <- &'y' 'y'", Peg, r#"A = !"x" B | { "a".."b" } . B = &"y" "y" ."#),
];

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn each_sample_is_read_in_its_dialect() {
    let outcome =
        |text| read(text).map(|reading| (reading.dialect, on_one_line(&show::rules(&reading.grammar))));
    let wrong =
        SAMPLES.iter().filter(|(text, dialect, wirth)| outcome(text) != Ok((*dialect, on_one_line(wirth))));
    let wrong: Vec<_> = wrong.map(|(text, ..)| format!("{text}\n  gave {:?}", outcome(text))).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_is_shown_reads_back() {
    for (text, ..) in SAMPLES.iter().filter(|(_, dialect, _)| !matches!(dialect, Yacc | Antlr)) {
        let shown = show::rules(&grammar(text));
        assert_eq!(show::rules(&grammar(&shown)), shown);
    }
}

#[test]
fn the_dialect_can_be_forced() {
    let file = SourceFile::new("test", "a ::= [b]\nb ::= 'x'");
    let first_rule = |dialect| {
        show::rules(&extla_grammar::read(&file, dialect).unwrap().grammar).lines().next().unwrap().to_owned()
    };
    assert_eq!(first_rule(None), "a = [ b ] .");
    assert_eq!(first_rule(Some(W3c)), r#"a = "b".."b" ."#);
}

#[test]
fn a_grammar_written_from_the_bottom_up_starts_at_its_top() {
    let bottom_up = r#"digit = "0".."9". number = digit {digit}. sum = number {"+" number}."#;
    assert_eq!(grammar(bottom_up).start().name, "sum");
    assert_eq!(grammar(r#"a = b. b = "x". unused = a "y"."#).start().name, "a");
}

#[test]
fn a_near_miss_is_warned_of_but_a_token_class_is_not() {
    let warnings = read(r#"program = statment IF ident. statement = if. if = "x"."#).unwrap().warnings;
    assert_eq!(
        warnings.iter().map(|warning| warning.help()).collect::<Vec<_>>(),
        [Some("did you mean `statement`?")]
    );
}

#[test]
fn faults_are_located() {
    let deep = format!("a = {}'x'{} .", "(".repeat(5000), ")".repeat(5000));
    let stacked = format!("a = 'x'{} .", "?".repeat(5000));
    for (text, code, place) in [
        ("a = ( 'x' .\nb = 'y' .", codes::BAD_GRAMMAR, "test:1:5"),
        ("a = 'x' ) .", codes::BAD_GRAMMAR, "test:1:9"),
        ("a = 'x' .\nb = \"y .", codes::BAD_GRAMMAR, "test:2:5"),
        ("a = 'x' /* .", codes::BAD_GRAMMAR, "test:1:9"),
        ("a = 'z'..'a' .", codes::BAD_GRAMMAR, "test:1:5"),
        ("%start b\n%%\na: 'x';", codes::BAD_GRAMMAR, "test:1:8"),
        ("just words", codes::BAD_GRAMMAR, "test:1:1"),
        ("a = 99999999999 * 'x', 'y';", codes::GRAMMAR_TOO_LARGE, "test:1:19"),
        (&deep, codes::GRAMMAR_TOO_LARGE, "test:1:205"),
        (&stacked, codes::GRAMMAR_TOO_LARGE, "test:1:807"),
    ] {
        let error = read(text).unwrap_err();
        assert_eq!(
            (error.code(), error.primary().unwrap().span.to_string().as_str()),
            (code, place),
            "{error}"
        );
    }
}

#[test]
fn damaged_grammars_are_read_or_refused_without_a_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..3000 {
        let mut characters: Vec<char> = SAMPLES[random.usize(..SAMPLES.len())].0.chars().collect();
        for _ in 0..random.usize(1..4) {
            let (from, to) = (random.usize(..characters.len()), random.usize(..characters.len()));
            match random.u8(..3) {
                0 => characters.truncate(from.max(to) + 1),
                1 => characters.swap(from, to),
                _ => {
                    characters[to] =
                        random.choice("\"'`“\\[](){}<>|/*?%#-.;:=é\n".chars().collect::<Vec<_>>()).unwrap()
                }
            }
        }
        let dialect = random.choice(Dialect::ALL).filter(|_| random.bool());
        match extla_grammar::read(&SourceFile::new("test", String::from_iter(characters)), dialect) {
            Ok(reading) => accepted += usize::from(!show::machines(&reading.grammar).is_empty()),
            Err(_) => refused += 1,
        }
    }
    assert!(accepted > 300 && refused > 300, "{accepted} read, {refused} refused");
}
