//! Values as the host sees them: copies that it owns.

use std::rc::Rc;

use extla_runtime::{BigInt, Error, Result, Rooted, Runtime, View, operators};
use extla_source::deep;

use crate::codes;

/// A value on its way into or out of a script. Lists and maps are copied as they cross.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `NIL`.
    #[default]
    Nil,
    /// `TRUE` or `FALSE`.
    Boolean(bool),
    /// An integer that fits in 64 bits.
    Integer(i64),
    /// Any other integer, in decimal.
    BigInteger(String),
    /// A float.
    Float(f64),
    /// A string.
    String(String),
    /// A list.
    List(Vec<Value>),
    /// A map's keys and values, oldest first.
    Map(Vec<(Value, Value)>),
    /// A function, for [`Session::call`](crate::Session::call).
    Function(Handle),
    /// Code that a `QUOTE` made.
    Code(Handle),
}

/// Keeps a function or code alive. It is of use only to the session that it came from.
#[derive(Clone, Debug)]
pub struct Handle {
    value: Rooted,
    owner: Border,
}

/// Copies values across, for one session. Its clones are equal to it alone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Border(Rc<()>);

/// How deep lists and maps may nest in a value that leaves a script, so that the host can drop,
/// print and compare it on any stack. One that contains itself is too deep.
pub(crate) const MAX_DEPTH: usize = 256;

impl Value {
    /// The boolean, if it is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Boolean(truth) = self { Some(*truth) } else { None }
    }

    /// The integer, if it is one that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let Self::Integer(number) = self { Some(*number) } else { None }
    }

    /// The nearest float, if it is a number.
    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(*number as f64),
            Self::BigInteger(digits) => digits.parse().ok(),
            Self::Float(number) => Some(*number),
            _ => None,
        }
    }

    /// The string, if it is one.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    /// The items, if it is a list.
    pub fn as_list(&self) -> Option<&[Self]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// What `value.name` is, if it is a map with that key.
    pub fn field(&self, name: &str) -> Option<&Self> {
        let Self::Map(entries) = self else { return None };
        entries.iter().find(|(key, _)| key.as_str() == Some(name)).map(|(_, value)| value)
    }

    /// A map with these keys and values.
    pub fn map<K: Into<Self>, V: Into<Self>>(entries: impl IntoIterator<Item = (K, V)>) -> Self {
        Self::Map(entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }
}

macro_rules! values_from {
    ($($from:ty => $variant:ident,)*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

values_from! {
    bool => Boolean,
    i32 => Integer,
    u32 => Integer,
    i64 => Integer,
    f64 => Float,
    &str => String,
    String => String,
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Nil, Into::into)
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        self.owner.is(&other.owner) && self.value.get().is(other.value.get())
    }
}

impl Border {
    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn export(&self, runtime: &mut Runtime, value: extla_runtime::Value) -> Result<Value> {
        self.copy_out(runtime, value, 0, &mut 0)
    }

    /// Shared parts are copied each time, so `bytes` keeps the total within the memory limit.
    fn copy_out(
        &self,
        runtime: &mut Runtime,
        value: extla_runtime::Value,
        depth: usize,
        bytes: &mut usize,
    ) -> Result<Value> {
        check_copy(runtime, value, depth, bytes)?;
        let mut inner =
            |runtime: &mut Runtime, value| deep(|| self.copy_out(runtime, value, depth + 1, bytes));
        Ok(match value.view() {
            View::Nil | View::Unset | View::Cell(_) => Value::Nil,
            View::Boolean(truth) => Value::Boolean(truth),
            View::Integer(number) => Value::Integer(number),
            View::Big(big) => Value::BigInteger(runtime.heap.big(big).to_string()),
            View::Float(number) => Value::Float(number),
            View::Text(text) => Value::String(runtime.heap.text(text).to_string()),
            View::List(list) => {
                let items = runtime.heap.list(list).to_vec();
                Value::List(items.into_iter().map(|item| inner(runtime, item)).collect::<Result<_>>()?)
            }
            View::Map(map) => {
                let entries: Vec<_> = runtime.heap.map(map).iter().collect();
                let copy = |(key, value)| Ok((inner(runtime, key)?, inner(runtime, value)?));
                Value::Map(entries.into_iter().map(copy).collect::<Result<_>>()?)
            }
            View::Closure(_) | View::Builtin(_) => {
                Value::Function(Handle { value: runtime.heap.root(value), owner: self.clone() })
            }
            View::Code(_) => Value::Code(Handle { value: runtime.heap.root(value), owner: self.clone() }),
        })
    }

    pub fn import(&self, runtime: &mut Runtime, value: &Value) -> Result<extla_runtime::Value> {
        Ok(match value {
            Value::Nil => extla_runtime::Value::NIL,
            Value::Boolean(truth) => (*truth).into(),
            Value::Integer(number) => (*number).into(),
            Value::BigInteger(digits) => {
                let number = digits
                    .parse::<BigInt>()
                    .map_err(|_| untransferable(format!("`{digits}` is not an integer")))?;
                operators::new_integer(runtime, number)?
            }
            Value::Float(number) => (*number).into(),
            Value::String(text) => runtime.heap.new_text(text),
            Value::List(items) => {
                let items = self.import_all(runtime, items)?;
                runtime.heap.new_list(items)
            }
            Value::Map(entries) => {
                let entries =
                    self.import_all(runtime, entries.iter().flat_map(|(key, value)| [key, value]))?;
                operators::new_map(runtime, &entries)?
            }
            Value::Function(handle) | Value::Code(handle) if handle.owner.is(self) => handle.value.get(),
            Value::Function(_) | Value::Code(_) => {
                return Err(untransferable("this value belongs to another session"));
            }
        })
    }

    pub fn import_all<'v>(
        &self,
        runtime: &mut Runtime,
        values: impl IntoIterator<Item = &'v Value>,
    ) -> Result<Vec<extla_runtime::Value>> {
        values.into_iter().map(|value| deep(|| self.import(runtime, value))).collect()
    }
}

/// Counts one more value of a copy that leaves the heap, and refuses one too deep or too large.
pub(crate) fn check_copy(
    runtime: &mut Runtime,
    value: extla_runtime::Value,
    depth: usize,
    bytes: &mut usize,
) -> Result<()> {
    const BYTES_PER_VALUE: usize = 64;
    if depth > MAX_DEPTH {
        return Err(untransferable(format!(
            "this value contains itself, or nests deeper than the limit of {MAX_DEPTH}"
        )));
    }
    let size = BYTES_PER_VALUE
        + match value.view() {
            View::Text(text) => runtime.heap.text(text).len(),
            View::Big(big) => big_bytes(runtime.heap.big(big)),
            _ => 0,
        };
    *bytes = bytes.saturating_add(size);
    runtime.reserve(if *bytes < runtime.limits().memory { size } else { *bytes })
}

fn big_bytes(number: &BigInt) -> usize {
    (number.bits() / 8) as usize
}

pub(crate) fn untransferable(message: impl Into<String>) -> Error {
    Error::new(codes::NOT_TRANSFERABLE, message)
}
