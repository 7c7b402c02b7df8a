//! A grammar as its author wrote it, whatever the notation.

use extla_source::{Diagnostic, Span, closest};

use crate::characters::CharacterSet;
use crate::codes;

#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) rules: Vec<Rule>,
    /// The first is always the end of the input.
    pub(crate) terminals: Vec<Terminal>,
    pub(crate) start: RuleId,
    /// Whether the notation itself says that letter case does not matter.
    pub(crate) ignore_case: bool,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    /// The name, where it is first defined.
    pub span: Span,
    pub role: Role,
    pub alternatives: Vec<Alternative>,
}

/// What the grammar declares a rule to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Phrase,
    /// Spells one token, character by character.
    Token,
    /// A token that ends as early as it can, such as `'/*' .*? '*/'`.
    ShortestToken,
    /// A piece of other tokens.
    Fragment,
    /// Spells what may stand between tokens.
    Skipped {
        shortest: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub expr: Expr,
    pub span: Span,
    pub precedence: Option<Precedence>,
    /// Of the `DEFINE` that it comes from.
    pub name: Option<String>,
    /// It belongs to EXTLA's core or prelude, and is not the user's to repair.
    pub is_built_in: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Empty,
    Symbol(Symbol),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Optional(Box<Expr>),
    /// One or more items, with the separator between them.
    Repeat {
        item: Box<Expr>,
        separator: Box<Expr>,
    },
    /// What `base` matches and `excluded` does not.
    Except {
        base: Box<Expr>,
        excluded: Box<Expr>,
    },
    /// Matches no text, and only if `ahead` comes next (or, unless `wanted`, does not).
    Peek {
        ahead: Box<Expr>,
        wanted: bool,
    },
    /// Code in the middle of a yacc rule. It matches no text, but makes the parser commit.
    Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    Terminal(TerminalId),
    Rule(RuleId),
}

#[derive(Clone, Debug)]
pub struct Terminal {
    pub kind: TerminalKind,
    /// Its first use.
    pub span: Span,
    pub precedence: Option<Precedence>,
    /// A second name in quotes, as in yacc's `%token LE "<="`.
    pub alias: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TerminalKind {
    End,
    Literal(String),
    /// A name that no rule defines.
    Class(String),
    Characters(CharacterSet),
    Regex(String),
    /// A description in words, such as ISO's `? any letter ?`.
    Prose(String),
    /// A test of EXTLA's that reads no text, such as `sameline`. It stands only in a `Peek`.
    Condition(String),
}

/// How tightly an operator binds: the higher the level, the tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    pub level: u32,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    /// Operators of the level do not chain.
    None,
    /// Nothing is said of operators of one level, as with bison's `%precedence`.
    Unstated,
}

/// What precedence makes of an operator that follows a finished phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binding {
    /// The phrase ends, and is the operator's left operand.
    Ends,
    /// The operator takes only the phrase's last operand.
    Continues,
    Forbidden,
    Undecided,
}

impl Precedence {
    pub(crate) fn before(self, operator: Self) -> Binding {
        match (self.level.cmp(&operator.level), operator.associativity) {
            (std::cmp::Ordering::Greater, _) => Binding::Ends,
            (std::cmp::Ordering::Less, _) => Binding::Continues,
            (_, Associativity::Left) => Binding::Ends,
            (_, Associativity::Right) => Binding::Continues,
            (_, Associativity::None) => Binding::Forbidden,
            (_, Associativity::Unstated) => Binding::Undecided,
        }
    }
}

index_type!(pub RuleId);
index_type!(pub TerminalId);

impl TerminalId {
    pub(crate) const END: Self = Self(0);
}

impl Grammar {
    pub fn start(&self) -> &Rule {
        self.rule(self.start)
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub fn set_start(&mut self, name: &str) -> Result<(), Diagnostic> {
        self.start = self.require(name)?;
        Ok(())
    }

    /// Declares that a rule spells one token.
    pub fn make_token(&mut self, name: &str) -> Result<(), Diagnostic> {
        let rule = self.require(name)?;
        self.rules[rule.index()].role = Role::Token;
        Ok(())
    }

    pub(crate) fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    pub(crate) fn terminal(&self, id: TerminalId) -> &Terminal {
        &self.terminals[id.index()]
    }

    pub(crate) fn rule_ids(&self) -> impl DoubleEndedIterator<Item = RuleId> + use<> {
        (0..self.rules.len()).map(RuleId::new)
    }

    pub(crate) fn find(&self, name: &str) -> Option<RuleId> {
        self.rules.iter().position(|rule| rule.name == name).map(RuleId::new)
    }

    pub(crate) fn require(&self, name: &str) -> Result<RuleId, Diagnostic> {
        self.find(name.trim_start_matches('<').trim_end_matches('>')).ok_or_else(|| {
            let error = Diagnostic::error(codes::NO_SUCH_RULE, format!("the grammar has no rule `{name}`"));
            match closest(name, self.rules.iter().map(|rule| rule.name.as_str())) {
                Some(meant) => error.with_help(format!("did you mean `{meant}`?")),
                None => error,
            }
        })
    }

    /// `from` and the rules that it leads to, nearest first. `enter` says which to look inside.
    pub(crate) fn reach(&self, from: RuleId, enter: impl Fn(RuleId) -> bool) -> Vec<RuleId> {
        let mut seen = vec![false; self.rules.len()];
        seen[from.index()] = true;
        let (mut found, mut next) = (vec![from], 0);
        while let Some(&rule) = found.get(next) {
            next += 1;
            if rule == from || enter(rule) {
                self.rule(rule).each_symbol(&mut |symbol| {
                    if let Symbol::Rule(used) = symbol
                        && !std::mem::replace(&mut seen[used.index()], true)
                    {
                        found.push(used);
                    }
                });
            }
        }
        found
    }
}

impl Alternative {
    pub(crate) fn new(expr: Expr, span: Span) -> Self {
        Self { expr, span, precedence: None, name: None, is_built_in: false }
    }
}

impl Rule {
    /// All the alternatives as one expression.
    pub(crate) fn body(&self) -> Expr {
        Expr::choice(self.exprs().cloned().collect())
    }

