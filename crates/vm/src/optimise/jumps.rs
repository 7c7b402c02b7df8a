//! Jump threading, and the removal of jumps that the order of the code makes needless.

use super::Optimiser;
use crate::code::Code;
use crate::op::{Label, Op};

/// Sends each jump straight to the end of its chain.
pub fn thread(code: &mut Code) {
    // Backwards, so that a chain of forward jumps is followed only once.
    for index in (0..code.lines.len()).rev() {
        code.lines[index].op = match code.lines[index].op {
            Op::Branch { test, when, target } => Op::Branch { test, when, target: destination(code, target) },
            Op::Jump(target) => Op::Jump(destination(code, target)),
            _ => continue,
        };
    }
}

/// Turns a jump to a return into a return.
pub fn return_early(code: &mut Code) {
    for index in 0..code.lines.len() {
        if let Op::Jump(target) = code.lines[index].op
            && let leave @ Op::Return(_) = code.lines[code.line_of(target)].op
        {
            code.lines[index].op = leave;
        }
    }
}

pub fn destination(code: &Code, mut label: Label) -> Label {
    // A chain may be a cycle.
    const LONGEST_CHAIN: usize = 8;
    for _ in 0..LONGEST_CHAIN {
        let Op::Jump(next) = code.lines[code.line_of(label)].op else { break };
        label = next;
    }
    label
}

impl Optimiser {
    /// Drops a jump to the next line, and turns a branch over a jump into the opposite branch.
    pub(super) fn straighten(&mut self, code: &mut Code) {
        let end = code.lines.len();
        let (marks, first_kept) = (&mut self.marks, &mut self.moved_to);
        first_kept.clear();
        first_kept.resize(end + 1, end as u32);
        for index in (0..end).rev() {
            let next = first_kept[index + 1] as usize;
            let lands_at = |line: usize| {
                code.target_of(index)
                    .is_some_and(|target| target > index && first_kept[target] == first_kept[line])
            };
            match code.lines[index].op {
                _ if !marks[index].is_kept => {}
                Op::Jump(_) if lands_at(next) => marks[index].is_kept = false,
                Op::Branch { test, when, .. } if !marks[next].is_target && lands_at(next + 1) => {
                    if let Op::Jump(target) = code.lines[next].op {
                        code.lines[index].op = Op::Branch { test, when: !when, target };
                        marks[next].is_kept = false;
                    }
                }
                _ => {}
            }
            if marks[index].is_kept {
                first_kept[index] = index as u32;
            } else {
                first_kept[index] = next as u32;
                if marks[index].is_target {
                    marks[next].is_target = true;
                }
            }
        }
    }
}
