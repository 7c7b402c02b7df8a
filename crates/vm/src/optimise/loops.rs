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

/// If the line at `end` jumps back to a head that soon may leave the loop: those two lines.
fn exit_test(code: &Code, end: usize) -> Option<(usize, usize)> {
    let Op::Jump(label) = code.lines[end].op else { return None };
    let head = code.line_of(label);
    for index in (head..end).take(LONGEST_TEST) {
        let op = code.lines[index].op;
        // A call or a `CATCH` may be a crossing, which has one place.
        if op.runs_pieces() || op.may_call() || matches!(op, Op::Catch { .. }) {
            break;
        }
        if code.target_of(index).is_some_and(|target| !(head..=end).contains(&target)) {
            return Some((head, index));
        }
        if !op.falls_through() {
            break;
        }
    }
    None
}

fn copy_test(code: &mut Code, head: usize, exit: usize, end: usize, lines: &mut Vec<Line>) {
    lines.extend(&code.lines[head..exit]);
    if let Op::Branch { test, when, .. } = code.lines[exit].op {
        let body = code.label_at(exit + 1);
        let target = jumps::destination(code, body);
        lines.push(Line { op: Op::Branch { test, when: !when, target }, ..code.lines[exit] });
    }
    if let Some(outside) = code.lines[exit].op.target().filter(|&outside| code.line_of(outside) != end + 1) {
        lines.push(Line { op: Op::Jump(outside), ..code.lines[end] });
    }
}
