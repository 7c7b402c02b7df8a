//! An expanded program does what the original does, with no prelude and no modules.

use std::path::{Path, PathBuf};

use extla::Session;
use extla_source::SourceFile;

use crate::support::recorded;

fn cases_under(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().expect("a folder of cases") {
        let path = entry.expect("a readable folder").path();
        if path.is_dir() && !path.ends_with("lib") {
            cases_under(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "xl") {
            found.push(path);
        }
    }
}

/// What a program prints, and the code of its error.
fn outcome(
    builder: extla::Builder,
    file: &std::sync::Arc<SourceFile>,
    input: Vec<String>,
) -> (String, Option<String>) {
    let mut input = input.into_iter();
    let (mut session, printed) = recorded(builder.input(move || input.next()));
    let result = session.load(file, None).and_then(|program| session.run_program(&program));
    (printed.take(), result.err().map(|error| error.code().into()))
}

#[test]
fn every_case_runs_the_same() {
    let mut cases = Vec::new();
    cases_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases"), &mut cases);
    let (mut compared, mut different) = (0, Vec::new());
    for path in cases {
        let text = std::fs::read_to_string(&path).expect("a readable case");
        // The last two kinds print their own places, or need their rules as they run.
        if ["// static error", ".line", "// differs when expanded"].iter().any(|sign| text.contains(sign)) {
            continue;
        }
        let input: Vec<_> = text
            .lines()
            .filter_map(|line| Some(line.split_once("// input:")?.1.trim_start().to_owned()))
            .collect();
        let reads_text = text.contains("eval(") || text.contains("USE adapt");
        let file = SourceFile::at_path(&path, text);
        let on_disk = || Session::builder().modules_from_disk();
        let expanded = on_disk().build().expand(&file, None).unwrap_or_else(|error| panic!("{error}"));
        let before = outcome(on_disk(), &file, input.clone());
        let after =
            outcome(Session::builder().prelude(reads_text), &SourceFile::new("expanded.xl", expanded), input);
        compared += 1;
        if before != after {
            different.push(format!("{}:\n  {before:?}\n  {after:?}", path.display()));
        }
    }
    assert!(different.is_empty(), "{}", different.join("\n"));
    assert!(compared > 50);
}

#[test]
fn names_are_kept_apart_and_modules_are_inlined() {
    let module = "VAR count := 0\nFUNCTION _bump() LET count := count + 1; RETURN count ENDFUNCTION
DEFINE next: NEW expr AS NEXT MEANING _bump() ENDDEFINE";
    let program = "USE counter ONLY next
VAR count := 10
FUNCTION total(len, items)
  USE late
  FOR item IN items DO IF item = 0 THEN BREAK; LET len := len + item * NEXT ENDFOR
  RETURN len
ENDFUNCTION
PRINT total(count, [1, 2]), QUOTE count OR $count ENDQUOTE";
    let mut session = Session::builder()
        .module("counter.xl", module)
        .module("late.xl", "LET seen := 1; PRINT seen")
        .build();
    insta::assert_snapshot!(session.expand(&SourceFile::new("main.xl", program), None).unwrap());
}
