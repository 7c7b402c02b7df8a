//! Calls of adaptive functions: query, remove, insert.

use extla_automata::Action;
use extla_source::Diagnostic;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::Run;
use crate::function::{Binding, Bindings, Function, Pattern};
use crate::rule::{Call, Rule};
use crate::values::Value;

/// Functions loop by recursion, as deep as the automaton is large, so calls wait in a list.
enum Task<'a> {
    Enter(Call<Value>),
    Act(&'a Function, Bindings),
}

/// Each way of giving values to a call's variables. The call acts once for each.
type Solutions = SmallVec<[Bindings; 1]>;
type Found = SmallVec<[Rule; 2]>;

impl Run<'_, '_> {
    pub(super) fn call_all(&mut self, calls: &[Call<Value>]) -> Result<(), Diagnostic> {
        let mut tasks: SmallVec<[Task<'_>; 2]> = calls.iter().rev().cloned().map(Task::Enter).collect();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(call) => {
                    let function = self.design.function(call.function);
                    self.trace(|names| format!("  {}", names.call(&call, &|value| names.value(value))));
                    self.spend(copying_cost(function) + function.calls.before.len())?;
                    let bindings = Bindings::entering(function, &call.arguments, self.rules);
                    tasks.push(Task::Act(function, bindings.clone()));
                    let before = function.calls.before.iter().filter_map(|call| bindings.call(call));
                    tasks.extend(before.rev().map(Task::Enter));
                }
                Task::Act(function, bindings) => {
                    let after = self.act(function, bindings)?;
                    tasks.extend(after.into_iter().rev().map(Task::Enter));
                }
            }
        }
        Ok(())
    }

    /// Performs the elementary actions of one call, and gives the calls to make after it.
    fn act(&mut self, function: &Function, bindings: Bindings) -> Result<Vec<Call<Value>>, Diagnostic> {
        let mut solutions: Solutions = smallvec![bindings];
        for query in &function.queries {
            let mut matched = Solutions::new();
            for bindings in &solutions {
                self.find(query, bindings, function, |_, extended| matched.push(extended))?;
            }
            if matched.is_empty() {
                solutions.iter_mut().for_each(|bindings| bindings.give_up_on(query));
            } else {
                solutions = matched;
            }
        }

        let mut doomed = Found::new();
        for removal in &function.removals {
            for bindings in std::mem::take(&mut solutions) {
                let earlier = solutions.len();
                self.find(removal, &bindings, function, |rule, extended| {
                    doomed.push(rule);
                    solutions.push(extended);
                })?;
                if solutions.len() == earlier {
                    solutions.push(bindings);
                }
            }
        }
        doomed.into_iter().try_for_each(|rule| self.edit(Action::Remove(rule)))?;

        for bindings in &solutions {
            for insertion in &function.insertions {
                match bindings.rule(insertion, self.rules) {
                    Some(rule) => self.edit(Action::Insert(rule))?,
                    None => self.spend(1)?,
                }
            }
        }

        let mut after = Vec::new();
        for call in &function.calls.after {
            self.spend(solutions.len())?;
            let mut made = FxHashSet::default();
            let calls = solutions.iter().filter_map(|bindings| bindings.call(call));
            after.extend(calls.filter(|call| solutions.len() == 1 || made.insert(call.clone())));
        }
        Ok(after)
    }

    /// Gives `found` each rule that `pattern` matches, oldest first, with the bindings that it takes.
    fn find(
        &mut self,
        pattern: &Pattern,
        bindings: &Bindings,
        function: &Function,
        mut found: impl FnMut(Rule, Bindings),
    ) -> Result<(), Diagnostic> {
        use Binding::{Bound, Open, Undefined};
        let mut candidates: Found =
            match [pattern.from, pattern.on, pattern.to].map(|term| bindings.get(term)) {
                [Undefined, _, _] | [_, Undefined, _] | [_, _, Undefined] => Found::new(),
                [Bound(from), Bound(on), _] => {
                    self.rules.query(from, self.rules.values.unless_empty(on)).cloned().collect()
                }
                [Bound(from), Open, _] => self.rules.leaving(from).cloned().collect(),
                [Open, _, Bound(to)] => self.rules.entering(to).cloned().collect(),
                [Open, _, Open] => {
                    self.spend(self.rules.value_count() / 8)?;
                    self.rules.all().cloned().collect()
                }
            };
        self.spend(candidates.len().max(1) * copying_cost(function))?;
        candidates.sort_unstable_by_key(|rule| rule.label.age);
        for rule in candidates {
            if let Some(extended) = bindings.matching(pattern, &rule, self.rules) {
                found(rule, extended);
            }
        }
        Ok(())
    }
}

/// The steps charged for a copy of a call's bindings, so that the step limit also bounds memory.
fn copying_cost(function: &Function) -> usize {
    1 + function.locals / 16
}
