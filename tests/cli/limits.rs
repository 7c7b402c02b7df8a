//! Large input works, and the limits in `docs/limits.md` hold on both of their sides. Those of JSON and
//! of layouts are among the cases. A debug build is slow to reach some: `--release -- --ignored` runs them.

use extla_runtime::{MAX_INTEGER_BITS, MAX_NESTED_RUNS, MAX_PRINTED_BYTES};
use extla_syntax::limits::*;

use crate::support::{ENGINES, Run, Scratch, extla};

fn run(engine: &str, flags: &[&str], program: &str) -> Run {
    extla([&["run", "--engine", engine], flags, &["-"]].concat()).input(program).run()
}

#[track_caller]
fn prints(flags: &[&str], program: &str, output: &str) {
    for engine in ENGINES {
        assert_eq!(run(engine, flags, program).transcript().trim_end(), output, "on {engine}");
    }
}

#[track_caller]
fn assert_names(run: &Run, limit: impl ToString) {
    let headline = run.stderr.lines().next().unwrap_or_default().replace(',', "");
    assert!(run.status == 1 && headline.contains(&limit.to_string()), "{}", run.transcript());
    assert!(run.stderr.len() < 10_000, "the report has {} bytes", run.stderr.len());
}

/// The run stops with a short report whose headline names the limit.
#[track_caller]
fn stops(flags: &[&str], program: &str, limit: impl ToString) {
    for engine in ENGINES {
        assert_names(&run(engine, flags, program), limit.to_string());
    }
}

/// The same, for what no engine sees.
#[track_caller]
fn refused(program: &str, limit: impl ToString) {
    assert_names(&run("vm", &[], program), limit);
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), inner, &close.repeat(depth)].concat()
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn a_long_sum() {
    prints(&[], &format!("VAR x := 1 + len(args()) PRINT x{}", "+x".repeat(199_999)), "200000");
}

#[test]
fn a_long_list() {
    prints(&[], &format!("PRINT sum([{}])", numbered(200_000, |item| format!("{item},"))), "19999900000");
}

#[test]
fn many_variables() {
    let declared = numbered(5_000, |index| format!("VAR v{index} := a + {index}\n"));
    let added = numbered(5_000, |index| format!(" + v{index}"));
    prints(&[], &format!("FUNCTION f(a) {declared} RETURN 0 {added} ENDFUNCTION PRINT f(1)"), "12502500");
}

#[test]
fn deep_nesting() {
    let program = [
        format!("PRINT len({})", nested("[(", "1", ")]", 500)),
        format!("PRINT ({}){}", nested("FN() => ", "2", "", 500), "()".repeat(500)),
        nested("IF TRUE DO ", "PRINT 3", " ENDIF", 500),
        nested("FOR i IN [4] DO ", "PRINT i", " ENDFOR", 500),
    ];
    prints(&[], &program.join(";"), "1\n2\n3\n4");
}

