//! Where a grammar comes from, and the options that every grammar command shares.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use extla_grammar::{Dialect, Grammar, Reading};
use extla_source::Diagnostic;

use super::native::Recognizer;
use crate::outcome::Failure;
use crate::{console, report};

#[derive(clap::Args)]
pub struct GrammarArgs {
    /// A grammar file, or a .xl file for the grammar in force at its end
    #[arg(value_name = "GRAMMAR", required_unless_present = "lang")]
    path: Option<PathBuf>,
    /// Take the grammar of a language module instead: a standard one's name, or a path
    #[arg(long, value_name = "MODULE", conflicts_with = "dialect")]
    lang: Option<String>,
    /// Leave the prelude out of a .xl file's grammar
    #[arg(long)]
    no_prelude: bool,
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
    pub origin: Origin,
    pub warnings: Vec<Diagnostic>,
}

pub enum Origin {
    Notation(Dialect),
    Extla(Box<Recognizer>),
}

fn dialects() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.map(|dialect| PossibleValue::new(dialect.name()))).try_map(
        |name| Dialect::ALL.into_iter().find(|dialect| dialect.name() == name).ok_or("no such dialect"),
    )
}

impl GrammarArgs {
    pub fn load(&self) -> Result<Loaded, Failure> {
        match self.spare_path() {
            Some(path) => Err(Failure::wrong_call(format!(
                "`--lang` names the grammar, so `{}` is one too many",
                path.display()
            ))),
            None => self.load_beside_input(),
        }
    }

    /// With `--lang` a path is not the grammar's, so it can be the input's.
    pub fn spare_path(&self) -> Option<&Path> {
        self.path.as_deref().filter(|_| self.lang.is_some())
    }

    pub fn load_beside_input(&self) -> Result<Loaded, Failure> {
        let mut loaded = self.read()?;
        if let Some(start) = &self.start {
            loaded.grammar.set_start(start).map_err(Failure::WrongCall)?;
        }
        for rule in self.tokens.iter().filter(|token| !token.contains('=')) {
            loaded.grammar.make_token(rule).map_err(Failure::WrongCall)?;
        }
        Ok(loaded)
    }

    fn read(&self) -> Result<Loaded, Failure> {
        let of_extla = |name: &str, mut recognizer: Recognizer| {
            let grammar = recognizer.grammar();
            Loaded {
                grammar,
                name: name.to_owned(),
                origin: Origin::Extla(Box::new(recognizer)),
                warnings: Vec::new(),
            }
        };
        if let Some(language) = &self.lang {
            return Ok(of_extla(language, Recognizer::for_language(language)?));
        }
        let file = console::read_source(self.path.as_deref().unwrap_or(Path::new("-")))?;
        if self.dialect.is_none() && file.name().ends_with(".xl") {
            return Ok(of_extla(file.name(), Recognizer::for_file(&file, !self.no_prelude)?));
        }
        let Reading { grammar, dialect, warnings } = extla_grammar::read(&file, self.dialect)?;
        Ok(Loaded { grammar, name: file.name().to_owned(), origin: Origin::Notation(dialect), warnings })
    }

    /// Whether the options ask for something other than the grammar as it stands.
    pub fn alters_grammar(&self) -> bool {
        self.start.is_some() || !self.tokens.is_empty()
    }

    /// Each `--token NAME=REGEX`.
    pub fn classes(&self) -> Vec<(String, String)> {
        let pairs = self.tokens.iter().filter_map(|token| token.split_once('='));
        pairs.map(|(name, pattern)| (name.to_owned(), pattern.to_owned())).collect()
    }
}

impl Loaded {
    /// The dialect's name and its description.
    pub fn dialect(&self) -> (&'static str, &'static str) {
        match self.origin {
            Origin::Notation(dialect) => (dialect.name(), dialect.description()),
            Origin::Extla(_) => ("extla", "the rules in force"),
        }
    }

    /// Says on standard error how the grammar was understood.
    pub fn announce(&self) {
        let ((dialect, description), start) = (self.dialect(), &self.grammar.start().name);
        console::remark(format!("{}: dialect {dialect} ({description}), start rule `{start}`", self.name));
        report::emit_all(&self.warnings);
    }
}
