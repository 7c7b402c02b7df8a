//! Values and rules as text, in the `.aa` notation.

use crate::automaton::{Design, Machine};
use crate::notation::Notation;
use crate::rule::{Call, Priority, Rule};
use crate::values::{Meaning, Value, Values};

/// All that it takes to spell a rule.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub design: &'a Design,
    pub values: &'a Values,
}

/// A rule in the pieces that a drawing needs apart.
pub(crate) struct Spelt {
    /// `peek` or nothing, before the symbol.
    pub manner: &'static str,
    /// `call NAME` or nothing, after it.
    pub call: String,
    /// Where the machine goes on: after a call, the state that it returns to.
    pub next: Value,
    pub clauses: String,
}

impl Names<'_> {
    pub fn rule(self, rule: &Rule) -> String {
        let Spelt { manner, call, next, clauses } = self.spell(rule, &|value| self.value(value));
        let on = rule.on.map(|symbol| self.value(symbol)).unwrap_or_default();
        words([&self.state(rule.from), manner, &on, &call, "->", &self.state(next), &clauses])
    }

    pub fn spell(self, rule: &Rule, show: &dyn Fn(Value) -> String) -> Spelt {
        let effects = rule.label.effects();
        let peeks = Priority::of(rule, self.values) == Priority::Peek;
        let unread = &effects.unread[..effects.unread.len() - usize::from(peeks)];
        let called = effects.push.zip(self.machine_starting_at(rule.to));
        let symbols = |symbols: &[Value]| run_together(symbols.iter().map(|&symbol| show(symbol)));
        let calls =
            |calls: &[Call<Value>]| calls.iter().map(|call| self.call(call, show)).collect::<Vec<_>>();
        let clauses = [
            ("pop", symbols(effects.pop.as_slice())),
            (
                "push",
                effects.push.filter(|_| called.is_none()).map(|state| self.state(state)).unwrap_or_default(),
            ),
            ("unread", symbols(unread)),
            ("write", symbols(&effects.write)),
            ("before", calls(&effects.calls.before).join(", ")),
            ("after", calls(&effects.calls.after).join(", ")),
        ];
        let present = clauses.iter().filter(|(_, text)| !text.is_empty());
        Spelt {
            manner: if peeks { "peek" } else { "" },
            call: called.map(|(_, machine)| format!("call {}", machine.name)).unwrap_or_default(),
            next: called.map_or(rule.to, |(back, _)| back),
            clauses: words(present.flat_map(|(keyword, text)| [*keyword, text])),
        }
    }

    pub fn call(self, call: &Call<Value>, show: &dyn Fn(Value) -> String) -> String {
        let arguments: Vec<_> = call.arguments.iter().map(|&argument| show(argument)).collect();
        format!("{}({})", self.design.function(call.function).name, arguments.join(", "))
    }

    pub fn value(self, value: Value) -> String {
        match self.values.meaning(value) {
            None => format!("*{}", self.values.generation(value)),
            Some(Meaning::Empty) => "ε".to_owned(),
            Some(Meaning::EndOfInput) => "eof".to_owned(),
            Some(Meaning::Return) => "return".to_owned(),
            Some(Meaning::Character(character)) => quoted(*character),
            Some(Meaning::Name(name)) => name.clone(),
            Some(Meaning::Calls(_)) => "…".to_owned(),
        }
    }

    /// In a table, the state `0` and the character `0` are one value.
    pub fn state(self, state: Value) -> String {
        match self.values.character(state) {
            Some(character) if self.design.notation == Notation::Table => character.to_string(),
            _ => self.value(state),
        }
    }

    /// Output as it is printed: characters run together, and a token stands apart from its neighbours.
    pub fn output(self, symbols: &[Value]) -> String {
        let (mut text, mut after_token) = (String::new(), false);
        for &symbol in symbols {
            let character = self.values.character(symbol);
            let has_gap = text.is_empty() || text.ends_with(char::is_whitespace);
            if !has_gap && character.is_none_or(|character| after_token && !character.is_whitespace()) {
                text.push(' ');
            }
            match character {
                Some(character) => text.push(character),
                None => text += &self.value(symbol),
            }
            after_token = character.is_none();
        }
        text
    }

    fn machine_starting_at(&self, state: Value) -> Option<&Machine> {
        self.design.machines.iter().find(|machine| machine.start == state)
    }
}

/// Joins spelt symbols, making one string of neighbouring characters.
fn run_together(symbols: impl Iterator<Item = String>) -> String {
    let joined = symbols.reduce(|left, right| match (left.strip_suffix('"'), right.strip_prefix('"')) {
        (Some(left), Some(right)) => format!("{left}{right}"),
        _ => format!("{left} {right}"),
    });
    joined.unwrap_or_default()
}

pub(crate) fn quoted(character: char) -> String {
    match character {
        '\'' => "\"'\"".to_owned(),
        '\0' => r#""\u{0}""#.to_owned(),
        _ => format!("\"{}\"", character.escape_debug()),
    }
}

/// Joins with spaces those that are not empty.
pub(crate) fn words<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
