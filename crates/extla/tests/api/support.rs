//! Runs programs and gathers all that they show.

use std::cell::RefCell;
use std::fmt::Write;
use std::rc::Rc;

use extla::{Builder, Diagnostic, Engine, Session};
use extla_source::SourceFile;

pub const ENGINES: [Engine; 2] = [Engine::Tree, Engine::Vm];

/// A session, and what it has printed.
pub fn recorded(builder: Builder) -> (Session, Rc<RefCell<String>>) {
    let printed = Rc::new(RefCell::new(String::new()));
    let sink = printed.clone();
    (builder.output(move |text| sink.borrow_mut().push_str(text)).build(), printed)
}

/// What a program prints, with its warnings before and its errors after.
pub fn transcript(builder: Builder, text: &str) -> String {
    let (mut session, printed) = recorded(builder);
    let outcome = session.load(&SourceFile::new("test.xl", text), None).and_then(|program| {
        program.warnings.iter().for_each(|warning| printed.borrow_mut().push_str(&describe(warning)));
        session.run_program(&program)
    });
    let errors = outcome.err().map(extla::Error::into_diagnostics).unwrap_or_default();
    printed.take() + &errors.iter().map(describe).collect::<String>()
}

/// The transcript, which must be the same on both engines.
pub fn agreed(setup: impl Fn(Builder) -> Builder, text: &str) -> String {
    let [tree, vm] = ENGINES.map(|engine| transcript(setup(Session::builder()).engine(engine), text));
    assert_eq!(tree, vm, "the engines disagree on:\n{text}");
    tree
}

/// All of a diagnostic. Places in the standard library are left out, as its text may move.
pub fn describe(diagnostic: &Diagnostic) -> String {
    let is_ours = |span: &extla_source::Span| {
        !span.file.name().contains("prelude") && !span.file.name().contains("adapt")
    };
    let mut text = format!("{:?}[{}]: {}\n", diagnostic.severity(), diagnostic.code(), diagnostic.message());
    for label in diagnostic.primary().into_iter().chain(diagnostic.secondary()) {
        let _ = writeln!(
            text,
            "  {} `{}` {}",
            label.span,
            label.span.text().lines().next().unwrap_or_default(),
            label.message
        );
    }
    for note in diagnostic.notes() {
        let place = note.span.as_ref().filter(|span| is_ours(span)).map(|span| format!(" at {span}"));
        let _ = writeln!(text, "  note: {}{}", note.message, place.unwrap_or_default());
    }
    text.extend(diagnostic.help().map(|help| format!("  help: {help}\n")));
    text.replace(" \n", "\n")
}
