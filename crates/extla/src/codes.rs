//! The codes of the errors that come from joining the language's parts, or from its host.

use extla_source::Code;

/// A `COMPUTE` block threw, or called `code_fail`: the rule refuses this phrase.
pub const PHRASE_REFUSED: Code = Code("phrase-refused");
/// A `COMPUTE` block used up its steps.
pub const COMPUTE_LIMIT: Code = Code("compute-limit");
/// A `COMPUTE` block tried what only a running program can do.
pub const NOT_IN_COMPUTE: Code = Code("not-in-compute");
/// An edit's code is not a command.
pub const NOT_A_COMMAND: Code = Code("not-a-command");
/// A value cannot pass between a script and its host, or from `COMPUTE` to the program.
pub const NOT_TRANSFERABLE: Code = Code("not-transferable");
/// A function of the host failed.
pub const HOST_ERROR: Code = Code("host-error");
