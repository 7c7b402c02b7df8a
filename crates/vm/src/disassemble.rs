//! Bytecode as text, for `extla dump --bytecode` and for tests.

use std::fmt::Write;

use extla_resolve::ir::{FunctionId, Place, Stmt, Unit};
use extla_runtime::{Runtime, Style, Value};
use extla_source::Symbol;
use rustc_hash::FxHashMap;

use crate::code::{Captured, Code, Extra};
use crate::compile::{Compiler, Setting};
use crate::op::{Binary, Callee, Comparison, ExtraId, Gather, Home, Op, Operand, Register, Run, Test};

/// The code of each function of a unit, as it is when the unit is the program.
pub fn disassemble(runtime: &mut Runtime, unit: &Unit) -> String {
    let globals = global_names(unit);
    let mut compiler = Compiler::default();
    let mut out = String::new();
    for id in (0..unit.functions.len() as u32).map(FunctionId) {
        let setting = if id == FunctionId::MAIN { Setting::OUTERMOST } else { Setting::FUNCTION };
        let code = compiler.compile(runtime, unit, id, setting);
        let listing = Listing { runtime, unit, code, globals: &globals };
        let gap = if id == FunctionId::MAIN { "" } else { "\n" };
        _ = writeln!(out, "{gap}{} ({} registers)", listing.function(id), code.frame_size);
        for (index, line) in code.lines.iter().enumerate() {
            let mut text = line.op.written().map_or(String::new(), |to| listing.register(to) + " := ");
            text += &listing.operation(line.op);
            if let Some(handler) = line.handler {
                _ = write!(text, ", on error goto {}", code.line_of(handler));
            }
            match line.site.origin(unit) {
                Some(origin) => {
                    _ = writeln!(
                        out,
                        "{index:5}  {text:48} // line {}",
                        origin.user_span().line_column().line
                    )
                }
                None => _ = writeln!(out, "{index:5}  {text}"),
            }
        }
    }
    out
}

fn global_names(unit: &Unit) -> FxHashMap<u32, Symbol> {
    let read = unit.expressions.iter().filter_map(|expression| match &expression.kind {
        extla_resolve::ir::Expr::Get(place) => Some(place),
        _ => None,
    });
    let assigned = unit.statements.iter().filter_map(|statement| match &statement.kind {
        Stmt::Assign(place, _) => Some(place),
        _ => None,
    });
    let named = |place: &Place| match place {
        Place::Global(global) => Some((global.index, global.name)),
        _ => None,
    };
    read.chain(assigned).filter_map(named).collect()
}

struct Listing<'a> {
    runtime: &'a Runtime,
    unit: &'a Unit,
    code: &'a Code,
    globals: &'a FxHashMap<u32, Symbol>,
}

