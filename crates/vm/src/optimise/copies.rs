//! Copy removal: a variable that never changes shares the register that it was copied from, if
//! that keeps its value for as long as the variable is read.

use super::Mark;
use crate::code::Code;
use crate::op::{Op, Register};

/// The most lines that are looked through for one copy.
const LONGEST_LIFE: usize = 1024;

pub fn remove(code: &mut Code, marks: &mut [Mark]) {
    let last_jump_to = last_jumps(code, marks);
    for (index, mark) in marks.iter_mut().enumerate() {
        let Op::Alias { to, from, end } = code.lines[index].op else { continue };
        let last_read = index.max((end as usize).saturating_sub(1));
        if mark.is_kept && is_steady(code, from, index, last_read, &last_jump_to) {
            for line in &mut code.lines[index..=last_read] {
                line.op.for_each_read(|register| *register = if *register == to { from } else { *register });
            }
            mark.is_kept = false;
        }
    }
}

/// For each line, the last one that jumps to it. An entry may be reached from anywhere.
fn last_jumps(code: &Code, marks: &[Mark]) -> Vec<usize> {
    let mut last_jump_to = vec![0; code.lines.len()];
    for index in (0..code.lines.len()).filter(|&index| marks[index].is_kept) {
        if let Some(target) = code.target_of(index) {
            last_jump_to[target] = index;
        }
    }
    for &(_, label) in &code.exposed {
        last_jump_to[code.line_of(label)] = usize::MAX;
    }
    last_jump_to
}

/// Whether `source` keeps its value on every path from the line `copy` to the line `last_read`.
fn is_steady(code: &Code, source: Register, copy: usize, last_read: usize, last_jump_to: &[usize]) -> bool {
    let (mut index, mut end) = (copy, last_read);
    while index < end {
        index += 1;
        // A loop that starts before the last read runs its whole body before a read.
        end = end.max(last_jump_to[index]);
        let op = &code.lines[index].op;
        let changes_it =
            op.written() == Some(source) || op.runs_pieces() || source.global().is_some() && op.may_call();
        if changes_it || end - copy > LONGEST_LIFE {
            return false;
        }
    }
    true
}
