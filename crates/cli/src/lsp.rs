//! `extla lsp`: the language server, on standard input and output.

use std::io;

use extla_lsp::{Ending, Options};

use crate::outcome::{Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "\
An editor starts this command, and speaks to it on standard input and output.

Examples:
  extla lsp                  serve scripts, and programs of the standard languages
  extla lsp --lang calc.xl   read every file that is not a script in your own language")]
pub struct Args {
    /// Read scripts with the core alone, without the prelude's operators and loops
    #[arg(long)]
    no_prelude: bool,
    /// The language of the files that are not scripts: a standard one or a module's file
    #[arg(long, value_name = "NAME|FILE")]
    lang: Option<String>,
    /// Some editors always pass this
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(args: Args) -> Outcome {
    let options = Options { no_prelude: args.no_prelude, language: args.lang };
    let ending = extla_lsp::serve(io::stdin(), io::BufWriter::new(io::stdout().lock()), options)?;
    Ok(Status::from_success(ending == Ending::AfterShutdown))
}
