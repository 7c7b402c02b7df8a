//! The stable codes of faults in reading a file.

use crate::Code;

/// A file is missing, is a folder, is too large or may not be read.
pub const UNREADABLE_FILE: Code = Code("unreadable-file");
/// A file holds binary data, or text in an encoding that cannot be read.
pub const NOT_TEXT: Code = Code("not-text");
/// A file is not Unicode, and was read as Windows-1252.
pub const GUESSED_ENCODING: Code = Code("guessed-encoding");
