//! Finds two operations that one handler can do: see `handlers::pairs`.

use extla_runtime::Tag;

use crate::code::Code;
use crate::machine::cursor::Handler;
use crate::machine::handlers::operators::{Add, Index, Modulo, Multiply, Subtract};
use crate::machine::handlers::pairs::{self, Producer, pair};
use crate::machine::handlers::variables::{Capture, Global, Shared};
use crate::machine::handlers::{FloatConstant, InRegister, IntegerConstant};
use crate::op::{Binary, Home, Op, Operand, Register, Test};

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
        Op::Load { from: Home::Global(_), .. } => consumer::<pairs::Load<Global>>,
        Op::Load { from: Home::Cell(_), .. } => consumer::<pairs::Load<Shared>>,
        Op::Load { from: Home::Capture(_), .. } => consumer::<pairs::Load<Capture>>,
        Op::Binary { operator: Binary::Multiply, left: Operand::Constant(left), .. }
            if left.tag() == Tag::Float =>
        {
            consumer::<pairs::Mirrored<Multiply, FloatConstant>>
        }
        Op::Binary { operator, left: Operand::Register(_), right, .. } => match (operator, kind_of(right)) {
            (Binary::Add, Right::Register) => consumer::<Of<Add, InRegister>>,
            (Binary::Add, Right::Integer) => consumer::<Of<Add, IntegerConstant>>,
            (Binary::Subtract, Right::Register) => consumer::<Of<Subtract, InRegister>>,
            (Binary::Subtract, Right::Integer) => consumer::<Of<Subtract, IntegerConstant>>,
            (Binary::Multiply, Right::Register) => consumer::<Of<Multiply, InRegister>>,
            (Binary::Multiply, Right::Integer) => consumer::<Of<Multiply, IntegerConstant>>,
            (Binary::Index, Right::Register) => consumer::<Of<Index, InRegister>>,
            (Binary::Index, Right::Other) => consumer::<pairs::Field>,
            _ => return None,
        },
        _ => return None,
    };
    with(code, index + 1, op.written()?)
}

fn consumer<P: Producer>(code: &Code, index: usize, value: Register) -> Option<Handler> {
    use pairs::{Binary as Of, OnRight};
    let is_by_power_of_two =
        |right: Operand| right.constant().is_some_and(|value| value.bits().is_power_of_two());
    Some(match code.lines[index].op {
        Op::Binary { operator, left, right, .. } if left.is(value) => match (operator, kind_of(right)) {
            (Binary::Add, Right::Register) => pair::<P, Of<Add, InRegister>>,
            (Binary::Add, Right::Integer) => pair::<P, Of<Add, IntegerConstant>>,
            (Binary::Subtract, Right::Register) => pair::<P, Of<Subtract, InRegister>>,
            (Binary::Multiply, Right::Register) => pair::<P, Of<Multiply, InRegister>>,
            (Binary::Modulo, Right::Integer) if !is_by_power_of_two(right) => {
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
