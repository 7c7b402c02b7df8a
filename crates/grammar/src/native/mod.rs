//! EXTLA's own syntax, as it stands at some point of a program, seen as a grammar.

mod tree;

use std::sync::Arc;

use extla_automata::{Element, GroupKind, Pattern};
use extla_source::{SourceFile, Span, Symbol};
use extla_syntax::{GrammarAtom, GrammarRule, GrammarView};

pub use self::tree::tree_of;
use crate::builder::Builder;
use crate::model::{Alternative, Associativity, Expr, Grammar, Precedence, Role, RuleId, TerminalKind};

/// Each class is a rule, with the rules of the class as its alternatives. Classes of the core that
/// the start does not lead to are left out.
pub fn grammar_of(view: &GrammarView) -> Grammar {
    let (core, spans) = rule_spans(view);
    let whole = Span::new(&core, 0..0);
    let mut converter =
        Converter { builder: Builder::new(whole.clone()), view, spans: &spans, classes: Vec::new() };
    let start = converter.class(view.start, 0, &whole);
    let mut own_classes = view.rules.iter().filter(|rule| !rule.rule.is_core() && !rule.is_from_prelude);
    let mut done = 0;
    loop {
        while let Some(&(id, class, lowest)) = converter.classes.get(done) {
            converter.fill(id, class, lowest);
            done += 1;
        }
        let Some(rule) = own_classes.next() else { return converter.builder.finish(Some(start)) };
        if !converter.classes.iter().any(|&(_, class, _)| class == rule.class) {
            converter.class(rule.class, 0, rule.rule.span());
        }
    }
}

/// Where each rule is defined. The core's have no file, so one is made up for messages to quote.
fn rule_spans(view: &GrammarView) -> (Arc<SourceFile>, Vec<Span>) {
    let (mut text, mut ranges) = (String::new(), Vec::new());
    for rule in &view.rules {
        ranges.push(rule.rule.is_core().then(|| {
            text += &format!("{} = ", rule.class);
            let start = text.len();
            text += &format!("{} .\n", rule.text);
            start..start + rule.text.len()
        }));
    }
    let core = SourceFile::new("<core>", text);
    let span = |(rule, range): (&GrammarRule, Option<_>)| {
        range.map_or_else(|| rule.rule.span().clone(), |range| Span::new(&core, range))
    };
    let spans = view.rules.iter().zip(ranges).map(span).collect();
    (core, spans)
}

struct Converter<'a> {
    builder: Builder,
    view: &'a GrammarView,
    spans: &'a [Span],
    /// Each rule so far, with its class and the lowest precedence that it admits.
    classes: Vec<(RuleId, Symbol, u32)>,
}

impl Converter<'_> {
    /// A class that admits only the tighter operators, as `exparit` does, is a rule of its own.
    fn class(&mut self, class: Symbol, lowest: u32, used_at: &Span) -> RuleId {
        let name = if lowest == 0 { class.to_string() } else { format!("{class}-{lowest}") };
        self.builder.find(&name).unwrap_or_else(|| {
            let first_member = self.view.rules.iter().position(|rule| rule.class == class);
            let id = self.builder.declare(
                &name,
                first_member.map_or(used_at, |index| &self.spans[index]),
                Role::Phrase,
            );
            self.classes.push((id, class, lowest));
            id
        })
    }

    fn fill(&mut self, id: RuleId, class: Symbol, lowest: u32) {
        for (rule, span) in self.view.rules.iter().zip(self.spans).filter(|(rule, _)| rule.class == class) {
            let precedence = rule.rule.precedence().map(precedence);
            if precedence.is_some_and(|precedence| precedence.level < lowest) {
                continue;
            }
            // An operator's precedence already says what bounds the operands at its two ends.
            let item = |(index, element): (usize, &Element<GrammarAtom>)| match element {
                Element::Atom(GrammarAtom::Class(operand, _))
                    if *operand == class
                        && precedence.is_some()
                        && (index == 0 || index + 1 == rule.pattern.len()) =>
                {
                    Expr::rule(id)
                }
                _ => self.element(element, span),
            };
            let expr = Expr::sequence(rule.pattern.iter().enumerate().map(item).collect());
            let name = (!rule.rule.is_core()).then(|| rule.rule.name().to_string());
            let is_built_in = rule.rule.is_core() || rule.is_from_prelude;
            self.builder.rules[id.index()].alternatives.push(Alternative {
                expr,
                span: span.clone(),
                precedence,
                name,
                is_built_in,
            });
        }
    }

    fn element(&mut self, element: &Element<GrammarAtom>, span: &Span) -> Expr {
        let group = match element {
            Element::Atom(atom) => return self.atom(atom, span),
            Element::Group(group) => group,
        };
        let inner = self.choice(&group.alternatives, span);
        match group.kind {
            GroupKind::Choice => inner,
            GroupKind::Option => inner.optional(),
            GroupKind::Repetition => inner.zero_or_more(),
            GroupKind::List => inner.separated_by(self.choice(&group.separators, span)),
        }
    }

    fn choice(&mut self, branches: &[Pattern<GrammarAtom>], span: &Span) -> Expr {
        let branch = |branch: &Pattern<_>| {
            Expr::sequence(branch.iter().map(|element| self.element(element, span)).collect())
        };
        Expr::choice(branches.iter().map(branch).collect())
    }

    fn atom(&mut self, atom: &GrammarAtom, span: &Span) -> Expr {
        match *atom {
            GrammarAtom::Terminal(word) => self.builder.literal(word.as_str(), span),
            GrammarAtom::Class(class, lowest) => Expr::rule(self.class(class, lowest, span)),
            GrammarAtom::Test(name) => {
                let condition =
                    Expr::terminal(self.builder.terminal(TerminalKind::Condition(name.to_string()), span));
                Expr::Peek { ahead: Box::new(condition), wanted: true }
            }
            GrammarAtom::Token(name) => match self.view.tokens.iter().find(|(token, _)| *token == name) {
                None => Expr::terminal(self.builder.terminal(TerminalKind::Class(name.to_string()), span)),
                Some((_, regex)) => {
                    let expr =
                        Expr::terminal(self.builder.terminal(TerminalKind::Regex(regex.to_string()), span));
                    let id = self.builder.declare(name.as_str(), span, Role::Token);
                    self.builder.rules[id.index()].alternatives = vec![Alternative::new(expr, span.clone())];
                    Expr::rule(id)
                }
            },
        }
    }
}

fn precedence(declared: extla_syntax::Precedence) -> Precedence {
    let associativity = match declared.associativity {
        // At 0 the last operand runs as far right as it can.
        _ if declared.level == 0 => Associativity::Right,
        extla_syntax::Associativity::Left => Associativity::Left,
        extla_syntax::Associativity::Right => Associativity::Right,
        extla_syntax::Associativity::None => Associativity::None,
    };
    Precedence { level: declared.level, associativity }
}
