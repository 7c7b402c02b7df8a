//! Passes over a function's operations. Each takes linear time.

mod checks;
mod copies;
mod jumps;
mod loops;
mod twin;

use crate::code::{Code, Line};
use crate::op::Op;

/// The buffers of the passes.
#[derive(Default)]
pub struct Optimiser {
    /// What is known of each line.
    marks: Vec<Mark>,
    /// For each line, where it, or the first one after it that is kept, stands after a pass.
    moved_to: Vec<u32>,
    pending: Vec<usize>,
    spare_lines: Vec<Line>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    is_kept: bool,
    is_target: bool,
}

impl Optimiser {
    pub fn run(&mut self, code: &mut Code, wants_twin: bool) {
        jumps::thread(code);
        self.mark_reachable(code);
        if code.lines.iter().any(|line| matches!(line.op, Op::Alias { .. })) {
            copies::remove(code, &mut self.marks);
        }
        if wants_twin {
            self.drop_unmarked(code);
            twin::add(code);
            self.mark_reachable(code);
            code.crossings =
                code.crossings.iter().copied().filter(|c| self.marks[code.line_of(c.from)].is_kept).collect();
        }
        let has_loops =
            (0..code.lines.len()).any(|index| code.target_of(index).is_some_and(|line| line <= index));
        if has_loops && code.lines.iter().any(|line| matches!(line.op, Op::Check { .. })) {
            checks::remove(code, &mut self.marks);
        }
        self.straighten(code);
        self.drop_unmarked(code);
        if has_loops {
            self.invert_loops(code);
        }
        jumps::return_early(code);
    }

    fn mark_reachable(&mut self, code: &Code) {
        self.marks.clear();
        self.marks.resize(code.lines.len(), Mark::default());
        self.pending.push(0);
        self.pending.extend(code.entries.iter().chain(&code.start).map(|&label| code.line_of(label)));
        while let Some(start) = self.pending.pop() {
            self.marks[start].is_target = true;
            for index in start..code.lines.len() {
                if std::mem::replace(&mut self.marks[index].is_kept, true) {
                    break;
                }
                self.pending.extend(code.target_of(index));
                if !code.lines[index].op.falls_through() {
                    break;
                }
            }
        }
    }

    fn drop_unmarked(&mut self, code: &mut Code) {
        self.moved_to.clear();
        let mut count = 0;
        for (index, mark) in self.marks.iter().enumerate() {
            self.moved_to.push(count as u32);
            if mark.is_kept {
                code.lines[count] = code.lines[index];
                count += 1;
            }
        }
        code.lines.truncate(count);
        self.move_labels(code);
    }

    fn move_labels(&self, code: &mut Code) {
        for line in &mut code.labels {
            // A label that nothing uses may never have been placed.
            *line = self.moved_to.get(*line as usize).copied().unwrap_or(u32::MAX);
        }
    }
}
