//! Operators, and the built-ins that run as single instructions.

use std::sync::LazyLock;

use extla_runtime::{Builtin, BuiltinId, Heap, Result, Tag, Value, View, operators};

use super::Source;
use super::branches::{Comparison, Less};
use crate::machine::Vm;
use crate::machine::cursor::Cursor;

/// An operation on `N` values.
pub trait Operator<const N: usize> {
    /// The usual cases, which neither fail nor allocate.
    fn quick(heap: &mut Heap, operands: [Value; N]) -> Option<Value>;

    /// The most usual of those, for handlers that do several things and must stay small.
    #[inline(always)]
    fn quickest(heap: &mut Heap, operands: [Value; N]) -> Option<Value> {
        Self::quick(heap, operands)
    }

    /// Every case. This is the definition.
    fn full(vm: &mut Vm, operands: [Value; N]) -> Result<Value>;
}

#[inline(never)]
pub fn unary<O: Operator<1>>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match O::quick(&mut vm.runtime.heap, [cursor.get(cursor.b())]) {
        Some(result) => cursor.give(result).run(vm),
        None => full_unary::<O>(cursor, vm),
    }
}

/// `MIRRORED` puts the constant on the left.
#[inline(never)]
pub fn binary<O: Operator<2>, S: Source, const MIRRORED: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match O::quick(&mut vm.runtime.heap, operands::<S, MIRRORED>(cursor)) {
        Some(result) => cursor.give(result).run(vm),
        None => full_binary::<O, S, MIRRORED>(cursor, vm),
    }
}

#[inline(never)]
fn full_unary<O: Operator<1>>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let result = O::full(vm, [cursor.get(cursor.b())]);
    vm.finish(cursor, result)
}

#[inline(never)]
fn full_binary<O: Operator<2>, S: Source, const MIRRORED: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let result = O::full(vm, operands::<S, MIRRORED>(cursor));
    vm.finish(cursor, result)
}

#[inline(always)]
pub fn operands<S: Source, const MIRRORED: bool>(cursor: Cursor) -> [Value; 2] {
    let (first, last) = (cursor.get(cursor.b()), S::get(cursor));
    if MIRRORED { [last, first] } else { [first, last] }
}

/// An operator on numbers.
pub trait Arithmetic {
    /// `None` leaves the case to the runtime.
    fn on_integers(a: i64, b: i64) -> Option<Value>;
    fn on_floats(a: f64, b: f64) -> Option<f64>;
}

#[inline(always)]
fn on_numbers<A: Arithmetic>(a: Value, b: Value) -> Option<Value> {
    let (a_integer, b_integer) = (a.bits() as i64, b.bits() as i64);
    let (a_float, b_float) = (f64::from_bits(a.bits()), f64::from_bits(b.bits()));
    if a.tag() == Tag::Integer {
        if b.tag() == Tag::Integer {
            return A::on_integers(a_integer, b_integer);
        }
        A::on_floats(a_integer as f64, b.as_float()?).map(Value::float)
    } else if a.tag() == Tag::Float {
        if b.tag() == Tag::Float {
            return A::on_floats(a_float, b_float).map(Value::float);
        }
        A::on_floats(a_float, b.as_integer()? as f64).map(Value::float)
    } else {
        None
    }
}

macro_rules! arithmetic {
    ($($name:ident: $full:ident, |$a:ident, $b:ident| $on_integers:expr, $on_floats:expr;)*) => {$(
        pub struct $name;

        impl Arithmetic for $name {
            #[inline(always)]
            fn on_integers($a: i64, $b: i64) -> Option<Value> {
                $on_integers.map(Value::from)
            }

            #[inline(always)]
            #[allow(unused_variables, reason = "some operators have no quick case for floats")]
            fn on_floats($a: f64, $b: f64) -> Option<f64> {
                $on_floats
            }
        }

        impl Operator<2> for $name {
            #[inline(always)]
            fn quick(_: &mut Heap, [a, b]: [Value; 2]) -> Option<Value> {
                on_numbers::<Self>(a, b)
            }

            #[inline(always)]
            fn quickest(_: &mut Heap, [a, b]: [Value; 2]) -> Option<Value> {
                match a.as_integer() {
                    Some(a) => Self::on_integers(a, b.as_integer()?),
                    None => Self::on_floats(a.as_float()?, b.as_float()?).map(Value::float),
                }
            }

            #[inline(never)]
            fn full(vm: &mut Vm, [a, b]: [Value; 2]) -> Result<Value> {
                operators::$full(&mut vm.runtime, a, b)
            }
        }
    )*};
}

