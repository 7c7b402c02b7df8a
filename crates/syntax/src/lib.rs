//! Reads EXTLA text into core trees: the lexer, the adaptive recognizer, `DEFINE` and expansion.
//! Knows nothing of values or engines. Internal to extla. Start at [`Reader`].
#![forbid(unsafe_code)]

pub mod codes;
mod define;
mod expand;
mod grammar;
mod hygiene;
mod lex;
pub mod limits;
mod module;
mod print;
mod read;
mod recognize;
mod rule;
#[cfg(test)]
mod tests;
mod tree;
mod words;

pub use expand::{Argument, Computation, ComputeBody, fill_quote, splices};
pub use hygiene::{Definition, DefinitionId, ExpansionId, Ident, Mark, Sigil};
pub use lex::is_name;
pub use module::{Import, Module, ModuleId, Wanted};
pub use print::{ExpansionStep, core_text, indented_text, kind_name, pieces, source_text, steps};
pub use read::{
    Completion, Completions, Extent, GrammarAtom, GrammarRule, GrammarView, LanguageSource, Piece, Program,
    ReadOptions, Reader, Services, SkeletonPiece, Syntax, TokenInfo, TokenRole, plain_tokens,
};
pub use rule::{Associativity, Precedence, Rule};
pub use tree::{Children, Constant, Defined, Form, Kind, Literal, Node, Use};
