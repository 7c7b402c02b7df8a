//! Declaring, reading and assigning variables.

use extla_resolve::ir::{ExprId, FunctionId, Place, Source, VariableId};
use extla_runtime::Value;

use super::Lowering;
use crate::code::{Captured, Extra, Site};
use crate::op::{Home, Op, Operand, Register, Unary};

/// Where a variable's value is.
enum Location {
    Register(Register),
    Home(Home),
}

impl Lowering<'_> {
    pub(super) fn register_of(&self, id: VariableId) -> Register {
        let variable = &self.unit[id];
        (self.setting.first_register)(variable.level).plus(variable.position)
    }

    fn locate(&mut self, place: &Place) -> Location {
        match *place {
            Place::Variable(id) if self.unit[id].needs_cell() => {
                Location::Home(Home::Cell(self.register_of(id)))
            }
            Place::Variable(id) => Location::Register(self.register_of(id)),
            Place::Capture(index, id) if self.unit[id].needs_cell() => {
                Location::Home(Home::CapturedCell(index))
            }
            Place::Capture(index, _) => Location::Home(Home::Capture(index)),
            Place::Global(ref global) => {
                self.use_global(global.index);
                match self.setting.is_outermost {
                    true => Location::Register(Register::of_global(global.index)),
                    false => Location::Home(Home::Global(global.index)),
                }
            }
        }
    }

    pub(super) fn use_global(&mut self, index: u32) {
        let count = &mut self.compiler.code.global_count;
        *count = (index + 1).max(*count);
    }

    pub(super) fn declare(&mut self, id: VariableId, value: Option<ExprId>) {
        let variable = self.unit[id];
        let value = match value {
            None => Operand::Constant(if variable.starts_unset { Value::UNSET } else { Value::NIL }),
            Some(value) => self.compute(value, self.register_of(id)),
        };
        self.initialise(id, value);
    }

    pub(super) fn initialise(&mut self, id: VariableId, value: Operand) {
        if self.is_editable {
            self.compiler.code.declared.push(id);
        }
        let (variable, to) = (self.unit[id], self.register_of(id));
        let is_fixed = !variable.is_assigned && !variable.starts_unset;
        match value {
            Operand::Constant(constant) if is_fixed => {
                self.compiler.constants.set(id.index(), constant);
                if variable.is_captured {
                    self.copy(to, value);
                }
            }
            Operand::Register(from)
                if is_fixed && !variable.is_captured && from != to && !self.is_temporary(from) =>
            {
                if self.is_reachable {
                    self.compiler.aliases.set(id.index(), self.compiler.code.lines.len());
                    self.emit(Op::Alias { to, from, end: 0 }, Site::None);
                }
            }
            _ => self.copy(to, value),
        }
    }

    /// Declares a variable that a jump passes over.
    pub(super) fn refresh(&mut self, place: &Place) {
        match *place {
            Place::Variable(id) => self.declare(id, None),
            _ => self.store(place, Operand::NIL),
        }
    }

    /// Gives the variable's register or known value if it has one, and else loads it into `to`.
    pub(super) fn read(&mut self, place: &Place, to: Register, site: Site) -> Operand {
        let (name, may_be_unset) = match *place {
            Place::Variable(id) | Place::Capture(_, id) => {
                if let Some(known) = self.compiler.constants.get(id.index()) {
                    return Operand::Constant(known);
                }
                self.compiler.aliases_read.extend(self.compiler.aliases.get(id.index()));
                (self.unit[id].name, self.unit[id].starts_unset)
            }
            Place::Global(ref global) => {
                (global.name, self.compiler.assigned_globals.get(global.index as usize).is_none())
            }
        };
        match self.locate(place) {
            Location::Register(register) => {
                if may_be_unset {
                    self.emit(Op::Check { register, name }, site);
                    self.note_assigned(place);
                }
                register.into()
            }
            Location::Home(from) => {
                self.emit(Op::Load { to, from, name }, site);
                to.into()
            }
        }
    }

    /// Lowers a statement or a block's result. Each variable that it reads is in scope to its end,
    /// and has been used by then.
    pub(super) fn in_one_scope(&mut self, lower: impl FnOnce(&mut Self)) {
        let mark = self.compiler.aliases_read.len();
        lower(self);
        let lines = &mut self.compiler.code.lines;
        let here = lines.len() as u32;
        for line in self.compiler.aliases_read.drain(mark..) {
            if let Op::Alias { end, .. } = &mut lines[line].op {
                *end = here;
            }
        }
    }

    pub(super) fn assign(&mut self, place: &Place, value: ExprId) {
        let value = match self.locate(place) {
            Location::Register(register) => self.compute(value, register),
            Location::Home(_) => self.operand(value),
        };
        self.store(place, value);
    }

    fn store(&mut self, place: &Place, from: Operand) {
        match self.locate(place) {
            Location::Register(to) => self.copy(to, from),
            Location::Home(to) => self.emit(Op::Store { to, from }, Site::None),
        }
        self.note_assigned(place);
    }

    /// A file-wide variable never loses its value, so one that every path assigns needs no more checks.
    fn note_assigned(&mut self, place: &Place) {
        if let Place::Global(global) = place
            && self.ways_around == 0
            && self.is_reachable
        {
            self.compiler.assigned_globals.set(global.index as usize, ());
        }
    }

    pub(super) fn closure(&mut self, id: FunctionId, to: Register, site: Site) {
        for capture in &self.unit[id].captures {
            if capture.source == Source::Variable && self.unit[capture.variable].needs_cell() {
                let register = self.register_of(capture.variable);
                self.emit(Op::Unary { operator: Unary::Share, to: register, from: register }, site);
            }
        }
        let captures = self.unit[id].captures.iter().map(|capture| match capture.source {
            Source::Variable => Captured::Register(self.register_of(capture.variable)),
            Source::Capture(index) => Captured::Capture(index),
        });
        let function = self.extra(Extra::Function(id, captures.collect()));
        self.emit(Op::Closure { to, function }, site);
    }
}
