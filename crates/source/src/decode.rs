//! Turns a file as people save it into text, or says why it is not text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostic, SourceFile, Span, closest, codes};

/// A file's text, with a warning if its encoding had to be guessed.
#[derive(Debug)]
pub struct Decoded {
    pub file: Arc<SourceFile>,
    pub warning: Option<Diagnostic>,
}

/// Reads and decodes the file at `path`.
pub fn read_file(path: &Path) -> Result<Decoded, Diagnostic> {
    let bytes = File::open(path).and_then(read_bounded).map_err(|error| unreadable(path, &error))?;
    decode(&path.display().to_string(), bytes, |text| SourceFile::at_path(path, text))
}

/// Reads and decodes text that has no path, such as standard input.
pub fn read_stream(name: &str, stream: impl Read) -> Result<Decoded, Diagnostic> {
    let bytes = read_bounded(stream).map_err(|error| unreadable(Path::new(name), &error))?;
    decode(name, bytes, |text| SourceFile::new(name, text))
}

/// Decodes UTF-8, UTF-16 or, failing both, Windows-1252. The error says why the bytes are not text.
pub fn decode_text(bytes: Vec<u8>) -> Result<Text, &'static str> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is in UTF-32");
    }
    let marked = Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes).map(|encoding| (encoding, 0)));
    let decoded = match marked {
        Some((encoding, mark)) => {
            let damaged = if encoding == UTF_8 { "its UTF-8 is damaged" } else { BINARY };
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            Text { text: text.ok_or(damaged)?.into_owned(), guessed: false }
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => Text { text, guessed: false },
            Err(error) => {
                let text = WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned();
                Text { text, guessed: true }
            }
        },
    };
    if looks_binary(&decoded) { Err(BINARY) } else { Ok(decoded) }
}

/// Whether a stream that starts with these bytes is in UTF-16.
pub fn is_utf16(start: &[u8]) -> bool {
    Encoding::for_bom(start)
        .map_or_else(|| unmarked_utf16(start).is_some(), |(encoding, _)| encoding != UTF_8)
}

/// Decodes one line of a stream: as UTF-8, or else as Windows-1252.
pub fn decode_line(bytes: Vec<u8>) -> String {
    match String::from_utf8(bytes) {
        Ok(line) if line.starts_with('\u{feff}') => line.replacen('\u{feff}', "", 1),
        Ok(line) => line,
        Err(error) => WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned(),
    }
}

/// Decoded text, with no byte-order mark and its line endings as they were.
#[derive(Debug)]
pub struct Text {
    pub text: String,
    /// The bytes were not Unicode, and were taken for Windows-1252.
    pub guessed: bool,
}

const BINARY: &str = "it holds binary data";

/// How much of a file's start decides what kind of file it is.
const SAMPLE_BYTES: usize = 4096;

fn decode(
    name: &str,
    bytes: Vec<u8>,
    build: impl FnOnce(String) -> Arc<SourceFile>,
) -> Result<Decoded, Diagnostic> {
    let Text { text, guessed } = decode_text(bytes).map_err(|cause| {
        Diagnostic::error(codes::NOT_TEXT, format!("cannot read `{name}` as text: {cause}"))
            .with_help("save it as plain text, in UTF-8")
    })?;
    if text.len() > SourceFile::MAX_BYTES {
        return Err(unreadable(Path::new(name), &io::ErrorKind::FileTooLarge.into()));
    }
    let file = build(text);
    let warning = guessed.then(|| guessed_encoding(&file)).flatten();
    Ok(Decoded { file, warning })
}

fn read_bounded(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(SAMPLE_BYTES);
    let mut stream = stream.take(SourceFile::MAX_BYTES as u64 + 1);
    stream.by_ref().take(SAMPLE_BYTES as u64).read_to_end(&mut bytes)?;
    // No text has four zero bytes in a row, and an endless device is refused without being read.
    if bytes.len() == SAMPLE_BYTES && !bytes.windows(4).any(|run| run == [0; 4]) {
        stream.read_to_end(&mut bytes)?;
    }
    if bytes.len() > SourceFile::MAX_BYTES { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
}

/// Code is largely ASCII, so in UTF-16 one half of many byte pairs is zero, and the other is not.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>();
    let zeros = |half: usize| pairs.iter().filter(|pair| pair[half] == 0).count();
    let is_high_half = |half: usize| zeros(half) * 4 > pairs.len() && zeros(half) > zeros(1 - half) * 8;
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(half, _)| is_high_half(half)).map(|(_, found)| found)
}