#[test]
fn deep_and_cyclic_values() {
    let program = "
        VAR deep := [], round := 0
        more: LET deep := [[[[[[[[[[deep]]]]]]]]]] LET round := round + 1 IF round < 100000 THEN GOTO more
        LET deep := NIL
        FOR i FROM 1 TO 200 DO repeat(\"x\", 1000000) ENDFOR
        VAR a := [1], b := [1], m := {}
        push(a, a) push(b, b) LET m.self := m
        PRINT a, m, a = b, m = {\"self\": m}";
    prints(&[], program, "[1, [...]] {\"self\": {...}} TRUE TRUE");
}

#[test]
fn nesting_of_phrases() {
    // The command and its value are open too.
    let deepest = MOST_NESTED_PHRASES as usize - 2;
    prints(&[], &format!("PRINT {}", nested("(", "1", ")", deepest)), "1");
    refused(&format!("PRINT {}", nested("(", "1", ")", deepest + 1)), MOST_NESTED_PHRASES);
    for (open, close) in [("[", "]"), ("BLOCK ", " ENDBLOCK"), ("IF 1 THEN ", "")] {
        refused(&nested(open, "", close, 1_000_000).replacen('[', "PRINT [", 1), MOST_NESTED_PHRASES);
    }
}

#[test]
fn hundreds_of_unclosed_brackets_and_blocks() {
    for (start, open) in
        [("PRINT ", "["), ("PRINT ", "([{"), ("", "IF 1 DO WHILE 1 DO "), ("PRINT ", "[FN(a) => ")]
    {
        let run = extla(["check", "-"]).input([start, &open.repeat(300)].concat()).run();
        assert!(run.status == 1 && run.stderr.starts_with("error[unexpected-end]"), "{}", run.transcript());
    }
}

#[test]
fn size_of_an_expansion() {
    let rule = "DEFINE double: NEW expr AS D \"(\" x \")\" WHERE x IS expr MEANING x + x ENDDEFINE PRINT ";
    prints(&[], &[rule, &nested("D(", "1", ")", 12)].concat(), "4096");
    refused(&[rule, &nested("D(", "1", ")", 60)].concat(), "expansion-limit");
}

#[test]
#[ignore = "slow in a debug build"]
fn steps_of_recognition() {
    // Every `A` looks to the end of the list for a `Z`, so the steps grow with the square of its length.
    let rules = "DEFINE go: NEW command AS GO { expr } B MEANING PRINT 1 ENDDEFINE
        DEFINE long: NEW expr AS A { A } Z MEANING 1 ENDDEFINE DEFINE short: NEW expr AS A MEANING 1 ENDDEFINE";
    let listed = |count| format!("{rules} GO {}B", "A ".repeat(count));
    prints(&[], &listed(2_000), "1");
    refused(&listed(10_000), "more steps than the limit");
}

#[test]
fn depth_of_an_expansion() {
    let chain = |rules: u32| {
        let link = |n| format!("DEFINE r{next}: NEW expr AS R{next} MEANING R{n} ENDDEFINE\n", next = n + 1);
        let links = numbered(rules as usize - 1, link);
        format!("DEFINE r0: NEW expr AS R0 MEANING 7 ENDDEFINE {links} PRINT R{}", rules - 1)
    };
    prints(&[], &chain(MOST_NESTED_EXPANSIONS), "7");
    refused(&chain(MOST_NESTED_EXPANSIONS + 1), MOST_NESTED_EXPANSIONS);
}

#[test]
fn size_of_a_definition() {
    let define = |pattern: &str| format!("DEFINE r: NEW expr AS {pattern} MEANING 1 ENDDEFINE PRINT 2");
    prints(&[], &define(&"A ".repeat(LONGEST_PATTERN)), "2");
    refused(&define(&"A ".repeat(LONGEST_PATTERN + 1)), LONGEST_PATTERN);
    prints(&[], &define(&nested("(", "A", ")", 64)), "2");
    refused(&define(&nested("(", "A", ")", 65)), 64);
    prints(&[], &define(&format!("A expr PRECEDENCE {HIGHEST_PRECEDENCE}")), "2");
    refused(&define(&format!("A expr PRECEDENCE {}", HIGHEST_PRECEDENCE + 1)), HIGHEST_PRECEDENCE);
}

#[test]
fn digits_of_a_number() {
    prints(&[], &format!("PRINT {} MOD 10", "7".repeat(LONGEST_NUMBER)), "7");
    refused(&format!("PRINT {}", "7".repeat(LONGEST_NUMBER + 1)), LONGEST_NUMBER);
}

#[test]
fn a_chain_of_modules() {
    let last = MOST_NESTED_MODULES + 1;
    let folder = (0..last)
        .fold(Scratch::new(), |folder, n| folder.with(&format!("m{n}.xl"), format!("USE m{}", n + 1)));
    let folder = folder.with(&format!("m{last}.xl"), "PRINT 1");
    assert_eq!(extla(["m1.xl"]).within(&folder).run().transcript(), "1\n");
    assert_names(&extla(["m0.xl"]).within(&folder).run(), MOST_NESTED_MODULES);
}

#[test]
fn steps_of_a_compute_block() {
    // A long string is the quickest way to take many steps: this one takes 10,000.
    let block = |rounds| {
        format!(
            "DEFINE c: NEW expr AS C COMPUTE FOR i FROM 1 TO {rounds} DO repeat(\"x\", 640000) ENDFOR RETURN 1 ENDDEFINE PRINT C"
        )
    };
    prints(&[], &block("490"), "1");
    stops(&[], &block("10 ** 100"), 5_000_000);
    let skipped = |uses: usize| {
        let run = extla(["check", "-"]).input(block("501") + &"; PRINT C".repeat(uses - 1)).run();
        run.stderr.matches("is run no more").count()
    };
    assert_eq!([skipped(10), skipped(12)], [0, 2]);
}

#[test]
fn size_of_a_code_value() {
    let doubled = |times: u32| {
        format!(
            "VAR c := QUOTE 1 ENDQUOTE FOR i FROM 1 TO {times} DO LET c := QUOTE $c + $c ENDQUOTE ENDFOR PRINT 1"
        )
    };
    prints(&[], &doubled(LARGEST_CODE.ilog2() - 1), "1");
    stops(&[], &doubled(LARGEST_CODE.ilog2()), LARGEST_CODE);
}

#[test]
fn depth_of_calls() {
    let down = |depth: usize| {
        format!("FUNCTION d(n) RETURN IF n = 1 THEN 1 ELSE 1 + d(n - 1) ENDFUNCTION PRINT d({depth})")
    };
    prints(&[], &down(200_000), "200000");
    stops(&[], &down(200_001), 200_000);
    prints(&["--max-depth", "50"], &down(50), "50");
    stops(&["--max-depth", "50"], &down(51), 50);
}

#[test]
fn depth_of_calls_through_builtins() {
    let down = |depth| {
        format!(
            "FUNCTION d(n) RETURN IF n = 0 THEN 0 ELSE 1 + apply(d, [n - 1]) ENDFUNCTION PRINT d({depth})"
        )
    };
    prints(&[], &down(MAX_NESTED_RUNS), &MAX_NESTED_RUNS.to_string());
    stops(&[], &down(MAX_NESTED_RUNS + 1), MAX_NESTED_RUNS);
}

#[test]
#[ignore = "slow in a debug build"]
fn unfinished_expressions_on_the_tree_walker() {
    // Each call waits inside 100 negations, so 20,000 calls come to the limit of two million.
    let down = |depth: usize| {
        let inner = nested("-(", "d(n - 1)", ")", 100);
        format!("FUNCTION d(n) IF n = 0 THEN RETURN 1 RETURN {inner} ENDFUNCTION PRINT d({depth})")
    };
    prints(&[], &down(19_000), "1");
    assert_names(&run("tree", &[], &down(20_000)), "call-depth-limit");
    assert_eq!(run("vm", &[], &down(20_000)).transcript(), "1\n");
}

#[test]
#[ignore = "slow in a debug build"]
fn text_of_a_list() {
    for writer in ["str", "to_json"] {
        let written =
            |mebibytes| format!("PRINT len({writer}(repeat([repeat(\"x\", 2 ** 20)], {mebibytes}))) > 0");
        prints(&[], &written((MAX_PRINTED_BYTES >> 20) - 1), "TRUE");
        stops(&[], &written((MAX_PRINTED_BYTES >> 20) + 1), MAX_PRINTED_BYTES);
    }
}

#[test]
#[ignore = "slow in a debug build"]
fn a_line_of_input() {
    let folder = Scratch::new().with("line.xl", "PRINT len(input())");
    let given = |input: Vec<u8>| extla(["line.xl"]).within(&folder).input(input).run();
    assert_eq!(given(vec![b'x'; 256 << 20]).transcript(), format!("{}\n", 256 << 20));
    assert_names(&given(vec![b'x'; (256 << 20) + 1]), "256 MiB");

    let utf16 = |units: usize| [&b"\xff\xfe"[..], &b"x\0".repeat(units)].concat();
    assert_eq!(given(utf16(127 << 20)).transcript(), format!("{}\n", 127 << 20));
    assert_names(&given(utf16(128 << 20)), "256 MiB");
}

#[test]
#[ignore = "slow in a debug build"]
fn size_of_a_file() {
    let padded = |bytes: usize| {
        let mut text = b"PRINT 1 //".to_vec();
        text.resize(bytes, b' ');
        let folder = Scratch::new().with("long.xl", text);
        extla(["long.xl"]).within(&folder).run()
    };
    assert_eq!(padded(1 << 30).transcript(), "1\n");
    let refused = padded((1 << 30) + 1);
    assert!(refused.status != 0 && refused.stderr.contains("1 GiB"), "{}", refused.transcript());
}

#[test]
fn errors_of_one_check() {
    let reported = |line: &str, count: usize| {
        let run = extla(["check", "-"]).input(numbered(count, |index| format!("{line}{index}\n"))).run();
        run.stderr.matches("error[").count()
    };
    assert_eq!([49, 50, 51].map(|count| reported("PRINT ) ", count)), [49, MOST_ERRORS, MOST_ERRORS]);
    assert_eq!([99, 100, 101].map(|count| reported("PRINT u", count)), [99, 100, 100]);
}

#[test]
fn size_of_an_integer() {
    prints(&[], &format!("PRINT shift_left(1, {}) > 0", MAX_INTEGER_BITS - 1), "TRUE");
    stops(&[], &format!("PRINT shift_left(1, {MAX_INTEGER_BITS}) > 0"), MAX_INTEGER_BITS);
    stops(&[], "PRINT 10 ** 10 ** 12", MAX_INTEGER_BITS);
}

#[test]
fn steps() {
    let flags = ["--max-steps", "10000"];
    prints(&flags, "FOR i FROM 1 TO 9000 DO ENDFOR PRINT 1", "1");
    let endless =
        ["FOR i FROM 1 TO 11000 DO ENDFOR", "sort(range(9000))", "sleep(1000)", "gcd(7 ** 9000, 5 ** 9000)"];
    for work in endless {
        stops(&flags, &format!("TRY {work} CATCH error PRINT error ENDTRY"), "10000 steps");
    }
}

#[test]
fn memory() {
    let flags = ["--max-memory", "1M"];
    prints(&flags, "FOR i FROM 1 TO 20 DO range(20000) ENDFOR PRINT len(range(40000))", "40000");
    // The machine would count the last list of the loop too, which is still in a register.
    let nearly_all = "FOR i FROM 1 TO 20 DO range(30000) ENDFOR PRINT len(range(60000))";
    assert_eq!(run("tree", &flags, nearly_all).transcript(), "60000\n");
    prints(&flags, "PRINT len(range(60000))", "60000");
    let greedy = [
        "range(70000)",
        "VAR x := [] WHILE TRUE DO LET x := [x] ENDWHILE",
        "VAR x := [1] WHILE TRUE DO extend(x, x) ENDWHILE",
        "map(repeat([30000], 1000), range)",
        "split(repeat(\"a\", 100000), \"\")",
        "replace(repeat(\"a\", 2000), \"a\", repeat(\"b\", 2000))",
        "join(range(2000), repeat(\"b\", 2000))",
        "pad_left(1, 10 ** 15)",
        "to_json([1], 10 ** 15)",
        "from_json(\"[\" + repeat(\"[],\", 50000) + \"1]\")",
    ];
    for work in greedy {
        stops(&flags, &format!("TRY {work} CATCH error PRINT error ENDTRY"), "1 MiB");
    }
    stops(&[], "PRINT range(0, 10 ** 12)", "1024 MiB");
}
