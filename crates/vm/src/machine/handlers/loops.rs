//! Handlers that do the work of the instructions that turn a loop (see `select::loops`).
//!
//! Each stands in for the first, and reads the operands of the others where they are. In any but
//! the usual case it does only the first, so errors and jumps into the middle need no care.

use extla_runtime::Value;

use super::branches::{self, Comparison};
use super::operators::{self, Arithmetic, Len, Operator};
use super::{InRegister, Source};
use crate::machine::Vm;
use crate::machine::cursor::Cursor;

/// `counter := counter ± step`, and back to the loop's body if the counter passes a test.
pub fn count<A: Arithmetic + Operator<2>, Step: Source, C: Comparison, Bound: Source>(
    cursor: Cursor,
    vm: &mut Vm,
) -> Cursor {
    let test = cursor.next();
    if let Some(counter) = advanced::<A, Step>(cursor)
        && let Some(bound) = Bound::get(test).as_integer()
        && let Some(goes_on) = C::quick(&mut vm.runtime.heap, counter, bound.into())
    {
        cursor.set(cursor.b(), counter);
        return branches::jump_if::<true>(test, vm, goes_on);
    }
    operators::binary::<A, Step, false>(cursor, vm)
}

/// The same, with a branch between that is not taken if the step is positive.
pub fn count_up<C: Comparison, Bound: Source>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let test = cursor.next().next();
    if let Some(counter) = advanced::<operators::Add, InRegister>(cursor)
        && InRegister::get(cursor).bits() as i64 > 0
        && let Some(bound) = Bound::get(test).as_integer()
        && let Some(goes_on) = C::quick(&mut vm.runtime.heap, counter, bound.into())
    {
        cursor.set(cursor.b(), counter);
        return branches::jump_if::<true>(test, vm, goes_on);
    }
    operators::binary::<operators::Add, InRegister, false>(cursor, vm)
}

#[inline(always)]
fn advanced<A: Arithmetic, Step: Source>(cursor: Cursor) -> Option<Value> {
    A::on_integers(cursor.get(cursor.b()).as_integer()?, Step::get(cursor).as_integer()?)
}

/// `len(items)`; a test that `index` is less; `item := items[index]`; `index := index + 1`. The
/// last two follow the test, or are where it jumps `BACK` to.
pub fn walk<const BACK: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let (test, items) = (cursor.next(), cursor.get(cursor.b()));
    let counter = test.b();
    let index = cursor.get(counter);
    if let Some(item) = operators::item_of_sequence(&mut vm.runtime.heap, items, index) {
        let fetch = if BACK { test.target() } else { test.next() };
        cursor.set(counter, Value::integer(index.bits() as i64 + 1));
        let body = fetch.give(item).next();
        return if BACK { branches::step_to(test, vm, body) } else { body.run(vm) };
    }
    operators::unary::<Len>(cursor, vm)
}
