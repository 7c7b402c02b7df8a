//! The heap: one arena for each kind of object, and the account of their memory.
//!
//! Allocating never collects. It only runs down a budget, and the engine collects at its next
//! safe point, so operators and built-ins hold values freely.

mod arena;
mod collect;
mod key;
mod list;
mod map;
mod objects;
mod strings;
mod table;

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use arena::Arena;
pub use arena::Id;
pub(crate) use arena::Object;
pub use collect::Tracer;
pub use key::Key;
pub use list::List;
use map::Entry;
pub use map::Map;
use objects::CodeObject;
pub use objects::{BigId, CellId, Closure, ClosureId, CodeBody, CodeId, ListId, MapId, Rooted, Routine};

use crate::Value;
use crate::text::{Buffer, LongText};

#[derive(Default)]
pub struct Heap {
    lists: Arena<List>,
    maps: Arena<Map>,
    closures: Arena<Closure>,
    cells: Arena<Value>,
    atoms: Atoms,
    handles: Vec<Rc<Value>>,
    /// Where the last key was found. Programs often test a key, read it and set it, in a row.
    recent_position: Cell<usize>,
    /// The bytes that may still be allocated before a collection is due.
    budget: isize,
    live_bytes: usize,
    stress: bool,
}

/// The objects that never change and hold no values, which a map reads to compare its keys.
#[derive(Default)]
struct Atoms {
    texts: Arena<LongText>,
    buffers: Arena<Buffer>,
    bigs: Arena<BigInt>,
    codes: Arena<CodeObject>,
}

/// The account.
impl Heap {
    /// Whether the engine should call [`Runtime::collect`](crate::Runtime::collect).
    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.budget < 0
    }

    /// Asks for a collection after every allocation, to flush out values that are not rooted.
    pub fn stress(&mut self) {
        (self.stress, self.budget) = (true, 0);
    }

    /// The memory that was in use after the last collection.
    pub fn live_bytes(&self) -> usize {
        self.live_bytes
    }

    /// Brings the next collection nearer, for memory that a collection may lead to be freed.
    #[inline(always)]
    pub fn charge(&mut self, bytes: usize) {
        self.budget -= bytes as isize;
    }

    pub fn root(&mut self, value: Value) -> Rooted {
        let handle = Rc::new(value);
        if value.is_in_heap() {
            if self.handles.len() == self.handles.capacity() {
                self.handles.retain(|handle| Rc::strong_count(handle) > 1);
                self.handles.reserve(self.handles.len());
            }
            self.handles.push(handle.clone());
        }
        Rooted(handle)
    }
}

/// Big integers and code.
impl Heap {
    /// An integer of any size, in the heap only if it must be.
    pub fn new_integer(&mut self, number: BigInt) -> Value {
        if let Some(small) = number.to_i64() {
            return small.into();
        }
        self.charge(number.bytes());
        let (id, place) = self.atoms.bigs.allocate();
        *place = number;
        id.into()
    }

    pub fn big(&self, id: BigId) -> &BigInt {
        &self.atoms.bigs[id]
    }

    pub fn new_code(&mut self, body: Rc<dyn CodeBody>) -> Value {
        let (id, code) = self.atoms.codes.allocate();
        code.0 = Some(body);
        self.budget -= code.bytes() as isize;
        id.into()
    }

    /// The body of a code value, if it is a `T`.
    pub fn code<T: CodeBody>(&self, id: CodeId) -> Option<&T> {
        (self.atoms.codes[id].0.as_deref()? as &dyn Any).downcast_ref()
    }

    pub fn code_text(&self, id: CodeId) -> String {
        self.atoms.codes[id].source_text()
    }
}

/// Lists.
impl Heap {
    pub fn new_list(&mut self, items: Vec<Value>) -> Value {
        self.charge(items.bytes());
        let (id, list) = self.lists.allocate();
        list.buffer = items;
        id.into()
    }

    /// A list with a copy of `items`. A short one usually needs no new memory.
    #[inline(always)]
    pub fn new_list_from(&mut self, items: &[Value]) -> Value {
        self.new_list_of(items.iter().copied())
    }

    #[inline(always)]
    pub(crate) fn new_list_of(&mut self, items: impl ExactSizeIterator<Item = Value>) -> Value {
        let (id, list) = self.lists.allocate();
        refill(&mut list.buffer, items);
        self.budget -= list.bytes() as isize;
        id.into()
    }

    #[inline(always)]
    pub fn list(&self, id: ListId) -> &[Value] {
        &self.lists[id]
    }

    /// The items, to change in place.
    #[inline(always)]
    pub fn list_mut(&mut self, id: ListId) -> &mut [Value] {
        &mut self.lists[id]
    }

    /// The list that `value` is, if it is one. Growth through it is not accounted for.
    #[inline(always)]
    pub fn list_of(&mut self, value: Value) -> Option<&mut List> {
        self.lists.get_mut(value.as_list()?)
    }

    /// Changes a list in any way, and accounts for its growth.
    #[inline]
    pub fn change_list<T>(&mut self, id: ListId, change: impl FnOnce(&mut List) -> T) -> T {
        let list = &mut self.lists[id];
        let before = list.owned_bytes();
        let result = change(list);
        self.budget -= list.owned_bytes().saturating_sub(before) as isize;
        result
    }

    #[inline]
    pub fn push(&mut self, id: ListId, item: Value) {
        self.change_list(id, |list| list.push(item));
    }
}

