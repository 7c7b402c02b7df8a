//! Built-ins for maps.

use super::argument::Container;
use super::{bad_value, items_of, lists};
use crate::{Builtin, Key, ListId, MapId, Result, Runtime, Value, operators};

pub static GROUP: &[Builtin] = &[
    builtin!(keys(map), "A list of a map's keys, oldest first."),
    builtin!(values(map), "A list of a map's values, in the order of their keys."),
    builtin!(entries(map), "A list of pairs: each key, and its value."),
    builtin!(to_map(pairs), "A map made from a list of pairs such as `entries` and `zip` give."),
    builtin!(
        merge(first, second),
        "A new map with the entries of both. Where they share a key, the second wins."
    ),
    builtin!(unique(items), "A list of the items without repeats. Each must be fit to be a key."),
];

/// What an entry takes, with its share of the map's table.
pub(super) const ENTRY_BYTES: usize = 3 * size_of::<Value>();

fn keys(runtime: &mut Runtime, map: MapId) -> Result<Value> {
    operators::sequence(runtime, map.into())
}

fn values(runtime: &mut Runtime, map: MapId) -> Result<Value> {
    runtime.reserve_items(runtime.heap.map(map).len())?;
    let values = runtime.heap.map(map).values().collect();
    Ok(runtime.heap.new_list(values))
}

fn entries(runtime: &mut Runtime, map: MapId) -> Result<Value> {
    let pairs: Vec<_> = runtime.heap.map(map).iter().collect();
    lists::list_of_pairs(runtime, pairs.into_iter())
}

fn to_map(runtime: &mut Runtime, pairs: ListId) -> Result<MapId> {
    runtime.reserve(runtime.heap.list(pairs).len() * ENTRY_BYTES)?;
    let heap = &mut runtime.heap;
    let map = heap.new_map();
    for index in 0..heap.list(pairs).len() {
        let pair = heap.list(pairs)[index];
        let Some(&[key, value]) = pair.as_list().map(|pair| heap.list(pair)) else {
            return Err(bad_value(format!(
                "`to_map` takes pairs of a key and a value, not {}",
                heap.brief(pair)
            )));
        };
        heap.map_insert(map, operators::key(key)?, value);
    }
    Ok(map)
}

fn merge(runtime: &mut Runtime, first: MapId, second: MapId) -> Result<MapId> {
    runtime.reserve((runtime.heap.map(first).len() + runtime.heap.map(second).len()) * ENTRY_BYTES)?;
    let merged = runtime.heap.copy_map(first);
    let added: Vec<_> =
        runtime.heap.map(second).iter().filter_map(|(key, value)| Key::new(key).zip(Some(value))).collect();
    for (key, value) in added {
        runtime.heap.map_insert(merged, key, value);
    }
    Ok(merged)
}

fn unique(runtime: &mut Runtime, items: Container) -> Result<Value> {
    let items = items_of(runtime, items)?;
    let seen = runtime.heap.new_map();
    for item in items {
        runtime.heap.map_insert(seen, operators::key(item)?, Value::NIL);
        runtime.check_memory(runtime.heap.map(seen).len() * ENTRY_BYTES)?;
    }
    keys(runtime, seen)
}
