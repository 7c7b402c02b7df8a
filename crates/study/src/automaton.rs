//! An adaptive automaton: the rules, which change, and all that does not.

use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile, Span};
use rustc_hash::FxHashSet;

use crate::function::{Function, FunctionId};
use crate::notation::{self, Notation};
use crate::rule::{Rule, Site};
use crate::rules::Rules;
use crate::run::{self, Options, Verdict};
use crate::show::Names;
use crate::values::Value;

/// A structured pushdown automaton whose moves may edit its own rules (Neto, 1993).
pub struct Automaton {
    pub(crate) design: Design,
    pub(crate) rules: Rules,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// What no adaptive action can change.
pub(crate) struct Design {
    pub notation: Notation,
    /// Never empty. A run begins at the start of the first.
    pub machines: Vec<Machine>,
    pub accepting: FxHashSet<Value>,
    /// The start of the machine to call when a rule wants a token and a character comes next.
    pub lexer: Option<Value>,
    pub functions: Vec<Function>,
    pub initial_rules: Vec<Rule>,
    pub sites: Vec<Span>,
}

pub(crate) struct Machine {
    pub name: String,
    pub start: Value,
    pub finals: Vec<Value>,
    /// The states that the machine's own rules leave.
    pub states: Vec<Value>,
}

impl Automaton {
    /// Reads the `.aa` notation or a seven-column table, whichever the text is.
    pub fn read(file: &Arc<SourceFile>) -> Result<Self, Diagnostic> {
        notation::read(file)
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Runs on `input`, less a final line break. The edits of the last path tried stay in place.
    pub fn run(&mut self, input: &Arc<SourceFile>, options: Options<'_>) -> Result<Verdict, Diagnostic> {
        run::run(self, input, options)
    }

    /// Graphviz DOT of the rules as they are now, with what has changed since the start marked.
    pub fn to_dot(&self) -> String {
        crate::draw::dot(self)
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    pub(crate) fn names(&self) -> Names<'_> {
        Names { design: &self.design, values: &self.rules.values }
    }
}

impl Design {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }

    pub fn span(&self, site: Site) -> Span {
        self.sites[site.0 as usize].clone()
    }
}
