//! The `extla` command: reads the command line and hands it to a subcommand.
#![forbid(unsafe_code)]
#![allow(dead_code)]

mod automaton;
mod codes;
mod completions;
mod console;
mod grammar;
mod outcome;
mod report;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::outcome::Outcome;

/// A scripting language whose programs define their own syntax
#[derive(Parser)]
#[command(name = "extla", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run or draw an adaptive automaton
    Automaton(automaton::Args),
    /// Show, try, draw or check a grammar
    Grammar(grammar::Args),
    /// Print a script that makes a shell complete these commands
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Automaton(args) => automaton::run(&args),
            Self::Grammar(args) => grammar::run(&args),
            Self::Completions(args) => completions::run(&args),
        }
    }
}

fn main() -> ExitCode {
    outcome::finish(Cli::parse().command.run())
}
