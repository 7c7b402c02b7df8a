//! Closures and calls.

use std::rc::Rc;

use extla_resolve::engine::Reply;
use extla_resolve::ir::{FunctionId, Place, Request, Source, Unit};
use extla_runtime::{Arity, ClosureId, Error, Result, Routine, Value, View};
use extla_source::{Origin, Symbol};

use crate::frame::Frame;
use crate::{Exit, Walker};

/// The code of a closure.
struct Body {
    unit: Rc<Unit>,
    function: FunctionId,
}

impl Routine for Body {
    fn name(&self) -> Option<&str> {
        self.unit[self.function].name.map(Symbol::as_str)
    }
}

impl Walker {
    pub(crate) fn closure(&mut self, frame: &Frame, function: FunctionId) -> Value {
        let places = frame.unit[function].captures.iter().map(|capture| match capture.source {
            Source::Variable => Place::Variable(capture.variable),
            Source::Capture(index) => Place::Capture(index, capture.variable),
        });
        let cells: Vec<_> = places.map(|place| self.held(frame, &place)).collect();
        self.runtime.heap.new_closure(Rc::new(Body { unit: frame.unit.clone(), function }), cells)
    }

    /// Calls the value at `base` with those above it, and takes them all off the stack.
    pub(crate) fn call_at(&mut self, base: usize, site: Option<&Origin>) -> Result<Value> {
        let callee = self.stack[base];
        let result = self.safe_point().and_then(|()| match callee.view() {
            View::Closure(closure) => self.call_closure(closure, base + 1, site),
            View::Builtin(builtin) => {
                let arguments = self.stack[base + 1..].to_vec();
                builtin.call(self, &arguments)
            }
            _ => Err(Error::not_callable(callee)),
        });
        self.stack.truncate(base);
        result
    }

    fn call_closure(&mut self, closure: ClosureId, base: usize, site: Option<&Origin>) -> Result<Value> {
        let body = self.runtime.heap.closure(closure).shared_routine::<Body>();
        let body = body.ok_or_else(|| Error::not_callable(closure.into()))?;
        let (wanted, given) = (body.unit[body.function].parameters.len(), self.stack.len() - base);
        if wanted != given {
            return Err(Error::argument_count(body.name(), Arity::exactly(wanted), given));
        }
        self.admit_call()?;
        self.calls += 1;
        let result = self.run_function(&body.unit, body.function, base, Some(closure));
        self.calls -= 1;
        result
            .map_err(|error| site.into_iter().fold(error, |error, site| error.called_from(body.name(), site)))
    }

    fn admit_call(&mut self) -> Result<()> {
        let limit = self.runtime.limits().call_depth;
        if self.calls >= limit { Err(Error::call_depth_limit(limit)) } else { self.runtime.meter.spend(1) }
    }

    pub(crate) fn run_main(&mut self, unit: &Rc<Unit>) -> Result<Value> {
        let base = self.stack.len();
        let result = self.run_function(unit, FunctionId::MAIN, base, None);
        self.stack.truncate(base);
        result
    }

    fn run_function(
        &mut self,
        unit: &Rc<Unit>,
        function: FunctionId,
        base: usize,
        closure: Option<ClosureId>,
    ) -> Result<Value> {
        let function = &unit[function];
        let frame = self.open_frame(unit, function, base, closure, None);
        match self.run_body(&frame, function.body) {
            Ok(()) => Ok(Value::NIL),
            Err(Exit::Return(value)) => Ok(value),
            Err(Exit::Error(error)) => Err(error),
            Err(Exit::Jump(_)) => unreachable!("no jump leaves its function"),
        }
    }

    /// Makes a request whose operands are on the stack from `base` on, and takes them off.
    pub(crate) fn request(&mut self, request: &Request, base: usize) -> Result<Value> {
        let reply = self.services.perform(&mut self.runtime, request, &self.stack[base..]);
        self.stack.truncate(base);
        match reply? {
            Reply::Value(value) => Ok(value),
            Reply::Run(unit) => {
                self.admit_call()?;
                self.calls += 1;
                let result = self.run_main(&unit);
                self.calls -= 1;
                result
            }
        }
    }
}
