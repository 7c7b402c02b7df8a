//! Bounds on what reading a program may cost. They are the same in every build.

/// How many phrases may be open at once. A bracket opens one, and a block two.
pub const MOST_NESTED_PHRASES: u32 = 20_000;
/// How many rules an expansion may pass through.
pub const MOST_NESTED_EXPANSIONS: u32 = 1_000;
/// How many nodes any phrase may expand to…
pub const EXPANSION_NODES: u32 = 2_000_000;
/// …and how many more for each byte of the file, so that long programs are not refused.
pub const EXPANSION_NODES_PER_BYTE: u32 = 16;
/// How many nodes a code value may have. Shared pieces count each time, as they do when it is used.
pub const LARGEST_CODE: u32 = 16_000_000;
/// How many steps recognition may take, and how many more for each byte of the file.
pub const RECOGNITION_STEPS: u64 = 20_000_000;
pub const RECOGNITION_STEPS_PER_BYTE: u64 = 200;
/// How many tokens a pattern may have. Its sub-machine can have the square of that in moves.
pub const LONGEST_PATTERN: usize = 1_000;
/// How long a chain of modules may be, each using the next.
pub const MOST_NESTED_MODULES: usize = 200;
/// How many digits a number may have. Converting them takes quadratic time.
pub const LONGEST_NUMBER: usize = 100_000;
pub const HIGHEST_PRECEDENCE: u32 = 1_000_000;
/// How many syntax errors one reading reports.
pub const MOST_ERRORS: usize = 50;
