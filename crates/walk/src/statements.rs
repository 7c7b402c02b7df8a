//! Runs statements, jumps and slots.

use std::rc::Rc;

use extla_resolve::ir::{
    Body, ExprId, FunctionId, Jump, LabelId, Part, Route, Slot, Step, Stmt, StmtId, Unit, VariableId,
};
use extla_runtime::{Error, Value, operators};
use extla_source::{Origin, deep};

use crate::frame::Frame;
use crate::{Exit, Flow, Locate, Walker};

/// What is left of a route, and the label that it ends at.
type Way = (std::vec::IntoIter<Step>, LabelId);

impl Walker {
    pub(crate) fn run_body(&mut self, frame: &Frame, body: Body) -> Flow<()> {
        self.run_from(frame, body, None)
    }

    fn run_from(&mut self, frame: &Frame, body: Body, way: Option<Way>) -> Flow<()> {
        let height = self.stack.len();
        let mut next = way.map_or(Ok(StmtId(body.start)), |way| self.follow(frame, way));
        loop {
            next = match next {
                Ok(id) if id.0 == body.end => return Ok(()),
                Ok(id) => self.execute(frame, id),
                Err(Exit::Jump(route))
                    if route.level == frame.level && body.contains(frame.unit[route.via].statement) =>
                {
                    self.stack.truncate(height);
                    self.follow(frame, (route.steps.into_iter(), route.label))
                }
                Err(exit) => return Err(exit),
            };
        }
    }

    /// Runs one statement, and gives the next.
    fn execute(&mut self, frame: &Frame, id: StmtId) -> Flow<StmtId> {
        let statement = &frame.unit[id];
        let origin = &statement.origin;
        self.safe_point().at(origin)?;
        match statement.kind {
            Stmt::Declare(variable, value) => {
                let value = value.map(|value| self.evaluate(frame, value)).transpose()?;
                self.declare(frame, variable, value);
            }
            Stmt::Assign(ref place, value) => {
                let value = self.evaluate(frame, value)?;
                self.assign(frame, place, value);
            }
            Stmt::SetIndex { .. } | Stmt::SetField { .. } | Stmt::Print(_) => {
                self.act(frame, &statement.kind, origin)?
            }
            Stmt::Evaluate(value) => _ = self.evaluate(frame, value)?,
            Stmt::Label(label) => return self.enter_label(frame, label),
            Stmt::EndLabel(label) => return Ok(self.advance(frame, label)?.unwrap_or(after(id))),
            Stmt::Goto(jump) => return Err(self.jump(frame, &frame.unit[jump], origin)),
            Stmt::GotoUnless(condition, label) => {
                if !self.evaluate(frame, condition)?.is_true() {
                    return Ok(frame.unit[label].statement);
                }
            }
            Stmt::Return(value) => {
                return Err(Exit::Return(value.map_or(Ok(Value::NIL), |value| self.evaluate(frame, value))?));
            }
            Stmt::Try { body, caught, handler } => deep(|| self.attempt(frame, body, caught, handler))?,
            Stmt::Throw(value) => return self.throw(frame, value, origin),
        }
        Ok(after(id))
    }

    /// Runs a statement that evaluates several operands.
    fn act(&mut self, frame: &Frame, statement: &Stmt, origin: &Origin) -> Flow<()> {
        let base = self.stack.len();
        let result = match *statement {
            Stmt::SetIndex { container, index, value } => {
                self.push_each(frame, &[container, index, value])?;
                operators::set_index(
                    &mut self.runtime,
                    self.stack[base],
                    self.stack[base + 1],
                    self.stack[base + 2],
                )
            }
            Stmt::SetField { container, field, value } => {
                self.push_each(frame, &[container, value])?;
                let key = self.runtime.heap.new_text(field.as_str());
                operators::set_index(&mut self.runtime, self.stack[base], key, self.stack[base + 1])
            }
            Stmt::Print(values) => {
                self.push_operands(frame, values)?;
                self.runtime.print(&self.stack[base..])
            }
            _ => unreachable!("the other statements have at most one operand"),
        };
        self.stack.truncate(base);
        result.at(origin)
    }

