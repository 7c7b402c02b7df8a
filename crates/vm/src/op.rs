//! The operations of the machine, as the compiler's passes and the disassembler see them.

use extla_resolve::ir::LabelId;
use extla_runtime::{BuiltinId, Value};
use extla_source::Symbol;

/// Each operation reads all its operands before it writes `to`, and writes nothing if it fails.
#[derive(Clone, Copy)]
pub enum Op {
    Move {
        to: Register,
        from: Operand,
    },
    /// A move to a variable that never changes, which may be able to share `from` instead.
    /// The variable is last read before the line `end`.
    Alias {
        to: Register,
        from: Register,
        end: u32,
    },
    /// Fails if the variable has no value yet.
    Check {
        register: Register,
        name: Symbol,
    },
    /// Fails likewise.
    Load {
        to: Register,
        from: Home,
        name: Symbol,
    },
    Store {
        to: Home,
        from: Operand,
    },
    Unary {
        operator: Unary,
        to: Register,
        from: Register,
    },
    /// At most one operand is a constant.
    Binary {
        operator: Binary,
        to: Register,
        left: Operand,
        right: Operand,
    },
    Get {
        to: Register,
        container: Register,
        key: Register,
        default: Operand,
    },
    /// If the value is a constant, the index is a register or an integer of 32 bits.
    SetIndex {
        container: Register,
        index: Operand,
        value: Operand,
    },
    /// An operation on a run of temporaries.
    Gather {
        operator: Gather,
        to: Register,
        operands: Run,
    },
    Closure {
        to: Register,
        function: ExtraId,
    },
    /// The arguments become the first registers of the callee, whose header goes just below them.
    Call {
        to: Register,
        callee: Callee,
        arguments: Run,
    },
    Return(Operand),
    Throw(Register),
    /// Takes the value of the error that led here.
    Catch {
        to: Register,
    },
    Jump(Label),
    /// Jumps if the test gives `when`.
    Branch {
        test: Test,
        when: bool,
        target: Label,
    },
    /// Goes on to the slot's original command, unless it has been edited.
    EnterSlot {
        slot: ExtraId,
        depth: u32,
        end: Label,
    },
    LeaveSlot {
        depth: u32,
    },
    EndPiece,
    /// A jump out of a piece.
    JumpOut {
        level: u32,
        label: LabelId,
    },
    /// A jump into a slot.
    Seek(ExtraId),
}

/// A place in a call's frame. The frame of the outermost unit has the file-wide variables below it,
/// at negative numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub i32);

#[derive(Clone, Copy)]
pub enum Operand {
    Register(Register),
    Constant(Value),
}

/// Registers in a row.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: Register,
    pub count: u32,
}

/// Where a variable that is not a register lives.
#[derive(Clone, Copy)]
pub enum Home {
    Global(u32),
    /// In the register until a closure [shares](Unary::Share) it, and then in the cell there.
    Cell(Register),
    Capture(u32),
    CapturedCell(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

/// An entry in the code's table of [`Extra`](crate::code::Extra)s.
#[derive(Clone, Copy)]
pub struct ExtraId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Len,
    Sequence,
    Str,
    Sqrt,
    Floor,
    Abs,
    Ord,
    Chr,
    Pop,
    Int,
    Float,
    /// Moves a variable into a cell, for a closure to capture, unless it is in one already.
    Share,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    Quotient,
    Remainder,
    Min,
    Max,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Index,
    Push,
    Compare(Comparison),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    Greater,
    AtMost,
    AtLeast,
    Equal,
    IsIn,
}

#[derive(Clone, Copy)]
pub enum Gather {
    List,
    /// From keys and values by turns.
    Map,
    /// A map whose keys are constants.
    Record(ExtraId),
    Print,
    Read,
    Builtin(BuiltinId),
    /// Has room for a header, like a call: the reply may be code to run.
    Request(ExtraId),
}

#[derive(Clone, Copy)]
pub enum Callee {
    Register(Register),
    /// A file-wide function that is never assigned again.
    Constant(ExtraId),
}

#[derive(Clone, Copy)]
pub enum Test {
    Truth(Register),
    Compare(Comparison, Register, Operand),
}

impl Register {
    /// The registers between a frame and the one below it: the callee, and the way back.
    pub const HEADER: i32 = 2;

