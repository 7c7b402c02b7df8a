//! One function's operations, on their way from the compiler to the encoder.

use std::rc::Rc;

use extla_resolve::ir::{ExprId, FunctionId, Global, LabelId, Request, Seek, Slot, StmtId, Unit, VariableId};
use extla_runtime::{Map, Rooted};
use extla_source::Origin;

use crate::op::{Label, Op, Register};

#[derive(Default)]
pub struct Code {
    pub lines: Vec<Line>,
    /// The line that each label stands at.
    pub labels: Vec<u32>,
    /// The labels that are reached in other ways than by this code's own jumps.
    pub entries: Vec<Label>,
    pub extras: Vec<Extra>,
    /// Where it starts, if not at its first line.
    pub start: Option<Label>,
    pub crossings: Vec<Crossing>,
    /// A register from here on is read only by the operation that its value was made for.
    pub first_temporary: Register,
    /// The registers that it needs, counted from the start of the frame.
    pub frame_size: u32,
    /// One more than the highest index of the file-wide variables that it uses.
    pub global_count: u32,
    /// The labels that pieces may name, and the variables that they may have to declare.
    pub exposed: Vec<(LabelId, Label)>,
    pub declared: Vec<VariableId>,
}

#[derive(Clone, Copy)]
pub struct Line {
    pub op: Op,
    /// Where a failure is reported.
    pub site: Site,
    /// Where a failure leads, in a `TRY`.
    pub handler: Option<Label>,
}

/// A call or a `CATCH` in the copy of a function that has no slots, and the same in the original.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub from: Label,
    pub to: Label,
}

#[derive(Clone, Copy)]
pub enum Site {
    /// The operation cannot fail.
    None,
    Expression(ExprId),
    Statement(StmtId),
    Function(FunctionId),
}

/// What an operation needs that is too large for it, or that must be kept alive.
pub enum Extra {
    Constant(Rooted),
    /// A map whose keys are those of a literal. Other extras keep them alive.
    Keys(Map),
    Function(FunctionId, Box<[Captured]>),
    Global(Rc<Global>),
    Request(Rc<Request>),
    Slot(Rc<Slot>),
    Seek(Rc<Seek>),
}

/// Where a new closure finds one of its captures.
#[derive(Clone, Copy)]
pub enum Captured {
    Register(Register),
    Capture(u32),
}

impl Code {
    /// Empties it and keeps its buffers.
    pub fn clear(&mut self) {
        self.lines.clear();
        self.labels.clear();
        self.entries.clear();
        self.extras.clear();
        self.exposed.clear();
        self.declared.clear();
        self.crossings.clear();
        (self.start, self.frame_size, self.global_count) = (None, 0, 0);
    }

    pub fn label_at(&mut self, line: usize) -> Label {
        self.labels.push(line as u32);
        Label(self.labels.len() as u32 - 1)
    }

    #[inline]
    pub fn line_of(&self, label: Label) -> usize {
        self.labels[label.0 as usize] as usize
    }

    /// The line that the one at `index` may jump to.
    #[inline]
    pub fn target_of(&self, index: usize) -> Option<usize> {
        self.lines[index].op.target().map(|label| self.line_of(label))
    }
}

impl Site {
    pub fn origin(self, unit: &Unit) -> Option<&Origin> {
        match self {
            Self::None => None,
            Self::Expression(id) => Some(&unit[id].origin),
            Self::Statement(id) => Some(&unit[id].origin),
            Self::Function(id) => Some(&unit[id].origin),
        }
    }
}
