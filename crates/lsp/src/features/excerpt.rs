//! The text that shows a definition, with the comment above it.

use extla_source::Span;

use crate::analysis::Directives;

const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 200;

/// The whole directive that declares this name, if it was written as one.
pub fn directive(name: &Span) -> Option<String> {
    let text = name.file.text();
    let whole = Directives::in_text(text).declaring(name.start as usize)?.whole.clone();
    let before = &text[line_start(text, whole.start)..whole.start];
    let indent = &before[..before.len() - before.trim_start().len()];
    let lines: Vec<_> = text[whole].lines().map(|line| line.strip_prefix(indent).unwrap_or(line)).collect();
    Some(shortened(&lines.join("\n")))
}

/// The line on which a span starts.
pub fn line(span: &Span) -> String {
    let text = span.file.text();
    shortened(text[line_start(text, span.start as usize)..].lines().next().unwrap_or_default().trim())
}

/// The comment that ends on the line above a span, with a line break after it, or else nothing.
pub fn comment_above(span: &Span) -> String {
    let text = span.file.text();
    let above = &text[..line_start(text, span.start as usize)];
    let mut lines = above.lines().rev().map(str::trim).peekable();
    let mut comment = Vec::new();
    if lines.peek().is_some_and(|line| line.ends_with("*/")) {
        let opener = lines.clone().enumerate().find(|(_, line)| line.contains("/*"));
        let length = opener.filter(|(_, line)| line.starts_with("/*")).map_or(0, |(index, _)| index + 1);
        comment.extend(lines.take(length));
    } else {
        comment.extend(lines.take_while(|line| line.starts_with("//")));
    }
    comment.reverse();
    if comment.is_empty() { String::new() } else { shortened(&comment.join("\n")) + "\n" }
}

/// The comment that a file opens with.
pub fn opening_comment(text: &str) -> String {
    let lines = text.lines().skip_while(|line| line.starts_with("#!"));
    shortened(&lines.take_while(|line| line.starts_with("//")).collect::<Vec<_>>().join("\n"))
}

/// A file's name without its folder.
pub fn short_name(name: &str) -> &str {
    name.rsplit(std::path::is_separator).next().unwrap_or(name)
}

/// As much of a text as a pop-up can hold.
pub fn shortened(text: &str) -> String {
    let cut = |line: &str| match line.char_indices().nth(LONGEST_LINE) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line.to_owned(),
    };
    let mut lines = text.lines();
    let mut shown: Vec<_> = lines.by_ref().take(MOST_LINES).map(cut).collect();
    shown.extend(lines.next().map(|_| "…".into()));
    shown.join("\n")
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |end| end + 1)
}
