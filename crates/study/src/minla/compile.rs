//! From resolved code to primitives.

use std::cmp::Ordering;
use std::rc::Rc;

use extla_resolve::Resolver;
use extla_resolve::ir::{
    Expr, ExprId, FunctionId, Jump, LabelId, Literal, Operator, Place, Statement, Stmt, Unit, VariableId,
};
use extla_source::{Diagnostic, Origin, Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Construct, LARGEST_NUMBER, Name, Primitive, inert, not_unary};
use crate::codes;

pub(super) fn primitives(unit: &Unit, resolver: &Resolver) -> Result<Vec<(Primitive, Origin)>, Diagnostic> {
    let mut compiler = Compiler {
        unit,
        resolver,
        functions: FxHashSet::default(),
        is_unreachable: false,
        steps: Vec::new(),
        variables: FxHashMap::default(),
        namesakes: FxHashMap::default(),
        labels: FxHashMap::default(),
        label_count: 0,
        temporaries: 0,
    };
    unit[unit[FunctionId::MAIN].body].iter().try_for_each(|statement| compiler.statement(statement))?;
    Ok(compiler.steps)
}

struct Compiler<'a> {
    unit: &'a Unit,
    resolver: &'a Resolver,
    /// The globals that hold the functions of imported modules.
    functions: FxHashSet<u32>,
    /// Whether the code from here to the next label is under a condition that never holds.
    is_unreachable: bool,
    steps: Vec<(Primitive, Origin)>,
    variables: FxHashMap<Variable, Name>,
    /// How many variables and labels have each name so far. MINLA has one scope, and blocks and
    /// expansions have many, so the second `x` is spelt `x#2`.
    namesakes: FxHashMap<Symbol, usize>,
    labels: FxHashMap<LabelId, Construct>,
    label_count: usize,
    temporaries: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Global(u32),
    Local(VariableId),
}

