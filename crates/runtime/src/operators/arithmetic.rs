//! Arithmetic on integers of any size and on floats, and joining with `+`.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::conversion::{integer_too_large, new_integer, to_float};
use crate::{Error, Heap, MAX_INTEGER_BITS, Result, Runtime, Text, Value, View, codes};

/// One operation, for each way in which numbers are held.
struct Operation {
    verb: &'static str,
    /// `None` where the result does not fit.
    small: fn(i64, i64) -> Option<i64>,
    /// For results that only just miss 64 bits, as in hashes and modular powers.
    wide: fn(i128, i128) -> Option<i128>,
    big: fn(&BigInt, &BigInt) -> BigInt,
    float: fn(f64, f64) -> f64,
}

#[inline]
pub fn add(runtime: &mut Runtime, a: Value, b: Value) -> Result<Value> {
    const ADD: Operation = Operation {
        verb: "add",
        small: i64::checked_add,
        wide: i128::checked_add,
        big: |a, b| a + b,
        float: |a, b| a + b,
    };
    match (a.view(), b.view()) {
        (View::Text(a), View::Text(b)) => join_texts(runtime, a, b),
        (View::List(a), View::List(b)) => {
            runtime.reserve_items(runtime.heap.list(a).len() + runtime.heap.list(b).len())?;
            let items = [runtime.heap.list(a), runtime.heap.list(b)].concat();
            Ok(runtime.heap.new_list(items))
        }
        (View::Text(_), _) | (_, View::Text(_)) => {
            Err(mismatch(ADD.verb, a, b).with_help("`str(x)` turns any value into a string"))
        }
        (View::List(_), _) => {
            Err(mismatch(ADD.verb, a, b).with_help("`push(list, item)` adds one item to a list"))
        }
        _ => ADD.apply(runtime, a, b),
    }
}

#[inline]
fn join_texts(runtime: &mut Runtime, a: Text, b: Text) -> Result<Value> {
    if let (Text::Short(a), Text::Short(b)) = (a, b)
        && let Some(short) = a.joined(b)
    {
        return Ok(short.into());
    }
    runtime.check_memory(runtime.heap.text(a).byte_count() + runtime.heap.text(b).byte_count())?;
    let (joined, copied) = runtime.heap.join_texts(a, b);
    runtime.spend_on_bytes(copied).map(|()| joined)
}

#[inline]
pub fn subtract(runtime: &mut Runtime, a: Value, b: Value) -> Result<Value> {
    Operation {
        verb: "subtract",
        small: i64::checked_sub,
        wide: i128::checked_sub,
        big: |a, b| a - b,
        float: |a, b| a - b,
    }
    .apply(runtime, a, b)
}

#[inline]
pub fn multiply(runtime: &mut Runtime, a: Value, b: Value) -> Result<Value> {
    if let (View::Big(a), View::Big(b)) = (a.view(), b.view())
        && runtime.heap.big(a).bits() + runtime.heap.big(b).bits() - 1 > MAX_INTEGER_BITS
    {
        return Err(integer_too_large());
    }
    Operation {
        verb: "multiply",
        small: i64::checked_mul,
        wide: i128::checked_mul,
        big: |a, b| a * b,
        float: |a, b| a * b,
    }
    .apply(runtime, a, b)
}

pub fn divide(runtime: &mut Runtime, a: Value, b: Value) -> Result<Value> {
    check_division(a, b)?;
    if (a.is_in_heap() || b.is_in_heap())
        && let (Some(a), Some(b)) = (integer(&runtime.heap, a), integer(&runtime.heap, b))
    {
        return big_ratio(&a, &b).map(Value::float);
    }
    Ok(Value::float(to_float(&runtime.heap, a)? / to_float(&runtime.heap, b)?))
}

#[inline]
pub fn floor_divide(runtime: &mut Runtime, a: Value, b: Value) -> Result<Value> {
    check_division(a, b)?;
    let float = |a: f64, b| ((a - float_modulo(a, b)) / b).round();
    Operation {
        verb: "divide",
        small: integer_floor_divide,
        wide: |a, b| Some(Integer::div_floor(&a, &b)),
        big: BigInt::div_floor,
        float,
    }
    .apply(runtime, a, b)
}

