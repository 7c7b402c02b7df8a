//! `extla test` passes what is right, and above all fails what is wrong.

use insta::assert_snapshot;

use crate::support::{Scratch, extla};

#[test]
fn right_cases_pass() {
    let folder = Scratch::new()
        .with("a.xl", "READ n // input: 4\nPRINT n, args() // args: x\n// expect: 4 [\"x\"]")
        .with("deep/b.xl", "PRINT 1 // expect: 1\nTHROW \"bo\" + \"om\" // runtime error: boom")
        .with("c.xl", "PRINT nobody // static error: nobody")
        .with("silent.xl", "ASSERT 1 < 2")
        .with("lib/module.xl", "not a test")
        .with("notes.txt", "not a test");
    assert_eq!(extla(["test", ".", "a.xl"]).within(&folder).run().transcript(), "4 passed, 0 failed\n");
}

#[test]
fn wrong_cases_fail_and_say_why() {
    let folder = Scratch::new()
        .with("assertion.xl", "ASSERT 2 < 1")
        .with("line.xl", "// runtime error: oops\nTHROW \"oops\"")
        .with("no_error.xl", "; // runtime error:")
        .with("output.xl", "PRINT 1 // expect: 1\nPRINT 2 // expect: 3")
        .with("phase.xl", "THROW 1 // static error:")
        .with("status.xl", "PRINT 1 exit(3) // expect: 1")
        .with("words.xl", "THROW 1 // runtime error: elsewhere");
    assert_snapshot!(extla(["test", "."]).within(&folder).run().transcript());
}

#[test]
fn a_run_without_end_is_stopped() {
    let folder =
        Scratch::new().with("spin.xl", "l: GOTO l").with("flood.xl", "l: PRINT repeat(\"y\", 99999) GOTO l");
    let test = |seconds, file| extla(["test", "--timeout", seconds, file]).within(&folder).run();
    assert!(test("0.1", "spin.xl").stdout.contains("did not finish within 0.1 s"));
    assert!(test("600", "flood.xl").stdout.contains("wrote more than 16 MiB"));
}

#[test]
fn snapshots_are_written_only_on_request() {
    let folder = Scratch::new()
        .with("t/a.xl", "PRINT input()")
        .with("t/a.input", "one")
        .with("t/b.xl", "PRINT 1 // expect: 1");
    let test =
        |folder: &Scratch, flags: &[&str]| extla([&["test", "t"], flags].concat()).within(folder).run();
    assert_eq!(test(&folder, &[]).status, 1);
    assert_eq!(test(&folder, &["--update"]).transcript(), "UPDATED t/a.xl\n1 passed, 0 failed, 1 updated\n");
    assert_eq!(std::fs::read_to_string(folder.as_ref().join("t/a.snap")).unwrap(), "one\n");
    assert_eq!(test(&folder, &[]).status, 0);
    assert_snapshot!(test(&folder.with("t/a.input", "two"), &[]).transcript());
}

#[test]
fn finding_no_test_is_a_failure() {
    let empty = Scratch::new();
    assert_eq!(extla(["test", "."]).within(&empty).run().status, 1);
}
