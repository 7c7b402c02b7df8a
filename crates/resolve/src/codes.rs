//! The codes of this crate's diagnostics.

use extla_source::Code;

/// Nothing visible defines a name.
pub const UNKNOWN_NAME: Code = Code("unknown-name");
/// `LET` or `READ` names no variable, in a place where it cannot create one.
pub const UNDECLARED_VARIABLE: Code = Code("undeclared-variable");
/// `LET` or `READ` names a variable of another module.
pub const ASSIGN_TO_IMPORT: Code = Code("assign-to-import");
/// Two modules bring the same name.
pub const AMBIGUOUS_NAME: Code = Code("ambiguous-name");
/// `USE … ONLY` asks for something that the module does not offer.
pub const NOT_EXPORTED: Code = Code("not-exported");
/// A function, parameter or `DECLARE` repeats a name.
pub const DUPLICATE_NAME: Code = Code("duplicate-name");
/// A name is used against its `DECLARE`.
pub const MISUSED_NAME: Code = Code("misused-name");
/// An `@` name stands outside any template or quote.
pub const PRIVATE_OUTSIDE_TEMPLATE: Code = Code("private-outside-template");
/// A `GOTO` or an edit names a label that does not exist.
pub const UNKNOWN_LABEL: Code = Code("unknown-label");
/// A function has two labels of one name.
pub const DUPLICATE_LABEL: Code = Code("duplicate-label");
/// A `GOTO` would enter a `TRY` or an expression.
pub const BAD_JUMP: Code = Code("bad-jump");
/// `RETURN` stands outside any function.
pub const RETURN_OUTSIDE_FUNCTION: Code = Code("return-outside-function");
/// A command stands where a value is needed, or the other way round.
pub const MISPLACED_CODE: Code = Code("misplaced-code");
/// A `COMPUTE` block depends on a variable of the running program.
pub const RUN_TIME_VARIABLE: Code = Code("run-time-variable");
/// Warning: a command follows a `RETURN` and can never run.
pub const UNREACHABLE_COMMAND: Code = Code("unreachable-command");
