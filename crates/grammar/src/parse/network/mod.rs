//! A grammar made ready to run: sub-machines that call each other, and the tokens that they read.

mod compile;
mod vocabulary;

use extla_source::{Diagnostic, Symbol};

use super::operators::Bound;
use super::token::{Matcher, Opening, Token, TokenId};
use super::{Comment, ParseOptions};
use crate::model::{Associativity, Grammar, RuleId};

index_type!(pub(super) MachineId);
index_type!(pub(super) StateId);
index_type!(pub(super) GuardId);

#[derive(Default)]
pub(super) struct Network {
    pub rule_names: Vec<Symbol>,
    /// The first is the start rule's.
    pub machines: Vec<Machine>,
    pub states: Vec<State>,
    pub guards: Vec<Guard>,
    pub tokens: Vec<Token>,
    /// The tokens that phrases are made of, as opposed to the characters inside those.
    pub words: Vec<TokenId>,
    /// What may stand between tokens: these bytes, these tokens and these comments.
    pub blanks: Vec<u8>,
    pub skipped: Vec<TokenId>,
    pub comments: Vec<Comment>,
    pub soft_keywords: bool,
    pub has_precedence: bool,
    /// Whether precedence takes sentences out of the language, and does not just choose trees.
    pub forbids_chains: bool,
}

pub(super) struct Machine {
    pub start: StateId,
    /// A machine for a piece of a rule has none, and leaves no node in the tree.
    pub rule: Option<(RuleId, Bound)>,
    /// This machine's match does not count if that one matches the same text.
    pub excluded: Option<MachineId>,
}

pub(super) struct State {
    pub machine: MachineId,
    pub is_final: bool,
    pub moves: Vec<(Step, StateId)>,
    /// How the way from here to a final state can begin.
    pub opening: Opening,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Step {
    Read(TokenId),
    Call(MachineId),
    Check(GuardId),
}

/// A test of the text ahead that reads none of it.
pub(super) enum Guard {
    Peek { machine: MachineId, wanted: bool },
    NoOperator(Vec<TokenId>),
}

/// Whether a machine reads tokens, with blanks between them, or the characters of one token.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Level {
    Phrase,
    Spelling,
}

impl MachineId {
    pub const START: Self = Self(0);
}

impl Network {
    pub fn new(grammar: &Grammar, options: &ParseOptions) -> Result<Self, Diagnostic> {
        let vocabulary = vocabulary::Vocabulary::new(grammar, options)?;
        let mut network = compile::compile(&vocabulary)?;
        network.rule_names = grammar.rules.iter().map(|rule| Symbol::new(&rule.name)).collect();
        network.comments =
            options.comments.iter().filter(|comment| !comment.open.is_empty()).cloned().collect();
        let ranks = || {
            grammar
                .rules
                .iter()
                .flat_map(|rule| &rule.alternatives)
                .filter_map(|alternative| alternative.precedence)
        };
        network.has_precedence = ranks().next().is_some();
        network.forbids_chains = ranks().any(|rank| rank.associativity == Associativity::None);
        network.find_openings();

        // A grammar that has a terminal for a blank says itself where that blank may go.
        let is_spelt = |blank: u8| {
            let mut openings = network.words.iter().map(|id| network.tokens[id.index()].opening);
            openings.any(|opening| opening.is_only_blanks() && opening.starts_with(blank))
        };
        let is_exact = vocabulary.is_exact || is_spelt(b' ');
        let blanks = b" \t\n\x0c".iter().copied().filter(|&blank| !is_exact && !is_spelt(blank)).collect();
        network.blanks = blanks;
        network.soft_keywords = options.soft_keywords || is_exact;
        Ok(network)
    }

    pub fn state(&self, id: StateId) -> &State {
        &self.states[id.index()]
    }

    pub fn machine(&self, id: MachineId) -> &Machine {
        &self.machines[id.index()]
    }

    /// Callees and targets mostly come later, so going backwards settles in a few rounds.
    fn find_openings(&mut self) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in (0..self.states.len()).rev() {
                let state = &self.states[index];
                let own = if state.is_final { Opening::EMPTY } else { Opening::default() };
                let ways =
                    state.moves.iter().map(|&(step, to)| self.opening(step).then(self.state(to).opening));
                let opening = ways.fold(own, Opening::or);
                changed |= std::mem::replace(&mut self.states[index].opening, opening) != opening;
            }
        }
        for index in 0..self.tokens.len() {
            self.tokens[index].opening = self.opening(Step::Read(TokenId::new(index)));
        }
    }

    fn opening(&self, step: Step) -> Opening {
        match step {
            Step::Call(machine) => self.state(self.machine(machine).start).opening,
            Step::Check(_) => Opening::EMPTY,
            Step::Read(token) => match &self.tokens[token.index()] {
                Token { matcher: Matcher::Spelt { machine, .. }, .. } => self.opening(Step::Call(*machine)),
                token => token.opening,
            },
        }
    }
}
