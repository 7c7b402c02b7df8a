//! The choices that one token does not decide for a parser that works from the top down.

use std::collections::VecDeque;

use extla_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::{Conflict, ConflictKind, Repair, Verdict};
use crate::codes;
use crate::model::{Expr, Grammar, RuleId, Symbol};
use crate::sets::{First, Sets, TerminalSet, members};
use crate::wirth::listed;

/// `grammar` must be over tokens. Rules nearer the start come first.
pub(super) fn conflicts(grammar: &Grammar) -> Vec<Conflict> {
    let sets = Sets::new(grammar);
    let mut checker = Checker { grammar, sets: &sets, rule: grammar.start, found: Vec::new() };
    let corners: Vec<_> = grammar.rules.iter().map(|rule| checker.left_corners(&rule.body())).collect();
    for id in grammar.reach(grammar.start, |_| true) {
        checker.rule = id;
        checker.check_rule(&corners);
    }
    checker.found
}

struct Checker<'a> {
    grammar: &'a Grammar,
    sets: &'a Sets,
    rule: RuleId,
    found: Vec<Conflict>,
}

impl Checker<'_> {
    fn check_rule(&mut self, corners: &[Vec<RuleId>]) {
        let (rule, follow) = (self.grammar.rule(self.rule), &self.sets.follow[self.rule.index()]);
        // Left recursion makes alternatives start alike, which need not be said again.
        let mut options = Vec::new();
        for alternative in &rule.alternatives {
            match self.way_back(self.left_corners(&alternative.expr), corners) {
                Some(_)
                    if self.found.last().is_some_and(|last| {
                        last.kind == ConflictKind::LeftRecursion && last.rules[0] == rule.name
                    }) => {}
                Some(cycle) => self.report_recursion(&cycle, &alternative.span),
                None => options.push((&alternative.expr, &alternative.span)),
            }
        }
        self.check_choice(&options, follow);
        for alternative in &rule.alternatives {
            let span = &alternative.span;
            self.sets.walk(&alternative.expr, follow, &mut |piece, after| match piece {
                Expr::Choice(options) => {
                    self.check_choice(&options.iter().map(|option| (option, span)).collect::<Vec<_>>(), after)
                }
                Expr::Optional(inner) => {
                    // A repetition's own test covers the same tokens.
                    let is_repeated =
                        matches!(&**inner, Expr::Repeat { separator, .. } if **separator == Expr::Empty);
                    if !is_repeated {
                        self.check_option(piece, self.sets.first_of(inner), after, span);
                    }
                }
                Expr::Repeat { item, separator } => {
                    self.check_option(piece, self.sets.first_of_all([&**separator, item]), after, span)
                }
                _ => {}
            });
        }
    }

    fn check_choice(&mut self, options: &[(&Expr, &Span)], follow: &TerminalSet) {
        let firsts: Vec<_> = options.iter().map(|(expr, _)| self.sets.first_of(expr)).collect();
        let guides: Vec<_> = firsts.iter().map(|first| first.clone().before(follow)).collect();
        let mut taken = TerminalSet::new();
        for (later, guide) in guides.iter().enumerate() {
            let rival = (!guide.is_disjoint(&taken))
                .then(|| guides.iter().position(|other| !other.is_disjoint(guide)))
                .flatten();
            taken.union_with(guide);
            let Some(earlier) = rival else { continue };
            let start_alike = !firsts[earlier].terminals.is_disjoint(&firsts[later].terminals)
                || (firsts[earlier].nullable && firsts[later].nullable);
            let kind = if start_alike { ConflictKind::FirstFirst } else { ConflictKind::FirstFollow };
            let label = |index: usize| {
                let how = if firsts[index].nullable && !start_alike {
                    "can be empty before it"
                } else {
                    "can start with it"
                };
                (options[index].1.clone(), format!("`{}` {how}", self.grammar.text(options[index].0)))
            };
            self.report(kind, &(&guides[earlier] & guide), label(earlier), Some(label(later)));
        }
    }

    /// For a piece that the parser may enter, or enter again, or pass by.
    fn check_option(&mut self, piece: &Expr, inside: First, follow: &TerminalSet, span: &Span) {
        let shared = &inside.before(follow) & follow;
        if !shared.is_clear() {
            let text = match piece {
                Expr::Repeat { item, separator } if **separator == Expr::Empty => {
                    format!("{{ {} }}", self.grammar.text(item))
                }
                _ => self.grammar.text(piece),
            };
            self.report(
                ConflictKind::FirstFollow,
                &shared,
                (span.clone(), format!("it can both start `{text}` and follow it")),
                None,
            );
        }
    }

    fn report(
        &mut self,
        kind: ConflictKind,
        tokens: &TerminalSet,
        (span, label): (Span, String),
        second: Option<(Span, String)>,
    ) {
        let name = &self.grammar.rule(self.rule).name;
        let tokens: Vec<_> = members(tokens).map(|token| self.grammar.terminal_text(token)).collect();
        let repair = if kind == ConflictKind::FirstFirst { Repair::Factor } else { Repair::Delimit };
        let message = format!("LL(1) conflict in `{name}` on {}", listed(tokens.clone(), "or"));
        let diagnostic =
            Diagnostic::warning(codes::LL1_CONFLICT, message).at_span(span, label).with_help(repair.advice());
        let diagnostic = second
            .into_iter()
            .fold(diagnostic, |diagnostic, (span, label)| diagnostic.with_label(span, label));
        self.add(kind, vec![name.clone()], tokens, repair, diagnostic);
    }

    fn report_recursion(&mut self, cycle: &[RuleId], span: &Span) {
        let mut names: Vec<_> = cycle.iter().map(|&id| self.grammar.rule(id).name.clone()).collect();
        let tokens = members(&self.sets.first[self.rule.index()].terminals)
            .map(|token| self.grammar.terminal_text(token))
            .collect();
        let diagnostic = Diagnostic::warning(
            codes::LL1_CONFLICT,
            format!("LL(1) conflict: `{}` is left-recursive", names[0]),
        )
        .at_span(span.clone(), names.join(" starts with "))
        .with_help(Repair::Iterate.advice());
        names.pop();
        self.add(ConflictKind::LeftRecursion, names, tokens, Repair::Iterate, diagnostic);
    }

    fn add(
        &mut self,
        kind: ConflictKind,
        rules: Vec<String>,
        tokens: Vec<String>,
        repair: Repair,
        diagnostic: Diagnostic,
    ) {
        self.found.push(Conflict {
            kind,
            rules,
            tokens,
            state: None,
            verdict: Verdict::Undecided,
            repair,
            examples: Vec::new(),
            diagnostic,
        });
    }

    /// The rules that a phrase can start with.
    fn left_corners(&self, expr: &Expr) -> Vec<RuleId> {
        match expr {
            Expr::Symbol(Symbol::Rule(id)) => vec![*id],
            Expr::Choice(options) => options.iter().flat_map(|option| self.left_corners(option)).collect(),
            Expr::Peek { .. } => Vec::new(),
            Expr::Except { base, .. } => self.left_corners(base),
            _ => {
                let solid = expr.children().position(|item| !self.sets.first_of(item).nullable);
                expr.children()
                    .take(solid.map_or(usize::MAX, |solid| solid + 1))
                    .flat_map(|item| self.left_corners(item))
                    .collect()
            }
        }
    }

    /// The shortest chain of left corners from the rule, through one of `starts`, back to the rule.
    fn way_back(&self, starts: Vec<RuleId>, corners: &[Vec<RuleId>]) -> Option<Vec<RuleId>> {
        let mut queue: VecDeque<_> = starts.into_iter().map(|start| (start, self.rule)).collect();
        let mut came_from = FxHashMap::default();
        while let Some((rule, previous)) = queue.pop_front() {
            if rule == self.rule {
                let between = std::iter::successors(Some(previous), |rule| came_from.get(rule).copied());
                let mut cycle: Vec<_> = std::iter::once(rule).chain(between).collect();
                cycle.reverse();
                return Some(cycle);
            }
            came_from.entry(rule).or_insert_with(|| {
                queue.extend(corners[rule.index()].iter().map(|&corner| (corner, rule)));
                previous
            });
        }
        None
    }
}
