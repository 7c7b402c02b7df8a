//! `extla check`: reports what is wrong with programs, and runs none of them.

use std::path::PathBuf;

use clap::ValueEnum;
use extla_source::Diagnostic;
use extla_source::decode::Decoded;

use crate::flags::{SyntaxFlags, TraceFlag};
use crate::outcome::{Outcome, Status};
use crate::{console, report};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  extla check main.xl lib/*.xl
  extla check --format json main.xl
  extla check --lang basic game.bas")]
pub struct Args {
    /// The programs, or `-` for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    syntax: SyntaxFlags,
    #[command(flatten)]
    trace: TraceFlag,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// For people, on standard error
    #[default]
    Text,
    /// One JSON object, on standard output
    Json,
}

pub fn run(args: &Args) -> Outcome {
    let mut found: Vec<Diagnostic> = Vec::new();
    for path in &args.files {
        match console::decode_source(path) {
            Ok(Decoded { file, warning }) => {
                let mut session = args.trace.configure(args.syntax.builder()).build();
                found.extend(warning.into_iter().chain(session.check(&file, args.syntax.language())));
            }
            Err(unreadable) => found.push(unreadable),
        }
    }
    // A faulty module is met once for each file that uses it.
    let mut seen = std::collections::HashSet::new();
    found.retain(|diagnostic| seen.insert(diagnostic.to_string()));

    match args.format {
        Format::Text => report::emit_all(&found),
        Format::Json => {
            let json = serde_json::to_string_pretty(&report::json::Report::new(&found))
                .map_err(std::io::Error::from)?;
            console::print(json + "\n")?;
        }
    }
    Ok(Status::after(&found))
}
