//! What running code asks of whoever runs the engine.

use std::ops::RangeInclusive;
use std::rc::Rc;

use extla_source::Origin;
use extla_syntax::{ModuleId, Node};

use crate::slots::Reach;

/// A `USE`, a `QUOTE`, an `eval` or an edit. An engine only passes it on.
pub struct Request {
    pub action: Action,
    pub origin: Origin,
    /// The file that the code is in.
    pub module: ModuleId,
}

pub enum Action {
    /// Run this module, unless it has been started already.
    Import(ModuleId),
    /// The operands are the values of the quote's splices.
    Quote(Node),
    Call(Service),
    /// A call of a service that works on slots, with the slots that it may name.
    Edit(Service, Rc<Reach>),
}

macro_rules! services {
    ($($service:ident $name:literal $arity:expr,)*) => {
        /// The built-ins that need the recognizer, or need to know where they are called.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Service {
            $($service,)*
        }

        impl Service {
            pub const ALL: &[Self] = &[$(Self::$service,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$service => $name,)*
                }
            }

            /// How many arguments it takes.
            pub fn arity(self) -> RangeInclusive<usize> {
                match self {
                    $(Self::$service => $arity,)*
                }
            }
        }
    };
}

services! {
    Eval "eval" 1..=1,
    InsertBefore "slot_insert_before" 2..=2,
    InsertAfter "slot_insert_after" 2..=2,
    Replace "slot_replace" 2..=2,
    SlotCode "slot_code" 1..=1,
    SlotLabels "slot_labels" 0..=0,
    CodeKind "code_kind" 1..=1,
    CodePieces "code_pieces" 1..=1,
    CodeValue "code_value" 1..=1,
    CodeFail "code_fail" 2..=2,
    CodeRead "code_read" 1..=2,
    CodeName "code_name" 1..=2,
}

impl Service {
    pub fn works_on_slots(self) -> bool {
        matches!(
            self,
            Self::InsertBefore | Self::InsertAfter | Self::Replace | Self::SlotCode | Self::SlotLabels
        )
    }
}
