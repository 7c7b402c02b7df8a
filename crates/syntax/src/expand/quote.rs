//! Evaluating a `QUOTE`: its code, with values in place of its splices.

use std::rc::Rc;
use std::sync::Arc;

use extla_source::{Context, Diagnostic, Origin, deep};

use crate::grammar::ClassId;
use crate::limits::LARGEST_CODE;
use crate::rule::Category;
use crate::{ExpansionId, Form, Ident, Kind, Literal, Mark, Node, Sigil, codes};

/// The expressions that a `Quote` node splices in, in order.
pub fn splices(quote: &Node) -> Vec<&Node> {
    fn collect<'a>(node: &'a Node, open_quotes: u32, found: &mut Vec<&'a Node>) {
        match (node.as_form(), quotes_inside(node, open_quotes)) {
            (Some((Form::Splice, [value])), 0) => found.push(value),
            (_, inside) => node.children().iter().for_each(|child| deep(|| collect(child, inside, found))),
        }
    }
    let mut found = Vec::new();
    collect(quote, 0, &mut found);
    found
}

/// The code of a `Quote` node, given a value for each of its [`splices`].
///
/// With the mark of a [`Computation`](crate::Computation), its names are that expansion's.
/// Without, they mean what they mean where the code lands, but each `@x` is fresh.
pub fn fill_quote(quote: &Node, values: &[Node], mark: Option<&Mark>) -> Result<Node, Diagnostic> {
    let mut filling =
        Filling { values: values.iter(), computation: mark, marks: Vec::new(), context: None, error: None };
    let code =
        quote.children().first().map_or_else(|| quote.clone(), |code| filling.node(code, 1, || Role::Any));
    if code.weight() > LARGEST_CODE {
        let message = format!("this code is larger than the limit of {LARGEST_CODE} nodes");
        return Err(
            Diagnostic::error(codes::EXPANSION_LIMIT, message).at(&quote.origin, "passes the limit here")
        );
    }
    filling.error.map_or(Ok(code), Err)
}

fn quotes_inside(node: &Node, open_quotes: u32) -> u32 {
    match node.as_form() {
        Some((Form::Quote, _)) => open_quotes + 1,
        Some((Form::Splice, _)) => open_quotes.saturating_sub(1),
        _ => open_quotes,
    }
}

struct Filling<'a> {
    values: std::slice::Iter<'a, Node>,
    computation: Option<&'a Mark>,
    /// Outside a computation: the fresh mark over each mark that an `@x` had.
    marks: Vec<(Option<Mark>, Mark)>,
    context: Option<Rc<Context>>,
    error: Option<Diagnostic>,
}

/// What may stand at a spot in the tree.
#[derive(Clone, Copy)]
enum Role {
    Any,
    Name,
    Target,
    Number,
    Text,
    Expression,
    Command,
}

impl Filling<'_> {
    fn node(&mut self, node: &Node, open_quotes: u32, role: impl Fn() -> Role) -> Node {
        let inside = quotes_inside(node, open_quotes);
        if inside == 0 {
            let value = self.values.next().unwrap_or(node);
            if let Err(wanted) = role().admits(value) {
                let error =
                    Diagnostic::error(codes::MISPLACED_CODE, format!("this splice must give {wanted}"));
                self.error.get_or_insert_with(|| error.at(&node.origin, format!("gave {}", describe(value))));
            }
            return value.clone();
        }
        let origin = self.origin(&node.origin);
        if let Kind::Name(ident) = &node.kind {
            return Node { origin, kind: Kind::Name(Ident { name: ident.name, mark: self.mark(ident) }) };
        }
        let children = node.children().iter().enumerate();
        node.with_children(
            origin,
            children.map(|(index, child)| deep(|| self.child(child, inside, node, index))).collect(),
        )
    }

    fn child(&mut self, child: &Node, open_quotes: u32, parent: &Node, index: usize) -> Node {
        self.node(child, open_quotes, move || Role::of_child(parent, index))
    }

    fn mark(&mut self, ident: &Ident) -> Option<Mark> {
        match (self.computation, &ident.mark) {
            (Some(run), earlier) => Some(run.over(earlier.as_ref())),
            (None, earlier) if ident.sigil() != Sigil::Private => earlier.clone(),
            (None, earlier) => {
                if self.marks.iter().all(|(known, _)| known != earlier) {
                    self.marks
                        .push((earlier.clone(), Mark::new(ExpansionId::fresh(), None, earlier.clone())));
                }
                self.marks.iter().find(|(known, _)| known == earlier).map(|(_, mark)| mark.clone())
            }
        }
    }

    fn origin(&mut self, origin: &Origin) -> Origin {
        let Some((rule, phrase)) = self.computation.and_then(Mark::computed_for) else {
            return origin.clone();
        };
        let file = origin.context.file();
        self.context.take_if(|context| !Arc::ptr_eq(context.file(), file));
        let context =
            self.context.get_or_insert_with(|| Context::expanded(file.clone(), rule.clone(), phrase.clone()));
        Origin { context: context.clone(), ..*origin }
    }
}

impl Role {
    fn of_child(parent: &Node, index: usize) -> Self {
        use Form::*;
        match (&parent.kind, parent.as_form().map(|(form, _)| form), index) {
            (Kind::Use(phrase), ..) => match phrase.rule.part_categories(&phrase.shape).get(index) {
                Some(Category::Name) => Self::Name,
                Some(Category::Number) => Self::Number,
                Some(Category::Text | Category::Token(_)) => Self::Text,
                Some(Category::Class(ClassId::PLACE, _)) => Self::Target,
                Some(Category::Class(ClassId::EXPR, _)) => Self::Expression,
                Some(Category::Class(ClassId::COMMAND, _)) => Self::Command,
                _ => Self::Any,
            },
            (_, Some(Label | Var | Function), 0) | (_, Some(Try | Field), 1) => Self::Name,
            (_, Some(Goto | DeclareVar | DeclareLabel | Parameters), _) => Self::Name,
            (_, Some(Let), 0) | (_, Some(Read), _) => Self::Target,
            (_, Some(Block | Sequence | Label), _) | (_, Some(If), 1) => Self::Command,
            (_, Some(form), _) if form.changes_syntax() || matches!(form, Quote | Tokens | Copy) => Self::Any,
            _ => Self::Expression,
        }
    }

    fn admits(self, value: &Node) -> Result<(), &'static str> {
        let is_place =
            || value.as_name().is_some() || matches!(value.as_form(), Some((Form::Index | Form::Field, _)));
        let (fits, wanted) = match self {
            Self::Any => (true, ""),
            Self::Name => (value.as_name().is_some(), "code that is a name"),
            Self::Target => (is_place(), "code that is a name, an index or a field"),
            Self::Number => (
                matches!(
                    value.kind,
                    Kind::Literal(Literal::Integer(_) | Literal::Big(_) | Literal::Float(_))
                ),
                "a number",
            ),
            Self::Text => (value.as_text().is_some(), "a string"),
            Self::Expression => (value.is_expression(), "a value, or code that is an expression"),
            Self::Command => (value.is_command(), "code that is a command"),
        };
        if fits { Ok(()) } else { Err(wanted) }
    }
}

fn describe(value: &Node) -> &'static str {
    match value.kind {
        Kind::Literal(Literal::Text(_)) => "a string",
        Kind::Literal(_) | Kind::Constant(_) => "a plain value",
        _ if value.is_expression() => "an expression",
        _ => "a command",
    }
}
