//! The way back from running code to the recognizer and the resolver: modules, quotes, `eval` and edits.

mod edit;
pub(crate) mod inspect;
pub(crate) mod show;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use extla_resolve::engine::{Reply, Services};
use extla_resolve::ir::{Action, Request, Service, Unit};
use extla_resolve::{Failure, Resolver};
use extla_runtime::{Arity, Error, Result, Runtime, Value};
use extla_source::{Diagnostic, SourceFile};
use extla_syntax::{ModuleId, Piece, Reader, Syntax};
use rustc_hash::FxHashMap;

use crate::builder::Sink;
use crate::code::{code_of, new_code, spliced};
use crate::compute::{Setting, Supplier};
use crate::modules::Modules;

/// All of a session but its engine, which calls back into this.
pub(crate) struct World {
    pub reader: RefCell<Reader>,
    pub resolver: RefCell<Resolver>,
    pub supplier: Rc<Supplier>,
    /// The syntax at the end of each file, with all that `eval` or later entries have added.
    syntaxes: RefCell<FxHashMap<ModuleId, Syntax>>,
    /// The modules that have started to run, in order.
    pub started: RefCell<Vec<ModuleId>>,
    warnings: RefCell<Vec<Diagnostic>>,
    trace: Option<Rc<RefCell<Sink>>>,
}

impl World {
    pub fn new(modules: Modules, setting: Setting, trace: Option<Sink>) -> Self {
        let supplier = Rc::new(Supplier::new(modules, setting));
        let mut reader = Reader::new(supplier.clone());
        let trace = trace.map(|sink| Rc::new(RefCell::new(sink)));
        if let Some(sink) = trace.clone() {
            reader.set_trace(Some(Box::new(move |line| sink.borrow_mut()(line))));
        }
        Self {
            reader: RefCell::new(reader),
            resolver: RefCell::default(),
            supplier,
            syntaxes: RefCell::default(),
            started: RefCell::default(),
            warnings: RefCell::default(),
            trace,
        }
    }

    pub fn syntax_of(&self, module: ModuleId) -> Option<Syntax> {
        self.syntaxes.borrow().get(&module).cloned()
    }

    pub fn set_syntax(&self, syntax: Syntax) {
        self.syntaxes.borrow_mut().insert(syntax.module(), syntax);
    }

