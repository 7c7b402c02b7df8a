//! Where a grammar comes from, and the options that every grammar command shares.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use extla_grammar::{Dialect, Grammar};
use extla_source::Diagnostic;

use crate::outcome::Failure;
use crate::{console, report};

#[derive(clap::Args)]
pub struct GrammarArgs {
    /// A grammar file, or a .xl file for the grammar in force at its end
    #[arg(value_name = "GRAMMAR")]
    pub path: PathBuf,
    /// The file's notation [default: detected]
    #[arg(long, value_parser = dialects())]
    dialect: Option<Dialect>,
    /// The rule to start from
    #[arg(long, value_name = "RULE")]
    start: Option<String>,
    /// Say that a rule spells one token, or what a token class matches
    #[arg(long = "token", value_name = "NAME[=REGEX]")]
    tokens: Vec<String>,
}

pub struct Loaded {
    pub grammar: Grammar,
    pub name: String,
    pub dialect: Dialect,
    pub warnings: Vec<Diagnostic>,
}

fn dialects() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.map(|dialect| PossibleValue::new(dialect.name()))).try_map(
        |name| Dialect::ALL.into_iter().find(|dialect| dialect.name() == name).ok_or("no such dialect"),
    )
}

impl GrammarArgs {
    pub fn load(&self) -> Result<Loaded, Failure> {
        let file = console::read_source(&self.path)?;
        let reading = extla_grammar::read(&file, self.dialect)?;
        let mut grammar = reading.grammar;
        if let Some(start) = &self.start {
            grammar.set_start(start).map_err(Failure::WrongCall)?;
        }
        for rule in self.tokens.iter().filter(|token| !token.contains('=')) {
            grammar.make_token(rule).map_err(Failure::WrongCall)?;
        }
        Ok(Loaded {
            grammar,
            name: file.name().to_owned(),
            dialect: reading.dialect,
            warnings: reading.warnings,
        })
    }

    /// Each `--token NAME=REGEX`.
    pub fn classes(&self) -> Vec<(String, String)> {
        let pairs = self.tokens.iter().filter_map(|token| token.split_once('='));
        pairs.map(|(name, pattern)| (name.to_owned(), pattern.to_owned())).collect()
    }
}

impl Loaded {
    /// Says on standard error how the grammar was understood.
    pub fn announce(&self) {
        let (dialect, start) = (self.dialect, &self.grammar.start().name);
        console::remark(format!(
            "{}: dialect {} ({}), start rule `{start}`",
            self.name,
            dialect.name(),
            dialect.description()
        ));
        report::emit_all(&self.warnings);
    }
}
