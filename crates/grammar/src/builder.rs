//! Puts a grammar together, whichever notation it comes from.

use extla_source::{Diagnostic, Span, closest};
use rustc_hash::FxHashMap;

use crate::characters::SingleCharacters;
use crate::codes;
use crate::model::{Expr, Grammar, Role, Rule, RuleId, Symbol, Terminal, TerminalId, TerminalKind};

/// Rules are declared before any is filled, so that a name is known to be a rule or a token class.
pub(crate) struct Builder {
    pub rules: Vec<Rule>,
    pub terminals: Vec<Terminal>,
    rule_ids: FxHashMap<String, RuleId>,
    terminal_ids: FxHashMap<TerminalKind, TerminalId>,
}

impl Builder {
    pub fn new(whole: Span) -> Self {
        let (rule_ids, terminal_ids) = Default::default();
        let mut builder = Self { rules: Vec::new(), terminals: Vec::new(), rule_ids, terminal_ids };
        builder.terminal(TerminalKind::End, &whole);
        builder
    }

    /// The rule of this name, which is new unless the name was declared before.
    pub fn declare(&mut self, name: &str, span: &Span, role: Role) -> RuleId {
        *self.rule_ids.entry(name.to_owned()).or_insert_with(|| {
            self.rules.push(Rule {
                name: name.to_owned(),
                span: span.clone(),
                role,
                alternatives: Vec::new(),
            });
            RuleId::new(self.rules.len() - 1)
        })
    }

    pub fn find(&self, name: &str) -> Option<RuleId> {
        self.rule_ids.get(name).copied()
    }

    pub fn terminal(&mut self, kind: TerminalKind, span: &Span) -> TerminalId {
        *self.terminal_ids.entry(kind).or_insert_with_key(|kind| {
            self.terminals.push(Terminal {
                kind: kind.clone(),
                span: span.clone(),
                precedence: None,
                alias: None,
            });
            TerminalId::new(self.terminals.len() - 1)
        })
    }

    /// Makes the quoted `alias` a second way to write the terminal.
    pub fn alias(&mut self, id: TerminalId, alias: &str) {
        self.terminals[id.index()].alias = Some(alias.to_owned());
        self.terminal_ids.insert(TerminalKind::Literal(alias.to_owned()), id);
    }

    pub fn literal(&mut self, text: &str, span: &Span) -> Expr {
        match text {
            "" => Expr::Empty,
            _ => Expr::terminal(self.terminal(TerminalKind::Literal(text.to_owned()), span)),
        }
    }

    /// There must be a rule. With no `start`, the likeliest is taken.
    pub fn finish(self, start: Option<RuleId>) -> Grammar {
        let Self { rules, terminals, .. } = self;
        let mut grammar = Grammar { rules, terminals, start: RuleId::new(0), ignore_case: false };
        grammar.start = start.unwrap_or_else(|| likeliest_start(&grammar));
        grammar
    }
}

/// The first rule, unless the grammar is plainly written from the bottom up.
fn likeliest_start(grammar: &Grammar) -> RuleId {
    let is_phrase = |id: RuleId| grammar.rule(id).role == Role::Phrase;
    let first = grammar.rule_ids().find(|&id| is_phrase(id)).unwrap_or(grammar.start);
    let mut used = vec![false; grammar.rules.len()];
    for id in grammar.rule_ids() {
        grammar.rule(id).each_symbol(&mut |symbol| match symbol {
            Symbol::Rule(other) if other != id => used[other.index()] = true,
            _ => {}
        });
    }
    let reach = |id| grammar.reach(id, is_phrase).len();
    let is_alphabet =
        SingleCharacters::new(grammar, |_| None).of(&Expr::rule(first)).is_some_and(|set| set.len() > 1);
    let looks_low = used[first.index()] || (is_alphabet && grammar.rules.len() > 3);
    if !looks_low {
        return first;
    }
    let needed = if is_alphabet { reach(first) } else { 2 * reach(first) };
    let roots = grammar.rule_ids().rev().filter(|&id| !used[id.index()] && is_phrase(id));
    let widest = roots.map(|id| (reach(id), id)).max_by_key(|&(reached, _)| reached);
    match widest {
        Some((reached, id)) if reached > needed => id,
        // Every rule is recursive, so none stands out as unused.
        _ if is_alphabet => grammar.rule_ids().rev().max_by_key(|&id| reach(id)).unwrap_or(first),
        _ => first,
    }
}

/// A warning for each undefined name that is nearly a rule's, but for those `declared` as tokens.
pub(crate) fn misspellings(grammar: &Grammar, declared: &[TerminalId]) -> Vec<Diagnostic> {
    let shouts = |name: &str| !name.chars().any(char::is_lowercase);
    let suspect = |(index, terminal): (usize, &Terminal)| {
        let TerminalKind::Class(name) = &terminal.kind else { return None };
        if name.chars().count() < 3 || declared.contains(&TerminalId::new(index)) {
            return None;
        }
        // `IF` beside a rule `if` is a convention, not a slip.
        let names = grammar.rules.iter().map(|rule| rule.name.as_str());
        let meant = closest(name, names.filter(|rule| shouts(rule) == shouts(name)))?;
        let message = format!("`{name}` is not defined, so it is taken as a token class");
        Some(
            Diagnostic::warning(codes::MISSPELT_RULE, message)
                .at_span(terminal.span.clone(), "no rule has this name")
                .with_help(format!("did you mean `{meant}`?")),
        )
    };
    grammar.terminals.iter().enumerate().filter_map(suspect).collect()
}
