//! Turns a call's values into the Rust types that a built-in declares, or into one kind of error.

use crate::{Error, ListId, MapId, Result, Tag, Text, Value, codes};

/// The arguments of one call, taken from left to right.
pub struct Arguments<'a> {
    function: &'static str,
    rest: std::slice::Iter<'a, Value>,
}

impl<'a> Arguments<'a> {
    #[inline]
    pub fn new(function: &'static str, values: &'a [Value]) -> Self {
        Self { function, rest: values.iter() }
    }

    /// The next argument. One that was left out is `NIL`.
    #[inline]
    pub fn take<T: Argument>(&mut self, parameter: &str) -> Result<T> {
        let value = self.rest.next().copied().unwrap_or_default();
        T::from_value(value).ok_or_else(|| mismatch(self.function, parameter, T::EXPECTED, value))
    }
}

#[cold]
fn mismatch(function: &str, parameter: &str, expected: &str, given: Value) -> Error {
    if given.tag() == Tag::Big && expected == i64::EXPECTED {
        let message = format!("`{function}` cannot take so large an integer for `{parameter}`");
        return Error::new(codes::NUMBER_TOO_LARGE, message);
    }
    Error::wrong_type(function, &format!("{expected} for `{parameter}`"), given)
}

pub trait Argument: Sized {
    /// As it stands in "`upper` takes a string".
    const EXPECTED: &str;

    fn from_value(value: Value) -> Option<Self>;
}

/// An integer of any size, or a float.
#[derive(Clone, Copy)]
pub struct Number(pub Value);

/// An integer of any size.
#[derive(Clone, Copy)]
pub struct Integer(pub Value);

/// A list or a string.
#[derive(Clone, Copy)]
pub enum Sequence {
    List(ListId),
    Text(Text),
}

/// A list, a map or a string.
#[derive(Clone, Copy)]
pub struct Container(pub Value);

#[derive(Clone, Copy)]
pub struct Function(pub Value);

macro_rules! arguments {
    ($value:ident: $($type:ty, $expected:literal => $conversion:expr;)*) => {$(
        impl Argument for $type {
            const EXPECTED: &str = $expected;

            #[inline]
            fn from_value($value: Value) -> Option<Self> {
                $conversion
            }
        }
    )*};
}

arguments! { value:
    Value, "a value" => Some(value);
    i64, "an integer" => value.as_integer();
    Text, "a string" => value.as_text();
    ListId, "a list" => value.as_list();
    MapId, "a map" => value.as_map();
    Number, "a number" => value.is_number().then_some(Self(value));
    Integer, "an integer" => matches!(value.tag(), Tag::Integer | Tag::Big).then_some(Self(value));
    Function, "a function" => value.is_function().then_some(Self(value));
    Sequence, "a list or a string" => value.as_list().map(Self::List).or(value.as_text().map(Self::Text));
    Container, "a list, a map or a string" =>
        matches!(value.tag(), Tag::List | Tag::Map | Tag::ShortText | Tag::LongText).then_some(Self(value));
}

impl<T: Argument> Argument for Option<T> {
    const EXPECTED: &str = T::EXPECTED;

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        if value.is_nil() { Some(None) } else { T::from_value(value).map(Some) }
    }
}

/// An index or a count, which cannot be negative.
pub fn natural(function: &str, parameter: &str, number: i64) -> Result<usize> {
    usize::try_from(number).map_err(|_| {
        super::bad_value(format!("`{function}` takes 0 or more for `{parameter}`, not {number}"))
    })
}
