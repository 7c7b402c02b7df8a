//! Where a piece of code came from: its text, and the chain of expansions that put it here.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use crate::{SourceFile, Span, Symbol};

/// A range of text, and how it reached the program.
#[derive(Clone)]
pub struct Origin {
    pub context: Rc<Context>,
    pub start: u32,
    pub end: u32,
}

/// What all the code of one file, or of one expansion, has in common.
pub struct Context {
    file: Arc<SourceFile>,
    /// The rule whose template this is, and the phrase that it replaced.
    expansion: Option<(Rc<RuleSite>, Origin)>,
    /// For code that arrived at run time: a remark about the `eval` or edit that brought it, and its place.
    pub(crate) placed: Option<Box<(&'static str, Span)>>,
}

/// A rule as messages know it.
#[derive(Debug)]
pub struct RuleSite {
    pub name: Symbol,
    /// The rule's name in its `DEFINE`.
    pub span: Span,
    /// False for a standard language, whose users need not know how it is made.
    pub is_noted: bool,
}

impl Context {
    /// The context of text that stands where it was written.
    pub fn written(file: Arc<SourceFile>) -> Rc<Self> {
        Rc::new(Self { file, expansion: None, placed: None })
    }

    /// The context of text in `file` that `rule` put in place of the phrase at `used_at`.
    pub fn expanded(file: Arc<SourceFile>, rule: Rc<RuleSite>, used_at: Origin) -> Rc<Self> {
        Rc::new(Self { file, expansion: Some((rule, used_at)), placed: None })
    }

    pub fn file(&self) -> &Arc<SourceFile> {
        &self.file
    }
}

impl Origin {
    /// The text itself, which may be in a template.
    pub fn span(&self) -> Span {
        Span { file: self.context.file.clone(), start: self.start, end: self.end }
    }

    /// The same text, with a note for every diagnostic about it that says what put it in the program.
    pub fn placed_by(&self, remark: &'static str, at: Span) -> Self {
        let Context { file, expansion, .. } = &*self.context;
        let context = Context {
            file: file.clone(),
            expansion: expansion.clone(),
            placed: Some(Box::new((remark, at))),
        };
        Self { context: Rc::new(context), ..*self }
    }

    pub fn is_expanded(&self) -> bool {
        self.context.expansion.is_some()
    }

    /// The phrase that the user wrote, at the far end of the chain.
    pub fn user_span(&self) -> Span {
        self.chain().last().unwrap_or(self).span()
    }

    /// Each rule that the code passed through, innermost first, with the text in its template.
    pub fn rules(&self) -> impl Iterator<Item = (&RuleSite, Span)> {
        self.chain().filter_map(|origin| Some((&*origin.context.expansion.as_ref()?.0, origin.span())))
    }

    fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |origin| Some(&origin.context.expansion.as_ref()?.1))
    }
}

impl From<Span> for Origin {
    fn from(span: Span) -> Self {
        Self { start: span.start, end: span.end, context: Context::written(span.file) }
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.span().fmt(f)
    }
}
