//! Lays a rule's skeleton out as text to insert.

use extla_syntax::{SkeletonPiece, is_name};

/// The skeleton in the protocol's snippet syntax, with a placeholder for each part and each block
/// on lines of its own.
pub fn snippet(pieces: &[SkeletonPiece]) -> String {
    let (mut text, mut placeholders) = (String::new(), 0);
    for (index, piece) in pieces.iter().enumerate() {
        text += match (index.checked_sub(1).map(|before| &pieces[before]), piece) {
            (Some(SkeletonPiece::LineBreak), SkeletonPiece::Body(_)) => "\t",
            (_, SkeletonPiece::Body(_)) => "\n\t",
            (Some(SkeletonPiece::Body(_)), SkeletonPiece::Terminal(_) | SkeletonPiece::Part(_)) => "\n",
            _ => gap_before(pieces, index),
        };
        match piece {
            SkeletonPiece::Terminal(word) => text += &escaped(word.as_str()),
            SkeletonPiece::Part(name) | SkeletonPiece::Body(name) => {
                placeholders += 1;
                text += &format!("${{{placeholders}:{}}}", escaped(name));
            }
            SkeletonPiece::LineBreak => text.push('\n'),
        }
    }
    text
}

/// The skeleton on one line, for a menu.
pub fn outline(pieces: &[SkeletonPiece]) -> String {
    let spaced = pieces.iter().enumerate().flat_map(|(index, piece)| match piece {
        SkeletonPiece::Terminal(word) => [gap_before(pieces, index), word.as_str()],
        SkeletonPiece::Part(name) | SkeletonPiece::Body(name) => [gap_before(pieces, index), name],
        SkeletonPiece::LineBreak => ["", " "],
    });
    spaced.collect::<String>().trim_end().into()
}

fn gap_before(pieces: &[SkeletonPiece], index: usize) -> &'static str {
    use SkeletonPiece::{LineBreak, Part, Terminal};
    let is_tight = match (&pieces[..index], &pieces[index]) {
        ([] | [.., LineBreak], _) | (_, LineBreak) => true,
        ([.., Terminal(before)], _) if matches!(before.as_str(), "(" | "[") => true,
        (_, Terminal(word)) if matches!(word.as_str(), "," | ";" | ":" | ")" | "]") => true,
        ([Terminal(first)], Terminal(word)) => word.as_str() == "(" && is_name(first.as_str()),
        ([.., Part(_)], Terminal(word)) => word.as_str() == "(",
        _ => false,
    };
    if is_tight { "" } else { " " }
}

fn escaped(text: &str) -> String {
    text.replace('\\', r"\\").replace('$', r"\$").replace('}', r"\}")
}
