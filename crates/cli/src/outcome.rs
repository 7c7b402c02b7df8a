//! How a subcommand ends, and the exit status that follows from it.

use std::io;
use std::process::ExitCode;

use extla_source::Diagnostic;
use extla_source::codes::{NOT_TEXT, UNREADABLE_FILE};
use extla_source::decode::describe;
use extla_syntax::codes::{BAD_LANGUAGE, UNKNOWN_MODULE};

use crate::{codes, report};

/// What every subcommand returns. `?` turns diagnostics and failed writes into a [`Failure`].
pub type Outcome = Result<Status, Failure>;

/// The exit status of a subcommand that has said all it has to say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Status(pub u8);

impl Status {
    pub const SUCCESS: Self = Self(0);
    /// The program has an error, a test failed, or the answer is no.
    pub const FAILURE: Self = Self(1);
    pub const WRONG_CALL: Self = Self(2);

    pub fn from_success(success: bool) -> Self {
        if success { Self::SUCCESS } else { Self::FAILURE }
    }

    /// An error about a file or a language that points into no text is about the command line.
    pub fn after(diagnostics: &[Diagnostic]) -> Self {
        let status = |fault: &Diagnostic| match fault.code() {
            _ if !fault.is_error() => Self::SUCCESS,
            UNREADABLE_FILE | NOT_TEXT | UNKNOWN_MODULE | BAD_LANGUAGE if fault.primary().is_none() => {
                Self::WRONG_CALL
            }
            _ => Self::FAILURE,
        };
        diagnostics.iter().map(status).max().unwrap_or(Self::SUCCESS)
    }
}

/// Why a subcommand stopped early. Nothing has been reported yet.
#[derive(Debug)]
pub enum Failure {
    /// The user's program, grammar or automaton is at fault.
    Program(Vec<Diagnostic>),
    /// The command line is at fault, or a file that it names cannot be read.
    WrongCall(Diagnostic),
    Output(io::Error),
    /// The program asked to end with this status.
    Exit(Status),
}

impl Failure {
    pub fn wrong_call(message: impl Into<String>) -> Self {
        Self::WrongCall(Diagnostic::error(codes::WRONG_CALL, message))
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Program(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self::Program(diagnostics)
    }
}

impl From<extla::Error> for Failure {
    fn from(error: extla::Error) -> Self {
        match error.exit_status() {
            Some(status) => Self::Exit(Status(status as u8)),
            None => Self::Program(error.into_diagnostics()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Reports a failure on standard error, and gives the status to exit with.
pub fn finish(outcome: Outcome) -> ExitCode {
    let Status(status) = match outcome {
        Ok(status) | Err(Failure::Exit(status)) => status,
        Err(Failure::Program(diagnostics)) => {
            report::emit_all(&diagnostics);
            Status::after(&diagnostics).max(Status::FAILURE)
        }
        Err(Failure::WrongCall(diagnostic)) => {
            report::emit(&diagnostic);
            Status::WRONG_CALL
        }
        // The reader has all that it wants, as in `extla run a.xl | head`.
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::SUCCESS,
        Err(Failure::Output(error)) => {
            let message = format!("cannot write the output: {}", describe(&error));
            report::emit(&Diagnostic::error(codes::CANNOT_WRITE, message));
            Status::FAILURE
        }
    };
    ExitCode::from(status)
}
