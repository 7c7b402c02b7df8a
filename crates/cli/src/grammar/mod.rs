//! `extla grammar`: see a grammar, try it on text, and learn why it is ambiguous.

mod check;
mod native;
mod parse;
mod source;

use std::path::PathBuf;

use clap::{Subcommand, ValueEnum};
use extla_grammar::{draw, show};
use extla_source::decode::describe;

use self::source::GrammarArgs;
use crate::console;
use crate::outcome::{Failure, Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  extla grammar show pascal.ebnf --first --follow
  extla grammar parse pascal.ebnf hello.pas --comment '{ }' --ignore-case
  extla grammar draw pascal.ebnf -o pascal.html
  extla grammar check parser.y --lalr 2
  extla grammar show script.xl")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print the grammar in Wirth notation, or as minimal sub-machines
    Show(ShowArgs),
    /// Parse a text, and print its tree
    Parse(parse::Args),
    /// Draw railroad diagrams as a web page, or the sub-machines for Graphviz
    Draw(DrawArgs),
    /// Find useless rules and conflicts, or prove the grammar unambiguous
    Check(check::Args),
}

#[derive(clap::Args)]
struct ShowArgs {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Print each rule's minimal sub-machine instead of the rule
    #[arg(long)]
    machines: bool,
    /// Add the tokens that can start each rule
    #[arg(long)]
    first: bool,
    /// Add the tokens that can follow each rule
    #[arg(long)]
    follow: bool,
}

#[derive(clap::Args)]
struct DrawArgs {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// What to draw [default: dot if the output is named .dot or .gv, else html]
    #[arg(long, value_enum)]
    format: Option<Picture>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Picture {
    /// One self-contained page of railroad diagrams
    Html,
    /// The sub-machines, for Graphviz
    Dot,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

pub fn run(args: &Args) -> Outcome {
    match &args.command {
        Command::Show(args) => run_show(args),
        Command::Parse(args) => parse::run(args),
        Command::Draw(args) => run_draw(args),
        Command::Check(args) => check::run(args),
    }
}

fn run_show(args: &ShowArgs) -> Outcome {
    let loaded = args.grammar.load()?;
    loaded.announce();
    let grammar = &loaded.grammar;
    let main = if args.machines { show::machines(grammar) } else { show::rules(grammar) };
    let sections =
        [Some(main), args.first.then(|| show::first(grammar)), args.follow.then(|| show::follow(grammar))];
    console::print(sections.into_iter().flatten().collect::<Vec<_>>().join("\n"))?;
    Ok(Status::SUCCESS)
}

fn run_draw(args: &DrawArgs) -> Outcome {
    let loaded = args.grammar.load()?;
    loaded.announce();
    let extension = args.output.as_ref().and_then(|path| path.extension()?.to_str());
    let by_extension = if matches!(extension, Some("dot" | "gv")) { Picture::Dot } else { Picture::Html };
    let picture = match args.format.unwrap_or(by_extension) {
        Picture::Html => {
            draw::html(&loaded.grammar, loaded.name.rsplit(['/', '\\']).next().unwrap_or_default())
        }
        Picture::Dot => draw::dot(&loaded.grammar),
    };
    match &args.output {
        Some(path) => std::fs::write(path, picture).map_err(|error| {
            let message = format!("cannot write `{}`: {}", path.display(), describe(&error));
            Failure::WrongCall(extla_source::Diagnostic::error(crate::codes::CANNOT_WRITE, message))
        })?,
        None => console::print(picture)?,
    }
    Ok(Status::SUCCESS)
}
