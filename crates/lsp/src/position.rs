//! Byte offsets as the protocol counts them: in lines and UTF-16 code units.

use extla_source::SourceFile;
use lsp_types::{Position, Range};

/// Bytes of a file.
pub type Bytes = std::ops::Range<usize>;

/// A position past the end of its line or file means that end, and one inside a character its start.
pub fn offset(file: &SourceFile, position: Position) -> usize {
    let Some(&start) = file.line_starts().get(position.line as usize) else { return file.text().len() };
    let line = file.text()[start as usize..].split('\n').next().unwrap_or_default();
    let mut units = 0;
    let mut characters = line.char_indices().skip_while(|(_, character)| {
        units += character.len_utf16();
        units <= position.character as usize
    });
    start as usize + characters.next().map_or(line.len(), |(index, _)| index)
}

pub fn bytes(file: &SourceFile, range: Range) -> Bytes {
    let (start, end) = (offset(file, range.start), offset(file, range.end));
    start.min(end)..start.max(end)
}

pub fn position(file: &SourceFile, offset: usize) -> Position {
    let offset = file.text().floor_char_boundary(offset);
    let line = file.line_starts().partition_point(|&start| start as usize <= offset) - 1;
    Position::new(line as u32, width(&file.text()[file.line_starts()[line] as usize..offset]))
}

pub fn range(file: &SourceFile, bytes: &Bytes) -> Range {
    Range::new(position(file, bytes.start), position(file, bytes.end))
}

/// The length of a text in UTF-16 code units.
pub fn width(text: &str) -> u32 {
    // A character's first byte tells its units, and counting bytes is much faster than decoding them.
    let units = |byte: u8| u32::from(!matches!(byte, 0x80..0xc0)) + u32::from(byte >= 0xf0);
    text.bytes().map(units).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_boundary_comes_back() {
        let file = SourceFile::new("", "aç😀b\r\n\n€");
        for boundary in (0..=file.text().len()).filter(|&at| file.text().is_char_boundary(at)) {
            assert_eq!(offset(&file, position(&file, boundary)), boundary);
        }
        assert_eq!(position(&file, 7), Position::new(0, 4));
    }

    #[test]
    fn a_position_that_is_no_boundary_moves_back_to_one() {
        let file = SourceFile::new("", "a😀b\nc");
        let offsets = [(0, 2), (0, 99), (9, 0)].map(|(line, unit)| offset(&file, Position::new(line, unit)));
        assert_eq!(offsets, [1, 6, 8]);
    }
}
