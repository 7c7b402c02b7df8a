//! Built-ins for integers of any size: truncating division, divisors, roots and bits.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::argument::{Integer, natural};
use super::bad_value;
use crate::{Builtin, Error, MAX_INTEGER_BITS, Result, Runtime, Value, View, codes, operators};

pub static GROUP: &[Builtin] = &[
    builtin!(quotient(a, b), "`a` divided by `b` and rounded towards zero, as in C and Pascal."),
    builtin!(remainder(a, b), "What `quotient` leaves over, with the sign of `a`."),
    builtin!(gcd(a, b), "The greatest common divisor."),
    builtin!(isqrt(number), "The square root of an integer, rounded down and exact at any size."),
    builtin!(bit_and(a, b), "The bits that both have. A negative integer is in two's complement."),
    builtin!(bit_or(a, b), "The bits that either has."),
    builtin!(bit_xor(a, b), "The bits that just one has."),
    builtin!(shift_left(number, bits), "The integer times `2 ** bits`."),
    builtin!(shift_right(number, bits), "The integer divided by `2 ** bits`, rounded down."),
];

pub(super) fn big(runtime: &Runtime, Integer(integer): Integer) -> BigInt {
    match integer.view() {
        View::Big(id) => runtime.heap.big(id).clone(),
        _ => integer.as_integer().unwrap_or_default().into(),
    }
}

/// The nearest integer that fits in 64 bits.
#[inline]
pub(super) fn clamped(runtime: &Runtime, Integer(integer): Integer) -> i64 {
    match integer.view() {
        View::Big(id) if runtime.heap.big(id).is_negative() => i64::MIN,
        _ => integer.as_integer().unwrap_or(i64::MAX),
    }
}

/// Tries `small`, and falls back on `large` if an operand or the result does not fit.
#[inline]
fn combine(
    runtime: &mut Runtime,
    operands: [Integer; 2],
    small: impl FnOnce(i64, i64) -> Option<i64>,
    large: impl FnOnce(BigInt, BigInt) -> BigInt,
) -> Result<Value> {
    if let [Some(a), Some(b)] = operands.map(|Integer(operand)| operand.as_integer())
        && let Some(result) = small(a, b)
    {
        return Ok(result.into());
    }
    let [a, b] = operands.map(|operand| big(runtime, operand));
    runtime.spend_on_bytes((a.bits() + b.bits()) as usize / 8)?;
    operators::new_integer(runtime, large(a, b))
}

fn divisor(b: Integer) -> Result<Integer> {
    if b.0.is_true() { Ok(b) } else { Err(Error::new(codes::DIVISION_BY_ZERO, "division by zero")) }
}

fn quotient(runtime: &mut Runtime, a: Integer, b: Integer) -> Result<Value> {
    combine(runtime, [a, divisor(b)?], i64::checked_div, |a, b| a / b)
}

fn remainder(runtime: &mut Runtime, a: Integer, b: Integer) -> Result<Value> {
    combine(runtime, [a, divisor(b)?], i64::checked_rem, |a, b| a % b)
}

/// Euclid's algorithm is spelt out for large operands so that each round counts against the limit.
fn gcd(runtime: &mut Runtime, a: Integer, b: Integer) -> Result<Value> {
    if let [Some(a), Some(b)] = [a, b].map(|operand| operand.0.as_integer().and_then(i64::checked_abs)) {
        return Ok(num_integer::gcd(a, b).into());
    }
    let (mut a, mut b) = (big(runtime, a), big(runtime, b));
    while !b.is_zero() {
        runtime.spend_on_bytes(a.bits() as usize)?;
        a %= &b;
        std::mem::swap(&mut a, &mut b);
    }
    operators::new_integer(runtime, a.abs())
}

fn isqrt(runtime: &mut Runtime, number: Integer) -> Result<Value> {
    if clamped(runtime, number) < 0 {
        return Err(bad_value("`isqrt` is not defined for a negative number"));
    }
    if let Some(small) = number.0.as_integer() {
        return Ok(small.isqrt().into());
    }
    let number = big(runtime, number);
    runtime.meter.spend(number.bits() as usize)?;
    operators::new_integer(runtime, number.sqrt())
}

fn bit_and(runtime: &mut Runtime, a: Integer, b: Integer) -> Result<Value> {
    combine(runtime, [a, b], |a, b| Some(a & b), |a, b| a & b)
}

fn bit_or(runtime: &mut Runtime, a: Integer, b: Integer) -> Result<Value> {
    combine(runtime, [a, b], |a, b| Some(a | b), |a, b| a | b)
}

fn bit_xor(runtime: &mut Runtime, a: Integer, b: Integer) -> Result<Value> {
    combine(runtime, [a, b], |a, b| Some(a ^ b), |a, b| a ^ b)
}

fn shift_left(runtime: &mut Runtime, number: Integer, bits: i64) -> Result<Value> {
    let count = natural("shift_left", "bits", bits)?;
    if count as u64 > MAX_INTEGER_BITS && number.0.is_true() {
        return Err(operators::integer_too_large());
    }
    let small =
        |number: i64, _| (count < 64).then(|| number << count).filter(|shifted| shifted >> count == number);
    combine(runtime, [number, Integer(bits.into())], small, |number, _| number << count)
}

fn shift_right(runtime: &mut Runtime, number: Integer, bits: i64) -> Result<Value> {
    let count = natural("shift_right", "bits", bits)?;
    combine(
        runtime,
        [number, Integer(bits.into())],
        |number, _| Some(number >> count.min(63)),
        |number, _| number >> count,
    )
}
