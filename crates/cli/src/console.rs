//! The files that a command line names, and the standard streams. Nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;

use extla_source::decode::{self, Decoded};
use extla_source::{Diagnostic, SourceFile};

use crate::outcome::Failure;
use crate::report;

/// Reads a file, or standard input for `-`, and reports any warning about its encoding.
pub fn read_source(path: &Path) -> Result<Arc<SourceFile>, Failure> {
    let Decoded { file, warning } = decode_source(path).map_err(Failure::WrongCall)?;
    report::emit_all(warning.as_slice());
    Ok(file)
}

/// Like [`read_source`], but reports nothing.
pub fn decode_source(path: &Path) -> Result<Decoded, Diagnostic> {
    if path == "-" { decode::read_stream("<stdin>", io::stdin().lock()) } else { decode::read_file(path) }
}

/// Writes to standard output, adding no line break.
pub fn print(text: impl Display) -> io::Result<()> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    write!(output, "{text}")?;
    output.flush()
}

/// Writes to standard output, and ends the last line if the text does not.
pub fn print_lines(text: &str) -> io::Result<()> {
    print(format_args!("{text}{}", if text.is_empty() || text.ends_with('\n') { "" } else { "\n" }))
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn remark(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Colour is for terminals, unless the user has set `NO_COLOR`.
pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}
