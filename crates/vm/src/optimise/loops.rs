//! Loop inversion: a jump back to a loop's test becomes a copy of the test, which branches to the body.

use super::{Optimiser, jumps};
use crate::code::{Code, Line};
use crate::op::Op;

/// The most lines that are copied in place of one jump.
const LONGEST_TEST: usize = 8;

impl Optimiser {
    pub(super) fn invert_loops(&mut self, code: &mut Code) {
        let mut lines = std::mem::take(&mut self.spare_lines);
        self.moved_to.clear();
        for index in 0..code.lines.len() {
            self.moved_to.push(lines.len() as u32);
            match exit_test(code, index) {
                Some((head, exit)) => copy_test(code, head, exit, index, &mut lines),
                None => lines.push(code.lines[index]),
            }
        }
        self.spare_lines = std::mem::replace(&mut code.lines, lines);
        self.spare_lines.clear();
        self.move_labels(code);
    }
}

/// If the line at `end` jumps back to a head that soon branches out of the loop: those two lines.
fn exit_test(code: &Code, end: usize) -> Option<(usize, usize)> {
    let Op::Jump(label) = code.lines[end].op else { return None };
    let head = code.line_of(label);
    // A call may be a crossing, which has one place.
    let is_plain =
        |op: Op| op.falls_through() && !op.runs_pieces() && !op.may_call() && !matches!(op, Op::Catch { .. });
    let can_be_copied = |&index: &usize| is_plain(code.lines[index].op);
    let leaves = |&index: &usize| code.target_of(index).is_some_and(|target| !(head..=end).contains(&target));
    (head..end).take(LONGEST_TEST).take_while(can_be_copied).find(leaves).map(|exit| (head, exit))
}

fn copy_test(code: &mut Code, head: usize, exit: usize, end: usize, lines: &mut Vec<Line>) {
    let Op::Branch { test, when, target: outside } = code.lines[exit].op else {
        unreachable!("only a branch both falls through and has a target");
    };
    let body = code.label_at(exit + 1);
    let target = jumps::destination(code, body);
    lines.extend(&code.lines[head..exit]);
    lines.push(Line { op: Op::Branch { test, when: !when, target }, ..code.lines[exit] });
    if code.line_of(outside) != end + 1 {
        lines.push(Line { op: Op::Jump(outside), ..code.lines[end] });
    }
}