#[inline]
pub fn modulo(runtime: &mut Runtime, a: Value, b: Value) -> Result<Value> {
    check_division(a, b)?;
    Operation {
        verb: "divide",
        small: integer_modulo,
        wide: |a, b| Some(a.mod_floor(&b)),
        big: BigInt::mod_floor,
        float: float_modulo,
    }
    .apply(runtime, a, b)
}

pub fn negate(runtime: &mut Runtime, a: Value) -> Result<Value> {
    match a.view() {
        View::Float(number) => Ok(Value::float(-number)),
        View::Integer(_) | View::Big(_) => subtract(runtime, Value::integer(0), a),
        _ => Err(Error::new(codes::WRONG_TYPE, format!("cannot negate {}", a.described()))),
    }
}

/// An integer if both are integers and the exponent is not negative, else a float.
pub fn power(runtime: &mut Runtime, base: Value, exponent: Value) -> Result<Value> {
    if !base.is_number() || !exponent.is_number() {
        let message = format!("cannot raise {} to the power of {}", base.described(), exponent.described());
        return Err(Error::new(codes::WRONG_TYPE, message));
    }
    if let (Some(base), Some(exponent)) = (base.as_integer(), exponent.as_integer())
        && let Some(small) = exponent.to_u32().and_then(|exponent| base.checked_pow(exponent))
    {
        return Ok(small.into());
    }
    if let (Some(base), Some(exponent)) = (integer(&runtime.heap, base), integer(&runtime.heap, exponent))
        && !exponent.is_negative()
    {
        let result = big_power(&base, &exponent)?;
        return new_integer(runtime, result);
    }
    let (base, exponent) = (to_float(&runtime.heap, base)?, to_float(&runtime.heap, exponent)?);
    if base == 0.0 && exponent < 0.0 {
        return Err(Error::new(codes::DIVISION_BY_ZERO, "cannot raise zero to a negative power"));
    }
    if base < 0.0 && exponent.is_finite() && exponent.fract() != 0.0 {
        return Err(Error::new(codes::BAD_VALUE, "cannot raise a negative number to a fractional power"));
    }
    Ok(Value::float(if exponent == 2.0 { base * base } else { base.powf(exponent) }))
}

/// The quotient rounded down, or `None` if the divisor is zero or the result does not fit.
#[inline(always)]
pub fn integer_floor_divide(a: i64, b: i64) -> Option<i64> {
    let (quotient, remainder) = (a.checked_div(b)?, a.checked_rem(b)?);
    Some(quotient - i64::from(remainder != 0 && (remainder ^ b) < 0))
}

/// The remainder with the divisor's sign, or `None` where [`integer_floor_divide`] gives none.
#[inline(always)]
pub fn integer_modulo(a: i64, b: i64) -> Option<i64> {
    let remainder = a.checked_rem(b)?;
    Some(if remainder != 0 && (remainder ^ b) < 0 { remainder + b } else { remainder })
}

pub fn float_modulo(a: f64, b: f64) -> f64 {
    match a % b {
        0.0 => 0.0_f64.copysign(b),
        remainder if (remainder < 0.0) != (b < 0.0) => remainder + b,
        remainder => remainder,
    }
}

impl Operation {
    #[inline(always)]
    fn apply(&self, runtime: &mut Runtime, a: Value, b: Value) -> Result<Value> {
        let quick = match (a.view(), b.view()) {
            (View::Integer(a), View::Integer(b)) => (self.small)(a, b).map(Value::integer),
            (View::Float(a), View::Float(b)) => Some(Value::float((self.float)(a, b))),
            _ => None,
        };
        quick.map_or_else(|| self.apply_to_any(runtime, a, b), Ok)
    }

