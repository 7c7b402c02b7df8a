//! Castro's execution model for MINLA (2009, section 3.3.4 and annex A): a program is a list of
//! primitives, and each primitive edits an automaton that holds the code, the names and the numbers.

mod compile;
mod execute;
mod inert;
mod memory;

use std::fmt;
use std::rc::Rc;

use extla_resolve::Resolver;
use extla_runtime::{Error, Runtime};
use extla_source::{Diagnostic, Origin, Symbol};
use extla_syntax::Module;

use crate::codes;

/// Numbers are unary, so each unit of the largest one is a state.
pub const LARGEST_NUMBER: i64 = 1_000_000;

/// A program in the primitives of annex A. It displays as their listing.
pub struct Primitives {
    steps: Vec<(Primitive, Origin)>,
}

/// What the annex writes `?o`: a handle on a piece of the automaton.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Construct {
    /// A name or a number, within one command.
    Temporary(usize),
    /// A place in the code.
    Label(usize),
}

#[derive(Clone)]
struct Name {
    /// Differs from that of every other variable and label.
    spelling: Rc<str>,
    /// What messages call it.
    written: Symbol,
}

/// The result, if there is one, comes first.
enum Primitive {
    Def(Construct, Name),
    Defl(Construct, Name),
    /// Where a label that has no name stands, written `?l1 :→`.
    Landing(Construct),
    Eval(Construct, i64),
    Val(Construct, Name),
    Succ(Construct),
    Pred(Construct),
    Repl(Construct, Construct),
    Neg(Construct),
    Add(Construct, Construct, Construct),
    Conn(Construct, Construct),
    /// Gives 1 if the operands are in this order, and else 0.
    Compare(std::cmp::Ordering, Construct, Construct, Construct),
    Jcond(Construct, Construct, Construct),
    Jump(Construct),
    Read(Construct),
    Write(Vec<Construct>),
}

impl Primitives {
    /// Translates an expanded program, or refuses the first part of it that is not MINLA.
    pub fn compile(program: &Module) -> Result<Self, Vec<Diagnostic>> {
        let mut resolver = Resolver::default();
        let unit = resolver.program(program)?;
        Ok(Self { steps: compile::primitives(&unit, &resolver).map_err(|refusal| vec![refusal])? })
    }

    /// Runs the program, with the input, output and limits of `runtime`.
    pub fn run(&self, runtime: &mut Runtime) -> Result<(), Error> {
        execute::run(&self.steps, runtime)
    }
}

fn not_unary() -> Diagnostic {
    let message =
        format!("the automaton engine holds only integers from -{LARGEST_NUMBER} to {LARGEST_NUMBER}");
    Diagnostic::error(codes::NOT_UNARY, message)
        .with_help("its numbers are unary; the other engines take any")
}

impl fmt::Display for Primitives {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.iter().try_for_each(|(primitive, _)| writeln!(f, "{primitive}"))
    }
}

impl fmt::Display for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use std::cmp::Ordering::{Equal, Greater, Less};
        match self {
            Self::Def(o, name) => write!(f, "def({o}, \"{}\")", name.spelling),
            Self::Defl(o, name) => write!(f, "defl({o}, \"{}\")", name.spelling),
            Self::Landing(o) => write!(f, "{o} :→"),
            Self::Eval(o, number) => write!(f, "eval({o}, {number})"),
            Self::Val(o, name) => write!(f, "val({o}, \"{}\")", name.spelling),
            Self::Succ(o) => write!(f, "succ({o})"),
            Self::Pred(o) => write!(f, "pred({o})"),
            Self::Repl(o, original) => write!(f, "repl({o}, {original})"),
            Self::Neg(o) => write!(f, "neg({o})"),
            Self::Add(o, left, right) => write!(f, "add({o}, {left}, {right})"),
            Self::Conn(name, value) => write!(f, "conn({name}, {value})"),
            Self::Compare(Greater, o, left, right) => write!(f, "cmpig({o}, {left}, {right})"),
            Self::Compare(Less, o, left, right) => write!(f, "cmpil({o}, {left}, {right})"),
            Self::Compare(Equal, o, left, right) => write!(f, "cmpie({o}, {left}, {right})"),
            Self::Jcond(test, yes, no) => write!(f, "jcond({test}, {yes}, {no})"),
            Self::Jump(o) => write!(f, "jump({o})"),
            Self::Read(o) => write!(f, "read({o})"),
            Self::Write(all) => {
                write!(f, "write({})", all.iter().map(Construct::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

impl fmt::Display for Construct {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Temporary(number) => write!(f, "?t{number}"),
            Self::Label(number) => write!(f, "?l{number}"),
        }
    }
}
