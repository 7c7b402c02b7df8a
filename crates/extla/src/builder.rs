//! What a session may do, and how it runs.

use std::io;

use extla_runtime::{Host, Interrupt, Limits};

use crate::modules::Modules;
use crate::{Engine, Session};

/// Sets up a [`Session`]. Whatever is not supplied here is out of a script's reach.
#[must_use]
pub struct Builder {
    pub(crate) engine: Engine,
    pub(crate) has_prelude: bool,
    pub(crate) limits: Limits,
    pub(crate) interrupt: Interrupt,
    pub(crate) modules: Modules,
    pub(crate) trace: Option<Sink>,
    pub(crate) is_stressed: bool,
    pub(crate) host: Option<Box<dyn Host>>,
    pub(crate) streams: Streams,
}

pub(crate) type Sink = Box<dyn FnMut(&str)>;

/// The host of a session that has at most input and output.
#[derive(Default)]
pub(crate) struct Streams {
    output: Option<Sink>,
    input: Option<Box<dyn FnMut() -> Option<String>>>,
}

impl Builder {
    pub(crate) fn new() -> Self {
        Self {
            engine: Engine::default(),
            has_prelude: true,
            limits: Limits::default(),
            interrupt: Interrupt::default(),
            modules: Modules::default(),
            trace: None,
            is_stressed: std::env::var_os("EXTLA_GC_STRESS").is_some(),
            host: None,
            streams: Streams::default(),
        }
    }

    /// Takes what scripts print. All of it has arrived by the time a run returns.
    pub fn output(mut self, write: impl FnMut(&str) + 'static) -> Self {
        self.streams.output = Some(Box::new(write));
        self
    }

    /// Gives scripts their input, a line at a time with no line break, and `None` at its end.
    pub fn input(mut self, read_line: impl FnMut() -> Option<String> + 'static) -> Self {
        self.streams.input = Some(Box::new(read_line));
        self
    }

    /// Supplies input, output, files, environment and clock, in place of [`input`](Self::input)
    /// and [`output`](Self::output).
    pub fn host(mut self, host: impl Host + 'static) -> Self {
        self.host = Some(Box::new(host));
        self
    }

    /// Adds a module. `USE rules` finds the path `rules.xl`, and `USE "lib/rules.xl"` that path.
    pub fn module(mut self, path: &str, text: &str) -> Self {
        self.modules.add(path, text);
        self
    }

    /// Lets `USE` read any file that the process can: beside the file that asks, or else in the
    /// current folder.
    pub fn modules_from_disk(mut self) -> Self {
        self.modules.reads_disk = true;
        self
    }

    /// Bounds each run or call on its own.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Raising this flag, from any thread, stops the current run.
    pub fn interrupt(mut self, flag: Interrupt) -> Self {
        self.interrupt = flag;
        self
    }

    /// Whether scripts start with the prelude's operators and loops, as they do by default.
    pub fn prelude(mut self, has_prelude: bool) -> Self {
        self.has_prelude = has_prelude;
        self
    }

    /// Chooses the engine.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Takes a line for each change that a script makes to its syntax or its code.
    #[doc(hidden)]
    pub fn trace(mut self, write_line: impl FnMut(&str) + 'static) -> Self {
        self.trace = Some(Box::new(write_line));
        self
    }

    /// Collects garbage at every chance, to test the engines.
    #[doc(hidden)]
    pub fn stress_collector(mut self, is_stressed: bool) -> Self {
        self.is_stressed |= is_stressed;
        self
    }

    /// Starts the session.
    pub fn build(self) -> Session {
        Session::start(self)
    }
}

impl Host for Streams {
    fn write_output(&mut self, text: &str) -> io::Result<()> {
        self.output.as_mut().map(|write| write(text)).ok_or_else(|| io::ErrorKind::Unsupported.into())
    }

    /// Nothing waits in a buffer, so output keeps its order with the host's own functions.
    fn is_interactive(&self) -> bool {
        true
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.input.as_mut().map(|read| read()).ok_or_else(|| io::ErrorKind::Unsupported.into())
    }
}
