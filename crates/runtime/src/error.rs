//! Why a run stops or unwinds. Both engines build their errors here, so that they agree.

use extla_source::{Code, Diagnostic, Origin, Span};

use crate::{Arity, Heap, MAX_NESTED_RUNS, Rooted, Value, codes};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An operator or built-in makes one with no place. The engine adds the place with
/// [`at`](Self::at), and each call that it leaves with [`called_from`](Self::called_from).
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    cause: Cause,
    diagnostic: Diagnostic,
    calls: Vec<Call>,
}

#[derive(Debug)]
pub enum Cause {
    /// An error of the language, which `TRY` catches.
    Fault,
    /// A `THROW`, which `TRY` catches.
    Thrown(Rooted),
    /// The step limit or the memory limit.
    Limit,
    Interrupt,
    /// The program asked to end with this status, or nobody reads its output any more.
    Exit(i32),
}

/// A call that the error left, or several in a row from one place.
#[derive(Debug)]
struct Call {
    function: Option<Box<str>>,
    site: Span,
    times: usize,
}

impl Error {
    /// An error that `TRY` catches.
    #[cold]
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Diagnostic::error(code, message).into()
    }

    #[cold]
    fn caused(cause: Cause, diagnostic: Diagnostic) -> Self {
        Self(Box::new(Details { cause, diagnostic, calls: Vec::new() }))
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.map_diagnostic(|diagnostic| diagnostic.with_help(help))
    }

    /// Changes what is reported, to add a note or a label.
    pub fn map_diagnostic(mut self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        self.0.diagnostic = change(self.0.diagnostic);
        self
    }

    /// Gives the error its place, unless it has one.
    #[cold]
    pub fn at(self, origin: &Origin) -> Self {
        if self.is_located() { self } else { self.map_diagnostic(|diagnostic| diagnostic.at(origin, "")) }
    }

    pub fn is_located(&self) -> bool {
        self.0.diagnostic.primary().is_some()
    }

    /// Records that the error left `function`, which was called at `site`.
    #[cold]
    pub fn called_from(mut self, function: Option<&str>, site: &Origin) -> Self {
        let site = site.user_span();
        match self.0.calls.last_mut() {
            Some(call) if call.site == site && call.function.as_deref() == function => call.times += 1,
            _ => self.0.calls.push(Call { function: function.map(Into::into), site, times: 1 }),
        }
        self
    }

    pub fn cause(&self) -> &Cause {
        &self.0.cause
    }

    pub fn code(&self) -> Code {
        self.0.diagnostic.code()
    }

    pub fn message(&self) -> &str {
        self.0.diagnostic.message()
    }

    pub fn is_catchable(&self) -> bool {
        matches!(self.0.cause, Cause::Fault | Cause::Thrown(_))
    }

    /// What `CATCH` binds: the thrown value, or a map of `code`, `message`, `file`, `line`, `column`.
    pub fn to_value(&self, heap: &mut Heap) -> Value {
        if let Cause::Thrown(value) = &self.0.cause {
            return value.get();
        }
        let map = heap.new_map();
        let span = self.0.diagnostic.primary().map(|label| &label.span);
        let place = span.map(Span::line_column);
        let fields = [
            ("code", heap.new_text(self.code().0)),
            ("message", heap.new_text(self.message())),
            ("file", span.map_or(Value::NIL, |span| heap.new_text(span.file.name()))),
            ("line", place.map_or(Value::NIL, |place| Value::integer(place.line.into()))),
            ("column", place.map_or(Value::NIL, |place| Value::integer(place.column.into()))),
        ];
        for (name, value) in fields {
            heap.set_field(map, name, value);
        }
        map.into()
    }

    /// The report of an error that nothing caught, with the calls that it left as notes.
    pub fn into_diagnostic(self, heap: &Heap) -> Diagnostic {
        const CALLS_AT_EACH_END: usize = 6;
        let Details { cause, mut diagnostic, calls } = *self.0;
        if let Cause::Thrown(value) = cause {
            diagnostic = diagnostic.with_message(heap.describe_thrown(value.get()));
        }
        let hidden = CALLS_AT_EACH_END..calls.len().saturating_sub(CALLS_AT_EACH_END);
        for (index, call) in calls.iter().enumerate() {
            if !hidden.contains(&index) {
                diagnostic = diagnostic.with_note_at(call.site.clone(), call.note());
            } else if index == hidden.start {
                let count: usize = calls[hidden.clone()].iter().map(|call| call.times).sum();
                diagnostic = diagnostic.with_note(format!("in {}", counted(count, "more call")));
            }
        }
        diagnostic
    }
}

