//! The shortest text that an expression matches.

use regex_syntax::hir::{Hir, HirKind};

use super::Characters;

pub(super) fn shortest(expression: &Hir) -> Option<String> {
    match expression.kind() {
        HirKind::Empty | HirKind::Look(_) => Some(String::new()),
        HirKind::Literal(text) => Some(String::from_utf8_lossy(&text.0).into_owned()),
        HirKind::Class(class) => Characters::of_class(class).sample().map(String::from),
        HirKind::Capture(group) => shortest(&group.sub),
        HirKind::Repetition(repetition) if repetition.min == 0 => Some(String::new()),
        HirKind::Repetition(repetition) => Some(shortest(&repetition.sub)?.repeat(repetition.min as usize)),
        // A part may be too long to build when another part matches nothing.
        HirKind::Concat(parts) => {
            shortest_length(expression).and_then(|_| parts.iter().map(shortest).collect())
        }
        HirKind::Alternation(choices) => {
            let measured = choices.iter().filter_map(|choice| Some((shortest_length(choice)?, choice)));
            shortest(measured.min_by_key(|(length, _)| *length)?.1)
        }
    }
}

/// How many characters [`shortest`] gives, without building them.
pub(super) fn shortest_length(expression: &Hir) -> Option<u64> {
    match expression.kind() {
        HirKind::Empty | HirKind::Look(_) => Some(0),
        HirKind::Literal(text) => Some(String::from_utf8_lossy(&text.0).chars().count() as u64),
        HirKind::Class(class) => (!class.is_empty()).then_some(1),
        HirKind::Capture(group) => shortest_length(&group.sub),
        HirKind::Repetition(repetition) if repetition.min == 0 => Some(0),
        HirKind::Repetition(repetition) => {
            Some(shortest_length(&repetition.sub)?.saturating_mul(repetition.min.into()))
        }
        HirKind::Concat(parts) => {
            parts.iter().try_fold(0, |sum: u64, part| Some(sum.saturating_add(shortest_length(part)?)))
        }
        HirKind::Alternation(choices) => choices.iter().filter_map(shortest_length).min(),
    }
}
