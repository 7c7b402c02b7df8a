//! Making lists and maps, their fields, and storing in them.

use extla_runtime::{Key, Value, operators};

use super::Source;
use crate::machine::Vm;
use crate::machine::chunk::Attachment;
use crate::machine::cursor::Cursor;

pub fn new_list(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let list = vm.runtime.heap.new_list_from(cursor.operands());
    vm.finish(cursor, Ok(list))
}

pub fn new_map(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let map = operators::new_map(&mut vm.runtime, cursor.operands());
    vm.finish(cursor, map)
}

pub fn new_record(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let Attachment::Keys(model) = cursor.attachment() else { unreachable!("it was encoded with its keys") };
    let map = vm.runtime.heap.new_map_like(model, cursor.operands());
    vm.finish(cursor, Ok(map.into()))
}

/// `get(b, c, default)`, where the default is the constant or a register in its place.
pub fn get<const IS_CONSTANT: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match vm.runtime.heap.map_value_at_a_glance(cursor.get(cursor.b()), cursor.get(cursor.c())) {
        Some(&mut value) => cursor.give(value).run(vm),
        None => get_any::<IS_CONSTANT>(cursor, vm),
    }
}

#[inline(never)]
fn get_any<const IS_CONSTANT: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let default = if IS_CONSTANT { cursor.constant() } else { cursor.get(cursor.bits() as i32) };
    match operators::get(&mut vm.runtime, cursor.get(cursor.b()), cursor.get(cursor.c()), default) {
        Ok(value) => cursor.give(value),
        Err(error) => vm.raise(cursor, error),
    }
}

/// `b[constant]`. Maps that are made alike have a key in the same position, which `c` remembers.
#[inline(never)]
pub fn field(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match cached_field(cursor, vm, cursor.get(cursor.b())) {
        Some(&mut value) => cursor.give(value).run(vm),
        None => find_field(cursor, vm),
    }
}

/// `a[constant] := b`.
pub fn set_field(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match cached_field(cursor, vm, cursor.get(cursor.a())) {
        Some(place) => {
            *place = cursor.get(cursor.b());
            cursor.next().run(vm)
        }
        None => find_and_set_field(cursor, vm),
    }
}

#[inline(always)]
pub fn cached_field(cursor: Cursor, vm: &mut Vm, map: Value) -> Option<&mut Value> {
    vm.runtime.heap.map_of(map)?.value_at(cursor.c() as u32 as usize, cursor.constant())
}

#[inline(never)]
fn find_field(cursor: Cursor, vm: &mut Vm) -> Cursor {
    match moved_field(cursor, vm, cursor.get(cursor.b())) {
        Some(&mut value) => cursor.give(value),
        None => {
            let value = operators::index(&mut vm.runtime, cursor.get(cursor.b()), cursor.constant());
            vm.finish(cursor, value)
        }
    }
}

#[inline(never)]
fn find_and_set_field(cursor: Cursor, vm: &mut Vm) -> Cursor {
    let value = cursor.get(cursor.b());
    let Some(place) = moved_field(cursor, vm, cursor.get(cursor.a())) else {
        return store(cursor, vm, cursor.constant(), value);
    };
    *place = value;
    cursor.next()
}

/// Looks for a field that is not where it was last time, and remembers the new place.
#[inline(always)]
fn moved_field(cursor: Cursor, vm: &mut Vm, map: Value) -> Option<&mut Value> {
    let position = vm.runtime.heap.map_position(map.as_map()?, Key::new(cursor.constant())?)?;
    cursor.instruction().c.set(position as i32);
    cached_field(cursor, vm, map)
}

/// `a[b] := value`, where `b` is a register or, if `IS_FIXED`, the index itself.
#[inline(never)]
pub fn set_index<S: Source, const IS_FIXED: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    if let Some(item) = list_item::<IS_FIXED>(cursor, vm) {
        *item = S::get(cursor);
        return cursor.next().run(vm);
    }
    if let Some(place) =
        vm.runtime.heap.map_value_at_a_glance(cursor.get(cursor.a()), index_of::<IS_FIXED>(cursor))
    {
        *place = S::get(cursor);
        return cursor.next().run(vm);
    }
    set_any_index::<S, IS_FIXED>(cursor, vm)
}

#[inline(always)]
pub fn list_item<const IS_FIXED: bool>(cursor: Cursor, vm: &mut Vm) -> Option<&mut Value> {
    let index = index_of::<IS_FIXED>(cursor).as_integer()?;
    vm.runtime.heap.list_of(cursor.get(cursor.a()))?.item_mut(index as usize)
}

#[inline(never)]
fn set_any_index<S: Source, const IS_FIXED: bool>(cursor: Cursor, vm: &mut Vm) -> Cursor {
    store(cursor, vm, index_of::<IS_FIXED>(cursor), S::get(cursor))
}

#[inline(always)]
fn index_of<const IS_FIXED: bool>(cursor: Cursor) -> Value {
    if IS_FIXED { Value::integer(cursor.b().into()) } else { cursor.get(cursor.b()) }
}

#[inline(always)]
fn store(cursor: Cursor, vm: &mut Vm, index: Value, value: Value) -> Cursor {
    match operators::set_index(&mut vm.runtime, cursor.get(cursor.a()), index, value) {
        Ok(()) => vm.after_allocating(cursor),
        Err(error) => vm.raise(cursor, error),
    }
}
