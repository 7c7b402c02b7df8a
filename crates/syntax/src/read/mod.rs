//! The [`Reader`]: one automaton, and every way of reading text with it.
//!
//! Files, modules, REPL entries and `eval` all take the same path, so they all see the same syntax.

mod explain;
mod habits;
mod hints;
mod modules;
mod recover;
mod script;
mod tools;

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile, Symbol};

use self::modules::Modules;
pub(crate) use self::script::collect_declarations;
use self::script::{Outcome, Plan, Stage};
pub use self::tools::{
    Completion, Completions, Extent, GrammarAtom, GrammarRule, GrammarView, SkeletonPiece, TokenInfo,
    TokenRole, plain_tokens,
};
use crate::define::LanguageDeclaration;
use crate::expand::{OpenExpansion, Rewrite};
use crate::grammar::{ClassId, Grammar, MemberId, Version};
use crate::lex::Dialect;
use crate::recognize::{MoveTable, Stacks};
use crate::rule::Category;
use crate::{Computation, Definition, DefinitionId, Form, Module, ModuleId, Node, limits};

pub struct Reader {
    pub(crate) grammar: Grammar,
    pub(crate) services: Rc<dyn Services>,
    pub(crate) file: FileState,
    pub(crate) budget: Budget,
    /// Warnings, and the errors that are certain however the text around them is read.
    pub(crate) reports: Vec<Diagnostic>,
    pub(crate) trace: Option<Trace>,
    pub(crate) open_expansions: Vec<OpenExpansion>,
    /// The phrase whose `COMPUTE` is running.
    pub(crate) computing_at: Option<extla_source::Origin>,
    /// The two rules of the latest tie.
    pub(crate) last_tie: Cell<Option<[MemberId; 2]>>,
    /// The stacks of finished recognizers, which spare the next ones their allocation.
    pub(crate) spare_stacks: Vec<Stacks>,
    pub(crate) move_table: MoveTable,
    modules: Modules,
    definitions_made: u32,
    checks_standard_modules: bool,
}

type Trace = Box<dyn FnMut(&str)>;

/// What reading needs from the crates above this one.
pub trait Services {
    /// The user's module at `path`, which is relative to `from`, or none if there is no such file.
    /// The same file must give the same `Arc`. The standard library is not this method's concern.
    fn find_module(&self, path: &str, from: &SourceFile) -> Result<Option<Arc<SourceFile>>, Diagnostic>;

    /// Runs a `COMPUTE` block, and gives its result as a tree.
    fn compute(&self, reader: &mut Reader, run: &Computation) -> Result<Node, Diagnostic>;
}

#[derive(Clone)]
pub struct ReadOptions {
    pub prelude: bool,
    /// Read the file as a program of this language.
    pub language: Option<LanguageSource>,
    /// Go on after a syntax error, to find the others.
    pub recover: bool,
    /// Fill in [`Program::tokens`].
    pub record_tokens: bool,
}

#[derive(Clone)]
pub enum LanguageSource {
    Standard(String),
    File(Arc<SourceFile>),
}

pub struct Program {
    /// If there are errors, this holds the commands that could be read.
    pub module: Rc<Module>,
    /// The syntax in force at the end.
    pub syntax: Syntax,
    pub diagnostics: Vec<Diagnostic>,
    pub tokens: Vec<TokenInfo>,
}

/// Code that was read, or made ready to run, at a file's outermost level.
pub struct Piece {
    pub code: Node,
    pub is_expression: bool,
    /// The syntax in force after it.
    pub syntax: Syntax,
    pub warnings: Vec<Diagnostic>,
}

/// The syntax in force at some point of a file. It never changes, so text that fails to be read
/// leaves nothing behind.
#[derive(Clone)]
pub struct Syntax {
    version: Version,
    module: ModuleId,
    source: Arc<SourceFile>,
    entry: u32,
    above: Rc<Vec<Node>>,
    foreign: Option<(Version, ClassId)>,
}

