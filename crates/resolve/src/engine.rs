//! The contract between an engine and whoever runs it.

use std::rc::Rc;

use extla_runtime::{Engine, Result, Rooted, Runtime, Value};
use extla_syntax::Constant;

use crate::ir::{Request, Unit};

/// Runs resolved code. It owns a [`Runtime`], the values of globals, and its [`Services`].
pub trait Machine: Engine {
    /// Runs the unit's main function and gives what that returns.
    fn run(&mut self, unit: &Rc<Unit>) -> Result<Value>;

    /// The value of the shared global with this index, if it has one.
    fn global(&self, index: u32) -> Option<Value>;

    fn set_global(&mut self, index: u32, value: Value);
}

/// Answers the requests of running code. It never calls the engine, and never collects.
pub trait Services {
    fn perform(&self, runtime: &mut Runtime, request: &Request, operands: &[Value]) -> Result<Reply>;
}

pub enum Reply {
    Value(Value),
    /// The request's value is what this unit's main function returns. Running it counts as a call
    /// for the depth limit, but adds no line to the call trace.
    Run(Rc<Unit>),
}

/// A value that has no literal, as it stands in code.
pub struct Spliced {
    pub value: Rooted,
    pub text: String,
}

impl Constant for Spliced {
    fn source_text(&self) -> String {
        self.text.clone()
    }
}
