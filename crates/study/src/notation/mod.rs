//! From text to an automaton. Both notations are read into one tree, which is then checked.

mod build;
mod parse;
mod patterns;
pub(crate) mod table;
mod tokens;
mod tree;

use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile, Span};

use crate::{Automaton, codes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// The `.aa` notation.
    Text,
    /// The seven columns of AdapTools.
    Table,
}

pub(crate) fn read(file: &Arc<SourceFile>) -> Result<Automaton, Diagnostic> {
    let tree = if table::is_table(file) { table::parse(file)? } else { parse::parse(file)? };
    if tree.machines.is_empty() {
        return Err(malformed("this file has no machine", Span::new(file, 0..0), "")
            .with_help("begin with `machine main {`, or with a table's rows"));
    }
    build::automaton(tree)
}

fn malformed(message: impl Into<String>, span: Span, label: &str) -> Diagnostic {
    Diagnostic::error(codes::AUTOMATON_SYNTAX, message).at_span(span, label)
}
