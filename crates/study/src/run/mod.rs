//! Runs an adaptive automaton: depth first, undoing the edits of each path that fails.

mod adapt;
mod input;
mod moves;
mod search;
mod stacks;

use std::sync::Arc;

use extla_automata::Action;
use extla_source::{Diagnostic, SourceFile, Span};

use self::input::Input;
use self::search::Search;
use self::stacks::{Stack, Stacks};
use crate::automaton::{Automaton, Design};
use crate::codes;
use crate::rule::{Rule, Site};
use crate::rules::Rules;
use crate::show::Names;
use crate::values::Value;

#[derive(Default)]
pub struct Options<'a> {
    /// Stop with an error at the first insertion that makes two moves compete.
    pub deterministic: bool,
    /// How many steps may pass without getting further in the input. By default a million, and
    /// ten more for each symbol of the input.
    pub max_steps: Option<u64>,
    /// How many rules and states there may be. By default 16 million, and 16 more for each symbol.
    pub max_size: Option<usize>,
    /// Is given a line for each move, call and edit.
    pub trace: Option<&'a mut dyn FnMut(&str)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Accepted {
        output: String,
    },
    /// `place` is the furthest in the input at which a path was stuck.
    Rejected {
        place: Span,
        reason: String,
    },
}

pub(crate) fn run(
    automaton: &mut Automaton,
    input: &Arc<SourceFile>,
    options: Options<'_>,
) -> Result<Verdict, Diagnostic> {
    let Automaton { design, rules, .. } = automaton;
    let input = Input::new(input, design, rules);
    let mut run = Run {
        now: Configuration::starting_at(design.machines[0].start),
        max_steps: options.max_steps.unwrap_or(1_000_000 + 10 * input.len() as u64),
        max_size: options.max_size.unwrap_or(16 * (1_000_000 + input.len())),
        design,
        rules,
        input,
        options,
        stacks: Stacks::default(),
        output: Vec::new(),
        search: Search::default(),
        steps: 0,
        furthest: 0,
        site: None,
    };
    if run.options.deterministic {
        run.design.initial_rules.iter().try_for_each(|rule| run.refuse_rivals(rule))?;
    }
    run.decide()
}

struct Run<'a, 'trace> {
    design: &'a Design,
    rules: &'a mut Rules,
    input: Input,
    options: Options<'trace>,
    now: Configuration,
    stacks: Stacks,
    output: Vec<Value>,
    search: Search,
    max_steps: u64,
    max_size: usize,
    /// Steps since the run first reached `furthest`.
    steps: u64,
    furthest: usize,
    /// The rule being fired, or the last one.
    site: Option<Site>,
}

/// All that the next move depends on, besides the rules.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Configuration {
    state: Value,
    stack: Stack,
    /// Symbols put back, which come before the rest of the input.
    unread: Stack,
    /// How many symbols of the input proper have been read.
    position: usize,
    /// While the lexer runs: the stack as it will be when the lexer has returned.
    lexer_caller: Option<Stack>,
    /// The position at which the lexer was last called.
    token_start: Option<usize>,
}

impl Configuration {
    fn starting_at(state: Value) -> Self {
        let empty = Stack::EMPTY;
        Self { state, stack: empty, unread: empty, position: 0, lexer_caller: None, token_start: None }
    }
}

impl Run<'_, '_> {
    fn decide(&mut self) -> Result<Verdict, Diagnostic> {
        while !self.accepts() {
            let choices = self.moves()?;
            match self.choose(choices) {
                Some(choice) => self.make(&choice)?,
                None => return Ok(self.rejection()),
            }
        }
        Ok(Verdict::Accepted { output: self.names().output(&self.output) })
    }

    fn accepts(&self) -> bool {
        self.now.position == self.input.len()
            && (self.now.unread, self.now.stack) == (Stack::EMPTY, Stack::EMPTY)
            && self.design.accepting.contains(&self.now.state)
    }

    /// Every loop passes through here, with a measure of the work that it has done.
    fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        self.steps += steps as u64;
        if self.steps > self.max_steps {
            let message = format!("the automaton took {} steps without reading any further", self.max_steps);
            return Err(self.stopped(Diagnostic::error(codes::AUTOMATON_STEP_LIMIT, message)).with_help(
                "look for a loop of empty moves with `--trace`, or allow more with `--max-steps`",
            ));
        }
        if self.rules.len() + self.rules.value_count() > self.max_size {
            let message = format!("the automaton has grown to over {} rules and states", self.max_size);
            return Err(self.stopped(Diagnostic::error(codes::AUTOMATON_TOO_LARGE, message)));
        }
        Ok(())
    }

    fn stopped(&self, diagnostic: Diagnostic) -> Diagnostic {
        let (place, state) = (self.input.span(self.now.position), self.names().state(self.now.state));
        match self.site {
            Some(site) => diagnostic
                .at_span(self.design.span(site), "the last rule to fire")
                .with_note_at(place, format!("it was in state `{state}`, with the input")),
            None => diagnostic.at_span(place, format!("it was here, in state `{state}`")),
        }
    }

    /// Performs an elementary action, in such a way that backtracking can undo it.
    fn edit(&mut self, action: Action<Rule>) -> Result<(), Diagnostic> {
        let (sign, rule) = match &action {
            Action::Insert(rule) => ('+', rule),
            Action::Remove(rule) => ('-', rule),
        };
        // The store compares a rule with each that has the same origin and symbol.
        self.spend(1 + self.rules.query(rule.from, rule.on).count() / 8)?;
        if self.rules.apply(&action) {
            self.trace(|names| format!("    {sign} {}", names.rule(rule)));
            if self.options.deterministic && matches!(action, Action::Insert(_)) {
                self.refuse_rivals(rule)?;
            }
            self.search.record(action);
        }
        Ok(())
    }

    fn trace(&mut self, line: impl FnOnce(Names<'_>) -> String) {
        if let Some(sink) = &mut self.options.trace {
            let names = Names { design: self.design, values: &self.rules.values };
            sink(&format!("{:>4}  {}", self.now.position, line(names)));
        }
    }

    fn names(&self) -> Names<'_> {
        Names { design: self.design, values: &self.rules.values }
    }
}
