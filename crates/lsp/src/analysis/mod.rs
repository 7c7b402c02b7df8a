//! All that is known of one version of a document.
//!
//! The tree and the resolver's index are exact, but leave out templates, quotes and whatever an
//! error has cost. There the tokens, which cover the whole text, stand in for them.

mod directives;
mod names;
mod subject;

use std::cell::{OnceCell, RefCell};
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use extla::Session;
use extla_source::{Diagnostic, SourceFile, Span};
use extla_syntax::{Completions, Node, Reader, Syntax, TokenInfo};

pub use self::directives::{Directive, DirectiveKind, Directives};
use self::names::Names;
pub use self::names::{Name, NameKind};
pub use self::subject::Subject;
use crate::position::Bytes;

pub struct Analysis {
    read: extla::tools::Analysis,
    /// Kept for its recognizer, which knows the rules and has the modules at hand.
    session: Rc<RefCell<Session>>,
    language: Option<String>,
    directives: OnceCell<Directives>,
    names: OnceCell<Names>,
}

impl Analysis {
    pub fn new(
        session: Session,
        file: &Arc<SourceFile>,
        language: Option<String>,
    ) -> Result<Self, Diagnostic> {
        Self::within(Rc::new(RefCell::new(session)), file, language)
    }

    fn within(
        session: Rc<RefCell<Session>>,
        file: &Arc<SourceFile>,
        language: Option<String>,
    ) -> Result<Self, Diagnostic> {
        let read = session.borrow_mut().analyse(file, language.as_deref())?;
        Ok(Self { read, session, language, directives: OnceCell::new(), names: OnceCell::new() })
    }

    pub fn file(&self) -> &Arc<SourceFile> {
        &self.read.module.file
    }

    pub fn text(&self, bytes: &Bytes) -> &str {
        &self.file().text()[bytes.clone()]
    }

    pub fn span(&self, bytes: &Bytes) -> Span {
        Span::new(self.file(), bytes.clone())
    }

    /// Whether a span is in the document, rather than in a module.
    pub fn holds(&self, span: &Span) -> bool {
        Arc::ptr_eq(&span.file, self.file())
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.read.diagnostics
    }

    pub fn tokens(&self) -> &[TokenInfo] {
        &self.read.tokens
    }

    /// The spelling of the token with this index, or nothing if there is none.
    pub fn spelling(&self, index: usize) -> &str {
        self.tokens().get(index).map_or("", |token| self.text(&token.range))
    }

    /// The spelling of the token before that one.
    pub fn spelling_before(&self, index: usize) -> &str {
        index.checked_sub(1).map_or("", |before| self.spelling(before))
    }

    /// Changes if the same text comes to be split differently.
    pub fn token_digest(&self) -> u64 {
        let mut hasher = rustc_hash::FxHasher::default();
        self.tokens().iter().for_each(|token| (&token.range, token.role).hash(&mut hasher));
        hasher.finish()
    }

    /// Whether it is a program of a language other than EXTLA.
    pub fn is_foreign(&self) -> bool {
        self.language.is_some()
    }

    pub fn reads_other_files(&self) -> bool {
        self.is_foreign() || self.file().text().contains("USE")
    }

    pub fn directives(&self) -> &Directives {
        self.directives.get_or_init(|| {
            let tokens = self.tokens().iter().filter(|_| !self.is_foreign()).map(|token| token.range.clone());
            Directives::among(self.file().text(), tokens)
        })
    }

    /// The nodes that were written around a place, outermost first.
    pub fn nodes_around(&self, offset: usize) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(&self.read.module.body), move |node| {
            let children = node.children();
            let ended = children.partition_point(|child| child.origin.end as usize <= offset);
            children
                .get(ended)
                .filter(|child| child.origin.start as usize <= offset && !child.origin.is_expanded())
        })
    }

    /// What the recognizer would accept after `text`, if that were the document.
    pub fn expected_after(&self, text: &str) -> Completions {
        self.session.borrow_mut().complete(&self.file_of(text), self.language.as_deref()).unwrap_or_default()
    }

    /// The analysis that the document would have if this were its text.
    pub fn of_other_text(&self, text: &str) -> Option<Self> {
        Self::within(self.session.clone(), &self.file_of(text), self.language.clone()).ok()
    }

    fn file_of(&self, text: &str) -> Arc<SourceFile> {
        match self.file().path() {
            Some(path) => SourceFile::at_path(path, text),
            None => SourceFile::new(self.file().name(), text),
        }
    }

    /// Lends the recognizer, and the syntax in force at the end of the document.
    pub fn with_reader<T>(&self, action: impl FnOnce(&mut Reader, &Syntax) -> T) -> T {
        self.session.borrow_mut().with_reader(|reader, _| action(reader, &self.read.syntax))
    }
}
