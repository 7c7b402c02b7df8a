//! Finds the runs of operations that turn a loop, which one handler can do: see `handlers::loops`.

use crate::code::Code;
use crate::machine::cursor::Handler;
use crate::machine::handlers::operators::{Add, Arithmetic, Operator, Subtract};
use crate::machine::handlers::{InRegister, IntegerConstant, Source, branches, loops};
use crate::op::{Binary, Comparison, Op, Operand, Register, Test, Unary};

/// A handler for the line at `index` and some that follow it.
pub fn handler(code: &Code, index: usize) -> Option<Handler> {
    match code.lines[index].op {
        Op::Binary { operator, to, left, right } if left.is(to) => counting(code, index, operator, to, right),
        Op::Unary { operator: Unary::Len, to, from } => walking(code, index, to, from),
        _ => None,
    }
}

/// Chooses between the forms of a handler for a register and for an integer.
macro_rules! with_integer {
    ($operand:expr, $source:ident => $handler:expr) => {
        match $operand {
            Operand::Register(_) => {
                type $source = InRegister;
                $handler
            }
            Operand::Constant(value) => {
                value.as_integer()?;
                type $source = IntegerConstant;
                $handler
            }
        }
    };
}

fn counting(
    code: &Code,
    index: usize,
    operator: Binary,
    counter: Register,
    step: Operand,
) -> Option<Handler> {
    if let Some((comparison, bound)) = loop_test(code, index + 1, counter) {
        return match operator {
            Binary::Add => with_integer!(step, S => count::<Add, S>(comparison, bound)),
            Binary::Subtract => with_integer!(step, S => count::<Subtract, S>(comparison, bound)),
            _ => None,
        };
    }
    let Op::Branch { test: Test::Compare(Comparison::Greater, tested, zero), when: false, .. } =
        code.lines[index + 1].op
    else {
        return None;
    };
    let tests_sign =
        operator == Binary::Add && step.is(tested) && tested != counter && zero.narrow_integer() == Some(0);
    match loop_test(code, index + 2, counter).filter(|_| tests_sign)? {
        (Comparison::AtMost, bound) => {
            with_integer!(bound, B => Some(loops::count_up::<branches::AtMost, B>))
        }
        (Comparison::Less, bound) => with_integer!(bound, B => Some(loops::count_up::<branches::Less, B>)),
        _ => None,
    }
}

/// If the line jumps back when `counter` compares in some way with something else: those.
fn loop_test(code: &Code, index: usize, counter: Register) -> Option<(Comparison, Operand)> {
    match code.lines[index].op {
        Op::Branch { test: Test::Compare(comparison, left, bound), when: true, target }
            if left == counter && !bound.is(counter) && code.line_of(target) <= index =>
        {
            Some((comparison, bound))
        }
        _ => None,
    }
}

fn count<A: Arithmetic + Operator<2>, Step: Source>(
    comparison: Comparison,
    bound: Operand,
) -> Option<Handler> {
    with_integer!(bound, B => Some(match comparison {
        Comparison::Less => loops::count::<A, Step, branches::Less, B>,
        Comparison::AtMost => loops::count::<A, Step, branches::AtMost, B>,
        Comparison::Greater => loops::count::<A, Step, branches::Greater, B>,
        Comparison::AtLeast => loops::count::<A, Step, branches::AtLeast, B>,
        Comparison::Equal | Comparison::IsIn => return None,
    }))
}

/// The length is not stored, so it must go to a temporary, which only the test reads.
fn walking(code: &Code, index: usize, length: Register, items: Register) -> Option<Handler> {
    let Op::Branch { test: Test::Compare(Comparison::Less, counter, bound), when, target } =
        code.lines[index + 1].op
    else {
        return None;
    };
    let fetch = if when { code.line_of(target) } else { index + 2 };
    let Op::Binary { operator: Binary::Index, to: item, left, right } = code.lines[fetch].op else {
        return None;
    };
    let Op::Binary { operator: Binary::Add, to, left: previous, right: step } = code.lines[fetch + 1].op
    else {
        return None;
    };
    let tests = bound.is(length) && length >= code.first_temporary && length != items && length != counter;
    let fetches = left.is(items) && right.is(counter) && item != counter;
    let counts = to == counter && previous.is(counter) && step.narrow_integer() == Some(1);
    (tests && fetches && counts).then_some(if when { loops::walk::<true> } else { loops::walk::<false> })
}
