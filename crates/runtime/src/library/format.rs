//! Built-ins that lay out numbers and text.

use num_traits::Signed;

use super::argument::{Integer, Number, natural};
use super::{bad_value, integers, text};
use crate::{Builtin, Error, Result, Runtime, Style, Tag, Text, Value, operators};

pub static GROUP: &[Builtin] = &[
    builtin!(
        format(value, layout),
        "A value as text in a layout such as `\">8\"`, `\",.2f\"` or `\"04x\"`: see [Layouts](#layouts)."
    ),
    builtin!(fixed(number, digits), "A number as text, with this many digits after the point."),
    builtin!(to_base(number, base), "An integer as text in a base from 2 to 36."),
    builtin!(pad_left(value, width; fill), "A value as text, with spaces or `fill` before it up to the width."),
    builtin!(pad_right(value, width; fill), "A value as text, with spaces or `fill` after it up to the width."),
];

/// No float has more digits after its point.
pub(super) const MOST_DECIMALS: usize = 1074;

/// `[[fill]align][+][0][width][,][.digits][notation]`
#[derive(Default)]
struct Layout {
    fill: Option<char>,
    align: Option<Align>,
    plus: bool,
    zeros: bool,
    width: usize,
    thousands: bool,
    digits: Option<usize>,
    notation: Option<Notation>,
}

#[derive(Clone, Copy)]
enum Align {
    Left,
    Right,
    Centre,
}

#[derive(Clone, Copy)]
enum Notation {
    Fixed,
    Scientific,
    Percent,
    Base { radix: u32, capitals: bool },
}

fn format(runtime: &mut Runtime, value: Value, layout: Text) -> Result<Value> {
    let parsed = Layout::parse(&text::detach(runtime, layout)?).ok_or_else(|| {
        bad_value(format!("{} is not a layout", runtime.heap.brief(layout.into())))
            .with_help("a layout is `[[fill]align][+][0][width][,][.digits][notation]`, as in \">10,.2f\"")
    })?;
    parsed.apply(runtime, value)
}

fn fixed(runtime: &mut Runtime, Number(number): Number, digits: i64) -> Result<Value> {
    Layout { digits: Some(natural("fixed", "digits", digits)?), ..Layout::default() }.apply(runtime, number)
}

fn to_base(runtime: &mut Runtime, Integer(number): Integer, base: i64) -> Result<Value> {
    let notation = Notation::Base { radix: radix("to_base", base)?, capitals: false };
    Layout { notation: Some(notation), ..Layout::default() }.apply(runtime, number)
}

pub(super) fn radix(function: &str, base: i64) -> Result<u32> {
    match base {
        2..=36 => Ok(base as u32),
        _ => Err(bad_value(format!("`{function}` takes a base from 2 to 36, not {base}"))),
    }
}

fn pad_left(runtime: &mut Runtime, value: Value, width: i64, fill: Option<Text>) -> Result<Value> {
    pad(runtime, value, width, fill, Align::Right)
}

fn pad_right(runtime: &mut Runtime, value: Value, width: i64, fill: Option<Text>) -> Result<Value> {
    pad(runtime, value, width, fill, Align::Left)
}

fn pad(runtime: &mut Runtime, value: Value, width: i64, fill: Option<Text>, align: Align) -> Result<Value> {
    let fill = fill.map(|fill| runtime.heap.text(fill).parse()).transpose();
    let fill = fill.map_err(|_| bad_value("the fill must be one character"))?;
    Layout { fill, align: Some(align), width: width.max(0) as usize, ..Layout::default() }
        .apply(runtime, value)
}

impl Layout {
    fn parse(text: &str) -> Option<Self> {
        let align = |sign| match sign {
            '<' => Some(Align::Left),
            '>' => Some(Align::Right),
            '^' => Some(Align::Centre),
            _ => None,
        };
        let (mut layout, mut rest) = (Self::default(), text);
        if let Some((offset, sign)) =
            text.char_indices().take(2).filter(|&(_, sign)| align(sign).is_some()).last()
        {
            (layout.fill, layout.align, rest) =
                (text[..offset].chars().next(), align(sign), &text[offset + 1..]);
        }
        layout.plus = take_sign(&mut rest, '+');
        layout.zeros = take_sign(&mut rest, '0');
        layout.width = take_count(&mut rest).unwrap_or(0);
        layout.thousands = take_sign(&mut rest, ',');
        if take_sign(&mut rest, '.') {
            layout.digits = Some(take_count(&mut rest)?);
        }
        let base = |radix| Some(Notation::Base { radix, capitals: rest == "X" });
        layout.notation = match rest {
            "" => None,
            "f" => Some(Notation::Fixed),
            "e" => Some(Notation::Scientific),
            "%" => Some(Notation::Percent),
            "b" => base(2),
            "o" => base(8),
            "d" => base(10),
            "x" | "X" => base(16),
            _ => return None,
        };
        Some(layout)
    }

