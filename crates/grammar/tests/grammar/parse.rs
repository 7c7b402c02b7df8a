//! Parsing: the language accepted, the trees, and how text is cut into tokens.

use extla_grammar::{Comment, ParseOptions, Parser, codes};
use extla_source::SourceFile;

use crate::{grammar, grouping, parse, parse_with};

const MINLA: &str = r#"
    programa = comando { ";" comando } "END" .
    comando  = { identificador ":" }
               ( "LET" identificador ":" "=" exparit | "GOTO" identificador
               | "READ" identificador { "," identificador } | "PRINT" exparit { "," exparit }
               | "IF" expcomp "THEN" comando | ε ) .
    expcomp  = exparit ( "<" | "=" | ">" ) exparit .
    exparit  = ( identificador | numero ) { ( "+" | "-" ) ( identificador | numero ) } ."#;

const MIXED: &str = r#"
    letter = "a".."z" . digit = "0".."9" .
    name = letter { letter | digit } .
    real = digit { digit } "." { digit } . integer = digit { digit } .
    text = "'" { character } "'" .
    path = name { "." name } .
    value = path | real | text | integer [ ".." integer ] .
    list = "list" value { "," value } ."#;

#[track_caller]
fn assert_language(text: &str, accepted: &[&str], rejected: &[&str]) {
    let parser = Parser::new(&grammar(text), &ParseOptions::default()).unwrap();
    for (inputs, wanted) in [(accepted, true), (rejected, false)] {
        for input in inputs {
            assert_eq!(parser.parse(&SourceFile::new("input", *input)).is_ok(), wanted, "{input:?}");
        }
    }
}

fn grouped(text: &str, input: &str) -> String {
    grouping(&parse(text, input).unwrap().tree)
}

#[test]
fn minla_is_the_published_language() {
    assert_language(
        MINLA,
        &[
            "END",
            ";; END",
            "a: b: END",
            "IF a < 1 THEN END",
            "READ a, b; l: LET a : = a+1; IF a=b THEN m: GOTO l; PRINT a, 2 END",
        ],
        &[
            "",
            "LET a := 1",
            "LET a := (1) END",
            "LET a := -1 END",
            "LETa := 1 END",
            "LET LET := 1 END",
            "GOTO 1 END",
            "END END",
            "READ a READ b END",
            "IF a THEN END",
            "PRINT 1.5 END",
        ],
    );
}

#[test]
fn netos_grammars_have_their_languages() {
    assert_language(
        "E→E+T | T; T→T*F | F; F→a | [E]",
        &["a", "a+a*a", "[a+a]*a", "[[a]]"],
        &["", "a+", "aa", "[a", "[]", "a]"],
    );
    assert_language("X→Y a | b e; Y→b Y c | d", &["be", "da", "bdca", "bbdcca"], &["d", "bdc", "bda"]);
    assert_language(
        "X→Y a | b e; Y→b Y a | b b e | d",
        &["be", "da", "bbea", "bdaa"],
        &["bea", "bda", "bbe"],
    );
    assert_language(
        "S→E; E→E*E | E+F | ε; F→< E > | a F | b",
        &["", "*", "+ab", "**+b+aab+<>*+<*+ab>"],
        &["b", "+", "+a", "+<"],
    );
}

