//! Diagnostics as people read them: a headline, excerpts of the source, then notes and help.

mod excerpt;
pub mod json;

use std::io;

use ariadne::{Color, Fmt};
use extla_source::{Diagnostic, Severity};

use crate::console;

/// Writes a diagnostic to standard error.
pub fn emit(diagnostic: &Diagnostic) {
    console::remark(render(diagnostic, console::wants_colour(&io::stderr())).trim_end());
}

/// Writes diagnostics to standard error, with an empty line between them.
pub fn emit_all(diagnostics: &[Diagnostic]) {
    for (index, diagnostic) in diagnostics.iter().enumerate() {
        if index > 0 {
            console::remark("");
        }
        emit(diagnostic);
    }
}

/// The lines that show a diagnostic, each ending in a line break.
pub fn render(diagnostic: &Diagnostic, colour: bool) -> String {
    let tint = match diagnostic.severity() {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
    };
    let paragraph = |lead: &str, tint: Color, text: &str| {
        let lines: Vec<_> = text.split('\n').map(visible).collect();
        format!("{} {}\n", lead.fg(colour.then_some(tint)), lines.join("\n        "))
    };

    let headline = format!("{}[{}]:", severity_name(diagnostic.severity()), diagnostic.code());
    let mut text = paragraph(&headline, tint, diagnostic.message());
    for excerpt in excerpt::gather(diagnostic, tint) {
        text += &excerpt.render(colour);
    }
    for note in diagnostic.notes() {
        let place = note.span.as_ref().map(|span| format!(" at {span}")).unwrap_or_default();
        text += &paragraph("  note:", Color::Cyan, &format!("{}{place}", note.message));
    }
    if let Some(help) = diagnostic.help() {
        text += &paragraph("  help:", Color::Green, help);
    }
    text
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

/// One line of the user's text, character for character, with nothing left that a terminal would obey.
pub fn visible(line: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let show = |c: char| match c {
        '\t' => c,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + c as u32).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    line.chars().map(show).collect()
}

#[cfg(test)]
mod tests {
    use extla_source::{Code, SourceFile, Span};

    use super::*;

    fn error() -> Diagnostic {
        Diagnostic::error(Code("sample"), "something is wrong")
    }

    #[test]
    fn labels_in_several_files_with_notes_and_help() {
        let main = SourceFile::new("main.xl", "USE lib\n\n\nPRINT \"ação\" + 1\n");
        let library = SourceFile::new("lib.xl", "VAR a\nVAR b\n");
        let diagnostic = error()
            .at_span(Span::new(&main, 16..24), "this string")
            .with_label(Span::new(&main, 4..7), "brought in here")
            .with_label(Span::new(&library, 10..11), "declared here")
            .with_note_at(Span::new(&library, 0..3), "in the expansion of rule `r`")
            .with_help("try this:\nPRINT 1");
        insta::assert_snapshot!(render(&diagnostic, false));
        insta::assert_snapshot!(
            "json",
            serde_json::to_string_pretty(&json::Report::new(&[diagnostic])).unwrap()
        );
    }

    #[test]
    fn a_huge_line_is_cut_around_each_label_and_keeps_its_columns() {
        let file = SourceFile::new(
            "a.xl",
            format!("PRINT ({}oops{}", "é + ".repeat(100_000), " + 1".repeat(100_000)),
        );
        let diagnostic = error()
            .at_span(Span::new(&file, 500_007..500_011), "here")
            .with_label(Span::new(&file, 6..900_000), "opened here");
        insta::assert_snapshot!(render(&diagnostic, false));
    }

    #[test]
    fn every_span_of_awkward_text_shows_its_place_and_label() {
        for text in ["", "\n", "a\n", "é\u{2028}\x0c\x1b[31m\t字\n\nb"] {
            let file = SourceFile::new("a.xl", text);
            for start in 0..text.len() + 2 {
                for end in 0..text.len() + 2 {
                    let span = Span::new(&file, start..end);
                    let shown = render(&error().at_span(span.clone(), "the label"), false);
                    assert!(shown.contains(&span.to_string()) && shown.contains("the label"), "{shown}");
                    assert!(!shown.contains('\x1b'), "{shown}");
                }
            }
        }
    }

    #[test]
    fn colour_is_used_when_asked_for() {
        assert!(render(&error(), true).starts_with("\x1b[31merror[sample]:"));
    }
}
