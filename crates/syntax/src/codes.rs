//! The stable codes of the faults that are found while text is read.

use extla_source::Code;

/// A token that nothing can accept where it stands.
pub const UNEXPECTED_TOKEN: Code = Code("unexpected-token");
/// The text ends in the middle of a phrase or a comment. More text could mend it.
pub const UNEXPECTED_END: Code = Code("unexpected-end");
/// A string that its line does not close.
pub const UNCLOSED_STRING: Code = Code("unclosed-string");
/// A backslash in a string that starts no escape.
pub const BAD_ESCAPE: Code = Code("bad-escape");
/// A number too long to read.
pub const BAD_NUMBER: Code = Code("bad-number");
/// A layout that would run differently from how it reads.
pub const MISLEADING_LAYOUT: Code = Code("misleading-layout");
/// Phrases or expansions nested past the limit.
pub const NESTING_LIMIT: Code = Code("nesting-limit");
/// An expansion, or the work of recognising, past the limit.
pub const EXPANSION_LIMIT: Code = Code("expansion-limit");
/// Two rules on one level match the same phrase.
pub const AMBIGUOUS_RULES: Code = Code("ambiguous-rules");
/// A pattern that is not in Wirth notation, or names what it cannot.
pub const BAD_PATTERN: Code = Code("bad-pattern");
/// A class that nothing defines, or that cannot be used there.
pub const UNKNOWN_CLASS: Code = Code("unknown-class");
/// A rule that is not in force.
pub const UNKNOWN_RULE: Code = Code("unknown-rule");
/// An operator with no precedence, or a precedence that makes no sense.
pub const BAD_PRECEDENCE: Code = Code("bad-precedence");
/// A pattern that can match with no text of its own.
pub const EMPTY_PATTERN: Code = Code("empty-pattern");
/// A rule that no text can match.
pub const UNMATCHABLE_RULE: Code = Code("unmatchable-rule");
/// Classes that each begin with the other.
pub const LEFT_RECURSION: Code = Code("left-recursion");
/// A template that is not a phrase of its class, or does not follow its pattern.
pub const BAD_TEMPLATE: Code = Code("bad-template");
/// A regular expression that cannot be a token.
pub const BAD_TOKEN: Code = Code("bad-token");
/// Code put where its kind cannot stand.
pub const MISPLACED_CODE: Code = Code("misplaced-code");
/// A module that cannot be found.
pub const UNKNOWN_MODULE: Code = Code("unknown-module");
/// Modules that use each other.
pub const MODULE_CYCLE: Code = Code("module-cycle");
/// A language that is declared wrongly, or a module that declares none.
pub const BAD_LANGUAGE: Code = Code("bad-language");
/// Warning: a new symbol changes how existing code is split into tokens.
pub const TOKEN_SPLITS_CODE: Code = Code("token-splits-code");
/// Warning: a terminal can both continue a phrase and start a command.
pub const SWALLOWS_NEXT_LINE: Code = Code("swallows-next-line");
