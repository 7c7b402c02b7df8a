//! Puts the modules of a program into it.
//!
//! A module whose first `USE` is sure to run exactly once takes the place of that `USE`. Any other
//! has its names declared at the top, and its commands in a function that each `USE` calls.

use extla_source::{Origin, deep};
use extla_syntax::{Form, Kind, Literal, Module, ModuleId, Node};
use rustc_hash::FxHashMap;

use super::core::{Simplifier, as_one, form};

#[derive(Default)]
pub(super) struct Inliner {
    /// Each module that has been met, with the name of its function if it has one.
    starters: FxHashMap<ModuleId, Option<Node>>,
    preamble: Vec<Node>,
    /// After a label, a jump could skip a `USE` or run it again.
    has_passed_label: bool,
}

impl Simplifier<'_> {
    pub fn program(mut self, module: &Module) -> Vec<Node> {
        self.inliner = Some(Inliner::default());
        self.with_implicit(|this| {
            let mut commands = Vec::new();
            this.outermost(module.body.children(), &mut commands);
            let preamble = this.inliner.take().unwrap_or_default().preamble;
            preamble.into_iter().chain(commands).collect()
        })
    }

    fn outermost(&mut self, nodes: &[Node], commands: &mut Vec<Node>) {
        for node in nodes.iter().map(Node::meaning) {
            let Some(inliner) = &mut self.inliner else { return };
            match &node.kind {
                Kind::Import(import)
                    if !inliner.has_passed_label && !inliner.starters.contains_key(&import.module.id) =>
                {
                    inliner.starters.insert(import.module.id, None);
                    deep(|| self.outermost(import.module.body.children(), commands));
                    self.inliner.get_or_insert_default().has_passed_label = false;
                }
                Kind::Form { form: Form::Sequence, children, .. } => {
                    deep(|| self.outermost(children, commands))
                }
                _ => {
                    inliner.has_passed_label |= has_jump_or_label(node);
                    self.command(node, commands);
                }
            }
        }
    }

    /// The command that runs a module unless it has run, if it needs one.
    pub fn start_later(&mut self, module: &Module, origin: &Origin) -> Option<Node> {
        if !self.inliner.as_ref()?.starters.contains_key(&module.id) {
            let starter = self.starter(module, origin);
            self.inliner.as_mut()?.starters.insert(module.id, starter);
        }
        let starter = self.inliner.as_ref()?.starters.get(&module.id)?.clone()?;
        Some(form(origin, Form::Call, [starter]))
    }

    fn starter(&mut self, module: &Module, origin: &Origin) -> Option<Node> {
        let outer_implicit = std::mem::take(&mut self.implicit);
        let commands = self.commands(module.body.children());
        let mut preamble = std::mem::replace(&mut self.implicit, outer_implicit);
        let mut body: Vec<_> = commands.iter().map(|command| lift(command, &mut preamble)).collect();
        body.retain(|command| !matches!(command.as_form(), Some((Form::Sequence, []))));
        let starter = (!body.is_empty()).then(|| {
            let stem =
                module.file.name().rsplit(['/', '\\']).next().unwrap_or_default().trim_end_matches(".xl");
            let (starter, started) =
                (self.fresh(&format!("use_{stem}"), origin), self.fresh(&format!("{stem}_has_run"), origin));
            let file_wide = self.file_wide_names(module.id, origin);
            preamble.extend(
                file_wide.into_iter().chain([started.clone()]).map(|name| form(origin, Form::Var, [name])),
            );
            let guard = [
                form(origin, Form::If, [started.clone(), form(origin, Form::Return, [])]),
                form(origin, Form::Let, [started, Node::literal(origin.clone(), Literal::Boolean(true))]),
            ];
            let body =
                Node::form(origin.clone(), Form::Block, guard.into_iter().chain(body).collect::<Vec<_>>());
            preamble.push(form(
                origin,
                Form::Function,
                [starter.clone(), form(origin, Form::Parameters, []), body],
            ));
            starter
        });
        self.inliner.as_mut()?.preamble.extend(preamble);
        starter
    }
}

/// Moves what a simple command of a module's outermost block declares to the preamble.
fn lift(command: &Node, preamble: &mut Vec<Node>) -> Node {
    let origin = &command.origin;
    match command.as_form() {
        Some((Form::Function, _)) => {
            preamble.push(command.clone());
            as_one(origin, Vec::new())
        }
        Some((Form::Var, [name, value @ ..])) => {
            preamble.push(form(origin, Form::Var, [name.clone()]));
            let value = value.first().cloned().unwrap_or_else(|| Node::literal(origin.clone(), Literal::Nil));
            form(origin, Form::Let, [name.clone(), value])
        }
        Some((kind @ (Form::Label | Form::If), [head, inner])) => {
            form(origin, kind, [head.clone(), deep(|| lift(inner, preamble))])
        }
        _ => command.clone(),
    }
}

/// Whether the command has a label or a `GOTO` that the user wrote, outside any function.
fn has_jump_or_label(node: &Node) -> bool {
    match node.meaning().as_form() {
        Some((Form::Label | Form::Goto, [name, ..]))
            if name.as_name().is_some_and(|ident| ident.mark.is_none()) =>
        {
            true
        }
        Some((Form::Function | Form::Lambda | Form::Quote, _)) | None => false,
        Some((_, children)) => children.iter().any(|child| deep(|| has_jump_or_label(child))),
    }
}
