//! Statements and expressions. An error is reported at the origin of the one that failed.

use std::rc::Rc;

use extla_runtime::Rooted;
use extla_source::{Origin, Symbol};

use super::{
    Body, BuiltinId, ExprId, FunctionId, JumpId, LabelId, Literal, Operands, Place, Request, Seek, VariableId,
};

pub struct Statement {
    pub origin: Origin,
    pub kind: Stmt,
}

pub enum Stmt {
    /// Evaluates the value, then makes a fresh variable that holds it. With no value the variable
    /// starts as [`Variable::starts_unset`](super::Variable::starts_unset) says.
    Declare(VariableId, Option<ExprId>),
    Assign(Place, ExprId),
    /// Evaluates the three in this order.
    SetIndex {
        container: ExprId,
        index: ExprId,
        value: ExprId,
    },
    SetField {
        container: ExprId,
        field: Symbol,
        value: ExprId,
    },
    /// Evaluates an expression and drops its value.
    Evaluate(ExprId),
    /// Evaluates all the operands before it writes any.
    Print(Operands),
    /// Where jumps to the label land. If it has a slot, that is entered here.
    Label(LabelId),
    /// The end of the command that a label was written on. It does nothing unless that is a slot.
    EndLabel(LabelId),
    /// May leave nested bodies, and so half-evaluated expressions and `TRY`s.
    Goto(JumpId),
    /// Jumps forward, within this body, if the condition is false.
    GotoUnless(ExprId, LabelId),
    Return(Option<ExprId>),
    /// The handler starts with `caught` freshly declared.
    Try {
        body: Body,
        caught: VariableId,
        handler: Body,
    },
    Throw(ExprId),
}

/// Where a `GOTO` leads.
pub enum Jump {
    /// To a label in this body or one around it. First each of `fresh`, whose declarations the jump
    /// passes over, is declared with no value; a global among them is set to `NIL`.
    Near { label: LabelId, fresh: Vec<Place> },
    /// The same, out of a piece: `label` belongs to the running unit of that lower level.
    Out { level: u32, label: LabelId, fresh: Vec<Place> },
    /// Into a slot, so the way is only known when the jump runs.
    Seek(Rc<Seek>),
}

pub struct Expression {
    pub origin: Origin,
    pub kind: Expr,
}

pub enum Expr {
    Literal(Literal),
    /// A value of the running program that a quote put in the code.
    Constant(Rooted),
    Get(Place),
    Builtin(BuiltinId),
    Binary(Operator, ExprId, ExprId),
    /// The function is evaluated first. It is often a [`Expr::Builtin`].
    Call(ExprId, Operands),
    Index(ExprId, ExprId),
    Field(ExprId, Symbol),
    List(Operands),
    /// Keys and values by turns. All are evaluated before any key is checked.
    Map(Operands),
    Choose {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    /// Runs the body, which may jump out or return, and then gives the value.
    Block(Body, ExprId),
    /// Makes a closure.
    Function(FunctionId),
    /// The next number of the input.
    Read,
    /// Evaluates the operands and hands them to whoever runs the engine.
    Request(Rc<Request>, Operands),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Less,
    Equal,
    Greater,
}
