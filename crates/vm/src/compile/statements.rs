//! Functions and statements.

use extla_resolve::ir::{Body, ExprId, FunctionId, Jump, LabelId, Stmt, StmtId, VariableId};

use super::Lowering;
use crate::code::{Extra, Site};
use crate::op::{Gather, Label, Op, Operand};

impl Lowering<'_> {
    pub(super) fn function(&mut self, id: FunctionId, is_piece: bool) {
        let function = &self.unit[id];
        for &parameter in &function.parameters {
            let register = self.register_of(parameter);
            self.initialise(parameter, register.into());
        }
        for &variable in &function.implicit {
            self.declare(variable, None);
        }
        self.body(function.body);
        self.is_reachable = true;
        self.emit(if is_piece { Op::EndPiece } else { Op::Return(Operand::NIL) }, Site::Function(id));
    }

    pub(super) fn body(&mut self, body: Body) {
        for id in body.start..body.end {
            self.nested(|this| this.in_one_scope(|this| this.statement(StmtId(id))));
        }
    }

    fn statement(&mut self, id: StmtId) {
        let site = Site::Statement(id);
        match self.unit[id].kind {
            Stmt::Declare(variable, value) => self.declare(variable, value),
            Stmt::Assign(ref place, value) => self.assign(place, value),
            Stmt::SetIndex { container, index, value } => {
                let container = self.operand_before(container, &[index, value]);
                let index = self.operand_before(index, &[value]);
                self.set_index(container, index, value, site);
            }
            Stmt::SetField { container, field, value } => {
                let container = self.operand_before(container, &[value]);
                let key = Operand::Constant(self.text(field.as_str()));
                self.set_index(container, key, value, site);
            }
            Stmt::Evaluate(expression) => _ = self.operand(expression),
            Stmt::Print(operands) => {
                let to = self.temporaries(1);
                self.gather(Gather::Print, to, &self.unit[operands], site);
            }
            Stmt::Label(label) => self.start_label(label, site),
            Stmt::EndLabel(label) => self.end_label(label, site),
            Stmt::Goto(jump) => self.goto(&self.unit[jump], site),
            Stmt::GotoUnless(condition, label) => {
                let (then, otherwise) = (self.new_label(), self.label(label));
                self.condition(condition, then, otherwise, then);
                self.place(then);
            }
            Stmt::Return(value) => {
                let value = value.map_or(Operand::NIL, |value| self.operand(value));
                self.emit(Op::Return(value), Site::None);
            }
            Stmt::Try { body, caught, handler } => self.try_catch(body, caught, handler, site),
            Stmt::Throw(value) => {
                let value = self.operand(value);
                let value = self.in_register(value);
                self.emit(Op::Throw(value), site);
            }
        }
    }

    fn set_index(&mut self, container: Operand, index: Operand, value: ExprId, site: Site) {
        let mut value = self.operand(value);
        if index.constant().is_some() && index.narrow_integer().is_none() {
            value = self.in_register(value).into();
        }
        let container = self.in_register(container);
        self.emit(Op::SetIndex { container, index, value }, site);
    }

    fn label(&mut self, id: LabelId) -> Label {
        self.compiler.labels.get(id.index()).unwrap_or_else(|| {
            let label = self.new_label();
            self.compiler.labels.set(id.index(), label);
            label
        })
    }

    fn start_label(&mut self, id: LabelId, site: Site) {
        let label = self.label(id);
        self.place(label);
        // Later code may jump back to it.
        self.is_reachable = true;
        let facts = &self.unit[id];
        if facts.is_exposed || facts.slot.is_some() {
            self.compiler.code.entries.push(label);
            self.compiler.code.exposed.push((id, label));
        }
        if let Some(slot) = &facts.slot {
            // A piece may jump to any label, so no later code is sure to have passed this place.
            self.ways_around += 1;
            let (depth, end) = (slot.depth, self.new_label());
            let slot = self.extra(Extra::Slot(slot.clone()));
            self.compiler.labels.set(self.end_of(id), end);
            self.emit(Op::EnterSlot { slot, depth, end }, site);
        }
    }

    fn end_label(&mut self, id: LabelId, site: Site) {
        if let Some(slot) = &self.unit[id].slot
            && let Some(end) = self.compiler.labels.get(self.end_of(id))
        {
            self.emit(Op::LeaveSlot { depth: slot.depth }, site);
            self.place(end);
        }
    }

    /// The number under which the end of a slot is noted.
    fn end_of(&self, id: LabelId) -> usize {
        self.unit.labels.len() + id.index()
    }

    fn goto(&mut self, jump: &Jump, site: Site) {
        if let Jump::Near { fresh, .. } | Jump::Out { fresh, .. } = jump {
            fresh.iter().for_each(|place| self.refresh(place));
        }
        let op = match *jump {
            Jump::Near { label, .. } => Op::Jump(self.label(label)),
            Jump::Out { level, label, .. } => Op::JumpOut { level, label },
            Jump::Seek(ref seek) => {
                self.ways_around += 1;
                Op::Seek(self.extra(Extra::Seek(seek.clone())))
            }
        };
        self.emit(op, site);
    }

    /// Entering a `TRY` costs nothing: each operation in it only records the handler.
    fn try_catch(&mut self, body: Body, caught: VariableId, handler: Body, site: Site) {
        let (catch, end) = (self.new_label(), self.new_label());
        self.await_label(catch);
        self.compiler.code.entries.push(catch);
        let outer = self.handler.replace(catch);
        self.body(body);
        self.handler = outer;
        self.emit(Op::Jump(end), site);
        self.place(catch);
        let to = self.register_of(caught);
        self.emit(Op::Catch { to }, site);
        self.initialise(caught, to.into());
        self.body(handler);
        self.place(end);
    }
}
