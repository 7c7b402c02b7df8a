//! Indexing, membership and length of lists, maps and strings.

use super::equal;
use crate::error::counted;
use crate::{Builtin, Error, Heap, Key, MapId, Result, Runtime, Value, View, codes};

/// `container[index]`, and `container.name` with the name as a string.
#[inline(always)]
pub fn index(runtime: &mut Runtime, container: Value, index: Value) -> Result<Value> {
    look_up(&runtime.heap, container, index)?.ok_or_else(|| absent(&runtime.heap, container, index))
}

/// `LET container[index] := value`.
#[inline(always)]
pub fn set_index(runtime: &mut Runtime, container: Value, index: Value, value: Value) -> Result<()> {
    let heap = &mut runtime.heap;
    match container.view() {
        View::Map(id) => heap.map_insert(id, key(index)?, value),
        View::List(id) => {
            let position = position(heap, container, index)?;
            match heap.list_mut(id).get_mut(position) {
                Some(item) => *item = value,
                None => return Err(not_settable(heap, container, index)),
            }
        }
        _ => return Err(not_settable(heap, container, index)),
    }
    Ok(())
}

#[inline(always)]
pub fn get(runtime: &mut Runtime, container: Value, key: Value, default: Value) -> Result<Value> {
    Ok(look_up(&runtime.heap, container, key)?.unwrap_or(default))
}

/// A map literal, from its keys and values in turn.
pub fn new_map(runtime: &mut Runtime, keys_and_values: &[Value]) -> Result<Value> {
    let map = runtime.heap.new_map();
    for pair in keys_and_values.chunks_exact(2) {
        runtime.heap.map_insert(map, key(pair[0])?, pair[1]);
    }
    Ok(map.into())
}

#[inline(always)]
pub fn key(value: Value) -> Result<Key> {
    Key::new(value).ok_or_else(|| bad_key(value))
}

#[inline(always)]
pub fn is_in(runtime: &mut Runtime, item: Value, container: Value) -> Result<bool> {
    match container.as_map() {
        Some(id) => Ok(runtime.heap.map_position(id, key(item)?).is_some()),
        None => is_in_sequence(runtime, item, container),
    }
}

fn is_in_sequence(runtime: &mut Runtime, item: Value, container: Value) -> Result<bool> {
    match container.view() {
        View::List(id) => {
            for index in 0..runtime.heap.list(id).len() {
                runtime.meter.spend(1)?;
                if equal(runtime, item, runtime.heap.list(id)[index])? {
                    return Ok(true);
                }
            }
            Ok(false)
        }
        View::Text(text) => {
            runtime.spend_on_bytes(runtime.heap.text(text).byte_count())?;
            let piece = runtime.heap.text_of(item).ok_or_else(|| {
                Error::new(codes::WRONG_TYPE, format!("cannot look for {} in a string", item.described()))
            })?;
            let whole = runtime.heap.text(text);
            Ok(match piece.as_utf8() {
                [byte] => whole.as_utf8().contains(byte),
                _ => whole.contains(&*piece),
            })
        }
        _ => Err(needs_container(format!("cannot look for a value in {}", container.described()))),
    }
}

pub fn sequence(runtime: &mut Runtime, container: Value) -> Result<Value> {
    match container.view() {
        View::List(_) | View::Text(_) => Ok(container),
        View::Map(id) => {
            let count = runtime.heap.map(id).len();
            runtime.reserve_items(count)?;
            let mut keys = Vec::with_capacity(count);
            keys.extend(runtime.heap.map(id).keys());
            Ok(runtime.heap.new_list(keys))
        }
        _ => Err(needs_container(format!("cannot loop over {}", container.described()))),
    }
}

#[inline]
pub fn len(runtime: &mut Runtime, container: Value) -> Result<usize> {
    match container.view() {
        View::List(id) => Ok(runtime.heap.list(id).len()),
        View::Map(id) => Ok(runtime.heap.map(id).len()),
        View::Text(text) => Ok(runtime.heap.text(text).char_count()),
        _ => Err(Error::wrong_type("len", "a list, a map or a string", container)),
    }
}

#[inline]
pub fn push(runtime: &mut Runtime, list: Value, item: Value) -> Result<Value> {
    runtime.heap.push(list.as_list().ok_or_else(|| Error::wrong_type("push", "a list", list))?, item);
    Ok(Value::NIL)
}