/// What is known of the file that is being read.
pub(crate) struct FileState {
    pub module: ModuleId,
    /// The file that `USE` looks beside.
    pub source: Arc<SourceFile>,
    pub is_standard: bool,
    pub is_prelude: bool,
    /// How many REPL entries or `eval`s have defined syntax, and how many blocks are open.
    pub entry: u32,
    pub depth: u32,
    pub is_in_classic_heading: bool,
    /// A change of syntax has failed, so later syntax errors may only be its echoes.
    pub is_derailed: bool,
    /// The terminals of the rules that failed. An error in a line that has one may be only an echo.
    pub lost_terminals: Vec<String>,
    /// The outermost declarations so far, for `COMPUTE`.
    pub above: Rc<Vec<Node>>,
    pub declared: Vec<(Symbol, Category)>,
    pub language: Option<LanguageDeclaration>,
    /// In a foreign program: the EXTLA syntax of its language's module.
    pub host_syntax: Option<Version>,
    /// In a foreign program: its own syntax and start class.
    pub foreign_syntax: Option<(Version, ClassId)>,
    pub dialect: Option<Rc<Dialect>>,
}

/// What one reading has spent of its [`limits`].
pub(crate) struct Budget {
    pub steps: u64,
    pub most_steps: u64,
    pub nodes_made: u32,
    pub most_nodes: u32,
    pub open_phrases: u32,
    pub open_expansions: u32,
    /// The limit that was passed. From then on every call fails at once.
    pub halted: Option<Diagnostic>,
}

impl Reader {
    pub fn new(services: Rc<dyn Services>) -> Self {
        let grammar = Grammar::new();
        Self {
            modules: Modules::new(grammar.version().clone()),
            grammar,
            services,
            file: FileState::new(ModuleId(0), SourceFile::new("", "")),
            budget: Budget::new(),
            reports: Vec::new(),
            trace: None,
            open_expansions: Vec::new(),
            computing_at: None,
            last_tie: Cell::new(None),
            spare_stacks: Vec::new(),
            move_table: MoveTable::default(),
            definitions_made: 0,
            checks_standard_modules: false,
        }
    }

    /// Sends `sink` a line for each adaptive action that the user's text causes.
    pub fn set_trace(&mut self, sink: Option<Trace>) {
        self.trace = sink;
    }

    /// The standard modules' rules are checked by the tests, and not again at every start.
    pub fn check_standard_modules(&mut self) {
        self.checks_standard_modules = true;
    }

    pub fn read_program(&mut self, file: &Arc<SourceFile>, options: &ReadOptions) -> Program {
        self.begin();
        self.read_main(file, options, false).0
    }

    /// The syntax of a file with nothing in it, for a REPL or a host.
    pub fn empty_syntax(&mut self, prelude: bool) -> Syntax {
        self.read_program(&SourceFile::new("<input>", ""), &ReadOptions { prelude, ..ReadOptions::default() })
            .syntax
    }

    /// Reads an expression or commands. Text that is only unfinished fails with
    /// [`UNEXPECTED_END`](crate::codes::UNEXPECTED_END).
    pub fn read_text(&mut self, file: &Arc<SourceFile>, syntax: &Syntax) -> Result<Piece, Diagnostic> {
        self.within(syntax, |reader| reader.read_entry(file, Plan::new(Stage::Entry)))
    }

    /// Expands a code value so that it can run. What it defines takes effect.
    pub fn land(&mut self, code: &Node, syntax: &Syntax) -> Result<Piece, Diagnostic> {
        self.within(syntax, |reader| {
            let code = Rewrite::of_value(reader).finish(code)?;
            reader.note_declarations(&code);
            Ok(code)
        })
    }

    /// Reads text as a quote would hold it: nothing is expanded and nothing takes effect.
    pub fn read_quoted(&mut self, file: &Arc<SourceFile>, syntax: &Syntax) -> Result<Node, Diagnostic> {
        self.within(syntax, |reader| reader.read_inert(file)).map(|piece| piece.code)
    }

    pub(crate) fn read_inert(&mut self, file: &Arc<SourceFile>) -> Result<Node, Diagnostic> {
        self.read_entry(file, Plan { is_inert: true, ..Plan::new(Stage::Entry) })
    }

    fn read_entry(&mut self, file: &Arc<SourceFile>, plan: Plan) -> Result<Node, Diagnostic> {
        let Outcome { mut commands, errors, whole, .. } = self.read_file(file, plan);
        match (errors.into_iter().next(), commands.len()) {
            (Some(error), _) => Err(error),
            (None, 1) => Ok(commands.remove(0)),
            (None, _) => Ok(Node::form(whole, Form::Sequence, commands)),
        }
    }

