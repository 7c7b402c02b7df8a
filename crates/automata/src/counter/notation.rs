//! Reads a regular expression with regex-syntax, and refuses what a token cannot use.

use std::fmt;
use std::ops::Range;

use regex_syntax::ast::{self, Ast, Flag, Flags, FlagsItemKind};
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::TranslatorBuilder;

/// Why a regular expression was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RegexError {
    pub message: String,
    /// The bytes of the expression that are at fault.
    pub range: Range<usize>,
}

pub(super) fn parse(regex: &str, ignore_case: bool) -> Result<Hir, RegexError> {
    let tree = ast::parse::Parser::new().parse(regex).map_err(|error| refusal(error.kind(), error.span()))?;
    ast::visit(&tree, Unsupported)?;
    let mut translator = TranslatorBuilder::new().case_insensitive(ignore_case).build();
    translator.translate(regex, &tree).map_err(|error| refusal(error.kind(), error.span()))
}

fn refusal(reason: impl ToString, span: &ast::Span) -> RegexError {
    RegexError { message: reason.to_string(), range: span.start.offset..span.end.offset }
}

/// Finds what would silently mean something else under the rule that the longest match wins.
struct Unsupported;

const ASSERTION: &str =
    "anchors and word boundaries are not supported: a token starts where the last one ended";
const LAZY: &str = "lazy repetition is not supported: a token takes its longest match, so leave the \
                    closing character out of what repeats, as in `<[^>]*>`";

impl ast::Visitor for Unsupported {
    type Output = ();
    type Err = RegexError;

    fn visit_pre(&mut self, tree: &Ast) -> Result<(), RegexError> {
        match tree {
            Ast::Assertion(assertion) => Err(refusal(ASSERTION, &assertion.span)),
            Ast::Repetition(repetition) if !repetition.greedy => Err(refusal(LAZY, &repetition.op.span)),
            Ast::Flags(set) => refuse_lazy_flag(&set.flags),
            Ast::Group(group) => group.flags().map_or(Ok(()), refuse_lazy_flag),
            _ => Ok(()),
        }
    }

    fn finish(self) -> Result<(), RegexError> {
        Ok(())
    }
}

fn refuse_lazy_flag(flags: &Flags) -> Result<(), RegexError> {
    let lazy = flags.items.iter().find(|item| item.kind == FlagsItemKind::Flag(Flag::SwapGreed));
    lazy.map_or(Ok(()), |item| Err(refusal(LAZY, &item.span)))
}

impl fmt::Display for RegexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for RegexError {}
