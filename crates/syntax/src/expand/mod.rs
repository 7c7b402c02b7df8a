//! Expansion: a phrase of a defined rule becomes core code.
//!
//! A template is recognised once for each shape of phrase. After that, expanding is copying that
//! tree, with the parts put in and a mark on every name that the template wrote.

mod compute;
mod flatten;
mod free_names;
mod pieces;
mod quote;
mod rewrite;
mod template;

use std::rc::Rc;

use extla_automata::Choice;
use extla_source::{Context, Diagnostic, Origin, deep};

pub use self::compute::{Argument, Computation, ComputeBody};
pub use self::quote::{fill_quote, splices};
pub(crate) use self::rewrite::Rewrite;
pub(crate) use self::template::Template;
use crate::rule::{Meaning, Rule};
use crate::{Children, ExpansionId, Kind, Mark, Node, Reader, Use, codes, limits};

/// A template that is being copied.
pub(crate) struct OpenExpansion {
    context: Rc<Context>,
    mark: Mark,
}

impl Reader {
    pub(crate) fn expand(
        &mut self,
        rule: Rc<Rule>,
        shape: Box<[Choice]>,
        parts: Children,
        origin: &Origin,
    ) -> Result<Node, Diagnostic> {
        if self.budget.open_expansions == limits::MOST_NESTED_EXPANSIONS {
            let limit = limits::MOST_NESTED_EXPANSIONS;
            let error = Diagnostic::error(
                codes::NESTING_LIMIT,
                format!("expansions are nested past the limit of {limit}"),
            );
            self.budget
                .halted
                .get_or_insert_with(|| error.at(origin, "its expansion does not come to an end"));
        }
        if let Some(error) = &self.budget.halted {
            return Err(error.clone());
        }
        self.budget.open_expansions += 1;
        let expanded = deep(|| self.meaning_of(&rule, &shape, &parts, origin));
        self.budget.open_expansions -= 1;
        let (expansion, id, shares_names) = expanded?;
        let weight = expansion.weight().saturating_add(1);
        let phrase = Use { expansion: Some(expansion), id, shares_names, weight, rule, shape, parts };
        let node = Node { origin: origin.clone(), kind: Kind::Use(Rc::new(phrase)) };
        self.check_weight(&node);
        Ok(node)
    }

    fn meaning_of(
        &mut self,
        rule: &Rc<Rule>,
        shape: &[Choice],
        parts: &[Node],
        origin: &Origin,
    ) -> Result<(Node, ExpansionId, bool), Diagnostic> {
        match &rule.meaning {
            Meaning::Template(definition, template) => {
                let tree = template
                    .tree(self, &rule.pattern, shape)
                    .map_err(|fault| unsuited(rule, &fault, origin))?;
                let mark = Mark::new(ExpansionId::fresh(), Some(*definition), None);
                let context = Context::expanded(template.file().clone(), rule.site.clone(), origin.clone());
                self.open_expansions.push(OpenExpansion { context: context.clone(), mark: mark.clone() });
                let id = mark.expansion();
                let expansion = Rewrite::of_template(self, parts, context, mark).finish(&tree);
                self.open_expansions.pop();
                Ok((expansion?, id, template.shares_names()))
            }
            Meaning::Compute(body) => {
                let (expansion, id) = self.compute(rule, body, shape, parts, origin)?;
                Ok((expansion, id, true))
            }
            Meaning::Faulty | Meaning::Core(_) => {
                Ok((Node::stand_in(origin.clone(), rule.yields), ExpansionId::NONE, false))
            }
        }
    }

    /// Stops reading if a phrase, or the work of expanding so far, has grown past the limit.
    #[inline]
    pub(crate) fn check_weight(&mut self, node: &Node) {
        if node.weight() > self.budget.most_nodes || self.budget.nodes_made / 2 > self.budget.most_nodes {
            self.halt_expansion(&node.origin);
        }
    }

    #[cold]
    pub(crate) fn halt_expansion(&mut self, origin: &Origin) {
        let limit = self.budget.most_nodes;
        self.budget.halted.get_or_insert_with(|| {
            Diagnostic::error(codes::EXPANSION_LIMIT, format!("the expansion is larger than the limit of {limit} nodes"))
                .at(origin, "passes the limit here")
                .with_help("a part that a template uses twice doubles at each level: keep it in a variable or a function")
        });
    }
}

/// A template passed its checks, yet is no phrase for the shape of this use.
fn unsuited(rule: &Rule, fault: &Diagnostic, origin: &Origin) -> Diagnostic {
    let message = format!("the template of `{}` does not suit this phrase: {}", rule.name(), fault.message());
    let error = Diagnostic::error(codes::BAD_TEMPLATE, message).at(origin, "cannot be expanded");
    fault
        .primary()
        .into_iter()
        .fold(error, |error, label| error.with_label(label.span.clone(), &label.message))
}
