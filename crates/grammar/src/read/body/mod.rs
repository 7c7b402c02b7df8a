//! Reads the body of a rule: alternatives, sequences and operators. Operands are in `operand`.

mod operand;

use extla_source::{Diagnostic, Span};

use super::layout::Definition;
use super::scanner::{Kind, Lexeme};
use super::{Dialect, bad_grammar, declarations};
use crate::builder::Builder;
use crate::characters::only_character;
use crate::codes;
use crate::model::{Alternative, Associativity, Expr, Precedence, Role, RuleId, Symbol};

/// Every pass over an expression recurses, so this bounds the stack that they need.
const DEEPEST_NESTING: usize = 200;
/// A count such as `4 * x` is written out in full.
const LARGEST_COUNTED: usize = 20_000;

/// Habits of one file that its dialect leaves open.
#[derive(Clone, Copy)]
pub(super) struct Conventions {
    dialect: Dialect,
    /// Rules are named `<so>`, and a bare word stands for itself.
    angled: bool,
    /// Terminals are quoted, so brackets are always notation.
    quoted: bool,
    /// Each letter is a symbol, as in `S -> aSb`.
    compact: bool,
    /// Braces cling to what they repeat and square brackets never do, so those are terminals.
    braces_only: bool,
}

impl Conventions {
    pub fn of(dialect: Dialect, definitions: &[Definition], builder: &Builder) -> Self {
        let lexemes = || definitions.iter().flat_map(|definition| definition.body);
        let is_rule = |letter: char| builder.find(letter.encode_utf8(&mut [0; 4])).is_some();
        let runs_together = |word: &str| {
            builder.find(word).is_none()
                && word.chars().any(is_rule)
                && word.chars().all(|letter| is_rule(letter) || !letter.is_uppercase())
        };
        let angled = definitions.iter().all(|definition| definition.is_angled);
        let compact = dialect.has_bare_terminals()
            && !angled
            && definitions
                .iter()
                .all(|rule| only_character(rule.name.trim_end_matches('\'')).is_some_and(char::is_uppercase))
            && lexemes().filter_map(Lexeme::name).any(runs_together);
        let quoted = lexemes().any(|lexeme| matches!(lexeme.kind, Kind::Literal(_)));
        let clings = |open| {
            let mut pairs = definitions.iter().flat_map(|definition| definition.body.windows(2));
            pairs.any(|pair| pair[0].mark() == open && !pair[1].spaced)
        };
        Self { dialect, angled, quoted, compact, braces_only: clings("{") && !clings("[") }
    }
}

pub(super) struct BodyReader<'a> {
    builder: &'a mut Builder,
    conventions: Conventions,
    rule: RuleId,
    definition: &'a Definition<'a>,
    rest: &'a [Lexeme],
    /// The brackets that will close the groups being read, innermost last.
    closers: Vec<&'static str>,
    /// What `%prec` said of the alternative being read.
    precedence: Option<Precedence>,
    groups_rightwards: bool,
}

type Read<T> = Result<T, Diagnostic>;

impl<'a> BodyReader<'a> {
    pub fn new(
        builder: &'a mut Builder,
        conventions: Conventions,
        rule: RuleId,
        definition: &'a Definition,
    ) -> Self {
        let rest = definition.body;
        Self {
            builder,
            conventions,
            rule,
            definition,
            rest,
            closers: Vec::new(),
            precedence: None,
            groups_rightwards: false,
        }
    }

    pub fn alternatives(mut self) -> Read<Vec<Alternative>> {
        let mut alternatives = Vec::new();
        self.skip_leading_bar();
        loop {
            let before = self.rest;
            let expr = self.option(alternatives.last().map(|last: &Alternative| &last.expr))?;
            let span = match &before[..before.len() - self.rest.len()] {
                [] => self.previous().span.clone(),
                read => Span { end: self.previous().span.end, ..read[0].span.clone() },
            };
            let precedence = self.precedence_of(&expr, alternatives.len());
            alternatives.push(Alternative { precedence, ..Alternative::new(expr, span) });
            if !self.eat_bar() {
                break;
            }
        }
        match self.rest.first() {
            Some(stray) => Err(self.unexpected(stray)),
            None => Ok(alternatives),
        }
    }

    /// In a list of alternatives one to a line, the first may have a bar like the others. Where
    /// empty alternatives are the only way to say "optional", it means one.
    fn skip_leading_bar(&mut self) {
        let has_operators = matches!(self.conventions.dialect, Dialect::Wirth | Dialect::W3c | Dialect::Peg);
        let mut bars = self.rest.iter().filter(|lexeme| lexeme.mark() == "|");
        if has_operators
            && self.mark() == "|"
            && self.rest.len() > 1
            && bars.clone().count() > 1
            && bars.all(|bar| bar.starts_line)
        {
            self.advance();
        }
    }

