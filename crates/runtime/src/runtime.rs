//! The state that an engine runs on: heap, limits, input and output, and built-ins.

use crate::{
    Builtins, Console, Error, Heap, Host, Limits, MAX_NESTED_RUNS, Meter, NoHost, Result, Style, Tracer,
    Value, codes, operators,
};

pub struct Runtime {
    pub heap: Heap,
    pub meter: Meter,
    pub console: Console,
    pub builtins: Builtins,
    /// Seeded when it is first used.
    pub(crate) random: Option<oorandom::Rand64>,
    limits: Limits,
    nested_runs: usize,
    /// Where values are printed, kept for its buffer.
    scratch: String,
}

impl Runtime {
    pub fn new(host: Box<dyn Host>, limits: Limits) -> Self {
        let mut runtime = Self {
            heap: Heap::default(),
            meter: Meter::default(),
            console: Console::new(host),
            builtins: Builtins::default(),
            random: None,
            limits,
            nested_runs: 0,
            scratch: String::new(),
        };
        runtime.set_limits(limits);
        runtime
    }

    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Sets the limits, and starts counting steps from zero.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.meter.restart(limits.steps);
        self.heap.set_budget(limits.memory);
    }

    /// Collects garbage and enforces the memory limit. An engine calls it, where it can name
    /// every value that it holds, soon after [`Heap::wants_collection`] turns true.
    #[cold]
    pub fn collect(&mut self, roots: impl FnOnce(&mut Tracer)) -> Result<()> {
        self.heap.collect(self.limits.memory, roots);
        self.check_memory(self.heap.live_bytes())
    }

    /// Call this before making anything whose size the program chose: it refuses what could never
    /// fit, and counts the work of filling it.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Result<()> {
        self.check_memory(bytes)?;
        self.spend_on_bytes(bytes)
    }

    /// [`reserve`](Self::reserve) for a list.
    pub fn reserve_items(&mut self, count: usize) -> Result<()> {
        self.reserve(count.saturating_mul(size_of::<Value>()))
    }

    /// Counts the work of reading or copying this much memory.
    #[inline]
    pub fn spend_on_bytes(&mut self, bytes: usize) -> Result<()> {
        const BYTES_PER_STEP: usize = 64;
        self.meter.spend(bytes / BYTES_PER_STEP)
    }

    /// Refuses what could never fit.
    #[inline]
    pub fn check_memory(&self, bytes: usize) -> Result<()> {
        if bytes < self.limits.memory { Ok(()) } else { Err(Error::memory_limit(self.limits.memory)) }
    }

    /// Brackets a built-in that runs code, with [`leave_nested_run`](Self::leave_nested_run).
    pub fn enter_nested_run(&mut self) -> Result<()> {
        if self.nested_runs == MAX_NESTED_RUNS {
            return Err(Error::nested_run_limit());
        }
        self.nested_runs += 1;
        Ok(())
    }

    pub fn leave_nested_run(&mut self) {
        self.nested_runs -= 1;
    }

    /// `PRINT`: the values with a space between them, and a line break.
    pub fn print(&mut self, values: &[Value]) -> Result<()> {
        self.with_scratch(|runtime, line| {
            for (index, &value) in values.iter().enumerate() {
                if index > 0 {
                    line.push(' ');
                }
                runtime.write_value(line, value, Style::Plain)?;
            }
            line.push('\n');
            runtime.console.write(line)
        })
    }

    /// `READ`: the next word of the input, which must be a number.
    pub fn read_number(&mut self) -> Result<Value> {
        let Some(word) = self.console.read_word()?.map(str::to_owned) else {
            return Err(Error::new(codes::END_OF_INPUT, "`READ` needs a number, but the input has ended"));
        };
        operators::parse_number(self, &word)?.ok_or_else(|| {
            let help = if word.contains(',') {
                "put spaces between numbers, a point before decimals, and nothing between thousands"
            } else {
                "`input()` reads a line of any text"
            };
            let word = self.heap.new_text(&word);
            let message = format!("`READ` needs a number, but the input has {}", self.heap.brief(word));
            Error::new(codes::BAD_INPUT, message).with_help(help)
        })
    }

    /// Lends an empty string that usually has room already.
    pub fn with_scratch<T>(&mut self, action: impl FnOnce(&mut Self, &mut String) -> T) -> T {
        const LARGEST_KEPT: usize = 64 * 1024;
        let mut scratch = std::mem::take(&mut self.scratch);
        let result = action(self, &mut scratch);
        scratch.clear();
        scratch.shrink_to(LARGEST_KEPT);
        self.scratch = scratch;
        result
    }
}

/// A runtime with the default limits and no way out.
impl Default for Runtime {
    fn default() -> Self {
        Self::new(Box::new(NoHost), Limits::default())
    }
}
