//! The command line: `run`, `check`, `expand`, `dump`, help and wrong calls.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use insta::assert_snapshot;

use crate::support::{BINARY, ENGINES, Scratch, extla};

const TWICE: &str = "\
DEFINE twice: NEW command AS TWICE c WHERE c IS command MEANING c c ENDDEFINE
TWICE PRINT 2 * 3
";

#[test]
fn version_names_the_release() {
    assert_eq!(extla(["--version"]).run().stdout, format!("extla {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn each_command_has_help_with_examples() {
    for command in ["run", "repl", "check", "test", "expand", "dump", "completions"] {
        assert!(extla([command, "--help"]).run().stdout.contains(&format!("extla {command}")), "{command}");
        assert!(extla(["help", command]).run().stdout.contains("Examples:"), "{command}");
        let (list, help) = (extla(["--help"]).run().stdout, extla([command, "-h"]).run().stdout);
        assert!(list.contains(help.lines().next().unwrap()), "{command} has another's summary");
    }
    assert!(extla(["--help"]).run().stdout.contains("Examples:"));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(extla(["completions", shell]).run().stdout.contains("trace-adapt"), "{shell}");
    }
}

#[test]
fn a_wrong_call_exits_with_2() {
    let calls: [&[&str]; 9] = [
        &["--no-such-flag"],
        &["run"],
        &["check"],
        &["run", "--engine", "steam", "-"],
        &["run", "--max-memory", "lots", "-"],
        &["run", "--lang", "cobol", "-"],
        &["dump", "--tokens", "--tree", "-"],
        &["test", "no-such-folder"],
        &["test", "--timeout", "0", "tests"],
    ];
    for call in calls {
        let run = extla(call).run();
        assert_eq!((run.status, &*run.stdout), (2, ""), "{call:?}");
    }
    assert_snapshot!(extla(["chek", "a.xl"]).run().transcript());
}

#[test]
fn whatever_follows_the_file_belongs_to_the_script() {
    let folder = Scratch::new().with("a.xl", "#!/usr/bin/env extla\nPRINT args()");
    for start in [&["a.xl"][..], &["run", "a.xl"], &["--engine", "tree", "a.xl"]] {
        let run = extla([start, &["check", "--help", "-x", ""]].concat()).within(&folder).run();
        assert_eq!(run.transcript(), "[\"check\", \"--help\", \"-x\", \"\"]\n");
    }
}

#[test]
fn a_program_may_come_from_standard_input() {
    for call in [&[][..], &["-"], &["run", "-"]] {
        assert_eq!(extla(call).input("PRINT 6 * 7").run().transcript(), "42\n");
    }
}

#[test]
fn output_comes_before_the_error_that_ends_it() {
    assert_snapshot!(extla(["-"]).input("PRINT 1\nPRINT 1 DIV 0").run().transcript());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Scratch::new().with("a.xl", "again: TRY PRINT \"y\" CATCH error ENDTRY GOTO again");
    for engine in ENGINES {
        let mut command = Command::new(BINARY);
        command.args(["run", "--engine", engine, "a.xl"]).current_dir(&folder);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "y");
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn no_command_minds_a_pipe_that_is_closed_already() {
    let folder = Scratch::new().with("a.xl", TWICE);
    for call in [
        &["expand", "a.xl"][..],
        &["dump", "a.xl"],
        &["check", "--format=json", "a.xl"],
        &["completions", "bash"],
    ] {
        let (_, writer) = std::io::pipe().unwrap();
        let output = Command::new(BINARY).args(call).current_dir(&folder).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{call:?}");
    }
}

#[test]
fn tracing_and_the_final_text_leave_the_output_alone() {
    let run = extla(["run", "--trace-adapt", "-"]).input(TWICE).run();
    assert!(run.stdout == "6\n6\n" && run.stderr.contains("TWICE"), "{run:?}");
    let editor = "USE adapt\nREPLACE l WITH QUOTE PRINT 40 + 2 ENDQUOTE\nl: PRINT 1";
    let run = extla(["run", "--show-final", "-"]).input(editor).run();
    assert!(run.stdout == "42\n" && run.stderr.contains("PRINT 40 + 2"), "{run:?}");
}

#[test]
fn check_runs_nothing_and_reports_every_file() {
    let folder =
        Scratch::new().with("good.xl", "PRINT 1 DIV 0").with("a.xl", "PRINT one").with("b.xl", "GOTO two");
    let check = |files: &[&str]| extla([&["check"], files].concat()).within(&folder).run();
    assert_eq!(check(&["good.xl"]).transcript(), "");
    let run = check(&["a.xl", "good.xl", "b.xl"]);
    assert!(run.status == 1 && run.stderr.contains("a.xl:1:7") && run.stderr.contains("b.xl:1:"), "{run:?}");
    let run = check(&["missing.xl", "a.xl"]);
    assert!(run.status == 2 && run.stderr.contains("a.xl:1:7"), "{run:?}");

    let json = |files: &[&str]| serde_json::from_str::<serde_json::Value>(&check(files).stdout).unwrap();
    assert_eq!(json(&["--format", "json", "good.xl"]), serde_json::json!({"version": 1, "diagnostics": []}));
    let found = &json(&["a.xl", "--format", "json"])["diagnostics"][0];
    assert_eq!([&found["code"], &found["file"]], ["unknown-name", "a.xl"]);
    assert_eq!([&found["line"], &found["column"], &found["end_column"]], [1, 7, 10]);
}

#[test]
fn an_expanded_program_runs_without_the_prelude() {
    let expanded = extla(["expand", "-"]).input(TWICE).run().stdout;
    assert!(!expanded.contains("TWICE"), "{expanded}");
    assert_eq!(extla(["run", "--no-prelude", "-"]).input(expanded).run().transcript(), "6\n6\n");
    assert_eq!(extla(["run", "--no-prelude", "-"]).input(TWICE).run().status, 1);
    assert_snapshot!(extla(["expand", "--steps", "-"]).input(TWICE).run().transcript());
}

#[test]
fn dump_shows_each_stage() {
    for stage in ["tokens", "tree"] {
        assert_snapshot!(stage, extla(["dump", &format!("--{stage}"), "-"]).input(TWICE).run().transcript());
    }
    assert!(extla(["dump", "--bytecode", "-"]).input(TWICE).run().stdout.to_lowercase().contains("print"));
}
