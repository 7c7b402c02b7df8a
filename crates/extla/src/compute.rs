//! Runs `COMPUTE` blocks for the recognizer, on an engine of their own that has no way out.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use extla_resolve::Resolver;
use extla_resolve::engine::{Machine, Reply};
use extla_resolve::ir::{Action, Request, Service};
use extla_runtime::{Cause, Error, Heap, Interrupt, Limits, NoHost, Result, Rooted, Runtime, Value};
use extla_source::{Diagnostic, SourceFile};
use extla_syntax::{Argument, Computation, ComputeBody, Mark, Node, Reader};
use rustc_hash::FxHashMap;

use crate::code::{literal_value, new_code, rebuilt};
use crate::modules::Modules;
use crate::reflect::{check_arity, inspect};
use crate::{Engine, codes};

/// The steps that one run of a `COMPUTE` block may take.
const COMPUTE_STEPS: u64 = 5_000_000;

/// A long phrase gets this many for each byte instead: in a language it may be the whole program.
const STEPS_PER_BYTE: u64 = 100;

/// After this many runs have used up their budget, a reading makes no more.
const MOST_OVERRUNS: u32 = 10;

fn budget(run: &Computation) -> u64 {
    COMPUTE_STEPS.max(STEPS_PER_BYTE * u64::from(run.site.end.saturating_sub(run.site.start)))
}

/// What the recognizer needs from outside: modules, and an engine.
pub(crate) struct Supplier {
    pub modules: Modules,
    setting: Setting,
    /// A block that reads code can set off another, so there may be more than one.
    idle: RefCell<Vec<Computer>>,
    /// The steps that blocks have taken since this was last cleared.
    pub steps_used: Cell<u64>,
    overruns: Cell<u32>,
}

/// What a session's computers share with its engine.
pub(crate) struct Setting {
    pub engine: Engine,
    pub limits: Limits,
    pub interrupt: Interrupt,
    pub is_stressed: bool,
}

struct Computer {
    machine: Box<dyn Machine>,
    resolver: Resolver,
    desk: Rc<Desk>,
    /// Each block as a function. Holding the body keeps its address from being used again.
    functions: FxHashMap<*const ComputeBody, (Rc<ComputeBody>, Rooted)>,
}

/// What a running block works with: the recognizer that is waiting for it, and its mark.
#[derive(Default)]
struct Desk(RefCell<Option<(Reader, Mark)>>);

impl Supplier {
    pub fn new(modules: Modules, setting: Setting) -> Self {
        Self { modules, setting, idle: RefCell::default(), steps_used: Cell::new(0), overruns: Cell::new(0) }
    }

    /// Starts the count for a reading, which comes after so many steps of a run.
    pub fn start_reading(&self, steps_used: u64) {
        self.steps_used.set(steps_used);
        self.overruns.set(0);
    }

    /// The budget of one run, or what is left of the host's limit if that is less.
    fn limits(&self, budget: u64) -> Limits {
        let left = self.setting.limits.steps.map(|limit| limit.saturating_sub(self.steps_used.get()));
        Limits { steps: Some(left.map_or(budget, |left| left.min(budget))), ..self.setting.limits }
    }
}

impl extla_syntax::Services for Supplier {
    fn find_module(&self, path: &str, from: &SourceFile) -> Result<Option<Arc<SourceFile>>, Diagnostic> {
        self.modules.find(path, from)
    }

    fn compute(&self, reader: &mut Reader, run: &Computation) -> Result<Node, Diagnostic> {
        if self.overruns.get() == MOST_OVERRUNS {
            let message = format!("`COMPUTE` has passed its limit {MOST_OVERRUNS} times, and is run no more");
            return Err(Diagnostic::error(codes::COMPUTE_LIMIT, message).at(&run.site, "is left unexpanded"));
        }
        let mut computer = self.idle.borrow_mut().pop().unwrap_or_else(|| Computer::new(&self.setting));
        let limits = self.limits(budget(run));
        computer.machine.runtime().set_limits(limits);
        let function = computer.function(&run.body)?;
        let result = replace_with::replace_with_or_abort_and_return(reader, |reader| {
            computer.desk.0.replace(Some((reader, run.mark.clone())));
            let result = computer.call(function, run);
            let (reader, _) = computer.desk.0.take().expect("the reader is only ever borrowed from the desk");
            (result, reader)
        });
        let runtime = computer.machine.runtime();
        self.steps_used.set(self.steps_used.get().saturating_add(runtime.meter.used()));
        let result = result.map_err(|error| refusal(error, &runtime.heap, run, limits));
        self.idle.borrow_mut().push(computer);
        if result.as_ref().is_err_and(|error| error.code() == codes::COMPUTE_LIMIT) {
            self.overruns.set(MOST_OVERRUNS.min(self.overruns.get() + 1));
        }
        result
    }
}

impl Computer {
    fn new(setting: &Setting) -> Self {
        let mut runtime = Runtime::new(Box::new(NoHost), setting.limits);
        runtime.meter.set_interrupt(setting.interrupt.clone());
        if setting.is_stressed {
            runtime.heap.stress();
        }
        let desk = Rc::<Desk>::default();
        Self {
            machine: setting.engine.start(runtime, desk.clone()),
            resolver: Resolver::default(),
            desk,
            functions: FxHashMap::default(),
        }
    }