#[inline(always)]
fn look_up(heap: &Heap, container: Value, index: Value) -> Result<Option<Value>> {
    match container.view() {
        View::List(id) => Ok(heap.list(id).get(position(heap, container, index)?).copied()),
        View::Map(id) => Ok(heap.map_get(id, key(index)?)),
        View::Text(text) => Ok(heap.text(text).char_at(position(heap, container, index)?).map(Value::from)),
        _ => Err(not_indexable(heap, container, index)),
    }
}

/// An integer as a position. One that no list can have becomes the largest.
#[inline]
fn position(heap: &Heap, container: Value, index: Value) -> Result<usize> {
    match index.view() {
        View::Integer(position) => Ok(position.try_into().unwrap_or(usize::MAX)),
        View::Big(_) => Ok(usize::MAX),
        _ => Err(not_indexable(heap, container, index)),
    }
}

#[cold]
fn not_settable(heap: &Heap, container: Value, index: Value) -> Error {
    match container.view() {
        View::List(id) if index.is(heap.list(id).len().into()) => {
            absent(heap, container, index).with_help("`push(list, item)` makes a list longer")
        }
        View::List(_) => absent(heap, container, index),
        View::Text(_) => Error::new(codes::WRONG_TYPE, "cannot change a string")
            .with_help("build a new one with `slice` and `+`"),
        _ => not_indexable(heap, container, index),
    }
}

#[cold]
fn not_indexable(heap: &Heap, container: Value, index: Value) -> Error {
    let what = container.described();
    let is_sequence = matches!(container.view(), View::List(_) | View::Text(_));
    let error = |message| Error::new(codes::WRONG_TYPE, message);
    match index.view() {
        View::Text(_) => {
            let error = error(format!("{what} has no field {}", heap.brief(index)));
            match heap.text_of(index).and_then(|field| builtin_for_method(&field)) {
                Some(name) => error.with_help(format!("there are no methods: pass the value to `{name}(…)`")),
                None => error.with_help("only a map has fields"),
            }
        }
        View::Float(_) if is_sequence => {
            error(format!("the index of {what} must be an integer, not a float"))
                .with_help("`/` always gives a float; `DIV` gives an integer")
        }
        _ if is_sequence => {
            error(format!("the index of {what} must be an integer, not {}", index.described()))
        }
        _ => needs_container(format!("cannot index {what}")),
    }
}

fn builtin_for_method(method: &str) -> Option<&'static str> {
    let name = match method {
        "append" | "add" => "push",
        "length" | "size" => "len",
        "strip" => "trim",
        other => other,
    };
    Builtin::all().map(|(_, builtin)| builtin.name).find(|known| *known == name)
}

#[cold]
fn bad_key(value: Value) -> Error {
    let what = if value.is_number() { "NaN" } else { value.described() };
    Error::new(codes::BAD_KEY, format!("{what} cannot be the key of a map"))
        .with_help("`str(x)` makes a key of any value")
}

#[cold]
fn needs_container(message: String) -> Error {
    Error::new(codes::WRONG_TYPE, message).with_help("this takes a list, a map or a string")
}

#[cold]
fn absent(heap: &Heap, container: Value, index: Value) -> Error {
    let (count, noun) = match container.view() {
        View::Map(id) => return missing_key(heap, id, index),
        View::List(id) => (heap.list(id).len(), "item"),
        _ => (heap.text_of(container).map_or(0, |text| text.char_count()), "character"),
    };
    let message = format!(
        "index {} is outside {} of {}",
        heap.brief(index),
        container.described(),
        counted(count, noun)
    );
    let error = Error::new(codes::BAD_INDEX, message);
    match (count, index.as_integer()) {
        (0, _) => error,
        (_, Some(back @ ..0)) => {
            error.with_help(format!("to count from the end, write `x[len(x) - {}]`", back.unsigned_abs()))
        }
        _ => error.with_help(format!("its indexes run from 0 to {}", count - 1)),
    }
}

fn missing_key(heap: &Heap, map: MapId, key: Value) -> Error {
    /// A program may catch this error in a loop, so only small keys of a record are searched.
    const MOST_SEARCHED: usize = 32;
    let error = Error::new(codes::MISSING_KEY, format!("the map has no key {}", heap.brief(key)));
    let name = |key| heap.text_of(key).filter(|text| text.byte_count() <= MOST_SEARCHED);
    let keys: Vec<_> = heap.map(map).keys().take(MOST_SEARCHED).filter_map(name).collect();
    match name(key).and_then(|wanted| extla_source::closest(&wanted, keys.iter().map(|key| &**key))) {
        Some(similar) => error.with_help(format!("did you mean \"{similar}\"?")),
        None => error.with_help("`get(map, key, default)` gives a default for a key that may be missing"),
    }
}
