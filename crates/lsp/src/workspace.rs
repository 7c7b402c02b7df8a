//! The open documents, and their analyses, which are made when they are first wanted.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use extla::Session;
use extla_source::{Diagnostic, SourceFile, Span};
use lsp_types::{DidChangeTextDocumentParams, Location, TextDocumentItem, Uri};

use crate::analysis::Analysis;
use crate::{locations, position};

/// The flags that `extla lsp` shares with `extla check`.
#[derive(Clone, Default)]
pub struct Options {
    pub no_prelude: bool,
    /// The language of every document that is not EXTLA: a standard one's name, or a module's path.
    pub language: Option<String>,
}

pub struct Workspace {
    options: Options,
    /// The one that changed last comes last.
    documents: Vec<Document>,
}

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub file: Arc<SourceFile>,
    language: Option<String>,
    /// It fails only if the language cannot be found.
    analysis: Option<Result<Rc<Analysis>, Diagnostic>>,
    is_published: bool,
}

impl Workspace {
    pub fn new(mut options: Options) -> Self {
        // An open document is known by its real path, and a language's module may be one.
        if let Some(language) = options.language.as_mut().filter(|it| !extla_syntax::is_name(it))
            && let Ok(path) = std::path::absolute(&language)
        {
            *language = locations::real_path(&path).display().to_string();
        }
        Self { options, documents: Vec::new() }
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        self.close(&item.uri);
        let path = locations::path_of(&item.uri);
        let language = self.language_of(path.as_deref(), &item.language_id);
        let file = source_file(path, &item.uri, item.text);
        let (uri, version) = (item.uri, item.version);
        self.documents.push(Document { uri, version, file, language, analysis: None, is_published: false });
    }

    pub fn change(&mut self, changes: DidChangeTextDocumentParams) {
        let Some(mut document) = self.close(&changes.text_document.uri) else { return };
        for change in changes.content_changes {
            let old = document.file.text();
            let replaced = change.range.map_or(0..old.len(), |range| position::bytes(&document.file, range));
            let text = [&old[..replaced.start], &change.text, &old[replaced.end..]].concat();
            document.file = source_file(document.file.path().map(Path::to_owned), &document.uri, text);
        }
        document.version = changes.text_document.version;
        document.invalidate();
        self.documents.push(document);
    }

    pub fn close(&mut self, uri: &Uri) -> Option<Document> {
        let document = self.index_of(uri).map(|index| self.documents.remove(index));
        self.files_changed();
        document
    }

    /// Some file has changed, in the editor or on disk. Any `USE` may now mean something else.
    pub fn files_changed(&mut self) {
        let reads_files = |document: &&mut Document| match &document.analysis {
            Some(Ok(analysis)) => analysis.reads_other_files(),
            _ => true,
        };
        self.documents.iter_mut().filter(reads_files).for_each(Document::invalidate);
    }

    /// Takes the next document whose diagnostics are due, starting with the one being edited.
    pub fn next_unpublished(&mut self) -> Option<Uri> {
        let document = self.documents.iter_mut().rfind(|document| !document.is_published)?;
        document.is_published = true;
        Some(document.uri.clone())
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.index_of(uri).map(|index| &self.documents[index])
    }

    /// There is none for a document that is not open.
    pub fn analysis(&mut self, uri: &Uri) -> Option<Result<Rc<Analysis>, Diagnostic>> {
        let index = self.index_of(uri)?;
        if self.documents[index].analysis.is_none() {
            let document = &self.documents[index];
            let analysis =
                Analysis::new(self.session_for(document), &document.file, document.language.clone());
            self.documents[index].analysis = Some(analysis.map(Rc::new));
        }
        self.documents[index].analysis.clone()
    }

    /// Where the editor finds a span. Text that a `COMPUTE` made is nowhere.
    pub fn locate(&self, span: &Span) -> Option<Location> {
        let path =
            span.file.path().map(locations::real_path).or_else(|| locations::standard_copy(&span.file));
        let is_it = |document: &&Document| match &path {
            Some(path) => document.file.path() == Some(path),
            None => document.file.name() == span.file.name(),
        };
        let uri = self.documents.iter().find(is_it).map(|document| document.uri.clone());
        let uri = uri.or_else(|| locations::uri_of(path.as_ref()?))?;
        Some(Location::new(uri, position::range(&span.file, &span.range())))
    }

    /// A session with no input, output or files, whose modules are the open documents and then the disk's.
    fn session_for(&self, document: &Document) -> Session {
        let prelude = locations::standard_folder().map(|it| locations::real_path(&it.join("prelude.xl")));
        let is_prelude = prelude.is_some() && document.file.path() == prelude.as_deref();
        let builder = Session::builder().modules_from_disk().prelude(!self.options.no_prelude && !is_prelude);
        let open = self.documents.iter().filter_map(|it| Some((it.file.path()?.to_str()?, it.file.text())));
        open.fold(builder, |builder, (path, text)| builder.module(path, text)).build()
    }

    fn language_of(&self, path: Option<&Path>, language_id: &str) -> Option<String> {
        let extension = path.and_then(Path::extension).and_then(|it| it.to_str()).unwrap_or_default();
        if extension == "xl" || language_id == "extla" {
            return None;
        }
        let is_standard = |name: &&str| extla_stdlib::languages().any(|it| it == *name);
        self.options
            .language
            .clone()
            .or_else(|| [language_id, extension].into_iter().find(is_standard).map(Into::into))
    }

    fn index_of(&self, uri: &Uri) -> Option<usize> {
        self.documents.iter().position(|document| document.uri == *uri)
    }
}

impl Document {
    fn invalidate(&mut self) {
        (self.analysis, self.is_published) = (None, false);
    }
}

/// A [`SourceFile`] changes line endings, which moves no position. It would drop a byte-order
/// mark too, which the editor counts, so that becomes a space.
fn source_file(path: Option<PathBuf>, uri: &Uri, text: String) -> Arc<SourceFile> {
    let text = text.strip_prefix('\u{feff}').map(|rest| format!(" {rest}")).unwrap_or(text);
    match path {
        Some(path) => SourceFile::at_path(path, text),
        None => SourceFile::new(uri.as_str(), text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Trees, rules and diagnostics all hold their file, so a cycle among them would keep it alive.
    #[test]
    fn nothing_outlives_its_version() {
        let text = "USE match FUNCTION twice(x) RETURN x * 2 ENDFUNCTION\n\
                    DEFINE six: NEW expr AS SIX COMPUTE RETURN QUOTE $(twice(3)) ENDQUOTE ENDDEFINE\n\
                    DEFINE say: NEW command AS SAY MEANING WHILE SIX DO BREAK ENDWHILE ENDDEFINE\n\
                    SAY PRINT ) 1 SAY";
        let (mut workspace, uri) = (Workspace::new(Options::default()), "untitled:a".parse::<Uri>().unwrap());
        let item = TextDocumentItem::new(uri.clone(), "extla".into(), 1, text.into());
        workspace.open(item.clone());
        let file = Arc::downgrade(workspace.analysis(&uri).unwrap().unwrap().file());
        assert!(file.upgrade().is_some());
        workspace.open(item);
        assert!(file.upgrade().is_none());
    }
}
