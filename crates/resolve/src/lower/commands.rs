//! Commands, into flat statements.

use extla_source::{Origin, deep};
use extla_syntax::{Form, Kind, Node, Use};

use super::Lowering;
use crate::ir::{Expr, ExprId, Jump, JumpId, Label, LabelId, Literal, Place, Stmt, StmtId};
use crate::scopes::RegionKind;

impl Lowering<'_> {
    /// The commands of a scope that has just been opened.
    pub(super) fn block_contents(&mut self, commands: &[Node]) {
        self.declare_ahead(commands);
        let mut returned: Option<&Node> = None;
        for command in commands {
            let (sites, statements) = (self.scopes.sites.len(), self.open_statements.len());
            self.command(command);
            if self.open_statements.len() > statements
                && let Some(exit) = returned.take()
                && !self.scopes.sites[sites..].iter().any(|site| site.ident.mark.is_none())
            {
                self.warn_unreachable(command, exit);
            }
            if matches!(command.as_form(), Some((Form::Return, _))) && !command.origin.is_expanded() {
                returned = Some(command);
            }
        }
    }

    /// A `Block` node, in a scope that the caller has opened.
    pub(super) fn body_of(&mut self, block: &Node) {
        match block.as_form() {
            Some((Form::Block, commands)) => self.block_contents(commands),
            _ => self.block_contents(std::slice::from_ref(block)),
        }
    }

    pub(super) fn command(&mut self, node: &Node) {
        deep(|| match &node.kind {
            Kind::Form { form, children, .. } => self.form_command(node, *form, children),
            Kind::Use(phrase) => self.in_expansion(node, phrase, Self::command).unwrap_or_default(),
            Kind::Defined(defined) => {
                self.define(defined.definition);
                self.note_template_names(defined);
            }
            Kind::Import(import) => self.import(import, &node.origin),
            _ => self.evaluate(node),
        });
    }

    #[inline]
    pub(super) fn in_expansion<T>(
        &mut self,
        node: &Node,
        phrase: &Use,
        lower: fn(&mut Self, &Node) -> T,
    ) -> Option<T> {
        let Some(expansion) = &phrase.expansion else {
            self.misplaced(node, "this phrase cannot stand here");
            return None;
        };
        Some(if phrase.shares_names {
            self.in_region(RegionKind::Use(phrase.id), |this| lower(this, expansion))
        } else {
            lower(self, expansion)
        })
    }

    fn form_command(&mut self, node: &Node, form: Form, children: &[Node]) {
        let origin = &node.origin;
        match (form, children) {
            (Form::Block, commands) => self.in_scope(origin, |this| this.block_contents(commands)),
            (Form::Sequence, commands) => commands.iter().for_each(|command| self.command(command)),
            (Form::Copy, [command]) => self.in_region(RegionKind::Copy, |this| this.command(command)),
            (Form::Label, [name, command]) => self.label(node, name, command),
            (Form::Goto, [name]) => self.goto(origin, name),
            (Form::If, [condition, command]) => self.conditional(origin, condition, command),
            (Form::Let, [target, value]) => self.assign(origin, target, |this| this.expression(value)),
            (Form::Read, targets) => {
                for target in targets {
                    self.assign(&target.origin, target, |this| this.add(&target.origin, Expr::Read));
                }
            }
            (Form::Var, [name, value @ ..]) => {
                let value = value.first().map(|value| self.expression(value));
                self.declare_variable(origin, name, value);
            }
            (Form::DeclareVar, [name]) => {
                self.record_declare(name, false);
                let zero = self.add(origin, Expr::Literal(Literal::Integer(0)));
                self.declare_variable(origin, name, Some(zero));
            }
            (Form::DeclareLabel, [name]) => self.record_declare(name, true),
            (Form::Function, [name, parameters, body]) => {
                self.function_command(origin, name, parameters, body)
            }
            (Form::Print, values) => {
                let values = self.operands(values);
                self.emit(origin, Stmt::Print(values));
            }
            (Form::Return, value) => {
                if !self.facts().is_function {
                    self.return_outside_function(origin);
                }
                let value = value.first().map(|value| self.expression(value));
                self.emit(origin, Stmt::Return(value));
            }
            (Form::Throw, [value]) => {
                let value = self.expression(value);
                self.emit(origin, Stmt::Throw(value));
            }
            (Form::Try, [body, name, handler]) => self.attempt(origin, body, name, handler),
            _ => self.evaluate(node),
        }
    }

    fn evaluate(&mut self, node: &Node) {
        let value = self.expression(node);
        self.emit(&node.origin, Stmt::Evaluate(value));
    }

    fn assign(&mut self, origin: &Origin, target: &Node, value: impl FnOnce(&mut Self) -> ExprId) {
        let mut target = target.meaning();
        while let Some((Form::Copy, [copied])) = target.as_form() {
            target = copied.meaning();
        }
        let statement = match target.as_form() {
            Some((Form::Index, [container, index])) => {
                let (container, index) = (self.expression(container), self.expression(index));
                Stmt::SetIndex { container, index, value: value(self) }
            }
            Some((Form::Field, [container, field])) => {
                let container = self.expression(container);
                let Some(field) = self.name(field).map(|field| field.name) else { return };
                Stmt::SetField { container, field, value: value(self) }
            }
            _ => {
                let place = self.target(target);
                let value = value(self);
                let Some(place) = place else { return };
                Stmt::Assign(place, value)
            }
        };
        self.emit(origin, statement);
    }

    fn conditional(&mut self, origin: &Origin, condition: &Node, command: &Node) {
        let condition = self.expression(condition);
        let (skip, before) = (self.new_label(), self.cursor.at.entry);
        self.emit(origin, Stmt::GotoUnless(condition, skip));
        self.command(command);
        // A `VAR` under the `IF` lands in the block, so it needs its `NIL` when it is skipped.
        let skipped: Vec<_> = self
            .scopes
            .declared_between(before, self.cursor.at.entry)
            .filter_map(|entry| entry.place())
            .collect();
        if skipped.is_empty() {
            return self.emit(origin, Stmt::Label(skip));
        }
        let end = self.new_label();
        let jump = self.new_jump(Jump::Near { label: end, fresh: Vec::new() });
        self.emit(origin, Stmt::Goto(jump));
        self.emit(origin, Stmt::Label(skip));
        for place in skipped {
            let statement = match place {
                Place::Variable(variable) => {
                    self.unit[variable].is_assigned = true;
                    Stmt::Declare(variable, None)
                }
                global => Stmt::Assign(global, self.add(origin, Expr::Literal(Literal::Nil))),
            };
            self.emit(origin, statement);
        }
        self.emit(origin, Stmt::Label(end));
    }

    fn attempt(&mut self, origin: &Origin, body: &Node, name: &Node, handler: &Node) {
        let first = self.open_statements.len();
        self.in_region(RegionKind::Try, |this| this.in_scope(&body.origin, |this| this.body_of(body)));
        let body = self.close_body(first);
        let caught = self.in_region(RegionKind::Try, |this| {
            this.in_scope(&handler.origin, |this| {
                let caught = this.declare_parameter(name);
                this.body_of(handler);
                caught
            })
        });
        let handler = self.close_body(first);
        if let Some(caught) = caught {
            self.emit(origin, Stmt::Try { body, caught, handler });
        }
    }

    /// A label whose statement is filled in when its body is closed.
    pub(super) fn new_label(&mut self) -> LabelId {
        self.unit.labels.push(Label { statement: StmtId(0), end: StmtId(0), slot: None, is_exposed: false });
        LabelId(self.unit.labels.len() as u32 - 1)
    }

    pub(super) fn new_jump(&mut self, jump: Jump) -> JumpId {
        self.unit.jumps.push(jump);
        JumpId(self.unit.jumps.len() as u32 - 1)
    }
}