#[test]
fn no_sentence_is_lost_to_the_longest_match() {
    assert_language(r#"s = a "a" . a = { "a" } ."#, &["a", "aaa", "a a"], &[""]);
    assert_language(r#"s = "a" "b" | "ab" "c" | ">" ">" "x" | ">>" ."#, &["ab", "abc", ">>x", ">>"], &["a"]);
    let parsed = parse(r#"s = word "s" "!" | "(" s ")" . word = "a".."z" { "a".."z" } ."#, "cats!").unwrap();
    assert_eq!(
        (grouping(&parsed.tree).as_str(), parsed.warnings[0].code()),
        ("(cat s !)", codes::SPLIT_TOKEN)
    );
    let error = parse(MINLA, "GOTO END END").unwrap_err();
    assert_eq!(error.help(), Some("`--soft-keywords` allows that"));
    assert!(
        parse_with(MINLA, "GOTO END END", &ParseOptions { soft_keywords: true, ..Default::default() })
            .is_ok()
    );
}

#[test]
fn rules_that_spell_tokens_allow_no_blanks() {
    assert_eq!(
        grouped(MIXED, "list a1 . b, 1..5, 2.5, 'x y', 'z', lists"),
        "(list (a1 . b) , (1 .. 5) , 2.5 , 'x y' , 'z' , lists)"
    );
    assert_language(MIXED, &[], &["list a b", "list 1 2", "lista", "list list"]);
    assert_language("<n> ::= <digit> | <n> <digit>\n<digit> ::= 0 | 1", &["101\n"], &["1 0"]);
}

#[test]
fn classes_match_what_their_names_suggest() {
    let bare = "s ::= local int Name '=' ( LiteralString | Numeral div Numeral )";
    assert_language(bare, &["local int x = 'a'", "local int y = 1.5 div 2"], &["local int local = 'a'"]);
    let described =
        r#"s = "say" { text } . text = `"` { any } `"` . any = /* any character except newline */ ."#;
    assert_eq!(parse(described, r#"say "a" "b""#).unwrap().tree.nodes().count(), 4);
    assert_language(
        "%%\ns: IF LPAREN ID RPAREN NUM;",
        &["if (x) 1", "IF LPAREN ID RPAREN NUM"],
        &["if (1) 1"],
    );
}

#[test]
fn a_grammar_that_has_its_own_blanks_gets_no_others() {
    assert_language(
        "pair ::= word ' '+ word ('=' word)?\nword ::= [a-z]+",
        &["a  b", "a b=c\n"],
        &["ab", "a b =c", " a b"],
    );
    assert_language("%%\nlines: | lines NUM '\\n';", &["1 \n 2\n"], &["1 2\n"]);
}

#[test]
fn exceptions_and_lookahead_are_obeyed() {
    assert_language("c ::= '<' ([a-z]+ - ('no' | 'x'+)) '>'", &["<not>", "<n>"], &["<no>", "<xx>"]);
    assert_language("S <- 'k' (!'end' W)* 'end'\nW <- 'end' / 'go'", &["k go go end"], &["k end end"]);
    assert_language("a = b - a . b = 'x' .", &[], &["y"]);
}

#[test]
fn precedence_shapes_the_tree() {
    let yacc = "%nonassoc '<'\n%left '+' '-'\n%left '*'\n%precedence NEG\n%right '^'\n%%\n\
                e: e '<' e | e '+' e | e '-' e | e '*' e | e '^' e | '-' e %prec NEG | NUM;";
    assert_eq!(grouped(yacc, "1 - 2 - 3 * -4 ^ 5 ^ 6 < 7"), "(((1 - 2) - (3 * (- (4 ^ (5 ^ 6))))) < 7)");
    assert_language(yacc, &[], &["1 < 2 < 3", "1 < 2 + 3 < 4"]);
    let antlr = "grammar G; e: <assoc=right> e '^' e | e ('*'|'/') e | e '|' e | e '&&' e | e '||' e | N; N: [0-9]+; W: ' '+ -> skip;";
    assert_eq!(grouped(antlr, "1 / 2 * 3 ^ 4 ^ 5 && 6 || 77"), "((((1 / 2) * (3 ^ (4 ^ 5))) && 6) || 77)");
}

#[test]
fn an_ambiguous_text_gets_the_usual_tree_and_a_warning() {
    for (text, input, tree) in [
        ("e: e - e | NUM", "1 - 2 - 3", "((1 - 2) - 3)"),
        ("s = 'if' s [ 'else' s ] | 'x' .", "if if x else x", "(if (if x else x))"),
        ("s: IF s | IF s ELSE s | x", "if if x else x", "(if (if x else x))"),
        ("A: B; B: A | x", "x", "x"),
    ] {
        let parsed = parse(text, input).unwrap();
        assert_eq!(
            (grouping(&parsed.tree).as_str(), parsed.warnings[0].code()),
            (tree, codes::AMBIGUOUS_INPUT)
        );
    }
    assert!(parse("e: e - e | NUM", "1 - 2").unwrap().warnings.is_empty());
}

#[test]
fn options_set_classes_comments_and_case() {
    let comment =
        |open: &str, close: Option<&str>| Comment { open: open.to_owned(), close: close.map(str::to_owned) };
    let options = ParseOptions {
        classes: vec![("numero".to_owned(), "[0-9]+|0x[0-9a-f]+".to_owned())],
        comments: vec![comment("--", None), comment("{", Some("}"))],
        ignore_case: true,
        ..Default::default()
    };
    let parsed = parse_with(MINLA, "{ a\n} print 0xFF -- b\nEnd", &options).unwrap();
    assert_eq!(grouping(&parsed.tree), "((print 0xFF) End)");
    let wrong = |name: &str, pattern: &str| {
        let options =
            ParseOptions { classes: vec![(name.to_owned(), pattern.to_owned())], ..Default::default() };
        parse_with(MINLA, "END", &options).unwrap_err().code()
    };
    assert_eq!((wrong("numero", "("), wrong("number", "1")), (codes::BAD_TOKEN_CLASS, codes::NO_SUCH_RULE));
}

#[test]
fn an_error_says_where_and_what_was_expected() {
    let error = parse(MINLA, "READ a;\nIF a + 1 THEN END").unwrap_err();
    assert_eq!(error.to_string(), r#"input:2:10: expected "+", "-", "<", "=" or ">", found `THEN`"#);
}

/// Each of these is quadratic or worse for a plain Earley parser, and would use up the budget.
#[test]
fn long_and_deep_texts_parse() {
    const LENGTH: usize = 15_000;
    let sum = vec!["x"; LENGTH].join("+");
    let nest = format!("{}x{}", "(".repeat(LENGTH), ")".repeat(LENGTH));
    for (text, input) in [("l: x + l | x", &sum), ("l: l + l | x", &sum), ("l: ( l ) | x", &nest)] {
        let tree = parse(text, input).unwrap().tree;
        assert_eq!(tree.nodes().filter_map(|node| node.text).collect::<String>(), *input);
        assert!(tree.nodes().any(|node| node.depth >= LENGTH));
    }
}

#[test]
fn a_tree_too_large_to_make_is_an_error() {
    let doubling: String = (0..40).map(|n| format!("a{n} = a{0} a{0} .\n", n + 1)).collect();
    assert_eq!(parse(&(doubling + "a40 = ."), "").unwrap_err().code(), codes::PARSE_BUDGET);
}
