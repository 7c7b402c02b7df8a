//! Equality and order. Nesting of any depth, cycles and shared parts are safe.

use std::cmp::Ordering;

use hashbrown::HashSet;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed};

use crate::{Error, Heap, Key, ListId, Result, Runtime, Tag, Text, Value, View, codes};

/// `a = b`: compares contents. It fails only on a limit.
#[inline]
pub fn equal(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
    match (a.tag(), b.tag()) {
        (Tag::Integer, Tag::Integer) | (Tag::ShortText | Tag::Nil, _) => Ok(a.is(b)),
        (Tag::List, Tag::List) | (Tag::Map, Tag::Map) => equal_containers(runtime, a, b),
        _ => equal_atoms(runtime, a, b),
    }
}

#[inline]
pub fn less(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
    Ok(compare(runtime, a, b)?.is_some_and(Ordering::is_lt))
}

#[inline]
pub fn greater(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
    Ok(compare(runtime, a, b)?.is_some_and(Ordering::is_gt))
}

#[inline]
pub fn at_most(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
    Ok(compare(runtime, a, b)?.is_some_and(Ordering::is_le))
}

#[inline]
pub fn at_least(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
    Ok(compare(runtime, a, b)?.is_some_and(Ordering::is_ge))
}

/// The order of two numbers, two strings (by code point) or two lists (by their first items that
/// differ). NaN has no order.
#[inline]
pub fn compare(runtime: &mut Runtime, a: Value, b: Value) -> Result<Option<Ordering>> {
    match (a.view(), b.view()) {
        (View::Integer(a), View::Integer(b)) => Ok(Some(a.cmp(&b))),
        (View::Float(a), View::Float(b)) => Ok(a.partial_cmp(&b)),
        (View::Text(Text::Short(a)), View::Text(Text::Short(b))) => Ok(Some(a.rank().cmp(&b.rank()))),
        (View::List(a), View::List(b)) => compare_lists(runtime, a, b),
        _ => compare_atoms(runtime, a, b),
    }
}

fn compare_atoms(runtime: &mut Runtime, a: Value, b: Value) -> Result<Option<Ordering>> {
    let heap = &runtime.heap;
    if let (Some(a), Some(b)) = (heap.text_of(a), heap.text_of(b)) {
        if let order @ (Ordering::Less | Ordering::Greater) = a.leading_rank().cmp(&b.leading_rank()) {
            return Ok(Some(order));
        }
        let (order, bytes) = (a.as_utf8().cmp(b.as_utf8()), a.byte_count().min(b.byte_count()));
        runtime.spend_on_bytes(bytes)?;
        Ok(Some(order))
    } else if a.is_number() && b.is_number() {
        Ok(compare_numbers(heap, a, b))
    } else {
        let message = format!("cannot tell the order of {} and {}", a.described(), b.described());
        Err(Error::new(codes::WRONG_TYPE, message)
            .with_help("two numbers, two strings or two lists have an order"))
    }
}

/// Exact, even where an integer has no equal float.
fn compare_numbers(heap: &Heap, a: Value, b: Value) -> Option<Ordering> {
    const EXACT_IN_A_FLOAT: u64 = 1 << f64::MANTISSA_DIGITS;
    let with_float = |integer: &BigInt, float: f64| match BigInt::from_f64(float) {
        Some(whole) => Some(integer.cmp(&whole).then(0.0.partial_cmp(&float.fract())?)),
        None => 0.0.partial_cmp(&float),
    };
    match (a.view(), b.view()) {
        (View::Integer(a), View::Integer(b)) => Some(a.cmp(&b)),
        (View::Float(a), View::Float(b)) => a.partial_cmp(&b),
        (View::Big(a), View::Big(b)) => Some(heap.big(a).cmp(heap.big(b))),
        (View::Integer(a), View::Float(b)) if a.unsigned_abs() <= EXACT_IN_A_FLOAT => {
            (a as f64).partial_cmp(&b)
        }
        (View::Integer(a), View::Float(b)) => with_float(&a.into(), b),
        (View::Big(a), View::Float(b)) => with_float(heap.big(a), b),
        (View::Big(a), View::Integer(_)) => {
            Some(if heap.big(a).is_negative() { Ordering::Less } else { Ordering::Greater })
        }
        (View::Float(_), View::Integer(_) | View::Big(_)) | (View::Integer(_), View::Big(_)) => {
            compare_numbers(heap, b, a).map(Ordering::reverse)
        }
        _ => None,
    }
}

