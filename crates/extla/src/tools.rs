//! What the `extla` command and the language server need beyond the embedding API. Not stable.

use std::fmt::Write;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use extla_resolve::Resolver;
use extla_resolve::index::Index;
use extla_resolve::ir::Unit;
use extla_runtime::Style;
use extla_source::{Diagnostic, SourceFile};
use extla_syntax::{Completions, LanguageSource, Module, ReadOptions, Reader, Syntax, TokenInfo};

use crate::reflect::show::edited_text;
use crate::{Error, Session, expand};

/// Each step repeats the phrases inside it, so deep nesting makes their text grow as its square.
const MOST_STEP_BYTES: usize = 64 << 20;

/// A file that has been read and checked.
pub struct Program {
    pub module: Rc<Module>,
    pub unit: Rc<Unit>,
    /// The syntax at its end.
    pub syntax: Syntax,
    pub warnings: Vec<Diagnostic>,
}

/// All that can be told of a file that may have errors.
pub struct Analysis {
    pub module: Rc<Module>,
    pub syntax: Syntax,
    pub diagnostics: Vec<Diagnostic>,
    pub tokens: Vec<TokenInfo>,
    pub index: Index,
}

#[doc(hidden)]
impl Session {
    /// Reads a whole program. `language` is a standard module's name or a file's path.
    pub fn load(&mut self, file: &Arc<SourceFile>, language: Option<&str>) -> Result<Program, Error> {
        let extla_syntax::Program { module, syntax, mut diagnostics, .. } =
            self.read_valid(file, language)?;
        let unit = self.world.resolver.borrow_mut().program(&module);
        let unit =
            unit.map_err(|faults| self.world.refusal(diagnostics.drain(..).chain(faults).collect()))?;
        self.world.set_syntax(syntax.clone());
        diagnostics.extend(self.world.take_warnings());
        Ok(Program { module, unit, syntax, warnings: diagnostics })
    }

    pub fn run_program(&mut self, program: &Program) -> Result<(), Error> {
        self.bounded(|machine| machine.run(&program.unit).map(drop))
    }

    /// Every error and warning that can be found without running the file.
    pub fn check(&mut self, file: &Arc<SourceFile>, language: Option<&str>) -> Vec<Diagnostic> {
        self.examine(file, language, false, &mut Resolver::default())
            .map_or_else(|fault| vec![fault], |program| program.diagnostics)
    }

    /// Like [`check`](Self::check), with the tree and what its names refer to. Fails only if the
    /// language cannot be found.
    pub fn analyse(
        &mut self,
        file: &Arc<SourceFile>,
        language: Option<&str>,
    ) -> Result<Analysis, Diagnostic> {
        let mut resolver = Resolver::default();
        resolver.keep_index();
        let extla_syntax::Program { module, syntax, diagnostics, tokens } =
            self.examine(file, language, true, &mut resolver)?;
        Ok(Analysis { module, syntax, diagnostics, tokens, index: resolver.take_index() })
    }

    /// What could follow the text of `file`.
    pub fn complete(
        &mut self,
        file: &Arc<SourceFile>,
        language: Option<&str>,
    ) -> Result<Completions, Diagnostic> {
        let options = self.prepare(file, language, ReadOptions::default())?;
        Ok(self.world.reader.borrow_mut().complete_program(file, &options))
    }

    /// One core program, with its modules inlined, that runs the same with no prelude.
    pub fn expand(&mut self, file: &Arc<SourceFile>, language: Option<&str>) -> Result<String, Error> {
        let program = self.read_valid(file, language)?;
        expand::program(&mut self.world.reader.borrow_mut(), &program.module, &program.syntax)
            .map_err(Error::refused)
    }

    /// Each use of a rule, outermost first, with what its template made of it.
    pub fn expansion_steps(
        &mut self,
        file: &Arc<SourceFile>,
        language: Option<&str>,
    ) -> Result<String, Error> {
        let (program, mut text) = (self.read_valid(file, language)?, String::new());
        for (number, step) in (1..).zip(extla_syntax::steps(&program.module.body)) {
            let [before, after] =
                [step.before, step.after].map(|code| code.trim_end().replace('\n', "\n   "));
            let gap = if number == 1 { "" } else { "\n" };
            let _ = writeln!(
                text,
                "{gap}// Step {number}: rule `{}`, at {}\n   {before}\n=> {after}",
                step.rule, step.span
            );
            if text.len() > MOST_STEP_BYTES {
                text.push_str("\n// The remaining steps are too long to show.\n");
                break;
            }
        }
        Ok(text)
    }

