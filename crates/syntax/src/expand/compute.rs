//! `COMPUTE`: hands a phrase's parts to an engine, and expands the code that comes back.

use std::rc::Rc;

use extla_automata::{Choice, Element, Group, Matched, Pattern, each_atom, each_element, replay};
use extla_source::{Diagnostic, Origin, SourceFile, Symbol, deep};

use super::Rewrite;
use crate::lex::is_name;
use crate::rule::{Atom, Category, Rule, Yield};
use crate::{Definition, ExpansionId, Form, Ident, Kind, Literal, Mark, Node, Reader, codes};

/// One run of a `COMPUTE` block.
pub struct Computation {
    pub body: Rc<ComputeBody>,
    /// One for each of the body's parameters.
    pub arguments: Vec<Argument>,
    /// The phrase.
    pub site: Origin,
    /// For [`fill_quote`](crate::fill_quote): all the quotes of one run are one expansion.
    pub mark: Mark,
}

pub struct ComputeBody {
    pub definition: Definition,
    /// The names of the pattern's parts.
    pub parameters: Vec<Ident>,
    pub block: Node,
    /// The `Function`, `Var`, `Defined` and `Import` nodes above the definition, outermost first.
    pub above: Vec<Node>,
}

/// What a part matched.
pub enum Argument {
    Absent,
    Value(Literal),
    Code(Node),
    List(Vec<Argument>),
}

impl Reader {
    pub(super) fn compute(
        &mut self,
        rule: &Rule,
        body: &Rc<ComputeBody>,
        shape: &[Choice],
        parts: &[Node],
        site: &Origin,
    ) -> Result<(Node, ExpansionId), Diagnostic> {
        let items = replay(&rule.pattern, shape);
        let (mut by_atom, mut parts) = (Vec::new(), parts.iter());
        each_atom(&items, &mut |atom, _| {
            by_atom.push(if atom.matches.is_part() { parts.next() } else { None })
        });
        let arguments =
            body.parameters.iter().map(|name| argument(&rule.pattern, &items, name, &by_atom)).collect();
        let mark = Mark::of_computation(body.definition, rule.site.clone(), site.clone());
        let run = Computation { body: body.clone(), arguments, site: site.clone(), mark };

        let (outer_site, version) = (self.computing_at.replace(site.clone()), self.grammar.version().clone());
        let result = self.services.clone().compute(self, &run);
        self.computing_at = outer_site;
        self.grammar.go_to(&version);

        let code = match (result?, rule.yields) {
            (Node { kind: Kind::Literal(Literal::Nil), origin }, Yield::Command) => {
                Node::form(origin, Form::Sequence, [])
            }
            (code, Yield::Command) if code.is_command() => code,
            (code, Yield::Expression) if code.is_expression() => code,
            (_, yields) => {
                let (gave, wanted) = if yields == Yield::Command {
                    ("a value", "a command")
                } else {
                    ("a command", "an expression")
                };
                return Err(Diagnostic::error(
                    codes::MISPLACED_CODE,
                    format!("rule `{}` computed {gave}", rule.name()),
                )
                .at(site, format!("this must be {wanted}"))
                .with_note_at(rule.span().clone(), "the rule is defined"));
            }
        };
        Ok((Rewrite::of_computed(self).finish(&code)?, run.mark.expansion()))
    }

    /// The origin and the mark of a name written where `like` is, or else where the phrase of the
    /// running `COMPUTE` is.
    pub fn scope_like(&self, like: Option<&Node>) -> Option<(Origin, Option<Mark>)> {
        let origin = like.map(|node| &node.origin).or(self.computing_at.as_ref())?;
        let mut writers =
            self.open_expansions.iter().rev().filter(|open| Rc::ptr_eq(&open.context, &origin.context));
        let mark = match like.and_then(Node::as_name) {
            Some(ident) => ident.mark.clone(),
            None => writers.next().map(|open| open.mark.clone()),
        };
        Some((origin.clone(), mark))
    }