fn equal_atoms(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
    let heap = &runtime.heap;
    let as_number =
        |value: Value| if value.tag() == Tag::Boolean { Value::integer(value.bits() as i64) } else { value };
    Ok(match (a.view(), b.view()) {
        (View::Text(a), View::Text(b)) => {
            let (a, b) = (heap.text(a), heap.text(b));
            let (same, bytes) = (a.as_utf8() == b.as_utf8(), a.byte_count().min(b.byte_count()));
            runtime.spend_on_bytes(bytes)?;
            same
        }
        (View::Code(a), View::Code(b)) => a == b || heap.code_text(a) == heap.code_text(b),
        (View::Boolean(_) | View::Integer(_) | View::Big(_) | View::Float(_), _) => {
            compare_numbers(heap, as_number(a), as_number(b)) == Some(Ordering::Equal)
        }
        _ => a.is(b),
    })
}

/// The pairs of containers that a comparison has opened. A pair met again is taken to be equal:
/// if it is not, the first visit finds that. Small comparisons keep no record.
#[derive(Default)]
struct Visited {
    work: usize,
    pairs: Option<HashSet<(u8, u64, u64)>>,
}

impl Visited {
    const UNRECORDED_WORK: usize = 4096;

    fn is_new(&mut self, a: Value, b: Value, size: usize) -> bool {
        self.work += size + 1;
        self.work < Self::UNRECORDED_WORK
            || self.pairs.get_or_insert_default().insert((a.tag() as u8, a.bits(), b.bits()))
    }

    /// Two cycles of different lengths can have very many pairs.
    fn bytes(&self) -> usize {
        self.pairs.as_ref().map_or(0, HashSet::allocation_size)
    }
}

fn equal_containers(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool> {
    let mut visited = Visited::default();
    let mut pending = Vec::new();
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        let heap = &runtime.heap;
        let before = pending.len();
        match (a.view(), b.view()) {
            (View::List(left), View::List(right)) => {
                let (left, right) = (heap.list(left), heap.list(right));
                if left.len() != right.len() {
                    return Ok(false);
                }
                if !a.is(b) && visited.is_new(a, b, left.len()) {
                    pending.extend(left.iter().copied().zip(right.iter().copied()).rev());
                }
            }
            (View::Map(left), View::Map(right)) => {
                if heap.map(left).len() != heap.map(right).len() {
                    return Ok(false);
                }
                if !a.is(b) && visited.is_new(a, b, heap.map(left).len()) {
                    for (key, value) in heap.map(left).iter() {
                        let Some(other) = Key::new(key).and_then(|key| heap.map_get(right, key)) else {
                            return Ok(false);
                        };
                        pending.push((value, other));
                    }
                }
            }
            _ if equal_atoms(runtime, a, b)? => {}
            _ => return Ok(false),
        }
        runtime.check_memory(visited.bytes())?;
        runtime.meter.spend(pending.len() - before)?;
        next = pending.pop();
    }
    Ok(true)
}

fn compare_lists(runtime: &mut Runtime, mut a: ListId, mut b: ListId) -> Result<Option<Ordering>> {
    let mut visited = Visited::default();
    let mut suspended = Vec::new();
    let mut index = 0;
    loop {
        runtime.meter.spend(1)?;
        let (left, right) = (runtime.heap.list(a), runtime.heap.list(b));
        let (Some(&x), Some(&y)) = (left.get(index), right.get(index)) else {
            match suspended.pop() {
                Some(outer) if left.len() == right.len() => (a, b, index) = outer,
                _ => return Ok(Some(left.len().cmp(&right.len()))),
            }
            continue;
        };
        index += 1;
        if let (Some(left), Some(right)) = (x.as_list(), y.as_list()) {
            if left != right && visited.is_new(x, y, runtime.heap.list(left).len()) {
                runtime.check_memory(visited.bytes())?;
                suspended.push((a, b, index));
                (a, b, index) = (left, right, 0);
            }
        } else if !equal(runtime, x, y)? {
            return compare_atoms(runtime, x, y);
        }
    }
}
