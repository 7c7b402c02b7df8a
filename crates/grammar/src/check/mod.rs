//! Checks a grammar: rules that are of no use, and choices that a parser cannot make.

mod conflict;
mod ll1;

use extla_source::Diagnostic;

pub use self::conflict::{Conflict, ConflictKind, Example, Repair, Verdict};
use crate::lalr::{self, TableSizes};
use crate::model::{Expr, Grammar, Role, Symbol};
use crate::{codes, sets};

#[derive(Clone, Debug)]
pub struct CheckOptions {
    /// The most tokens that an LALR parser may look at. With none, the check is for LL(1).
    pub lalr: Option<usize>,
    /// Steps allowed for looking further ahead, and as many again for finding examples.
    pub budget: u64,
    /// Whether to build the LALR table and measure it.
    pub table_sizes: bool,
}

impl CheckOptions {
    pub const DEFAULT_BUDGET: u64 = 100_000_000;
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self { lalr: None, budget: Self::DEFAULT_BUDGET, table_sizes: false }
    }
}

#[derive(Debug, Default)]
pub struct Findings {
    /// Of the LR(0) automaton, counting the one after the end of the input.
    pub states: usize,
    pub unreachable: Vec<String>,
    pub unproductive: Vec<String>,
    /// One for each rule in the two lists above.
    pub warnings: Vec<Diagnostic>,
    pub conflicts: Vec<Conflict>,
    pub settled_by_precedence: usize,
    pub settled_by_lookahead: usize,
    /// How many conflicts are not listed, because they are among EXTLA's own rules.
    pub built_in: usize,
    pub table_sizes: Option<TableSizes>,
}

/// How far a long check has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub task: &'static str,
    pub done: usize,
    pub total: usize,
}

pub fn check(
    grammar: &Grammar,
    options: &CheckOptions,
    progress: &mut dyn FnMut(Progress),
) -> Result<Findings, Diagnostic> {
    let tokens = grammar.over_tokens();
    let mut findings = match options.lalr {
        Some(depth) => lalr::analyse(&tokens, depth.max(1), options, progress)?,
        None => Findings {
            states: lalr::count_states(&tokens)?,
            conflicts: ll1::conflicts(&tokens),
            ..Findings::default()
        },
    };
    find_useless_rules(grammar, &mut findings);
    Ok(findings)
}

fn find_useless_rules(grammar: &Grammar, findings: &mut Findings) {
    let (mut reachable, mut productive) =
        (vec![false; grammar.rules.len()], vec![false; grammar.rules.len()]);
    grammar.reach(grammar.start, |_| true).into_iter().for_each(|id| reachable[id.index()] = true);
    sets::settle_upwards(grammar, |id| {
        let now = grammar.rule(id).exprs().any(|expr| is_productive(expr, &productive));
        now != std::mem::replace(&mut productive[id.index()], now)
    });
    for (index, rule) in grammar.rules.iter().enumerate() {
        // A lexer makes its tokens whether or not the parser wants them.
        if !reachable[index] && rule.role == Role::Phrase {
            findings.unreachable.push(rule.name.clone());
            findings.warnings.push(
                Diagnostic::warning(
                    codes::UNREACHABLE_RULE,
                    format!("the rule `{}` is unreachable", rule.name),
                )
                .at_span(
                    rule.span.clone(),
                    format!("the start rule `{}` never leads here", grammar.start().name),
                ),
            );
        }
        if !productive[index] {
            findings.unproductive.push(rule.name.clone());
            findings.warnings.push(
                Diagnostic::warning(
                    codes::UNPRODUCTIVE_RULE,
                    format!("the rule `{}` is unproductive", rule.name),
                )
                .at_span(rule.span.clone(), "no finite text matches it")
                .with_help("a recursive rule needs an alternative that ends the recursion"),
            );
        }
    }
}

fn is_productive(expr: &Expr, rules: &[bool]) -> bool {
    match expr {
        Expr::Symbol(Symbol::Rule(id)) => rules[id.index()],
        Expr::Sequence(items) => items.iter().all(|item| is_productive(item, rules)),
        Expr::Choice(options) => options.iter().any(|option| is_productive(option, rules)),
        Expr::Repeat { item: needed, .. } | Expr::Except { base: needed, .. } => is_productive(needed, rules),
        Expr::Empty
        | Expr::Action
        | Expr::Peek { .. }
        | Expr::Optional(_)
        | Expr::Symbol(Symbol::Terminal(_)) => true,
    }
}