    /// Prepares for text from the host.
    pub fn start_reading(&self, file: &Arc<SourceFile>) {
        self.take_warnings();
        self.supplier.start_reading(0);
        self.supplier.modules.adopt(file);
        self.supplier.modules.base.replace(Some(file.clone()));
    }

    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.supplier.modules.warnings.take();
        warnings.extend(self.warnings.take());
        warnings.extend(self.resolver.borrow_mut().take_warnings());
        warnings
    }

    pub fn entry(&self, file: &Arc<SourceFile>, syntax: &Syntax) -> Result<Rc<Unit>, Failure> {
        let piece = self.reader.borrow_mut().read_text(file, syntax).map_err(|fault| vec![fault])?;
        let unit = self.resolver.borrow_mut().entry(syntax.module(), &piece.code, piece.is_expression)?;
        self.warnings.replace(piece.warnings);
        self.set_syntax(piece.syntax);
        Ok(unit)
    }

    /// The error for text that was refused. The files that it blames are read anew next time.
    pub fn refusal(&self, faults: Failure) -> crate::Error {
        let blamed = || faults.iter().filter(|fault| fault.is_error()).filter_map(Diagnostic::primary);
        self.supplier.modules.forget(|file| blamed().any(|label| Arc::ptr_eq(&label.span.file, file)));
        crate::Error::refused(faults)
    }

    fn import(&self, module: ModuleId) -> Reply {
        let mut started = self.started.borrow_mut();
        let unit = self.resolver.borrow().module_unit(module).filter(|_| !started.contains(&module));
        started.extend(unit.as_ref().map(|_| module));
        unit.map_or(Reply::Value(Value::NIL), Reply::Run)
    }

    fn eval(&self, runtime: &mut Runtime, request: &Request, code: Value) -> Result<Reply> {
        let piece = self.read(runtime, request, Service::Eval, code)?;
        let call = request.origin.user_span();
        let unit =
            self.resolver.borrow_mut().evaluated(request.module, &piece.code, piece.is_expression, call);
        let unit = self.accepted(unit)?;
        self.set_syntax(piece.syntax);
        Ok(Reply::Run(unit))
    }

    fn syntax_for(&self, request: &Request) -> Syntax {
        let syntax =
            self.syntax_of(request.module).or_else(|| self.reader.borrow().syntax_of(request.module));
        syntax.expect("the file of running code has been read")
    }

    /// Reads text or expands code, in the syntax at the end of the caller's file, and charges for it.
    fn read(&self, runtime: &mut Runtime, request: &Request, service: Service, code: Value) -> Result<Piece> {
        const BYTES_PER_NODE: usize = 128;
        let syntax = self.syntax_for(request);
        let call = request.origin.user_span();
        if call.file.path().is_some() {
            self.supplier.modules.base.replace(Some(call.file.clone()));
        }
        self.supplier.start_reading(runtime.meter.used());
        let (name, remark) = if service == Service::Eval {
            ("<eval>", "in the text that was evaluated")
        } else {
            ("<edit>", "in the text of the edit")
        };
        let piece = match (code_of(&runtime.heap, code), runtime.heap.text_of(code)) {
            (Some(code), _) => self.reader.borrow_mut().land(code, &syntax),
            (_, Some(text)) => {
                let file = SourceFile::new(name, &*text);
                runtime.meter.spend(file.text().len())?;
                self.reader.borrow_mut().read_text(&file, &syntax)
            }
            _ => return Err(Error::wrong_type(service.name(), "code or a string", code)),
        };
        runtime.meter.spend(self.supplier.steps_used.get().saturating_sub(runtime.meter.used()) as usize)?;
        let piece = piece.map_err(|fault| match fault.code() {
            extla_runtime::codes::INTERRUPTED => Error::interrupted(),
            _ => fault.with_note_at(call, remark).into(),
        })?;
        let bytes = piece.code.weight() as usize * BYTES_PER_NODE;
        runtime.reserve(bytes)?;
        runtime.heap.charge(bytes);
        Ok(piece)
    }

    /// Code that arrives at run time raises its first error, and nobody is there to read its warnings.
    fn accepted<T>(&self, result: Result<T, Failure>) -> Result<T> {
        self.resolver.borrow_mut().take_warnings();
        result.map_err(|faults| crate::Error::refused(faults).first().clone().into())
    }
}

impl Services for World {
    fn perform(&self, runtime: &mut Runtime, request: &Request, operands: &[Value]) -> Result<Reply> {
        if let Action::Call(service) | Action::Edit(service, _) = request.action {
            check_arity(service, operands)?;
        }
        let value = match &request.action {
            Action::Import(module) => return Ok(self.import(*module)),
            Action::Call(Service::Eval) => return self.eval(runtime, request, operands[0]),
            Action::Quote(quote) => {
                runtime.meter.spend(quote.weight() as usize)?;
                let values: Vec<_> = operands
                    .iter()
                    .map(|&value| spliced(&mut runtime.heap, value, &request.origin))
                    .collect();
                new_code(&mut runtime.heap, extla_syntax::fill_quote(quote, &values, None)?)
            }
            Action::Call(Service::CodeRead) if let Some(text) = runtime.heap.text_of(operands[0]) => {
                let (file, syntax) = (SourceFile::new("<text>", &*text), self.syntax_for(request));
                runtime.meter.spend(file.text().len())?;
                let code = self.reader.borrow_mut().read_quoted(&file, &syntax);
                new_code(
                    &mut runtime.heap,
                    code.map_err(|fault| {
                        fault.with_note_at(request.origin.user_span(), "in the text that was read")
                    })?,
                )
            }
            Action::Call(service) => {
                inspect::perform(runtime, &mut self.reader.borrow_mut(), *service, operands, &request.origin)?
            }
            Action::Edit(service, reach) => {
                self.work_on_slots(runtime, request, *service, reach, operands)?
            }
        };
        Ok(Reply::Value(value))
    }
}

pub(crate) fn check_arity(service: Service, operands: &[Value]) -> Result<()> {
    let arity = Arity::between(*service.arity().start(), *service.arity().end());
    if arity.accepts(operands.len()) {
        Ok(())
    } else {
        Err(Error::argument_count(Some(service.name()), arity, operands.len()))
    }
}
