//! Reading whole files: the program, the modules that it uses, the prelude and languages.

use std::rc::Rc;
use std::sync::Arc;

use extla_source::{Diagnostic, Origin, SourceFile, Span, closest};

use super::script::{Outcome, Plan, Stage};
use super::{FileState, LanguageSource, Program, ReadOptions, Reader, Syntax};
use crate::define::Exports;
use crate::grammar::Version;
use crate::recognize::Watch;
use crate::{Form, Import, Kind, Module, ModuleId, Node, codes, limits};

pub(super) struct Modules {
    core: Version,
    prelude: Option<Version>,
    loaded: Vec<Rc<Exports>>,
    /// The files that are being read, each but the first with the `USE` that asked for it.
    chain: Vec<(Arc<SourceFile>, Option<Span>)>,
    ids_made: u32,
}

impl Modules {
    pub fn new(core: Version) -> Self {
        Self { core, prelude: None, loaded: Vec::new(), chain: Vec::new(), ids_made: 0 }
    }
}

/// A file whose reading is over, while the reader is still in its state.
struct Finished {
    module: Rc<Module>,
    diagnostics: Vec<Diagnostic>,
    outcome: Outcome,
}

impl Reader {
    /// With `watches_end`, also gives what could come next at the end of the file.
    pub(super) fn read_main(
        &mut self,
        file: &Arc<SourceFile>,
        options: &ReadOptions,
        watches_end: bool,
    ) -> (Program, Option<Watch>) {
        let plan = Plan {
            recovers: options.recover,
            records_tokens: options.record_tokens,
            watches_end,
            ..Plan::new(Stage::Script)
        };
        let state = self.new_file_state(file);
        let outer_file = std::mem::replace(&mut self.file, state);
        self.modules.chain.push((file.clone(), None));
        let Finished { module, diagnostics, outcome } = match &options.language {
            None => self.read_script(file, options.prelude, plan),
            Some(language) => self.read_foreign(file, language, plan),
        };
        self.modules.chain.pop();
        let tokens = self.describe_tokens(&module.file, outcome.tokens);
        let program = Program { module, syntax: self.syntax(), diagnostics, tokens };
        self.file = outer_file;
        (program, outcome.watch_at_end)
    }

    fn new_file_state(&mut self, file: &Arc<SourceFile>) -> FileState {
        self.modules.ids_made += 1;
        FileState::new(ModuleId(self.modules.ids_made), file.clone())
    }

    fn read_script(&mut self, file: &Arc<SourceFile>, wants_prelude: bool, plan: Plan) -> Finished {
        let stage = Stage::of_file(file.text());
        let version =
            if wants_prelude && stage == Stage::Script { self.prelude() } else { self.modules.core.clone() };
        self.grammar.go_to(&version);
        let outer_reports = std::mem::take(&mut self.reports);
        let outcome = self.read_file(file, Plan { stage, ..plan });
        self.finish(file, outcome, outer_reports)
    }

    fn read_foreign(&mut self, file: &Arc<SourceFile>, language: &LanguageSource, plan: Plan) -> Finished {
        let outer_reports = std::mem::take(&mut self.reports);
        let mut outcome = Outcome::empty(file);
        let entered = self.load_language(language).and_then(|exports| {
            exports.diagnostics.iter().for_each(|diagnostic| self.report(diagnostic.clone()));
            let is_sound = !exports.diagnostics.iter().any(Diagnostic::is_error);
            is_sound.then(|| Ok((self.enter_language(&exports)?, exports))).transpose()
        });
        match entered {
            Err(error) => outcome.errors.push(error),
            Ok(None) => {}
            Ok(Some(((class, dialect), exports))) => {
                // The last line is a line too, unless it is still being typed.
                let file = match file.path() {
                    _ if !dialect.keeps_lines || plan.watches_end || file.text().ends_with('\n') => {
                        file.clone()
                    }
                    Some(path) => SourceFile::at_path(path, format!("{}\n", file.text())),
                    None => SourceFile::new(file.name(), format!("{}\n", file.text())),
                };
                self.file.host_syntax = Some(exports.version.clone());
                self.file.foreign_syntax = Some((self.grammar.version().clone(), class));
                let stage = if dialect.has_no_lines(file.text()) { Stage::Over } else { Stage::Whole(class) };
                self.file.dialect = Some(Rc::new(dialect));
                outcome = self.read_file(&file, Plan { stage, dialect: self.file.dialect.clone(), ..plan });
                let import = Import { module: exports.module.clone(), only: Some(Vec::new()) };
                let origin = Origin { end: 0, ..outcome.whole.clone() };
                outcome.commands.insert(0, Node { origin, kind: Kind::Import(Rc::new(import)) });
                return self.finish(&file, outcome, outer_reports);
            }
        }
        self.finish(file, outcome, outer_reports)
    }