impl Compiler<'_> {
    fn statement(&mut self, Statement { origin, kind }: &Statement) -> Result<(), Diagnostic> {
        self.temporaries = 0;
        self.is_unreachable &= !matches!(kind, Stmt::Label(_));
        match kind {
            _ if self.is_unreachable => {}
            Stmt::Assign(place, value) => self.assign(place, *value, origin)?,
            Stmt::Declare(variable, Some(value)) => {
                self.assign(&Place::Variable(*variable), *value, origin)?
            }
            Stmt::Print(operands) => {
                let numbers = self.unit[*operands].iter().map(|&operand| self.number(operand));
                let write = Primitive::Write(numbers.collect::<Result<_, _>>()?);
                self.emit(write, origin);
            }
            Stmt::Label(label) => {
                let construct = self.label(*label);
                let primitive = match written_label(origin) {
                    Some(name) => Primitive::Defl(construct, self.new_name(name)),
                    None => Primitive::Landing(construct),
                };
                self.emit(primitive, origin);
            }
            Stmt::EndLabel(_) => {}
            Stmt::Goto(jump) => match &self.unit[*jump] {
                Jump::Near { label, fresh } if fresh.is_empty() => {
                    let target = self.label(*label);
                    self.emit(Primitive::Jump(target), origin);
                }
                _ => return Err(not_minla("a jump past a `VAR`", origin)),
            },
            Stmt::GotoUnless(test, label)
                if let Some(operand) = inert::non_integer_test(self.unit, *test) =>
            {
                self.number(operand)?;
                let target = self.label(*label);
                self.emit(Primitive::Jump(target), origin);
                self.is_unreachable = true;
            }
            Stmt::GotoUnless(condition, label) => {
                let (test, yes, no) = (self.truth(*condition)?, self.new_label(), self.label(*label));
                self.emit(Primitive::Jcond(test, yes, no), origin);
                self.emit(Primitive::Landing(yes), origin);
            }
            Stmt::Declare(_, None) => return Err(not_minla("a variable that holds no integer", origin)),
            Stmt::SetIndex { .. } | Stmt::SetField { .. } => {
                return Err(not_minla("a list or a map", origin));
            }
            Stmt::Evaluate(call) => {
                if !inert::is_idle_import(&self.unit[*call].kind, self.resolver, &mut self.functions) {
                    return Err(self.refusal(*call));
                }
            }
            Stmt::Return(_) => return Err(not_minla("`RETURN`", origin)),
            Stmt::Try { .. } => return Err(not_minla("`TRY`", origin)),
            Stmt::Throw(_) => return Err(not_minla("`THROW`", origin)),
        }
        Ok(())
    }

    fn assign(&mut self, place: &Place, value: ExprId, origin: &Origin) -> Result<(), Diagnostic> {
        let name = self.variable(place);
        let variable = self.result(|o| Primitive::Def(o, name), origin);
        let value = self.number(value)?;
        self.emit(Primitive::Conn(variable, value), origin);
        Ok(())
    }

    /// A comparison as 1 or 0, or else a number. Only a condition and `=` cannot tell the two apart.
    fn truth(&mut self, id: ExprId) -> Result<Construct, Diagnostic> {
        let expression = &self.unit[id];
        let (order, left, right) = match expression.kind {
            Expr::Binary(Operator::Less, a, b) => (Ordering::Less, self.number(a)?, self.number(b)?),
            Expr::Binary(Operator::Greater, a, b) => (Ordering::Greater, self.number(a)?, self.number(b)?),
            Expr::Binary(Operator::Equal, a, b) => {
                (Ordering::Equal, deep(|| self.truth(a))?, deep(|| self.truth(b))?)
            }
            _ if let Some(condition) = negated(self.unit, id) => (
                Ordering::Equal,
                deep(|| self.truth(condition))?,
                self.result(|o| Primitive::Eval(o, 0), &expression.origin),
            ),
            _ => return self.number(id),
        };
        Ok(self.result(|o| Primitive::Compare(order, o, left, right), &expression.origin))
    }

    fn number(&mut self, id: ExprId) -> Result<Construct, Diagnostic> {
        let origin = &self.unit[id].origin;
        Ok(match self.unit[id].kind {
            Expr::Literal(Literal::Integer(value))
                if value.unsigned_abs() <= LARGEST_NUMBER.unsigned_abs() =>
            {
                self.result(|o| Primitive::Eval(o, value), origin)
            }
            Expr::Get(Place::Global(ref global)) if self.functions.contains(&global.index) => {
                return Err(not_minla("a function", origin));
            }
            Expr::Get(ref place) => {
                let name = self.variable(place);
                self.result(|o| Primitive::Val(o, name), origin)
            }
            Expr::Read => self.result(Primitive::Read, origin),
            Expr::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
                deep(|| self.sum(left, operator == Operator::Subtract, right, origin))?
            }
            _ => return Err(self.refusal(id)),
        })
    }

    fn sum(
        &mut self,
        left: ExprId,
        subtracts: bool,
        right: ExprId,
        origin: &Origin,
    ) -> Result<Construct, Diagnostic> {
        if matches!(self.unit[right].kind, Expr::Literal(Literal::Integer(1))) {
            let total = self.own_number(left)?;
            self.emit(if subtracts { Primitive::Pred(total) } else { Primitive::Succ(total) }, origin);
            return Ok(total);
        }
        let left = self.number(left)?;
        let right = if subtracts { self.own_number(right)? } else { self.number(right)? };
        if subtracts {
            self.emit(Primitive::Neg(right), origin);
        }
        Ok(self.result(|o| Primitive::Add(o, left, right), origin))
    }

    /// A number for a primitive to change. As in the thesis, that of a variable is replicated first.
    fn own_number(&mut self, id: ExprId) -> Result<Construct, Diagnostic> {
        let (number, expression) = (self.number(id)?, &self.unit[id]);
        Ok(match expression.kind {
            Expr::Get(_) => self.result(|o| Primitive::Repl(o, number), &expression.origin),
            _ => number,
        })
    }

    fn refusal(&self, id: ExprId) -> Diagnostic {
        let expression = &self.unit[id];
        let what = match expression.kind {
            Expr::Literal(Literal::Integer(_) | Literal::Big(_) | Literal::Float(_)) => {
                return not_unary().at(&expression.origin, "");
            }
            Expr::Literal(Literal::Text(_)) => "a string",
            Expr::Literal(Literal::Nil) => "`NIL`",
            Expr::Literal(Literal::Boolean(_)) | Expr::Binary(..) => "a truth value outside a comparison",
            Expr::Call(..) => "a call",
            Expr::Builtin(_) | Expr::Function(_) => "a function",
            Expr::List(_) | Expr::Map(_) | Expr::Index(..) | Expr::Field(..) => "a list or a map",
            Expr::Choose { .. } => "an `IF` expression",
            Expr::Block(..) => "a `BLOCK` expression",
            Expr::Request(..) => "a quote, an edit or a module that runs commands",
            Expr::Constant(_) | Expr::Get(_) | Expr::Read => "this expression",
        };
        not_minla(what, &expression.origin)
    }

    fn variable(&mut self, place: &Place) -> Name {
        let (variable, written) = match place {
            Place::Global(global) => (Variable::Global(global.index), global.name),
            Place::Variable(id) | Place::Capture(_, id) => (Variable::Local(*id), self.unit[*id].name),
        };
        let name = self.variables.get(&variable).cloned().unwrap_or_else(|| self.new_name(written));
        self.variables.entry(variable).or_insert(name).clone()
    }

    fn new_name(&mut self, written: Symbol) -> Name {
        let spelling = match self.namesakes.entry(written).and_modify(|count| *count += 1).or_insert(1) {
            1 => Rc::from(written.as_str()),
            count => Rc::from(format!("{written}#{count}")),
        };
        Name { spelling, written }
    }

    fn label(&mut self, label: LabelId) -> Construct {
        let construct = self.labels.get(&label).copied().unwrap_or_else(|| self.new_label());
        *self.labels.entry(label).or_insert(construct)
    }

    fn new_label(&mut self) -> Construct {
        self.label_count += 1;
        Construct::Label(self.label_count)
    }

    /// Emits a primitive that puts its result in a new construct.
    fn result(&mut self, primitive: impl FnOnce(Construct) -> Primitive, origin: &Origin) -> Construct {
        self.temporaries += 1;
        let construct = Construct::Temporary(self.temporaries);
        self.emit(primitive(construct), origin);
        construct
    }

    fn emit(&mut self, primitive: Primitive, origin: &Origin) {
        self.steps.push((primitive, origin.clone()));
    }
}

