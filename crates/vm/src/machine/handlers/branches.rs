//! Jumps, and tests that are fused with them. One that goes `BACK` counts as a step.

use extla_runtime::{Heap, Result, Runtime, Tag, Value, operators};

use super::Source;
use crate::machine::cursor::Cursor;
use crate::machine::{Vm, unwind};

pub trait Comparison {
    /// The usual cases.
    fn quick(heap: &mut Heap, a: Value, b: Value) -> Option<bool>;
    fn full(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool>;
}

#[inline(always)]
pub fn jump<const BACK: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    if BACK { step_to(cursor, vm, cursor.target()) } else { cursor.target().run(vm) }
}

#[inline(always)]
pub fn step_to(cursor: Cursor, vm: &mut Vm, destination: Cursor) -> Cursor {
    vm.runtime.meter.fuel -= 1;
    if vm.runtime.meter.fuel < 0 {
        return unwind::refuel(cursor, vm, destination.address());
    }
    destination.run(vm)
}

#[inline(always)]
pub fn jump_if<const BACK: bool>(cursor: Cursor, vm: &mut Vm, is_taken: bool) -> Cursor {
    if is_taken { jump::<BACK>(cursor, vm) } else { cursor.next().run(vm) }
}

pub fn on_truth<const WHEN: bool, const BACK: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    jump_if::<BACK>(cursor, vm, cursor.get(cursor.b()).is_true() == WHEN)
}

#[inline(never)]
pub fn on_comparison<C: Comparison, S: Source, const WHEN: bool, const BACK: bool>(
    cursor: Cursor,
    vm: &mut Vm,
) -> Cursor {
    match C::quick(&mut vm.runtime.heap, cursor.get(cursor.b()), S::get(cursor)) {
        Some(truth) => jump_if::<BACK>(cursor, vm, truth == WHEN),
        None => on_full_comparison::<C, S>(cursor, vm, WHEN),
    }
}

#[inline(never)]
fn on_full_comparison<C: Comparison, S: Source>(cursor: Cursor, vm: &mut Vm, when: bool) -> Cursor {
    let is_back = cursor.a() <= 0;
    let next = C::full(&mut vm.runtime, cursor.get(cursor.b()), S::get(cursor)).and_then(|truth| {
        match truth == when {
            true => vm.runtime.meter.spend(is_back.into()).map(|()| cursor.target()),
            false => Ok(cursor.next()),
        }
    });
    next.unwrap_or_else(|error| vm.raise(cursor, error))
}

/// Compares two small numbers, if that can be done exactly in one type.
#[inline(always)]
fn on_numbers(
    a: Value,
    b: Value,
    integers: impl Fn(&i64, &i64) -> bool,
    floats: impl Fn(&f64, &f64) -> bool,
) -> Option<bool> {
    if let (Some(a), Some(b)) = (a.as_integer(), b.as_integer()) {
        return Some(integers(&a, &b));
    }
    let exact =
        |value: Value| value.as_float().or_else(|| i32::try_from(value.as_integer()?).ok().map(f64::from));
    Some(floats(&exact(a)?, &exact(b)?))
}

macro_rules! orders {
    ($($name:ident: $full:ident, $method:ident;)*) => {$(
        pub struct $name;

        impl Comparison for $name {
            #[inline(always)]
            fn quick(_: &mut Heap, a: Value, b: Value) -> Option<bool> {
                on_numbers(a, b, i64::$method, f64::$method)
                    .or_else(|| Some(a.as_short_text()?.rank().$method(&b.as_short_text()?.rank())))
            }

            #[inline(never)]
            fn full(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
                operators::$full(runtime, a, b)
            }
        }
    )*};
}

orders! {
    Less: less, lt;
    Greater: greater, gt;
    AtMost: at_most, le;
    AtLeast: at_least, ge;
}

pub struct Equal;

impl Comparison for Equal {
    #[inline(always)]
    fn quick(heap: &mut Heap, a: Value, b: Value) -> Option<bool> {
        if a.tag() == b.tag() && matches!(b.tag(), Tag::Nil | Tag::Boolean | Tag::Integer | Tag::ShortText) {
            return Some(a.bits() == b.bits());
        }
        let is_unique = |value: Value| matches!(value.tag(), Tag::Nil | Tag::ShortText);
        if is_unique(a) || is_unique(b) {
            return Some(false);
        }
        on_numbers(a, b, i64::eq, f64::eq).or_else(|| heap.equals_long_text_at_a_glance(b, a))
    }

    fn full(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
        operators::equal(runtime, a, b)
    }
}

/// `=` with `NIL` or a short string, which are equal only to themselves.
pub struct Identical;

impl Comparison for Identical {
    #[inline(always)]
    fn quick(_: &mut Heap, a: Value, b: Value) -> Option<bool> {
        Some(a.is(b))
    }

    fn full(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
        operators::equal(runtime, a, b)
    }
}

pub struct IsIn;

impl Comparison for IsIn {
    #[inline(always)]
    fn quick(heap: &mut Heap, key: Value, map: Value) -> Option<bool> {
        heap.map_value_at_a_glance(map, key).map(|_| true)
    }

    #[inline(always)]
    fn full(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
        operators::is_in(runtime, a, b)
    }
}
