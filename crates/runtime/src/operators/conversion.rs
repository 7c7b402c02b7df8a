//! Between numbers, text and errors.

use extla_source::{Code, Symbol};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::{Error, Heap, MAX_INTEGER_BITS, Result, Runtime, ShortText, Style, Value, View, codes};

/// `str(value)`.
#[inline]
pub fn str(runtime: &mut Runtime, value: Value) -> Result<Value> {
    match value.view() {
        View::Text(_) => Ok(value),
        View::Integer(number) => Ok(match ShortText::of_number(number) {
            Some(short) => short.into(),
            None => runtime.heap.new_text(itoa::Buffer::new().format(number)),
        }),
        _ => runtime.with_scratch(|runtime, text| {
            runtime.write_value(text, value, Style::Plain)?;
            Ok(runtime.heap.new_text(text))
        }),
    }
}

/// `fail(code, message)`.
pub fn fail(runtime: &mut Runtime, code: Value, message: Value) -> Result<Value> {
    /// Codes are interned for the life of the process.
    const LONGEST_CODE: usize = 64;
    let text =
        |value| runtime.heap.text_of(value).ok_or_else(|| Error::wrong_type("fail", "two strings", value));
    let (code, message) = (text(code)?, text(message)?);
    if !(1..=LONGEST_CODE).contains(&code.char_count()) {
        return Err(Error::new(
            codes::BAD_VALUE,
            format!("an error's code has 1 to {LONGEST_CODE} characters"),
        ));
    }
    Err(Error::new(Code(Symbol::new(&code).as_str()), &*message))
}

/// The float nearest to a number.
#[inline]
pub fn to_float(heap: &Heap, value: Value) -> Result<f64> {
    match value.view() {
        View::Float(number) => Ok(number),
        View::Integer(number) => Ok(number as f64),
        View::Big(id) => (heap.big(id).to_f64().filter(|number| number.is_finite()))
            .ok_or_else(|| Error::new(codes::NUMBER_TOO_LARGE, "this integer is too large for a float")),
        _ => Err(Error::new(codes::WRONG_TYPE, format!("expected a number, not {}", value.described()))),
    }
}

/// An integer as a value, within the limits.
pub fn new_integer(runtime: &mut Runtime, number: BigInt) -> Result<Value> {
    if number.bits() > MAX_INTEGER_BITS {
        return Err(integer_too_large());
    }
    runtime.reserve(number.bits() as usize / 8)?;
    Ok(runtime.heap.new_integer(number))
}

pub(crate) fn integer_too_large() -> Error {
    Error::new(
        codes::NUMBER_TOO_LARGE,
        format!("this integer would pass the limit of {MAX_INTEGER_BITS} bits"),
    )
}

/// A number as a program writes it, with a sign if it has one. `None` if the text is not one.
pub fn parse_number(runtime: &mut Runtime, text: &str) -> Result<Option<Value>> {
    if let Ok(small) = text.parse() {
        return Ok(Some(Value::integer(small)));
    }
    let negative = text.strip_prefix(['-', '−', '–']);
    let unsigned = negative.or(text.strip_prefix('+')).unwrap_or(text);
    let (digits, radix) = unsigned.strip_prefix("0x").map_or((unsigned, 10), |digits| (digits, 16));
    if !digits.starts_with(|first: char| first.is_digit(radix) || first == '.') || digits.ends_with('_') {
        return Ok(None);
    }
    let digits = digits.replace('_', "");
    if let Some(number) = parse_natural(runtime, &digits, radix)? {
        return new_integer(runtime, if negative.is_some() { -number } else { number }).map(Some);
    }
    let number = digits.parse::<f64>().ok().filter(|_| radix == 10);
    Ok(number.map(|number| Value::float(if negative.is_some() { -number } else { number })))
}

/// The value of digits in a base from 2 to 36. `None` if the text holds anything else.
pub(crate) fn parse_natural(runtime: &mut Runtime, digits: &str, radix: u32) -> Result<Option<BigInt>> {
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(None);
    }
    if digits.len() as f64 * f64::from(radix).log2() > MAX_INTEGER_BITS as f64 {
        return Err(integer_too_large());
    }
    runtime.meter.spend(digits.len())?;
    Ok(Some(parse_digits(digits, radix)))
}

/// By halves, since digit by digit takes quadratic time.
fn parse_digits(digits: &str, radix: u32) -> BigInt {
    const LONGEST_AT_ONCE: usize = 2000;
    if digits.len() <= LONGEST_AT_ONCE {
        return BigInt::parse_bytes(digits.as_bytes(), radix).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    parse_digits(high, radix) * BigInt::from(radix).pow(low.len() as u32) + parse_digits(low, radix)
}
