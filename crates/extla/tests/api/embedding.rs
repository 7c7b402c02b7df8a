//! The API as a host uses it.

use std::sync::atomic::Ordering;

use extla::{Error, ErrorKind, Interrupt, Limits, Location, Session, Value};

use crate::support::{ENGINES, recorded};

fn code_of(result: Result<Value, Error>) -> String {
    result.expect_err("an error").code().into()
}

fn on_both(test: impl Fn(Session)) {
    ENGINES
        .into_iter()
        .for_each(|engine| test(Session::builder().engine(engine).stress_collector(true).build()));
}

#[test]
fn names_and_syntax_last_and_can_be_redefined() {
    on_both(|mut session| {
        session
            .run("VAR base := 1 FUNCTION f() RETURN base ENDFUNCTION FUNCTION g() RETURN f() + 1 ENDFUNCTION")
            .unwrap();
        session.run("DEFINE twice: NEW expr AS TWICE e PRECEDENCE 70 WHERE e IS expr MEANING e + e + base ENDDEFINE").unwrap();
        session.run("VAR base := 10 FUNCTION f() RETURN base * 2 ENDFUNCTION").unwrap();
        assert_eq!(session.run("TWICE g()").unwrap(), Value::Integer(52));
        session.run("LET made := 1").unwrap();
        session.run("VAR made := made + 1").unwrap();
        assert_eq!(session.run("made").unwrap(), Value::Integer(2));
    });
}

#[test]
fn refused_text_leaves_nothing_behind() {
    on_both(|mut session| {
        let error = session
            .run("VAR a := 1 LET b := 2 USE math DEFINE x: NEW expr AS X MEANING 1 ENDDEFINE\nPRINT nobody")
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Static);
        assert_eq!(error.location(), Some(Location { file: "<script>".into(), line: 2, column: 7 }));
        for name in ["a", "b", "X", "pi"] {
            assert_eq!(code_of(session.run(name)), "unknown-name");
        }
    });
}

#[test]
fn a_failed_run_keeps_what_it_did() {
    on_both(|mut session| {
        assert_eq!(session.run("VAR a := 1; THROW 2; VAR b := 3").unwrap_err().kind(), ErrorKind::Runtime);
        assert_eq!(session.get("a").unwrap(), Some(Value::Integer(1)));
        assert_eq!(session.get("b").unwrap(), None);
    });
}

#[test]
fn values_cross_both_ways() {
    on_both(|mut session| {
        let big = Value::BigInteger("123456789012345678901234567890".into());
        let value = Value::map([
            ("items", Value::from(vec![Value::Nil, true.into(), 2.5.into(), big])),
            ("name", "a long piece of text".into()),
        ]);
        session.set("value", value.clone()).unwrap();
        assert_eq!(session.run("value").unwrap(), value);
        assert_eq!(session.run("value.items[3] MOD 100").unwrap(), Value::Integer(90));
        assert_eq!(session.set("bad", Value::map([(vec![1], 2)])).unwrap_err().code(), "bad-key");
    });
}

#[test]
fn a_value_too_deep_or_too_large_does_not_cross() {
    let mut session = Session::builder().limits(Limits { memory: 1 << 20, ..Limits::default() }).build();
    session.run("FUNCTION nest(n, wide) VAR x := 0 FOR i FROM 1 TO n DO LET x := IF wide THEN [x, x] ELSE [x] ENDFOR RETURN x ENDFUNCTION").unwrap();
    assert!(session.run("nest(256, FALSE)").is_ok());
    assert_eq!(code_of(session.run("nest(257, FALSE)")), "not-transferable");
    assert_eq!(code_of(session.run("BLOCK VAR x := []; push(x, x) RESULT x ENDBLOCK")), "not-transferable");
    assert_eq!(code_of(session.run("nest(60, TRUE)")), "memory-limit");
}

#[test]
fn functions_are_called_both_ways() {
    on_both(|mut session| {
        session.register("half", 1, |arguments| {
            arguments[0].as_f64().map(|x| (x / 2.0).into()).ok_or_else(|| Error::new("not a number"))
        });
        session.register("count", None, |arguments| Ok((arguments.len() as i64).into()));
        let counter = session.run("BLOCK VAR n := [0] RESULT FUNCTION (x) LET n[0] := n[0] + half(x); RETURN n[0] ENDFUNCTION ENDBLOCK").unwrap();
        session.call(&counter, &[3.into()]).unwrap();
        assert_eq!(session.call(&counter, &[5.into()]).unwrap(), Value::Float(4.0));
        assert_eq!(code_of(session.call(&counter, &["x".into()])), "host-error");
        assert_eq!(code_of(session.run("half()")), "argument-count");
        assert_eq!(session.run("count(1, 2, 3)").unwrap(), Value::Integer(3));
        assert_eq!(code_of(Session::new().call(&counter, &[1.into()])), "not-transferable");
    });
}

