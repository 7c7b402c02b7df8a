//! Where variables live. A captured one is in a cell, and any other is on the stack.

use std::cell::RefCell;
use std::rc::Rc;

use extla_resolve::engine::Machine;
use extla_resolve::ir::{Function, Place, Unit, Variable, VariableId, Visit};
use extla_runtime::{ClosureId, Error, Result, Value};

use crate::Walker;

/// A running function, or a piece that runs as part of one.
pub(crate) struct Frame<'a> {
    pub unit: &'a Rc<Unit>,
    pub closure: Option<ClosureId>,
    pub level: u32,
    /// For a piece: the frame that entered its slot.
    host: Option<&'a Frame<'a>>,
    /// Where its variables start on the stack.
    base: usize,
    /// For each depth of slot, the edited slot that was entered last.
    pub visits: RefCell<Vec<Option<Visit>>>,
}

impl Frame<'_> {
    fn address(&self, variable: &Variable) -> usize {
        let mut frames = std::iter::successors(Some(self), |frame| frame.host);
        let owner = frames.find(|frame| frame.level == variable.level).unwrap_or(self);
        owner.base + variable.position as usize
    }
}

impl Walker {
    /// Starts a function whose arguments are on the stack from `base` on, or a piece of `host`.
    pub(crate) fn open_frame<'a>(
        &mut self,
        unit: &'a Rc<Unit>,
        function: &Function,
        base: usize,
        closure: Option<ClosureId>,
        host: Option<&'a Frame<'a>>,
    ) -> Frame<'a> {
        let visits = RefCell::new((0..function.slot_depth).map(|_| None).collect());
        let frame = Frame { unit, closure, level: host.map_or(0, |host| host.level + 1), host, base, visits };
        self.stack.resize(base + function.positions as usize, Value::NIL);
        for (&parameter, address) in function.parameters.iter().zip(base..) {
            self.declare(&frame, parameter, Some(self.stack[address]));
        }
        function.implicit.iter().for_each(|&variable| self.declare(&frame, variable, None));
        frame
    }

    pub(crate) fn declare(&mut self, frame: &Frame, variable: VariableId, value: Option<Value>) {
        let variable = &frame.unit[variable];
        let value = value.unwrap_or(if variable.starts_unset { Value::UNSET } else { Value::NIL });
        let held = if variable.is_captured { self.runtime.heap.new_cell(value).into() } else { value };
        self.stack[frame.address(variable)] = held;
    }

    /// Declares a variable whose `VAR` was passed over.
    pub(crate) fn refresh(&mut self, frame: &Frame, place: &Place) {
        match place {
            Place::Variable(variable) => self.declare(frame, *variable, None),
            _ => self.assign(frame, place, Value::NIL),
        }
    }

    /// The value, or the cell that has it.
    pub(crate) fn held(&self, frame: &Frame, place: &Place) -> Value {
        match place {
            Place::Variable(variable) => self.stack[frame.address(&frame.unit[*variable])],
            Place::Capture(index, _) => {
                let closure = frame.closure.expect("only a closure has captures");
                self.runtime.heap.closure(closure).captures()[*index as usize]
            }
            Place::Global(global) => self.global(global.index).unwrap_or(Value::UNSET),
        }
    }

    pub(crate) fn read(&self, frame: &Frame, place: &Place) -> Result<Value> {
        let held = self.held(frame, place);
        let value = held.as_cell().map_or(held, |cell| self.runtime.heap.cell(cell));
        if !value.is_unset() {
            return Ok(value);
        }
        let name = match place {
            Place::Variable(variable) | Place::Capture(_, variable) => frame.unit[*variable].name,
            Place::Global(global) => global.name,
        };
        Err(Error::no_value(name.as_str()))
    }

    pub(crate) fn assign(&mut self, frame: &Frame, place: &Place, value: Value) {
        match place {
            Place::Global(global) => self.set_global(global.index, value),
            Place::Variable(variable) if !frame.unit[*variable].is_captured => {
                self.stack[frame.address(&frame.unit[*variable])] = value;
            }
            _ => {
                let cell = self.held(frame, place).as_cell().expect("a captured variable has a cell");
                self.runtime.heap.set_cell(cell, value);
            }
        }
    }
}
