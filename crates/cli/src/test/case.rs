//! Runs one test and judges it, by its comments or by its snapshot.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use extla_source::decode::{self, describe};
use similar::TextDiff;

use super::Args;
use super::expectation::{Expectation, Phase};
use super::process::{self, Finished};

pub const SNAPSHOT_EXTENSION: &str = "snap";
pub const INPUT_EXTENSION: &str = "input";

pub struct Case<'a> {
    pub path: &'a Path,
    pub args: &'a Args,
}

pub enum Verdict {
    Passed,
    Updated,
    /// Lines that say what went wrong.
    Failed(String),
}

impl Case<'_> {
    pub fn judge(&self) -> Verdict {
        self.try_judge().unwrap_or_else(Verdict::Failed)
    }

    fn try_judge(&self) -> Result<Verdict, String> {
        let expectation = Expectation::parse(&read_text(self.path)?);
        let mut input = expectation.input.clone();
        input += &self.read_beside(INPUT_EXTENSION)?.unwrap_or_default();
        let mut command = self.command("run", self.args.engine.to_arguments())?;
        command.args(&expectation.arguments);
        let run = process::run(command, input.as_bytes(), self.args.timeout)?;
        if expectation.states_a_result() {
            self.compare_with_comments(&run, &expectation).map(|()| Verdict::Passed)
        } else {
            self.compare_with_snapshot(&transcript(run))
        }
    }

    /// Each test has a process of its own, which can be killed. It starts in the test's folder, so
    /// that its result does not depend on where the tests are run from.
    fn command(&self, subcommand: &str, flags: Vec<String>) -> Result<Command, String> {
        let mut command = Command::new(std::env::current_exe().map_err(|error| describe(&error))?);
        command.arg(subcommand).args(self.args.syntax.to_arguments()).args(flags);
        command.arg("--").arg(self.path.file_name().unwrap_or_default());
        command.current_dir(self.path.with_file_name("."));
        Ok(command)
    }

    fn compare_with_comments(&self, run: &Finished, expectation: &Expectation) -> Result<(), String> {
        let with_report = |problem: &str| Err(format!("{problem}\n{}", run.stderr));
        let expected = expectation.output.as_deref().unwrap_or_default();
        if run.stdout != expected {
            return with_report(diff(expected, &run.stdout).trim_end());
        }
        if run.status != i32::from(!expectation.errors.is_empty()) {
            return match expectation.errors.first().filter(|_| run.status == 0) {
                Some(error) => {
                    with_report(&format!("expected an error on line {}, but there was none", error.line))
                }
                None => with_report(&format!("ended with exit status {}", run.status)),
            };
        }
        let Some(first) = expectation.errors.first() else { return Ok(()) };
        let file_name = self.path.file_name().unwrap_or_default().to_string_lossy();
        if let Some(word) =
            expectation.errors.iter().find_map(|error| error.missing_from(&run.stderr, &file_name))
        {
            return with_report(&format!("the error does not mention `{word}`"));
        }
        let is_static = process::run(self.command("check", Vec::new())?, &[], self.args.timeout)?.status != 0;
        match (first.phase, is_static) {
            (Phase::Static, false) => with_report("expected a static error, but it came at run time"),
            (Phase::Runtime, true) => with_report("expected a run-time error, but it is a static one"),
            _ => Ok(()),
        }
    }

    fn compare_with_snapshot(&self, actual: &str) -> Result<Verdict, String> {
        let snapshot = self.read_beside(SNAPSHOT_EXTENSION)?;
        let path = self.path.with_extension(SNAPSHOT_EXTENSION);
        // A script of assertions needs no snapshot: it passes by ending in silence.
        let expected = snapshot.as_deref().unwrap_or_default();
        if expected == actual.replace("\r\n", "\n").replace('\r', "\n") {
            return Ok(Verdict::Passed);
        }
        if self.args.update {
            let cannot_write = |error| format!("cannot write `{}`: {}", path.display(), describe(&error));
            return std::fs::write(&path, actual).map(|()| Verdict::Updated).map_err(cannot_write);
        }
        let state = if snapshot.is_some() { "differs" } else { "does not exist" };
        let advice =
            format!("the snapshot `{}` {state}; if this result is right, use --update", path.display());
        Err(diff(expected, actual) + &advice)
    }

    fn read_beside(&self, extension: &str) -> Result<Option<String>, String> {
        let path = self.path.with_extension(extension);
        path.exists().then(|| read_text(&path)).transpose()
    }
}

fn read_text(path: &Path) -> Result<String, String> {
    decode::read_file(path).map(|decoded| decoded.file.text().to_owned()).map_err(|error| error.to_string())
}

/// A snapshot's text: the output, then any errors and a status other than 0.
fn transcript(run: Finished) -> String {
    let mut text = run.stdout;
    if !run.stderr.is_empty() {
        text += &format!("--- standard error\n{}", run.stderr);
    }
    if run.status != 0 {
        text += &format!("--- exit status {}\n", run.status);
    }
    text
}

fn diff(expected: &str, actual: &str) -> String {
    const MOST_LINES: usize = 60;
    // Past this, the diff is still right but may not be the shortest.
    const PATIENCE: Duration = Duration::from_secs(1);
    let changes = TextDiff::configure().timeout(PATIENCE).diff_lines(expected, actual);
    let whole = changes.unified_diff().header("expected", "actual").to_string();
    let shown: String = whole.split_inclusive('\n').take(MOST_LINES).collect();
    match whole.lines().count().saturating_sub(MOST_LINES) {
        0 => shown,
        more => format!("{shown}… and {more} more lines\n"),
    }
}
