//! Two instructions in one handler, where the second uses the result of the first.
//!
//! That saves a dispatch, a test of type, and the wait for the result to pass through memory. The
//! result is still stored, so either half can fall back on its own handler.

use extla_runtime::Value;

use super::operators::{self, Operator};
use super::variables::{self, Home};
use super::{InRegister, Source, branches, calls, containers};
use crate::machine::Vm;
use crate::machine::cursor::Cursor;

pub fn pair<P: Producer, C: Consumer>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match P::quick(cursor, vm) {
        Some(value) => C::take(cursor.give(value), vm, value),
        None => P::alone(cursor, vm),
    }
}

pub trait Producer {
    fn quick(cursor: Cursor, vm: &mut Vm) -> Option<Value>;
    fn alone(cursor: Cursor, vm: &mut Vm) -> Cursor;
}

pub trait Consumer {
    fn take(cursor: Cursor, vm: &mut Vm, value: Value) -> Cursor;
}

/// A binary operator. As a consumer, it takes the value as its left operand.
pub struct Binary<O, S>(O, S);
/// One with a constant on the left.
pub struct Mirrored<O, S>(O, S);
/// One that takes the value as its right operand.
pub struct OnRight<O>(O);
/// As a consumer, it takes the value as its map.
pub struct Field;
pub struct Load<H>(H);
pub struct Return;
/// A branch forward on the value's truth.
pub struct Truth<const WHEN: bool>;
/// A branch on the value's order with the other operand, taken if the parameter for that order is true.
pub struct Order<S, const LESS: bool, const EQUAL: bool, const GREATER: bool>(S);
/// The source of the left operand, for when the value is the right one.
pub struct OnLeft;
/// `list[index] := value`, with the index in a register.
pub struct SetItem;
pub struct Store<H>(H);
/// The length of a list.
pub struct Length;

impl<O: Operator<2>, S: Source> Producer for Binary<O, S> {
    #[inline(always)]
    fn quick(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        O::quickest(&mut vm.runtime.heap, operators::operands::<S, false>(cursor))
    }

    #[inline(always)]
    fn alone(cursor: Cursor, vm: &mut Vm) -> Cursor {
        operators::binary::<O, S, false>(cursor, vm)
    }
}

impl<O: Operator<2>, S: Source> Producer for Mirrored<O, S> {
    #[inline(always)]
    fn quick(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        O::quickest(&mut vm.runtime.heap, operators::operands::<S, true>(cursor))
    }

    #[inline(always)]
    fn alone(cursor: Cursor, vm: &mut Vm) -> Cursor {
        operators::binary::<O, S, true>(cursor, vm)
    }
}

impl Producer for Field {
    #[inline(always)]
    fn quick(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        containers::cached_field(cursor, vm, cursor.get(cursor.b())).copied()
    }

    #[inline(always)]
    fn alone(cursor: Cursor, vm: &mut Vm) -> Cursor {
        containers::field(cursor, vm)
    }
}

impl<H: Home> Producer for Load<H> {
    #[inline(always)]
    fn quick(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        H::get(cursor, vm).filter(|value| !value.is_unset())
    }

    #[inline(always)]
    fn alone(cursor: Cursor, vm: &mut Vm) -> Cursor {
        variables::load::<H>(cursor, vm)
    }
}

impl<O: Operator<2>, S: Source> Consumer for Binary<O, S> {
    #[inline(always)]
    fn take(cursor: Cursor, vm: &mut Vm, value: Value) -> Cursor {
        match O::quickest(&mut vm.runtime.heap, [value, S::get(cursor)]) {
            Some(result) => cursor.give(result).run(vm),
            None => operators::binary::<O, S, false>(cursor, vm),
        }
    }
}

impl<O: Operator<2>> Consumer for OnRight<O> {
    #[inline(always)]
    fn take(cursor: Cursor, vm: &mut Vm, value: Value) -> Cursor {
        match O::quickest(&mut vm.runtime.heap, [cursor.get(cursor.b()), value]) {
            Some(result) => cursor.give(result).run(vm),
            None => operators::binary::<O, InRegister, false>(cursor, vm),
        }
    }
}

impl Consumer for Field {
    #[inline(always)]
    fn take(cursor: Cursor, vm: &mut Vm, value: Value) -> Cursor {
        match containers::cached_field(cursor, vm, value) {
            Some(&mut result) => cursor.give(result).run(vm),
            None => containers::field(cursor, vm),
        }
    }
}

impl Producer for Length {
    #[inline(always)]
    fn quick(cursor: Cursor, vm: &mut Vm) -> Option<Value> {
        vm.runtime.heap.list_of(cursor.get(cursor.b())).map(|list| list.len().into())
    }

    #[inline(always)]
    fn alone(cursor: Cursor, vm: &mut Vm) -> Cursor {
        operators::unary::<operators::Len>(cursor, vm)
    }
}

impl Source for OnLeft {
    #[inline(always)]
    fn get(cursor: Cursor) -> Value {
        cursor.get(cursor.b())
    }
}

impl<S: Source, const LESS: bool, const EQUAL: bool, const GREATER: bool> Consumer
    for Order<S, LESS, EQUAL, GREATER>
{
    #[inline(always)]
    fn take(cursor: Cursor, vm: &mut Vm, value: Value) -> Cursor {
        let other = S::get(cursor);
        let is_taken = |less, equal, greater| LESS & less | EQUAL & equal | GREATER & greater;
        let is_taken = if let (Some(a), Some(b)) = (value.as_integer(), other.as_integer()) {
            is_taken(a < b, a == b, a > b)
        } else if let (Some(a), Some(b)) = (value.as_float(), other.as_float())
            && a.partial_cmp(&b).is_some()
        {
            is_taken(a < b, a == b, a > b)
        } else {
            return cursor.run(vm);
        };
        match is_taken {
            false => cursor.next().run(vm),
            true if cursor.a() > 0 => branches::jump::<false>(cursor, vm),
            true => branches::jump::<true>(cursor, vm),
        }
    }
}

impl Consumer for SetItem {
    #[inline(always)]
    fn take(cursor: Cursor, vm: &mut Vm, value: Value) -> Cursor {
        let Some(item) = containers::list_item::<false>(cursor, vm) else { return cursor.run(vm) };
        *item = value;
        cursor.next().run(vm)
    }
}

impl<H: Home> Consumer for Store<H> {
    #[inline(always)]
    fn take(cursor: Cursor, vm: &mut Vm, value: Value) -> Cursor {
        H::set(cursor, vm, value);
        cursor.next().run(vm)
    }
}

impl Consumer for Return {
    #[inline(always)]
    fn take(cursor: Cursor, vm: &mut Vm, value: Value) -> Cursor {
        calls::return_with(cursor, vm, value)
    }
}

impl<const WHEN: bool> Consumer for Truth<WHEN> {
    #[inline(always)]
    fn take(cursor: Cursor, vm: &mut Vm, value: Value) -> Cursor {
        branches::jump_if::<false>(cursor, vm, value.is_true() == WHEN)
    }
}
