//! Expressions, functions and quotes.

use std::any::Any;
use std::rc::Rc;

use extla_source::{Origin, Symbol, deep};
use extla_syntax::{Form, Kind, Node};

use super::{Lowering, blank_function, unmarkings};
use crate::engine::Spliced;
use crate::ir::{Action, Expr, ExprId, FunctionId, Literal, Operands, Operator, Request};
use crate::scopes::{FunctionFacts, RegionKind};

impl Lowering<'_> {
    pub(super) fn expression(&mut self, node: &Node) -> ExprId {
        let kind = match &node.kind {
            Kind::Name(ident) => return self.read(node, ident),
            Kind::Literal(literal) => Expr::Literal(literal.clone()),
            Kind::Form { form, children, .. } => return deep(|| self.form_expression(node, *form, children)),
            Kind::Use(phrase) => match deep(|| self.in_expansion(node, phrase, Self::expression)) {
                Some(value) => return value,
                None => Expr::Literal(Literal::Nil),
            },
            Kind::Constant(constant) => match (&**constant as &dyn Any).downcast_ref::<Spliced>() {
                Some(spliced) => Expr::Constant(spliced.value.clone()),
                None => self.not_a_value(node),
            },
            _ => self.not_a_value(node),
        };
        self.add(&node.origin, kind)
    }

    fn form_expression(&mut self, node: &Node, form: Form, children: &[Node]) -> ExprId {
        let kind = match (form, children) {
            (Form::Add, [left, right]) => self.binary(Operator::Add, left, right),
            (Form::Subtract, [left, right]) => self.binary(Operator::Subtract, left, right),
            (Form::Less, [left, right]) => self.binary(Operator::Less, left, right),
            (Form::Equal, [left, right]) => self.binary(Operator::Equal, left, right),
            (Form::Greater, [left, right]) => self.binary(Operator::Greater, left, right),
            (Form::Call, [function, arguments @ ..]) => return self.call(&node.origin, function, arguments),
            (Form::Index, [container, index]) => {
                Expr::Index(self.expression(container), self.expression(index))
            }
            (Form::Field, [container, field]) => {
                let container = self.expression(container);
                self.name(field)
                    .map_or(Expr::Literal(Literal::Nil), |field| Expr::Field(container, field.name))
            }
            (Form::List, items) => Expr::List(self.operands(items)),
            (Form::Map, pairs) => Expr::Map(self.operands(pairs)),
            (Form::Choose, [condition, then, otherwise]) => Expr::Choose {
                condition: self.expression(condition),
                then: self.expression(then),
                otherwise: self.expression(otherwise),
            },
            (Form::BlockValue, [block, value]) => self.in_region(RegionKind::Expression, |this| {
                this.in_scope(&node.origin, |this| {
                    let first = this.open_statements.len();
                    this.body_of(block);
                    let body = this.close_body(first);
                    // A jump from the value back into the finished body would enter an expression.
                    Expr::Block(body, this.expression(value))
                })
            }),
            (Form::Lambda, [parameters, body]) => {
                Expr::Function(self.function(None, &node.origin, parameters, body))
            }
            (Form::Quote, _) => {
                self.note_quoted(node);
                let values = self.operands(extla_syntax::splices(node));
                Expr::Request(self.request(&node.origin, Action::Quote(node.clone())), values)
            }
            (Form::Copy, [copied]) => {
                return self.in_region(RegionKind::Copy, |this| this.expression(copied));
            }
            _ => self.not_a_value(node),
        };
        self.add(&node.origin, kind)
    }

    #[inline]
    fn binary(&mut self, operator: Operator, left: &Node, right: &Node) -> Expr {
        Expr::Binary(operator, self.expression(left), self.expression(right))
    }

    fn call(&mut self, origin: &Origin, function: &Node, arguments: &[Node]) -> ExprId {
        let free_before = self.free_names.len();
        let function = self.expression(function);
        let free =
            self.free_names.get(free_before).filter(|free| free.is_read_by(function)).map(|_| free_before);
        let arguments = self.operands(arguments);
        let call = self.add(origin, Expr::Call(function, arguments));
        if let Some(free) = free {
            self.free_names[free].call = Some(call);
        }
        call
    }

    pub(super) fn operands<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node>) -> Operands {
        let first = self.open_operands.len();
        for node in nodes {
            let operand = self.expression(node);
            self.open_operands.push(operand);
        }
        self.close_operands(first)
    }

    pub(super) fn request(&mut self, origin: &Origin, action: Action) -> Rc<Request> {
        Rc::new(Request { action, origin: self.origin(origin), module: self.scopes.module })
    }

    pub(super) fn function(
        &mut self,
        name: Option<Symbol>,
        origin: &Origin,
        parameters: &Node,
        body: &Node,
    ) -> FunctionId {
        self.in_function(name, origin, |this| {
            let (id, first) = (this.cursor.function, this.scopes.entries.len());
            for parameter in parameters.as_form().map_or(&[][..], |(_, names)| names) {
                this.refuse_repeat(parameter, first, "parameter");
                let variable = this.declare_parameter(parameter);
                this.unit[id].parameters.extend(variable);
            }
            this.body_of(body);
        })
    }

    /// Makes a function of the statements that `inside` emits.
    pub(super) fn in_function(
        &mut self,
        name: Option<Symbol>,
        origin: &Origin,
        inside: impl FnOnce(&mut Self),
    ) -> FunctionId {
        let id = FunctionId(self.unit.functions.len() as u32);
        let function = blank_function(name, self.origin(origin));
        self.unit.functions.push(function);
        let parent = std::mem::replace(&mut self.cursor.function, id);
        self.scopes.functions.push(FunctionFacts {
            parent: Some(parent),
            is_function: true,
            level: 0,
            slots: None,
        });
        let (height, first) = (std::mem::take(&mut self.cursor.height), self.open_statements.len());
        self.in_region(RegionKind::Function, |this| this.in_scope(origin, inside));
        self.unit[id].body = self.close_body(first);
        (self.cursor.function, self.cursor.height) = (parent, height);
        id
    }

    fn note_quoted(&mut self, node: &Node) {
        let children: &[Node] = match &node.kind {
            Kind::Name(ident) => {
                return self.quoted.extend(unmarkings(ident).filter(|ident| ident.mark.is_some()));
            }
            Kind::Form { children, .. } => children,
            Kind::Use(phrase) => &phrase.parts,
            _ => return,
        };
        children.iter().for_each(|child| deep(|| self.note_quoted(child)));
    }

    fn not_a_value(&mut self, node: &Node) -> Expr {
        self.misplaced(node, "this code stands where a value is needed, but is not an expression");
        Expr::Literal(Literal::Nil)
    }
}
