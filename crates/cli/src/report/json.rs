//! Diagnostics as programs read them. `docs/commands.md` describes the format.

use extla_source::{Diagnostic, Span};
use serde::Serialize;

/// Everything that one command found.
#[derive(Serialize)]
pub struct Report<'a> {
    /// Goes up when a field is removed or changes its meaning; new fields leave it alone.
    version: u32,
    diagnostics: Vec<Entry<'a>>,
}

/// One diagnostic. The fields of its main place are null if it has none.
#[derive(Serialize)]
pub struct Entry<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    label: Option<&'a str>,
    related: Vec<Remark<'a>>,
    notes: Vec<Remark<'a>>,
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct Remark<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
}

#[derive(Default, Serialize)]
struct Place<'a> {
    file: Option<&'a str>,
    line: Option<u32>,
    column: Option<u32>,
    end_line: Option<u32>,
    end_column: Option<u32>,
}

impl<'a> Report<'a> {
    pub fn new(diagnostics: &'a [Diagnostic]) -> Self {
        Self { version: 1, diagnostics: diagnostics.iter().map(Entry::new).collect() }
    }
}

impl<'a> Entry<'a> {
    pub fn new(diagnostic: &'a Diagnostic) -> Self {
        let remark = |message, span| Remark { message, place: Place::new(span) };
        Self {
            severity: super::severity_name(diagnostic.severity()),
            code: diagnostic.code().0,
            message: diagnostic.message(),
            place: Place::new(diagnostic.primary().map(|label| &label.span)),
            label: diagnostic.primary().map(|label| label.message.as_str()),
            related: diagnostic
                .secondary()
                .iter()
                .map(|label| remark(&label.message, Some(&label.span)))
                .collect(),
            notes: diagnostic.notes().iter().map(|note| remark(&note.message, note.span.as_ref())).collect(),
            help: diagnostic.help(),
        }
    }
}

impl<'a> Place<'a> {
    fn new(span: Option<&'a Span>) -> Self {
        let Some(span) = span else { return Self::default() };
        let (start, end) = (span.line_column(), span.file.line_column(span.end));
        Self {
            file: Some(span.file.name()),
            line: Some(start.line),
            column: Some(start.column),
            end_line: Some(end.line),
            end_column: Some(end.column),
        }
    }
}
