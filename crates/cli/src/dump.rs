//! `extla dump`: shows a program at one stage on its way to running. The text is for people.

use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Arc;

use extla_runtime::Runtime;
use extla_source::{LineColumn, SourceFile};
use extla_syntax::{Kind, Node, TokenInfo, source_text};

use crate::flags::SyntaxFlags;
use crate::outcome::{Outcome, Status};
use crate::{console, report};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  extla dump --tokens loop.xl
  extla dump --bytecode loop.xl")]
pub struct Args {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// Each token, as the recognizer read it
    #[arg(long, group = "stage")]
    tokens: bool,
    /// The core tree, with the rules that made it
    #[arg(long, group = "stage")]
    tree: bool,
    /// The instructions of the virtual machine [default]
    #[arg(long, group = "stage")]
    bytecode: bool,
    /// The adaptive primitives that `run --engine automaton` executes
    #[arg(long, group = "stage")]
    primitives: bool,
    #[command(flatten)]
    syntax: SyntaxFlags,
}

pub fn run(args: &Args) -> Outcome {
    let file = console::read_source(&args.file)?;
    let (mut session, language) = (args.syntax.builder().build(), args.syntax.language());
    if args.tokens {
        // Tokens help most with a program that cannot be read, so they are shown before its errors.
        let analysis = session.analyse(&file, language)?;
        console::print(tokens(&file, &analysis.tokens))?;
        report::emit_all(&analysis.diagnostics);
        return Ok(Status::after(&analysis.diagnostics));
    }
    let program = session.load(&file, language)?;
    report::emit_all(&program.warnings);
    if args.tree {
        console::print(tree(&program.module.body))?;
    } else if args.primitives {
        console::print(extla_study::Primitives::compile(&program.module)?)?;
    } else {
        console::print_lines(&extla_vm::disassemble(&mut Runtime::default(), &program.unit))?;
    }
    Ok(Status::SUCCESS)
}

fn tokens(file: &Arc<SourceFile>, tokens: &[TokenInfo]) -> String {
    // Columns are counted on from the last token, since a line may hold very many.
    let (mut place, mut offset) = (LineColumn { line: 1, column: 1 }, 0);
    let mut listing = String::new();
    for TokenInfo { range, role, .. } in tokens {
        for passed in file.text()[offset..range.start].chars() {
            place = match passed {
                '\n' => LineColumn { line: place.line + 1, column: 1 },
                _ => LineColumn { column: place.column + 1, ..place },
            };
        }
        offset = range.start;
        let (position, role) =
            (format!("{}:{}", place.line, place.column), format!("{role:?}").to_lowercase());
        let _ = writeln!(listing, "{position:<8} {role:<9} {}", report::visible(&file.text()[range.clone()]));
    }
    listing
}

/// One node to a line. Past a certain depth a number stands for the indentation, which would
/// otherwise make the text grow as the square of the program.
fn tree(root: &Node) -> String {
    const DEEPEST_INDENTED: usize = 60;
    let (mut listing, mut pending) = (String::new(), vec![(root, 0)]);
    while let Some((node, depth)) = pending.pop() {
        let (heading, children) = match &node.kind {
            Kind::Form { form, children, .. } => (format!("{form:?}"), &**children),
            Kind::Use(phrase) => {
                let under = phrase.expansion.as_ref().map_or(&*phrase.parts, std::slice::from_ref);
                (format!("rule {}", phrase.rule.name()), under)
            }
            Kind::Defined(_) => ("Define".into(), &[][..]),
            Kind::Import(import) => (format!("Use {}", import.module.file.name()), &[][..]),
            Kind::Syntax(_) => continue,
            _ => (source_text(node).trim_end().to_owned(), &[][..]),
        };
        let level = if depth > DEEPEST_INDENTED { format!("[{depth}] ") } else { String::new() };
        let _ = writeln!(listing, "{}{level}{heading}", "  ".repeat(depth.min(DEEPEST_INDENTED)));
        pending.extend(children.iter().rev().map(|child| (child, depth + 1)));
    }
    listing
}