    fn apply(&self, runtime: &mut Runtime, value: Value) -> Result<Value> {
        let is_numeric =
            self.plus || self.zeros || self.thousands || self.digits.is_some() || self.notation.is_some();
        let (text, usual) = match value.is_number() {
            true => (self.number(runtime, value)?, Align::Right),
            false if is_numeric => {
                return Err(Error::wrong_type("format", "a number with this layout", value));
            }
            false => (runtime.display(value, Style::Plain)?, Align::Left),
        };
        let (fill, missing) = (self.fill.unwrap_or(' '), self.width.saturating_sub(text.chars().count()));
        runtime.reserve(missing.saturating_mul(fill.len_utf8()).saturating_add(text.len()))?;
        let filler = |count| fill.to_string().repeat(count);
        let padded = match self.align {
            None if self.zeros => {
                let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
                [sign, &"0".repeat(missing), digits].concat()
            }
            align => match align.unwrap_or(usual) {
                Align::Left => text + &filler(missing),
                Align::Right => filler(missing) + &text,
                Align::Centre => filler(missing / 2) + &text + &filler(missing - missing / 2),
            },
        };
        Ok(runtime.heap.new_string(padded))
    }

    fn number(&self, runtime: &mut Runtime, number: Value) -> Result<String> {
        let mut text = self.magnitude(runtime, number)?;
        let is_in_base_ten = !matches!(self.notation, Some(Notation::Base { radix, .. }) if radix != 10);
        if self.thousands && is_in_base_ten {
            text = with_thousands(&text);
        }
        // What rounds to zero has no minus.
        let is_rounded_away = self.digits.is_some() && text.chars().all(|digit| "0.%".contains(digit));
        let is_negative = match number.as_float() {
            Some(float) => float.is_sign_negative() && !float.is_nan() && !is_rounded_away,
            None => integers::clamped(runtime, Integer(number)) < 0,
        };
        Ok([
            if is_negative {
                "-"
            } else if self.plus {
                "+"
            } else {
                ""
            },
            &text,
        ]
        .concat())
    }

    /// The number without its sign.
    fn magnitude(&self, runtime: &mut Runtime, number: Value) -> Result<String> {
        const USUAL_DIGITS: usize = 6;
        let digits = self.digits.unwrap_or(USUAL_DIGITS);
        if digits > MOST_DECIMALS {
            return Err(bad_value(format!(
                "a number cannot show more than {MOST_DECIMALS} digits after its point"
            )));
        }
        let notation = self.notation.or(self.digits.map(|_| Notation::Fixed));
        let float = |runtime: &Runtime| operators::to_float(&runtime.heap, number).map(f64::abs);
        let plain = |runtime: &mut Runtime| {
            runtime.display(number, Style::Plain).map(|text| text.trim_start_matches('-').to_owned())
        };
        match notation.filter(|_| number.as_float().is_none_or(f64::is_finite)) {
            None => plain(runtime),
            Some(Notation::Fixed) if number.tag() == Tag::Float => Ok(decimals(float(runtime)?, digits)),
            Some(Notation::Fixed) => Ok(plain(runtime)? + &decimals(0.0, digits)[1..]),
            Some(Notation::Scientific) => Ok(format!("{:.digits$e}", float(runtime)?)),
            Some(Notation::Percent) => Ok(decimals(float(runtime)? * 100.0, digits) + "%"),
            Some(Notation::Base { .. }) if number.tag() == Tag::Float => {
                Err(Error::wrong_type("format", "an integer with this layout", number))
            }
            Some(Notation::Base { radix, capitals }) => {
                let integer = integers::big(runtime, Integer(number)).abs();
                runtime.reserve(integer.bits() as usize)?;
                let text = integer.to_str_radix(radix);
                Ok(if capitals { text.to_uppercase() } else { text })
            }
        }
    }
}

fn take_sign(rest: &mut &str, sign: char) -> bool {
    rest.strip_prefix(sign).map(|after| *rest = after).is_some()
}

fn take_count(rest: &mut &str) -> Option<usize> {
    let after = rest.trim_start_matches(|digit: char| digit.is_ascii_digit());
    let count = rest[..rest.len() - after.len()].parse().ok()?;
    *rest = after;
    Some(count)
}

fn with_thousands(number: &str) -> String {
    let (whole, rest) =
        number.split_at(number.find(|digit: char| !digit.is_ascii_digit()).unwrap_or(number.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",") + rest
}

/// A float that is not negative, with this many decimals. An exact half rounds up, where Rust would
/// round it to an even digit.
pub(super) fn decimals(number: f64, digits: usize) -> String {
    // A half in the last decimal place is an odd multiple of a half in the same binary place.
    let is_half = (number * 2.0_f64.powi(digits as i32 + 1)) % 2.0 == 1.0;
    if digits == 0 {
        format!("{:.0}", number.round())
    } else if is_half {
        // Such a number ends in 25 or 75, so there is no carry.
        let exact = format!("{number:.*}", digits + 1);
        [&exact[..exact.len() - 2], if exact.ends_with("25") { "3" } else { "8" }].concat()
    } else {
        format!("{number:.digits$}")
    }
}