    fn throw(&mut self, frame: &Frame, value: ExprId, origin: &Origin) -> Flow<StmtId> {
        let value = self.evaluate(frame, value)?;
        Err(Error::thrown(value, &mut self.runtime.heap)).at(origin)
    }

    fn attempt(&mut self, frame: &Frame, body: Body, caught: VariableId, handler: Body) -> Flow<()> {
        let height = self.stack.len();
        match self.run_body(frame, body) {
            Err(Exit::Error(error)) if error.is_catchable() => {
                self.stack.truncate(height);
                let value = error.to_value(&mut self.runtime.heap);
                drop(error);
                self.declare(frame, caught, Some(value));
                self.run_body(frame, handler)
            }
            result => result,
        }
    }

    fn jump(&mut self, frame: &Frame, jump: &Jump, origin: &Origin) -> Exit {
        let route = self.runtime.meter.spend(1).and_then(|()| {
            let (level, label, fresh) = match jump {
                Jump::Near { label, fresh } => (frame.level, *label, fresh),
                Jump::Out { level, label, fresh } => (*level, *label, fresh),
                Jump::Seek(seek) => return seek.route(),
            };
            fresh.iter().for_each(|place| self.refresh(frame, place));
            Ok(Route { level, via: label, steps: Vec::new(), label })
        });
        route.map_or_else(|error| Exit::Error(error.at(origin)), |route| Exit::Jump(Box::new(route)))
    }

    /// Takes the steps of a route, and gives the statement of this frame to go on from.
    fn follow(&mut self, frame: &Frame, (mut steps, target): Way) -> Flow<StmtId> {
        while let Some(step) = steps.next() {
            match step {
                Step::Fresh(place) => self.refresh(frame, &place),
                Step::Original(label, visit) => frame.visits.borrow_mut()[depth_of(frame, label)] = visit,
                Step::Piece(label, visit, piece) => {
                    frame.visits.borrow_mut()[depth_of(frame, label)] = Some(visit);
                    self.run_piece(frame, &piece, Some((steps, target)))?;
                    return self.resume(frame, label);
                }
            }
        }
        Ok(frame.unit[target].statement)
    }

    fn enter_label(&mut self, frame: &Frame, label: LabelId) -> Flow<StmtId> {
        if let Some(slot) = &frame.unit[label].slot {
            frame.visits.borrow_mut()[slot.depth as usize] = slot.visit();
            if slot.is_edited() {
                slot.fresh.iter().for_each(|place| self.refresh(frame, place));
                return self.resume(frame, label);
            }
        }
        Ok(after(frame.unit[label].statement))
    }

    /// Goes on with a visit from outside the slot's original command.
    fn resume(&mut self, frame: &Frame, label: LabelId) -> Flow<StmtId> {
        Ok(self.advance(frame, label)?.unwrap_or(after(frame.unit[label].end)))
    }

    /// Runs the next pieces of a slot's visit, and gives its original command if that comes up.
    fn advance(&mut self, frame: &Frame, label: LabelId) -> Flow<Option<StmtId>> {
        let Some(Slot { depth, .. }) = frame.unit[label].slot.as_deref() else { return Ok(None) };
        loop {
            let part = frame.visits.borrow_mut()[*depth as usize].as_mut().and_then(Iterator::next);
            match part {
                Some(Part::Piece(piece)) => self.run_piece(frame, &piece, None)?,
                Some(Part::Original) => return Ok(Some(after(frame.unit[label].statement))),
                None => return Ok(None),
            }
        }
    }

    fn run_piece(&mut self, host: &Frame, piece: &Rc<Unit>, way: Option<Way>) -> Flow<()> {
        let (main, base) = (&piece[FunctionId::MAIN], self.stack.len());
        let frame = self.open_frame(piece, main, base, host.closure, Some(host));
        deep(|| self.run_from(&frame, main.body, way))?;
        self.stack.truncate(base);
        Ok(())
    }
}

fn after(statement: StmtId) -> StmtId {
    StmtId(statement.0 + 1)
}

fn depth_of(frame: &Frame, label: LabelId) -> usize {
    frame.unit[label].slot.as_ref().expect("a route only visits slots").depth as usize
}
