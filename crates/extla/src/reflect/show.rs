//! A file's text as it stands after the edits so far.

use std::fmt::Write;
use std::rc::Rc;
use std::sync::Arc;

use extla_resolve::ir::{Slot, Unit};
use extla_source::{SourceFile, Span};
use extla_syntax::{Form, indented_text};

const MARK: &str = "/* edited */";

/// The text of `file`, whose code is `unit`, or none if no slot of it has been edited.
pub(crate) fn edited_text(file: &Arc<SourceFile>, unit: &Unit) -> Option<String> {
    let slots = unit.labels.iter().filter_map(|label| label.slot.as_ref());
    let mut edited: Vec<_> = slots.filter(|slot| slot.is_edited()).collect();
    edited.sort_by_key(|slot| slot.origin().user_span().start);
    let (mut text, mut copied) = (String::new(), 0);
    let mut hidden = Vec::new();
    for &slot in &edited {
        let Some(written) = written_span(slot).filter(|span| Arc::ptr_eq(&span.file, file)) else {
            hidden.push(slot);
            continue;
        };
        // A slot inside one that was shown already came with it.
        if let Some(before) = file.text().get(copied..written.start as usize) {
            text.push_str(before);
            write_slot(&mut text, slot);
            copied = written.end as usize;
        }
    }
    text.push_str(&file.text()[copied..]);
    for slot in hidden {
        let _ = write!(text, "\n// In the expansion at {}:", slot.origin().user_span());
        let mut code = String::new();
        write_slot(&mut code, slot);
        code.lines().for_each(|line| _ = write!(text, "\n//   {line}"));
        text.push('\n');
    }
    (!edited.is_empty()).then_some(text)
}

/// The label and its command, unless a template wrote them.
fn written_span(slot: &Rc<Slot>) -> Option<Span> {
    slot.labelled().filter(|node| !node.origin.is_expanded()).map(|node| node.origin.span())
}

fn write_slot(text: &mut String, slot: &Slot) {
    let line = &text[text.rfind('\n').map_or(0, |at| at + 1)..];
    let indent = line[..line.len() - line.trim_start().len()].to_owned();
    let code = slot.code();
    let shown = indented_text(&code);
    let is_one_command = !matches!(code.as_form(), Some((Form::Sequence, commands)) if commands.len() != 1);
    let _ = write!(text, "{}: {MARK} ", slot.label().name);
    if shown.trim().is_empty() {
        text.push(';');
    } else if is_one_command {
        text.push_str(&shown.trim_end().replace('\n', &format!("\n{indent}")));
    } else {
        // The `VAR`s of the original command belong to the block around it.
        let (open, close) =
            if slot.fresh.is_empty() { ("BLOCK", "ENDBLOCK") } else { ("", "/* end of the slot */") };
        text.push_str(open);
        shown.lines().for_each(|line| _ = write!(text, "\n{indent}  {line}"));
        let _ = write!(text, "\n{indent}{close}");
    }
}
