//! Built-ins for lists. Those that only read one take a string too.

use super::argument::{Container, Integer, Sequence, natural};
use super::{OBJECT_BYTES, bad_value, integers, items_of};
use crate::error::counted;
use crate::{Builtin, Error, List, ListId, Result, Runtime, Value, View, codes, operators};

pub static GROUP: &[Builtin] = &[
    builtin!(pop(list; index), "Removes a list's last item, or the one at an index, and gives it."),
    builtin!(insert(list, index, item), "Puts an item into a list so that it has this index."),
    builtin!(extend(list, items), "Adds each of the items to the end of a list."),
    builtin!(
        remove(container, key),
        "Removes a map's key or the item at a list's index, and gives the value."
    ),
    builtin!(
        range(start; end, step),
        "The list of integers from `start` up to `end`, which is left out. `range(n)` is `range(0, n)`."
    ),
    builtin!(
        slice(sequence, start; end),
        "The part of a list or a string from `start` up to `end`, which is left out. Either may be past the end."
    ),
    builtin!(
        find(sequence, item; start),
        "The first index, from `start` on, of an item in a list or a piece in a string, or else `NIL`."
    ),
    builtin!(occurrences(sequence, item), "How often a list has an item, or a string a piece."),
    builtin!(reverse(sequence), "A new list or string, back to front."),
    builtin!(repeat(sequence, times), "A list or a string joined to itself this many times."),
    builtin!(sum(list), "The sum of a list of numbers."),
    builtin!(zip(first, second), "A list of pairs, one item from each, as long as the shorter."),
    builtin!(enumerate(items), "A list of pairs: each item's index, and the item."),
    builtin!(flatten(lists), "One list of the items of each list in a list."),
];

fn pop(runtime: &mut Runtime, list: ListId, index: Option<Integer>) -> Result<Value> {
    match index {
        Some(Integer(index)) => remove(runtime, list.into(), index),
        None => (runtime.heap.change_list(list, List::pop))
            .ok_or_else(|| Error::new(codes::BAD_INDEX, "cannot `pop` from an empty list")),
    }
}

fn insert(runtime: &mut Runtime, list: ListId, index: i64, item: Value) -> Result<()> {
    let length = runtime.heap.list(list).len();
    let position = usize::try_from(index).ok().filter(|&position| position <= length).ok_or_else(|| {
        let message = format!("cannot insert at index {index} in a list of {}", counted(length, "item"));
        Error::new(codes::BAD_INDEX, message)
    })?;
    runtime.reserve_items(position.min(length - position))?;
    runtime.heap.change_list(list, |items| items.insert(position, item));
    Ok(())
}

fn extend(runtime: &mut Runtime, list: ListId, items: Container) -> Result<()> {
    let added = items_of(runtime, items)?;
    runtime.check_memory(size_of_val(runtime.heap.list(list)) + size_of_val(&*added))?;
    runtime.heap.change_list(list, |items| items.extend(added));
    Ok(())
}

fn remove(runtime: &mut Runtime, container: Value, key: Value) -> Result<Value> {
    match container.view() {
        View::Map(map) => match runtime.heap.map_remove(map, operators::key(key)?) {
            Some(removed) => Ok(removed),
            None => operators::index(runtime, container, key),
        },
        View::List(list) => {
            // Indexing refuses all but a position that the list has.
            operators::index(runtime, container, key)?;
            let position = key.as_integer().unwrap_or_default() as usize;
            runtime.reserve_items(position.min(runtime.heap.list(list).len() - position))?;
            Ok(runtime.heap.change_list(list, |items| items.remove(position)))
        }
        _ => Err(Error::wrong_type("remove", "a list or a map", container)),
    }
}

