//! The query, insert and remove actions on slots.

use std::rc::Rc;

use extla_resolve::ir::{Edit, Reach, Request, Service, Slot};
use extla_runtime::{Error, Heap, Result, Runtime, Value};
use extla_source::{Diagnostic, Symbol};
use extla_syntax::{Form, Ident, Node, indented_text};

use super::World;
use crate::code::{code_of, new_code};
use crate::codes;

impl World {
    pub(super) fn work_on_slots(
        &self,
        runtime: &mut Runtime,
        request: &Request,
        service: Service,
        reach: &Reach,
        operands: &[Value],
    ) -> Result<Value> {
        let slot = |heap: &Heap, label| {
            Ok::<_, Error>(reach.find(&label_named(heap, service, label)?, &request.origin)?)
        };
        let (edit, label, code) = match (service, operands) {
            (Service::InsertBefore, &[code, label]) => (Edit::InsertBefore, label, code),
            (Service::InsertAfter, &[code, label]) => (Edit::InsertAfter, label, code),
            (Service::Replace, &[label, code]) => (Edit::Replace, label, code),
            (Service::SlotCode, &[label]) => {
                let code = slot(&runtime.heap, label)?.code();
                runtime.spend_on_bytes(code.weight() as usize)?;
                return Ok(new_code(&mut runtime.heap, code));
            }
            _ => {
                let names: Vec<_> =
                    reach.labels().iter().map(|label| runtime.heap.new_text(label.as_str())).collect();
                runtime.reserve_items(names.len())?;
                return Ok(runtime.heap.new_list(names));
            }
        };
        let slot = slot(&runtime.heap, label)?;
        let piece = self.read(runtime, request, service, code)?;
        if piece.is_expression && !matches!(piece.code.meaning().as_form(), Some((Form::Call, _))) {
            let error =
                Diagnostic::error(codes::NOT_A_COMMAND, "a slot holds commands, but this is an expression");
            let error = error.at(&piece.code.origin, "its value would go unused");
            return Err(error.with_note_at(request.origin.user_span(), "in the code of the edit").into());
        }
        self.edit(runtime, request, &slot, edit, &piece.code)?;
        Ok(Value::NIL)
    }

    fn edit(
        &self,
        runtime: &mut Runtime,
        request: &Request,
        slot: &Rc<Slot>,
        edit: Edit,
        code: &Node,
    ) -> Result<()> {
        let at = request.origin.user_span();
        let removed =
            self.trace.as_ref().filter(|_| edit == Edit::Replace).map(|_| indented_text(&slot.code()));
        let outcome = self.resolver.borrow_mut().edit(slot, edit, code, at.clone());
        self.accepted(outcome)?;
        let Some(trace) = &self.trace else { return Ok(()) };
        runtime.console.flush()?;
        let (added, mut write_line) = (indented_text(code), trace.borrow_mut());
        let action = match edit {
            Edit::InsertBefore => "insert before",
            Edit::InsertAfter => "insert after",
            Edit::Replace if added.trim().is_empty() => "remove",
            Edit::Replace => "replace",
        };
        write_line(&format!("{at}: {action} `{}`", slot.label().name));
        removed.iter().flat_map(|text| text.lines()).for_each(|line| write_line(&format!("  - {line}")));
        added.lines().for_each(|line| write_line(&format!("  + {line}")));
        Ok(())
    }
}

/// A label is given as its name in a string, or as code that is a name.
fn label_named(heap: &Heap, service: Service, label: Value) -> Result<Ident> {
    let written = code_of(heap, label).and_then(Node::as_name).cloned();
    let label_or_text = written.or_else(|| Some(Ident::plain(Symbol::new(&heap.text_of(label)?))));
    label_or_text.ok_or_else(|| {
        Error::wrong_type(service.name(), "the name of a label, as a string or as code", label)
    })
}
