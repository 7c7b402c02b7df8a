//! The choice of engine.

use std::rc::Rc;

use extla_resolve::engine::{Machine, Services};
use extla_runtime::Runtime;
use extla_vm::Vm;
use extla_walk::Walker;

/// What runs a program. Both give the same output and the same errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The bytecode compiler and virtual machine.
    #[default]
    Vm,
    /// The tree-walker, which is slow and simple.
    Tree,
}

impl Engine {
    pub(crate) fn start(self, runtime: Runtime, services: Rc<dyn Services>) -> Box<dyn Machine> {
        match self {
            Self::Vm => Box::new(Vm::new(runtime, services)),
            Self::Tree => Box::new(Walker::new(runtime, services)),
        }
    }
}
