//! Finds two operations that one handler can do: see `handlers::pairs`.

use extla_runtime::Tag;

use super::is_power_of_two;
use crate::code::Code;
use crate::machine::cursor::Handler;
use crate::machine::handlers::operators::{Add, Index, Mask, Modulo, Multiply, Subtract};
use crate::machine::handlers::pairs::{self, Producer, pair};
use crate::machine::handlers::variables::{Capture, Global, Shared};
use crate::machine::handlers::{FloatConstant, InRegister, IntegerConstant, Source};
use crate::op::{Binary, Comparison, Home, Op, Operand, Register, Test, Unary};

/// Where a binary operation's right operand is.
enum Right {
    Register,
    Integer,
    Other,
}

/// A handler for the line at `index` and the next.
pub fn handler(code: &Code, index: usize) -> Option<Handler> {
    use pairs::Binary as Of;
    let op = code.lines[index].op;
    let with: fn(&Code, usize, Register) -> Option<Handler> = match op {
        Op::Load { from: Home::Global(_), .. } => any_consumer::<pairs::Load<Global>>,
        Op::Load { from: Home::Cell(_), .. } => consumer::<pairs::Load<Shared>>,
        Op::Load { from: Home::Capture(_), .. } => consumer::<pairs::Load<Capture>>,
        Op::Unary { operator: Unary::Len, .. } => comparison::<pairs::Length>,
        Op::Binary { operator: Binary::Multiply, left: Operand::Constant(left), .. }
            if left.tag() == Tag::Float =>
        {
            consumer::<pairs::Mirrored<Multiply, FloatConstant>>
        }
        Op::Binary { operator, left: Operand::Register(_), right, .. } => match (operator, kind_of(right)) {
            (Binary::Add, Right::Register) => any_consumer::<Of<Add, InRegister>>,
            (Binary::Add, Right::Integer) => consumer::<Of<Add, IntegerConstant>>,
            (Binary::Subtract, Right::Register) => consumer::<Of<Subtract, InRegister>>,
            (Binary::Subtract, Right::Integer) => consumer::<Of<Subtract, IntegerConstant>>,
            (Binary::Multiply, Right::Register) => consumer::<Of<Multiply, InRegister>>,
            (Binary::Multiply, Right::Integer) => consumer::<Of<Multiply, IntegerConstant>>,
            (Binary::Index, Right::Register) => any_consumer::<Of<Index, InRegister>>,
            (Binary::Index, Right::Integer) => any_consumer::<Of<Index, IntegerConstant>>,
            (Binary::Modulo, Right::Register) => comparison::<Of<Modulo, InRegister>>,
            (Binary::Modulo, Right::Integer) if is_power_of_two(right) => {
                comparison::<Of<Mask, IntegerConstant>>
            }
            (Binary::Modulo, Right::Integer) => comparison::<Of<Modulo, IntegerConstant>>,
            (Binary::Index, Right::Other) => any_consumer::<pairs::Field>,
            _ => return None,
        },
        _ => return None,
    };
    with(code, index + 1, op.written()?)
}

fn any_consumer<P: Producer>(code: &Code, index: usize, value: Register) -> Option<Handler> {
    consumer::<P>(code, index, value).or_else(|| comparison::<P>(code, index, value))
}

/// These have many forms, so only the producers that are most often tested get them.
fn comparison<P: Producer>(code: &Code, index: usize, value: Register) -> Option<Handler> {
    let Op::Branch { test: Test::Compare(comparison, left, right), when, .. } = code.lines[index].op else {
        return None;
    };
    let [less, equal, greater] = match comparison {
        Comparison::Less => [when, !when, !when],
        Comparison::AtMost => [when, when, !when],
        Comparison::Equal => [!when, when, !when],
        Comparison::AtLeast => [!when, when, when],
        Comparison::Greater => [!when, !when, when],
        Comparison::IsIn => return None,
    };
    match right.constant().map(|constant| constant.tag()) {
        None if right.is(value) => order::<P, pairs::OnLeft>([greater, equal, less]),
        _ if left != value => None,
        None => order::<P, InRegister>([less, equal, greater]),
        Some(Tag::Integer) => order::<P, IntegerConstant>([less, equal, greater]),
        Some(_) => None,
    }
}

fn order<P: Producer, S: Source>(is_taken: [bool; 3]) -> Option<Handler> {
    use pairs::Order;
    Some(match is_taken {
        [true, false, false] => pair::<P, Order<S, true, false, false>>,
        [true, true, false] => pair::<P, Order<S, true, true, false>>,
        [false, true, false] => pair::<P, Order<S, false, true, false>>,
        [true, false, true] => pair::<P, Order<S, true, false, true>>,
        [false, true, true] => pair::<P, Order<S, false, true, true>>,
        [false, false, true] => pair::<P, Order<S, false, false, true>>,
        _ => return None,
    })
}

fn consumer<P: Producer>(code: &Code, index: usize, value: Register) -> Option<Handler> {
    use pairs::{Binary as Of, OnRight};
    Some(match code.lines[index].op {
        Op::Binary { operator, left, right, .. } if left.is(value) => match (operator, kind_of(right)) {
            (Binary::Add, Right::Register) => pair::<P, Of<Add, InRegister>>,
            (Binary::Add, Right::Integer) => pair::<P, Of<Add, IntegerConstant>>,
            (Binary::Subtract, Right::Register) => pair::<P, Of<Subtract, InRegister>>,
            (Binary::Multiply, Right::Register) => pair::<P, Of<Multiply, InRegister>>,
            (Binary::Modulo, Right::Integer) if !is_power_of_two(right) => {
                pair::<P, Of<Modulo, IntegerConstant>>
            }
            (Binary::Index, Right::Register) => pair::<P, Of<Index, InRegister>>,
            (Binary::Index, Right::Other) => pair::<P, pairs::Field>,
            _ => return None,
        },
        Op::Binary { operator, left: Operand::Register(_), right, .. } if right.is(value) => match operator {
            Binary::Add => pair::<P, OnRight<Add>>,
            Binary::Subtract => pair::<P, OnRight<Subtract>>,
            Binary::Multiply => pair::<P, OnRight<Multiply>>,
            Binary::Index => pair::<P, OnRight<Index>>,
            _ => return None,
        },
        Op::SetIndex { index: Operand::Register(_), value: stored, .. } if stored.is(value) => {
            pair::<P, pairs::SetItem>
        }
        Op::Store { to: Home::Global(_), from } if from.is(value) => pair::<P, pairs::Store<Global>>,
        Op::Return(result) if result.is(value) => pair::<P, pairs::Return>,
        Op::Branch { test: Test::Truth(tested), when, target }
            if tested == value && code.line_of(target) > index =>
        {
            if when {
                pair::<P, pairs::Truth<true>>
            } else {
                pair::<P, pairs::Truth<false>>
            }
        }
        _ => return None,
    })
}

fn kind_of(operand: Operand) -> Right {
    match operand.constant().map(|value| value.tag()) {
        None => Right::Register,
        Some(Tag::Integer) => Right::Integer,
        Some(_) => Right::Other,
    }
}
