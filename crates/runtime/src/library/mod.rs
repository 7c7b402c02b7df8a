//! The built-in functions, other than those behind the operators.
//!
//! Each file lists its group first. A function gets its arguments as Rust types (see [`argument`]),
//! reserves memory before it makes anything whose size the program chose, and reaches the world
//! only through the [`Host`](crate::Host).

/// The entry for a Rust function of the same name. Parameters after a `;` may be left out or `NIL`.
macro_rules! builtin {
    ($name:ident(.. $values:ident), $least:literal, $summary:literal) => {
        $crate::Builtin {
            name: stringify!($name),
            parameters: concat!(stringify!($values), "…"),
            arity: $crate::Arity::at_least($least),
            summary: $summary,
            run: $crate::Run::Plain($name),
        }
    };
    ($name:ident $parameters:tt, $summary:literal) => {
        builtin!(Plain $name $parameters, $summary)
    };
    ($run:ident $name:ident($($needed:ident),* $(; $($optional:ident),*)?), $summary:literal) => {
        $crate::Builtin {
            name: stringify!($name),
            // Each name follows a separator, and the first separator is cut off.
            parameters: match concat!($(", ", stringify!($needed),)* $($(", [", stringify!($optional), "]",)*)?) {
                all if all.is_empty() => all,
                all => all.split_at(2).1,
            },
            arity: $crate::Arity::between(
                <[&str]>::len(&[$(stringify!($needed)),*]),
                <[&str]>::len(&[$(stringify!($needed),)* $($(stringify!($optional)),*)?]),
            ),
            summary: $summary,
            run: $crate::Run::$run(|context, values| {
                let _arguments = &mut $crate::library::argument::Arguments::new(stringify!($name), values);
                $name(context, $(_arguments.take(stringify!($needed))?,)* $($(_arguments.take(stringify!($optional))?),*)?)
                    .map($crate::Value::from)
            }),
        }
    };
}

mod argument;
mod files;
mod format;
mod higher_order;
mod integers;
mod json;
mod lists;
mod maps;
mod maths;
mod order;
mod process;
mod random;
mod text;
mod time;
mod values;

use self::argument::Container;
use crate::{Builtin, Error, Result, Runtime, Value, View, codes, operators};

/// Each group holds at most 256 functions.
pub(crate) static GROUPS: &[&[Builtin]] = &[
    values::GROUP,
    text::GROUP,
    lists::GROUP,
    maps::GROUP,
    order::GROUP,
    higher_order::GROUP,
    maths::GROUP,
    integers::GROUP,
    format::GROUP,
    random::GROUP,
    process::GROUP,
    files::GROUP,
    time::GROUP,
    json::GROUP,
];

/// About what one more string, list or map takes in the heap, besides its contents.
const OBJECT_BYTES: usize = 64;

#[cold]
fn bad_value(message: impl Into<String>) -> Error {
    Error::new(codes::BAD_VALUE, message)
}

/// The items of a list, the characters of a string or the keys of a map, as `FOR … IN` walks them.
fn items_of(runtime: &mut Runtime, Container(container): Container) -> Result<Vec<Value>> {
    let count = operators::len(runtime, container)?;
    runtime.reserve_items(count)?;
    let (heap, mut items) = (&runtime.heap, Vec::with_capacity(count));
    match container.view() {
        View::List(id) => items.extend(heap.list(id)),
        View::Map(id) => items.extend(heap.map(id).keys()),
        _ => items.extend(heap.text_of(container).iter().flat_map(|text| text.chars()).map(Value::from)),
    }
    Ok(items)
}

/// A function that only has an effect gives `NIL`.
impl From<()> for Value {
    fn from((): ()) -> Self {
        Self::NIL
    }
}
