//! `extla automaton`, which runs and draws adaptive automata, and `extla run --engine automaton`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use extla::tools::Program;
use extla_runtime::{Cause, Limits, Runtime};
use extla_source::{LineColumn, SourceFile};
use extla_study::{Automaton, Options, Primitives, Verdict};

use crate::machine::{Machine, StandardInput};
use crate::outcome::{Failure, Outcome, Status};
use crate::{console, report};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  extla automaton run anbncn.aa input.txt
  extla automaton run anbncn.aa --text aabbcc --trace
  extla automaton draw anbncn.aa --text aabbcc | dot -Tsvg > anbncn.svg")]
pub struct Args {
    #[command(subcommand)]
    task: Task,
}

#[derive(clap::Subcommand)]
enum Task {
    /// Say whether an automaton accepts an input
    #[command(mut_arg("input", |input| input.required_unless_present("text")))]
    Run(Subject),
    /// Write an automaton as Graphviz DOT: as it starts, or with the changes that an input makes
    Draw(Subject),
}

#[derive(clap::Args)]
struct Subject {
    /// The automaton, in the .aa notation or as a seven-column table
    file: PathBuf,
    /// A file to read, or - for standard input; a final line break is ignored
    input: Option<PathBuf>,
    /// Read this text in place of a file
    #[arg(long, conflicts_with = "input", allow_hyphen_values = true)]
    text: Option<String>,
    /// Show each move and edit on standard error
    #[arg(long)]
    trace: bool,
    /// Stop at the first insertion that makes two moves compete
    #[arg(long)]
    deterministic: bool,
    /// Stop after N steps that get no further in the input [default: a million, and ten for each symbol]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

pub fn run(args: &Args) -> Outcome {
    let (Task::Run(subject) | Task::Draw(subject)) = &args.task;
    if subject.file == Path::new("-") && subject.input.as_ref() == Some(&subject.file) {
        return Err(Failure::wrong_call("the automaton and its input cannot both be standard input"));
    }
    let mut automaton = Automaton::read(&console::read_source(&subject.file)?)?;
    report::emit_all(automaton.warnings());
    let verdict = subject.input()?.map(|input| subject.decide(&mut automaton, &input)).transpose()?;
    match (&args.task, verdict) {
        (Task::Run(_), Some(verdict)) => {
            console::print(format_args!("{}\n", describe(&verdict)))?;
            Ok(Status::from_success(matches!(verdict, Verdict::Accepted { .. })))
        }
        (_, verdict) => {
            if let Some(rejection @ Verdict::Rejected { .. }) = &verdict {
                console::remark(describe(rejection));
            }
            console::print(automaton.to_dot())?;
            Ok(Status::SUCCESS)
        }
    }
}

/// Runs a program as Castro's primitives.
pub fn run_program(program: &Program, limits: Limits) -> Outcome {
    let primitives = Primitives::compile(&program.module)?;
    let mut runtime = Runtime::new(Box::new(Machine::new(Vec::new(), StandardInput::default())), limits);
    let result = primitives.run(&mut runtime);
    match result.and(runtime.console.flush()) {
        Ok(()) => Ok(Status::SUCCESS),
        // MINLA has no `exit`, so this means that nobody reads the output any more.
        Err(error) if matches!(error.cause(), Cause::Exit(_)) => Ok(Status::SUCCESS),
        Err(error) => Err(error.into_diagnostic(&runtime.heap).into()),
    }
}

impl Subject {
    fn input(&self) -> Result<Option<Arc<SourceFile>>, Failure> {
        match &self.text {
            Some(text) => Ok(Some(SourceFile::new("<text>", text))),
            None => self.input.as_deref().map(console::read_source).transpose(),
        }
    }

    fn decide(&self, automaton: &mut Automaton, input: &Arc<SourceFile>) -> Result<Verdict, Failure> {
        let mut show = |line: &str| console::remark(line);
        let options = Options {
            deterministic: self.deterministic,
            max_steps: self.max_steps,
            trace: if self.trace { Some(&mut show) } else { None },
            ..Options::default()
        };
        Ok(automaton.run(input, options)?)
    }
}

fn describe(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Accepted { output } if output.is_empty() => "accepted".to_owned(),
        Verdict::Accepted { output } => format!("{output}\naccepted"),
        Verdict::Rejected { place, reason } => {
            let LineColumn { line, column } = place.line_column();
            format!("rejected at {line}:{column}: {reason}")
        }
    }
}
