//! The stable names of this crate's diagnostics.

use extla_source::Code;

/// Text that is neither the `.aa` notation nor a row of a table.
pub const AUTOMATON_SYNTAX: Code = Code("automaton-syntax");
/// A machine or an adaptive function that the file does not define.
pub const AUTOMATON_UNKNOWN_NAME: Code = Code("automaton-unknown-name");
/// A name defined twice, or a state that has rules in two machines.
pub const AUTOMATON_DUPLICATE_NAME: Code = Code("automaton-duplicate-name");
/// A call with more or fewer arguments than its function has parameters.
pub const AUTOMATON_ARGUMENT_COUNT: Code = Code("automaton-argument-count");
/// A variable used where it can never have a value.
pub const AUTOMATON_UNBOUND_VARIABLE: Code = Code("automaton-unbound-variable");
/// A warning: a state or token that is mentioned only once, and so is likely misspelt.
pub const AUTOMATON_LONE_NAME: Code = Code("automaton-lone-name");
/// A warning: a line of a numbered table that is no row, such as a caption.
pub const AUTOMATON_IGNORED_LINE: Code = Code("automaton-ignored-line");
/// An automaton with too many rules or states, as written or as it has grown.
pub const AUTOMATON_TOO_LARGE: Code = Code("automaton-too-large");
/// A run that took too many steps without getting further in its input.
pub const AUTOMATON_STEP_LIMIT: Code = Code("automaton-step-limit");
/// Two moves that compete, in a run that was asked to be deterministic.
pub const AUTOMATON_NONDETERMINISTIC: Code = Code("automaton-nondeterministic");
/// Code that the automaton engine cannot run, because it does not expand to MINLA.
pub const NOT_MINLA: Code = Code("not-minla");
/// A number that the automaton engine does not hold: a float, or an integer past its limit.
pub const NOT_UNARY: Code = Code("not-unary");
