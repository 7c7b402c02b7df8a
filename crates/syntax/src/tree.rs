//! The tree that recognition builds. Cloning a node is cheap, and subtrees may be shared.

use std::any::Any;
use std::ops::Deref;
use std::rc::Rc;

use extla_automata::Moment;
use extla_source::{Origin, Symbol, deep};
use num_bigint::BigInt;

use crate::rule::Yield;
use crate::{Definition, ExpansionId, Ident, Import, Rule};

#[derive(Clone)]
pub struct Node {
    pub origin: Origin,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Name(Ident),
    Literal(Literal),
    /// A construct of the core. `weight` counts the nodes under it, shared ones each time.
    Form {
        form: Form,
        weight: u32,
        children: Children,
    },
    /// A phrase of a defined rule.
    Use(Rc<Use>),
    Defined(Rc<Defined>),
    Import(Rc<Import>),
    /// A run-time value that was spliced into a quote.
    Constant(Rc<dyn Constant>),
    /// In a template: stands for the phrase's part with this index.
    Part(u32),
    /// In a run of tokens: a keyword or an operator.
    Word(Symbol),
    /// First in a run of tokens: the syntax that was in force where they were written.
    Syntax(Moment),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Nil,
    Boolean(bool),
    Integer(i64),
    /// Only for what does not fit in `Integer`.
    Big(Rc<BigInt>),
    Float(f64),
    Text(Rc<str>),
}

/// The constructs of the core, each with the children that it has. A `name` is a [`Kind::Name`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// `command…`: a scope.
    Block,
    /// `command…`: one command whose declarations land in the enclosing block. Empty, it does nothing.
    Sequence,
    /// `name, command`
    Label,
    /// `target, value`, where a target is a name, an `Index` or a `Field`
    Let,
    /// `name, value?`
    Var,
    /// `name`
    Goto,
    /// `condition, command`
    If,
    /// `target…`
    Read,
    /// `value…`
    Print,
    /// `name, Parameters, Block`
    Function,
    /// `value?`
    Return,
    /// `Block, name, Block`
    Try,
    /// `value`
    Throw,
    /// `name`
    DeclareVar,
    /// `name`
    DeclareLabel,

    /// `function, argument…`: an expression or a command.
    Call,
    /// `container, index`
    Index,
    /// `container, name`: the name's mark is ignored.
    Field,
    /// `item…`
    List,
    /// `key, value, key, value…`
    Map,
    /// `left, right`, as are the next four.
    Add,
    Subtract,
    Less,
    Equal,
    Greater,
    /// `condition, value, value`
    Choose,
    /// `Block, value`: the value sees the block's variables.
    BlockValue,
    /// `Parameters, Block`
    Lambda,
    /// `name…`
    Parameters,
    /// `code`: an expression or a command. Nothing in it has been expanded or has
    /// taken effect.
    Quote,
    /// `value`: only in a `Quote`.
    Splice,

    /// `phrase`: a second or later use of one part. The labels that it declares are its own.
    Copy,

    /// This and the next five change the syntax, and stay in a tree only inside templates and
    /// quotes. Their children are all that was written, words included.
    Define,
    Undefine,
    Class,
    Token,
    UseModule,
    Language,
    /// `Syntax, token…`: text that is read later.
    Tokens,
}

/// A phrase that a defined rule matched.
pub struct Use {
    /// What it means. Inside a template or a quote that is not known yet.
    pub expansion: Option<Node>,
    /// Equal to [`Mark::expansion`](crate::Mark::expansion) of the names that this use wrote.
    pub id: ExpansionId,
    /// Whether the rule may have declared an `@@` name, which is visible only inside this use.
    pub shares_names: bool,
    /// The weight of the expansion, or else of the parts.
    pub weight: u32,
    pub rule: Rc<Rule>,
    /// What each bracket of the pattern chose, in order.
    pub shape: Box<[u16]>,
    /// The phrases and tokens that the pattern's parts matched, in order.
    pub parts: Children,
}

/// The spot where a rule was defined: its template's free names mean what they mean here.
pub struct Defined {
    pub definition: Definition,
    /// Those of them that are known without expanding it.
    pub free_names: Vec<Node>,
}

/// A value of the running program, which this crate only carries.
pub trait Constant: Any {
    /// Source text for the value.
    fn source_text(&self) -> String;
}

/// The nodes under a node.
#[derive(Clone, Default)]
pub struct Children(Option<Rc<[Node]>>);

impl Node {
    pub fn form(origin: Origin, form: Form, children: impl Into<Children>) -> Self {
        let children = children.into();
        let weight = children.iter().fold(1, |sum: u32, child| sum.saturating_add(child.weight()));
        Self { origin, kind: Kind::Form { form, weight, children } }
    }

    pub fn literal(origin: Origin, literal: Literal) -> Self {
        Self { origin, kind: Kind::Literal(literal) }
    }

    /// The form and its children, to match on as a pair.
    #[inline]
    pub fn as_form(&self) -> Option<(Form, &[Self])> {
        match &self.kind {
            Kind::Form { form, children, .. } => Some((*form, children)),
            _ => None,
        }
    }

