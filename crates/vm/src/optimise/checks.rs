//! Removes the checks that a variable has a value, where every path gives it one.
//!
//! This is a forward data-flow analysis. A check that runs once costs nothing, so only variables
//! that are checked in a loop are followed, as the bits of one word.

use rustc_hash::FxHashMap;

use super::Mark;
use crate::code::Code;
use crate::op::{Op, Operand, Register};

type Set = u128;

pub fn remove(code: &Code, marks: &mut [Mark]) {
    let bits = checked_in_loops(code);
    if bits.is_empty() {
        return;
    }
    let bit = |register| bits.get(&register).copied().unwrap_or(0);
    // What has a value before each line. Lines that are not reached yet have everything.
    let mut assigned: Vec<Option<Set>> = vec![None; code.lines.len()];
    let mut pending: Vec<(usize, Set)> =
        code.entries.iter().chain(&code.start).map(|&label| (code.line_of(label), 0)).collect();
    pending.push((0, 0));
    while let Some((index, arriving)) = pending.pop() {
        let before = assigned[index].map_or(arriving, |known| known & arriving);
        if assigned[index].replace(before) == Some(before) {
            continue;
        }
        let op = &code.lines[index].op;
        let after = match *op {
            Op::Check { register, .. } => before | bit(register),
            Op::Move { to, from: Operand::Constant(value) } if value.is_unset() => before & !bit(to),
            _ if op.runs_pieces() => 0,
            _ => before | op.written().map_or(0, bit),
        };
        // The jump is followed first: it skips assignments, so later visits seldom change anything.
        pending.extend(op.falls_through().then_some((index + 1, after)));
        pending.extend(code.target_of(index).map(|target| (target, after)));
    }
    for ((line, mark), assigned) in code.lines.iter().zip(marks).zip(assigned) {
        if let (Op::Check { register, .. }, Some(assigned)) = (line.op, assigned) {
            mark.is_kept &= assigned & bit(register) == 0;
        }
    }
}

fn checked_in_loops(code: &Code) -> FxHashMap<Register, Set> {
    let mut bits = FxHashMap::default();
    let mut loop_start = usize::MAX;
    for (index, line) in code.lines.iter().enumerate().rev() {
        loop_start = loop_start.min(code.target_of(index).unwrap_or(usize::MAX));
        if let Op::Check { register, .. } = line.op
            && index >= loop_start
            && let Some(bit) = Set::checked_shl(1, bits.len() as u32)
        {
            bits.entry(register).or_insert(bit);
        }
    }
    bits
}