    fn finish(
        &mut self,
        file: &Arc<SourceFile>,
        mut outcome: Outcome,
        outer_reports: Vec<Diagnostic>,
    ) -> Finished {
        let mut diagnostics = std::mem::replace(&mut self.reports, outer_reports);
        for error in std::mem::take(&mut outcome.errors) {
            if !diagnostics.contains(&error) {
                diagnostics.push(error);
            }
        }
        let own_place = |it: &Diagnostic| {
            it.primary().filter(|label| Arc::ptr_eq(&label.span.file, file)).map(|it| it.span.start)
        };
        diagnostics.sort_by_key(own_place);
        let body = Node::form(outcome.whole.clone(), Form::Block, std::mem::take(&mut outcome.commands));
        let module = Module {
            id: self.file.module,
            file: file.clone(),
            is_standard: self.file.is_standard,
            is_foreign: self.file.is_foreign(),
            body,
        };
        Finished { module: Rc::new(module), diagnostics, outcome }
    }

    /// The syntax at the end of a module that has been used, for an `eval` in it.
    pub fn syntax_of(&self, module: ModuleId) -> Option<Syntax> {
        let exports = self.modules.loaded.iter().find(|known| known.module.id == module)?;
        let mut above = Vec::new();
        exports
            .module
            .body
            .children()
            .iter()
            .for_each(|command| super::collect_declarations(command, &mut above));
        let (version, source) = (exports.version.clone(), exports.module.file.clone());
        Some(Syntax { version, module, source, entry: 0, above: Rc::new(above), foreign: None })
    }

    /// Whether `text` is a name in a script with no prelude.
    pub fn is_core_name(text: &str) -> bool {
        crate::is_name(text) && !crate::grammar::is_core_keyword(text)
    }

    fn prelude(&mut self) -> Version {
        let known = self.modules.prelude.clone();
        let version = known.or_else(|| Some(self.load_standard("prelude", None)?.version.clone()));
        self.modules.prelude.insert(version.expect("the prelude is in the standard library")).clone()
    }

    fn load_language(&mut self, language: &LanguageSource) -> Result<Rc<Exports>, Diagnostic> {
        match language {
            LanguageSource::File(file) => self.load_file(file, None),
            LanguageSource::Standard(name) => self.load_standard(name, None).ok_or_else(|| {
                let names: Vec<_> = extla_stdlib::languages().collect();
                Diagnostic::error(codes::UNKNOWN_MODULE, format!("there is no language called `{name}`"))
                    .with_help(format!(
                        "name a module's file, as in `{name}.xl`, or one of: {}",
                        names.join(", ")
                    ))
            }),
        }
    }

    /// The module that `USE` names: a file beside the one being read, or else a standard one.
    pub(crate) fn load_module(&mut self, target: &Node) -> Result<Rc<Exports>, Diagnostic> {
        let name = target.as_name().map(|ident| ident.name.as_str());
        let path = name.map_or_else(
            || target.as_text().map(|path| path.to_string()).unwrap_or_default(),
            |it| format!("{it}.xl"),
        );
        // A template's `USE` looks beside the template, as its other names do.
        let written_in = target.origin.context.file();
        let is_standard = self
            .modules
            .loaded
            .iter()
            .any(|it| it.module.is_standard && Arc::ptr_eq(&it.module.file, written_in));
        let from = if written_in.path().is_some() { written_in.clone() } else { self.file.source.clone() };
        let locate = |error: Diagnostic| {
            if error.primary().is_some() { error } else { error.at(&target.origin, "cannot be read") }
        };
        let beside = if self.file.is_standard || is_standard {
            None
        } else {
            self.services.find_module(&path, &from).map_err(locate)?
        };

        let use_span = Some(target.origin.user_span());
        // A script called json.xl may well say `USE json`.
        let is_itself = beside.as_ref().is_some_and(|file| is_same_file(file, &self.file.source));
        let standard = name
            .filter(|_| beside.is_none() || is_itself)
            .and_then(|name| self.load_standard(name, use_span.clone()));
        match (standard, beside) {
            (Some(exports), _) => Ok(exports),
            (None, Some(file)) => self.load_file(&file, use_span),
            (None, None) => {
                let error = Diagnostic::error(
                    codes::UNKNOWN_MODULE,
                    format!("there is no module `{}`", name.unwrap_or(&path)),
                );
                let similar =
                    name.and_then(|name| closest(name, extla_stdlib::MODULES.iter().map(|(name, _)| *name)));
                Err(error.at(&target.origin, "not found").with_help(match (similar, name) {
                    (Some(similar), _) => format!("did you mean `{similar}`?"),
                    (None, Some(_)) => {
                        format!("it is neither `{path}` beside this file nor a standard module")
                    }
                    (None, None) => "a path is relative to the file that has the `USE`".into(),
                }))
            }
        }
    }

