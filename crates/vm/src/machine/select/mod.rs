//! Chooses the form of a generic handler that fits an operation's operands.

mod loops;
mod pairs;

use extla_runtime::Tag;

use super::cursor::Handler;
use super::handlers::operators::{self, AsValue, Operator};
use super::handlers::variables::{self, Capture, CapturedCell, Global, Shared};
use super::handlers::{AnyConstant, FloatConstant, InRegister, IntegerConstant, branches, calls, containers};
use crate::code::Code;
use crate::op::{Binary, Comparison, Home, Operand, Test, Unary};

/// Names the source of an operand: a register or a constant, or with `numbers` also each kind of number.
macro_rules! with_source {
    (numbers $operand:expr, $source:ident => $handler:expr) => {
        match $operand.constant().map(|value| value.tag()) {
            Some(Tag::Integer) => with_source!(@IntegerConstant, $source => $handler),
            Some(Tag::Float) => with_source!(@FloatConstant, $source => $handler),
            _ => with_source!($operand, $source => $handler),
        }
    };
    (@$kind:ty, $source:ident => $handler:expr) => {{
        type $source = $kind;
        let handler: Handler = $handler;
        handler
    }};
    ($operand:expr, $source:ident => $handler:expr) => {
        match $operand {
            Operand::Register(_) => with_source!(@InRegister, $source => $handler),
            Operand::Constant(_) => with_source!(@AnyConstant, $source => $handler),
        }
    };
}

/// A handler that also does the work of some lines after this one.
pub fn fused(code: &Code, index: usize) -> Option<Handler> {
    let pair = || pairs::handler(code, index).filter(|_| loops::handler(code, index + 1).is_none());
    loops::handler(code, index).or_else(pair)
}

pub fn copy(from: Operand) -> Handler {
    with_source!(from, S => variables::copy::<S>)
}

pub fn leave(value: Operand) -> Handler {
    with_source!(value, S => calls::leave::<S>)
}

pub fn set_index<const IS_FIXED: bool>(value: Operand) -> Handler {
    with_source!(value, S => containers::set_index::<S, IS_FIXED>)
}

pub fn load(from: Home) -> Handler {
    match from {
        Home::Global(_) => variables::load::<Global>,
        Home::Cell(_) => variables::load::<Shared>,
        Home::Capture(_) => variables::load::<Capture>,
        Home::CapturedCell(_) => variables::load::<CapturedCell>,
    }
}

pub fn store(to: Home, from: Operand) -> Handler {
    with_source!(from, S => match to {
        Home::Global(_) => variables::store::<Global, S>,
        Home::Cell(_) => variables::store::<Shared, S>,
        Home::Capture(_) | Home::CapturedCell(_) => variables::store::<CapturedCell, S>,
    })
}

pub fn unary(operator: Unary) -> Handler {
    match operator {
        Unary::Negate => operators::unary::<operators::Negate>,
        Unary::Len => operators::unary::<operators::Len>,
        Unary::Sequence => operators::unary::<operators::Sequence>,
        Unary::Str => operators::unary::<operators::Str>,
        Unary::Sqrt => operators::unary::<operators::Sqrt>,
        Unary::Floor => operators::unary::<operators::Floor>,
        Unary::Abs => operators::unary::<operators::Abs>,
        Unary::Ord => operators::unary::<operators::Ord>,
        Unary::Chr => operators::unary::<operators::Chr>,
        Unary::Pop => operators::unary::<operators::Pop>,
        Unary::Int => operators::unary::<operators::Int>,
        Unary::Float => operators::unary::<operators::Float>,
        Unary::Share => operators::unary::<variables::Share>,
    }
}

