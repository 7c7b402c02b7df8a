//! Tests of the compiler and the machine, through the embedding API.

mod agreement;
mod bytecode;
mod limits;

use std::cell::RefCell;
use std::fmt::Write;
use std::rc::Rc;

use extla::{Builder, Engine, Session};
use extla_source::SourceFile;

/// What a program prints, followed by all that is said of the error that ends it.
fn transcript(builder: Builder, text: &str) -> String {
    let output = Rc::new(RefCell::new(String::new()));
    let sink = output.clone();
    let mut session = builder.output(move |text| sink.borrow_mut().push_str(text)).build();
    let program = session.load(&SourceFile::new("test.xl", text), None);
    let program = program.unwrap_or_else(|error| panic!("{error:?}\n{}", numbered(text)));
    let result = session.run_program(&program);
    let mut transcript = output.take();
    for diagnostic in result.err().iter().flat_map(|error| error.diagnostics()) {
        writeln!(transcript, "error[{}] {diagnostic}", diagnostic.code()).unwrap();
        for note in diagnostic.notes() {
            writeln!(transcript, "  {} {:?}", note.message, note.span).unwrap();
        }
    }
    transcript
}

fn on(engine: Engine) -> Builder {
    Session::builder().engine(engine)
}

fn numbered(text: &str) -> String {
    text.lines().zip(1..).map(|(line, number)| format!("{number:4} {line}\n")).collect()
}
