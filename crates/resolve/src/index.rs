//! For tools: what each name in the text refers to.

use extla_source::{Origin, Span, Symbol};
use extla_syntax::{Ident, ModuleId, Node};
use rustc_hash::FxHashMap;

/// Every name that was resolved, and its declaration. It is complete even if there were errors.
#[derive(Default)]
pub struct Index {
    /// In the order of a walk of each expanded tree. A part that is used twice is here twice.
    pub occurrences: Vec<Occurrence>,
    pub declarations: FxHashMap<Binder, Declaration>,
    /// The names that each `USE` brings, and the text that they are visible in.
    pub(crate) imported: Vec<(Span, Binder)>,
}

pub struct Occurrence {
    pub node: NodeAddress,
    pub ident: Ident,
    pub origin: Origin,
    /// The file whose tree it is in.
    pub module: ModuleId,
    pub target: Target,
}

/// Tells the name nodes of a tree apart, for as long as that tree is alive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeAddress(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Declared(Binder),
    Builtin(Symbol),
    Unknown,
}

/// The identity of a variable or label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Binder {
    Global(u32),
    Variable { unit: u32, id: u32 },
    Label { unit: u32, id: u32 },
}

pub struct Declaration {
    pub ident: Ident,
    pub kind: DeclarationKind,
    /// The name in its declaration, or in the first `LET` of a file-wide variable.
    pub origin: Origin,
    pub module: ModuleId,
    /// The text that it is visible in.
    pub scope: Span,
    /// Whether it is outside any function.
    pub is_outermost: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Variable,
    /// A variable that a `LET` or `READ` created.
    FileWide,
    Parameter,
    Function,
    /// An `@x` that has no `VAR`.
    Implicit,
    Label,
}

impl NodeAddress {
    pub fn of(node: &Node) -> Self {
        Self(std::ptr::from_ref(node).addr())
    }
}

impl Index {
    /// What the name that the user wrote at this place refers to. `at` is an empty span.
    pub fn target_at(&self, at: &Span) -> Option<(Span, Target)> {
        let spans = self.occurrences.iter().map(|occurrence| (occurrence.origin.span(), occurrence.target));
        spans.filter(|(span, _)| covers(span, at)).min_by_key(|(span, _)| span.end - span.start)
    }

    /// The variables, functions and labels that text written at this place could name, innermost
    /// first. Built-ins are not listed.
    pub fn visible_at(&self, at: &Span) -> Vec<&Declaration> {
        let is_visible = |found: &&Declaration| found.ident.mark.is_none() && covers(&found.scope, at);
        let mut visible: Vec<_> = self.declarations.values().filter(is_visible).collect();
        visible.sort_by_key(|found| (std::cmp::Reverse(found.scope.start), found.origin.start));
        let imported = self.imported.iter().filter(|(scope, _)| covers(scope, at));
        visible.extend(imported.filter_map(|(_, binder)| self.declarations.get(binder)));
        let mut seen = rustc_hash::FxHashSet::default();
        visible.retain(|found| seen.insert((found.ident.name, found.kind == DeclarationKind::Label)));
        visible
    }
}

fn covers(span: &Span, at: &Span) -> bool {
    std::sync::Arc::ptr_eq(&span.file, &at.file) && (span.start..=span.end).contains(&at.start)
}
