//! Slots cost nothing until one of their function's is edited.
//!
//! Such a function is compiled twice (see `optimise::twin`), and starts in the copy that has no slot
//! instructions. An edit can only happen during a call or a request, so when it comes, it is enough
//! to redirect the instructions at which unfinished calls will resume.

use std::rc::{Rc, Weak};

use super::Vm;
use super::chunk::{Attachment, Prototype};
use super::cursor::Cursor;

/// The functions that still run without slot instructions.
#[derive(Default)]
pub struct Unedited(Vec<Watched>);

struct Watched {
    function: Weak<Prototype>,
    /// How many more edits it is checked after. Then it gives up, so edits stay cheap.
    checks_left: u32,
}

impl Unedited {
    pub fn watch(&mut self, function: &Rc<Prototype>) {
        const MOST_CHECKS: u32 = 256;
        if function.chunk().start > 0 {
            if self.0.len() == self.0.capacity() {
                self.0.retain(|watched| watched.function.strong_count() > 0);
            }
            let watched = Watched { function: Rc::downgrade(function), checks_left: MOST_CHECKS };
            self.0.extend(watched.checked());
        }
    }

    pub fn after_edit(&mut self) {
        self.0 = std::mem::take(&mut self.0).into_iter().filter_map(Watched::checked).collect();
    }
}

impl Watched {
    /// Itself, if it can stay as it is.
    fn checked(self) -> Option<Self> {
        let function = self.function.upgrade()?;
        let chunk = function.chunk();
        let is_edited = |attachment: &Attachment| matches!(attachment, Attachment::Slot(entrance) if entrance.slot.is_edited());
        if self.checks_left > 0 && !chunk.attachments.iter().any(is_edited) {
            return Some(Self { checks_left: self.checks_left - 1, ..self });
        }
        function.entry.set(chunk.address_of(0));
        for &index in chunk.editable.as_ref()?.crossings.keys() {
            chunk.instructions[index as usize].handler.set(cross);
        }
        None
    }
}

fn cross(cursor: Cursor, vm: &mut Vm) -> Cursor {
    // This call has entered no slot, so any visit in its frame is an earlier call's.
    vm.visits.leave_frames_from(vm.stack.height(cursor.frame()));
    let chunk = vm.running_prototype(cursor).chunk();
    let twin = chunk
        .index_of(cursor.address())
        .and_then(|index| chunk.editable.as_ref()?.crossings.get(&(index as u32)));
    Cursor::new(chunk.address_of(*twin.expect("only crossings have this handler")), cursor.frame())
}