    fn load_standard(&mut self, name: &str, asked_at: Option<Span>) -> Option<Rc<Exports>> {
        let (text, file_name) = (extla_stdlib::module(name)?, format!("<stdlib>/{name}.xl"));
        let known =
            self.modules.loaded.iter().find(|it| it.module.is_standard && it.module.file.name() == file_name);
        Some(known.cloned().unwrap_or_else(|| {
            let state = self.new_file_state(&SourceFile::new(file_name, text));
            self.read_module(
                FileState { is_standard: true, is_prelude: name == "prelude", ..state },
                asked_at,
            )
        }))
    }

    fn load_file(
        &mut self,
        file: &Arc<SourceFile>,
        asked_at: Option<Span>,
    ) -> Result<Rc<Exports>, Diagnostic> {
        if let Some(known) = self.modules.loaded.iter().find(|known| Arc::ptr_eq(&known.module.file, file)) {
            return Ok(known.clone());
        }
        let locate = |error: Diagnostic, label: &str| {
            asked_at.iter().fold(error, |error, span| error.at_span(span.clone(), label))
        };
        if let Some(first) = self.modules.chain.iter().position(|(open, _)| is_same_file(open, file)) {
            let cycle = &self.modules.chain[first..];
            let names: Vec<_> =
                cycle.iter().map(|(open, _)| open.name()).chain([cycle[0].0.name()]).collect();
            let error = Diagnostic::error(
                codes::MODULE_CYCLE,
                format!("modules use each other in a cycle: {}", names.join(" → ")),
            );
            let uses = cycle[1..].iter().filter_map(|(open, span)| Some((open, span.clone()?)));
            let error = uses.fold(error, |error, (open, span)| {
                error.with_note_at(span, format!("{} is used", open.name()))
            });
            return Err(
                locate(error, "closes the cycle").with_help("move what they share into a module of its own")
            );
        }
        if self.modules.chain.len() > limits::MOST_NESTED_MODULES {
            let message =
                format!("modules use each other past the limit of {} deep", limits::MOST_NESTED_MODULES);
            return Err(locate(Diagnostic::error(codes::NESTING_LIMIT, message), "one too many"));
        }
        let state = self.new_file_state(file);
        Ok(self.read_module(state, asked_at))
    }

    /// Reads a module on a branch of its own, where the importer's syntax is not in force.
    /// The grammar is left on that branch.
    fn read_module(&mut self, state: FileState, asked_at: Option<Span>) -> Rc<Exports> {
        let (file, wants_prelude) = (state.source.clone(), !state.is_prelude);
        let outer_file = std::mem::replace(&mut self.file, state);
        self.modules.chain.push((file.clone(), asked_at));
        let finished = self.read_script(&file, wants_prelude, Plan::new(Stage::Script));
        self.modules.chain.pop();
        let exports = Rc::new(self.exports(finished.module, finished.diagnostics));
        self.file = outer_file;
        if self.budget.halted.is_none() {
            self.modules.loaded.push(exports.clone());
        }
        exports
    }
}

fn is_same_file(one: &Arc<SourceFile>, other: &Arc<SourceFile>) -> bool {
    Arc::ptr_eq(one, other) || one.path().is_some() && one.path() == other.path()
}
