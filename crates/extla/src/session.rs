//! A session: one recognizer, one resolver and one engine, which last from run to run.

use std::rc::Rc;
use std::sync::Arc;

use extla_resolve::engine::Machine;
use extla_resolve::ir::Unit;
use extla_runtime::{Arity, Runtime};
use extla_source::{Diagnostic, SourceFile, Span};
use extla_syntax::Syntax;

use crate::reflect::World;
use crate::value::Border;
use crate::{Builder, Error, ErrorKind, Value, codes};

/// Runs scripts. The variables, functions, modules and syntax of each are there for the next.
///
/// Text that is refused leaves nothing behind, and a run that fails keeps what it did until then.
pub struct Session {
    pub(crate) world: Rc<World>,
    pub(crate) machine: Box<dyn Machine>,
    pub(crate) has_prelude: bool,
    /// The syntax that the first entry starts from, which names the module of all entries.
    start: Option<Syntax>,
    border: Border,
}

/// Text that a session has read and checked, to run any number of times.
#[derive(Clone)]
pub struct Script {
    unit: Rc<Unit>,
    owner: Border,
}

impl Session {
    /// A session with the prelude and the default limits, whose scripts reach nothing outside it.
    pub fn new() -> Self {
        Self::builder().build()
    }

    /// Starts setting up a session.
    pub fn builder() -> Builder {
        Builder::new()
    }

    pub(crate) fn start(builder: Builder) -> Self {
        let Builder { engine, has_prelude, limits, interrupt, modules, trace, is_stressed, host, streams } =
            builder;
        let mut runtime = Runtime::new(host.unwrap_or_else(|| Box::new(streams)), limits);
        runtime.meter.set_interrupt(interrupt.clone());
        if is_stressed {
            runtime.heap.stress();
        }
        let setting = crate::compute::Setting { engine, limits, interrupt, is_stressed };
        let world = Rc::new(World::new(modules, setting, trace));
        Self {
            machine: engine.start(runtime, world.clone()),
            world,
            has_prelude,
            start: None,
            border: Border::default(),
        }
    }

    /// Runs commands, or gives the value of an expression. `DEFINE` adds syntax for later text.
    pub fn run(&mut self, text: &str) -> Result<Value, Error> {
        let script = self.compile("<script>", text)?;
        self.execute(&script)
    }

    /// Reads and checks text without running it. Its syntax and its names take effect at once.
    /// `name` stands for it in errors.
    pub fn compile(&mut self, name: &str, text: &str) -> Result<Script, Error> {
        self.compile_file(&SourceFile::new(name, text))
    }

    /// Runs a script of this session. An expression gives its value, and commands give `NIL`.
    pub fn execute(&mut self, script: &Script) -> Result<Value, Error> {
        let border = self.border.clone();
        self.execute_then(script, |runtime, value| border.export(runtime, value))
    }

    /// Calls a function that came from this session.
    pub fn call(&mut self, function: &Value, arguments: &[Value]) -> Result<Value, Error> {
        let border = self.border.clone();
        self.bounded(|machine| {
            let function = border.import(machine.runtime(), function)?;
            let arguments = border.import_all(machine.runtime(), arguments)?;
            let result = machine.call(function, &arguments)?;
            border.export(machine.runtime(), result)
        })
    }

    /// The value of an outermost variable or function, or `None` if there is none or it has no value.
    pub fn get(&mut self, name: &str) -> Result<Option<Value>, Error> {
        let (module, border) = (self.syntax().module(), self.border.clone());
        let global = self.world.resolver.borrow().global(module, name);
        self.bounded(|machine| {
            let value = global.and_then(|global| machine.global(global.index));
            value.map(|value| border.export(machine.runtime(), value)).transpose()
        })
    }

    /// Sets an outermost variable, and declares it if it is new.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        let (module, border, value) = (self.syntax().module(), self.border.clone(), value.into());
        let value = self.bounded(|machine| border.import(machine.runtime(), &value))?;
        let origin = || Span::new(&SourceFile::new("<host>", name), 0..name.len()).into();
        let global = self.world.resolver.borrow_mut().declare_global(module, name, origin);
        self.machine.set_global(global.index, value);
        Ok(())
    }

    /// Adds a built-in for text that is read from now on. It takes exactly `arity` arguments, or
    /// any number with `None`. A script can catch its errors.
    pub fn register(
        &mut self,
        name: &str,
        arity: impl Into<Option<usize>>,
        function: impl Fn(&[Value]) -> Result<Value, Error> + 'static,
    ) {
        let border = self.border.clone();
        let adapter = move |engine: &mut dyn extla_runtime::Engine, arguments: &[extla_runtime::Value]| {
            let runtime = engine.runtime();
            let arguments: Vec<_> =
                arguments.iter().map(|&value| border.export(runtime, value)).collect::<Result<_, _>>()?;
            runtime.console.flush()?;
            let result = function(&arguments)
                .map_err(|error| extla_runtime::Error::new(codes::HOST_ERROR, error.to_string()))?;
            border.import(runtime, &result)
        };
        let arity = arity.into().map_or(Arity::at_least(0), Arity::exactly);
        let id = self.machine.runtime().builtins.register(name, arity, Rc::new(adapter));
        self.world.resolver.borrow_mut().register_builtin(name, id);
    }

    /// The warnings about the text that was accepted last, if they have not been taken yet.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.world.take_warnings()
    }

    /// The syntax that the next entry is read in.
    pub(crate) fn syntax(&mut self) -> Syntax {
        let start =
            self.start.get_or_insert_with(|| self.world.reader.borrow_mut().empty_syntax(self.has_prelude));
        self.world.syntax_of(start.module()).unwrap_or_else(|| start.clone())
    }

    pub(crate) fn compile_file(&mut self, file: &Arc<SourceFile>) -> Result<Script, Error> {
        let syntax = self.syntax();
        self.world.start_reading(file);
        let unit = self.world.entry(file, &syntax).map_err(|faults| self.world.refusal(faults))?;
        Ok(Script { unit, owner: self.border.clone() })
    }

    pub(crate) fn execute_then<T>(
        &mut self,
        script: &Script,
        take: impl FnOnce(&mut Runtime, extla_runtime::Value) -> extla_runtime::Result<T>,
    ) -> Result<T, Error> {
        let is_ours = script.owner.is(&self.border);
        self.bounded(|machine| {
            if !is_ours {
                return Err(crate::value::untransferable("this script belongs to another session"));
            }
            let value = machine.run(&script.unit)?;
            take(machine.runtime(), value)
        })
    }

    /// Runs an action within fresh limits, and passes on its output however it ends.
    pub(crate) fn bounded<T>(
        &mut self,
        action: impl FnOnce(&mut dyn Machine) -> extla_runtime::Result<T>,
    ) -> Result<T, Error> {
        let runtime = self.machine.runtime();
        runtime.set_limits(*runtime.limits());
        let result = action(&mut *self.machine);
        let runtime = self.machine.runtime();
        let flushed = runtime.console.flush();
        let stopped = |error| Error::stopped(error, &runtime.heap);
        match (result.map_err(stopped), flushed) {
            (Ok(value), flushed) => flushed.map(|()| value).map_err(stopped),
            (Err(error), Err(unflushed)) if error.kind() == ErrorKind::Exit(0) => Err(stopped(unflushed)),
            (Err(error), _) => Err(error),
        }
    }
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}
