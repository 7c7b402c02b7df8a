//! Tests of the recognizer alone. What programs print is tested through the command.

mod properties;
mod recovery;

use std::rc::Rc;
use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile};

use crate::{Computation, Literal, Node, Program, ReadOptions, Reader, Services, source_text, steps};

/// There are no user modules, and every `COMPUTE` gives `NIL`.
struct NoEngine;

impl Services for NoEngine {
    fn find_module(&self, _: &str, _: &SourceFile) -> Result<Option<Arc<SourceFile>>, Diagnostic> {
        Ok(None)
    }

    fn compute(&self, _: &mut Reader, run: &Computation) -> Result<Node, Diagnostic> {
        Ok(Node::literal(run.site.clone(), Literal::Nil))
    }
}

fn reader() -> Reader {
    Reader::new(Rc::new(NoEngine))
}

fn read(reader: &mut Reader, text: &str) -> Program {
    reader.read_program(
        &SourceFile::new("test.xl", text),
        &ReadOptions { recover: true, ..ReadOptions::default() },
    )
}

#[test]
fn the_standard_modules_pass_the_checks_that_users_rules_must() {
    for (name, _) in extla_stdlib::MODULES {
        let mut reader = reader();
        reader.check_standard_modules();
        assert_eq!(read(&mut reader, &format!("USE {name}")).diagnostics, [], "in {name}");
    }
}

#[test]
fn code_is_printed_as_it_was_written() {
    for text in [
        "(1 + 2) * -x[0].y ** 2 - (3 - 4)",
        "NOT (a AND b) OR (FN(x, y) => [x FOR x IN y IF x <> 0])",
        "WHILE i < 3 DO LET i := i + 1; PRINT \"a\\n\", {1: NIL} ENDWHILE",
        "IF a DO IF b THEN f() ; ELSE top: GOTO top ENDIF",
        "QUOTE VAR $x := $(f(1)) ENDQUOTE",
        "DEFINE r: NEW expr AS R { e }#1 END WHERE e IS number MEANING 0 { + e }#1 ENDDEFINE",
    ] {
        let mut reader = reader();
        let syntax = reader.empty_syntax(true);
        assert_eq!(source_text(&reader.read_quoted(&SourceFile::new("", text), &syntax).unwrap()), text);
    }
}

#[test]
fn steps_open_one_rule_at_a_time() {
    let program = read(&mut reader(), "PRINT 1 <> 2 * 3");
    let afters: Vec<_> = steps(&program.module.body).map(|step| step.after).collect();
    assert_eq!(afters, ["NOT 1 = 2 * 3", "IF 1 = 2 * 3 THEN FALSE ELSE TRUE", "multiply(2, 3)"]);
}

/// Steps are counted, not timed, so this holds on any machine.
#[test]
fn ten_times_the_text_takes_about_ten_times_the_steps() {
    const SHARED_PREFIX: &str = r#"
        DEFINE bang: NEW expr AS "(" e "!" ")" WHERE e IS expr MEANING e ENDDEFINE
        DEFINE query: NEW expr AS "(" e "?" ")" WHERE e IS expr MEANING e ENDDEFINE"#;
    let workloads: [fn(usize) -> String; 5] = [
        |n| format!("{SHARED_PREFIX} PRINT {}1{}", "(".repeat(n), " ?)".repeat(n)),
        |n| format!("PRINT {}", "[".repeat(n)),
        |n| format!("{}PRINT 1", "IF x DO IF y THEN ".repeat(n)),
        |n| {
            (0..n).map(|i| format!("DEFINE r{i}: NEW command AS SAY e W{i} WHERE e IS expr MEANING ; ENDDEFINE SAY 1 W{i}\n")).collect()
        },
        |n| {
            format!(
                "DEFINE r: NEW command AS R {{ {{ A }} | A A }} B MEANING ; ENDDEFINE R {}",
                "A ".repeat(n)
            )
        },
    ];
    for (index, workload) in workloads.into_iter().enumerate() {
        let [small, large] = [40, 400].map(|size| {
            let mut reader = reader();
            reader.empty_syntax(true);
            reader.read_program(&SourceFile::new("", workload(size)), &ReadOptions::default());
            reader.budget.steps
        });
        assert!(small < large && large < 12 * small, "workload {index}: {small} steps, then {large}");
    }
}
