//! The stack of frames, with the file-wide variables below its lowest frame.
#![allow(unsafe_code)]

use extla_runtime::{Result, Runtime, Value};

use crate::op::Register;

pub struct Stack {
    /// Reached only through `origin`, so that the cursors' pointers stay valid.
    values: Vec<Value>,
    global_count: usize,
    /// The lowest frame.
    origin: *mut Value,
    end: *mut Value,
}

/// A frame's distance from the lowest. Unlike its address, this lasts when the stack moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Height(pub usize);

const HEADER: usize = Register::HEADER as usize;

impl Stack {
    pub fn new() -> Self {
        const FIRST_GLOBALS: usize = 32;
        const FIRST_REGISTERS: usize = 128;
        Self::of(vec![Value::UNSET; FIRST_GLOBALS + HEADER + FIRST_REGISTERS], FIRST_GLOBALS)
    }

    fn of(mut values: Vec<Value>, global_count: usize) -> Self {
        let start = values.as_mut_ptr();
        Self {
            origin: start.wrapping_add(global_count + HEADER),
            end: start.wrapping_add(values.len()),
            values,
            global_count,
        }
    }

    #[inline(always)]
    pub fn has_room(&self, frame: *mut Value, registers: usize) -> bool {
        frame.wrapping_add(registers) <= self.end
    }

    /// Makes room up to `top`. The stack may move.
    #[inline(always)]
    pub fn grow(&mut self, runtime: &mut Runtime, top: Height) -> Result<()> {
        if self.has_room(self.origin, top.0) { Ok(()) } else { self.enlarge(runtime, top) }
    }

    #[cold]
    fn enlarge(&mut self, runtime: &mut Runtime, top: Height) -> Result<()> {
        let needed = self.global_count + HEADER + top.0;
        let size = needed + needed / 4;
        runtime.check_memory(needed * size_of::<Value>())?;
        runtime.heap.charge((size - self.values.len()) * size_of::<Value>());
        self.values.resize(size, Value::NIL);
        *self = Self::of(std::mem::take(&mut self.values), self.global_count);
        Ok(())
    }

    /// Makes room for this many file-wide variables. The stack may move.
    pub fn reserve_globals(&mut self, count: usize) {
        if count > self.global_count {
            let count = count.max(2 * self.global_count);
            self.values.splice(..0, std::iter::repeat_n(Value::UNSET, count - self.global_count));
            *self = Self::of(std::mem::take(&mut self.values), count);
        }
    }

    pub fn has_global(&self, index: u32) -> bool {
        (index as usize) < self.global_count
    }

    #[inline(always)]
    pub fn origin(&self) -> *mut Value {
        self.origin
    }

    #[inline]
    pub fn height(&self, frame: *mut Value) -> Height {
        Height((frame.addr() - self.origin.addr()) / size_of::<Value>())
    }

    #[inline]
    pub fn frame(&self, height: Height) -> *mut Value {
        self.origin.wrapping_add(height.0)
    }

    /// The file-wide variables and all the registers below `top`.
    pub fn below(&self, top: Height) -> &[Value] {
        let count = (self.global_count + HEADER + top.0).min(self.values.len());
        // SAFETY: these are the first values of the vector, and no cursor writes while they are read.
        unsafe { std::slice::from_raw_parts(self.origin.sub(self.global_count + HEADER), count) }
    }
}