    /// yacc gives an alternative the precedence of its last terminal. ANTLR ranks them in order.
    fn precedence_of(&mut self, expr: &Expr, position: usize) -> Option<Precedence> {
        let rightwards = std::mem::take(&mut self.groups_rightwards);
        if self.conventions.dialect == Dialect::Antlr {
            let itself = Some(&Expr::rule(self.rule));
            let is_operator = expr.items().first() == itself || expr.items().last() == itself;
            let associativity = if rightwards { Associativity::Right } else { Associativity::Left };
            let level = u32::MAX / 2 - position as u32;
            let is_phrase = self.builder.rules[self.rule.index()].role == Role::Phrase;
            return (is_operator && is_phrase).then_some(Precedence { level, associativity });
        }
        let mut last = None;
        expr.each_symbol(&mut |symbol| {
            if let Symbol::Terminal(id) = symbol {
                last = self.builder.terminals[id.index()].precedence;
            }
        });
        self.precedence.take().or(last)
    }

    fn choice(&mut self) -> Read<Expr> {
        let mut options = vec![self.option(None)?];
        while self.eat_bar() {
            options.push(self.option(options.last())?);
        }
        Ok(Expr::choice(options))
    }

    fn option(&mut self, previous: Option<&Expr>) -> Read<Expr> {
        if let Some(elided) = previous.and_then(|previous| self.elided_characters(previous)) {
            return Ok(elided);
        }
        let mut items = Vec::new();
        let mut action_pending = false;
        while let Some(next) = self.rest.first().filter(|_| !self.ends_sequence()) {
            if self.annotation(next) {
                continue;
            }
            // Only an action that something follows is in the middle of its rule.
            if std::mem::replace(&mut action_pending, next.kind == Kind::Code)
                && self.conventions.dialect == Dialect::Yacc
            {
                items.push(Expr::Action);
            }
            if next.kind == Kind::Code {
                self.advance();
            } else {
                items.push(self.exception()?);
            }
        }
        Ok(Expr::sequence(items))
    }

    fn ends_sequence(&self) -> bool {
        self.is_bar() || self.closers.last() == Some(&self.mark()) || (self.mark() == "\\" && !self.is_bare())
    }

    /// Reads what stands among the items without being one, and says whether there was any.
    fn annotation(&mut self, next: &Lexeme) -> bool {
        let length = match (next.directive(), next.mark(), self.conventions.dialect) {
            ("prec", ..) => {
                let named = self.rest.get(1).and_then(|name| declarations::terminal(name, self.builder));
                self.precedence = named.and_then(|id| self.builder.terminals[id.index()].precedence);
                2
            }
            ("right", ..) => {
                self.groups_rightwards = true;
                1
            }
            ("dprec" | "merge" | "expect" | "expect-rr", ..) => 2,
            ("empty" | "fragment" | "skip" | "shortest", ..) => 1,
            (_, ",", Dialect::Iso) | (_, ";", Dialect::Yacc) => 1,
            // The type of an action's value.
            (.., Dialect::Yacc) if matches!(next.kind, Kind::Angled(_)) => 1,
            // The name that Lark gives to an alternative's tree.
            (_, "->", Dialect::Wirth) if self.definition.definer.mark() == ":" => 2,
            _ => 0,
        };
        self.rest = &self.rest[length.min(self.rest.len())..];
        length > 0
    }

    fn exception(&mut self) -> Read<Expr> {
        let mut expr = self.prefixed()?;
        while !self.is_bare() && self.eat("-") {
            // ISO excepts nothing from `{ x }` to mean one or more.
            expr = match (self.rest.is_empty() || self.ends_sequence() || self.mark() == ",", expr) {
                (true, Expr::Optional(repeat)) => *repeat,
                (_, base) => base.except(self.prefixed()?),
            };
            self.check_depth(&expr)?;
        }
        Ok(expr)
    }

    fn prefixed(&mut self) -> Read<Expr> {
        if self.is_bare() {
            return self.postfixed();
        }
        if self.conventions.dialect == Dialect::Abnf {
            let count = self.number();
            let (least, most) = if self.eat("*") {
                (count.unwrap_or(0), self.number())
            } else {
                (count.unwrap_or(1), count.or(Some(1)))
            };
            let item = self.postfixed()?;
            return self.counted(item, least, most);
        }
        if let [Lexeme { kind: Kind::Number(count), .. }, star, after @ ..] = self.rest
            && star.mark() == "*"
        {
            self.rest = after;
            let item = self.postfixed()?;
            return self.counted(item, *count, Some(*count));
        }
        match self.mark() {
            sign @ ("!" | "&") => {
                self.advance();
                Ok(Expr::Peek { ahead: Box::new(self.postfixed()?), wanted: sign == "&" })
            }
            _ => self.postfixed(),
        }
    }

    fn postfixed(&mut self) -> Read<Expr> {
        let mut expr = if !self.is_bare() && self.eat("~") {
            self.anything().except(self.operand()?)
        } else {
            self.operand()?
        };
        // Python's `sep.item+`.
        if matches!(self.rest, [dot, item, _, ..] if dot.mark() == "." && !dot.spaced && !item.spaced)
            && self.conventions.dialect == Dialect::Wirth
        {
            self.advance();
            expr = self.operand()?.separated_by(expr);
            self.eat("+");
        }
        loop {
            expr = if let Some((least, most)) = self.bounds() {
                self.counted(expr, least, most)?
            } else if self.is_postfix(0) {
                match self.advance().mark() {
                    "?" => expr.optional(),
                    "*" => expr.zero_or_more(),
                    _ => expr.one_or_more(),
                }
            } else {
                return Ok(expr);
            };
            self.check_depth(&expr)?;
        }
    }

