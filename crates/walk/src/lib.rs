//! The tree-walking engine: the plain reference that the virtual machine is checked against. It
//! takes no shortcut that the resolver's facts would allow, so it checks those too. Internal to extla.
#![forbid(unsafe_code)]

mod calls;
mod expressions;
mod frame;
mod statements;

use std::rc::Rc;

use extla_resolve::engine::{Machine, Services};
use extla_resolve::ir::{Route, Unit};
use extla_runtime::{Engine, Error, Result, Runtime, Value};
use extla_source::Origin;

pub struct Walker {
    runtime: Runtime,
    services: Rc<dyn Services>,
    globals: Vec<Value>,
    /// The variables of each unfinished call, and every value that is held while code runs.
    stack: Vec<Value>,
    calls: usize,
    /// How many expressions are being evaluated, in all calls together.
    nesting: usize,
}

/// The result of running code, which may leave in other ways than by its end.
type Flow<T> = std::result::Result<T, Exit>;

enum Exit {
    Error(Error),
    Return(Value),
    Jump(Box<Route>),
}

impl Walker {
    pub fn new(runtime: Runtime, services: Rc<dyn Services>) -> Self {
        Self { runtime, services, globals: Vec::new(), stack: Vec::new(), calls: 0, nesting: 0 }
    }

    /// Collects garbage if it is due. Each value that is still needed must be on the stack.
    fn safe_point(&mut self) -> Result<()> {
        if !self.runtime.heap.wants_collection() {
            return Ok(());
        }
        self.runtime.collect(|tracer| {
            tracer.keep_all(&self.stack);
            tracer.keep_all(&self.globals);
        })
    }
}

impl Engine for Walker {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    fn call(&mut self, function: Value, arguments: &[Value]) -> Result<Value> {
        let base = self.stack.len();
        self.stack.push(function);
        self.stack.extend_from_slice(arguments);
        self.call_at(base, None)
    }
}

impl Machine for Walker {
    fn run(&mut self, unit: &Rc<Unit>) -> Result<Value> {
        self.run_main(unit)
    }

    fn global(&self, index: u32) -> Option<Value> {
        self.globals.get(index as usize).copied().filter(|value| !value.is_unset())
    }

    fn set_global(&mut self, index: u32, value: Value) {
        let index = index as usize;
        if index >= self.globals.len() {
            self.globals.resize(index + 1, Value::UNSET);
        }
        self.globals[index] = value;
    }
}

/// Gives an error its place, and makes it an exit.
trait Locate<T> {
    fn at(self, origin: &Origin) -> Flow<T>;
}

impl<T> Locate<T> for Result<T> {
    #[inline]
    fn at(self, origin: &Origin) -> Flow<T> {
        self.map_err(|error| Exit::Error(error.at(origin)))
    }
}
