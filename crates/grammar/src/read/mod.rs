//! Reads grammar files as people write them.
//!
//! The text is scanned into lexemes, the lexemes that are not rules are taken out (declarations,
//! ANTLR's code and options), the rest are cut into rules, and each body is read as an expression.

mod antlr;
mod body;
mod declarations;
mod dialect;
mod layout;
mod quoted;
mod scanner;

use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile, Span};

use self::body::{BodyReader, Conventions};
pub use self::dialect::Dialect;
use crate::builder::{Builder, misspellings};
use crate::codes;
use crate::model::{Grammar, Role, RuleId};

/// A grammar, and how it was understood.
#[derive(Debug)]
pub struct Reading {
    pub grammar: Grammar,
    pub dialect: Dialect,
    pub warnings: Vec<Diagnostic>,
}

/// Reads a grammar in the given dialect, or in the one that it appears to be in.
pub fn read(file: &Arc<SourceFile>, dialect: Option<Dialect>) -> Result<Reading, Diagnostic> {
    let dialect = dialect.unwrap_or_else(|| dialect::detect(file));
    read_as(file, dialect).map_err(|error| {
        error.with_note(format!(
            "the grammar was read as {}; `--dialect` chooses another",
            dialect.description()
        ))
    })
}

fn read_as(file: &Arc<SourceFile>, dialect: Dialect) -> Result<Reading, Diagnostic> {
    let (mut lexemes, declarations) = declarations::extract(scanner::scan(file, dialect), dialect);
    if dialect == Dialect::Antlr {
        lexemes = antlr::bare_rules(lexemes);
    }
    let definitions = layout::definitions(&lexemes, dialect)?;
    if definitions.is_empty() {
        let error = Diagnostic::error(codes::BAD_GRAMMAR, format!("`{}` has no rules", file.name()));
        return Err(error.with_help("a rule looks like `name = \"text\" | other .`"));
    }

    let mut builder = Builder::new(Span::new(file, 0..0));
    let mut ids = Vec::new();
    for definition in &definitions {
        let role = if dialect == Dialect::Antlr { antlr::role(definition) } else { Role::Phrase };
        ids.push(builder.declare(definition.name, definition.span, role));
    }
    let declared = declarations::apply(&declarations, &mut builder)?;
    let conventions = Conventions::of(dialect, &definitions, &builder);
    for (definition, id) in definitions.iter().zip(ids) {
        let alternatives = BodyReader::new(&mut builder, conventions, id, definition).alternatives()?;
        builder.rules[id.index()].alternatives.extend(alternatives);
    }

    let start = declared.start.or((dialect == Dialect::Yacc).then_some(RuleId::new(0)));
    let mut grammar = builder.finish(start);
    grammar.ignore_case = dialect == Dialect::Antlr && antlr::ignores_case(file.text());
    let warnings = misspellings(&grammar, &declared.tokens);
    Ok(Reading { grammar, dialect, warnings })
}

fn bad_grammar(span: &Span, message: impl Into<String>, label: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::BAD_GRAMMAR, message).at_span(span.clone(), label)
}
