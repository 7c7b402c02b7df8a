//! The stable codes of run-time errors. `CATCH` gives a program the code as `e.code`.

use extla_source::Code;

/// An operator or a built-in was given a value of a type that it does not take.
pub const WRONG_TYPE: Code = Code("wrong-type");
/// A value has the right type, but is not one that the operation takes.
pub const BAD_VALUE: Code = Code("bad-value");
/// A division or a remainder by zero, or zero raised to a negative power.
pub const DIVISION_BY_ZERO: Code = Code("division-by-zero");
/// An integer would pass the largest size, or is too large for a float.
pub const NUMBER_TOO_LARGE: Code = Code("number-too-large");
/// A list or a string has nothing at this index.
pub const BAD_INDEX: Code = Code("bad-index");
/// A map does not have this key.
pub const MISSING_KEY: Code = Code("missing-key");
/// A list, a map or NaN was used as a key.
pub const BAD_KEY: Code = Code("bad-key");
/// What was called is not a function.
pub const NOT_CALLABLE: Code = Code("not-callable");
/// A call has too few or too many arguments.
pub const ARGUMENT_COUNT: Code = Code("argument-count");
/// A variable was read before it was given a value.
pub const NO_VALUE: Code = Code("no-value");
/// A `GOTO` names a label that an edit took away.
pub const LABEL_REMOVED: Code = Code("label-removed");
/// `READ` found something other than a number.
pub const BAD_INPUT: Code = Code("bad-input");
/// `READ` found no more input.
pub const END_OF_INPUT: Code = Code("end-of-input");
/// `from_json` was given text that is not JSON, or `to_json` a value that JSON cannot hold.
pub const BAD_JSON: Code = Code("bad-json");
/// Reading or writing failed.
pub const IO_ERROR: Code = Code("io-error");
/// The host does not give the program this ability.
pub const NOT_ALLOWED: Code = Code("not-allowed");
/// Nothing caught a `THROW`.
pub const UNCAUGHT_THROW: Code = Code("uncaught-throw");
/// Too many calls are unfinished at once.
pub const CALL_DEPTH_LIMIT: Code = Code("call-depth-limit");
/// A value's printed form is too long.
pub const PRINT_LIMIT: Code = Code("print-limit");
/// The program took more steps than its host allows. It cannot be caught.
pub const STEP_LIMIT: Code = Code("step-limit");
/// The program needs more memory than its host allows. It cannot be caught.
pub const MEMORY_LIMIT: Code = Code("memory-limit");
/// The user or the host stopped the program. It cannot be caught.
pub const INTERRUPTED: Code = Code("interrupted");
/// The program asked to end.
pub const EXIT: Code = Code("exit");
