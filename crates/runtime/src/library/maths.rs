//! Built-ins for rounding, and the functions of real numbers.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed};

use super::argument::{Integer, Number};
use super::{bad_value, format, integers};
use crate::{Builtin, Error, Result, Runtime, Value, View, operators, write_float};

pub static GROUP: &[Builtin] = &[
    builtin!(abs(number), "The number without its sign."),
    builtin!(floor(number), "The greatest integer that is not above the number."),
    builtin!(ceil(number), "The least integer that is not below the number."),
    builtin!(
        round(number; digits),
        "The nearest integer, or the number with this many digits after the point. Halves round away from zero."
    ),
    builtin!(sqrt(number), "The square root, as a float."),
    builtin!(exp(number), "e to this power."),
    builtin!(log(number; base), "The logarithm, natural unless a base is given."),
    builtin!(sin(angle), "The sine of an angle in radians."),
    builtin!(cos(angle), "The cosine of an angle in radians."),
    builtin!(tan(angle), "The tangent of an angle in radians."),
    builtin!(asin(number), "The angle with this sine."),
    builtin!(acos(number), "The angle with this cosine."),
    builtin!(atan(y; x), "The angle with tangent `y`, or the angle of the point (`x`, `y`)."),
    builtin!(is_nan(number), "Whether a number is NaN."),
    builtin!(is_finite(number), "Whether a number is neither infinite nor NaN."),
];

fn abs(runtime: &mut Runtime, Number(number): Number) -> Result<Value> {
    match number.view() {
        View::Float(float) => Ok(float.abs().into()),
        _ if integers::clamped(runtime, Integer(number)) < 0 => operators::negate(runtime, number),
        _ => Ok(number),
    }
}

pub(super) fn whole_float_to_integer(runtime: &mut Runtime, whole: f64) -> Result<Value> {
    if whole.abs() < i64::MAX as f64 {
        return Ok(Value::integer(whole as i64));
    }
    let big =
        BigInt::from_f64(whole).ok_or_else(|| bad_value(format!("no integer is near `{}`", shown(whole))))?;
    operators::new_integer(runtime, big)
}

fn to_integer(runtime: &mut Runtime, Number(number): Number, rounding: fn(f64) -> f64) -> Result<Value> {
    number.as_float().map_or(Ok(number), |float| whole_float_to_integer(runtime, rounding(float)))
}

fn floor(runtime: &mut Runtime, number: Number) -> Result<Value> {
    to_integer(runtime, number, f64::floor)
}

fn ceil(runtime: &mut Runtime, number: Number) -> Result<Value> {
    to_integer(runtime, number, f64::ceil)
}

fn round(runtime: &mut Runtime, number: Number, digits: Option<i64>) -> Result<Value> {
    match (number.0.as_float(), digits) {
        (_, None) => to_integer(runtime, number, f64::round),
        (Some(float), Some(_)) if !float.is_finite() => Ok(number.0),
        (Some(float), Some(digits @ 0..)) => {
            let rounded = format::decimals(float.abs(), digits.min(format::MOST_DECIMALS as i64) as usize);
            Ok(rounded.parse().unwrap_or(float).copysign(float).into())
        }
        (Some(_), Some(digits)) => {
            let whole = to_integer(runtime, number, f64::trunc)?;
            let rounded = round(runtime, Number(whole), Some(digits))?;
            operators::to_float(&runtime.heap, rounded).map(Value::float)
        }
        (None, Some(0..)) => Ok(number.0),
        (None, Some(digits)) => {
            let unit = operators::power(runtime, Value::integer(10), digits.saturating_neg().into())?;
            let [whole, unit] = [number.0, unit].map(|value| integers::big(runtime, Integer(value)));
            let rounded = (whole.abs() + &unit / 2) / &unit * &unit * whole.signum();
            operators::new_integer(runtime, rounded)
        }
    }
}

/// Applies a function of floats. A NaN that it was not given means that it has no value there.
#[inline]
fn real(runtime: &Runtime, name: &str, Number(number): Number, function: impl Fn(f64) -> f64) -> Result<f64> {
    let float = operators::to_float(&runtime.heap, number)?;
    let result = function(float);
    if result.is_nan() && !float.is_nan() { Err(undefined(name, float)) } else { Ok(result) }
}

#[cold]
fn undefined(function: &str, number: f64) -> Error {
    bad_value(format!("`{function}` is not defined for {}", shown(number)))
}

fn shown(number: f64) -> String {
    let mut text = String::new();
    write_float(&mut text, number);
    text
}

macro_rules! real_functions {
    ($($name:ident)*) => {$(
        fn $name(runtime: &mut Runtime, number: Number) -> Result<f64> {
            real(runtime, stringify!($name), number, f64::$name)
        }
    )*};
}

real_functions!(sqrt exp sin cos tan asin acos);

fn log(runtime: &mut Runtime, number: Number, base: Option<Number>) -> Result<f64> {
    let base = base.map(|Number(base)| operators::to_float(&runtime.heap, base)).transpose()?;
    // The two common bases have functions that are exact on their powers.
    let logarithm = |float: f64| match base {
        None => float.ln(),
        Some(2.0) => float.log2(),
        Some(10.0) => float.log10(),
        Some(base) => float.log(base),
    };
    if let Some(base) = base.filter(|&base| base <= 0.0 || base == 1.0) {
        return Err(bad_value(format!("a logarithm cannot have the base {}", shown(base))));
    }
    // An integer too large for a float gives up its low bits first.
    let excess = match number.0.view() {
        View::Big(id) => runtime.heap.big(id).bits().saturating_sub(f64::MAX_EXP as u64 - 1),
        _ => 0,
    };
    let scaled = match excess {
        0 => number,
        _ => Number(operators::new_integer(runtime, integers::big(runtime, Integer(number.0)) >> excess)?),
    };
    let result =
        real(runtime, "log", scaled, |float| if float == 0.0 { f64::NAN } else { logarithm(float) })?;
    Ok(result + excess as f64 * logarithm(2.0))
}

fn atan(runtime: &mut Runtime, y: Number, x: Option<Number>) -> Result<f64> {
    let x = x.map_or(Ok(1.0), |Number(x)| operators::to_float(&runtime.heap, x))?;
    Ok(operators::to_float(&runtime.heap, y.0)?.atan2(x))
}

fn is_nan(_: &mut Runtime, Number(number): Number) -> Result<bool> {
    Ok(number.as_float().is_some_and(f64::is_nan))
}

fn is_finite(_: &mut Runtime, Number(number): Number) -> Result<bool> {
    Ok(number.as_float().is_none_or(f64::is_finite))
}