    fn apply_to_any(&self, runtime: &mut Runtime, a: Value, b: Value) -> Result<Value> {
        if !a.is_number() || !b.is_number() {
            return Err(mismatch(self.verb, a, b));
        }
        if let Some(a) = wide_integer(&runtime.heap, a)
            && let Some(b) = wide_integer(&runtime.heap, b)
            && let Some(result) = (self.wide)(a, b)
        {
            return Ok(result
                .to_i64()
                .map_or_else(|| runtime.heap.new_integer(result.into()), Value::integer));
        }
        if a.as_float().is_none()
            && let Some(b) = integer(&runtime.heap, b)
            && let Some(a) = integer(&runtime.heap, a)
        {
            let (result, bytes_read) = ((self.big)(&a, &b), (a.bits() + b.bits()) as usize / 8);
            runtime.spend_on_bytes(bytes_read)?;
            return new_integer(runtime, result);
        }
        Ok(Value::float((self.float)(to_float(&runtime.heap, a)?, to_float(&runtime.heap, b)?)))
    }
}

/// It leaves out the one integer whose quotient could overflow.
#[inline]
fn wide_integer(heap: &Heap, value: Value) -> Option<i128> {
    match value.view() {
        View::Integer(small) => Some(small.into()),
        View::Big(id) => heap.big(id).to_i128().filter(|&number| number != i128::MIN),
        _ => None,
    }
}

fn integer(heap: &Heap, value: Value) -> Option<Cow<'_, BigInt>> {
    match value.view() {
        View::Integer(small) => Some(Cow::Owned(small.into())),
        View::Big(id) => Some(Cow::Borrowed(heap.big(id))),
        _ => None,
    }
}

/// The quotient of two integers that may each be too large for a float.
fn big_ratio(a: &BigInt, b: &BigInt) -> Result<f64> {
    // The quotient is scaled to more bits than a float keeps, and the scale is taken out after.
    const QUOTIENT_BITS: i64 = 128;
    let scale = QUOTIENT_BITS + b.bits() as i64 - a.bits() as i64;
    let quotient = if scale >= 0 { (a << scale) / b } else { a / (b << -scale) };
    let (half, rest) = (scale as i32 / 2, scale as i32 - scale as i32 / 2);
    let ratio = quotient.to_f64().unwrap_or(f64::INFINITY) * 0.5_f64.powi(half) * 0.5_f64.powi(rest);
    if ratio.is_finite() {
        Ok(ratio)
    } else {
        Err(Error::new(codes::NUMBER_TOO_LARGE, "this quotient is too large for a float")
            .with_help("`DIV` divides integers of any size"))
    }
}

fn big_power(base: &BigInt, exponent: &BigInt) -> Result<BigInt> {
    if base.bits() <= 1 {
        // Zero, one and minus one repeat, however large the exponent.
        return Ok(base.pow(if exponent.is_zero() { 0 } else { 2 - u32::from(exponent.is_odd()) }));
    }
    let bits_each = base.abs().to_f64().filter(|base| base.is_finite()).map_or(base.bits() as f64, f64::log2);
    match exponent.to_u32() {
        Some(exponent) if f64::from(exponent) * bits_each <= MAX_INTEGER_BITS as f64 => {
            Ok(base.pow(exponent))
        }
        _ => Err(integer_too_large()),
    }
}

#[inline]
fn check_division(a: Value, b: Value) -> Result<()> {
    if !a.is_number() || !b.is_number() {
        Err(mismatch("divide", a, b))
    } else if b.is_true() {
        Ok(())
    } else {
        Err(Error::new(codes::DIVISION_BY_ZERO, "division by zero"))
    }
}

#[cold]
fn mismatch(verb: &str, a: Value, b: Value) -> Error {
    let would_repeat =
        verb == "multiply" && b.as_integer().is_some() && matches!(a.view(), View::Text(_) | View::List(_));
    let (a, b) = (a.described(), b.described());
    let message = match verb {
        "add" => format!("cannot add {a} and {b}"),
        "subtract" => format!("cannot subtract {b} from {a}"),
        _ => format!("cannot {verb} {a} by {b}"),
    };
    let error = Error::new(codes::WRONG_TYPE, message);
    if would_repeat { error.with_help("`repeat(x, count)` repeats a string or a list") } else { error }
}