arithmetic! {
    Add: add, |a, b| a.checked_add(b), Some(a + b);
    Subtract: subtract, |a, b| a.checked_sub(b), Some(a - b);
    Multiply: multiply, |a, b| a.checked_mul(b), Some(a * b);
    Divide: divide, |a, b| (b != 0).then_some(a as f64 / b as f64), (b != 0.0).then_some(a / b);
    FloorDivide: floor_divide, |a, b| operators::integer_floor_divide(a, b), None;
    Modulo: modulo, |a, b| operators::integer_modulo(a, b), None;
    Power: power, |a, b| a.checked_mul(a).filter(|_| b == 2), (b == 2.0).then_some(a * a);
    // These two are only for a constant power of two.
    DivideByShifting: floor_divide, |a, b| Some(a >> b.trailing_zeros()), None;
    Mask: modulo, |a, b| Some(a & (b - 1)), None;
}

pub struct Index;

impl Operator<2> for Index {
    #[inline(always)]
    fn quick(heap: &mut Heap, [container, index]: [Value; 2]) -> Option<Value> {
        match container.tag() {
            Tag::Map => heap.map_value_at_a_glance(container, index).copied(),
            _ => item_of_sequence(heap, container, index),
        }
    }

    /// A negative index becomes one that is too large.
    #[inline(always)]
    fn quickest(heap: &mut Heap, [container, index]: [Value; 2]) -> Option<Value> {
        heap.list_of(container)?.item_mut(index.as_integer()? as usize).copied()
    }

    #[inline(always)]
    fn full(vm: &mut Vm, [container, index]: [Value; 2]) -> Result<Value> {
        operators::index(&mut vm.runtime, container, index)
    }
}

#[inline(always)]
pub fn item_of_sequence(heap: &mut Heap, sequence: Value, index: Value) -> Option<Value> {
    if sequence.tag() == Tag::List {
        return Index::quickest(heap, [sequence, index]);
    }
    heap.text_of(sequence)?.ascii_at(index.as_integer()? as usize).map(Value::from)
}

/// A comparison whose result is kept.
pub struct AsValue<C>(C);

impl<C: Comparison> Operator<2> for AsValue<C> {
    #[inline(always)]
    fn quick(heap: &mut Heap, [a, b]: [Value; 2]) -> Option<Value> {
        C::quick(heap, a, b).map(Value::from)
    }

    fn full(vm: &mut Vm, [a, b]: [Value; 2]) -> Result<Value> {
        C::full(&mut vm.runtime, a, b).map(Value::from)
    }
}

macro_rules! operators {
    ($($name:ident<$count:literal>($($operand:ident),*): $kind:ident $full:ident, |$heap:pat_param| $quick:expr;)*) => {$(
        pub struct $name;

        impl Operator<$count> for $name {
            #[inline(always)]
            fn quick($heap: &mut Heap, [$($operand),*]: [Value; $count]) -> Option<Value> {
                $quick
            }

            #[inline(always)]
            fn full(vm: &mut Vm, [$($operand),*]: [Value; $count]) -> Result<Value> {
                operators!(@$kind vm $full $($operand)*)
            }
        }
    )*};
    (@primitive $vm:ident $full:ident $($operand:ident)*) => {
        operators::$full(&mut $vm.runtime, $($operand),*).map(Value::from)
    };
    (@library $vm:ident $full:ident $($operand:ident)*) => {{
        static ID: LazyLock<BuiltinId> =
            LazyLock::new(|| Builtin::find(stringify!($full)).expect("a call of it was compiled"));
        ID.call($vm, &[$($operand),*])
    }};
}