fn range(runtime: &mut Runtime, start: Integer, end: Option<Integer>, step: Option<i64>) -> Result<Value> {
    let (Integer(start), Integer(end)) = end.map_or((Integer(Value::integer(0)), start), |end| (start, end));
    let step = step.unwrap_or(1);
    if step == 0 {
        return Err(bad_value("the step of a range cannot be zero"));
    }
    if let (Some(first), Some(end)) = (start.as_integer(), end.as_integer()) {
        let distance = if (first < end) == (step > 0) { first.abs_diff(end) } else { 0 };
        let count = if step == 1 { distance } else { distance.div_ceil(step.unsigned_abs()) };
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        runtime.reserve_items(count)?;
        let item = |index| Value::integer(first.wrapping_add(step.wrapping_mul(index as i64)));
        return Ok(runtime.heap.new_list_of((0..count).map(item)));
    }
    // Dividing the other way round and changing the sign rounds up.
    let backwards = operators::subtract(runtime, start, end)?;
    let minus_count = operators::floor_divide(runtime, backwards, step.into())?;
    let count = integers::clamped(runtime, Integer(minus_count)).min(0).unsigned_abs() as usize;
    let bytes_each = OBJECT_BYTES + integers::big(runtime, Integer(start)).bits() as usize / 8;
    runtime.reserve(count.saturating_mul(size_of::<Value>() + bytes_each))?;
    let (mut items, mut next) = (Vec::with_capacity(count), start);
    for _ in 0..count {
        items.push(next);
        next = operators::add(runtime, next, step.into())?;
    }
    Ok(runtime.heap.new_list(items))
}

fn bound(runtime: &Runtime, function: &str, index: Integer) -> Result<usize> {
    usize::try_from(integers::clamped(runtime, index)).map_err(|_| {
        let message = format!("`{function}` cannot take the negative index {}", runtime.heap.brief(index.0));
        Error::new(codes::BAD_INDEX, message).with_help("count from the end with `len(x) - n`")
    })
}

fn slice(runtime: &mut Runtime, sequence: Sequence, start: Integer, end: Option<Integer>) -> Result<Value> {
    let start = bound(runtime, "slice", start)?;
    let end = end.map_or(Ok(usize::MAX), |end| bound(runtime, "slice", end))?;
    match sequence {
        Sequence::List(list) => {
            let end = end.min(runtime.heap.list(list).len());
            let part = start.min(end)..end;
            runtime.reserve_items(part.len())?;
            let items = runtime.heap.list(list)[part].to_vec();
            Ok(runtime.heap.new_list(items))
        }
        Sequence::Text(text) => {
            let (part, copied) = runtime.heap.slice_text(text, start..end);
            runtime.spend_on_bytes(copied).map(|()| part)
        }
    }
}

fn find(runtime: &mut Runtime, sequence: Sequence, item: Value, start: Option<Integer>) -> Result<Value> {
    let start = start.map_or(Ok(0), |start| bound(runtime, "find", start))?;
    let found = match sequence {
        Sequence::List(list) => position_in_list(runtime, list, item, start)?,
        Sequence::Text(text) => {
            let (whole, piece) = (runtime.heap.text(text), runtime.heap.text_of(item));
            let piece =
                piece.ok_or_else(|| Error::wrong_type("find", "a string to look for in a string", item))?;
            let rest = &whole[whole.byte_offset(start)..];
            let offset = rest.find(&*piece).filter(|_| start <= whole.char_count());
            let found = offset.map(|offset| start + rest[..offset].chars().count());
            runtime.spend_on_bytes(offset.unwrap_or(rest.len()) + piece.byte_count())?;
            found
        }
    };
    Ok(found.map_or(Value::NIL, Value::from))
}

