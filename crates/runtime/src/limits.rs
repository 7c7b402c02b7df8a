//! The bounds on a run, and the meter that counts its steps.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

/// The largest integer has this many bits, about five million digits. One operation on it takes
/// seconds, and cannot be interrupted.
pub const MAX_INTEGER_BITS: u64 = 1 << 24;

/// The longest text that printing one value gives. Shared parts can make a small list print huge.
pub const MAX_PRINTED_BYTES: usize = 1 << 27;

/// How deep a built-in, such as `eval` or a sort, may call code that calls such a built-in again.
/// Each level takes native stack.
pub const MAX_NESTED_RUNS: usize = 2_000;

/// What a host allows a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// A step is a call, a jump backwards, or a small amount of a built-in's work.
    pub steps: Option<u64>,
    /// The bytes that live values may take.
    pub memory: usize,
    /// How many calls may be unfinished at once.
    pub call_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: None, memory: 1 << 30, call_depth: 200_000 }
    }
}

/// A flag that stops the run soon after another thread or a signal handler raises it.
pub type Interrupt = Arc<AtomicBool>;

/// Counts steps. They are handed out in batches, so that the limit and the interrupt flag are
/// looked at only between batches.
#[derive(Default)]
pub struct Meter {
    /// The steps left in this batch. An engine may count it down itself, and call
    /// [`refuel`](Self::refuel) once it is negative.
    pub fuel: i64,
    /// The steps handed out so far, this batch included.
    granted: u64,
    limit: Option<u64>,
    interrupt: Interrupt,
}

impl Meter {
    const BATCH: u64 = 4096;

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.fuel = self.fuel.saturating_sub_unsigned(steps as u64);
        if self.fuel < 0 { self.refuel() } else { Ok(()) }
    }

    #[cold]
    pub fn refuel(&mut self) -> Result<()> {
        let used = self.used();
        (self.granted, self.fuel) = (used, 0);
        if self.interrupt.swap(false, Ordering::Relaxed) {
            return Err(Error::interrupted());
        }
        let batch = match self.limit {
            Some(limit) => limit.checked_sub(used).ok_or_else(|| Error::step_limit(limit))?.min(Self::BATCH),
            None => Self::BATCH,
        };
        (self.granted, self.fuel) = (used.saturating_add(batch), batch as i64);
        Ok(())
    }

    /// The steps taken since the limits were set.
    pub fn used(&self) -> u64 {
        self.granted.saturating_add_signed(self.fuel.saturating_neg())
    }

    /// Starts counting from zero.
    pub(crate) fn restart(&mut self, limit: Option<u64>) {
        (self.fuel, self.granted, self.limit) = (0, 0, limit);
    }

    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.interrupt = interrupt;
    }
}
