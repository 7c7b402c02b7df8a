//! Turns operations into instructions: chooses each one's handler, and fills in its fields.

use std::any::Any;
use std::ops::Range;
use std::rc::Rc;

use extla_resolve::ir::{FunctionId, Unit};
use extla_runtime::{Tag, Value};

use super::chunk::{Attachment, Chunk, Editable, Prototype};
use super::cursor::{Handler, Instruction, Wide, offset};
use super::handlers::{calls, containers, variables};
use super::visits::Entrance;
use super::{Vm, select, slots};
use crate::code::{Captured, Code, Crossing, Extra};
use crate::compile::{Setting, level_of};
use crate::op::{Binary, Callee, ExtraId, Gather, Home, Op, Operand, Register, Run, Test};

impl Vm {
    /// Compiles a function or a piece. The stack may move, to make room for file-wide variables.
    #[inline(never)]
    pub(super) fn build_chunk(&mut self, unit: &Rc<Unit>, id: FunctionId, setting: Setting) -> Chunk {
        let code = self.compiler.compile(&mut self.runtime, unit, id, setting);
        assert!(fits_in_fields(code), "a function has over 67 million instructions or variables");
        self.stack.reserve_globals(code.global_count as usize);
        let attachments: Box<[_]> = code.extras.drain(..).map(|extra| attach(extra, unit)).collect();
        let level = level_of(unit, id);
        let encoder = Encoder { code, attachments: &attachments, level };
        let chunk = Chunk {
            instructions: (0..code.lines.len()).map(|index| encoder.instruction(index)).collect(),
            origins: code.lines.iter().map(|line| line.site.origin(unit).cloned()).collect(),
            handlers: handler_ranges(code),
            start: code.start.map_or(0, |label| code.line_of(label) as u32),
            frame_size: code.frame_size,
            first_register: (setting.first_register)(level),
            is_outermost: setting.is_outermost,
            is_leaf: level > 0 && !code.lines.iter().any(|line| line.op.reaches_out()),
            editable: (!code.exposed.is_empty()).then(|| editable(code, unit)),
            attachments,
        };
        self.runtime.heap.charge(size_of_val(&*chunk.instructions));
        if unit.level > 0 {
            // A piece owns its chunk, so the functions in it must not wait with a hold on the piece.
            for attachment in &chunk.attachments {
                if let Attachment::Function(routine, _) = attachment
                    && let Ok(prototype) = (routine.clone() as Rc<dyn Any>).downcast()
                {
                    extla_source::deep(|| self.prepare(&prototype, Setting::FUNCTION));
                }
            }
        }
        chunk
    }
}

/// Whether every distance, in bytes, to a register or an instruction fits in 32 bits.
fn fits_in_fields(code: &Code) -> bool {
    let farthest = code.lines.len().max(code.frame_size.max(code.global_count) as usize);
    farthest < i32::MAX as usize / size_of::<Instruction>()
}

fn attach(extra: Extra, unit: &Rc<Unit>) -> Attachment {
    match extra {
        Extra::Constant(value) => Attachment::Constant(value),
        Extra::Keys(keys) => Attachment::Keys(keys),
        Extra::Function(id, captures) => Attachment::Function(Prototype::new(unit, id), captures),
        Extra::Global(global) => Attachment::Global(global),
        Extra::Request(request) => Attachment::Request(request),
        Extra::Slot(slot) => Attachment::Slot(Entrance::new(slot)),
        Extra::Seek(seek) => Attachment::Seek(seek),
    }
}

fn handler_ranges(code: &Code) -> Box<[(Range<u32>, u32)]> {
    let mut ranges = Vec::new();
    let mut start = 0;
    for run in code.lines.chunk_by(|a, b| a.handler == b.handler) {
        let end = start + run.len() as u32;
        ranges.extend(run[0].handler.map(|handler| (start..end, code.line_of(handler) as u32)));
        start = end;
    }
    ranges.into()
}

fn editable(code: &Code, unit: &Unit) -> Box<Editable> {
    let resumption = |crossing: &Crossing| {
        let (from, to) = (code.line_of(crossing.from), code.line_of(crossing.to));
        let past_call = u32::from(code.lines[to].op.may_call());
        (from as u32 + past_call, to as u32 + past_call)
    };
    Box::new(Editable {
        labels: code.exposed.iter().map(|&(id, label)| (id, code.line_of(label) as u32)).collect(),
        variables: code.declared.iter().map(|&id| (id, unit[id])).collect(),
        crossings: code.crossings.iter().map(resumption).collect(),
    })
}

struct Encoder<'a> {
    code: &'a Code,
    attachments: &'a [Attachment],
    level: u32,
}

