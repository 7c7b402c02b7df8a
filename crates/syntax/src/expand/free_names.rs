//! The names that a template takes from the place of its definition, so that a misspelt one is
//! found even if nothing uses the rule.

use extla_source::{Symbol, deep};
use rustc_hash::FxHashSet;

use crate::rule::Category;
use crate::{Form, Kind, Node, Sigil};

/// The first mention of each name that certainly is a variable or function from outside the trees.
/// The uses of rules in them are not expanded, so a name that one might declare is left out.
pub(super) fn free_names<'a>(trees: impl Iterator<Item = &'a Node>) -> Vec<Node> {
    let mut survey = Survey::default();
    trees.for_each(|tree| survey.visit(tree));
    let Survey { mut mentions, mut excused, has_import } = survey;
    mentions.sort_by_key(|node| node.origin.start);
    mentions.retain(|node| !has_import && node.spelling().is_some_and(|name| excused.insert(name)));
    mentions
}

#[derive(Default)]
struct Survey {
    mentions: Vec<Node>,
    /// The names that the template may declare itself.
    excused: FxHashSet<Symbol>,
    has_import: bool,
}

impl Survey {
    fn visit(&mut self, node: &Node) {
        match (&node.kind, node.as_form()) {
            (Kind::Name(ident), _) if ident.mark.is_none() && ident.sigil() == Sigil::Plain => {
                self.mentions.push(node.clone());
            }
            // Only of the prelude's rules is it known that they run their parts as they are.
            (Kind::Use(phrase), _) if phrase.rule.is_prelude => {
                for (part, category) in phrase.parts.iter().zip(phrase.rule.part_categories(&phrase.shape)) {
                    if category == Category::Name { self.excuse(part) } else { deep(|| self.visit(part)) }
                }
            }
            (Kind::Use(_), _) | (_, Some((Form::Quote | Form::Parameters, _))) => self.excuse(node),
            (_, Some((form, _))) if form.changes_syntax() => self.excuse(node),
            (_, Some((Form::Goto | Form::DeclareLabel, _))) => {}
            (_, Some((Form::Label, [_, inner]) | (Form::Field, [inner, _]))) => deep(|| self.visit(inner)),
            (_, Some((Form::Var | Form::DeclareVar | Form::Function, [name, rest @ ..]))) => {
                self.excuse(name);
                self.visit_all(rest);
            }
            (_, Some((Form::Try, children @ [_, name, _]))) => {
                self.excuse(name);
                self.visit_all(children);
            }
            _ => self.visit_all(node.children()),
        }
    }

    fn visit_all(&mut self, nodes: &[Node]) {
        nodes.iter().for_each(|node| deep(|| self.visit(node)));
    }

    fn excuse(&mut self, node: &Node) {
        self.has_import |= matches!(node.as_form(), Some((Form::UseModule, _)));
        self.excused.extend(node.as_name().map(|ident| ident.name));
        node.children().iter().for_each(|child| deep(|| self.excuse(child)));
    }
}
