//! What may be the key of a map, and when two keys are the same.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::Atoms;
use crate::{Tag, Text, Value, View};

/// A value that may be a key: not a list, a map or NaN.
#[derive(Clone, Copy, Debug)]
pub struct Key(pub(super) Value);

impl Key {
    #[inline(always)]
    pub fn new(value: Value) -> Option<Self> {
        match value.tag() {
            Tag::List | Tag::Map => None,
            Tag::Float if f64::from_bits(value.bits()).is_nan() => None,
            _ => Some(Self(value)),
        }
    }
}

impl From<Key> for Value {
    #[inline(always)]
    fn from(Key(value): Key) -> Self {
        value
    }
}

impl From<Text> for Key {
    fn from(text: Text) -> Self {
        Self(text.into())
    }
}

/// The 64-bit integer that a value equals, if there is one.
#[inline(always)]
pub(super) fn whole(value: Value) -> Option<i64> {
    match value.tag() {
        Tag::Boolean | Tag::Integer => Some(value.bits() as i64),
        Tag::Float => whole_float(f64::from_bits(value.bits())),
        _ => None,
    }
}

#[inline(never)]
fn whole_float(number: f64) -> Option<i64> {
    number.to_i64().filter(|_| number.fract() == 0.0)
}

#[inline(always)]
pub(super) fn mix(word: u64) -> u64 {
    foldhash::quality::FixedState::default().hash_one(word)
}

/// Equal keys have equal hashes, whatever their types.
#[inline(always)]
pub(super) fn hash(key: Value, atoms: &Atoms) -> u64 {
    if matches!(key.tag(), Tag::Integer | Tag::ShortText) { mix(key.bits()) } else { hash_of_any(key, atoms) }
}

fn hash_of_any(key: Value, atoms: &Atoms) -> u64 {
    match key.view() {
        View::Text(Text::Long(id)) => atoms.hash_of(id),
        View::Float(_) => mix(whole(key).map_or(key.bits(), |number| number as u64)),
        View::Big(id) => match exact_float(&atoms.bigs[id]) {
            Some(number) => mix(number.to_bits()),
            None => FixedState::default().hash_one(&atoms.bigs[id]),
        },
        View::Code(id) => FixedState::default().hash_one(atoms.codes[id].source_text()),
        _ => mix(key.bits()),
    }
}

fn exact_float(number: &BigInt) -> Option<f64> {
    number.to_f64().filter(|&float| BigInt::from_f64(float).as_ref() == Some(number))
}

/// `=` for two keys that are not the very same value.
#[inline]
pub(super) fn same_key(a: Value, b: Value, atoms: &Atoms) -> bool {
    match (a.view(), b.view()) {
        (View::Text(Text::Long(a)), View::Text(Text::Long(b))) => atoms.are_equal(a, b),
        (View::Text(_), _) => false,
        (View::Big(a), View::Big(b)) => atoms.bigs[a] == atoms.bigs[b],
        (View::Big(big), View::Float(float)) | (View::Float(float), View::Big(big)) => {
            exact_float(&atoms.bigs[big]) == Some(float)
        }
        (View::Code(a), View::Code(b)) => atoms.codes[a].source_text() == atoms.codes[b].source_text(),
        _ => whole(a).is_some_and(|number| whole(b) == Some(number)),
    }
}
