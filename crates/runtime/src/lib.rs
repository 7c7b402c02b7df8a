//! Values, the heap and its collector, operators, limits and built-ins. Knows no syntax and no
//! engine. Internal to extla.

mod builtin;
pub mod codes;
mod console;
mod display;
mod error;
mod heap;
mod host;
mod library;
mod limits;
pub mod operators;
mod runtime;
mod text;
mod value;

pub use builtin::{Arity, Builtin, BuiltinId, Builtins, Engine, HostFunction, PlainFunction, Primitive, Run};
pub use console::Console;
pub use display::{Style, write_float, write_quoted};
pub use error::{Cause, Error, Result};
pub use heap::{
    BigId, CellId, Closure, ClosureId, CodeBody, CodeId, Heap, Id, Key, List, ListId, Map, MapId, Rooted,
    Routine, Tracer,
};
pub use host::{Clock, FileKind, Files, Host, NoHost};
pub use limits::{Interrupt, Limits, MAX_INTEGER_BITS, MAX_NESTED_RUNS, MAX_PRINTED_BYTES, Meter};
pub use num_bigint::BigInt;
pub use runtime::Runtime;
pub use text::{ShortText, Text, TextRef};
pub use value::{Tag, Value, View};