    /// During a `COMPUTE`: reads `text` as code that stands where `like` does, or else where the
    /// rule's phrase does. Its names mean what they would mean there, and its errors point there.
    pub fn read_like(&mut self, text: &str, like: Option<&Node>) -> Result<Node, Diagnostic> {
        let file = SourceFile::new("<text>", text);
        let Some((origin, mark)) = self.scope_like(like) else { return self.read_inert(&file) };
        // A foreign program's names are read often, and need no change of syntax.
        if self.file.is_foreign() && is_name(text) && !matches!(text, "TRUE" | "FALSE" | "NIL") {
            return Ok(Node { origin, kind: Kind::Name(Ident { name: Symbol::new(text), mark }) });
        }
        if let Some(version) = self.file.host_syntax.clone() {
            self.grammar.go_to(&version);
        }
        let code = self.read_inert(&file).map_err(|fault| {
            let error = Diagnostic::error(fault.code(), format!("{} in `{text}`", fault.message()));
            let error = error.at(&origin, fault.primary().map_or("", |label| &label.message));
            fault.help().into_iter().fold(error, Diagnostic::with_help)
        })?;
        Ok(moved(&code, &origin, mark.as_ref()))
    }
}

/// A repeated part is a list with an item for each round, and so on for groups inside groups.
/// One that the pattern names more than once is a list of all that it matched.
fn argument(
    pattern: &Pattern<Atom>,
    items: &[Matched<'_, Atom>],
    name: &Ident,
    parts: &[Option<&Node>],
) -> Argument {
    let value = |atom: &Atom, index: usize| match (atom.matches, parts[index]) {
        (
            Category::Number | Category::Text | Category::Token(_),
            Some(Node { kind: Kind::Literal(value), .. }),
        ) => Argument::Value(value.clone()),
        (_, part) => part.cloned().map_or(Argument::Absent, Argument::Code),
    };
    let mut holders =
        pattern.iter().zip(items).filter(|(element, _)| mentions(std::slice::from_ref(*element), name));
    let in_round = |group: &Group<Atom>,
                    branches: &[Pattern<Atom>],
                    round: &extla_automata::Round<'_, Atom>| {
        let branch = &branches[round.alternative];
        if mentions(branch, name) { argument(branch, &round.items, name, parts) } else { absent(group, name) }
    };
    match (holders.next(), holders.next()) {
        (None, _) => Argument::Absent,
        (Some((_, Matched::Atom(atom, index))), None) => value(atom, *index),
        (Some((_, Matched::Group(matched))), None) => {
            let group = matched.group;
            let in_rounds = group.alternatives.iter().any(|branch| mentions(branch, name));
            let (branches, rounds) = if in_rounds {
                (&group.alternatives, &matched.rounds)
            } else {
                (&group.separators, &matched.separators)
            };
            let mut values = rounds.iter().map(|round| in_round(group, branches, round));
            if group.kind.repeats() {
                Argument::List(values.collect())
            } else {
                values.next().unwrap_or_else(|| absent(group, name))
            }
        }
        (Some(_), Some(_)) => {
            let mut all = Vec::new();
            each_atom(items, &mut |atom, index| {
                all.extend(is_called(atom, name).then(|| value(atom, index)))
            });
            Argument::List(all)
        }
    }
}

/// A repeated part that is left out is a list with no items, so that a loop over it needs no test.
fn absent(group: &Group<Atom>, name: &Ident) -> Argument {
    let mut is_repeated = false;
    for branch in group.branches() {
        each_element(branch, &mut |element| {
            is_repeated |= matches!(element, Element::Group(inner) if inner.kind.repeats() && inner.branches().any(|it| mentions(it, name)));
        });
    }
    if is_repeated { Argument::List(Vec::new()) } else { Argument::Absent }
}

fn mentions(pattern: &[Element<Atom>], name: &Ident) -> bool {
    let mut found = false;
    each_element(pattern, &mut |element| {
        found |= matches!(element, Element::Atom(atom) if is_called(atom, name))
    });
    found
}

fn is_called(atom: &Atom, name: &Ident) -> bool {
    atom.part.as_ref().is_some_and(|part| part.ident == *name)
}

fn moved(node: &Node, origin: &Origin, mark: Option<&Mark>) -> Node {
    match &node.kind {
        Kind::Name(ident) => {
            Node { origin: origin.clone(), kind: Kind::Name(Ident { name: ident.name, mark: mark.cloned() }) }
        }
        _ => deep(|| {
            node.with_children(
                origin.clone(),
                node.children().iter().map(|it| moved(it, origin, mark)).collect(),
            )
        }),
    }
}