    fn function(&mut self, body: &Rc<ComputeBody>) -> Result<Value, Diagnostic> {
        if let Some((_, function)) = self.functions.get(&Rc::as_ptr(body)) {
            return Ok(function.get());
        }
        let units =
            self.resolver.computation(body.definition.module, &body.above, &body.parameters, &body.block);
        let units = units.map_err(|faults| crate::Error::refused(faults).first().clone())?;
        self.resolver.take_warnings();
        let function = units.iter().try_fold(Value::NIL, |_, unit| self.machine.run(unit));
        let heap = &mut self.machine.runtime().heap;
        let function = function.map_err(|error| error.into_diagnostic(heap))?;
        self.functions.insert(Rc::as_ptr(body), (body.clone(), heap.root(function)));
        Ok(function)
    }

    fn call(&mut self, function: Value, run: &Computation) -> Result<Node> {
        let heap = &mut self.machine.runtime().heap;
        let arguments: Vec<_> = run.arguments.iter().map(|argument| argument_value(heap, argument)).collect();
        let value = self.machine.call(function, &arguments)?;
        rebuilt(self.machine.runtime(), value, &run.site)
    }
}

impl extla_resolve::engine::Services for Desk {
    fn perform(&self, runtime: &mut Runtime, request: &Request, operands: &[Value]) -> Result<Reply> {
        let mut desk = self.0.borrow_mut();
        let (reader, mark) = desk.as_mut().expect("a block runs only while the reader is on the desk");
        let value = match &request.action {
            Action::Quote(quote) => {
                runtime.meter.spend(quote.weight() as usize)?;
                let values: Vec<_> = operands
                    .iter()
                    .map(|&value| rebuilt(runtime, value, &request.origin))
                    .collect::<Result<_>>()?;
                new_code(&mut runtime.heap, extla_syntax::fill_quote(quote, &values, Some(mark))?)
            }
            Action::Call(service @ Service::Eval) | Action::Edit(service, _) => {
                return Err(Error::new(
                    codes::NOT_IN_COMPUTE,
                    format!("`COMPUTE` cannot use `{}`: the program is not running yet", service.name()),
                ));
            }
            Action::Call(service) => {
                check_arity(*service, operands)?;
                inspect::perform(runtime, reader, *service, operands, &request.origin)?
            }
            Action::Import(_) => Value::NIL,
        };
        Ok(Reply::Value(value))
    }
}

fn argument_value(heap: &mut Heap, argument: &Argument) -> Value {
    match argument {
        Argument::Absent => Value::NIL,
        Argument::Value(literal) => literal_value(heap, literal),
        Argument::Code(node) => new_code(heap, node.clone()),
        Argument::List(items) => {
            let items = items.iter().map(|item| argument_value(heap, item)).collect();
            heap.new_list(items)
        }
    }
}

/// The static error for a block that failed. It is at the phrase, unless the block chose a place.
fn refusal(error: Error, heap: &Heap, run: &Computation, limits: Limits) -> Diagnostic {
    if let Cause::Thrown(value) = error.cause() {
        const LONGEST_MESSAGE: usize = 2000;
        let message = heap.abridged(value.get(), extla_runtime::Style::Plain, LONGEST_MESSAGE);
        return Diagnostic::error(codes::PHRASE_REFUSED, message).at(&run.site, "");
    }
    let fault = error.into_diagnostic(heap);
    let place = fault.primary().map(|label| label.span.clone());
    let block = run.body.block.origin.span();
    let phrase = run.site.user_span();
    let is_in_phrase = place.as_ref().is_some_and(|place| {
        Arc::ptr_eq(&place.file, &phrase.file) && phrase.start <= place.start && place.end <= phrase.end
    });
    let refusal = match fault.code() {
        codes::PHRASE_REFUSED if let Some(label) = fault.primary() => {
            return Diagnostic::error(fault.code(), fault.message()).at_span(label.span.clone(), "");
        }
        extla_runtime::codes::STEP_LIMIT if limits.steps == Some(budget(run)) => Diagnostic::error(
            codes::COMPUTE_LIMIT,
            format!("`COMPUTE` passed its limit of {} steps", budget(run)),
        )
        .with_help("check that its loops and recursion end"),
        extla_runtime::codes::NOT_ALLOWED => {
            Diagnostic::error(codes::NOT_IN_COMPUTE, "`COMPUTE` has no input, output, files or clock")
                .with_help("return a `QUOTE` that does this when the program runs")
        }
        extla_runtime::codes::WRONG_TYPE if fault.message().contains(" code") => Diagnostic::error(
            fault.code(),
            fault.message(),
        )
        .with_help(
            "a part is code here, unless it is a number, a string or a token: put it in a `QUOTE` with `$`",
        ),
        code => {
            fault.help().into_iter().fold(Diagnostic::error(code, fault.message()), Diagnostic::with_help)
        }
    };
    match place {
        Some(place) if is_in_phrase => {
            refusal.at_span(place, fault.primary().map_or("", |label| &label.message))
        }
        place => refusal
            .at(&run.site, "while computing this phrase")
            .with_label(place.unwrap_or(block), "the block stopped here"),
    }
}
