//! The code that a slot holds now, as a tree.

use std::rc::Rc;

use extla_source::deep;
use extla_syntax::{Children, Form, Kind, Node, Use};

use super::{Slot, outermost_slots};
use crate::ir::Unit;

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
                let code = with_edits(&piece.code, piece.slots());
                // What a piece declares is its own, and stays so when it is copied elsewhere.
                let is_private = self.visit().is_some_and(|visit| visit.ranks.count() > 1) && declares(&code);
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
    pub fn original(&self) -> Option<&Node> {
        self.labelled()?.as_form()?.1.last()
    }

    /// Whether it, or a slot in its original command, has been edited.
    pub fn has_edits(&self) -> bool {
        self.is_edited()
            || outermost_slots(&self.scopes, self.site.0 + 1..self.site().end)
                .any(|slot| deep(|| slot.has_edits()))
    }
}

impl Unit {
    /// Its slots that are not inside another, in the order of the text.
    pub fn outermost_slots(&self) -> Vec<Rc<Slot>> {
        let Some(any) = self.labels.iter().find_map(|label| label.slot.as_ref()) else { return Vec::new() };
        outermost_slots(&any.scopes, 0..any.scopes.sites.len() as u32).collect()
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
    if edited.is_empty() { None } else { rewrite(code, &edited) }.unwrap_or_else(|| code.clone())
}

/// The node with the present code of these slots under their labels, or none if it has none of them.
fn rewrite(node: &Node, edited: &[Rc<Slot>]) -> Option<Node> {
    deep(|| match &node.kind {
        Kind::Form { form: Form::Quote, .. } => None,
        Kind::Form { form, children, .. } => {
            let is_this = |slot: &&Rc<Slot>| {
                slot.labelled().and_then(Node::as_form).is_some_and(|(_, own)| std::ptr::eq(own, &**children))
            };
            let children = match edited.iter().find(is_this) {
                Some(slot) => [children[0].clone(), slot.code()].into(),
                None => rewrite_all(children, edited)?,
            };
            Some(Node::form(node.origin.clone(), *form, children))
        }
        Kind::Use(phrase) => {
            let expansion = rewrite(phrase.expansion.as_ref()?, edited)?;
            // If the edit was in the template's own text, the phrase no longer describes the code.
            let Some(parts) = rewrite_all(&phrase.parts, edited) else { return Some(expansion) };
            let phrase = Use {
                weight: expansion.weight(),
                expansion: Some(expansion),
                parts,
                rule: phrase.rule.clone(),
                shape: phrase.shape.clone(),
                ..**phrase
            };
            Some(Node { origin: node.origin.clone(), kind: Kind::Use(Rc::new(phrase)) })
        }
        _ => None,
    })
}

fn rewrite_all(nodes: &[Node], edited: &[Rc<Slot>]) -> Option<Children> {
    let changed: Vec<_> = nodes.iter().map(|node| rewrite(node, edited)).collect();
    let keep = |(new, old): (Option<Node>, &Node)| new.unwrap_or_else(|| old.clone());
    changed.iter().any(Option::is_some).then(|| changed.into_iter().zip(nodes).map(keep).collect())
}