    /// Where `*` may be a terminal, it is an operator only if it clings to what it follows alone.
    fn is_postfix(&self, ahead: usize) -> bool {
        let Some(sign) = self.rest.get(ahead).filter(|sign| matches!(sign.mark(), "?" | "*" | "+")) else {
            return false;
        };
        let stands_clear = self
            .rest
            .get(ahead + 1)
            .is_none_or(|next| next.spaced || matches!(next.mark(), ")" | "]" | "}" | "|"));
        match self.conventions.dialect {
            Dialect::Abnf => false,
            Dialect::Bnf | Dialect::Plain => !sign.spaced && stands_clear && !self.conventions.compact,
            _ => true,
        }
    }

    /// `{3}`, `{2,}` or `{2,5}` straight after an operand.
    fn bounds(&mut self) -> Option<(usize, Option<usize>)> {
        let before = self.rest;
        if self.rest.first().is_some_and(|brace| !brace.spaced)
            && self.eat("{")
            && let Some(least) = self.number()
        {
            let most = if self.eat(",") { self.number() } else { Some(least) };
            if self.eat("}") {
                return Some((least, most));
            }
        }
        self.rest = before;
        None
    }

    fn counted(&self, item: Expr, least: usize, most: Option<usize>) -> Read<Expr> {
        let at = &self.previous().span;
        if most.is_some_and(|most| most < least) {
            return Err(bad_grammar(
                at,
                "this repetition's bounds are the wrong way round",
                "the lower comes first",
            ));
        }
        let spare = most.map_or(0, |most| most - least);
        if most.unwrap_or(least).saturating_mul(item.size()) > LARGEST_COUNTED || spare > DEEPEST_NESTING {
            let error =
                Diagnostic::error(codes::GRAMMAR_TOO_LARGE, "this repetition is too large to write out");
            return Err(error.at_span(at.clone(), "its count is too high"));
        }
        let (copies, tail) = match most {
            None if least == 0 => (0, item.clone().zero_or_more()),
            None => (least - 1, item.clone().one_or_more()),
            Some(_) => (
                least,
                (0..spare).fold(Expr::Empty, |tail, _| Expr::sequence(vec![item.clone(), tail]).optional()),
            ),
        };
        Ok(Expr::sequence(std::iter::repeat_n(item, copies).chain([tail]).collect()))
    }

    /// A count nests twice for each optional round, hence the margin over [`DEEPEST_NESTING`].
    fn check_depth(&self, expr: &Expr) -> Read<()> {
        if expr.depth() > 4 * DEEPEST_NESTING { Err(self.too_deep()) } else { Ok(()) }
    }

    fn too_deep(&self) -> Diagnostic {
        Diagnostic::error(
            codes::GRAMMAR_TOO_LARGE,
            format!("this rule nests more than {DEEPEST_NESTING} deep"),
        )
        .at_span(self.previous().span.clone(), "here")
    }

    fn unexpected(&self, found: &Lexeme) -> Diagnostic {
        if let Kind::Fault(message) = found.kind {
            return bad_grammar(&found.span, message, "it starts here");
        }
        let message = format!("unexpected `{}` in the rule `{}`", found.span.text(), self.definition.name);
        match found.mark() {
            ")" | "]" | "}" => bad_grammar(&found.span, message, "no bracket is open for this to close"),
            "." | ";" => bad_grammar(&found.span, message, "this ends the rule, but no new rule follows"),
            _ => bad_grammar(&found.span, message, "not part of the notation")
                .with_help("put a terminal in quotes"),
        }
    }

    fn is_bare(&self) -> bool {
        self.conventions.dialect.has_bare_terminals()
    }

    fn mark(&self) -> &'a str {
        self.rest.first().map_or("", Lexeme::mark)
    }

    fn is_bar(&self) -> bool {
        self.mark() == "|" || (self.mark() == "/" && !self.is_bare())
    }

    fn eat_bar(&mut self) -> bool {
        self.is_bar() && self.eat(self.mark())
    }

    fn eat(&mut self, mark: &str) -> bool {
        let found = self.mark() == mark;
        if found {
            self.advance();
        }
        found
    }

    fn number(&mut self) -> Option<usize> {
        let Kind::Number(number) = self.rest.first()?.kind else { return None };
        self.advance();
        Some(number)
    }

    /// Takes a lexeme that is known to be there.
    fn advance(&mut self) -> &'a Lexeme {
        let first = &self.rest[0];
        self.rest = &self.rest[1..];
        first
    }

    fn previous(&self) -> &'a Lexeme {
        let body = self.definition.body;
        body[..body.len() - self.rest.len()].last().unwrap_or(self.definition.definer)
    }
}
