//! Sets of characters, and the expressions that amount to one.

use std::fmt;
use std::hash::{Hash, Hasher};

use extla_source::deep;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use crate::model::{Expr, Grammar, RuleId, Symbol, TerminalId, TerminalKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CharacterSet(ClassUnicode);

impl CharacterSet {
    pub(crate) fn of(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        Self(ClassUnicode::new(ranges.into_iter().map(|(low, high)| ClassUnicodeRange::new(low, high))))
    }

    pub(crate) fn listing(characters: &str) -> Self {
        Self::of(characters.chars().map(|character| (character, character)))
    }

    pub(crate) fn any() -> Self {
        Self::of([('\0', char::MAX)])
    }

    /// The set that a regular expression such as `\p{L}` stands for, if it stands for one.
    pub(crate) fn from_regex(pattern: &str) -> Option<Self> {
        match regex_syntax::parse(pattern).ok()?.into_kind() {
            HirKind::Class(Class::Unicode(class)) => Some(Self(class)),
            HirKind::Literal(literal) => {
                only_character(str::from_utf8(&literal.0).ok()?).map(|c| Self::of([(c, c)]))
            }
            _ => None,
        }
    }

    pub(crate) fn union(mut self, other: &Self) -> Self {
        self.0.union(&other.0);
        self
    }

    pub(crate) fn without(mut self, other: &Self) -> Self {
        self.0.difference(&other.0);
        self
    }

    pub(crate) fn within(mut self, other: &Self) -> Self {
        self.0.intersect(&other.0);
        self
    }

    pub(crate) fn complement(mut self) -> Self {
        self.0.negate();
        self
    }

    pub(crate) fn in_either_case(mut self) -> Self {
        self.0.case_fold_simple();
        self
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = (char, char)> {
        self.0.iter().map(|range| (range.start(), range.end()))
    }

    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(ClassUnicodeRange::len).sum()
    }

    pub(crate) fn contains(&self, character: char) -> bool {
        let ranges = self.0.ranges();
        let candidate = ranges.get(ranges.partition_point(|range| range.end() < character));
        candidate.is_some_and(|range| range.start() <= character)
    }

    /// A member that reads well in an example.
    pub(crate) fn sample(&self) -> Option<char> {
        let readable = ('a'..='z').chain('0'..='9').chain('!'..='~').find(|&c| self.contains(c));
        readable.or_else(|| Some(self.ranges().next()?.0))
    }
}

impl Hash for CharacterSet {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.ranges().for_each(|range| range.hash(state));
    }
}

/// As the W3C writes a class.
impl fmt::Display for CharacterSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let negated = self.contains(char::MAX) && *self != Self::any();
        let listed = if negated { self.clone().complement() } else { self.clone() };
        f.write_str(if negated { "[^" } else { "[" })?;
        // A hexadecimal digit straight after a code would be read as part of it.
        let mut after_code = false;
        for (low, high) in listed.ranges() {
            for (index, character) in [low, high].into_iter().take(1 + usize::from(low != high)).enumerate() {
                if index == 1 {
                    f.write_str("-")?;
                    after_code = false;
                }
                after_code = !character.is_ascii_graphic()
                    || "[]^-\\#\"'".contains(character)
                    || (after_code && character.is_ascii_hexdigit());
                if after_code { write!(f, "#x{:X}", character as u32) } else { write!(f, "{character}") }?;
            }
        }
        f.write_str("]")
    }
}

pub(crate) fn only_character(text: &str) -> Option<char> {
    let mut characters = text.chars();
    characters.next().filter(|_| characters.next().is_none())
}

pub(crate) fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Tells which expressions match exactly one character, and from which set.
pub(crate) struct SingleCharacters {
    terminals: Vec<Option<CharacterSet>>,
    rules: Vec<Option<CharacterSet>>,
}

impl SingleCharacters {
    /// `described` gives the sets of terminals that the grammar does not spell out.
    pub(crate) fn new(grammar: &Grammar, described: impl Fn(TerminalId) -> Option<CharacterSet>) -> Self {
        let set_of = |(index, terminal): (usize, &crate::model::Terminal)| match &terminal.kind {
            TerminalKind::Literal(text) => only_character(text).map(|_| CharacterSet::listing(text)),
            TerminalKind::Characters(set) => Some(set.clone()),
            _ => described(TerminalId::new(index)),
        };
        let terminals = grammar.terminals.iter().enumerate().map(set_of).collect();
        let mut known = Self { terminals, rules: vec![None; grammar.rules.len()] };
        let mut visited = vec![false; grammar.rules.len()];
        grammar.rule_ids().for_each(|rule| known.settle(grammar, rule, &mut visited));
        known
    }

    fn settle(&mut self, grammar: &Grammar, id: RuleId, visited: &mut [bool]) {
        if std::mem::replace(&mut visited[id.index()], true) {
            return;
        }
        grammar.rule(id).each_symbol(&mut |symbol| {
            if let Symbol::Rule(used) = symbol {
                deep(|| self.settle(grammar, used, visited));
            }
        });
        self.rules[id.index()] = self.of_all(grammar.rule(id).exprs());
    }

    pub(crate) fn of(&self, expr: &Expr) -> Option<CharacterSet> {
        match expr {
            Expr::Symbol(Symbol::Terminal(id)) => self.terminals[id.index()].clone(),
            Expr::Symbol(Symbol::Rule(id)) => self.rules[id.index()].clone(),
            Expr::Choice(options) => self.of_all(options.iter()),
            Expr::Except { base, excluded } => Some(self.of(base)?.without(&self.of(excluded)?)),
            _ => None,
        }
    }

    fn of_all<'a>(&self, options: impl Iterator<Item = &'a Expr>) -> Option<CharacterSet> {
        let sets: Vec<_> = options.map(|option| self.of(option)).collect::<Option<_>>()?;
        (!sets.is_empty()).then(|| CharacterSet::of(sets.iter().flat_map(CharacterSet::ranges)))
    }
}