/// The errors that engines raise.
impl Error {
    pub fn thrown(value: Value, heap: &mut Heap) -> Self {
        Self::caused(Cause::Thrown(heap.root(value)), Diagnostic::error(codes::UNCAUGHT_THROW, ""))
    }

    pub fn exit(status: i32) -> Self {
        let message = format!("the program ended with status {status}");
        Self::caused(Cause::Exit(status), Diagnostic::error(codes::EXIT, message))
    }

    pub fn no_value(variable: &str) -> Self {
        Self::new(codes::NO_VALUE, format!("`{variable}` has no value yet"))
            .with_help("the command that gives it a value has not run")
    }

    pub fn label_removed(label: &str) -> Self {
        Self::new(codes::LABEL_REMOVED, format!("the label `{label}` was removed by an edit"))
    }

    pub fn not_callable(callee: Value) -> Self {
        Self::new(codes::NOT_CALLABLE, format!("cannot call {}: it is not a function", callee.described()))
    }

    pub fn argument_count(function: Option<&str>, takes: Arity, given: usize) -> Self {
        let function = function.map_or_else(|| "this function".into(), |name| format!("`{name}`"));
        Self::new(codes::ARGUMENT_COUNT, format!("{function} takes {takes}, but was given {given}"))
    }

    /// `expected` stands as in "`len` takes a list, not an integer".
    pub fn wrong_type(function: &str, expected: &str, given: Value) -> Self {
        Self::new(codes::WRONG_TYPE, format!("`{function}` takes {expected}, not {}", given.described()))
    }

    pub fn call_depth_limit(limit: usize) -> Self {
        Self::new(codes::CALL_DEPTH_LIMIT, format!("calls are nested deeper than the limit of {limit}"))
            .with_help("check that the recursion has a case that ends it")
    }

    pub(crate) fn nested_run_limit() -> Self {
        let message =
            format!("calls through built-ins are nested deeper than the limit of {MAX_NESTED_RUNS}");
        Self::new(codes::CALL_DEPTH_LIMIT, message)
            .with_help("check that the recursion has a case that ends it")
    }

    pub(crate) fn step_limit(limit: u64) -> Self {
        let message = format!("the program passed its limit of {limit} steps");
        Self::caused(Cause::Limit, Diagnostic::error(codes::STEP_LIMIT, message))
    }

    pub(crate) fn memory_limit(limit: usize) -> Self {
        const MEBIBYTE: usize = 1 << 20;
        let amount = match limit % MEBIBYTE {
            0 => format!("{} MiB", limit / MEBIBYTE),
            _ => counted(limit, "byte"),
        };
        let message = format!("the program needs more memory than its limit of {amount}");
        Self::caused(Cause::Limit, Diagnostic::error(codes::MEMORY_LIMIT, message))
    }

    pub fn interrupted() -> Self {
        Self::caused(Cause::Interrupt, Diagnostic::error(codes::INTERRUPTED, "the program was interrupted"))
    }
}

/// A static error in code that arrived at run time is one that `TRY` catches.
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::caused(Cause::Fault, diagnostic)
    }
}

impl Call {
    fn note(&self) -> String {
        let function = self.function.as_ref().map_or_else(|| "a function".into(), |name| format!("`{name}`"));
        match self.times {
            1 => format!("in a call of {function}"),
            times => format!("in {times} nested calls of {function}"),
        }
    }
}

/// "1 item", "2 items".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
