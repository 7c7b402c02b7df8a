//! Built-ins for files and folders, which work only if the host supplies [`Files`].

use std::io::{self, Read};

use extla_source::decode::{self, describe};

use super::text::{detach, list_of_texts};
use crate::{Builtin, Error, FileKind, Files, Result, Runtime, Style, Text, Value, codes};

pub static GROUP: &[Builtin] = &[
    builtin!(
        read_file(path),
        "A file's text, decoded as a program's is: from UTF-8, UTF-16 or else Windows-1252. Line breaks are kept \
         as they are."
    ),
    builtin!(write_file(path, text), "Creates a file or replaces what it holds, in UTF-8."),
    builtin!(append_file(path, text), "Creates a file or adds to its end."),
    builtin!(is_file(path), "Whether there is a file at this path."),
    builtin!(is_folder(path), "Whether there is a folder at this path."),
    builtin!(list_folder(path), "A sorted list of the names in a folder."),
    builtin!(make_folder(path), "Creates a folder, and any that are missing above it."),
    builtin!(remove_file(path), "Removes a file or an empty folder."),
    builtin!(rename_file(path, new_path), "Moves a file or a folder."),
];

/// Runs one operation on the host's files. `verb` stands as in "cannot read".
fn with_files<T>(
    runtime: &mut Runtime,
    verb: &str,
    path: Text,
    operation: impl FnOnce(&mut dyn Files, &str) -> io::Result<T>,
) -> Result<T> {
    // The path may lead to where the output goes.
    runtime.console.flush()?;
    let files = runtime.console.host().files();
    let files = files.ok_or_else(|| Error::new(codes::NOT_ALLOWED, "this code may not use files"))?;
    operation(files, &runtime.heap.text(path)).map_err(|error| {
        Error::new(codes::IO_ERROR, format!("cannot {verb} `{}`: {}", shown(runtime, path), describe(&error)))
    })
}

fn shown(runtime: &Runtime, path: Text) -> String {
    const LONGEST: usize = 200;
    runtime.heap.abridged(path.into(), Style::Plain, LONGEST)
}

fn read_file(runtime: &mut Runtime, path: Text) -> Result<Value> {
    let (room, mut bytes) = (runtime.limits().memory as u64, Vec::new());
    with_files(runtime, "read", path, |files, path| files.open(path)?.take(room).read_to_end(&mut bytes))?;
    runtime.reserve(bytes.len())?;
    let decoded = decode::decode_text(bytes).map_err(|cause| {
        Error::new(codes::IO_ERROR, format!("cannot read `{}` as text: {cause}", shown(runtime, path)))
    })?;
    Ok(runtime.heap.new_string(decoded.text))
}

fn write_file(runtime: &mut Runtime, path: Text, text: Text) -> Result<()> {
    let text = detach(runtime, text)?;
    with_files(runtime, "write", path, |files, path| files.write(path, &text))
}

fn append_file(runtime: &mut Runtime, path: Text, text: Text) -> Result<()> {
    let text = detach(runtime, text)?;
    with_files(runtime, "write", path, |files, path| files.append(path, &text))
}

fn is_file(runtime: &mut Runtime, path: Text) -> Result<bool> {
    with_files(runtime, "look at", path, |files, path| Ok(files.kind(path)? == Some(FileKind::File)))
}

fn is_folder(runtime: &mut Runtime, path: Text) -> Result<bool> {
    with_files(runtime, "look at", path, |files, path| Ok(files.kind(path)? == Some(FileKind::Folder)))
}

fn list_folder(runtime: &mut Runtime, path: Text) -> Result<Value> {
    let mut names = with_files(runtime, "list", path, |files, path| files.list(path))?;
    names.sort();
    list_of_texts(runtime, names.iter().map(String::as_str))
}

fn make_folder(runtime: &mut Runtime, path: Text) -> Result<()> {
    with_files(runtime, "create", path, |files, path| files.make_folder(path))
}

fn remove_file(runtime: &mut Runtime, path: Text) -> Result<()> {
    with_files(runtime, "remove", path, |files, path| files.remove(path))
}

fn rename_file(runtime: &mut Runtime, path: Text, new_path: Text) -> Result<()> {
    let new_path = detach(runtime, new_path)?;
    with_files(runtime, "rename", path, |files, path| files.rename(path, &new_path))
}