    pub fn of_global(index: u32) -> Self {
        Self(-Self::HEADER - 1 - index as i32)
    }

    pub fn global(self) -> Option<u32> {
        u32::try_from(-Self::HEADER - 1 - self.0).ok()
    }

    pub fn plus(self, count: u32) -> Self {
        Self(self.0 + count as i32)
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

impl Operand {
    pub const NIL: Self = Self::Constant(Value::NIL);

    pub fn is(self, register: Register) -> bool {
        matches!(self, Self::Register(own) if own == register)
    }

    pub fn constant(self) -> Option<Value> {
        match self {
            Self::Constant(value) => Some(value),
            Self::Register(_) => None,
        }
    }

    /// An integer constant that fits in an instruction's narrow field.
    pub fn narrow_integer(self) -> Option<i32> {
        self.constant()?.as_integer()?.try_into().ok()
    }

    fn register_mut(&mut self) -> Option<&mut Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Constant(_) => None,
        }
    }
}

impl Op {
    /// The register that it writes.
    #[inline]
    pub fn written(&self) -> Option<Register> {
        match *self {
            Self::Move { to, .. }
            | Self::Alias { to, .. }
            | Self::Load { to, .. }
            | Self::Unary { to, .. }
            | Self::Binary { to, .. }
            | Self::Get { to, .. }
            | Self::Gather { to, .. }
            | Self::Closure { to, .. }
            | Self::Call { to, .. }
            | Self::Catch { to } => Some(to),
            _ => None,
        }
    }

    /// Visits the registers that it reads, other than runs of temporaries, cells and captures.
    #[inline]
    pub fn for_each_read(&mut self, visit: impl FnMut(&mut Register)) {
        let registers = match self {
            Self::Move { from, .. } | Self::Store { from, .. } | Self::Return(from) => {
                [from.register_mut(), None, None]
            }
            Self::Alias { from, .. }
            | Self::Unary { from, .. }
            | Self::Check { register: from, .. }
            | Self::Call { callee: Callee::Register(from), .. }
            | Self::Throw(from)
            | Self::Branch { test: Test::Truth(from), .. } => [Some(from), None, None],
            Self::Binary { left, right, .. } => [left.register_mut(), right.register_mut(), None],
            Self::Branch { test: Test::Compare(_, left, right), .. } => {
                [Some(left), right.register_mut(), None]
            }
            Self::Get { container, key, default, .. } => [Some(container), Some(key), default.register_mut()],
            Self::SetIndex { container, index, value } => {
                [Some(container), index.register_mut(), value.register_mut()]
            }
            _ => return,
        };
        registers.into_iter().flatten().for_each(visit);
    }

    /// Where it may go in this code, other than to the next operation.
    #[inline]
    pub fn target(&self) -> Option<Label> {
        match *self {
            Self::Jump(target) | Self::Branch { target, .. } | Self::EnterSlot { end: target, .. } => {
                Some(target)
            }
            _ => None,
        }
    }

    #[inline]
    pub fn falls_through(&self) -> bool {
        !matches!(
            self,
            Self::Jump(_)
                | Self::Return(_)
                | Self::Throw(_)
                | Self::EndPiece
                | Self::JumpOut { .. }
                | Self::Seek(_)
        )
    }

    /// Whether code that the compiler cannot see may run in this very frame.
    pub fn runs_pieces(&self) -> bool {
        matches!(self, Self::EnterSlot { .. } | Self::LeaveSlot { .. } | Self::Seek(_))
    }

    /// Whether it may run other code, or leave for any, other than by an error or at a piece's end.
    pub fn reaches_out(&self) -> bool {
        self.runs_pieces() || self.may_call() || matches!(self, Self::Return(_) | Self::JumpOut { .. })
    }

    /// Whether other functions may run before it ends.
    pub fn may_call(&self) -> bool {
        matches!(
            self,
            Self::Call { .. } | Self::Gather { operator: Gather::Builtin(_) | Gather::Request(_), .. }
        )
    }
}
