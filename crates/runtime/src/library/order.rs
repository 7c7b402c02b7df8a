//! Built-ins that sort, and find the least and the greatest.

use std::cmp::Ordering;

use super::argument::{Container, Function};
use super::higher_order::{self, Snapshot};
use super::{bad_value, items_of};
use crate::{Builtin, Engine, Error, Heap, Result, Runtime, TextRef, Value, operators};

pub static GROUP: &[Builtin] = &[
    builtin!(
        Calling sort(items; key),
        "A new list in ascending order, of the items or of what the function `key` gives for each. Ties keep \
         their order."
    ),
    builtin!(
        Calling sort_with(items, before),
        "A new list, ordered by a function that tells whether its first argument must come before its second."
    ),
    builtin!(min(..values), 1, "The least of the values, or of the items of one list. The first wins a tie."),
    builtin!(
        max(..values),
        1,
        "The greatest of the values, or of the items of one list. The first wins a tie."
    ),
    builtin!(Calling min_by(items, key), "The first item for which the function `key` gives the least."),
    builtin!(Calling max_by(items, key), "The first item for which the function `key` gives the greatest."),
];

fn sort(engine: &mut dyn Engine, items: Container, key: Option<Function>) -> Result<Value> {
    let sorted = match key {
        None => {
            let items = items_of(engine.runtime(), items)?;
            sort_by_key(engine.runtime(), items, |&item| item)?
        }
        Some(key) => {
            let pairs = with_keys(engine, items, key)?;
            sort_by_key(engine.runtime(), pairs, |pair| pair.key)?.into_iter().map(|pair| pair.item).collect()
        }
    };
    Ok(engine.runtime().heap.new_list(sorted))
}

#[derive(Clone, Copy)]
struct Keyed {
    key: Value,
    item: Value,
}

/// Calls `key` once for each item. The pairs are not rooted, so no call may follow.
fn with_keys(engine: &mut dyn Engine, items: Container, key: Function) -> Result<Vec<Keyed>> {
    // The items, their keys, the pairs, and as much again while the pairs are merged.
    const VALUES_PER_ITEM: usize = 6;
    let count = operators::len(engine.runtime(), items.0)?;
    engine.runtime().reserve_items(VALUES_PER_ITEM * count)?;
    let items = Snapshot::of(engine.runtime(), items)?;
    let keys = higher_order::apply_to_each(engine, &items, key)?;
    let runtime = engine.runtime();
    let pairs = std::iter::zip(runtime.heap.list(keys), runtime.heap.list(items.list));
    Ok(pairs.map(|(&key, &item)| Keyed { key, item }).collect())
}

/// Keys of one simple type cannot fail to compare, so the standard library can sort them.
fn sort_by_key<T: Copy>(
    runtime: &mut Runtime,
    mut items: Vec<T>,
    key: impl Fn(&T) -> Value,
) -> Result<Vec<T>> {
    runtime.check_memory(2 * size_of_val(&*items))?;
    runtime.meter.spend(items.len() * items.len().max(1).ilog2() as usize)?;
    if items.iter().all(|item| key(item).as_integer().is_some()) {
        items.sort_by_key(|item| key(item).as_integer());
    } else if items.iter().all(|item| key(item).as_float().is_some_and(|number| !number.is_nan())) {
        items.sort_by(|a, b| key(a).as_float().partial_cmp(&key(b).as_float()).unwrap_or(Ordering::Equal));
    } else if items.iter().all(|item| is_brief_text(&runtime.heap, key(item))) {
        sort_texts(&runtime.heap, &mut items, key);
    } else {
        return merge_sort(items, |a, b| Ok(order(runtime, key(&a), key(&b))?.is_lt()));
    }
    Ok(items)
}

/// Comparing longer strings must count against the limit on steps.
fn is_brief_text(heap: &Heap, value: Value) -> bool {
    const MOST_BYTES: usize = 256;
    heap.text_of(value).is_some_and(|text| text.byte_count() <= MOST_BYTES)
}

