//! Layouts that make code look as if it did something else.

use extla_source::Diagnostic;

use super::{Faults, Input, Place, Position, Recognizer, Token};
use crate::codes;
use crate::lex::TokenKind;
use crate::words::WORDS;

impl Recognizer<'_> {
    /// `IF … THEN` guards one command, though the line after it may be indented as if it were inside.
    pub(super) fn check_indentation(&mut self, start: Position, end: Place) {
        let (Input::Text(text), Some(guarded)) = (&self.input, self.stacks.parts.last()) else { return };
        let (file, inside) = (text.file.clone(), guarded.origin.start);
        if guarded.origin.is_expanded() || !starts_line(file.text(), inside) {
            return;
        }
        self.go_to(end);
        let mut next = self.token(end.position);
        if next.kind == TokenKind::Word(WORDS.semicolon) {
            next = self.token(next.end);
        }
        let column = |offset| file.line_column(offset).column;
        let looks_guarded = next.starts_line
            && next.kind != TokenKind::End
            && column(next.start.offset()) == column(inside)
            && column(inside) > column(start.offset());
        if looks_guarded {
            let if_word = self.token(start);
            let warning =
                Diagnostic::warning(codes::MISLEADING_LAYOUT, "this runs whatever the `IF` above it decides")
                    .at(&self.input.origin(next.start, next.end), "is indented as if it were inside")
                    .with_label(self.input.origin(start, if_word.end).span(), "`IF … THEN` takes one command")
                    .with_help("for several commands write `IF … DO … ENDIF`");
            self.reader.report(warning);
        }
    }

    /// An `ELSE` that follows `IF … THEN command` reads as that `IF`'s, but belongs to a rule outside.
    pub(super) fn check_else(&mut self, open_if: Position, token: Token) {
        let Input::Text(text) = &self.input else { return };
        let column = |position: Position| text.file.line_column(position.offset()).column;
        if token.kind != TokenKind::Word(WORDS.else_) || column(token.start) < column(open_if) {
            return;
        }
        let if_word = self.input.origin(open_if, Position::of_offset(open_if.offset() + 2));
        let mut faults = Faults::default();
        faults.push(
            Diagnostic::error(codes::MISLEADING_LAYOUT, "this `ELSE` does not belong to the `IF` before it")
                .at(&self.input.origin(token.start, token.end), "belongs to an enclosing construct")
                .with_label(if_word.span(), "`IF … THEN` takes no `ELSE`")
                .with_help(
                    "for two branches write `IF … DO … ELSE … ENDIF`; \
                     to keep this meaning, put `;` before the `ELSE` or move it further left",
                ),
        );
        self.stacks.faults.push(faults);
    }

    /// `PRINT` needs a value, so alone on its line it would print the result of the next line's call.
    pub(super) fn check_print(&mut self, start: Position, first_part: usize, faults: &mut Faults) {
        if !self.has_just_called() || self.stacks.parts.len() > first_part + 1 {
            return;
        }
        let print = self.token(start);
        let (Input::Text(text), value) = (&self.input, &self.stacks.parts[first_part]) else { return };
        let between = text.file.text().get(print.end.offset() as usize..value.origin.start as usize);
        if between.is_some_and(|gap| gap.contains('\n')) && starts_line(text.file.text(), start.offset()) {
            faults.push(
                Diagnostic::error(
                    codes::MISLEADING_LAYOUT,
                    "this `PRINT` would print the call on the next line",
                )
                .at(&self.input.origin(print.start, print.end), "has nothing to print on its own line")
                .with_label(value.origin.span(), "would be taken as its value")
                .with_help(
                    "for an empty line write `PRINT \"\"`; to print the call, put it on the same line",
                ),
            );
        }
    }
}

fn starts_line(text: &str, offset: u32) -> bool {
    let before = text.get(..offset as usize).map(|before| before.trim_end_matches([' ', '\t']));
    before.is_some_and(|before| before.is_empty() || before.ends_with('\n'))
}
