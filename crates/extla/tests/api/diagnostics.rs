//! The wording and the places of errors about names, labels, `COMPUTE` and edits.

use extla::{Builder, Limits};

use crate::support::agreed;

fn with_modules(builder: Builder) -> Builder {
    let limits = Limits { steps: Some(20_000), ..Limits::default() };
    builder
        .limits(limits)
        .module("a.xl", "VAR shared := 1, _secret := 2, only_a := 3")
        .module("b.xl", "VAR shared := 2")
}

macro_rules! snapshots {
    ($($group:ident: [$($program:expr,)*])*) => {$(
        #[test]
        fn $group() {
            let shown = [$($program),*].map(|program| format!("{program}\n----\n{}", agreed(with_modules, program)));
            insta::assert_snapshot!(shown.join("\n====\n"));
        }
    )*};
}

snapshots! {
    names: [
        "LET total := 1\nPRINT totl, lenn(\"a\"), null, stranger",
        "PRINT early\nVAR early := 1",
        "BLOCK VAR inner := 1 ENDBLOCK\nPRINT inner",
        "VAR total := 0\nFUNCTION f()\n  LET totl := 1\n  LET other := 2\nENDFUNCTION",
        "FUNCTION f(a, a) ENDFUNCTION\nFUNCTION f() ENDFUNCTION",
        "BEGIN DECLARE a: VAR, a: LABEL, v: VAR, l: LABEL START\nv: PRINT l END",
        "PRINT {name: 1}, pi",
"USE math\nPRINT math.pi",
"FUNCTION f(n) RETURN eval(\"n + 1\") ENDFUNCTION\nf(1)",
"RETURN 1",
        "FUNCTION f()\n  RETURN\n  abs(1)\nENDFUNCTION",
        "FUNCTION f() RETURN later ENDFUNCTION\nPRINT f()\nVAR later := 1",
    ]
    templates: [
        "DEFINE s: NEW command AS STASH MEANING LET kept := 1 ENDDEFINE\nSTASH",
        "DEFINE s: NEW command AS SHOW MEANING PRINT local ENDDEFINE\nBLOCK VAR local := 1; SHOW ENDBLOCK",
        "DEFINE s: NEW command AS KEEP MEANING VAR kept := 1 ENDDEFINE\nKEEP\nPRINT kept",
        "DEFINE it: NEW expr AS IT MEANING @@it ENDDEFINE\nPRINT IT",
        "DEFINE s: NEW command AS SHOW MEANING nosuch() ENDDEFINE\nSHOW\nSHOW",
"LET @x := 1",
    ]
    modules: [
        "USE a\nPRINT _secret\nLET shared := 5",
        "USE a USE b\nPRINT shared",
        "USE a ONLY shard, _secret\nPRINT only_a",
    ]
    labels: [
        "again: GOTO agian\nagain: ;",
        "outer: ;\nFUNCTION f() GOTO outer ENDFUNCTION",
        "GOTO inside\nTRY inside: PRINT 1 CATCH e ENDTRY\nGOTO value\nPRINT BLOCK value: ; RESULT 1 ENDBLOCK",
        "BREAK",
    ]
    calls: [
        "FUNCTION inner(n) RETURN 1 DIV n ENDFUNCTION\nFUNCTION outer(n) RETURN IF n = 0 THEN inner(n) ELSE outer(n - 1) ENDFUNCTION\nouter(3)",
        "FUNCTION f(a) ENDFUNCTION\nf()",
        "eval()",
    ]
    compute: [
"DEFINE p: NEW expr AS TWICE \"(\" x \")\" WHERE x IS expr COMPUTE RETURN QUOTE x * 2 ENDQUOTE ENDDEFINE\nPRINT TWICE(1)",
"DEFINE p: NEW expr AS TWICE \"(\" x \")\" WHERE x IS expr COMPUTE RETURN x * 2 ENDDEFINE\nPRINT TWICE(1)",
        "DEFINE p: NEW expr AS PORT n WHERE n IS number COMPUTE THROW \"no such port\" ENDDEFINE\nPRINT PORT 1",
        "DEFINE p: NEW expr AS PAIR a b WHERE a IS name, b IS name COMPUTE code_fail(b, \"not this one\") ENDDEFINE\nPRINT PAIR x y",
        "DEFINE p: NEW expr AS OOPS COMPUTE RETURN [][1] ENDDEFINE\nPRINT OOPS",
        "DEFINE p: NEW expr AS LOUD COMPUTE PRINT 1 ENDDEFINE\nPRINT LOUD",
        "DEFINE p: NEW expr AS EVAL COMPUTE RETURN eval(\"1\") ENDDEFINE\nPRINT EVAL",
        "VAR rate := 2\nDEFINE p: NEW expr AS RATE COMPUTE RETURN rate ENDDEFINE\nPRINT RATE",
        "DEFINE p: NEW expr AS FUN COMPUTE RETURN FN() => 1 ENDDEFINE\nPRINT FUN",
    ]
    edits: [
        "USE adapt\nstep: ;\nREMOVE stpe",
        "USE adapt\nstep: ;\nREPLACE step WITH \"PRINT nobody\"",
        "USE adapt\nstep: ;\nREPLACE step WITH \"PRINT )\"",
        "USE adapt\nstep: ;\nREPLACE step WITH \"1 + 2\"",
        "USE adapt\nstep: ;\nREPLACE step WITH 7",
        "USE adapt\none: ; two: ;\nINSERT \"two: ;\" AFTER one",
        "USE adapt\nVAR code := QUOTE PRINT [][0] ENDQUOTE\nINSERT code AFTER step\nstep: ;",
        "USE adapt\nouter: inner: ;\nREMOVE outer\nGOTO inner",
        "eval(\"PRINT 1 + NIL\")",
    ]
}