impl Listing<'_> {
    /// All but the register that it writes.
    fn operation(&self, op: Op) -> String {
        match op {
            Op::Move { from, .. } => self.operand(from),
            Op::Alias { from, .. } => self.register(from),
            Op::Check { register, .. } => format!("check {}", self.register(register)),
            Op::Load { from, .. } => self.home(from),
            Op::Store { to, from } => format!("{} := {}", self.home(to), self.operand(from)),
            Op::Unary { operator, from, .. } => format!("{}({})", snake_case(operator), self.register(from)),
            Op::Binary { operator, left, right, .. } => self.binary(operator, left, right),
            Op::Get { container, key, default, .. } => {
                format!(
                    "get({}, {}, {})",
                    self.register(container),
                    self.register(key),
                    self.operand(default)
                )
            }
            Op::SetIndex { container, index, value } => {
                format!("{} := {}", self.binary(Binary::Index, container.into(), index), self.operand(value))
            }
            Op::Gather { operator, operands, .. } => {
                format!("{}({})", self.gather(operator), self.run(operands))
            }
            Op::Closure { function, .. } => self.extra(function),
            Op::Call { callee: Callee::Register(callee), arguments, .. } => {
                format!("call {}({})", self.register(callee), self.run(arguments))
            }
            Op::Call { callee: Callee::Constant(callee), arguments, .. } => {
                format!("call {}({})", self.extra(callee), self.run(arguments))
            }
            Op::Return(value) => format!("return {}", self.operand(value)),
            Op::Throw(value) => format!("throw {}", self.register(value)),
            Op::Catch { .. } => "caught".into(),
            Op::Jump(target) => format!("goto {}", self.code.line_of(target)),
            Op::Branch { test, when, target } => {
                let test = match test {
                    Test::Truth(value) => self.register(value),
                    Test::Compare(comparison, left, right) => {
                        self.binary(Binary::Compare(comparison), left.into(), right)
                    }
                };
                format!("{} {test} goto {}", if when { "if" } else { "unless" }, self.code.line_of(target))
            }
            Op::EnterSlot { end, .. } => format!("enter slot, up to {}", self.code.line_of(end)),
            Op::LeaveSlot { .. } => "leave slot".into(),
            Op::EndPiece => "end piece".into(),
            Op::JumpOut { .. } => "goto outside the piece".into(),
            Op::Seek(_) => "goto inside a slot".into(),
        }
    }

    fn binary(&self, operator: Binary, left: Operand, right: Operand) -> String {
        let (left, right) = (self.operand(left), self.operand(right));
        let sign = match operator {
            Binary::Index => return format!("{left}[{right}]"),
            Binary::Add => "+",
            Binary::Subtract => "-",
            Binary::Multiply => "*",
            Binary::Divide => "/",
            Binary::FloorDivide => "DIV",
            Binary::Modulo => "MOD",
            Binary::Power => "**",
            Binary::Compare(Comparison::Less) => "<",
            Binary::Compare(Comparison::Greater) => ">",
            Binary::Compare(Comparison::AtMost) => "<=",
            Binary::Compare(Comparison::AtLeast) => ">=",
            Binary::Compare(Comparison::Equal) => "=",
            Binary::Compare(Comparison::IsIn) => "IN",
            _ => return format!("{}({left}, {right})", snake_case(operator)),
        };
        format!("{left} {sign} {right}")
    }

    fn gather(&self, operator: Gather) -> String {
        match operator {
            Gather::List => "list".into(),
            Gather::Map => "map".into(),
            Gather::Print => "print".into(),
            Gather::Read => "read".into(),
            Gather::Builtin(builtin) => format!("built-in {}", self.runtime.builtins.name(builtin)),
            Gather::Record(extra) | Gather::Request(extra) => self.extra(extra),
        }
    }

    fn extra(&self, id: ExtraId) -> String {
        match &self.code.extras[id.0 as usize] {
            Extra::Keys(keys) => format!("record {{{}}}", listed(keys.keys().map(|key| self.constant(key)))),
            Extra::Function(id, captures) if captures.is_empty() => self.function(*id),
            Extra::Function(id, captures) => {
                let captures = captures.iter().map(|&capture| match capture {
                    Captured::Register(register) => self.register(register),
                    Captured::Capture(index) => self.home(Home::Capture(index)),
                });
                format!("{} capturing {}", self.function(*id), listed(captures))
            }
            Extra::Global(global) => global.name.to_string(),
            _ => "request".into(),
        }
    }

    fn function(&self, id: FunctionId) -> String {
        match self.unit[id].name {
            _ if id == FunctionId::MAIN => "main".into(),
            Some(name) => format!("function {} {name}", id.0),
            None => format!("function {}", id.0),
        }
    }

    fn home(&self, home: Home) -> String {
        match home {
            Home::Global(index) => format!("global {}", self.register(Register::of_global(index))),
            Home::Cell(register) => format!("shared {}", self.register(register)),
            Home::Capture(index) => format!("capture {index}"),
            Home::CapturedCell(index) => format!("shared capture {index}"),
        }
    }

    fn run(&self, Run { first, count }: Run) -> String {
        const MOST_LISTED: u32 = 4;
        match count {
            0..=MOST_LISTED => listed((0..count).map(|index| self.register(first.plus(index)))),
            _ => format!("{} to {}", self.register(first), self.register(first.plus(count - 1))),
        }
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Register(register) => self.register(register),
            Operand::Constant(value) => self.constant(value),
        }
    }

    fn constant(&self, value: Value) -> String {
        const LONGEST: usize = 24;
        if value.is_unset() {
            "no value".into()
        } else {
            self.runtime.heap.abridged(value, Style::Quoted, LONGEST)
        }
    }

    fn register(&self, register: Register) -> String {
        match register.global() {
            Some(index) => {
                self.globals.get(&index).map_or_else(|| format!("${index}"), |name| format!("${name}"))
            }
            None => format!("r{}", register.0),
        }
    }
}

fn listed(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn snake_case(name: impl std::fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{name:?}").chars() {
        if letter.is_uppercase() && !text.is_empty() {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}
