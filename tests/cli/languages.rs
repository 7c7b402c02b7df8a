//! The standard languages, on the programs in `tests/languages/LANGUAGE`, and `DEFINE LANGUAGE`.
//!
//! A program has its input and its snapshot beside it. Those called `error_…` must fail.

use std::fs::read_to_string;
use std::path::PathBuf;

use crate::cases::assert_pass;
use crate::support::{ENGINES, Run, Scratch, entries, extla};

const LANGUAGES: [&str; 3] = ["minla", "pl0", "basic"];

struct Program {
    language: &'static str,
    path: PathBuf,
}

impl Program {
    fn all_sound(language: &'static str) -> impl Iterator<Item = Self> {
        let is_program = |path: &PathBuf| path.extension().is_some_and(|it| it != "snap" && it != "input");
        let programs = entries(&format!("tests/languages/{language}")).into_iter().filter(is_program);
        programs.map(move |path| Self { language, path }).filter(|it| !it.name().starts_with("error_"))
    }

    fn name(&self) -> &str {
        self.path.file_stem().unwrap().to_str().unwrap()
    }

    fn text(&self) -> String {
        read_to_string(&self.path).unwrap()
    }

    /// Runs `text` on this program's input, and requires this program's output.
    fn assert_same_as(&self, flags: &[&str], text: &str) {
        let input = read_to_string(self.path.with_extension("input")).unwrap_or_default();
        let expected = read_to_string(self.path.with_extension("snap")).unwrap();
        let run = call(&[&["run"], flags].concat(), text, &input);
        assert_eq!((run.status, run.transcript()), (0, expected), "{} as\n{text}", self.path.display());
    }
}

fn call(arguments: &[&str], program: &str, input: &str) -> Run {
    let folder = Scratch::new().with("program", program);
    extla([arguments, &["program"]].concat()).within(&folder).input(input).run()
}

#[test]
fn programs_match_their_snapshots() {
    for language in LANGUAGES {
        let folder = format!("tests/languages/{language}");
        for engine in ENGINES {
            assert_pass(&["--engine", engine, "--lang", language], &[&folder]);
        }
    }
}

#[test]
fn an_expanded_program_needs_neither_its_language_nor_the_prelude() {
    for program in LANGUAGES.into_iter().flat_map(Program::all_sound) {
        let script = call(&["expand", "--lang", program.language], &program.text(), "").stdout;
        assert!(!script.contains("code_pieces"), "what only `COMPUTE` calls is left in:\n{script}");
        program.assert_same_as(&["--no-prelude"], &script);
    }
}

#[test]
fn line_breaks_may_be_those_of_windows_and_the_last_may_be_missing() {
    for program in LANGUAGES.into_iter().flat_map(Program::all_sound) {
        let text = program.text().replace("\r\n", "\n").trim_end().replace('\n', "\r\n");
        program.assert_same_as(&["--lang", program.language], &text);
    }
}

#[test]
fn minla_runs_on_the_automaton_engine() {
    // The factorial is too large to hold in unary.
    for program in Program::all_sound("minla").filter(|it| it.name() != "factorial") {
        program.assert_same_as(&["--lang", "minla", "--engine", "automaton"], &program.text());
    }
}

#[test]
fn check_finds_static_errors_and_runs_nothing() {
    for (language, sound, faulty) in [
        ("minla", "PRINT 1 END", "PRINT x END"),
        ("pl0", "! 1 / 0.", "! x."),
        ("basic", "10 PRINT 1/0", "10 PRINT 1/"),
    ] {
        let check = |text| call(&["check", "--lang", language], text, "");
        assert_eq!((check(sound).status, check(sound).stdout.as_str()), (0, ""), "{sound}");
        assert!(check(faulty).status == 1 && check(faulty).stderr.contains("program:1:"), "{faulty}");
    }
}

#[test]
fn each_has_a_grammar_to_show() {
    let shown = LANGUAGES.map(|language| extla(["grammar", "show", "--lang", language]).run().transcript());
    insta::assert_snapshot!(shown.join("\n"));
}

#[test]
fn a_compute_block_has_more_steps_for_a_longer_phrase() {
    let language = r#"DEFINE LANGUAGE START program COMMENT "{" TO "}" ENDDEFINE
        CLASS source IS command
        DEFINE program: NEW source AS "(" ")"
          COMPUTE FOR i FROM 1 TO 6_000_000 DO ENDFOR RETURN QUOTE PRINT "done" ENDQUOTE
        ENDDEFINE"#;
    assert!(run_in(language, "()").stderr.starts_with("error[compute-limit]"));
    assert_eq!(run_in(language, &format!("({{{}}})", " ".repeat(200_000))).transcript(), "done\n");
}

#[test]
fn an_unreserved_keyword_is_a_name_too() {
    let language = |settings: &str| {
        format!(
            r#"DEFINE LANGUAGE START program {settings} ENDDEFINE
CLASS source IS command
DEFINE program: NEW source AS SAY name "!" MEANING PRINT str(QUOTE name ENDQUOTE) ENDDEFINE"#
        )
    };
    assert_eq!(run_in(&language(""), "SAY SAY!").status, 1);
    assert_eq!(run_in(&language(r#"UNRESERVED "SAY""#), "SAY SAY!").transcript(), "SAY\n");
    assert_eq!(run_in(&language(r#"UNRESERVED "Say" IGNORE CASE"#), "sAy SAY!").transcript(), "say\n");
    for word in ["SHOUT", "!", "say"] {
        let run = run_in(&language(&format!(r#"UNRESERVED "{word}""#)), "SAY x!");
        assert!(run.stderr.starts_with(&format!("error[bad-language]: `{word}` cannot be")), "{run:?}");
    }
}

fn run_in(language: &str, program: &str) -> Run {
    let folder = Scratch::new().with("language.xl", language).with("program", program);
    extla(["run", "--lang", "language.xl", "program"]).within(&folder).run()
}
