//! Resolved code. Blocks and `IF` commands are gone: a body is a flat run of statements with labels
//! and jumps, and only `TRY` and block expressions nest, since no jump may enter them.
//!
//! Nodes live in the tables of their [`Unit`] and are reached by indexing it with an id.

mod code;
mod ids;
mod request;
mod variable;

use std::any::Any;
use std::cell::OnceCell;
use std::rc::Rc;

use extla_source::{Origin, Symbol};

pub use code::{Expr, Expression, Jump, Operator, Statement, Stmt};
pub use extla_runtime::BuiltinId;
pub use extla_syntax::Literal;
pub use ids::{Body, ExprId, FunctionId, JumpId, LabelId, Operands, StmtId, VariableId};
pub use request::{Action, Request, Service};
pub use variable::{Capture, Global, Place, Source, Variable};

pub use crate::slots::{Edit, Part, Reach, Route, Seek, Slot, Step, Visit};

/// What is resolved and compiled in one go: a file, a REPL entry, the argument of an `eval`, or a
/// *piece* that an edit put in a slot.
#[derive(Default)]
pub struct Unit {
    /// 0, except in a piece: one more than the level of the variables of its slot's function.
    ///
    /// A piece's main function is not called. It runs as part of the call that entered the slot,
    /// with that call's captures and the variables of lower levels, and its `RETURN` ends that call.
    pub level: u32,
    /// Starts with [`FunctionId::MAIN`]. Each function comes after the one that it is written in.
    pub functions: Vec<Function>,
    pub statements: Vec<Statement>,
    pub expressions: Vec<Expression>,
    pub operands: Vec<ExprId>,
    pub variables: Vec<Variable>,
    pub labels: Vec<Label>,
    pub jumps: Vec<Jump>,
    /// For an engine to keep what it made of this unit, so that both are freed together.
    pub compiled: OnceCell<Box<dyn Any>>,
}

/// A function, or the outermost commands of a unit. Running off its end gives `NIL`.
pub struct Function {
    /// None for a main function and for a `FUNCTION` expression.
    pub name: Option<Symbol>,
    pub origin: Origin,
    /// They have the positions from 0 on.
    pub parameters: Vec<VariableId>,
    /// The `@x` variables, which each call, or run of a piece, starts by declaring with no value.
    pub implicit: Vec<VariableId>,
    pub captures: Vec<Capture>,
    /// One more than the highest position of its variables.
    pub positions: u32,
    /// One more than the greatest [`Slot::depth`] in it: 0 unless its code can be edited.
    pub slot_depth: u32,
    pub body: Body,
}

/// A place that jumps can go to.
pub struct Label {
    /// Its [`Stmt::Label`].
    pub statement: StmtId,
    /// Its [`Stmt::EndLabel`], which every slot has.
    pub end: StmtId,
    /// Set only if an edit could reach the label.
    pub slot: Option<Rc<Slot>>,
    /// Whether code that is not in this unit may jump here.
    pub is_exposed: bool,
}