fn position_in_list(runtime: &mut Runtime, list: ListId, item: Value, start: usize) -> Result<Option<usize>> {
    for index in start..runtime.heap.list(list).len() {
        runtime.meter.spend(1)?;
        if operators::equal(runtime, item, runtime.heap.list(list)[index])? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

fn occurrences(runtime: &mut Runtime, sequence: Sequence, item: Value) -> Result<usize> {
    match sequence {
        Sequence::List(list) => {
            let (mut count, mut start) = (0, 0);
            while let Some(index) = position_in_list(runtime, list, item, start)? {
                (count, start) = (count + 1, index + 1);
            }
            Ok(count)
        }
        Sequence::Text(text) => {
            let (whole, piece) = (runtime.heap.text(text), runtime.heap.text_of(item));
            let piece = piece
                .ok_or_else(|| Error::wrong_type("occurrences", "a string to look for in a string", item))?;
            let count = whole.matches(&*piece).count();
            runtime.spend_on_bytes(whole.byte_count() + piece.byte_count())?;
            Ok(count)
        }
    }
}

fn reverse(runtime: &mut Runtime, sequence: Sequence) -> Result<Value> {
    match sequence {
        Sequence::List(list) => {
            let mut items = items_of(runtime, Container(list.into()))?;
            items.reverse();
            Ok(runtime.heap.new_list(items))
        }
        Sequence::Text(text) => {
            runtime.reserve(runtime.heap.text(text).byte_count())?;
            let reversed = runtime.heap.text(text).chars().rev().collect();
            Ok(runtime.heap.new_string(reversed))
        }
    }
}

fn repeat(runtime: &mut Runtime, sequence: Sequence, times: i64) -> Result<Value> {
    let times = natural("repeat", "times", times)?;
    match sequence {
        Sequence::List(list) => {
            runtime.reserve_items(runtime.heap.list(list).len().saturating_mul(times))?;
            let items = runtime.heap.list(list).repeat(times);
            Ok(runtime.heap.new_list(items))
        }
        Sequence::Text(text) => {
            runtime.reserve(runtime.heap.text(text).byte_count().saturating_mul(times))?;
            let repeated = runtime.heap.text(text).repeat(times);
            Ok(runtime.heap.new_string(repeated))
        }
    }
}

fn sum(runtime: &mut Runtime, list: ListId) -> Result<Value> {
    // A large total stays out of the heap, where each partial sum would wait for a collection.
    let mut large = None;
    let mut total = Value::integer(0);
    for index in 0..runtime.heap.list(list).len() {
        let item = runtime.heap.list(list)[index];
        runtime.meter.spend(1)?;
        match (total.view(), item.view()) {
            (View::Integer(a), View::Integer(b)) if a.checked_add(b).is_some() => total = (a + b).into(),
            (View::Integer(_), View::Integer(_) | View::Big(_)) => {
                let item = integers::big(runtime, Integer(item));
                runtime.spend_on_bytes(item.bits() as usize / 8)?;
                *large.get_or_insert_with(num_bigint::BigInt::default) += item;
            }
            _ if item.is_number() => total = operators::add(runtime, total, item)?,
            _ => return Err(Error::wrong_type("sum", "only numbers in its list", item)),
        }
    }
    let Some(large) = large else { return Ok(total) };
    let large = operators::new_integer(runtime, large)?;
    operators::add(runtime, total, large)
}

/// A list of two-item lists.
pub(super) fn list_of_pairs(
    runtime: &mut Runtime,
    pairs: impl ExactSizeIterator<Item = (Value, Value)>,
) -> Result<Value> {
    runtime.reserve(pairs.len().saturating_mul(OBJECT_BYTES + size_of::<[Value; 2]>()))?;
    let items = pairs.map(|(first, second)| runtime.heap.new_list_from(&[first, second])).collect();
    Ok(runtime.heap.new_list(items))
}

fn zip(runtime: &mut Runtime, first: Container, second: Container) -> Result<Value> {
    let pairs = std::iter::zip(items_of(runtime, first)?, items_of(runtime, second)?);
    list_of_pairs(runtime, pairs)
}

fn enumerate(runtime: &mut Runtime, items: Container) -> Result<Value> {
    let pairs = items_of(runtime, items)?.into_iter().enumerate().map(|(index, item)| (index.into(), item));
    list_of_pairs(runtime, pairs)
}

fn flatten(runtime: &mut Runtime, lists: ListId) -> Result<Value> {
    let as_list = |&item: &Value| {
        item.as_list().ok_or_else(|| Error::wrong_type("flatten", "only lists in its list", item))
    };
    let lists = runtime.heap.list(lists).iter().map(as_list).collect::<Result<Vec<_>>>()?;
    runtime.reserve_items(lists.iter().map(|&list| runtime.heap.list(list).len() + 1).sum())?;
    let items = lists.iter().flat_map(|&list| runtime.heap.list(list)).copied().collect();
    Ok(runtime.heap.new_list(items))
}
