//! Rules and their uses. Each byte picks a token, so nearly every input gets inside a `DEFINE`.
#![no_main]

const PATTERN: &str = r#"A B C IF DO "(" ")" "[" "," "+" "*" "|>" e f n p c b k t r0 r1 newline sameline number
    ( ) [ ] { } | \ ε )#1 ]#1 }#1 )#2 ]#2 }#2"#;
const CODE: &str = r#"A B C e f n p c b k t x y @x @@x 1 "s" ~ ( ) [ ] { } )#1 ]#1 }#1 )#2 ]#2 }#2 | \ , ; : := . + * = |> $
    PRINT LET VAR GOTO IF THEN ELSE DO ENDIF WHILE ENDWHILE BREAK BLOCK RESULT ENDBLOCK FUNCTION ENDFUNCTION
    RETURN QUOTE ENDQUOTE UNDEFINE r0 r1"#;
const PARTS: [(&str, &str); 6] =
    [("e", "expr"), ("f", "expr"), ("n", "name"), ("p", "place"), ("c", "command"), ("b", "block")];
const CLASSES: [&str; 3] = ["command", "expr", "k"];
const PRECEDENCES: [&str; 4] = ["", "PRECEDENCE 0", "PRECEDENCE 50 RIGHT", "PRECEDENCE 95 NONE"];
const MEANINGS: [&str; 2] = ["MEANING", "COMPUTE"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let stretches: Vec<_> = bytes.split(|&byte| byte == 0).collect();
    let mut program = String::from("CLASS k IS expr TOKEN t AS \"~+\" VAR x := 1, y := [2]\n");
    for (index, rule) in stretches.as_chunks().0.iter().enumerate() {
        if let [[kind, pattern @ ..], meaning, uses] = rule {
            program += &definition(index, *kind, &pick(PATTERN, pattern), &pick(CODE, meaning));
            program += &pick(CODE, uses).join(" ");
        }
    }
    extla_fuzz::analyse_and_run(&program);
});

fn pick<'a>(vocabulary: &'a str, bytes: &[u8]) -> Vec<&'a str> {
    let tokens: Vec<_> = vocabulary.split_whitespace().chain(["\n"]).collect();
    bytes.iter().map(|&byte| tokens[usize::from(byte) % tokens.len()]).collect()
}

fn definition(index: usize, kind: u8, pattern: &[&str], meaning: &[&str]) -> String {
    let mut kind = usize::from(kind);
    let [class, precedence, keyword] = [&CLASSES[..], &PRECEDENCES, &MEANINGS].map(|options| {
        let chosen = options[kind % options.len()];
        kind /= options.len();
        chosen
    });
    let used = PARTS.iter().filter(|(part, _)| pattern.contains(part));
    let parts: Vec<_> = used.map(|(part, class)| format!("{part} IS {class}")).collect();
    let parts = if parts.is_empty() { String::new() } else { format!("WHERE {}", parts.join(", ")) };
    let (pattern, meaning) = (pattern.join(" "), meaning.join(" "));
    format!(
        "\nDEFINE r{index}: NEW {class} AS {pattern} {precedence} {parts} {keyword} {meaning} ENDDEFINE\n"
    )
}
