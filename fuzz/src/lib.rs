//! What every fuzz target demands of a text, besides that nothing panics or hangs.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use extla::{Engine, ErrorKind, Limits, Session};
use extla_source::SourceFile;

const LIMITS: Limits = Limits { steps: Some(5_000), memory: 1 << 20, call_depth: 100 };

/// Tokens are in order, and they and the errors lie inside the text. Says whether there is no error.
pub fn analyse(file: &Arc<SourceFile>) -> bool {
    let mut session = Session::builder().limits(LIMITS).build();
    let analysis = session.analyse(file, None).expect("no language is asked for");
    assert!(analysis.tokens.is_sorted_by_key(|token| token.range.start));
    assert!(analysis.tokens.iter().all(|token| file.text().get(token.range.clone()).is_some()));
    for diagnostic in &analysis.diagnostics {
        assert!(diagnostic.primary().is_some(), "this has no place: {diagnostic}");
        for label in diagnostic.primary().into_iter().chain(diagnostic.secondary()) {
            assert!(label.span.file.text().get(label.span.range()).is_some(), "misplaced: {diagnostic}");
        }
    }
    !analysis.diagnostics.iter().any(|diagnostic| diagnostic.is_error())
}

/// As [`analyse`], and a valid program does the same on both engines.
pub fn analyse_and_run(text: &str) {
    let file = SourceFile::new("fuzz.xl", text);
    if analyse(&file)
        && let [Some(fast), Some(plain)] = [Engine::Vm, Engine::Tree].map(|engine| outcome(&file, engine))
    {
        assert_eq!(fast, plain);
    }
}

/// The output and the error, unless a limit ended the run: the engines may count differently.
fn outcome(file: &Arc<SourceFile>, engine: Engine) -> Option<String> {
    let output = Rc::new(RefCell::new(String::new()));
    let sink = output.clone();
    let builder = Session::builder().engine(engine).limits(LIMITS);
    let mut session = builder.output(move |text| sink.borrow_mut().push_str(text)).build();
    match session.load(file, None).and_then(|program| session.run_program(&program)) {
        Ok(()) => Some(output.take()),
        Err(error) if error.kind() == ErrorKind::Limit => None,
        Err(error) => Some(format!("{}{error}", output.take())),
    }
}
