//! `extla test`: runs scripts in parallel and compares what they do with what they say they do.

mod case;
mod expectation;
mod process;

use std::collections::BTreeMap;
use std::io;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use ariadne::{Color, Fmt};
use extla_source::decode::describe;
use walkdir::{DirEntry, WalkDir};

use self::case::{Case, Verdict};
use crate::flags::{EngineFlags, SyntaxFlags};
use crate::outcome::{Failure, Outcome, Status};
use crate::{console, report};

#[derive(clap::Args)]
#[command(after_help = "\
A test states its result in comments:
  // expect: TEXT            a line of output
  // input: TEXT             a line of input
  // static error: WORDS     an error on this line, before anything runs
  // runtime error: WORDS    an error on this line, after the expected output
A test with no such result is compared with the snapshot NAME.snap beside it.

Examples:
  extla test tests
  extla test --update tests/report.xl
  extla test --lang pl0 programs")]
pub struct Args {
    /// Test files, or folders to search; folders named `lib` hold modules and are skipped
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the snapshot of each test that does not state its result in comments
    #[arg(long)]
    update: bool,
    /// Fail a test that runs for longer than this
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    timeout: Duration,
    /// How many tests run at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    #[command(flatten)]
    syntax: SyntaxFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

pub fn run(args: &Args) -> Outcome {
    let files = find_tests(args)?;
    if files.is_empty() {
        console::remark("no tests found");
        return Ok(Status::FAILURE);
    }
    let mut summary = Summary { colour: console::wants_colour(&io::stdout()), ..Summary::default() };
    for_each_verdict(&files, args, |path, verdict| summary.add(path, verdict))?;
    console::print(format_args!("{}\n", summary.totals()))?;
    Ok(Status::from_success(summary.failed == 0))
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}

fn find_tests(args: &Args) -> Result<Vec<PathBuf>, Failure> {
    let is_searched = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || (entry.file_type().is_dir() && name == "lib"))
    };
    let mut files = Vec::new();
    for root in &args.paths {
        for entry in WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(is_searched) {
            let entry = entry.map_err(|error| {
                let path = error.path().unwrap_or(root).display();
                let cause = error.io_error().map_or_else(|| error.to_string(), describe);
                Failure::wrong_call(format!("cannot read `{path}`: {cause}"))
            })?;
            if entry.path().is_file() && (entry.depth() == 0 || is_program(entry.path(), &args.syntax)) {
                files.push(entry.into_path());
            }
        }
    }
    let mut seen = std::collections::HashSet::new();
    files.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    Ok(files)
}

/// A language has no extension of its own, so under `--lang` every file is a program but those that
/// serve the tests.
fn is_program(path: &Path, syntax: &SyntaxFlags) -> bool {
    let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
    if syntax.lang.is_none() {
        return extension == "xl";
    }
    let is_the_language =
        syntax.language_file().is_some_and(|file| file.canonicalize().ok() == path.canonicalize().ok());
    !is_the_language && ![case::SNAPSHOT_EXTENSION, case::INPUT_EXTENSION, "md"].contains(&extension)
}

/// Runs the tests in parallel, and hands over their verdicts in the order of `files`.
fn for_each_verdict(
    files: &[PathBuf],
    args: &Args,
    mut take: impl FnMut(&Path, Verdict) -> io::Result<()>,
) -> io::Result<()> {
    let jobs = args.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let started = AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..jobs.min(files.len()) {
            let (sender, started) = (sender.clone(), &started);
            scope.spawn(move || {
                loop {
                    let index = started.fetch_add(1, Ordering::Relaxed);
                    let Some(path) = files.get(index) else { break };
                    if sender.send((index, Case { path, args }.judge())).is_err() {
                        break;
                    }
                }
            });
        }
        drop(sender);
        let (mut early, mut next) = (BTreeMap::new(), 0);
        for (index, verdict) in receiver {
            early.insert(index, verdict);
            while let Some(verdict) = early.remove(&next) {
                take(&files[next], verdict)?;
                next += 1;
            }
        }
        Ok(())
    })
}

#[derive(Default)]
struct Summary {
    colour: bool,
    passed: usize,
    failed: usize,
    updated: usize,
}

impl Summary {
    fn add(&mut self, path: &Path, verdict: Verdict) -> io::Result<()> {
        let (word, tint, details) = match verdict {
            Verdict::Passed => {
                self.passed += 1;
                return Ok(());
            }
            Verdict::Updated => {
                self.updated += 1;
                ("UPDATED", Color::Yellow, String::new())
            }
            Verdict::Failed(details) => {
                self.failed += 1;
                ("FAILED", Color::Red, details)
            }
        };
        let mut text = format!("{} {}\n", word.fg(self.colour.then_some(tint)), path.display());
        for line in details.split_terminator('\n') {
            let tint = [('-', Color::Red), ('+', Color::Green)]
                .into_iter()
                .find(|(sign, _)| line.starts_with(*sign));
            text += &format!(
                "  {}\n",
                report::visible(line).fg(tint.filter(|_| self.colour).map(|(_, tint)| tint))
            );
        }
        console::print(text)
    }

    fn totals(&self) -> String {
        let updated = if self.updated > 0 { format!(", {} updated", self.updated) } else { String::new() };
        format!("{} passed, {} failed{updated}", self.passed, self.failed)
    }
}
