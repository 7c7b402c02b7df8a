//! The examples, and a script for each diagnostic: all that they print is kept in snapshots.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::support::{ENGINES, Run, Scratch, extla};

#[test]
fn examples() {
    for path in files("examples") {
        let flags = match path.extension().and_then(|extension| extension.to_str()) {
            Some("xl") => Vec::new(),
            Some(extension) if let Some(language) = language_of(&path, extension) => {
                vec!["--lang".into(), language]
            }
            _ => continue,
        };
        let run = run_on_both_engines(&path, flags);
        assert_eq!(run.status, 0, "{}:\n{}", path.display(), run.transcript());
        assert_snapshot(&path, &run);
    }
}

#[test]
fn diagnostics() {
    for path in
        files("tests/diagnostics").into_iter().filter(|path| path.extension().is_some_and(|e| e == "xl"))
    {
        let run = run_on_both_engines(&path, Vec::new());
        assert!(
            run.stderr.contains("error[") || run.stderr.contains("warning["),
            "{} reports nothing",
            path.display()
        );
        assert_snapshot(&path, &run);
    }
}

/// Their causes are too large, or too far outside the program, to be scripts of their own.
#[test]
fn other_diagnostics() {
    let long_number = extla(["-"]).input(format!("PRINT {}", "7".repeat(100_001))).run();
    let folder = Scratch::new().with("pairs.bnf", "s: s s | a");
    let unwritable =
        extla(["grammar", "draw", "pairs.bnf", "--output", "missing/page.html"]).within(&folder).run();
    insta::assert_snapshot!([long_number, unwritable].map(|run| run.transcript()).join("\n"));
}

/// The files under `root`, but for modules.
fn files(root: &str) -> Vec<PathBuf> {
    let entries =
        WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(|entry| entry.file_name() != "lib");
    entries.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file()).collect()
}

/// A program's extension names a standard language, or a module near it.
fn language_of(program: &Path, extension: &str) -> Option<String> {
    let standard = if extension == "bas" { "basic" } else { extension };
    let mut nearby = [format!("{extension}.xl"), format!("lib/{extension}.xl")].into_iter();
    let module = nearby.find(|module| program.with_file_name(module).exists());
    module.or_else(|| Path::new(&format!("stdlib/{standard}.xl")).exists().then(|| standard.to_owned()))
}

fn run_on_both_engines(path: &Path, mut flags: Vec<String>) -> Run {
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let comments = |marker| text.lines().filter_map(move |line| Some(line.split_once::<&str>(marker)?.1));
    let words = |marker| comments(marker).flat_map(str::split_whitespace);
    flags.extend(words("// flags: ").map(str::to_owned));
    let mut input: String = comments("// input: ").flat_map(|line| [line, "\n"]).collect();
    input += &std::fs::read_to_string(path.with_extension("input")).unwrap_or_default();

    let [first, second] = ENGINES.map(|engine| {
        let call = ["run", "--engine", engine].into_iter().chain(flags.iter().map(String::as_str));
        let call = call.chain(path.file_name().unwrap().to_str()).chain(words("// args: "));
        extla(call).within(path.parent().unwrap()).input(&*input).run()
    });
    assert!(
        first == second,
        "the engines differ on {}:\n{}\n{}",
        path.display(),
        first.transcript(),
        second.transcript()
    );
    first
}

fn assert_snapshot(path: &Path, run: &Run) {
    let name = path.strip_prefix("tests").unwrap_or(path).to_str().unwrap().replace(['/', '\\'], "__");

    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name.trim_end_matches(".xl"), run.transcript());
    });
}