    #[inline]
    pub fn as_name(&self) -> Option<&Ident> {
        match &self.kind {
            Kind::Name(ident) => Some(ident),
            _ => None,
        }
    }

    /// A form's children or a use's parts.
    pub fn children(&self) -> &[Self] {
        match &self.kind {
            Kind::Form { children, .. } => children,
            Kind::Use(phrase) => &phrase.parts,
            _ => &[],
        }
    }

    /// The first node under any uses of rules: what this one means.
    pub fn meaning(&self) -> &Self {
        let mut node = self;
        while let Kind::Use(phrase) = &node.kind
            && let Some(expansion) = &phrase.expansion
        {
            node = expansion;
        }
        node
    }

    /// How many nodes a walk of the expanded tree would visit.
    pub fn weight(&self) -> u32 {
        match &self.kind {
            Kind::Form { weight, .. } => *weight,
            Kind::Use(phrase) => phrase.weight,
            _ => 1,
        }
    }
}

impl Node {
    /// Whether it may stand where a value is wanted. A call is an expression and a command.
    pub fn is_expression(&self) -> bool {
        use Form::*;
        match &self.kind {
            Kind::Name(_) | Kind::Literal(_) | Kind::Constant(_) | Kind::Part(_) => true,
            Kind::Use(phrase) => phrase.rule.is_expression(),
            Kind::Form { form: Copy, children, .. } => children.iter().all(Self::is_expression),
            Kind::Form { form, .. } => matches!(
                form,
                Call | Index
                    | Field
                    | List
                    | Map
                    | Add
                    | Subtract
                    | Less
                    | Equal
                    | Greater
                    | Choose
                    | BlockValue
                    | Lambda
                    | Quote
                    | Splice
            ),
            Kind::Defined(_) | Kind::Import(_) | Kind::Word(_) | Kind::Syntax(_) => false,
        }
    }

    pub fn is_command(&self) -> bool {
        match self.as_form() {
            Some((Form::Call | Form::Splice, _)) => true,
            Some((Form::Copy, children)) => children.iter().all(Self::is_command),
            _ => !self.is_expression(),
        }
    }

    /// The spelling of a name or a word.
    pub(crate) fn spelling(&self) -> Option<Symbol> {
        match &self.kind {
            Kind::Name(ident) => Some(ident.name),
            Kind::Word(word) => Some(*word),
            _ => None,
        }
    }

    pub(crate) fn as_text(&self) -> Option<&Rc<str>> {
        if let Kind::Literal(Literal::Text(text)) = &self.kind { Some(text) } else { None }
    }

    pub(crate) fn unexpanded(origin: Origin, rule: Rc<Rule>, shape: Box<[u16]>, parts: Children) -> Self {
        let weight = parts.iter().fold(1, |sum: u32, part| sum.saturating_add(part.weight()));
        let phrase =
            Use { expansion: None, id: ExpansionId::NONE, shares_names: false, weight, rule, shape, parts };
        Self { origin, kind: Kind::Use(Rc::new(phrase)) }
    }

    /// What takes the place of a phrase that has an error.
    pub(crate) fn stand_in(origin: Origin, yields: Yield) -> Self {
        match yields {
            Yield::Expression => Self::literal(origin, Literal::Nil),
            Yield::Command => Self::form(origin, Form::Sequence, []),
        }
    }

    /// The commands of a block as one command whose declarations land where it stands.
    pub(crate) fn without_scope(mut self) -> Self {
        match &mut self.kind {
            Kind::Form { form: Form::Block, children, .. } if children.len() == 1 => {
                return children[0].clone();
            }
            Kind::Form { form: form @ Form::Block, .. } => *form = Form::Sequence,
            _ => {}
        }
        self
    }

    /// The same form or phrase, unexpanded, over other children.
    pub fn with_children(&self, origin: Origin, children: Children) -> Self {
        match &self.kind {
            Kind::Form { form, .. } => Self::form(origin, *form, children),
            Kind::Use(phrase) => {
                Self::unexpanded(origin, phrase.rule.clone(), phrase.shape.clone(), children)
            }
            leaf => Self { origin, kind: leaf.clone() },
        }
    }
}

impl Form {
    pub fn changes_syntax(self) -> bool {
        matches!(
            self,
            Self::Define | Self::Undefine | Self::Class | Self::Token | Self::UseModule | Self::Language
        )
    }
}

impl Deref for Children {
    type Target = [Node];

    #[inline]
    fn deref(&self) -> &[Node] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl From<Vec<Node>> for Children {
    fn from(nodes: Vec<Node>) -> Self {
        Self((!nodes.is_empty()).then(|| nodes.into()))
    }
}

impl<const N: usize> From<[Node; N]> for Children {
    fn from(nodes: [Node; N]) -> Self {
        Self((N > 0).then(|| nodes.into()))
    }
}

impl FromIterator<Node> for Children {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        let nodes = nodes.into_iter();
        Self((nodes.size_hint().1 != Some(0)).then(|| nodes.collect()))
    }
}

impl Drop for Children {
    /// A sum of 200,000 terms is a tree that deep.
    fn drop(&mut self) {
        if let Some(nodes) = self.0.take_if(|nodes| Rc::strong_count(nodes) == 1) {
            deep(|| drop(nodes));
        }
    }
}
