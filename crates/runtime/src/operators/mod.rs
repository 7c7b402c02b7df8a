//! What the operators mean. An engine's fast path must give what the function here gives.

mod arithmetic;
mod comparison;
mod containers;
mod conversion;

pub use arithmetic::{
    add, divide, float_modulo, floor_divide, integer_floor_divide, integer_modulo, modulo, multiply, negate,
    power, subtract,
};
pub use comparison::{at_least, at_most, compare, equal, greater, less};
pub use containers::{get, index, is_in, key, len, new_map, push, sequence, set_index};
pub use conversion::{fail, new_integer, parse_number, str, to_float};
pub(crate) use conversion::{integer_too_large, parse_natural};