    fn within(
        &mut self,
        syntax: &Syntax,
        read: impl FnOnce(&mut Self) -> Result<Node, Diagnostic>,
    ) -> Result<Piece, Diagnostic> {
        self.begin();
        let outer_file = self.resume(syntax);
        let outer_reports = std::mem::take(&mut self.reports);
        let code = read(self);
        let mut after = self.syntax();
        if after.version == syntax.version {
            after.entry = syntax.entry;
        }
        self.file = outer_file;
        let reports = std::mem::replace(&mut self.reports, outer_reports);
        if let Some(error) = reports.iter().find(|report| report.is_error()) {
            return Err(error.clone());
        }
        code.map(|code| Piece { is_expression: code.is_expression(), code, syntax: after, warnings: reports })
    }

    /// Goes on with the file that `syntax` is of. Gives the state that was there before.
    fn resume(&mut self, syntax: &Syntax) -> FileState {
        self.grammar.go_to(&syntax.version);
        let file = FileState::new(syntax.module, syntax.source.clone());
        std::mem::replace(
            &mut self.file,
            FileState { entry: syntax.entry + 1, above: syntax.above.clone(), ..file },
        )
    }

    fn syntax(&self) -> Syntax {
        let FileState { module, source, entry, above, host_syntax, .. } = &self.file;
        let version = host_syntax.as_ref().unwrap_or(self.grammar.version()).clone();
        Syntax {
            version,
            module: *module,
            source: source.clone(),
            entry: *entry,
            above: above.clone(),
            foreign: self.file.foreign_syntax.clone(),
        }
    }

    /// Each reading gets a budget of its own, unless it is part of another.
    fn begin(&mut self) {
        if self.budget.open_phrases == 0 && self.budget.open_expansions == 0 {
            self.budget = Budget::new();
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        let alike = self.reports.iter().filter(|known| known.severity() == diagnostic.severity());
        if alike.count() < limits::MOST_ERRORS && !self.reports.contains(&diagnostic) {
            self.reports.push(diagnostic);
        }
    }

    pub(crate) fn checks_definitions(&self) -> bool {
        self.checks_standard_modules || !self.file.is_standard
    }

    pub(crate) fn new_definition(&mut self) -> Definition {
        self.definitions_made += 1;
        Definition { module: self.file.module, id: DefinitionId(self.definitions_made) }
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { prelude: true, language: None, recover: false, record_tokens: false }
    }
}

impl Syntax {
    pub fn module(&self) -> ModuleId {
        self.module
    }
}

impl FileState {
    /// Whether it is a program in a language that a module defines.
    pub fn is_foreign(&self) -> bool {
        self.host_syntax.is_some()
    }

    fn new(module: ModuleId, source: Arc<SourceFile>) -> Self {
        Self {
            module,
            source,
            is_standard: false,
            is_prelude: false,
            entry: 0,
            depth: 0,
            is_in_classic_heading: false,
            is_derailed: false,
            lost_terminals: Vec::new(),
            above: Rc::default(),
            declared: Vec::new(),
            language: None,
            host_syntax: None,
            foreign_syntax: None,
            dialect: None,
        }
    }
}

impl Budget {
    fn new() -> Self {
        let (most_steps, most_nodes) = (limits::RECOGNITION_STEPS, limits::EXPANSION_NODES);
        Self {
            steps: 0,
            most_steps,
            nodes_made: 0,
            most_nodes,
            open_phrases: 0,
            open_expansions: 0,
            halted: None,
        }
    }

    /// Text that a `COMPUTE` made earns nothing, or it could buy itself an endless budget.
    fn allow_for(&mut self, text: &str) {
        if self.open_expansions == 0 {
            self.most_steps += text.len() as u64 * limits::RECOGNITION_STEPS_PER_BYTE;
            let more = (text.len() as u32).saturating_mul(limits::EXPANSION_NODES_PER_BYTE);
            self.most_nodes = self.most_nodes.saturating_add(more).min(u32::MAX / 4);
        }
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.halted.is_some() || self.steps > self.most_steps
    }
}
