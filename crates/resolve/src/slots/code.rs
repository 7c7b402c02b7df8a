//! The code that a slot holds now, as a tree.

use std::rc::Rc;

use extla_source::deep;
use extla_syntax::{Children, Form, Kind, Node, Use};

use super::{Slot, outermost_slots};

impl Slot {
    /// What it holds, with the edits of the slots inside it.
    pub fn code(&self) -> Node {
        let mut parts = Vec::new();
        self.for_each_part(|part| match part {
            None => {
                let inner = outermost_slots(&self.scopes, self.site.0 + 1..self.site().end);
                parts.extend(self.original().map(|original| with_edits(original, inner)));
            }
            Some(piece) => {
                let code = deep(|| with_edits(&piece.code, piece.slots()));
                // What a piece declares is its own, and stays so when it is copied elsewhere.
                let is_private =
                    self.visit().is_some_and(|visit| visit.ranks.count() > 1) && declares(&piece.code);
                parts.push(if is_private {
                    Node::form(code.origin.clone(), Form::Block, [code])
                } else {
                    code
                });
            }
        });
        match <[Node; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Node::form(self.origin().clone(), Form::Sequence, parts),
        }
    }

    /// The `Label` node that it was made from.
    pub fn labelled(&self) -> Option<&Node> {
        self.site().node.as_ref()
    }

    /// The command that it started with.
    fn original(&self) -> Option<&Node> {
        self.labelled()?.as_form()?.1.last()
    }

    /// Whether it, or a slot in its original command, has been edited.
    fn has_edits(&self) -> bool {
        self.is_edited()
            || outermost_slots(&self.scopes, self.site.0 + 1..self.site().end)
                .any(|slot| deep(|| slot.has_edits()))
    }
}

fn declares(code: &Node) -> bool {
    match code.meaning().as_form() {
        Some((Form::Var | Form::Function | Form::DeclareVar, _)) => true,
        Some((Form::Sequence | Form::Label | Form::If | Form::Copy, children)) => {
            children.iter().any(|child| deep(|| declares(child)))
        }
        _ => false,
    }
}

fn with_edits(code: &Node, slots: impl Iterator<Item = Rc<Slot>>) -> Node {
    let edited: Vec<_> = slots.filter(|slot| slot.has_edits()).collect();
    let in_templates =
        edited.iter().any(|slot| slot.labelled().is_some_and(|node| node.origin.is_expanded()));
    let rewritten = (!edited.is_empty()).then(|| Rewrite { edited, in_templates }.node(code));
    rewritten.flatten().unwrap_or_else(|| code.clone())
}

/// Puts the present code of some slots under their labels.
struct Rewrite {
    edited: Vec<Rc<Slot>>,
    /// Whether a template wrote one of the labels, so that phrases must give way to their expansions.
    in_templates: bool,
}

impl Rewrite {
    /// Gives none if the node has none of the slots.
    fn node(&self, node: &Node) -> Option<Node> {
        deep(|| match &node.kind {
            Kind::Form { form: Form::Quote, .. } => None,
            Kind::Form { form, children, .. } => {
                let is_this = |slot: &&Rc<Slot>| {
                    slot.labelled().is_some_and(|own| std::ptr::eq(own.children(), &**children))
                };
                let children = match self.edited.iter().find(is_this) {
                    Some(slot) => [children[0].clone(), slot.code()].into(),
                    None => self.all(children)?,
                };
                Some(Node::form(node.origin.clone(), *form, children))
            }
            // As a copy, the expansion keeps its `@@` labels to itself.
            Kind::Use(phrase) if self.in_templates => {
                Some(Node::form(node.origin.clone(), Form::Copy, [self.node(phrase.expansion.as_ref()?)?]))
            }
            // Code is expanded anew wherever it lands.
            Kind::Use(phrase) => {
                let (parts, rule, shape) =
                    (self.all(&phrase.parts)?, phrase.rule.clone(), phrase.shape.clone());
                let phrase = Use { expansion: None, parts, rule, shape, ..**phrase };
                Some(Node { origin: node.origin.clone(), kind: Kind::Use(Rc::new(phrase)) })
            }
            _ => None,
        })
    }

    fn all(&self, nodes: &[Node]) -> Option<Children> {
        let changed: Vec<_> = nodes.iter().map(|node| self.node(node)).collect();
        let keep = |(new, old): (Option<Node>, &Node)| new.unwrap_or_else(|| old.clone());
        changed.iter().any(Option::is_some).then(|| changed.into_iter().zip(nodes).map(keep).collect())
    }
}