#[test]
fn a_registered_name_does_not_change_the_prelude() {
    let mut session = Session::new();
    session.register("multiply", 0, |_| Ok("mine".into()));
    assert_eq!(session.run("[multiply(), 2 * 3]").unwrap(), Value::List(vec!["mine".into(), 6.into()]));
}

#[test]
fn a_script_runs_many_times() {
    on_both(|mut session| {
        session.set("x", 0).unwrap();
        let script = session.compile("square", "x * x").unwrap();
        for x in 1..4 {
            session.set("x", x).unwrap();
            assert_eq!(session.execute(&script).unwrap(), Value::from(x * x));
        }
        assert_eq!(code_of(Session::new().execute(&script)), "not-transferable");
    });
}

#[test]
fn a_script_reaches_only_what_it_is_given() {
    let mut session = Session::new();
    for text in ["PRINT 1", "input()", "read_file(\"Cargo.toml\")", "env(\"PATH\")", "time()"] {
        assert_eq!(code_of(session.run(text)), "not-allowed", "{text}");
    }
    assert_eq!(session.run("USE \"../../stdlib/adapt.xl\"").unwrap_err().kind(), ErrorKind::Static);

    let mut lines = ["40 2".to_owned()].into_iter();
    let builder = Session::builder()
        .input(move || lines.next())
        .module("lib/sum.xl", "USE \"../plus.xl\" FUNCTION sum(a, b) RETURN plus(a, b) ENDFUNCTION");
    let (mut session, printed) =
        recorded(builder.module("plus.xl", "FUNCTION plus(a, b) RETURN a + b ENDFUNCTION"));
    session.run("USE \"lib/sum.xl\" READ a, b PRINT sum(a, b)").unwrap();
    assert_eq!(printed.take(), "42\n");
}

#[test]
fn limits_cannot_be_caught_and_start_afresh() {
    for engine in ENGINES {
        let limits = Limits { steps: Some(20_000), memory: 1 << 20, ..Limits::default() };
        let mut session = Session::builder().engine(engine).limits(limits).build();
        let error = session.run("TRY WHILE TRUE DO ENDWHILE CATCH e ENDTRY").unwrap_err();
        assert_eq!((error.kind(), error.code()), (ErrorKind::Limit, "step-limit"));
        assert_eq!(
            code_of(session.run("TRY VAR s := \"ab\" WHILE TRUE DO LET s := s + s ENDWHILE CATCH e ENDTRY")),
            "memory-limit"
        );
        let endless = "DEFINE spin: NEW expr AS SPIN COMPUTE WHILE TRUE DO ENDWHILE ENDDEFINE PRINT SPIN";
        assert_eq!(code_of(session.run(endless)), "step-limit");
        session.set("endless", endless).unwrap();
        assert_eq!(code_of(session.run("TRY eval(endless) CATCH e ENDTRY")), "step-limit");
        assert_eq!(session.run("1 + 1").unwrap(), Value::Integer(2));
    }
}

#[test]
fn a_run_can_be_interrupted_or_exit() {
    let flag = Interrupt::default();
    let mut session = Session::builder().interrupt(flag.clone()).build();
    session.register("raise", 0, move |_| {
        flag.store(true, Ordering::Relaxed);
        Ok(Value::Nil)
    });
    assert_eq!(session.run("raise() WHILE TRUE DO ENDWHILE").unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(session.run("exit(3)").unwrap_err().exit_status(), Some(3));
}

#[test]
fn edits_are_traced_and_shown() {
    let text = r#"USE adapt
FUNCTION greet(name)
  hello: PRINT "hello", name   // this comment stays
  outer: BLOCK inner: PRINT 1 ENDBLOCK
  REPLACE inner WITH "PRINT 2"
  INSERT QUOTE VAR seen := $name; PRINT seen ENDQUOTE BEFORE hello
ENDFUNCTION
once: greet("you")
REMOVE once
"#;
    let traced = std::rc::Rc::new(std::cell::RefCell::new(Vec::new()));
    let sink = traced.clone();
    let (mut session, _) =
        recorded(Session::builder().trace(move |line| sink.borrow_mut().push(line.to_owned())));
    let program = session.load(&extla_source::SourceFile::new("main.xl", text), None).unwrap();
    traced.take();
    session.run_program(&program).unwrap();
    insta::assert_snapshot!(format!("{}\n\n{}", traced.take().join("\n"), session.final_text(&program)));
}
