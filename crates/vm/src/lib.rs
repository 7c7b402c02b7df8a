//! The fast engine: a compiler to register bytecode, and the machine that runs it. Internal to extla.
//!
//! A function is compiled when it is first called. `compile` lowers it to the operations of `op`,
//! `optimise` improves them, and `machine` encodes and runs them. No part knows a rule of the
//! prelude: the passes work on the jumps and temporaries that any expansion leaves.

mod code;
mod compile;
mod disassemble;
mod machine;
mod op;
mod optimise;

pub use disassemble::disassemble;
pub use machine::Vm;