/// The `c` of `IF c THEN FALSE ELSE TRUE`, which is what `NOT c` expands to, and MINLA writes `c = 0`.
pub(super) fn negated(unit: &Unit, id: ExprId) -> Option<ExprId> {
    let is = |id: ExprId, truth| matches!(unit[id].kind, Expr::Literal(Literal::Boolean(b)) if b == truth);
    match unit[id].kind {
        Expr::Choose { condition, then, otherwise } if is(then, false) && is(otherwise, true) => {
            Some(condition)
        }
        _ => None,
    }
}

/// Resolved labels have no names, but the text of one that was written starts with its own: in the
/// user's phrase if a language's rule made it, and else where it stands.
fn written_label(origin: &Origin) -> Option<Symbol> {
    [origin.user_span(), origin.span()].iter().find_map(|span| {
        let end = span.text().find(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '@'))?;
        let (name, rest) = span.text().split_at(end);
        (!name.is_empty() && rest.trim_start().starts_with(':')).then(|| Symbol::new(name))
    })
}

fn not_minla(what: &str, origin: &Origin) -> Diagnostic {
    Diagnostic::error(codes::NOT_MINLA, format!("{what} has no primitive in the automaton engine"))
        .at(origin, "this is not MINLA")
        .with_help("it runs what expands to integers, `+`, `-`, comparisons, `LET`, `READ`, `PRINT`, `IF … THEN` and `GOTO`")
}
