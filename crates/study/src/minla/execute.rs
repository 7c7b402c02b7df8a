//! Executes primitives. The code is a chain of states, one for each primitive, joined by empty
//! moves; a jump rewires the move that leaves its own state.

use extla_automata::StateId;
use extla_runtime::{Error, Runtime, Value, View};
use extla_source::Origin;
use rustc_hash::FxHashMap;

use super::memory::{Memory, Sign, TooLarge};
use super::{Construct, Primitive, not_unary};

pub(super) fn run(steps: &[(Primitive, Origin)], runtime: &mut Runtime) -> Result<(), Error> {
    let mut machine = Machine { memory: Memory::new(), constructs: FxHashMap::default(), runtime };
    let code: Vec<_> = steps.iter().map(|_| machine.memory.new_state()).collect();
    // Labels are defined as the code is loaded, since a jump may come before its label.
    for (index, (primitive, _)) in steps.iter().enumerate() {
        machine.memory.connect(code[index], code.get(index + 1).copied());
        if let Primitive::Defl(_, name) = primitive {
            let name = machine.memory.name(&name.spelling);
            machine.memory.connect(name, Some(code[index]));
        }
        if let Primitive::Defl(label, _) | Primitive::Landing(label) = primitive {
            machine.set(*label, code[index]);
        }
    }
    let mut next = code.first().copied();
    while let Some(state) = next {
        let (primitive, origin) = &steps[state.index() - code[0].index()];
        machine.perform(primitive, state).map_err(|error| error.at(origin))?;
        next = machine.memory.target(state);
    }
    Ok(())
}

struct Machine<'a> {
    memory: Memory,
    /// The entry state of the sub-automaton that each construct stands for.
    constructs: FxHashMap<Construct, StateId>,
    runtime: &'a mut Runtime,
}

impl Machine<'_> {
    fn perform(&mut self, primitive: &Primitive, here: StateId) -> Result<(), Error> {
        let (memory, get) = (&mut self.memory, |construct| self.constructs[construct]);
        let (result, entry) = match primitive {
            Primitive::Def(o, name) => (o, memory.name(&name.spelling)),
            Primitive::Val(o, name) => {
                let variable = memory.name(&name.spelling);
                (o, memory.target(variable).ok_or_else(|| Error::no_value(name.written.as_str()))?)
            }
            Primitive::Eval(o, value) => (o, memory.number(*value)?),
            Primitive::Succ(o) => (o, memory.step(get(o), Sign::Plus)?),
            Primitive::Pred(o) => (o, memory.step(get(o), Sign::Minus)?),
            Primitive::Repl(o, original) => (o, get(original)),
            Primitive::Neg(o) => (o, memory.negate(get(o))?),
            Primitive::Add(o, left, right) => (o, memory.add(get(left), get(right))?),
            Primitive::Compare(order, o, left, right) => {
                let holds = memory.compare(get(left), get(right)) == *order;
                (o, memory.number(holds.into())?)
            }
            Primitive::Read(o) => match self.runtime.read_number()?.view() {
                View::Integer(value) => (o, memory.number(value)?),
                _ => return Err(not_unary().into()),
            },
            Primitive::Write(all) => {
                let values: Vec<_> = all.iter().map(|o| Value::integer(memory.value(get(o)))).collect();
                return self.runtime.print(&values);
            }
            Primitive::Conn(name, value) => {
                memory.connect(get(name), Some(get(value)));
                return Ok(());
            }
            Primitive::Jcond(test, yes, no) => {
                memory.connect(here, Some(get(if get(test) == memory.zero { no } else { yes })));
                return Ok(());
            }
            // Every loop has a `jump`, so this is where the step limit and interrupts are heeded.
            Primitive::Jump(label) => {
                memory.connect(here, Some(get(label)));
                self.runtime.meter.spend(1)?;
                return Ok(());
            }
            Primitive::Defl(..) | Primitive::Landing(_) => return Ok(()),
        };
        self.set(*result, entry);
        Ok(())
    }

    fn set(&mut self, construct: Construct, entry: StateId) {
        self.constructs.insert(construct, entry);
    }
}

impl From<TooLarge> for Error {
    fn from(_: TooLarge) -> Self {
        not_unary().into()
    }
}