/// Maps.
impl Heap {
    pub fn new_map(&mut self) -> MapId {
        self.new_map_like(&Map::default(), &[])
    }

    /// A map with the keys of `model`, from which none was removed, and a value for each.
    #[inline(always)]
    pub fn new_map_like(&mut self, model: &Map, values: &[Value]) -> MapId {
        debug_assert!(model.entries.len() == values.len() && model.len() == values.len());
        let (id, map) = self.maps.allocate();
        let entries = model.entries.iter().zip(values).map(|(entry, &value)| Entry { key: entry.key, value });
        refill(&mut map.entries, entries);
        if let Some(table) = &model.table {
            map.table = Some(table.clone());
        }
        self.budget -= map.bytes() as isize;
        id
    }

    /// A new map with the same entries.
    pub fn copy_map(&mut self, id: MapId) -> MapId {
        let copy = self.maps[id].clone();
        self.charge(copy.bytes());
        let (id, map) = self.maps.allocate();
        *map = copy;
        id
    }

    #[inline(always)]
    pub fn map(&self, id: MapId) -> &Map {
        &self.maps[id]
    }

    /// The map that `value` is, if it is one.
    #[inline(always)]
    pub fn map_of(&mut self, value: Value) -> Option<&mut Map> {
        self.maps.get_mut(value.as_map()?)
    }

    /// Where a key's entry stands, for [`Map::value_at`].
    #[inline(always)]
    pub fn map_position(&self, id: MapId, key: Key) -> Option<usize> {
        let (map, recent) = (&self.maps[id], self.recent_position.get());
        if map.entries.get(recent).is_some_and(|entry| entry.key.is(key.into())) {
            return Some(recent);
        }
        map.position(key, &self.atoms).inspect(|&position| self.recent_position.set(position))
    }

    /// A key's value, if `map` is a map and has it in the first place to look. This makes no call.
    #[inline(always)]
    pub fn map_value_at_a_glance(&mut self, map: Value, key: Value) -> Option<&mut Value> {
        let map = self.maps.get_mut(map.as_map()?)?;
        let implied = key.as_integer().and_then(|key| map.implied_position(key));
        map.value_at(implied.unwrap_or(self.recent_position.get()), key)
    }

    #[inline(always)]
    pub fn map_get(&self, id: MapId, key: Key) -> Option<Value> {
        self.map_position(id, key).map(|position| self.maps[id].entries[position].value)
    }

    /// Sets a key's value. A key that is there already keeps its place.
    #[inline(always)]
    pub fn map_insert(&mut self, id: MapId, key: Key, value: Value) {
        match self.map_position(id, key) {
            Some(position) => self.maps[id].entries[position].value = value,
            None => self.map_append(id, key, value),
        }
    }

    fn map_append(&mut self, id: MapId, key: Key, value: Value) {
        let map = &mut self.maps[id];
        let before = map.owned_bytes();
        map.append(key, value, &self.atoms);
        self.budget -= map.owned_bytes().saturating_sub(before) as isize;
    }

    pub fn map_remove(&mut self, id: MapId, key: Key) -> Option<Value> {
        self.maps[id].remove(key, &self.atoms)
    }

    /// Sets the value of a string key.
    pub fn set_field(&mut self, id: MapId, name: &str, value: Value) {
        if let Some(key) = Key::new(self.new_text(name)) {
            self.map_insert(id, key, value);
        }
    }
}

/// Closures and cells.
impl Heap {
    #[inline(always)]
    pub fn new_closure(
        &mut self,
        routine: Rc<dyn Routine>,
        captures: impl IntoIterator<Item = Value, IntoIter: ExactSizeIterator>,
    ) -> Value {
        let (id, closure) = self.closures.allocate();
        closure.routine = Some(routine);
        refill(&mut closure.captures, captures.into_iter());
        self.budget -= closure.bytes() as isize;
        id.into()
    }

    #[inline(always)]
    pub fn closure(&self, id: ClosureId) -> &Closure {
        &self.closures[id]
    }

    /// For an engine to finish a closure that it has just made.
    #[inline]
    pub fn captures_mut(&mut self, id: ClosureId) -> &mut [Value] {
        &mut self.closures[id].captures
    }

    /// The closure that `value` is, if it is one.
    #[inline(always)]
    pub fn closure_of(&self, value: Value) -> Option<&Closure> {
        self.closures.get(value.as_closure()?)
    }

    #[inline]
    pub fn new_cell(&mut self, value: Value) -> CellId {
        self.charge(size_of::<Value>());
        let (id, cell) = self.cells.allocate();
        *cell = value;
        id
    }

    #[inline(always)]
    pub fn cell(&self, id: CellId) -> Value {
        self.cells[id]
    }

    #[inline(always)]
    pub fn set_cell(&mut self, id: CellId, value: Value) {
        self.cells[id] = value;
    }

    /// The contents of the cell that `value` is, if it is one.
    #[inline(always)]
    pub fn cell_of(&mut self, value: Value) -> Option<&mut Value> {
        self.cells.get_mut(value.as_cell()?)
    }
}

/// Fills an empty vector, in the buffer that it has if that is large enough.
#[inline(always)]
fn refill<T>(vector: &mut Vec<T>, items: impl ExactSizeIterator<Item = T>) {
    if vector.capacity() < items.len() {
        *vector = Vec::with_capacity(items.len());
    }
    vector.extend(items);
}