    /// The program's text as it stands now, and that of each module that has been edited.
    pub fn final_text(&self, program: &Program) -> String {
        let file = &program.module.file;
        let mut text = edited_text(file, &program.unit).unwrap_or_else(|| file.text().into());
        for &module in self.world.started.borrow().iter() {
            let Some(unit) = self.world.resolver.borrow().module_unit(module) else { continue };
            let file = unit.functions[0].origin.context.file();
            text.extend(
                edited_text(file, &unit).map(|edited| format!("\n// ---- {} ----\n{edited}", file.name())),
            );
        }
        text
    }

    /// Runs an entry of the REPL, and gives the text of its value unless that is `NIL`.
    pub fn enter(&mut self, file: &Arc<SourceFile>) -> Result<Option<String>, Error> {
        let script = self.compile_file(file)?;
        self.execute_then(&script, |runtime, value| {
            (!value.is_nil()).then(|| runtime.display(value, Style::Quoted)).transpose()
        })
    }

    /// What an entry would expand to. Nothing of it takes effect.
    pub fn expand_entry(&mut self, file: &Arc<SourceFile>) -> Result<String, Error> {
        self.world.start_reading(file);
        self.with_reader(|reader, syntax| {
            let piece = reader.read_text(file, syntax).map_err(|fault| Error::refused(vec![fault]))?;
            Ok(expand::fragment(reader, &piece))
        })
    }

    /// The variables, functions and built-ins that the next entry can name, in order.
    pub fn names(&mut self) -> Vec<&'static str> {
        let module = self.syntax().module();
        let resolver = self.world.resolver.borrow();
        let mut names: Vec<_> = resolver
            .global_names(module)
            .iter()
            .map(|name| name.as_str())
            .chain(resolver.builtin_names())
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Lends the recognizer, and the syntax that the next entry is read in.
    pub fn with_reader<T>(&mut self, action: impl FnOnce(&mut Reader, &Syntax) -> T) -> T {
        let syntax = self.syntax();
        action(&mut self.world.reader.borrow_mut(), &syntax)
    }

    fn examine(
        &mut self,
        file: &Arc<SourceFile>,
        language: Option<&str>,
        record_tokens: bool,
        resolver: &mut Resolver,
    ) -> Result<extla_syntax::Program, Diagnostic> {
        let mut program = self.read(
            file,
            language,
            ReadOptions { recover: true, record_tokens, ..ReadOptions::default() },
        )?;
        let faults =
            resolver.program(&program.module).map_or_else(|faults| faults, |_| resolver.take_warnings());
        // What a syntax error left out of the tree would make names seem unknown.
        if !program.diagnostics.iter().any(Diagnostic::is_error) {
            program.diagnostics.extend(faults);
        }
        Ok(program)
    }

    fn read_valid(
        &mut self,
        file: &Arc<SourceFile>,
        language: Option<&str>,
    ) -> Result<extla_syntax::Program, Error> {
        let program =
            self.read(file, language, ReadOptions::default()).map_err(|fault| Error::refused(vec![fault]))?;
        if program.diagnostics.iter().any(Diagnostic::is_error) {
            Err(self.world.refusal(program.diagnostics))
        } else {
            Ok(program)
        }
    }

    fn read(
        &mut self,
        file: &Arc<SourceFile>,
        language: Option<&str>,
        options: ReadOptions,
    ) -> Result<extla_syntax::Program, Diagnostic> {
        let options = self.prepare(file, language, options)?;
        let mut program = self.world.reader.borrow_mut().read_program(file, &options);
        program.diagnostics.splice(..0, self.world.take_warnings());
        Ok(program)
    }

    fn prepare(
        &self,
        file: &Arc<SourceFile>,
        language: Option<&str>,
        options: ReadOptions,
    ) -> Result<ReadOptions, Diagnostic> {
        self.world.start_reading(file);
        let language = language.map(|name| self.language(name)).transpose()?;
        Ok(ReadOptions { prelude: self.has_prelude, language, ..options })
    }

    /// A bare word is a standard module's name, and anything else is a path.
    fn language(&self, name: &str) -> Result<LanguageSource, Diagnostic> {
        if extla_syntax::is_name(name) {
            return Ok(LanguageSource::Standard(name.into()));
        }
        let found = self.world.supplier.modules.find_in(Path::new(""), name)?;
        let missing = || {
            Diagnostic::error(
                extla_syntax::codes::UNKNOWN_MODULE,
                format!("there is no file `{name}` to read a language from"),
            )
        };
        found.map(LanguageSource::File).ok_or_else(missing)
    }
}
