//! `extla grammar parse`: the tree of a text, or where the text goes wrong.

use std::fmt;
use std::path::{Path, PathBuf};

use extla_grammar::{Comment, ParseOptions, Parser, Tree};
use extla_source::SourceFile;
use serde_json::json;

use super::Format;
use super::source::{GrammarArgs, Origin};
use crate::outcome::{Failure, Outcome, Status};
use crate::{console, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The file to parse [default: standard input]
    input: Option<PathBuf>,
    /// Parse this text instead of a file
    #[arg(long, conflicts_with = "input", allow_hyphen_values = true)]
    text: Option<String>,
    /// Skip comments: '//' runs to the end of the line, '(* *)' to the second mark
    #[arg(long = "comment", value_name = "'OPEN [CLOSE]'", value_parser = comment, allow_hyphen_values = true)]
    comments: Vec<Comment>,
    /// Let letter case differ between the grammar and the text
    #[arg(short, long)]
    ignore_case: bool,
    /// Let a keyword also be a name
    #[arg(long)]
    soft_keywords: bool,
    /// Allow blanks inside a rule that looks like a token
    #[arg(long = "phrase", value_name = "RULE")]
    phrases: Vec<String>,
    /// Match character by character: skip no blanks, and take no rule for a token
    #[arg(long)]
    characters: bool,
    /// How to print the tree
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Print no tree: only the exit status and any error tell the result
    #[arg(short, long)]
    quiet: bool,
}

fn comment(marks: &str) -> Result<Comment, &'static str> {
    match marks.split_whitespace().collect::<Vec<_>>()[..] {
        [open] => Ok(Comment { open: open.to_owned(), close: None }),
        [open, close] => Ok(Comment { open: open.to_owned(), close: Some(close.to_owned()) }),
        _ => Err("give one mark, or two with a space between them"),
    }
}

pub fn run(args: &Args) -> Outcome {
    let spare = args.grammar.spare_path();
    if spare.is_some() && (args.input.is_some() || args.text.is_some()) {
        return Err(Failure::wrong_call("`--lang` names the grammar, so give only the text to parse"));
    }
    let loaded = args.grammar.load_beside_input()?;
    loaded.announce();
    let options = ParseOptions {
        classes: args.grammar.classes(),
        phrases: args.phrases.clone(),
        comments: args.comments.clone(),
        ignore_case: args.ignore_case,
        soft_keywords: args.soft_keywords,
        characters: args.characters,
    };
    let input = || match &args.text {
        Some(text) => Ok(SourceFile::new("<text>", text)),
        None => console::read_source(spare.or(args.input.as_deref()).unwrap_or(Path::new("-"))),
    };
    let parsed = match loaded.origin {
        Origin::Extla(mut recognizer)
            if !args.grammar.alters_grammar() && options == ParseOptions::default() =>
        {
            recognizer.parse(&input()?)?
        }
        _ => Parser::new(&loaded.grammar, &options).map_err(Failure::WrongCall)?.parse(&input()?)?,
    };
    report::emit_all(&parsed.warnings);
    match args.format {
        _ if args.quiet => {}
        Format::Text => console::print(&parsed.tree)?,
        Format::Json => console::print(JsonTree(&parsed.tree))?,
    }
    Ok(Status::SUCCESS)
}

/// Written node by node: serde would recurse, and a tree can be as deep as its text is long.
struct JsonTree<'a>(&'a Tree);

impl fmt::Display for JsonTree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"{"version":1,"tree":"#)?;
        let (mut open, mut has_sibling) = (0, false);
        for node in self.0.nodes() {
            let comma = if has_sibling || node.depth < open { "," } else { "" };
            let (closers, start, end) = ("]}".repeat(open - node.depth), node.range.start, node.range.end);
            write!(f, r#"{closers}{comma}{{"start":{start},"end":{end},"#)?;
            match node.text {
                Some(text) => write!(f, r#""token":{},"text":{}}}"#, json!(node.name), json!(text))?,
                None => write!(f, r#""rule":{},"children":["#, json!(node.name))?,
            }
            has_sibling = node.text.is_some();
            open = node.depth + usize::from(!has_sibling);
        }
        writeln!(f, "{}}}", "]}".repeat(open))
    }
}
