//! The codes of this crate's diagnostics.

use extla_source::Code;

/// The text is not a grammar in the dialect that was taken.
pub const BAD_GRAMMAR: Code = Code("bad-grammar");
/// A grammar, or an automaton built from it, passes a limit on size.
pub const GRAMMAR_TOO_LARGE: Code = Code("grammar-too-large");
/// An undefined name is spelt nearly as a rule is.
pub const MISSPELT_RULE: Code = Code("misspelt-rule");
/// An option names a rule or a token class that the grammar does not have.
pub const NO_SUCH_RULE: Code = Code("no-such-rule");
/// A token class is given by something that is not a regular expression.
pub const BAD_TOKEN_CLASS: Code = Code("bad-token-class");
/// The start rule never leads to a rule.
pub const UNREACHABLE_RULE: Code = Code("unreachable-rule");
/// No finite text matches a rule.
pub const UNPRODUCTIVE_RULE: Code = Code("unproductive-rule");
/// One token does not decide a choice from the top down.
pub const LL1_CONFLICT: Code = Code("ll1-conflict");
/// The lookahead allowed does not decide a choice from the bottom up.
pub const LALR_CONFLICT: Code = Code("lalr-conflict");
/// The input is not a sentence of the grammar.
pub const NOT_A_SENTENCE: Code = Code("not-a-sentence");
/// The input has more than one tree.
pub const AMBIGUOUS_INPUT: Code = Code("ambiguous-input");
/// The input is a sentence only if some token is not the longest that matches.
pub const SPLIT_TOKEN: Code = Code("split-token");
/// Parsing took more work than it is allowed.
pub const PARSE_BUDGET: Code = Code("parse-budget");