/// Each string's first bytes go beside its item, so most comparisons do not visit the heap.
fn sort_texts<T: Copy>(heap: &Heap, items: &mut [T], key: impl Fn(&T) -> Value) {
    let rank = |item: &T| heap.text_of(key(item)).map_or(0, |text| text.leading_rank());
    let long_text = |item: &T| match heap.text_of(key(item)) {
        Some(TextRef::Long(text, _)) => text,
        _ => "",
    };
    let mut ranked: Vec<_> = items.iter().map(|item| (rank(item), *item)).collect();
    ranked.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| long_text(&a.1).cmp(long_text(&b.1))));
    std::iter::zip(items, ranked).for_each(|(place, (_, item))| *place = item);
}

fn sort_with(engine: &mut dyn Engine, items: Container, Function(before): Function) -> Result<Value> {
    let snapshot = Snapshot::of(engine.runtime(), items)?;
    let items = engine.runtime().heap.list(snapshot.list).to_vec();
    let sorted = merge_sort(items, |a, b| {
        let answer = higher_order::call(engine, before, &[a, b])?;
        // A three-way comparison would count as true either way round.
        if answer.is_number() {
            return Err(Error::wrong_type("sort_with", "a function that gives a boolean", answer)
                .with_help("write `a < b` rather than `a - b`"));
        }
        Ok(answer.is_true())
    })?;
    Ok(engine.runtime().heap.new_list(sorted))
}

/// A stable sort that stops at the first error, and ends even if `before` contradicts itself. The
/// standard library's sorts do neither.
fn merge_sort<T: Copy>(mut items: Vec<T>, mut before: impl FnMut(T, T) -> Result<bool>) -> Result<Vec<T>> {
    let mut merged = Vec::with_capacity(items.len());
    let mut width = 1;
    while width < items.len() {
        for two_runs in items.chunks(2 * width) {
            let (mut left, mut right) = two_runs.split_at(width.min(two_runs.len()));
            while let ([a, ..], [b, ..]) = (left, right) {
                let run = if before(*b, *a)? { &mut right } else { &mut left };
                merged.extend(run.split_off_first());
            }
            merged.extend_from_slice(left);
            merged.extend_from_slice(right);
        }
        std::mem::swap(&mut items, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(items)
}

#[inline]
fn order(runtime: &mut Runtime, a: Value, b: Value) -> Result<Ordering> {
    operators::compare(runtime, a, b)?.ok_or_else(|| bad_value("NaN has no place in an order"))
}

fn min(runtime: &mut Runtime, values: &[Value]) -> Result<Value> {
    extreme_of_values(runtime, "min", values, Ordering::Less)
}

fn max(runtime: &mut Runtime, values: &[Value]) -> Result<Value> {
    extreme_of_values(runtime, "max", values, Ordering::Greater)
}

fn extreme_of_values(
    runtime: &mut Runtime,
    function: &str,
    values: &[Value],
    better: Ordering,
) -> Result<Value> {
    let its_own_key = |item| Keyed { key: item, item };
    let &[only] = values else {
        return extreme(runtime, function, values.iter().copied().map(its_own_key), better);
    };
    only.as_list().ok_or_else(|| Error::wrong_type(function, "a list, or two or more values", only))?;
    let items = items_of(runtime, Container(only))?;
    extreme(runtime, function, items.into_iter().map(its_own_key), better)
}

fn min_by(engine: &mut dyn Engine, items: Container, key: Function) -> Result<Value> {
    let pairs = with_keys(engine, items, key)?;
    extreme(engine.runtime(), "min_by", pairs.into_iter(), Ordering::Less)
}

fn max_by(engine: &mut dyn Engine, items: Container, key: Function) -> Result<Value> {
    let pairs = with_keys(engine, items, key)?;
    extreme(engine.runtime(), "max_by", pairs.into_iter(), Ordering::Greater)
}

fn extreme(
    runtime: &mut Runtime,
    function: &str,
    mut candidates: impl Iterator<Item = Keyed>,
    better: Ordering,
) -> Result<Value> {
    let mut best =
        candidates.next().ok_or_else(|| bad_value(format!("`{function}` needs at least one item")))?;
    for candidate in candidates {
        if operators::compare(runtime, candidate.key, best.key)? == Some(better) {
            best = candidate;
        }
    }
    Ok(best.item)
}
