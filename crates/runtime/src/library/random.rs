//! Random numbers, from O'Neill's PCG generator. They are not fit for secrets.

use oorandom::Rand64;

use super::argument::{Container, Sequence};
use super::{bad_value, items_of};
use crate::{Builtin, Result, Runtime, Value, operators};

pub static GROUP: &[Builtin] = &[
    builtin!(random(), "A float from 0 up to 1, which is left out."),
    builtin!(random_int(low, high), "An integer from `low` to `high`, both included."),
    builtin!(random_item(sequence), "One of a list's items or of a string's characters."),
    builtin!(shuffle(items), "A new list of the items in a random order."),
    builtin!(
        random_seed(seed),
        "Restarts the random numbers. One seed gives the same numbers on every machine."
    ),
];

fn generator(runtime: &mut Runtime) -> &mut Rand64 {
    runtime.random.get_or_insert_with(|| Rand64::new(runtime.console.host().random_seed().into()))
}

fn below(runtime: &mut Runtime, end: usize) -> usize {
    generator(runtime).rand_range(0..end as u64) as usize
}

fn random(runtime: &mut Runtime) -> Result<f64> {
    const BITS: u32 = f64::MANTISSA_DIGITS;
    Ok((generator(runtime).rand_u64() >> (u64::BITS - BITS)) as f64 / (1_u64 << BITS) as f64)
}

fn random_int(runtime: &mut Runtime, low: i64, high: i64) -> Result<i64> {
    if low > high {
        return Err(bad_value(format!("there is no integer from {low} to {high}")));
    }
    let offset = match high.abs_diff(low).checked_add(1) {
        Some(count) => generator(runtime).rand_range(0..count),
        None => generator(runtime).rand_u64(),
    };
    Ok(low.wrapping_add_unsigned(offset))
}

fn random_item(runtime: &mut Runtime, sequence: Sequence) -> Result<Value> {
    let sequence = match sequence {
        Sequence::List(list) => list.into(),
        Sequence::Text(text) => text.into(),
    };
    let length = operators::len(runtime, sequence)?;
    if length == 0 {
        return Err(bad_value("`random_item` needs at least one item"));
    }
    let index = below(runtime, length);
    operators::index(runtime, sequence, index.into())
}

/// Fisher and Yates's shuffle.
fn shuffle(runtime: &mut Runtime, items: Container) -> Result<Value> {
    let mut items = items_of(runtime, items)?;
    for last in (1..items.len()).rev() {
        items.swap(last, below(runtime, last + 1));
    }
    Ok(runtime.heap.new_list(items))
}

fn random_seed(runtime: &mut Runtime, seed: i64) -> Result<()> {
    runtime.random = Some(Rand64::new(seed.cast_unsigned().into()));
    Ok(())
}
