//! Tests of the grammar crate, through its public interface.

mod check;
mod dialects;
mod parse;
mod pictures;
mod random;

use extla_grammar::{CheckOptions, Findings, Grammar, ParseOptions, Parsed, Parser, Reading, Tree};
use extla_source::{Diagnostic, SourceFile};

fn read(text: &str) -> Result<Reading, Diagnostic> {
    extla_grammar::read(&SourceFile::new("test", text), None)
}

fn grammar(text: &str) -> Grammar {
    read(text).unwrap_or_else(|error| panic!("{error}\n{text}")).grammar
}

fn parse_with(text: &str, input: &str, options: &ParseOptions) -> Result<Parsed, Diagnostic> {
    Parser::new(&grammar(text), options)?.parse(&SourceFile::new("input", input))
}

fn parse(text: &str, input: &str) -> Result<Parsed, Diagnostic> {
    parse_with(text, input, &ParseOptions::default())
}

fn check(text: &str, lalr: Option<usize>) -> Findings {
    let options = CheckOptions { lalr, table_sizes: true, budget: 200_000 };
    extla_grammar::check(&grammar(text), &options, &mut |_| {}).unwrap()
}

/// The tokens, with parentheses round each phrase of more than one child.
fn grouping(tree: &Tree) -> String {
    let mut open: Vec<Vec<String>> = vec![Vec::new()];
    let close_to = |open: &mut Vec<Vec<String>>, depth: usize| {
        while open.len() > depth + 1 {
            let mut children = open.pop().unwrap();
            let text =
                if children.len() > 1 { Some(format!("({})", children.join(" "))) } else { children.pop() };
            open.last_mut().unwrap().extend(text);
        }
    };
    for node in tree.nodes() {
        close_to(&mut open, node.depth);
        match node.text {
            Some(text) => open.last_mut().unwrap().push(text.to_owned()),
            None => open.push(Vec::new()),
        }
    }
    close_to(&mut open, 0);
    open.concat().concat()
}
