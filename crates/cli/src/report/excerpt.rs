//! Cuts the labelled lines out of their files, and has ariadne draw them.
//!
//! ariadne draws whole lines, so it gets a small copy of the text: a line of a megabyte is then as
//! quick and as readable as any other.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use ariadne::{Color, Config, Report, ReportKind, Source};
use extla_source::{Diagnostic, Label, LineColumn, Span};

use super::visible;

/// Lines of more characters than this are cut.
const WIDEST_LINE: usize = 160;
/// How many characters of a cut line are shown before its label.
const LEAD_IN: usize = 40;

/// Labelled lines of one file, drawn in one frame.
pub struct Excerpt<'a> {
    /// The place that the frame names: that of its most important label.
    place: &'a Span,
    underlines: Vec<Underline<'a>>,
}

/// A label's first line, as it will be shown.
struct Underline<'a> {
    line: usize,
    text: String,
    characters: Range<usize>,
    message: &'a str,
    tint: Color,
}

/// The frames for all of a diagnostic's labels, the main label's first.
pub fn gather(diagnostic: &Diagnostic, main_tint: Color) -> Vec<Excerpt<'_>> {
    let primary = diagnostic.primary().map(|label| (label, main_tint));
    let secondary = diagnostic.secondary().iter().map(|label| (label, Color::Blue));
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (label, tint) in primary.into_iter().chain(secondary) {
        let underline = Underline::new(label, tint);
        match excerpts.iter_mut().find(|excerpt| excerpt.has_room_for(&label.span, &underline)) {
            Some(excerpt) => excerpt.underlines.push(underline),
            None => excerpts.push(Excerpt { place: &label.span, underlines: vec![underline] }),
        }
    }
    excerpts
}

impl Excerpt<'_> {
    fn has_room_for(&self, span: &Span, new: &Underline) -> bool {
        let shows_other_text = |old: &Underline| old.line == new.line && old.text != new.text;
        Arc::ptr_eq(&self.place.file, &span.file) && !self.underlines.iter().any(shows_other_text)
    }

    pub fn render(mut self, colour: bool) -> String {
        // Within a line the rightmost message comes first, so that no arrow crosses another.
        self.underlines.sort_by_key(|underline| (underline.line, Reverse(underline.characters.start)));
        // The lines between stay empty, so that each keeps its number.
        let (mut text, mut line, mut line_start) = (String::new(), 1, 0);
        let mut report =
            Report::build(ReportKind::Error, ("", 0..0)).with_config(Config::new().with_color(colour));
        for (order, underline) in (0..).zip(&self.underlines) {
            if underline.line > line || text.is_empty() {
                text += &"\n".repeat(underline.line - line);
                (line, line_start) = (underline.line, text.chars().count());
                text += &underline.text;
            }
            let range = line_start + underline.characters.start..line_start + underline.characters.end;
            let message = if underline.message.is_empty() { "here" } else { underline.message };
            report.add_label(
                ariadne::Label::new(("", range))
                    .with_message(visible(message))
                    .with_color(underline.tint)
                    .with_order(order),
            );
        }

        let mut drawing = Vec::new();
        let source = Source::from(text);
        report.finish().write(("", source), &mut drawing).expect("writing to memory cannot fail");
        // The headline is ours to write, and the place must be the file's, not the copy's.
        let drawing =
            String::from_utf8_lossy(&drawing).replacen(":1:1", &visible(&self.place.to_string()), 1);
        drawing.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}

impl<'a> Underline<'a> {
    fn new(label: &'a Label, tint: Color) -> Self {
        let file = &label.span.file;
        let LineColumn { line, column } = label.span.line_column();
        let (line, start) = (line as usize, column as usize - 1);
        let whole =
            file.text()[file.line_starts()[line - 1] as usize..].split('\n').next().unwrap_or_default();
        let length = whole.chars().count();
        let is_cut = length > WIDEST_LINE;
        let from = if is_cut { start.saturating_sub(LEAD_IN) } else { 0 };
        let to = if is_cut { length.min(start + 2 * LEAD_IN) } else { length };

        let (before, after) = (if from > 0 { "…" } else { "" }, if to < length { "…" } else { "" });
        let shown: String = whole.chars().skip(from).take(to - from).collect();
        // The last space gives a label at the end of the line something to point at.
        let text = format!("{before}{}{after} ", visible(&shown));
        let width = label.span.text().chars().take(to - start).count().max(1);
        let first = start - from + before.chars().count();
        Self { line, text, characters: first..first + width, message: &label.message, tint }
    }
}