pub fn binary(operator: Binary, right: Operand) -> Handler {
    let by_power_of_two = is_power_of_two(right);
    match operator {
        Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide => {
            arithmetic::<false>(operator, right)
        }
        Binary::FloorDivide if by_power_of_two => {
            operators::binary::<operators::DivideByShifting, IntegerConstant, false>
        }
        Binary::Modulo if by_power_of_two => operators::binary::<operators::Mask, IntegerConstant, false>,
        Binary::FloorDivide => on_integer::<operators::FloorDivide>(right),
        Binary::Modulo => on_integer::<operators::Modulo>(right),
        Binary::Quotient => on_any::<operators::Quotient>(right),
        Binary::Remainder => on_any::<operators::Remainder>(right),
        Binary::Index => on_integer::<operators::Index>(right),
        Binary::Power => on_any::<operators::Power>(right),
        Binary::Min => on_any::<operators::Min>(right),
        Binary::Max => on_any::<operators::Max>(right),
        Binary::BitAnd => on_any::<operators::BitAnd>(right),
        Binary::BitOr => on_any::<operators::BitOr>(right),
        Binary::BitXor => on_any::<operators::BitXor>(right),
        Binary::ShiftLeft => on_any::<operators::ShiftLeft>(right),
        Binary::ShiftRight => on_any::<operators::ShiftRight>(right),
        Binary::Push => on_any::<operators::Push>(right),
        Binary::Compare(Comparison::Less) => on_any::<AsValue<branches::Less>>(right),
        Binary::Compare(Comparison::Greater) => on_any::<AsValue<branches::Greater>>(right),
        Binary::Compare(Comparison::AtMost) => on_any::<AsValue<branches::AtMost>>(right),
        Binary::Compare(Comparison::AtLeast) => on_any::<AsValue<branches::AtLeast>>(right),
        Binary::Compare(Comparison::Equal) => on_any::<AsValue<branches::Equal>>(right),
        Binary::Compare(Comparison::IsIn) => on_any::<AsValue<branches::IsIn>>(right),
    }
}

fn is_power_of_two(operand: Operand) -> bool {
    let integer = operand.constant().and_then(|value| value.as_integer());
    integer.is_some_and(|number| number > 0 && number.count_ones() == 1)
}

/// With the constant on the left.
pub fn mirrored(operator: Binary, left: Operand) -> Handler {
    arithmetic::<true>(operator, left)
}

fn arithmetic<const MIRRORED: bool>(operator: Binary, last: Operand) -> Handler {
    with_source!(numbers last, S => match operator {
        Binary::Add => operators::binary::<operators::Add, S, MIRRORED>,
        Binary::Subtract => operators::binary::<operators::Subtract, S, MIRRORED>,
        Binary::Multiply => operators::binary::<operators::Multiply, S, MIRRORED>,
        Binary::Divide => operators::binary::<operators::Divide, S, MIRRORED>,
        _ => unreachable!("only these four have a mirrored form"),
    })
}

fn on_integer<O: Operator<2>>(right: Operand) -> Handler {
    match right.constant().and_then(|value| value.as_integer()) {
        Some(_) => operators::binary::<O, IntegerConstant, false>,
        None => on_any::<O>(right),
    }
}

fn on_any<O: Operator<2>>(right: Operand) -> Handler {
    with_source!(right, S => operators::binary::<O, S, false>)
}

pub fn jump(is_back: bool) -> Handler {
    if is_back { branches::jump::<true> } else { branches::jump::<false> }
}

pub fn branch(test: Test, when: bool, is_back: bool) -> Handler {
    match (when, is_back) {
        (false, false) => branch_on::<false, false>(test),
        (false, true) => branch_on::<false, true>(test),
        (true, false) => branch_on::<true, false>(test),
        (true, true) => branch_on::<true, true>(test),
    }
}

fn branch_on<const WHEN: bool, const BACK: bool>(test: Test) -> Handler {
    use branches::on_comparison as on;
    let Test::Compare(comparison, _, right) = test else { return branches::on_truth::<WHEN, BACK> };
    let is_unique = right.constant().is_some_and(|value| matches!(value.tag(), Tag::Nil | Tag::ShortText));
    match comparison {
        Comparison::Less => with_source!(numbers right, S => on::<branches::Less, S, WHEN, BACK>),
        Comparison::Greater => with_source!(numbers right, S => on::<branches::Greater, S, WHEN, BACK>),
        Comparison::AtMost => with_source!(numbers right, S => on::<branches::AtMost, S, WHEN, BACK>),
        Comparison::AtLeast => with_source!(numbers right, S => on::<branches::AtLeast, S, WHEN, BACK>),
        Comparison::Equal if is_unique => on::<branches::Identical, AnyConstant, WHEN, BACK>,
        Comparison::Equal => with_source!(numbers right, S => on::<branches::Equal, S, WHEN, BACK>),
        Comparison::IsIn => with_source!(right, S => on::<branches::IsIn, S, WHEN, BACK>),
    }
}
