//! Files as the editor names them. A standard module is compiled in, so it gets a copy to show.

use std::path::{Path, PathBuf};
use std::{fs, io};

use extla_source::SourceFile;
use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
const NEVER_IN_A_URI: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'[')
    .add(b']')
    .add(b'{')
    .add(b'}')
    .add(b'|')
    .add(b'^')
    .add(b'`')
    .add(b'\\')
    .add(b'"')
    .add(b'<')
    .add(b'>');

/// Escapes what some editors leave as it is, but lsp-types refuses.
pub fn strict_uri(text: &str) -> String {
    utf8_percent_encode(text, NEVER_IN_A_URI).to_string()
}

/// The path of a `file:` URI, without links, so that an open module is known however it is reached.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let decoded = percent_decode_str(uri.path().as_str()).decode_utf8().ok()?;
    let path = Path::new(if cfg!(windows) { decoded.trim_start_matches('/') } else { &decoded });
    path.file_name().map(|_| real_path(path))
}

/// Only the folder is resolved: the file may not have been saved, and `USE` looks beside a link.
pub fn real_path(path: &Path) -> PathBuf {
    let folder = path.parent().filter(|_| cfg!(unix)).and_then(|folder| folder.canonicalize().ok());
    folder.zip(path.file_name()).map_or_else(|| path.to_owned(), |(folder, name)| folder.join(name))
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED_IN_PATHS)).parse().ok()
}

/// Where the copies of the standard modules are kept.
pub fn standard_folder() -> Option<PathBuf> {
    Some(dirs::cache_dir()?.join("extla").join(concat!("stdlib-", env!("CARGO_PKG_VERSION"))))
}

/// If `file` is a standard module, the path of a copy that is up to date.
pub fn standard_copy(file: &SourceFile) -> Option<PathBuf> {
    let path = standard_folder()?.join(file.name().strip_prefix("<stdlib>/")?);
    if !fs::read(&path).is_ok_and(|copied| copied == file.text().as_bytes()) {
        write_read_only(&path, file.text()).ok()?;
    }
    Some(path)
}

/// The file appears whole, since another server may be reading it.
fn write_read_only(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    let draft = path.with_extension(std::process::id().to_string());
    fs::write(&draft, text)?;
    let mut permissions = fs::metadata(&draft)?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&draft, permissions)?;
    fs::rename(draft, path)
}
