//! Hover: a rule with its comment and this use's expansion, or a name's declaration.

use extla_runtime::Builtin;
use extla_source::Span;
use extla_syntax::{Use, indented_text};
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::excerpt;
use crate::analysis::{Analysis, Name, NameKind, Subject};
use crate::client::Client;
use crate::position;

/// Whatever a user wrote is shown as code, so that none of it is taken for markup.
enum Section {
    Code(String),
    Prose(String),
}

pub fn at(analysis: &Analysis, offset: usize, client: Client) -> Option<Hover> {
    let (token, subject) = analysis.subject_at(offset)?;
    let sections = match &subject {
        Subject::Phrase(phrase) => about_phrase(phrase, analysis),
        Subject::Syntax(name) => {
            let definition = excerpt::directive(name).unwrap_or_else(|| excerpt::line(name));
            vec![commented(name, &definition, analysis)]
        }
        Subject::Name(name) => about_name(name, analysis),
        Subject::Builtin(name) => about_builtin(name.as_str()),
        Subject::Module(module) => {
            let (name, comment) =
                (excerpt::short_name(module.file.name()), excerpt::opening_comment(module.file.text()));
            vec![Section::Code(format!("// {name}\n{comment}").trim_end().into())]
        }
    };
    let texts: Vec<_> = sections.iter().map(|section| section.text(client)).collect();
    let kind = if client.shows_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value: texts.join("\n\n") }),
        range: Some(position::range(analysis.file(), token)),
    })
}

/// The expansion goes one step, since that is the step that the rule explains.
fn about_phrase(phrase: &Use, analysis: &Analysis) -> Vec<Section> {
    let rule = &phrase.rule;
    let definition = excerpt::directive(rule.span()).unwrap_or_else(|| {
        let production = analysis.with_reader(|reader, _| reader.production(rule));
        format!("{}\n// makes the rule {}: {production}", excerpt::line(rule.span()), rule.name())
    });
    let mut sections = vec![commented(rule.span(), &definition, analysis)];
    match phrase.expansion.as_ref().map(indented_text) {
        None => {}
        Some(text) if text.is_empty() => sections.push(Section::Prose("This use expands to nothing.".into())),
        Some(text) => sections.extend([
            Section::Prose("This use expands to:".into()),
            Section::Code(excerpt::shortened(&text)),
        ]),
    }
    sections
}

fn about_name(name: &Name, analysis: &Analysis) -> Vec<Section> {
    let line = excerpt::line(&name.declared_at);
    let declaration = match name.kind {
        // The comment above their line is about something else.
        NameKind::Parameter | NameKind::Part => Section::Code(line),
        _ => commented(&name.declared_at, &line, analysis),
    };
    vec![declaration, Section::Prose(format!("A {}.", name.kind.noun()))]
}

fn about_builtin(name: &str) -> Vec<Section> {
    match builtin_manual(name) {
        Some((heading, summary)) => vec![Section::Code(heading), Section::Prose(summary.into())],
        None => vec![Section::Code(name.into()), Section::Prose("A built-in function.".into())],
    }
}

/// How a built-in is called, and what it does.
pub(super) fn builtin_manual(name: &str) -> Option<(String, &'static str)> {
    let builtin = Builtin::find(name)?.in_library()?;
    Some((format!("{name}({})", builtin.parameters), builtin.summary))
}

/// A definition under its comment, and under the name of its file if that is another.
fn commented(name: &Span, definition: &str, analysis: &Analysis) -> Section {
    let file = if analysis.holds(name) {
        String::new()
    } else {
        format!("// {}\n\n", excerpt::short_name(name.file.name()))
    };
    Section::Code(format!("{file}{}{definition}", excerpt::comment_above(name)))
}

impl Section {
    fn text(&self, client: Client) -> String {
        match self {
            Self::Code(code) if client.shows_markdown => {
                let longest_run = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
                let fence = "`".repeat(longest_run.max(2) + 1);
                format!("{fence}extla\n{code}\n{fence}")
            }
            Self::Code(text) | Self::Prose(text) => text.clone(),
        }
    }
}
