//! Which moves apply in a configuration, and what making one does.

use extla_source::Diagnostic;
use smallvec::{SmallVec, smallvec};

use super::Run;
use super::stacks::Stack;
use crate::codes;
use crate::rule::{Priority, Rule};
use crate::values::Value;

pub(super) enum Move {
    Fire(Rule),
    CallLexer { start: Value },
}

/// Oldest first.
pub(super) type Moves = SmallVec<[Move; 1]>;

impl Run<'_, '_> {
    /// The moves of the best priority that has any.
    pub(super) fn moves(&mut self) -> Result<Moves, Diagnostic> {
        let head = self.head();
        let mut best = self.best_rules(Some(head))?;
        if best.is_empty() {
            best = match self.design.lexer {
                Some(start) if self.wants_token_for(head) => smallvec![Move::CallLexer { start }],
                _ => self.best_rules(None)?,
            };
        }
        Ok(best)
    }

    pub(super) fn head(&self) -> Value {
        let unread = self.stacks.pop(self.now.unread).map(|(symbol, _)| symbol);
        unread.or_else(|| self.input.get(self.now.position)).unwrap_or(self.rules.values.end_of_input)
    }

    fn best_rules(&mut self, on: Option<Value>) -> Result<Moves, Diagnostic> {
        self.spend(self.rules.query(self.now.state, on).count())?;
        let priority = |rule: &Rule| Priority::of(rule, &self.rules.values);
        let mut rules: SmallVec<[&Rule; 2]> = self.rules.query(self.now.state, on).collect();
        rules.retain(|rule| self.destination(rule).is_some());
        rules.sort_unstable_by_key(|rule| (priority(rule), rule.label.age));
        let best = rules.iter().take_while(|rule| priority(rule) == priority(rules[0]));
        Ok(best.map(|&rule| Move::Fire(rule.clone())).collect())
    }

    fn wants_token_for(&self, head: Value) -> bool {
        let values = &self.rules.values;
        self.now.lexer_caller.is_none()
            && values.character(head).is_some()
            && self.rules.leaving(self.now.state).any(|rule| rule.on.is_some_and(|on| values.is_token(on)))
    }

    /// The state that `rule` leads to and the stack that it pushes on, if the stack lets it apply.
    fn destination(&self, rule: &Rule) -> Option<(Value, Stack)> {
        let stack = match rule.label.effects().pop {
            Some(wanted) => self.stacks.pop(self.now.stack).filter(|(top, _)| *top == wanted)?.1,
            None => self.now.stack,
        };
        if rule.to == self.rules.values.return_state {
            self.stacks.pop(stack)
        } else {
            Some((rule.to, stack))
        }
    }

    pub(super) fn make(&mut self, choice: &Move) -> Result<(), Diagnostic> {
        match *choice {
            Move::Fire(ref rule) => self.fire(rule),
            Move::CallLexer { start } => {
                let caller = self.now;
                self.trace(|names| format!("{} calls the lexer", names.state(caller.state)));
                self.now.lexer_caller = Some(caller.stack);
                self.now.token_start = Some(caller.position);
                self.now.stack = self.stacks.push(caller.stack, caller.state);
                self.now.state = start;
                self.spend(1)
            }
        }
    }

    fn fire(&mut self, rule: &Rule) -> Result<(), Diagnostic> {
        let effects = rule.label.effects();
        self.site = Some(rule.label.site);
        self.trace(|names| names.rule(rule));
        self.call_all(&effects.calls.before)?;
        let survives = effects.calls.before.is_empty() || self.rules.contains(rule);
        let Some((state, stack)) = self.destination(rule).filter(|_| survives) else {
            self.trace(|_| "  the rule is gone, so its move is not made".to_owned());
            return Ok(());
        };
        self.now.state = state;
        self.now.stack = effects.push.map_or(stack, |top| self.stacks.push(stack, top));
        self.now.lexer_caller.take_if(|caller| *caller == self.now.stack);

        let mut unread = &effects.unread[..];
        match Priority::of(rule, &self.rules.values) {
            Priority::Read => self.consume(),
            Priority::Peek => unread = &unread[..unread.len() - 1],
            Priority::Call | Priority::Empty | Priority::Return => {}
        }
        for &symbol in unread.iter().rev().filter(|&&symbol| symbol != self.rules.values.end_of_input) {
            self.now.unread = self.stacks.push(self.now.unread, symbol);
        }
        self.output.extend(&effects.write);
        self.spend(unread.len() + effects.write.len())?;
        self.call_all(&effects.calls.after)
    }

    /// The end of the input can be read again and again.
    fn consume(&mut self) {
        match self.stacks.pop(self.now.unread) {
            Some((_, rest)) => self.now.unread = rest,
            None => self.now.position = self.input.len().min(self.now.position + 1),
        }
        if self.now.position > self.furthest {
            (self.furthest, self.steps) = (self.now.position, 0);
        }
    }

    /// Castro's test (2009, section 2.3.2): a new rule keeps the automaton deterministic unless an
    /// older one, of the same priority, applies in some configuration where it does.
    pub(super) fn refuse_rivals(&self, rule: &Rule) -> Result<(), Diagnostic> {
        let (names, values) = (self.names(), &self.rules.values);
        let is_rival = |other: &&Rule| {
            other.label.age < rule.label.age
                && Priority::of(other, values) == Priority::of(rule, values)
                && other.label.effects().pop.zip(rule.label.effects().pop).is_none_or(|(a, b)| a == b)
        };
        let Some(rival) = self.rules.query(rule.from, rule.on).find(is_rival) else { return Ok(()) };
        let symbol = names.value(rule.on.unwrap_or(values.empty));
        let message = format!("two moves from `{}` compete on `{symbol}`", names.state(rule.from));
        let (new, old) = (self.design.span(rule.label.site), self.design.span(rival.label.site));
        let mut error = Diagnostic::error(codes::AUTOMATON_NONDETERMINISTIC, message)
            .at_span(new.clone(), "the new rule comes from here")
            .with_note(format!("the new rule is `{}`", names.rule(rule)))
            .with_note(format!("the old rule is `{}`", names.rule(rival)));
        if old != new {
            error = error.with_label(old, "the old rule comes from here");
        }
        Err(match self.site {
            Some(_) => {
                error.with_note_at(self.input.span(self.now.position), "it was inserted with the input")
            }
            None => error.with_note("both are there from the start"),
        })
    }
}
