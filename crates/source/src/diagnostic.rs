//! The one type for every error and warning, static or at run time.

use std::fmt;

use crate::{Origin, Span};

/// The stable name of a kind of fault, such as `unknown-name`. Programs may rely on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(pub &'static str);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// Text to underline, with a few words about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// A line under the excerpt: a rule that the code passed through, a call, or a plain remark.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub message: String,
    pub span: Option<Span>,
}

/// An error or a warning. It is one pointer wide, so that results stay small.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    severity: Severity,
    code: Code,
    message: String,
    primary: Option<Label>,
    secondary: Vec<Label>,
    notes: Vec<Note>,
    help: Option<String>,
}

impl Diagnostic {
    pub fn error(code: Code, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            severity: Severity::Error,
            code,
            message: message.into(),
            primary: None,
            secondary: Vec::new(),
            notes: Vec::new(),
            help: None,
        }))
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Self {
        let mut diagnostic = Self::error(code, message);
        diagnostic.0.severity = Severity::Warning;
        diagnostic
    }

    /// Puts the main label on the text that the user wrote, and notes the rules in between.
    pub fn at(self, origin: &Origin, label: impl Into<String>) -> Self {
        const MOST_RULES_SHOWN: usize = 8;
        let mut located = self.at_span(origin.user_span(), label);
        if origin.rules().any(|(rule, _)| !rule.is_noted) {
            return located;
        }
        for (rule, span) in origin.rules().take(MOST_RULES_SHOWN) {
            located = located.with_note_at(span, format!("in the expansion of rule `{}`", rule.name));
        }
        if let more @ 1.. = origin.rules().count().saturating_sub(MOST_RULES_SHOWN) {
            located = located.with_note(format!("and of {more} more rules"));
        }
        match origin.context.placed.as_deref() {
            Some((remark, at)) => located.with_note_at(at.clone(), *remark),
            None => located,
        }
    }

    pub fn at_span(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.primary = Some(Label { span, message: label.into() });
        self
    }

    /// Underlines a second place, in any file.
    pub fn with_label(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.secondary.push(Label { span, message: label.into() });
        self
    }

    pub fn with_note(mut self, message: impl Into<String>) -> Self {
        self.0.notes.push(Note { message: message.into(), span: None });
        self
    }

    /// A note that ends with a place, but shows no excerpt.
    pub fn with_note_at(mut self, span: Span, message: impl Into<String>) -> Self {
        self.0.notes.push(Note { message: message.into(), span: Some(span) });
        self
    }

    pub fn with_message(mut self, message: impl Into<String>) -> Self {
        self.0.message = message.into();
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    pub fn code(&self) -> Code {
        self.0.code
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn primary(&self) -> Option<&Label> {
        self.0.primary.as_ref()
    }

    pub fn secondary(&self) -> &[Label] {
        &self.0.secondary
    }

    pub fn notes(&self) -> &[Note] {
        &self.0.notes
    }

    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(label) = self.primary() {
            write!(f, "{}: ", label.span)?;
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Diagnostic {}

impl miette::Diagnostic for Diagnostic {
    fn code<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        Some(Box::new(self.0.code))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(if self.is_error() { miette::Severity::Error } else { miette::Severity::Warning })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        self.0.help.as_ref().map(|help| Box::new(help) as Box<dyn fmt::Display>)
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        Some(&*self.primary()?.span.file)
    }

    /// miette shows one file for each diagnostic, so labels in other files are left out.
    fn labels(&self) -> Option<Box<dyn Iterator<Item = miette::LabeledSpan> + '_>> {
        let primary = self.primary()?;
        let beside =
            self.secondary().iter().filter(|l| std::sync::Arc::ptr_eq(&l.span.file, &primary.span.file));
        let labels = std::iter::once(primary).chain(beside);
        Some(Box::new(labels.map(|label| miette::LabeledSpan::at(label.span.range(), &label.message))))
    }
}

impl miette::SourceCode for crate::SourceFile {
    fn read_span<'a>(
        &'a self,
        span: &miette::SourceSpan,
        lines_before: usize,
        lines_after: usize,
    ) -> Result<Box<dyn miette::SpanContents<'a> + 'a>, miette::MietteError> {
        let excerpt = self.text().read_span(span, lines_before, lines_after)?;
        Ok(Box::new(miette::MietteSpanContents::new_named(
            self.name().to_owned(),
            excerpt.data(),
            *excerpt.span(),
            excerpt.line(),
            excerpt.column(),
            excerpt.line_count(),
        )))
    }
}
