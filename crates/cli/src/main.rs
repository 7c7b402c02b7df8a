//! The `extla` command: reads the command line and hands it to a subcommand.
#![forbid(unsafe_code)]

mod automaton;
mod check;
mod codes;
mod completions;
mod console;
mod dump;
mod expand;
mod flags;
mod grammar;
mod lsp;
mod machine;
mod outcome;
mod repl;
mod report;
mod run;
mod test;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::outcome::{Failure, Outcome};

/// A scripting language whose programs define their own syntax
#[derive(Parser)]
#[command(name = "extla", version, args_conflicts_with_subcommands = true)]
#[command(after_help = "\
`extla FILE` is short for `extla run FILE`. With no file, it starts the REPL on a terminal, and
otherwise runs standard input.

Examples:
  extla hello.xl             run a script
  extla expand hello.xl      see what its rules make of it
  extla test tests           check scripts against their expected output
  extla help run             more about one command")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Args,
}

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Run a program
    Run(run::WithFile),
    /// Try code a line at a time
    Repl(repl::Args),
    /// Report the errors in programs without running them
    Check(check::Args),
    /// Run scripts and compare what they print with what is expected
    Test(test::Args),
    /// Print a program with all its rules expanded to the core language
    Expand(expand::Args),
    /// Print a program's tokens, tree or bytecode
    Dump(dump::Args),
    /// Run or draw an adaptive automaton
    Automaton(automaton::Args),
    /// Show, try, draw or check a grammar
    Grammar(grammar::Args),
    /// Serve an editor, over the Language Server Protocol
    Lsp(lsp::Args),
    /// Print a script that makes a shell complete these commands
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Run(with_file) => run::run(&with_file.args),
            Self::Repl(args) => repl::run(&args),
            Self::Check(args) => check::run(&args),
            Self::Test(args) => test::run(&args),
            Self::Expand(args) => expand::run(&args),
            Self::Dump(args) => dump::run(&args),
            Self::Automaton(args) => automaton::run(&args),
            Self::Grammar(args) => grammar::run(&args),
            Self::Lsp(args) => lsp::run(args),
            Self::Completions(args) => completions::run(&args),
        }
    }
}

fn main() -> ExitCode {
    let Cli { command, run } = Cli::parse();
    outcome::finish(command.map_or_else(|| without_subcommand(run), Command::run))
}

fn without_subcommand(args: run::Args) -> Outcome {
    match args.command_line.first() {
        None if args.syntax.lang.is_none() && io::stdin().is_terminal() => repl::run(&repl::Args {
            no_prelude: args.syntax.no_prelude,
            engine: args.engine,
            trace: args.trace,
        }),
        Some(word) if word != "-" && !Path::new(word).exists() => {
            let cli = Cli::command();
            let subcommands = cli.get_subcommands().map(clap::Command::get_name);
            match extla_source::closest(&word.to_string_lossy(), subcommands) {
                Some(meant) => Err(Failure::wrong_call(format!(
                    "there is no command or file `{}`; did you mean `extla {meant}`?",
                    word.display()
                ))),
                None => run::run(&args),
            }
        }
        _ => run::run(&args),
    }
}
