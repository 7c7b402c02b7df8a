//! The one automaton in which a running MINLA program keeps its code, names and numbers.
//!
//! The number n is a sub-automaton that accepts n plus signs, or -n minus signs, and ends in the
//! state of zero. Numbers share their tails, so together they are one line of states, which grows
//! as far as the program has counted.

use std::cmp::Ordering;

use extla_automata::{Action, StateId, Store, Transition};

use super::LARGEST_NUMBER;

pub(super) struct Memory {
    store: Store<Symbol, ()>,
    /// The root of the name collector.
    names: StateId,
    pub zero: StateId,
    /// How far the line has grown on each side of zero, by [`Sign`].
    reach: [i64; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Symbol {
    Letter(char),
    /// One unit of a number, towards zero.
    Unit(Sign),
    /// From a number to the one that is longer by such a unit.
    Longer(Sign),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sign {
    Plus,
    Minus,
}

/// A result past [`LARGEST_NUMBER`].
pub(super) struct TooLarge;

type Number = Result<StateId, TooLarge>;

impl Memory {
    pub fn new() -> Self {
        let mut store = Store::default();
        Self { names: store.new_state(), zero: store.new_state(), store, reach: [0; 2] }
    }

    pub fn new_state(&mut self) -> StateId {
        self.store.new_state()
    }

    /// Where the one empty move from `state` leads: a value, or the next piece of code.
    pub fn target(&self, state: StateId) -> Option<StateId> {
        self.store.query(state, None).next().map(|transition| transition.to)
    }

    /// Replaces that move, or only removes it.
    pub fn connect(&mut self, from: StateId, to: Option<StateId>) {
        let empty_move = |to| Transition { from, on: None, to, label: () };
        let removal = self.target(from).map(empty_move).map(Action::Remove);
        for action in removal.into_iter().chain(to.map(empty_move).map(Action::Insert)) {
            self.store.apply(action);
        }
    }

    /// The state in which the name collector ends after `name`, which it learns if it is new.
    pub fn name(&mut self, name: &str) -> StateId {
        name.chars().map(Symbol::Letter).fold(self.names, |state, letter| {
            self.follow(state, letter).unwrap_or_else(|| {
                let next = self.new_state();
                self.insert(state, letter, next);
                next
            })
        })
    }

    pub fn number(&mut self, value: i64) -> Number {
        let sign = if value < 0 { Sign::Minus } else { Sign::Plus };
        (0..value.unsigned_abs()).try_fold(self.zero, |number, _| self.step(number, sign))
    }

    pub fn value(&self, number: StateId) -> i64 {
        let units = std::iter::successors(self.first_unit(number), |&(_, rest)| self.first_unit(rest));
        units.map(|(sign, _)| if sign == Sign::Plus { 1 } else { -1 }).sum()
    }

    /// `succ` for a plus, `pred` for a minus: cancels an opposite unit, or else adds one.
    pub fn step(&mut self, number: StateId, sign: Sign) -> Number {
        let known = self.follow(number, Symbol::Unit(sign.opposite()));
        if let Some(next) = known.or_else(|| self.follow(number, Symbol::Longer(sign))) {
            return Ok(next);
        }
        if self.reach[sign as usize] == LARGEST_NUMBER {
            return Err(TooLarge);
        }
        self.reach[sign as usize] += 1;
        let longer = self.new_state();
        self.insert(longer, Symbol::Unit(sign), number);
        self.insert(number, Symbol::Longer(sign), longer);
        Ok(longer)
    }

    pub fn add(&mut self, left: StateId, right: StateId) -> Number {
        self.append(left, right, |sign| sign)
    }

    pub fn negate(&mut self, number: StateId) -> Number {
        self.append(self.zero, number, Sign::opposite)
    }

    /// Cancels units in pairs; the first pair that differs decides.
    pub fn compare(&self, mut left: StateId, mut right: StateId) -> Ordering {
        loop {
            match (self.first_unit(left), self.first_unit(right)) {
                (None, None) => return Ordering::Equal,
                (Some((one, next)), Some((other, rest))) if one == other => (left, right) = (next, rest),
                (Some((Sign::Plus, _)), _) | (None, Some((Sign::Minus, _))) => return Ordering::Greater,
                (Some((Sign::Minus, _)), _) | (None, Some((Sign::Plus, _))) => return Ordering::Less,
            }
        }
    }

    fn append(&mut self, mut total: StateId, mut units: StateId, turn: fn(Sign) -> Sign) -> Number {
        while let Some((sign, rest)) = self.first_unit(units) {
            (total, units) = (self.step(total, turn(sign))?, rest);
        }
        Ok(total)
    }

    fn first_unit(&self, number: StateId) -> Option<(Sign, StateId)> {
        let unit = |sign| Some((sign, self.follow(number, Symbol::Unit(sign))?));
        unit(Sign::Plus).or_else(|| unit(Sign::Minus))
    }

    fn follow(&self, from: StateId, on: Symbol) -> Option<StateId> {
        self.store.query(from, Some(on)).next().map(|transition| transition.to)
    }

    fn insert(&mut self, from: StateId, on: Symbol, to: StateId) {
        self.store.apply(Action::Insert(Transition { from, on: Some(on), to, label: () }));
    }
}

impl Sign {
    fn opposite(self) -> Self {
        match self {
            Self::Plus => Self::Minus,
            Self::Minus => Self::Plus,
        }
    }
}
