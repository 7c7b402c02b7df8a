//! Adds to a function with slots a copy of it without them, to run until one is edited.

use super::jumps;
use crate::code::{Code, Crossing};
use crate::op::{Label, Op};

/// Both copies must keep the same values in the same registers, so no later pass may change those.
pub fn add(code: &mut Code) {
    let (line_count, label_count) = (code.lines.len(), code.labels.len() as u32);
    let twin_of = |label: Label| Label(label.0 + label_count);
    code.labels.extend_from_within(..);
    for line in &mut code.labels[label_count as usize..] {
        *line = line.saturating_add(line_count as u32);
    }
    code.start = Some(code.label_at(line_count));
    for index in 0..line_count {
        let (mut line, here) = (code.lines[index], line_count + index);
        line.handler = line.handler.map(twin_of);
        match &mut line.op {
            Op::Jump(target) | Op::Branch { target, .. } => *target = twin_of(*target),
            Op::EnterSlot { .. } | Op::LeaveSlot { .. } => line.op = Op::Jump(code.label_at(here + 1)),
            // The way that it finds leads into the original.
            Op::Seek(_) => {}
            op if op.may_call() || matches!(op, Op::Catch { .. }) => {
                let crossing = Crossing { from: code.label_at(here), to: code.label_at(index) };
                code.crossings.push(crossing);
                if matches!(op, Op::Catch { .. }) {
                    code.entries.push(crossing.from);
                }
            }
            _ => {}
        }
        code.lines.push(line);
    }
    jumps::thread(code);
}
