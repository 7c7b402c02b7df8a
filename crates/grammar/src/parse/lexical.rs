//! Finds the rules that spell tokens, in a grammar that does not mark them.
//!
//! A report that defines `ident` and `number` next to `statement` means that blanks may stand inside
//! the last but not inside the others. A rule is taken for a token if it is regular, has no
//! keyword, and itself puts a letter or digit straight after another, or holds "any character".

use extla_source::deep;

use crate::characters::{CharacterSet, SingleCharacters, is_word_character};
use crate::model::{Expr, Grammar, Role, RuleId, Symbol, TerminalId, TerminalKind};

/// What can stand at one end of a phrase.
#[derive(Clone, Copy, Default)]
struct Edge {
    /// One of many letters or digits.
    alphabet: bool,
    /// One particular letter or digit.
    letter: bool,
    /// The letter or digit at the end of another token.
    token: bool,
    /// Almost any character.
    wide: bool,
}

#[derive(Clone, Copy, Default)]
struct Shape {
    first: Edge,
    last: Edge,
    nullable: bool,
    /// It has characters that no blank may part.
    glued: bool,
    /// It has a keyword, or nests.
    is_phrase: bool,
    /// It has "any character".
    vague: bool,
}

/// Gives the role of token to each rule that looks like one, but for those in `phrases`.
pub(super) fn infer_tokens(
    grammar: &mut Grammar,
    singles: &SingleCharacters,
    vague: &[TerminalId],
    phrases: &[RuleId],
) {
    let mut survey = Survey { grammar, singles, vague, shapes: vec![None; grammar.rules.len()] };
    let shapes: Vec<_> = grammar.rule_ids().map(|id| survey.rule(id)).collect();
    for (id, shape) in grammar.rule_ids().zip(shapes) {
        let rule = &mut grammar.rules[id.index()];
        if rule.role == Role::Phrase && shape.glued && !shape.is_phrase && !phrases.contains(&id) {
            rule.role = if shape.vague && !shape.last.wide { Role::ShortestToken } else { Role::Token };
        }
    }
}

struct Survey<'a> {
    grammar: &'a Grammar,
    singles: &'a SingleCharacters,
    vague: &'a [TerminalId],
    shapes: Vec<Option<Shape>>,
}

