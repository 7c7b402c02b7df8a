//! Why text was refused, or a run did not finish.

use std::fmt;

use extla_runtime::codes::{INTERRUPTED, MEMORY_LIMIT, STEP_LIMIT};
use extla_runtime::{Cause, Heap};
use extla_source::Diagnostic;

use crate::codes;

/// An error in a script, a limit that it met, or its request to exit.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    /// Holds at least one error.
    diagnostics: Vec<Diagnostic>,
}

/// The broad cause of an [`Error`]. [`Error::code`] gives the exact one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not a valid program. None of it ran.
    Static,
    /// An error or a `THROW` that no `TRY` caught.
    Runtime,
    /// The step limit or the memory limit, which a script cannot catch.
    Limit,
    /// The [`Interrupt`](crate::Interrupt) flag was raised.
    Interrupted,
    /// The script asked to end with this status.
    Exit(i32),
}

/// A place in a script. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The name that the text was given.
    pub file: String,
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

impl Error {
    /// An error for a registered function to return. A script can catch it, with the code `host-error`.
    pub fn new(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Runtime, diagnostics: vec![Diagnostic::error(codes::HOST_ERROR, message)] }
    }

    pub(crate) fn refused(diagnostics: Vec<Diagnostic>) -> Self {
        let error = Self { kind: ErrorKind::Static, diagnostics };
        // A `COMPUTE` block runs under the host's limits too.
        match error.first().code() {
            STEP_LIMIT | MEMORY_LIMIT => Self { kind: ErrorKind::Limit, ..error },
            INTERRUPTED => Self { kind: ErrorKind::Interrupted, ..error },
            _ => error,
        }
    }

    pub(crate) fn stopped(error: extla_runtime::Error, heap: &Heap) -> Self {
        let kind = match error.cause() {
            Cause::Fault | Cause::Thrown(_) => ErrorKind::Runtime,
            Cause::Limit => ErrorKind::Limit,
            Cause::Interrupt => ErrorKind::Interrupted,
            Cause::Exit(status) => ErrorKind::Exit(*status),
        };
        Self { kind, diagnostics: vec![error.into_diagnostic(heap)] }
    }

    /// Its broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The stable name of the first fault, such as `unknown-name`.
    pub fn code(&self) -> &str {
        self.first().code().0
    }

    /// The first fault in words, which may change from one version to the next.
    pub fn message(&self) -> &str {
        self.first().message()
    }

    /// Where the first fault is.
    pub fn location(&self) -> Option<Location> {
        let span = &self.first().primary()?.span;
        let place = span.line_column();
        Some(Location { file: span.file.name().into(), line: place.line, column: place.column })
    }

    /// The status, if the script asked to exit.
    pub fn exit_status(&self) -> Option<i32> {
        match self.kind {
            ErrorKind::Exit(status) => Some(status),
            _ => None,
        }
    }

    /// Every fault and warning, with labels, notes and help. Each is a `miette::Diagnostic`.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Like [`diagnostics`](Self::diagnostics), with no copy.
    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }

    pub(crate) fn first(&self) -> &Diagnostic {
        self.diagnostics.iter().find(|diagnostic| diagnostic.is_error()).unwrap_or(&self.diagnostics[0])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.first().fmt(f)
    }
}

impl std::error::Error for Error {}
