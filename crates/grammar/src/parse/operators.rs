//! Operator alternatives, and how precedence restricts their operands.
//!
//! A rule has one sub-machine for each operator that can stand on its left. That machine lacks the
//! operators that would end the earlier phrase instead, and a phrase does not end before an
//! operator that binds tighter. Those are the two things that yacc does with precedence.

use crate::model::{Alternative, Binding, Expr, Grammar, RuleId, Symbol};

/// What stands on the left of a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bound {
    Free,
    /// The phrase ends the alternative with this index, which has a precedence.
    After(usize),
    /// The phrase ends an alternative of a rule that declares no precedence. Every grouping is then
    /// a tree, and allowing only the leftward one keeps the language and makes the parse linear.
    Operand,
}

pub(super) struct Operators<'a> {
    grammar: &'a Grammar,
    rule: RuleId,
}

impl<'a> Operators<'a> {
    pub fn of(grammar: &'a Grammar, rule: RuleId) -> Self {
        Self { grammar, rule }
    }

    fn alternatives(&self) -> &'a [Alternative] {
        &self.grammar.rule(self.rule).alternatives
    }

    pub fn has_left_operand(&self, alternative: &Alternative) -> bool {
        matches!(alternative.expr.items(), [first, _, ..] if *first == Expr::rule(self.rule))
    }

    /// The bound on the alternative's last item, if that is an operand with anything to bound.
    pub fn right_operand(&self, alternative: &Alternative) -> Option<Bound> {
        let all = self.alternatives();
        let has_one = matches!(alternative.expr.items(), [_, .., last] if *last == Expr::rule(self.rule));
        if !has_one || !all.iter().any(|other| self.has_left_operand(other)) {
            return None;
        }
        match alternative.precedence {
            Some(_) => {
                all.iter().position(|other| other.precedence == alternative.precedence).map(Bound::After)
            }
            None => all.iter().all(|other| other.precedence.is_none()).then_some(Bound::Operand),
        }
    }

    pub fn allows(&self, bound: Bound, alternative: &Alternative) -> bool {
        !self.has_left_operand(alternative)
            || match bound {
                Bound::Free => true,
                Bound::Operand => false,
                Bound::After(earlier) => !matches!(
                    self.binding(&self.alternatives()[earlier], alternative),
                    Binding::Ends | Binding::Forbidden
                ),
            }
    }

    /// The operators before which the alternative may not end.
    pub fn tighter_than(&self, alternative: &Alternative) -> Vec<Symbol> {
        let continuing = self.alternatives().iter().filter(|other| self.has_left_operand(other));
        let tighter = continuing.filter(|other| {
            matches!(self.binding(alternative, other), Binding::Continues | Binding::Forbidden)
        });
        tighter.flat_map(|other| self.signs(other)).collect()
    }

    fn binding(&self, earlier: &Alternative, later: &Alternative) -> Binding {
        let declared = |sign: &Symbol| match sign {
            Symbol::Terminal(id) => self.grammar.terminal(*id).precedence,
            Symbol::Rule(_) => None,
        };
        let operator = self.signs(later).iter().find_map(declared).or(later.precedence);
        earlier
            .precedence
            .zip(operator)
            .map_or(Binding::Undecided, |(earlier, operator)| earlier.before(operator))
    }

    /// The single tokens that can follow the left operand.
    fn signs(&self, alternative: &Alternative) -> Vec<Symbol> {
        let options = match &alternative.expr.items()[1] {
            Expr::Choice(options) => options,
            only => std::slice::from_ref(only),
        };
        let sign = |option: &Expr| match option {
            Expr::Symbol(Symbol::Rule(id)) if !self.grammar.is_token(*id) => None,
            Expr::Symbol(symbol) => Some(*symbol),
            _ => None,
        };
        options.iter().filter_map(sign).collect()
    }
}
