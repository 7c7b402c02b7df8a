//! The stable codes of faults that only the command can meet.

use extla_source::Code;

/// The arguments make no sense together, or name something that does not exist.
pub const WRONG_CALL: Code = Code("wrong-call");
/// Standard output or a file cannot be written.
pub const CANNOT_WRITE: Code = Code("cannot-write");