impl Encoder<'_> {
    fn instruction(&self, index: usize) -> Instruction {
        let (op, target) = (self.code.lines[index].op, self.code.target_of(index));
        let mut instruction = self.operation(op, target.is_some_and(|target| target <= index));
        if let Some(to) = op.written() {
            instruction.a = offset(to);
        } else if let Some(target) = target {
            instruction.a = (target as i32 - index as i32) * size_of::<Instruction>() as i32;
        }
        if let Some(handler) = select::fused(self.code, index) {
            instruction.handler.set(handler);
        }
        instruction
    }

    /// All but the result's register and the jump.
    fn operation(&self, op: Op, is_back: bool) -> Instruction {
        let new = Instruction::new;
        match op {
            Op::Move { from, .. } => new(select::copy(from)).last(from),
            Op::Alias { from, .. } => new(select::copy(from.into())).last(from.into()),
            Op::Check { register, name } => new(variables::check).first(register).wide(Wide { name }),
            Op::Load { from, name, .. } => new(select::load(from)).home(from).wide(Wide { name }),
            Op::Store { to, from } => new(select::store(to, from)).home(to).last(from),
            Op::Unary { operator, from, .. } => new(select::unary(operator)).first(from),
            Op::Binary { operator, left, right, .. } => binary(operator, left, right),
            Op::Get { container, key, default, .. } => get(default).first(container).last(key.into()),
            Op::SetIndex { container, index, value } => {
                Instruction { a: offset(container), ..set_index(index, value) }
            }
            Op::Gather { operator, operands, .. } => self.gather(operator, operands.count).run(operands),
            Op::Closure { function, .. } => self.attached(self.closure_handler(function), function),
            Op::Call { callee: Callee::Register(callee), arguments, .. } => {
                new(calls::call).third(callee).run(arguments)
            }
            Op::Call { callee: Callee::Constant(callee), arguments, .. } => {
                self.attached(calls::link, callee).run(arguments)
            }
            Op::Return(value) => new(select::leave(value)).last(value),
            Op::Throw(value) => new(calls::throw).first(value),
            Op::Catch { .. } => new(calls::catch),
            Op::Jump(_) => new(select::jump(is_back)),
            Op::Branch { test, when, .. } => match test {
                Test::Truth(value) => new(select::branch(test, when, is_back)).first(value),
                Test::Compare(_, left, right) => {
                    new(select::branch(test, when, is_back)).first(left).last(right)
                }
            },
            Op::EnterSlot { slot, depth, .. } => {
                self.attached(slots::enter_slot, slot).numbers(self.level, depth)
            }
            Op::LeaveSlot { depth } => new(slots::leave_slot).numbers(self.level, depth),
            Op::EndPiece => new(slots::end_piece).numbers(self.level, 0),
            Op::JumpOut { level, label } => new(slots::jump_out).numbers(level, label.0),
            Op::Seek(seek) => self.attached(slots::seek, seek),
        }
    }

    fn gather(&self, operator: Gather, count: u32) -> Instruction {
        match operator {
            Gather::List => Instruction::new(containers::new_list),
            Gather::Map => Instruction::new(containers::new_map),
            Gather::Record(keys) => self.attached(containers::new_record, keys),
            Gather::Print => Instruction::new(calls::print),
            Gather::Read => Instruction::new(calls::read),
            Gather::Builtin(builtin) => match builtin.plain(count as usize) {
                Some(function) => Instruction::new(calls::call_plain).wide(Wide { function }),
                None => Instruction::new(calls::call_builtin).constant(builtin.into()),
            },
            Gather::Request(request) => self.attached(calls::request, request),
        }
    }

    fn closure_handler(&self, function: ExtraId) -> Handler {
        let is_inherited = |source: &Captured| matches!(source, Captured::Capture(_));
        match &self.attachments[function.0 as usize] {
            Attachment::Function(_, sources) if sources.iter().any(is_inherited) => {
                calls::new_closure::<true>
            }
            _ => calls::new_closure::<false>,
        }
    }

    fn attached(&self, handler: Handler, extra: ExtraId) -> Instruction {
        Instruction::new(handler).wide(Wide { attachment: &self.attachments[extra.0 as usize] })
    }
}

fn binary(operator: Binary, left: Operand, right: Operand) -> Instruction {
    match (left, right) {
        (Operand::Register(map), Operand::Constant(key))
            if operator == Binary::Index && key.tag() != Tag::Integer =>
        {
            Instruction::new(containers::field).first(map).constant(key)
        }
        (Operand::Register(left), _) => {
            Instruction::new(select::binary(operator, right)).first(left).last(right)
        }
        (_, Operand::Register(right)) => {
            Instruction::new(select::mirrored(operator, left)).first(right).last(left)
        }
        _ => unreachable!("one operand is a register"),
    }
}

fn get(default: Operand) -> Instruction {
    match default {
        Operand::Constant(default) => Instruction::new(containers::get::<true>).constant(default),
        Operand::Register(default) => Instruction::new(containers::get::<false>).third(default),
    }
}

fn set_index(index: Operand, value: Operand) -> Instruction {
    match (index, index.narrow_integer(), value) {
        (Operand::Register(index), ..) => {
            Instruction::new(select::set_index::<false>(value)).first(index).last(value)
        }
        (_, Some(b), _) => {
            Instruction { b, ..Instruction::new(select::set_index::<true>(value)) }.last(value)
        }
        (Operand::Constant(key), _, Operand::Register(value)) => {
            Instruction::new(containers::set_field).first(value).constant(key)
        }
        _ => unreachable!("a constant is stored at a register or a narrow integer"),
    }
}

/// Filling in the fields.
impl Instruction {
    fn first(self, register: Register) -> Self {
        Self { b: offset(register), ..self }
    }

    fn last(self, operand: Operand) -> Self {
        match operand {
            Operand::Register(register) => Self { c: offset(register).into(), ..self },
            Operand::Constant(value) => self.constant(value),
        }
    }

    /// A register in the constant's place.
    fn third(self, register: Register) -> Self {
        self.wide(Wide { bits: offset(register) as u64 })
    }

    fn constant(self, value: Value) -> Self {
        Self { tag: value.tag(), ..self.wide(Wide { bits: value.bits() }) }
    }

    fn wide(self, wide: Wide) -> Self {
        Self { wide: wide.into(), ..self }
    }

    fn numbers(self, b: u32, c: u32) -> Self {
        Self { b: b as i32, c: (c as i32).into(), ..self }
    }

    fn run(self, run: Run) -> Self {
        self.numbers(0, run.count).first(run.first)
    }

    fn home(self, home: Home) -> Self {
        match home {
            Home::Global(index) => self.first(Register::of_global(index)),
            Home::Cell(register) => self.first(register),
            Home::Capture(index) | Home::CapturedCell(index) => self.numbers(index, 0),
        }
    }
}