    pub(crate) fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.alternatives.iter().map(|alternative| &alternative.expr)
    }

    pub(crate) fn each_symbol(&self, visit: &mut impl FnMut(Symbol)) {
        self.exprs().for_each(|expr| expr.each_symbol(visit));
    }
}

impl Expr {
    pub fn sequence(items: Vec<Self>) -> Self {
        let mut flat = Vec::with_capacity(items.len());
        for item in items {
            match item {
                Self::Empty => {}
                Self::Sequence(inner) => flat.extend(inner),
                _ => flat.push(item),
            }
        }
        if flat.len() > 1 { Self::Sequence(flat) } else { flat.pop().unwrap_or(Self::Empty) }
    }

    /// With no options, it matches nothing at all.
    pub fn choice(mut options: Vec<Self>) -> Self {
        if options.len() == 1 { options.remove(0) } else { Self::Choice(options) }
    }

    pub fn optional(self) -> Self {
        Self::Optional(Box::new(self))
    }

    pub fn separated_by(self, separator: Self) -> Self {
        Self::Repeat { item: Box::new(self), separator: Box::new(separator) }
    }

    pub fn one_or_more(self) -> Self {
        self.separated_by(Self::Empty)
    }

    pub fn zero_or_more(self) -> Self {
        self.one_or_more().optional()
    }

    pub(crate) fn except(self, excluded: Self) -> Self {
        Self::Except { base: Box::new(self), excluded: Box::new(excluded) }
    }

    pub(crate) fn terminal(id: TerminalId) -> Self {
        Self::Symbol(Symbol::Terminal(id))
    }

    pub(crate) fn rule(id: RuleId) -> Self {
        Self::Symbol(Symbol::Rule(id))
    }

    /// The expression seen as a sequence.
    pub(crate) fn items(&self) -> &[Self] {
        match self {
            Self::Empty => &[],
            Self::Sequence(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = &Self> {
        let (first, rest): (Option<&Self>, &[Self]) = match self {
            Self::Empty | Self::Symbol(_) | Self::Action => (None, &[]),
            Self::Sequence(all) | Self::Choice(all) => (None, all),
            Self::Optional(inner) | Self::Peek { ahead: inner, .. } => (Some(inner), &[]),
            Self::Repeat { item: first, separator: second }
            | Self::Except { base: first, excluded: second } => (Some(first), std::slice::from_ref(second)),
        };
        first.into_iter().chain(rest)
    }

    pub(crate) fn each_symbol(&self, visit: &mut impl FnMut(Symbol)) {
        match self {
            Self::Symbol(symbol) => visit(*symbol),
            _ => self.children().for_each(|child| child.each_symbol(visit)),
        }
    }

    /// A copy in which `replace` stands in for each outermost piece that it has an answer for.
    pub(crate) fn rewrite(&self, replace: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        if let Some(replacement) = replace(self) {
            return replacement;
        }
        let mut copy = |inner: &Self| inner.rewrite(replace);
        match self {
            Self::Empty | Self::Symbol(_) | Self::Action => self.clone(),
            Self::Sequence(items) => Self::sequence(items.iter().map(copy).collect()),
            Self::Choice(options) => Self::choice(options.iter().map(copy).collect()),
            Self::Optional(inner) => copy(inner).optional(),
            Self::Repeat { item, separator } => copy(item).separated_by(copy(separator)),
            Self::Except { base, excluded } => copy(base).except(copy(excluded)),
            Self::Peek { ahead, wanted } => Self::Peek { ahead: Box::new(copy(ahead)), wanted: *wanted },
        }
    }

    pub(crate) fn size(&self) -> usize {
        1 + self.children().map(Self::size).sum::<usize>()
    }

    pub(crate) fn depth(&self) -> usize {
        1 + self.children().map(Self::depth).max().unwrap_or(0)
    }
}
