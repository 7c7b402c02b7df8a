//! `extla expand`: shows what a program's rules make of it.

use std::path::PathBuf;

use crate::console;
use crate::flags::SyntaxFlags;
use crate::outcome::{Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  extla expand loop.xl
  extla expand --steps loop.xl
  extla expand loop.xl | extla run --no-prelude -")]
pub struct Args {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// Show one expansion at a time
    #[arg(long)]
    steps: bool,
    #[command(flatten)]
    syntax: SyntaxFlags,
}

pub fn run(args: &Args) -> Outcome {
    let file = console::read_source(&args.file)?;
    let (mut session, language) = (args.syntax.builder().build(), args.syntax.language());
    let text =
        if args.steps { session.expansion_steps(&file, language) } else { session.expand(&file, language) }?;
    console::print_lines(&text)?;
    Ok(Status::SUCCESS)
}
