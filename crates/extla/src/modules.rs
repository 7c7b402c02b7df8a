//! Finds the files that `USE` names, among those that the host supplied or on disk.

use std::cell::RefCell;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use extla_source::{Diagnostic, SourceFile, decode};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Modules {
    pub reads_disk: bool,
    supplied: FxHashMap<PathBuf, Arc<SourceFile>>,
    /// The files read so far, by their canonical paths, so that two routes to one file agree.
    read: RefCell<FxHashMap<PathBuf, Arc<SourceFile>>>,
    /// The file that text with no path of its own belongs to, such as the caller of `eval`.
    pub base: RefCell<Option<Arc<SourceFile>>>,
    /// About the encodings of the files that were read.
    pub warnings: RefCell<Vec<Diagnostic>>,
}

impl Modules {
    pub fn add(&mut self, path: &str, text: &str) {
        let path = tidy(Path::new(path));
        self.supplied.insert(path.clone(), SourceFile::at_path(path, text));
    }

    /// Makes a file that was read elsewhere, such as the program itself, the one for its path.
    pub fn adopt(&self, file: &Arc<SourceFile>) {
        if let Some(path) = file.path().filter(|_| self.reads_disk).and_then(|path| path.canonicalize().ok())
        {
            self.read.borrow_mut().insert(path, file.clone());
        }
    }

    /// Forgets the files on disk, so that a failed `USE` finds a file that has been mended.
    pub fn forget(&self, is_faulty: impl Fn(&Arc<SourceFile>) -> bool) {
        self.read.borrow_mut().retain(|_, file| !is_faulty(file));
    }

    pub fn find(&self, path: &str, from: &SourceFile) -> Result<Option<Arc<SourceFile>>, Diagnostic> {
        let base = self.base.borrow();
        let beside = from.path().or_else(|| base.as_ref()?.path()).and_then(Path::parent);
        self.find_in(beside.unwrap_or(Path::new("")), path)
    }

    pub fn find_in(&self, folder: &Path, path: &str) -> Result<Option<Arc<SourceFile>>, Diagnostic> {
        let path = folder.join(path);
        if let Some(file) = self.supplied.get(&tidy(&path)) {
            return Ok(Some(file.clone()));
        }
        let Some(canonical) = self.reads_disk.then(|| path.canonicalize().ok()).flatten() else {
            return Ok(None);
        };
        // Reading a device or a pipe may never end, or take the input that was meant for someone else.
        if !canonical.is_file() && !canonical.is_dir() {
            return Ok(None);
        }
        if let Some(file) = self.read.borrow().get(&canonical) {
            return Ok(Some(file.clone()));
        }
        let decoded = decode::read_file(&path)?;
        self.warnings.borrow_mut().extend(decoded.warning);
        self.read.borrow_mut().insert(canonical, decoded.file.clone());
        Ok(Some(decoded.file))
    }
}

/// The path without `.`, and with each `..` applied.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => _ = tidied.pop(),
            other => tidied.push(other),
        }
    }
    tidied
}