operators! {
    Negate<1>(a): primitive negate, |_| match a.view() {
        View::Integer(number) => number.checked_neg().map(Value::from),
        View::Float(number) => Some(Value::float(-number)),
        _ => None,
    };
    Len<1>(a): primitive len, |heap| match heap.list_of(a) {
        Some(list) => Some(list.len().into()),
        None => heap.text_of(a).map(|text| text.char_count().into()),
    };
    Sequence<1>(a): primitive sequence, |_| a.as_list().map(|_| a);
    Str<1>(a): primitive str, |_| a.as_text().map(|_| a);
    Push<2>(list, item): primitive push, |heap| {
        heap.list_of(list).filter(|list| list.has_room())?.push(item);
        Some(Value::NIL)
    };
    Pop<1>(list): library pop, |heap| heap.list_of(list)?.pop();
    Sqrt<1>(a): library sqrt, |_| {
        let number = a.as_float().or(a.as_integer().map(|number| number as f64))?;
        (number >= 0.0).then(|| number.sqrt().into())
    };
    Floor<1>(a): library floor, |_| match a.view() {
        View::Integer(_) => Some(a),
        View::Float(number) if number.abs() < (1_u64 << 62) as f64 => {
            let truncated = number as i64;
            Some((truncated - i64::from(truncated as f64 > number)).into())
        }
        _ => None,
    };
    Abs<1>(a): library abs, |_| match a.view() {
        View::Integer(number) => number.checked_abs().map(Value::from),
        View::Float(number) => Some(number.abs().into()),
        _ => None,
    };
    Ord<1>(a): library ord, |_| {
        let byte = a.bits() as u8;
        (byte.is_ascii() && a.is(char::from(byte).into())).then_some(Value::integer(byte.into()))
    };
    Chr<1>(a): library chr, |_| {
        u8::try_from(a.as_integer()?).ok().filter(u8::is_ascii).map(|byte| char::from(byte).into())
    };
    Int<1>(a): library int, |_| match a.view() {
        View::Integer(_) => Some(a),
        View::Float(number) if number.abs() < (1_u64 << 62) as f64 => Some((number as i64).into()),
        _ => None,
    };
    Float<1>(a): library float, |_| a.as_float().or(a.as_integer().map(|number| number as f64)).map(Value::from);
    BitAnd<2>(a, b): library bit_and, |_| Some((a.as_integer()? & b.as_integer()?).into());
    BitOr<2>(a, b): library bit_or, |_| Some((a.as_integer()? | b.as_integer()?).into());
    BitXor<2>(a, b): library bit_xor, |_| Some((a.as_integer()? ^ b.as_integer()?).into());
    ShiftLeft<2>(a, b): library shift_left, |_| {
        let (number, bits) = (a.as_integer()?, u32::try_from(b.as_integer()?).ok()?);
        number.checked_shl(bits).filter(|shifted| shifted >> bits == number).map(Value::from)
    };
    ShiftRight<2>(a, b): library shift_right, |_| {
        a.as_integer()?.checked_shr(b.as_integer()?.try_into().ok()?).map(Value::from)
    };
    Quotient<2>(a, b): library quotient, |_| a.as_integer()?.checked_div(b.as_integer()?).map(Value::from);
    Remainder<2>(a, b): library remainder, |_| a.as_integer()?.checked_rem(b.as_integer()?).map(Value::from);
    Min<2>(a, b): library min, |heap| Less::quick(heap, b, a).map(|is_less| if is_less { b } else { a });
    Max<2>(a, b): library max, |heap| Less::quick(heap, a, b).map(|is_less| if is_less { b } else { a });
}
