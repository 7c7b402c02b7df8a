//! The labels that a function has at present, by name.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use extla_source::{Diagnostic, Origin, Symbol, closest};
use extla_syntax::Ident;
use rustc_hash::FxHashMap;

use super::Slot;
use crate::codes;
use crate::lower::unmarkings;

/// Slots belong to their units, so the table does not keep them alive.
#[derive(Default)]
pub(crate) struct SlotTable {
    /// Each with a serial number, which gives the order that they came in.
    slots: RefCell<FxHashMap<Ident, (u64, Weak<Slot>)>>,
    added: Cell<u64>,
}

/// The slots that an edit may name: those of its function, then those of the outermost level.
pub struct Reach {
    pub(crate) tables: [Rc<SlotTable>; 2],
}

impl SlotTable {
    pub fn get(&self, label: &Ident) -> Option<Rc<Slot>> {
        self.slots.borrow().get(label)?.1.upgrade()
    }

    /// The first slot to take a name keeps it: later ones are copies of a part.
    pub fn add(&self, slot: &Rc<Slot>) {
        if self.get(slot.label()).is_none() {
            let serial = self.added.replace(self.added.get() + 1);
            self.slots.borrow_mut().insert(slot.label().clone(), (serial, Rc::downgrade(slot)));
        }
    }

    pub fn remove(&self, slot: &Rc<Slot>) {
        if self.get(slot.label()).is_some_and(|listed| Rc::ptr_eq(&listed, slot)) {
            self.slots.borrow_mut().remove(slot.label());
        }
    }

    /// The labels that text can name, oldest first.
    pub fn names(&self) -> Vec<Symbol> {
        let slots = self.slots.borrow();
        let mut named: Vec<_> = slots.iter().filter(|(label, _)| label.mark.is_none()).collect();
        named.sort_by_key(|(_, (serial, _))| *serial);
        named.into_iter().map(|(label, _)| label.name).collect()
    }
}

impl Reach {
    pub fn find(&self, label: &Ident, edit: &Origin) -> Result<Rc<Slot>, Diagnostic> {
        let found =
            unmarkings(label).find_map(|label| self.tables.iter().find_map(|table| table.get(&label)));
        found.ok_or_else(|| {
            let name = label.name;
            let error =
                Diagnostic::error(codes::UNKNOWN_LABEL, format!("there is no label `{name}` to edit"))
                    .at(edit, "no such label in this function or at the outermost level");
            match closest(name.as_str(), self.labels().into_iter().map(Symbol::as_str)) {
                Some(similar) => error.with_help(format!("did you mean `{similar}`?")),
                None => error.with_help(format!(
                    "another function's labels are out of reach; if a variable has the name, write `({name})`"
                )),
            }
        })
    }

    /// The function's labels and then the file's, each oldest first.
    pub fn labels(&self) -> Vec<Symbol> {
        let [own, outermost] = &self.tables;
        let mut labels = own.names();
        labels.extend(outermost.names().into_iter().filter(|&name| own.get(&Ident::plain(name)).is_none()));
        labels
    }
}