fn looks_binary(Text { text, guessed }: &Text) -> bool {
    let is_odd = |c: &char| c.is_control() && !c.is_whitespace() && *c != '\x1b';
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    text.contains('\0') || (*guessed && sample.chars().filter(is_odd).count() * 50 > sample.len())
}

fn guessed_encoding(file: &Arc<SourceFile>) -> Option<Diagnostic> {
    let (offset, letter) = file.text().char_indices().find(|(_, c)| !c.is_ascii())?;
    let message = format!("`{}` is not in UTF-8, so it is read as Windows-1252", file.name());
    let warning = Diagnostic::warning(codes::GUESSED_ENCODING, message)
        .at_span(Span::new(file, offset..offset + letter.len_utf8()), format!("read as `{letter}`"))
        .with_help("save the file in UTF-8");
    Some(warning)
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    let cause = if path.is_dir() { describe(&io::ErrorKind::IsADirectory.into()) } else { describe(error) };
    let diagnostic =
        Diagnostic::error(codes::UNREADABLE_FILE, format!("cannot read `{}`: {cause}", path.display()));
    match (error.kind() == io::ErrorKind::NotFound).then(|| similar_file(path)).flatten() {
        Some(similar) => diagnostic.with_help(format!("did you mean `{similar}`?")),
        None => diagnostic,
    }
}

/// The cause of a failed file operation in plain words, the same on every system where it is a common one.
pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        io::ErrorKind::IsADirectory => "it is a folder, not a file".into(),
        io::ErrorKind::NotADirectory => "a part of the path is not a folder".into(),
        io::ErrorKind::PermissionDenied => "permission is denied".into(),
        io::ErrorKind::FileTooLarge => {
            format!("it is longer than the limit of {} GiB", SourceFile::MAX_BYTES >> 30)
        }
        _ => error.to_string(),
    }
}

fn similar_file(path: &Path) -> Option<String> {
    const MOST_NEIGHBOURS: usize = 10_000;
    let wanted = path.file_name()?.to_str()?;
    let neighbours = path.with_file_name(".").read_dir().ok()?.take(MOST_NEIGHBOURS);
    let names: Vec<_> = neighbours.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    let with_extension =
        names.iter().find(|name| name.rsplit_once('.').is_some_and(|(stem, _)| stem == wanted));
    let similar =
        with_extension.map(String::as_str).or_else(|| closest(wanted, names.iter().map(String::as_str)))?;
    Some(path.with_file_name(similar).display().to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROGRAM: &str = "PRINT \"ação €\"\n";

    fn read(bytes: &[u8]) -> Result<Decoded, Diagnostic> {
        read_stream("a.xl", bytes)
    }

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        for saved in [PROGRAM.to_owned(), format!("\u{feff}{PROGRAM}"), PROGRAM.replace('\n', "\r\n")] {
            let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [saved.as_bytes(), &little, &big] {
                let decoded = read(bytes).unwrap();
                assert_eq!(decoded.file.text(), PROGRAM);
                assert_eq!(decoded.warning, None);
            }
        }
    }

    #[test]
    fn windows_1252_is_read_with_a_warning_at_the_first_guess() {
        let decoded = read(b"PRINT \"a\xe7\xe3o \x80\"\n").unwrap();
        assert_eq!(decoded.file.text(), PROGRAM);
        assert_eq!(decoded.warning.unwrap().primary().unwrap().span.to_string(), "a.xl:1:9");
    }

    #[test]
    fn binary_data_is_refused() {
        for bytes in
            [&b"\x7fELF\x02\x01\x01\0\0\0\0\0"[..], b"\x89PNG\r\n\x1a\n\x01\x02", b"\xff\xfe\0\0P\0\0\0"]
        {
            assert_eq!(read(bytes).unwrap_err().code(), codes::NOT_TEXT);
        }
        assert_eq!(read_stream("zeros", io::repeat(0)).unwrap_err().code(), codes::NOT_TEXT);
    }

    #[test]
    fn a_missing_file_and_a_folder_name_the_cause() {
        let missing = read_file(Path::new("Cargo.tmol")).unwrap_err();
        assert_eq!(missing.message(), "cannot read `Cargo.tmol`: there is no such file");
        assert_eq!(missing.help(), Some("did you mean `Cargo.toml`?"));
        let folder = read_file(Path::new("src")).unwrap_err();
        assert_eq!(folder.message(), "cannot read `src`: it is a folder, not a file");
    }
}
