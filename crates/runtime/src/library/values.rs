//! Built-ins for values of any type, and conversions between types.

use super::argument::Container;
use super::{bad_value, format, items_of, maths};
use crate::{Builtin, Error, Result, Runtime, Style, Text, Value, View, operators};

pub static GROUP: &[Builtin] = &[
    Builtin {
        name: "type",
        ..builtin!(
            type_of(value),
            "One of `\"nil\"`, `\"boolean\"`, `\"integer\"`, `\"float\"`, `\"string\"`, `\"list\"`, `\"map\"`, \
             `\"function\"` and `\"code\"`."
        )
    },
    builtin!(
        int(value; base),
        "A number without its fraction, 1 or 0 for a boolean, or the integer that a string spells in a base \
         from 2 to 36."
    ),
    builtin!(float(value), "The float nearest to a number, a boolean or what a string spells."),
    builtin!(parse_number(text), "The number that a string spells, as `READ` takes it, or else `NIL`."),
    builtin!(repr(value), "A value as text, with a string in quotes as a program writes it."),
    builtin!(to_list(container), "A new list of a list's items, a string's characters or a map's keys."),
    builtin!(copy(value), "A new list or map with the same contents. Any other value is its own copy."),
    builtin!(
        is_same(a, b),
        "Whether two values are the very same list or map, or else equal and of one type."
    ),
];

fn type_of(runtime: &mut Runtime, value: Value) -> Result<Value> {
    Ok(runtime.heap.new_text(value.type_name()))
}

fn int(runtime: &mut Runtime, value: Value, base: Option<i64>) -> Result<Value> {
    match (value.view(), base) {
        (View::Integer(_) | View::Big(_), None) => Ok(value),
        (View::Float(number), None) => maths::whole_float_to_integer(runtime, number.trunc()),
        (View::Boolean(truth), None) => Ok(Value::integer(truth.into())),
        (View::Text(text), None) => {
            match parse_number(runtime, text)? {
                number if number.is_nil() => Err(unreadable(runtime, value, "an integer")),
                number if number.as_float().is_some() => Err(unreadable(runtime, value, "an integer")
                    .with_help("`int(float(text))` drops the fraction")),
                number => Ok(number),
            }
        }
        (View::Text(text), Some(base)) => {
            let (radix, text) = (format::radix("int", base)?, trimmed(runtime, text)?);
            let negative = text.strip_prefix(['-', '−']);
            let digits = negative.or(text.strip_prefix('+')).unwrap_or(&text);
            let number = operators::parse_natural(runtime, digits, radix)?.ok_or_else(|| {
                bad_value(format!("{} is not an integer in base {base}", runtime.heap.brief(value)))
            })?;
            operators::new_integer(runtime, if negative.is_some() { -number } else { number })
        }
        (_, None) => Err(Error::wrong_type("int", "a number, a string or a boolean", value)),
        (_, Some(_)) => Err(Error::wrong_type("int", "a string when it is given a base", value)),
    }
}

fn float(runtime: &mut Runtime, value: Value) -> Result<f64> {
    match value.view() {
        View::Boolean(truth) => Ok(u8::from(truth).into()),
        View::Text(text) => match parse_number(runtime, text)? {
            number if number.is_number() => operators::to_float(&runtime.heap, number),
            // `inf` and `nan` are no literals, but what `str` gives must read back.
            _ => trimmed(runtime, text)?.parse().map_err(|_| unreadable(runtime, value, "a number")),
        },
        _ if value.is_number() => operators::to_float(&runtime.heap, value),
        _ => Err(Error::wrong_type("float", "a number, a string or a boolean", value)),
    }
}

fn parse_number(runtime: &mut Runtime, text: Text) -> Result<Value> {
    if let Ok(small) = runtime.heap.text(text).parse() {
        return Ok(Value::integer(small));
    }
    let text = trimmed(runtime, text)?;
    Ok(operators::parse_number(runtime, &text)?.unwrap_or_default())
}

fn trimmed(runtime: &mut Runtime, text: Text) -> Result<String> {
    runtime.spend_on_bytes(runtime.heap.text(text).byte_count())?;
    Ok(runtime.heap.text(text).trim().to_owned())
}

fn unreadable(runtime: &Runtime, text: Value, wanted: &str) -> Error {
    bad_value(format!("{} is not {wanted}", runtime.heap.brief(text)))
        .with_help("`parse_number(text)` gives `NIL` for text that is not a number")
}

fn repr(runtime: &mut Runtime, value: Value) -> Result<Value> {
    let text = runtime.display(value, Style::Quoted)?;
    Ok(runtime.heap.new_string(text))
}

fn to_list(runtime: &mut Runtime, container: Container) -> Result<Value> {
    let items = items_of(runtime, container)?;
    Ok(runtime.heap.new_list(items))
}

fn copy(runtime: &mut Runtime, value: Value) -> Result<Value> {
    match value.view() {
        View::List(_) => to_list(runtime, Container(value)),
        View::Map(id) => {
            runtime.reserve_items(2 * runtime.heap.map(id).len())?;
            Ok(runtime.heap.copy_map(id).into())
        }
        _ => Ok(value),
    }
}

fn is_same(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
    match a.view() {
        View::List(_) | View::Map(_) => Ok(a.is(b)),
        _ => Ok(a.tag() == b.tag() && operators::equal(runtime, a, b)?),
    }
}