impl Survey<'_> {
    fn rule(&mut self, id: RuleId) -> Shape {
        if let Some(shape) = self.shapes[id.index()] {
            return shape;
        }
        // Whatever leads back here, other than the rule's own two ends, nests.
        self.shapes[id.index()] = Some(Shape { is_phrase: true, ..Shape::default() });
        let body = without_end_recursion(self.grammar, id);
        let mut shape = deep(|| self.expr(&body));
        shape.is_phrase |= self.grammar.rule(id).role != Role::Phrase;
        self.shapes[id.index()] = Some(shape);
        shape
    }

    fn expr(&mut self, expr: &Expr) -> Shape {
        if let Some(set) = self.singles.of(expr) {
            return self.character(expr, &set);
        }
        let empty = Shape { nullable: true, ..Shape::default() };
        match expr {
            Expr::Empty | Expr::Action | Expr::Peek { .. } => empty,
            Expr::Symbol(Symbol::Terminal(id)) => {
                let is_phrase = match &self.grammar.terminal(*id).kind {
                    TerminalKind::Literal(text) => text.chars().all(char::is_alphabetic),
                    kind => !matches!(kind, TerminalKind::Regex(_) | TerminalKind::Prose(_)),
                };
                Shape { is_phrase, ..Shape::default() }
            }
            Expr::Symbol(Symbol::Rule(id)) => {
                let shape = self.rule(*id);
                let seal = |edge: Edge| match shape.glued {
                    true => Edge { token: edge.is_wordlike(), wide: edge.wide, ..Edge::default() },
                    false => edge,
                };
                Shape { first: seal(shape.first), last: seal(shape.last), glued: false, ..shape }
            }
            Expr::Sequence(items) => {
                items.iter().fold(empty, |shape, item| shape.then(deep(|| self.expr(item))))
            }
            Expr::Choice(options) => {
                options.iter().fold(Shape::default(), |shape, option| shape.or(deep(|| self.expr(option))))
            }
            Expr::Optional(inner) => self.expr(inner).or(empty),
            Expr::Except { base, .. } => self.expr(base),
            Expr::Repeat { item, separator } => {
                let item = self.expr(item);
                item.or(item.then(self.expr(separator)).then(item))
            }
        }
    }

    fn character(&self, expr: &Expr, set: &CharacterSet) -> Shape {
        const SMALLEST_ALPHABET: usize = 6;
        let words = (' '..='~').filter(|&c| is_word_character(c) && set.contains(c)).count();
        let signs = (' '..='~').filter(|&c| !is_word_character(c) && set.contains(c)).count();
        let is_named_so = match expr {
            Expr::Symbol(Symbol::Rule(id)) => {
                let name = self.grammar.rule(*id).name.to_lowercase();
                ["digit", "letter", "bit", "letra", "char"].iter().any(|word| name.contains(word))
            }
            Expr::Symbol(Symbol::Terminal(id)) => {
                matches!(self.grammar.terminal(*id).kind, TerminalKind::Characters(_))
            }
            _ => false,
        };
        let is_vague = |symbol| matches!(symbol, Symbol::Terminal(id) if self.vague.contains(&id));
        let mut vague = false;
        expr.each_symbol(&mut |symbol| match symbol {
            Symbol::Rule(id) => self.grammar.rule(id).each_symbol(&mut |inner| vague |= is_vague(inner)),
            Symbol::Terminal(_) => vague |= is_vague(symbol),
        });
        let wide = words > 50 && signs > 20;
        let alphabet = !wide && (words >= SMALLEST_ALPHABET || (words > 1 && is_named_so));
        let edge = Edge { alphabet, letter: words > 0 && !wide, token: false, wide };
        Shape { first: edge, last: edge, vague, ..Shape::default() }
    }
}

impl Shape {
    fn then(self, next: Self) -> Self {
        let (left, right) = (self.last, next.first);
        let touches = (left.alphabet && right.is_wordlike())
            || (right.alphabet && left.is_wordlike())
            || (left.letter && right.token);
        Self {
            first: if self.nullable { self.first.or(next.first) } else { self.first },
            last: if next.nullable { next.last.or(self.last) } else { next.last },
            nullable: self.nullable && next.nullable,
            glued: self.glued || next.glued || touches || left.wide || right.wide,
            ..self.or(next)
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            first: self.first.or(other.first),
            last: self.last.or(other.last),
            nullable: self.nullable || other.nullable,
            glued: self.glued || other.glued,
            is_phrase: self.is_phrase || other.is_phrase,
            vague: self.vague || other.vague,
        }
    }
}

impl Edge {
    fn is_wordlike(self) -> bool {
        self.alphabet || self.letter || self.token
    }

    fn or(self, other: Self) -> Self {
        Self {
            alphabet: self.alphabet || other.alphabet,
            letter: self.letter || other.letter,
            token: self.token || other.token,
            wide: self.wide || other.wide,
        }
    }
}

/// Neto's rewriting of `N = a | b N | N c` as `{ b } a { c }`.
pub(super) fn without_end_recursion(grammar: &Grammar, id: RuleId) -> Expr {
    let itself = Expr::rule(id);
    let (mut before, mut middle, mut after) = (Vec::new(), Vec::new(), Vec::new());
    for expr in grammar.rule(id).exprs() {
        match expr.items() {
            [first, rest @ ..] if *first == itself => after.push(Expr::sequence(rest.to_vec())),
            [rest @ .., last] if *last == itself => before.push(Expr::sequence(rest.to_vec())),
            _ => middle.push(expr.clone()),
        }
    }
    let repeated = |options: Vec<Expr>| {
        if options.is_empty() { Expr::Empty } else { Expr::choice(options).zero_or_more() }
    };
    Expr::sequence(vec![repeated(before), Expr::choice(middle), repeated(after)])
}
