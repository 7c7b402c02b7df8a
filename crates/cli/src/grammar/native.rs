//! The grammar of a `.xl` file or a language module, and EXTLA's own recognizer for it.

use std::path::Path;
use std::sync::Arc;

use extla::Session;
use extla_grammar::{Grammar, Parsed, native};
use extla_source::{Diagnostic, SourceFile};
use extla_syntax::{LanguageSource, Program, ReadOptions, Syntax};

use crate::console;
use crate::outcome::Failure;

pub struct Recognizer {
    session: Session,
    options: ReadOptions,
    syntax: Syntax,
}

impl Recognizer {
    /// For the syntax at the end of a script, or for the language that the file defines.
    pub fn for_file(file: &Arc<SourceFile>, prelude: bool) -> Result<Self, Failure> {
        let defines_language =
            file.text().lines().any(|line| line.split_whitespace().take(2).eq(["DEFINE", "LANGUAGE"]));
        if defines_language {
            Self::for_source(LanguageSource::File(file.clone()))
        } else {
            Self::new(file, None, prelude)
        }
    }

    /// `name` is a standard module's, or a path.
    pub fn for_language(name: &str) -> Result<Self, Failure> {
        Self::for_source(match extla_syntax::is_name(name) {
            true => LanguageSource::Standard(name.to_owned()),
            false => LanguageSource::File(console::read_source(Path::new(name))?),
        })
    }

    fn for_source(language: LanguageSource) -> Result<Self, Failure> {
        Self::new(&SourceFile::new("<input>", ""), Some(language), true)
    }

    fn new(file: &Arc<SourceFile>, language: Option<LanguageSource>, prelude: bool) -> Result<Self, Failure> {
        let mut session = Session::builder().modules_from_disk().prelude(prelude).build();
        let options = ReadOptions { prelude, language, record_tokens: true, ..ReadOptions::default() };
        let Program { syntax, mut diagnostics, .. } =
            session.with_reader(|reader, _| reader.read_program(file, &options));
        // An empty text stands in for a language's program, and need not be one.
        let is_stand_in = |fault: &Diagnostic| {
            options.language.is_some()
                && fault.code() == extla_syntax::codes::UNEXPECTED_END
                && fault.primary().is_some_and(|label| Arc::ptr_eq(&label.span.file, file))
        };
        diagnostics.retain(|fault| fault.is_error() && !is_stand_in(fault));
        if diagnostics.is_empty() { Ok(Self { session, options, syntax }) } else { Err(diagnostics.into()) }
    }

    pub fn grammar(&mut self) -> Grammar {
        native::grammar_of(&self.session.with_reader(|reader, _| reader.grammar_view(&self.syntax)))
    }

    /// Reads the text as a program of the language, or as if it came at the end of the script.
    pub fn parse(&mut self, input: &Arc<SourceFile>) -> Result<Parsed, Failure> {
        self.session.with_reader(|reader, _| {
            if self.options.language.is_none() {
                let piece = reader.read_text(input, &self.syntax)?;
                let tokens = reader.entry_tokens(input.text(), &self.syntax);
                return Ok(Parsed {
                    tree: native::tree_of(&piece.code, &tokens, input),
                    warnings: piece.warnings,
                });
            }
            let Program { module, tokens, diagnostics, .. } = reader.read_program(input, &self.options);
            if diagnostics.iter().any(Diagnostic::is_error) {
                return Err(diagnostics.into());
            }
            Ok(Parsed { tree: native::tree_of(&module.body, &tokens, input), warnings: diagnostics })
        })
    }
}
