//! `extla run`: runs a program on the real machine.

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::Path;

use crate::flags::{Engine, EngineFlags, SyntaxFlags, TraceFlag};
use crate::machine::{Machine, StandardInput};
use crate::outcome::{Outcome, Status};
use crate::{automaton, console, report};

const EXAMPLES: &str = "\
Flags go before the file; whatever follows it is the script's own.

Examples:
  extla run report.xl march.json
  extla run --lang pl0 primes.pl0
  extla run --max-steps 1000000 --max-memory 64M untrusted.xl
  echo 'PRINT 6 * 7' | extla run -";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub syntax: SyntaxFlags,
    #[command(flatten)]
    pub engine: EngineFlags,
    #[command(flatten)]
    pub trace: TraceFlag,
    /// When the program ends, show it on standard error as its edits have left it
    #[arg(long)]
    show_final: bool,
    /// The program, or `-` for standard input, and then what its `args()` gives
    #[arg(value_name = "FILE", trailing_var_arg = true, value_hint = clap::ValueHint::FilePath)]
    pub command_line: Vec<OsString>,
}

// Bare `extla` takes the same arguments, but needs no file.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("command_line", |file| file.required(true)))]
pub struct WithFile {
    #[command(flatten)]
    pub args: Args,
}

/// With no file, the program is standard input.
pub fn run(args: &Args) -> Outcome {
    let mut words = args.command_line.iter();
    let file = console::read_source(words.next().map_or(Path::new("-"), Path::new))?;
    let arguments = words.map(|word| word.to_string_lossy().into_owned()).collect();

    let builder = args.syntax.builder().host(Machine::new(arguments, StandardInput::default()));
    // The process is about to end, so freeing these piece by piece would only cost time.
    let mut session = ManuallyDrop::new(args.trace.configure(args.engine.configure(builder)).build());
    let program = ManuallyDrop::new(session.load(&file, args.syntax.language())?);
    report::emit_all(&program.warnings);
    if args.engine.engine == Engine::Automaton {
        return automaton::run_program(&program, args.engine.limits());
    }

    let result = session.run_program(&program);
    report::emit_all(&session.take_warnings());
    if args.show_final {
        console::remark(session.final_text(&program).trim_end());
    }
    result?;
    Ok(Status::SUCCESS)
}
