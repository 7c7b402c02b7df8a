//! Adaptive functions, and the patterns that their elementary actions match and fill in.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::rule::{Call, Calls, Effects, Label, NO_EFFECTS, Rule, Site};
use crate::rules::Rules;
use crate::values::{Meaning, Value};

/// Its locals are numbered in the order: parameters, generators, variables.
pub(crate) struct Function {
    pub name: String,
    pub parameters: usize,
    pub generators: usize,
    pub locals: usize,
    pub calls: Calls<Term>,
    /// In the order in which they are matched.
    pub queries: Vec<Pattern>,
    pub removals: Vec<Pattern>,
    pub insertions: Vec<Pattern>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunctionId(pub usize);

/// A rule with locals in it. A part that is left out is the constant ε.
pub(crate) struct Pattern {
    pub from: Term,
    pub on: Term,
    pub to: Term,
    pub pop: Term,
    pub push: Term,
    pub unread: Vec<Term>,
    pub write: Vec<Term>,
    pub calls: CallsPattern,
    pub site: Site,
}

pub(crate) enum CallsPattern {
    Listed(Calls<Term>),
    /// One variable for all of a rule's calls, as tables allow.
    Whole(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Constant(Value),
    Local(usize),
}

/// One consistent set of values for the locals of a call.
#[derive(Clone, Default)]
pub(crate) struct Bindings(SmallVec<[Binding; 8]>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binding {
    Open,
    Bound(Value),
    /// A query for it failed, so whatever mentions it is skipped.
    Undefined,
}

impl Pattern {
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let (listed, whole) = match &self.calls {
            CallsPattern::Listed(calls) => (Some(calls), None),
            CallsPattern::Whole(term) => (None, Some(term)),
        };
        let calls = listed.into_iter().flat_map(|calls| calls.before.iter().chain(&calls.after));
        let lists = self.unread.iter().chain(&self.write).chain(calls.flat_map(|call| &call.arguments));
        [self.from, self.on, self.to, self.pop, self.push].into_iter().chain(lists.chain(whole).copied())
    }
}

impl Bindings {
    /// The bindings at the start of a call.
    pub fn entering(function: &Function, arguments: &[Value], rules: &mut Rules) -> Self {
        let mut locals: SmallVec<_> = arguments.iter().copied().map(Binding::Bound).collect();
        locals.resize(function.parameters, Binding::Undefined);
        locals.extend((0..function.generators).map(|_| Binding::Bound(rules.generate())));
        locals.resize(function.locals, Binding::Open);
        Self(locals)
    }

    pub fn get(&self, term: Term) -> Binding {
        match term {
            Term::Constant(value) => Binding::Bound(value),
            Term::Local(local) => self.0[local],
        }
    }

    /// Leaves undefined for good the variables that `query` was to fill.
    pub fn give_up_on(&mut self, query: &Pattern) {
        for term in query.terms() {
            if let (Term::Local(local), Binding::Open) = (term, self.get(term)) {
                self.0[local] = Binding::Undefined;
            }
        }
    }

    /// These bindings, and those that make `pattern` the same as `rule`, if any do.
    pub fn matching(&self, pattern: &Pattern, rule: &Rule, rules: &mut Rules) -> Option<Self> {
        let (mut bindings, effects, empty) = (self.clone(), rule.label.effects(), rules.values.empty);
        bindings.bind(pattern.from, rule.from)?;
        bindings.bind(pattern.on, rule.on.unwrap_or(empty))?;
        bindings.bind(pattern.to, rule.to)?;
        bindings.bind(pattern.pop, effects.pop.unwrap_or(empty))?;
        bindings.bind(pattern.push, effects.push.unwrap_or(empty))?;
        bindings.bind_symbols(&pattern.unread, &effects.unread, empty)?;
        bindings.bind_symbols(&pattern.write, &effects.write, empty)?;
        match &pattern.calls {
            CallsPattern::Whole(term) => {
                bindings.bind(*term, rules.intern(Meaning::Calls(effects.calls.clone())))?;
            }
            CallsPattern::Listed(calls) => {
                bindings.bind_calls(&calls.before, &effects.calls.before)?;
                bindings.bind_calls(&calls.after, &effects.calls.after)?;
            }
        }
        Some(bindings)
    }

    fn bind(&mut self, term: Term, value: Value) -> Option<()> {
        if let (Term::Local(local), Binding::Open) = (term, self.get(term)) {
            self.0[local] = Binding::Bound(value);
        }
        (self.get(term) == Binding::Bound(value)).then_some(())
    }

    /// Each term takes one symbol, or is ε once they have run out.
    fn bind_symbols(&mut self, terms: &[Term], symbols: &[Value], empty: Value) -> Option<()> {
        let mut symbols = symbols.iter().copied();
        for &term in terms {
            if self.get(term) != Binding::Bound(empty) {
                self.bind(term, symbols.next().unwrap_or(empty))?;
            }
        }
        symbols.next().is_none().then_some(())
    }

    fn bind_calls(&mut self, patterns: &[Call<Term>], calls: &[Call<Value>]) -> Option<()> {
        (patterns.len() == calls.len()).then_some(())?;
        patterns.iter().zip(calls).try_for_each(|(pattern, call)| {
            (pattern.function == call.function && pattern.arguments.len() == call.arguments.len())
                .then_some(())?;
            pattern
                .arguments
                .iter()
                .zip(&call.arguments)
                .try_for_each(|(&term, &value)| self.bind(term, value))
        })
    }

    /// The rule that `pattern` spells, unless one of its variables has no value.
    pub fn rule(&self, pattern: &Pattern, rules: &mut Rules) -> Option<Rule> {
        let values = &rules.values;
        let optional = |term| self.value(term).map(|value| values.unless_empty(value));
        let symbols = |terms: &[Term]| {
            let spoken =
                terms.iter().map(|&term| self.value(term)).filter(|value| *value != Some(values.empty));
            spoken.collect::<Option<_>>()
        };
        let calls = |calls: &[Call<Term>]| calls.iter().map(|call| self.call(call)).collect::<Option<_>>();
        let effects = Effects {
            pop: optional(pattern.pop)?,
            push: optional(pattern.push)?,
            unread: symbols(&pattern.unread)?,
            write: symbols(&pattern.write)?,
            calls: match &pattern.calls {
                CallsPattern::Listed(listed) => {
                    Calls { before: calls(&listed.before)?, after: calls(&listed.after)? }
                }
                CallsPattern::Whole(term) => match values.meaning(self.value(*term)?)? {
                    Meaning::Calls(calls) => calls.clone(),
                    _ => return None,
                },
            },
        };
        let (from, on, to) = (self.value(pattern.from)?, optional(pattern.on)?, self.value(pattern.to)?);
        let effects = (effects != NO_EFFECTS).then(|| Rc::new(effects));
        Some(Rule { from, on, to, label: Label { effects, site: pattern.site, age: rules.next_age() } })
    }

    pub fn call(&self, call: &Call<Term>) -> Option<Call<Value>> {
        let arguments = call.arguments.iter().map(|&term| self.value(term)).collect::<Option<_>>()?;
        Some(Call { function: call.function, arguments })
    }

    fn value(&self, term: Term) -> Option<Value> {
        match self.get(term) {
            Binding::Bound(value) => Some(value),
            Binding::Open | Binding::Undefined => None,
        }
    }
}
