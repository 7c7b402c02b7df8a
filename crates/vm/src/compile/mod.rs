//! Lowers one resolved function to operations on registers.
//!
//! A variable's register is its position, and temporaries form a stack above them all.

mod calls;
mod conditions;
mod constants;
mod effects;
mod expressions;
mod statements;
mod variables;

use extla_resolve::ir::{FunctionId, Unit};
use extla_runtime::{Rooted, Runtime, Value};
use rustc_hash::FxHashMap;

use crate::code::{Code, Extra, Line, Site};
use crate::op::{ExtraId, Label, Op, Operand, Register};
use crate::optimise::Optimiser;

/// The buffers that one compilation leaves for the next.
#[derive(Default)]
pub struct Compiler {
    code: Code,
    optimiser: Optimiser,
    labels: Notes<Label>,
    /// The variables whose values are known.
    constants: Notes<Value>,
    /// The line of the `Alias` that declares a variable, and those of the variables just read.
    aliases: Notes<usize>,
    aliases_read: Vec<usize>,
    /// The file-wide variables that have a value wherever the code still to come runs.
    assigned_globals: Notes<()>,
    /// Recent string constants, so that a field's name is one object wherever it is written.
    names: FxHashMap<Box<str>, Rooted>,
}

/// Where the code will run.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// Whether its frame is the lowest, in which file-wide variables are registers.
    pub is_outermost: bool,
    /// For a piece: the first register of the running code of each level, its own included.
    pub first_register: &'a dyn Fn(u32) -> Register,
}

impl Setting<'_> {
    pub const FUNCTION: Self = Self { is_outermost: false, first_register: &|_| Register(0) };
    pub const OUTERMOST: Self = Self { is_outermost: true, ..Self::FUNCTION };
}

impl Compiler {
    pub fn compile(
        &mut self,
        runtime: &mut Runtime,
        unit: &Unit,
        function: FunctionId,
        setting: Setting,
    ) -> &mut Code {
        self.code.clear();
        self.labels.clear();
        self.constants.clear();
        self.aliases.clear();
        self.assigned_globals.clear();
        let level = level_of(unit, function);
        let first_temporary = (setting.first_register)(level).plus(unit[function].positions);
        self.code.first_temporary = first_temporary;
        self.code.frame_size = first_temporary.0 as u32;
        let mut lowering = Lowering {
            compiler: self,
            runtime,
            unit,
            setting,
            next_temporary: first_temporary,
            handler: None,
            is_reachable: true,
            is_editable: unit[function].slot_depth > 0,
            ways_around: 0,
            nesting: 0,
        };
        lowering.function(function, level > 0);
        self.optimiser.run(&mut self.code, level == 0 && unit[function].slot_depth > 0);
        &mut self.code
    }
}

/// The level of a function's own variables: above zero only for the main function of a piece.
pub fn level_of(unit: &Unit, function: FunctionId) -> u32 {
    if function == FunctionId::MAIN { unit.level } else { 0 }
}

/// The state of the lowering of one function.
struct Lowering<'a> {
    compiler: &'a mut Compiler,
    runtime: &'a mut Runtime,
    unit: &'a Unit,
    setting: Setting<'a>,
    next_temporary: Register,
    handler: Option<Label>,
    is_reachable: bool,
    is_editable: bool,
    /// How many jumps or handlers may lead from earlier code to later code without passing here.
    ways_around: usize,
    nesting: u32,
}

/// The lines of labels that are not yet placed.
const UNUSED: u32 = u32::MAX;
const AWAITED: u32 = u32::MAX - 1;

impl Lowering<'_> {
    #[inline]
    fn emit(&mut self, op: Op, site: Site) {
        if !self.is_reachable {
            return;
        }
        if let Some(label) = op.target() {
            self.await_label(label);
        }
        self.is_reachable = op.falls_through();
        self.compiler.code.lines.push(Line { op, site, handler: self.handler });
    }

    fn new_label(&mut self) -> Label {
        self.compiler.code.label_at(UNUSED as usize)
    }

    fn await_label(&mut self, label: Label) {
        let line = &mut self.compiler.code.labels[label.0 as usize];
        if *line == UNUSED {
            *line = AWAITED;
            self.ways_around += 1;
        }
    }

    /// Places a label that only earlier code jumps to.
    fn place(&mut self, label: Label) {
        let code = &mut self.compiler.code;
        if std::mem::replace(&mut code.labels[label.0 as usize], code.lines.len() as u32) == AWAITED {
            self.ways_around -= 1;
            self.is_reachable = true;
        }
    }

    fn extra(&mut self, extra: Extra) -> ExtraId {
        self.compiler.code.extras.push(extra);
        ExtraId(self.compiler.code.extras.len() as u32 - 1)
    }

    /// Takes registers from the top of the stack of temporaries, and gives the first.
    fn temporaries(&mut self, count: u32) -> Register {
        let first = self.next_temporary;
        self.next_temporary = first.plus(count);
        let frame_size = &mut self.compiler.code.frame_size;
        *frame_size = (self.next_temporary.0 as u32).max(*frame_size);
        first
    }

    fn is_temporary(&self, register: Register) -> bool {
        register >= self.compiler.code.first_temporary
    }

    /// One step of the recursion over the tree. The temporaries that it takes are freed after it.
    #[inline]
    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        const STEPS_PER_STACK_CHECK: u32 = 8;
        let mark = self.next_temporary;
        self.nesting += 1;
        let result = match self.nesting % STEPS_PER_STACK_CHECK {
            0 => extla_source::deep(|| step(self)),
            _ => step(self),
        };
        self.nesting -= 1;
        self.next_temporary = mark;
        result
    }

    fn copy(&mut self, to: Register, from: Operand) {
        if !from.is(to) {
            self.emit(Op::Move { to, from }, Site::None);
        }
    }

    fn in_register(&mut self, operand: Operand) -> Register {
        match operand {
            Operand::Register(register) => register,
            Operand::Constant(_) => {
                let register = self.temporaries(1);
                self.copy(register, operand);
                register
            }
        }
    }
}

/// Facts about some of a unit's numbered things. Clearing takes constant time, so the cost of
/// compiling a function does not depend on the size of its unit.
struct Notes<T> {
    entries: Vec<Option<(u32, T)>>,
    generation: u32,
}

impl<T> Default for Notes<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), generation: 0 }
    }
}

impl<T: Copy> Notes<T> {
    fn clear(&mut self) {
        self.generation = self.generation.checked_add(1).unwrap_or_else(|| {
            self.entries.clear();
            0
        });
    }

    fn get(&self, index: usize) -> Option<T> {
        let (generation, note) = (*self.entries.get(index)?)?;
        (generation == self.generation).then_some(note)
    }

    fn set(&mut self, index: usize, note: T) {
        if self.entries.len() <= index {
            self.entries.resize(index + 1, None);
        }
        self.entries[index] = Some((self.generation, note));
    }
}
