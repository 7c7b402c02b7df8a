//! One rule of an adaptive automaton: a transition of the store, and what its label holds.

use std::rc::Rc;

use extla_automata::Transition;
use smallvec::SmallVec;

use crate::function::FunctionId;
use crate::values::{Value, Values};

pub(crate) type Rule = Transition<Value, Label>;

/// Two labels are equal if their effects are, wherever and whenever they were inserted.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    /// Most rules only read a symbol, and have none.
    pub effects: Option<Rc<Effects>>,
    pub site: Site,
    pub age: Age,
}

/// The text that a rule was written as, or inserted by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site(pub u32);

/// The order in which rules were inserted. Undoing a removal restores it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Age(pub u64);

/// What a move does besides reading a symbol and changing state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Effects {
    pub pop: Option<Value>,
    pub push: Option<Value>,
    /// Put in front of the input, in the order in which they will be read.
    pub unread: Vec<Value>,
    pub write: Vec<Value>,
    pub calls: Calls<Value>,
}

pub(crate) static NO_EFFECTS: Effects = Effects {
    pop: None,
    push: None,
    unread: Vec::new(),
    write: Vec::new(),
    calls: Calls { before: Vec::new(), after: Vec::new() },
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Calls<T> {
    pub before: Vec<Call<T>>,
    pub after: Vec<Call<T>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Call<T> {
    pub function: FunctionId,
    pub arguments: SmallVec<[T; 4]>,
}

/// The kinds of move, best first. Only moves of the best kind that applies are ever tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Priority {
    Read,
    Peek,
    Call,
    Empty,
    Return,
}

impl Priority {
    pub fn of(rule: &Rule, values: &Values) -> Self {
        let effects = rule.label.effects();
        match rule.on {
            Some(symbol) if effects.unread.last() == Some(&symbol) => Self::Peek,
            Some(_) => Self::Read,
            None if rule.to == values.return_state => Self::Return,
            None if effects.push.is_some() => Self::Call,
            None => Self::Empty,
        }
    }
}

impl Label {
    pub fn effects(&self) -> &Effects {
        self.effects.as_deref().unwrap_or(&NO_EFFECTS)
    }
}

impl PartialEq for Label {
    fn eq(&self, other: &Self) -> bool {
        self.effects == other.effects
    }
}

impl<T> Default for Calls<T> {
    fn default() -> Self {
        Self { before: Vec::new(), after: Vec::new() }
    }
}
