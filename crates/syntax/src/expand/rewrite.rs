//! The one walk that makes code ready to run: it copies a template or a code value, expands the
//! uses in it, and lets its definitions take effect.

use std::rc::Rc;
use std::sync::Arc;

use extla_source::{Context, Diagnostic, Origin, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{Children, Form, Ident, Kind, Mark, Node, Reader};

pub(crate) struct Rewrite<'a> {
    reader: &'a mut Reader,
    source: Source<'a>,
    /// Inside a quote or a nested template nothing is expanded yet.
    open_quotes: u32,
    error: Option<Diagnostic>,
}

enum Source<'a> {
    Template(Instance<'a>),
    /// The result of a `COMPUTE`, whose parts are expanded already. The set holds the subtrees
    /// that have been met, as a second meeting is a copy.
    Computed(FxHashSet<*const ()>),
    /// A run-time code value, which may land many times, so each use is expanded afresh.
    Value,
}

struct Instance<'a> {
    parts: &'a [Node],
    is_used: SmallVec<[bool; 16]>,
    context: Rc<Context>,
    mark: Mark,
    /// This expansion's mark over each of the marks that the template had.
    remarks: FxHashMap<Mark, Mark>,
}

impl<'a> Rewrite<'a> {
    pub(super) fn of_template(
        reader: &'a mut Reader,
        parts: &'a [Node],
        context: Rc<Context>,
        mark: Mark,
    ) -> Self {
        let is_used = smallvec::smallvec![false; parts.len()];
        Self::new(
            reader,
            Source::Template(Instance { parts, is_used, context, mark, remarks: FxHashMap::default() }),
        )
    }

    pub(super) fn of_computed(reader: &'a mut Reader) -> Self {
        Self::new(reader, Source::Computed(FxHashSet::default()))
    }

    pub fn of_value(reader: &'a mut Reader) -> Self {
        Self::new(reader, Source::Value)
    }

    fn new(reader: &'a mut Reader, source: Source<'a>) -> Self {
        Self { reader, source, open_quotes: 0, error: None }
    }

    pub fn finish(mut self, node: &Node) -> Result<Node, Diagnostic> {
        self.reader.check_weight(node);
        let node = self.node(node);
        self.error.or_else(|| self.reader.budget.halted.clone()).map_or(Ok(node), Err)
    }

    #[inline]
    fn node(&mut self, node: &Node) -> Node {
        match (&node.kind, &mut self.source) {
            (Kind::Form { .. } | Kind::Use(_), _) => deep(|| self.branch(node)),
            (Kind::Part(index), Source::Template(instance)) => {
                let (part, is_used) =
                    (&instance.parts[*index as usize], &mut instance.is_used[*index as usize]);
                if self.open_quotes == 0 && std::mem::replace(is_used, true) {
                    copy_of(part)
                } else {
                    part.clone()
                }
            }
            (Kind::Name(ident), Source::Template(instance)) => {
                let kind = Kind::Name(Ident {
                    name: ident.name,
                    mark: Some(instance.mark_over(ident.mark.as_ref())),
                });
                Node { origin: instance.origin(&node.origin), kind }
            }
            (leaf, _) => Node { kind: leaf.clone(), origin: self.origin(&node.origin) },
        }
    }

    fn branch(&mut self, node: &Node) -> Node {
        if self.error.is_some() || self.reader.budget.halted.is_some() {
            return node.clone();
        }
        self.reader.budget.nodes_made =
            self.reader.budget.nodes_made.saturating_add(node.children().len() as u32);
        if let (Source::Computed(met), 0) = (&mut self.source, self.open_quotes) {
            let is_expanded = matches!(&node.kind, Kind::Use(phrase) if phrase.expansion.is_some());
            let is_whole =
                !matches!(node.as_form(), Some((Form::Parameters, _))) && !node.children().is_empty();
            let address = if let Kind::Use(phrase) = &node.kind {
                Rc::as_ptr(phrase).cast()
            } else {
                node.children().as_ptr().cast()
            };
            if (is_whole || is_expanded) && !met.insert(address) {
                let met = std::mem::take(met);
                let again = if is_expanded { node.clone() } else { self.rebuild(node) };
                self.source = Source::Computed(met);
                return copy_of(&again);
            } else if is_expanded {
                return node.clone();
            }
        }
        self.rebuild(node)
    }

    fn rebuild(&mut self, node: &Node) -> Node {
        let (origin, form) = (self.origin(&node.origin), node.as_form().map(|(form, _)| form));
        let (outside, is_live) = (self.open_quotes, self.open_quotes == 0);
        let before = (is_live && form == Some(Form::Block)).then(|| self.reader.grammar.version().clone());
        match form {
            Some(Form::Quote) => self.open_quotes += 1,
            // No splice in a nested template is this walk's to expand.
            Some(Form::Tokens) => self.open_quotes += 2,
            Some(Form::Splice) => self.open_quotes = outside.saturating_sub(1),
            _ => {}
        }
        self.reader.file.depth += u32::from(before.is_some());
        let children: Children = node.children().iter().map(|child| self.node(child)).collect();
        self.reader.file.depth -= u32::from(before.is_some());
        self.open_quotes = outside;
        if let Some(before) = before.filter(|before| before != self.reader.grammar.version()) {
            self.reader.end_block(&before, &origin);
        }
        match (&node.kind, form) {
            (Kind::Use(phrase), _) if is_live => self
                .reader
                .expand(phrase.rule.clone(), phrase.shape.clone(), children, &origin)
                .unwrap_or_else(|error| {
                    self.error.get_or_insert(error);
                    Node::stand_in(origin, phrase.rule.yields)
                }),
            (_, Some(form)) if is_live && form.changes_syntax() => {
                self.reader.enact(&Node::form(origin, form, children), &[])
            }
            _ => node.with_children(origin, children),
        }
    }

    #[inline]
    fn origin(&self, origin: &Origin) -> Origin {
        match &self.source {
            Source::Template(instance) => instance.origin(origin),
            _ => origin.clone(),
        }
    }
}

impl Instance<'_> {
    /// Text from another file came into a nested template as a part, and keeps its own origin.
    #[inline]
    fn origin(&self, origin: &Origin) -> Origin {
        let is_ours = Arc::ptr_eq(origin.context.file(), self.context.file());
        Origin { context: if is_ours { self.context.clone() } else { origin.context.clone() }, ..*origin }
    }

    #[inline]
    fn mark_over(&mut self, earlier: Option<&Mark>) -> Mark {
        let Some(earlier) = earlier else { return self.mark.clone() };
        let over = || Mark::new(self.mark.expansion(), self.mark.definition(), Some(earlier.clone()));
        self.remarks.entry(earlier.clone()).or_insert_with(over).clone()
    }
}

/// A second use of a part. A place stays a place, so that it can still be assigned to.
fn copy_of(part: &Node) -> Node {
    match &part.kind {
        Kind::Form { form: Form::Index | Form::Field, children, .. } => {
            deep(|| part.with_children(part.origin.clone(), children.iter().map(copy_of).collect()))
        }
        Kind::Form { .. } | Kind::Use(_) => Node::form(part.origin.clone(), Form::Copy, [part.clone()]),
        _ => part.clone(),
    }
}
