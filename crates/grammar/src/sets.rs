//! Which rules can be empty, and the FIRST and FOLLOW sets.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use crate::model::{Expr, Grammar, RuleId, Symbol, TerminalId};

/// Terminals, by index.
pub(crate) type TerminalSet = FixedBitSet;

pub(crate) fn members(set: &TerminalSet) -> impl Iterator<Item = TerminalId> {
    set.ones().map(TerminalId::new)
}

/// How the phrases of an expression can begin.
#[derive(Clone, PartialEq)]
pub(crate) struct First {
    pub terminals: TerminalSet,
    pub nullable: bool,
}

impl First {
    /// The terminals that can come next, if `follow` comes after the phrase.
    pub fn before(mut self, follow: &TerminalSet) -> TerminalSet {
        if self.nullable {
            self.terminals.union_with(follow);
        }
        self.terminals
    }
}

/// Exceptions and lookahead are ignored, so a set may have too many members, never too few.
pub(crate) struct Sets {
    pub first: Vec<First>,
    pub follow: Vec<TerminalSet>,
    terminals: usize,
}

impl Sets {
    pub fn new(grammar: &Grammar) -> Self {
        let (terminals, rules) = (grammar.terminals.len(), grammar.rules.len());
        let none = TerminalSet::with_capacity(terminals);
        let first = vec![First { terminals: none.clone(), nullable: false }; rules];
        let mut sets = Self { first, follow: vec![none; rules], terminals };
        settle_upwards(grammar, |id| {
            let first = sets.first_of_any(grammar.rule(id).exprs());
            first != std::mem::replace(&mut sets.first[id.index()], first.clone())
        });
        sets.find_follow(grammar);
        sets
    }

    fn find_follow(&mut self, grammar: &Grammar) {
        let mut follow = self.follow.clone();
        follow[grammar.start.index()].insert(TerminalId::END.index());
        let mut pending = Worklist::new(grammar.rules.len(), grammar.reach(grammar.start, |_| true));
        while let Some(id) = pending.pop() {
            let after_rule = follow[id.index()].clone();
            for expr in grammar.rule(id).exprs() {
                self.walk(expr, &after_rule, &mut |piece, after| {
                    if let Expr::Symbol(Symbol::Rule(used)) = piece
                        && !after.is_subset(&follow[used.index()])
                    {
                        follow[used.index()].union_with(after);
                        pending.push(*used);
                    }
                });
            }
        }
        self.follow = follow;
    }

    pub fn first_of(&self, expr: &Expr) -> First {
        match expr {
            Expr::Empty | Expr::Action | Expr::Peek { .. } => self.first_of_all([]),
            Expr::Symbol(Symbol::Rule(id)) => self.first[id.index()].clone(),
            Expr::Symbol(Symbol::Terminal(id)) => {
                let mut first = self.first_of_any([]);
                first.terminals.insert(id.index());
                first
            }
            Expr::Sequence(items) => self.first_of_all(items),
            Expr::Choice(options) => self.first_of_any(options),
            Expr::Optional(inner) => First { nullable: true, ..self.first_of(inner) },
            Expr::Except { base, .. } => self.first_of(base),
            Expr::Repeat { item, separator } => {
                let mut first = self.first_of(item);
                if first.nullable {
                    first.terminals.union_with(&self.first_of(separator).terminals);
                }
                first
            }
        }
    }

    /// Of a sequence.
    pub fn first_of_all<'a>(&self, items: impl IntoIterator<Item = &'a Expr>) -> First {
        let mut terminals = TerminalSet::with_capacity(self.terminals);
        let nullable = items.into_iter().all(|item| {
            let first = self.first_of(item);
            terminals.union_with(&first.terminals);
            first.nullable
        });
        First { terminals, nullable }
    }

    fn first_of_any<'a>(&self, options: impl IntoIterator<Item = &'a Expr>) -> First {
        let mut any = First { terminals: TerminalSet::with_capacity(self.terminals), nullable: false };
        for first in options.into_iter().map(|option| self.first_of(option)) {
            any.terminals.union_with(&first.terminals);
            any.nullable |= first.nullable;
        }
        any
    }

    /// Visits each piece of an expression with the terminals that can follow it.
    pub fn walk(&self, expr: &Expr, follow: &TerminalSet, visit: &mut impl FnMut(&Expr, &TerminalSet)) {
        visit(expr, follow);
        match expr {
            Expr::Empty | Expr::Action | Expr::Symbol(_) | Expr::Peek { .. } => {}
            Expr::Optional(inner) | Expr::Except { base: inner, .. } => self.walk(inner, follow, visit),
            Expr::Choice(options) => options.iter().for_each(|option| self.walk(option, follow, visit)),
            Expr::Sequence(items) => {
                let mut after = follow.clone();
                for item in items.iter().rev() {
                    self.walk(item, &after, visit);
                    after = self.first_of(item).before(&after);
                }
            }
            Expr::Repeat { item, separator } => {
                let after_item = &self.first_of_all([&**separator, item]).terminals | follow;
                self.walk(item, &after_item, visit);
                self.walk(separator, &self.first_of(item).before(&after_item), visit);
            }
        }
    }
}

/// Calls `update` on each rule, and again whenever it reports a change in a rule that this one uses.
pub(crate) fn settle_upwards(grammar: &Grammar, mut update: impl FnMut(RuleId) -> bool) {
    let mut users = vec![Vec::new(); grammar.rules.len()];
    for id in grammar.rule_ids() {
        grammar.rule(id).each_symbol(&mut |symbol| {
            if let Symbol::Rule(used) = symbol {
                users[used.index()].push(id);
            }
        });
    }
    let mut pending = Worklist::new(grammar.rules.len(), grammar.rule_ids().rev());
    while let Some(id) = pending.pop() {
        if update(id) {
            users[id.index()].iter().for_each(|&user| pending.push(user));
        }
    }
}

/// A queue that holds each rule at most once.
struct Worklist {
    queue: VecDeque<RuleId>,
    queued: FixedBitSet,
}

impl Worklist {
    fn new(capacity: usize, rules: impl IntoIterator<Item = RuleId>) -> Self {
        let mut list = Self { queue: VecDeque::new(), queued: FixedBitSet::with_capacity(capacity) };
        rules.into_iter().for_each(|rule| list.push(rule));
        list
    }

    fn push(&mut self, rule: RuleId) {
        if !self.queued.put(rule.index()) {
            self.queue.push_back(rule);
        }
    }

    fn pop(&mut self) -> Option<RuleId> {
        self.queue.pop_front().inspect(|rule| self.queued.remove(rule.index()))
    }
}
