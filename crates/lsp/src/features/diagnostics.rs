//! The errors and warnings of `extla check`.

use std::sync::Arc;

use extla_source::{Diagnostic, Span, deep};
use extla_syntax::{Kind, Module, ModuleId, Node};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, Range};
use rustc_hash::FxHashSet;

use crate::analysis::{Analysis, DirectiveKind};
use crate::position;
use crate::workspace::Workspace;

/// A document that could not be analysed at all has that one fault.
pub fn of(analysis: Result<&Analysis, &Diagnostic>, workspace: &Workspace) -> Vec<lsp_types::Diagnostic> {
    match analysis {
        Ok(analysis) => {
            analysis.diagnostics().iter().map(|it| convert(it, Some(analysis), workspace)).collect()
        }
        Err(fault) => vec![convert(fault, None, workspace)],
    }
}

fn convert(
    diagnostic: &Diagnostic,
    analysis: Option<&Analysis>,
    workspace: &Workspace,
) -> lsp_types::Diagnostic {
    let mut lines = vec![diagnostic.message().to_owned()];
    let (mut range, mut remarks) = (Range::default(), Vec::new());
    if let Some(label) = diagnostic.primary() {
        if analysis.is_some_and(|analysis| analysis.holds(&label.span)) {
            range = position::range(&label.span.file, &label.span.range());
            lines.extend(Some(label.message.clone()).filter(|label| !label.is_empty()));
        } else {
            range =
                analysis.and_then(|analysis| use_that_leads_to(&label.span, analysis)).unwrap_or_default();
            let (file, line) = (label.span.file.name(), label.span.line_column().line);
            lines[0].insert_str(0, &format!("{}:{line}: ", super::excerpt::short_name(file)));
            let remark = if label.message.is_empty() { diagnostic.message() } else { &label.message };
            remarks.push((Some(&label.span), remark));
        }
    }
    remarks.extend(diagnostic.secondary().iter().map(|label| (Some(&label.span), label.message.as_str())));
    remarks.extend(diagnostic.notes().iter().map(|note| (note.span.as_ref(), note.message.as_str())));

    let mut related = Vec::new();
    for (span, message) in remarks {
        match span.and_then(|span| workspace.locate(span)) {
            Some(location) => {
                related.push(DiagnosticRelatedInformation { location, message: message.into() })
            }
            None => lines.push(format!("note: {message}")),
        }
    }
    lines.extend(diagnostic.help().map(|help| format!("help: {help}")));
    lsp_types::Diagnostic {
        range,
        severity: Some(if diagnostic.is_error() {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(diagnostic.code().to_string())),
        source: Some("extla".into()),
        message: lines.join("\n"),
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..Default::default()
    }
}

/// A module's fault is shown on the `USE` that brings the module in, however indirectly.
fn use_that_leads_to(fault: &Span, analysis: &Analysis) -> Option<Range> {
    let mut seen = FxHashSet::default();
    let mut uses = analysis.directives().iter().filter(|it| it.kind == DirectiveKind::Use).peekable();
    let first = uses.peek().copied();
    let found =
        uses.find(|it| analysis.module_of(it).is_some_and(|module| leads_to(module, fault, &mut seen)));
    found.or(first).map(|directive| position::range(analysis.file(), &directive.whole))
}

fn leads_to(module: &Module, fault: &Span, seen: &mut FxHashSet<ModuleId>) -> bool {
    fn search(node: &Node, fault: &Span, seen: &mut FxHashSet<ModuleId>) -> bool {
        match &node.kind {
            Kind::Import(import) => leads_to(&import.module, fault, seen),
            _ => node.children().iter().any(|child| deep(|| search(child, fault, seen))),
        }
    }
    Arc::ptr_eq(&module.file, &fault.file) || seen.insert(module.id) && search(&module.body, fault, seen)
}
