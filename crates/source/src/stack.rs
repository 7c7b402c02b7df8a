//! Recursion that cannot overflow the stack.

use std::cell::Cell;

/// The stack that a step may use before it calls [`deep`] again.
const RED_ZONE: usize = 256 * 1024;
const NEW_PIECE: usize = 8 * 1024 * 1024;
/// How far from its first call a thread is taken to have room. To find the end of the main
/// thread's stack means reading a file of the system's, which a short script is spared.
const TRUSTED: usize = 64 * 1024;

thread_local! {
    static FIRST_CALL: Cell<usize> = const { Cell::new(0) };
}

/// Runs one step of a recursion over the user's data, on a new piece of stack if this one is
/// nearly full. Limits on depth can then be generous, and the same in every build and thread.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    let marker = 0_u8;
    let here = (&raw const marker).addr();
    if FIRST_CALL.get().abs_diff(here) < TRUSTED || has_room(here) { step() } else { on_new_piece(step) }
}

#[inline(never)]
fn has_room(here: usize) -> bool {
    if FIRST_CALL.get() == 0 {
        FIRST_CALL.set(here);
        return true;
    }
    stacker::remaining_stack().is_some_and(|room| room >= RED_ZONE)
}

#[cold]
#[inline(never)]
fn on_new_piece<T>(step: impl FnOnce() -> T) -> T {
    stacker::grow(NEW_PIECE, step)
}

#[cfg(test)]
mod tests {
    use super::deep;

    fn depth(remaining: u32) -> u32 {
        if remaining == 0 { 0 } else { deep(|| std::hint::black_box(depth(remaining - 1)) + 1) }
    }

    #[test]
    fn a_small_thread_recurses_far() {
        let thread = std::thread::Builder::new().stack_size(128 * 1024).spawn(|| depth(500_000));
        assert_eq!(thread.unwrap().join().unwrap(), 500_000);
    }
}
