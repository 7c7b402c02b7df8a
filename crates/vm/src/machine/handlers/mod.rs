//! What each instruction does.
//!
//! A handler is generic over its operator and over where its last operand is, so each form is
//! compiled apart. It deals with the usual types in place, and leaves the rest to a function that
//! is not inlined, which asks the runtime and returns to the loop.

pub mod branches;
pub mod calls;
pub mod containers;
pub mod loops;
pub mod operators;
pub mod pairs;
pub mod variables;

use extla_runtime::{Tag, Value};

use super::cursor::Cursor;

/// Where an instruction's last operand is.
pub trait Source {
    fn get(cursor: Cursor) -> Value;
}

/// In the register `c`.
pub struct InRegister;
/// Constants whose type the handler knows, so that it tests only the other operand.
pub struct IntegerConstant;
pub struct FloatConstant;
pub struct AnyConstant;

impl Source for InRegister {
    #[inline(always)]
    fn get(cursor: Cursor) -> Value {
        cursor.get(cursor.c())
    }
}

impl Source for IntegerConstant {
    #[inline(always)]
    fn get(cursor: Cursor) -> Value {
        Value::new(Tag::Integer, cursor.bits())
    }
}

impl Source for FloatConstant {
    #[inline(always)]
    fn get(cursor: Cursor) -> Value {
        Value::new(Tag::Float, cursor.bits())
    }
}

impl Source for AnyConstant {
    #[inline(always)]
    fn get(cursor: Cursor) -> Value {
        cursor.constant()
    }
}
