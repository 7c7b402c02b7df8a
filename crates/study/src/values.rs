//! What rules are made of: states, characters and tokens.

use extla_automata::StateId;
use rustc_hash::FxHashMap;

use crate::rule::Calls;

/// Neto's variables hold states and symbols alike, so every value is a state of the store, and a
/// symbol is one that usually has no rules of its own.
pub(crate) type Value = StateId;

/// What a value stands for, unless it came from a generator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    /// ε: no symbol. It is a value, unlike that of a variable which nothing has matched.
    Empty,
    EndOfInput,
    /// As a target: the state on top of the stack.
    Return,
    Character(char),
    Name(String),
    /// All the calls of a rule, which a variable in the last column of a table holds.
    Calls(Calls<Value>),
}

/// The meanings of values, both ways round.
pub(crate) struct Values {
    pub empty: Value,
    pub end_of_input: Value,
    pub return_state: Value,
    /// In order of value.
    meanings: Vec<(Value, Meaning)>,
    by_meaning: FxHashMap<Meaning, Value>,
}

impl Values {
    pub fn new(mut fresh: impl FnMut() -> Value) -> Self {
        let fixed = [Meaning::Empty, Meaning::EndOfInput, Meaning::Return].map(|meaning| (fresh(), meaning));
        Self {
            empty: fixed[0].0,
            end_of_input: fixed[1].0,
            return_state: fixed[2].0,
            by_meaning: fixed.iter().map(|(value, meaning)| (meaning.clone(), *value)).collect(),
            meanings: fixed.into(),
        }
    }

    pub fn intern(&mut self, meaning: Meaning, fresh: impl FnOnce() -> Value) -> Value {
        *self.by_meaning.entry(meaning).or_insert_with_key(|meaning| {
            let value = fresh();
            self.meanings.push((value, meaning.clone()));
            value
        })
    }

    /// Nothing for a generated value.
    pub fn meaning(&self, value: Value) -> Option<&Meaning> {
        let found = self.meanings.binary_search_by_key(&value, |(value, _)| *value).ok()?;
        Some(&self.meanings[found].1)
    }

    /// Which generated value this is, from 1.
    pub fn generation(&self, value: Value) -> usize {
        value.index() + 1 - self.meanings.partition_point(|(earlier, _)| *earlier < value)
    }

    pub fn character(&self, value: Value) -> Option<char> {
        match self.meaning(value) {
            Some(Meaning::Character(character)) => Some(*character),
            _ => None,
        }
    }

    pub fn is_token(&self, value: Value) -> bool {
        matches!(self.meaning(value), None | Some(Meaning::Name(_)))
    }

    pub fn unless_empty(&self, value: Value) -> Option<Value> {
        (value != self.empty).then_some(value)
    }
}
