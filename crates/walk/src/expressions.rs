//! Evaluates expressions, from left to right.

use extla_resolve::ir::{Expr, ExprId, Expression, Literal, Operands, Operator};
use extla_runtime::{Error, Result, Runtime, Value, operators};
use extla_source::deep;

use crate::frame::Frame;
use crate::{Flow, Locate, Walker};

/// Each level takes native stack, and recursion from deep inside an expression multiplies them.
const MAX_NESTING: usize = 2_000_000;

impl Walker {
    pub(crate) fn evaluate(&mut self, frame: &Frame, id: ExprId) -> Flow<Value> {
        let expression = &frame.unit[id];
        if let Some(result) = self.evaluate_leaf(frame, &expression.kind) {
            return result.at(&expression.origin);
        }
        if self.nesting == MAX_NESTING {
            return Err(Error::call_depth_limit(self.calls)).at(&expression.origin);
        }
        self.nesting += 1;
        let result = deep(|| self.evaluate_compound(frame, expression));
        self.nesting -= 1;
        result
    }

    fn evaluate_leaf(&mut self, frame: &Frame, kind: &Expr) -> Option<Result<Value>> {
        Some(match kind {
            Expr::Literal(literal) => Ok(self.literal(literal)),
            Expr::Constant(constant) => Ok(constant.get()),
            Expr::Get(place) => self.read(frame, place),
            Expr::Builtin(builtin) => Ok((*builtin).into()),
            Expr::Function(function) => Ok(self.closure(frame, *function)),
            Expr::Read => self.runtime.read_number(),
            _ => return None,
        })
    }

    fn evaluate_compound(&mut self, frame: &Frame, expression: &Expression) -> Flow<Value> {
        let (base, origin) = (self.stack.len(), &expression.origin);
        match expression.kind {
            Expr::Choose { condition, then, otherwise } => {
                let chosen = if self.evaluate(frame, condition)?.is_true() { then } else { otherwise };
                return self.evaluate(frame, chosen);
            }
            Expr::Block(body, value) => {
                self.run_body(frame, body)?;
                return self.evaluate(frame, value);
            }
            Expr::Binary(_, left, right) | Expr::Index(left, right) => {
                self.push_each(frame, &[left, right])?
            }
            Expr::Field(first, _) => self.push_each(frame, &[first])?,
            Expr::Call(function, arguments) => {
                self.push_each(frame, &[function])?;
                self.push_operands(frame, arguments)?;
                return self.call_at(base, Some(origin)).at(origin);
            }
            Expr::Request(ref request, operands) => {
                self.push_operands(frame, operands)?;
                return self.request(request, base).at(origin);
            }
            Expr::List(operands) | Expr::Map(operands) => self.push_operands(frame, operands)?,
            _ => unreachable!("a leaf has been evaluated already"),
        }
        let result = combine(&mut self.runtime, &expression.kind, &self.stack[base..]);
        self.stack.truncate(base);
        result.at(origin)
    }

    /// Leaves the values on the stack, where the collector sees them. Whoever stops an exit from
    /// one of them clears the rest away.
    pub(crate) fn push_each(&mut self, frame: &Frame, expressions: &[ExprId]) -> Flow<()> {
        for &expression in expressions {
            let value = self.evaluate(frame, expression)?;
            self.stack.push(value);
        }
        Ok(())
    }

    pub(crate) fn push_operands(&mut self, frame: &Frame, operands: Operands) -> Flow<()> {
        self.push_each(frame, &frame.unit[operands])
    }

    fn literal(&mut self, literal: &Literal) -> Value {
        match literal {
            Literal::Nil => Value::NIL,
            Literal::Boolean(truth) => (*truth).into(),
            Literal::Integer(number) => (*number).into(),
            Literal::Big(number) => self.runtime.heap.new_integer((**number).clone()),
            Literal::Float(number) => (*number).into(),
            Literal::Text(text) => self.runtime.heap.new_text(text),
        }
    }
}

/// The value of an expression that needs nothing but the values of its operands.
fn combine(runtime: &mut Runtime, kind: &Expr, operands: &[Value]) -> Result<Value> {
    match (kind, operands) {
        (Expr::Binary(operator, ..), &[left, right]) => match operator {
            Operator::Add => operators::add(runtime, left, right),
            Operator::Subtract => operators::subtract(runtime, left, right),
            Operator::Less => operators::less(runtime, left, right).map(Value::from),
            Operator::Equal => operators::equal(runtime, left, right).map(Value::from),
            Operator::Greater => operators::greater(runtime, left, right).map(Value::from),
        },
        (Expr::Index(..), &[container, index]) => operators::index(runtime, container, index),
        (Expr::Field(_, field), &[container]) => {
            let key = runtime.heap.new_text(field.as_str());
            operators::index(runtime, container, key)
        }
        (Expr::List(_), items) => Ok(runtime.heap.new_list_from(items)),
        (Expr::Map(_), keys_and_values) => operators::new_map(runtime, keys_and_values),
        _ => unreachable!("the other expressions run code"),
    }
}
