//! A rule of syntax: a pattern, the class that it joins, and what its phrases mean.

use std::cell::OnceCell;
use std::rc::Rc;

use extla_automata::{Choice, Element, Machine, Pattern, each_atom, each_element, replay};
use extla_source::{Origin, RuleSite, Span, Symbol};

use crate::expand::{ComputeBody, Template};
use crate::grammar::{Build, ClassId};
use crate::lex::TokenClassId;
use crate::{Definition, Ident};

pub struct Rule {
    pub(crate) id: RuleId,
    pub(crate) site: Rc<RuleSite>,
    pub(crate) class: ClassId,
    pub(crate) yields: Yield,
    pub(crate) pattern: Pattern<Atom>,
    pub(crate) machine: Machine<Atom>,
    pub(crate) precedence: Option<Precedence>,
    pub(crate) meaning: Meaning,
    pub(crate) is_prelude: bool,
    /// The class that the rule's name stands for, made when a pattern first mentions it.
    pub(crate) own_class: OnceCell<ClassId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RuleId(pub u32);

pub(crate) enum Meaning {
    Core(Build),
    Template(Definition, Box<Template>),
    Compute(Rc<ComputeBody>),
    /// The definition has a fault, which is reported. The rule stays so that its uses raise no more.
    Faulty,
}

/// What the phrases of a class are, once expanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Yield {
    Expression,
    Command,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    pub level: u32,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// How loosely a phrase's outermost operator binds, or the loosest that an operand may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Binding(pub u32);

/// One element of a pattern.
#[derive(Clone)]
pub(crate) struct Atom {
    pub matches: Category,
    /// What the template calls it, if it is a part.
    pub part: Option<PartName>,
    pub origin: Origin,
}

/// `body`, or `exparit#2`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PartName {
    pub ident: Ident,
    pub number: Option<u32>,
}

/// What an element of a pattern matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Category {
    /// A terminal that is reserved for as long as the rule is in force.
    Keyword(Symbol),
    /// One of the core's words that stays a name everywhere else, such as `WHERE`.
    ContextualWord(Symbol),
    Name,
    Number,
    Text,
    Token(TokenClassId),
    Class(ClassId, Binding),
    Test(Test),
    Scan(Scan),
}

/// A condition that reads no text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    NewLine,
    SameLine,
    /// The next token is `;` or `END`.
    Closing,
    /// The phrase just read ends with a call.
    Called,
}

/// A piece of a definition, which is split into tokens by rules of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scan {
    /// A name, even one that is reserved.
    Word,
    /// A number, even one that a `TOKEN` would take.
    Level,
    /// A string, even one that a `TOKEN` would take.
    Text,
    /// A string with no escapes.
    Regex,
    Pattern,
    Template,
}

impl Rule {
    pub fn name(&self) -> Symbol {
        self.site.name
    }

    /// The rule's name in its `DEFINE`.
    pub fn span(&self) -> &Span {
        &self.site.span
    }

    pub fn precedence(&self) -> Option<Precedence> {
        self.precedence
    }

    pub fn is_core(&self) -> bool {
        matches!(self.meaning, Meaning::Core(_))
    }

    /// Whether its phrases are expressions rather than commands.
    pub fn is_expression(&self) -> bool {
        self.yields == Yield::Expression
    }

    pub(crate) fn is_directive(&self) -> bool {
        matches!(self.meaning, Meaning::Core(Build::Directive(_)))
    }

    /// The atoms that a phrase of this shape matched, in order.
    pub(crate) fn matched_atoms(&self, shape: &[Choice]) -> Vec<&Atom> {
        let mut atoms = Vec::new();
        each_atom(&replay(&self.pattern, shape), &mut |atom, _| atoms.push(atom));
        atoms
    }

    /// What each part of a phrase of this shape is.
    pub(crate) fn part_categories(&self, shape: &[Choice]) -> Vec<Category> {
        self.matched_atoms(shape).into_iter().map(|atom| atom.matches).filter(|it| it.is_part()).collect()
    }

    /// The pattern without its names, tags and precedence: rules with equal ones hide each other.
    pub(crate) fn outline(&self) -> Vec<OutlinePiece> {
        let mut outline = Vec::with_capacity(self.pattern.len());
        each_element(&self.pattern, &mut |element| match element {
            Element::Atom(atom) => outline.push(OutlinePiece::Atom(match atom.matches {
                Category::Class(class, _) => Category::Class(class, Binding::ANY),
                other => other,
            })),
            Element::Group(group) => {
                outline.push(OutlinePiece::Group(group.kind as u8, group.alternatives.len()));
                outline.extend(group.branches().map(|branch| OutlinePiece::Branch(branch.len())));
            }
        });
        outline
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum OutlinePiece {
    Atom(Category),
    Group(u8, usize),
    Branch(usize),
}

impl Category {
    /// Whether a match leaves a node among the phrase's parts.
    pub fn is_part(self) -> bool {
        !matches!(self, Self::Keyword(_) | Self::ContextualWord(_) | Self::Test(_))
    }
}

impl Binding {
    pub const ANY: Self = Self(0);
    /// What `exparit` asks for.
    pub const SUM: Self = Self(50);
    /// A phrase with no operator outside brackets.
    pub const CLOSED: Self = Self(u32::MAX);
}

impl Precedence {
    pub(crate) fn left_operand(self) -> Binding {
        Binding(self.level + u32::from(self.associativity != Associativity::Left))
    }

    pub(crate) fn last_operand(self) -> Binding {
        Binding(self.level + u32::from(self.associativity != Associativity::Right && self.level > 0))
    }
}

impl std::fmt::Display for PartName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.ident.name)?;
        self.number.map_or(Ok(()), |number| write!(f, "#{number}"))
    }
}
