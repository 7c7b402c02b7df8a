//! Constants, and operations on them that are done at once.

use extla_resolve::ir::Literal;
use extla_runtime::{ShortText, Value, operators};

use super::Lowering;
use crate::code::Extra;
use crate::op::{Binary, Comparison, Operand, Unary};

impl Lowering<'_> {
    pub(super) fn literal(&mut self, literal: &Literal) -> Value {
        match literal {
            Literal::Nil => Value::NIL,
            &Literal::Boolean(truth) => truth.into(),
            &Literal::Integer(number) => number.into(),
            &Literal::Float(number) => number.into(),
            Literal::Text(text) => self.text(text),
            Literal::Big(number) => {
                let value = self.runtime.heap.new_integer((**number).clone());
                self.keep(value)
            }
        }
    }

    pub(super) fn text(&mut self, text: &str) -> Value {
        const LONGEST_NAME: usize = 40;
        const MOST_NAMES: usize = 4096;
        if let Some(short) = ShortText::new(text) {
            return short.into();
        }
        let names = &mut self.compiler.names;
        let rooted = names.get(text).cloned().unwrap_or_else(|| {
            let value = self.runtime.heap.new_text(text);
            let rooted = self.runtime.heap.root(value);
            if names.len() == MOST_NAMES {
                names.clear();
            }
            if text.len() <= LONGEST_NAME {
                names.insert(text.into(), rooted.clone());
            }
            rooted
        });
        let value = rooted.get();
        self.extra(Extra::Constant(rooted));
        value
    }

    /// Keeps a value alive for as long as the code.
    pub(super) fn keep(&mut self, value: Value) -> Value {
        if value.is_in_heap() {
            let rooted = self.runtime.heap.root(value);
            self.extra(Extra::Constant(rooted));
        }
        value
    }

    /// The result of an operation on two small numbers, if it is small too. One that fails is left
    /// to fail when it runs.
    #[inline]
    pub(super) fn fold(&mut self, operator: Binary, left: Operand, right: Operand) -> Option<Value> {
        const LARGEST_EXPONENT: i64 = 63;
        let (a, b) = (small_number(left)?, small_number(right)?);
        let runtime = &mut *self.runtime;
        let result = match operator {
            Binary::Add => operators::add(runtime, a, b),
            Binary::Subtract => operators::subtract(runtime, a, b),
            Binary::Multiply => operators::multiply(runtime, a, b),
            Binary::Divide => operators::divide(runtime, a, b),
            Binary::FloorDivide => operators::floor_divide(runtime, a, b),
            Binary::Modulo => operators::modulo(runtime, a, b),
            Binary::Power if b.as_integer()? <= LARGEST_EXPONENT => operators::power(runtime, a, b),
            Binary::Compare(Comparison::Less) => operators::less(runtime, a, b).map(Value::from),
            Binary::Compare(Comparison::Greater) => operators::greater(runtime, a, b).map(Value::from),
            Binary::Compare(Comparison::AtMost) => operators::at_most(runtime, a, b).map(Value::from),
            Binary::Compare(Comparison::AtLeast) => operators::at_least(runtime, a, b).map(Value::from),
            Binary::Compare(Comparison::Equal) => operators::equal(runtime, a, b).map(Value::from),
            _ => return None,
        };
        result.ok().filter(|value| !value.is_in_heap())
    }

    pub(super) fn fold_unary(&mut self, operator: Unary, operand: Operand) -> Option<Value> {
        let number = small_number(operand).filter(|_| operator == Unary::Negate)?;
        operators::negate(self.runtime, number).ok().filter(|value| !value.is_in_heap())
    }
}

fn small_number(operand: Operand) -> Option<Value> {
    operand.constant().filter(|value| value.is_number() && !value.is_in_heap())
}
