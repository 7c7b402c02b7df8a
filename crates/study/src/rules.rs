//! The rule set of a running automaton: the recognizer's store, searchable from either end.

use std::collections::BTreeMap;

use extla_automata::{Action, Store};

use crate::rule::{Age, Rule};
use crate::values::{Meaning, Value, Values};

pub(crate) struct Rules {
    store: Store<Value, crate::rule::Label>,
    pub values: Values,
    /// Where in the store to find the rules that enter each state. Most automata never ask, so it
    /// is built by the first query that does.
    by_target: Option<BTreeMap<(Value, Age), Key>>,
    newest: Age,
}

/// The origin and symbol under which the store files a rule.
type Key = (Value, Option<Value>);

impl Default for Rules {
    fn default() -> Self {
        let mut store = Store::default();
        let values = Values::new(|| store.new_state());
        Self { store, values, by_target: None, newest: Age::default() }
    }
}

impl Rules {
    pub fn intern(&mut self, meaning: Meaning) -> Value {
        self.values.intern(meaning, || self.store.new_state())
    }

    pub fn generate(&mut self) -> Value {
        self.store.new_state()
    }

    pub fn len(&self) -> usize {
        self.store.len()
    }

    pub fn value_count(&self) -> usize {
        self.store.states().len()
    }

    pub fn next_age(&mut self) -> Age {
        self.newest.0 += 1;
        self.newest
    }

    pub fn query(&self, from: Value, on: Option<Value>) -> impl Iterator<Item = &Rule> {
        self.store.query(from, on)
    }

    pub fn leaving(&self, from: Value) -> impl Iterator<Item = &Rule> {
        self.store.leaving(from)
    }

    pub fn all(&self) -> impl Iterator<Item = &Rule> {
        self.store.states().flat_map(|state| self.store.leaving(state))
    }

    pub fn entering(&mut self, to: Value) -> impl Iterator<Item = &Rule> {
        if self.by_target.is_none() {
            self.by_target = Some(self.all().map(index_entry).collect());
        }
        let store = &self.store;
        let entries =
            self.by_target.iter().flat_map(move |index| index.range((to, Age(0))..(to, Age(u64::MAX))));
        entries
            .filter_map(|(&(_, age), &(from, on))| store.query(from, on).find(|rule| rule.label.age == age))
    }

    pub fn contains(&self, rule: &Rule) -> bool {
        self.query(rule.from, rule.on).any(|known| known == rule)
    }

    /// Says whether anything changed. A rule to remove must be one that a query gave.
    pub fn apply(&mut self, action: &Action<Rule>) -> bool {
        let changed = self.store.apply(action.clone());
        if changed && let Some(index) = &mut self.by_target {
            match action {
                Action::Insert(rule) => index.extend([index_entry(rule)]),
                Action::Remove(rule) => drop(index.remove(&index_entry(rule).0)),
            }
        }
        changed
    }
}

fn index_entry(rule: &Rule) -> ((Value, Age), Key) {
    ((rule.to, rule.label.age), (rule.from, rule.on))
}
