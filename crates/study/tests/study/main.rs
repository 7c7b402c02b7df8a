//! Tests of adaptive automata, through the crate's interface.

mod examples;
mod faults;
mod semantics;
mod tables;

use extla_source::{Diagnostic, SourceFile};
use extla_study::{Automaton, Options, Verdict};

fn read(text: &str) -> Automaton {
    Automaton::read(&SourceFile::new("test.aa", text)).unwrap_or_else(|error| panic!("{error}"))
}

fn run_with(automaton: &mut Automaton, input: &str, options: Options<'_>) -> Result<Verdict, Diagnostic> {
    automaton.run(&SourceFile::new("input", input), options)
}

/// What the automaton writes, if it accepts.
fn output(text: &str, input: &str) -> Option<String> {
    match run_with(&mut read(text), input, Options::default())
        .unwrap_or_else(|error| panic!("{input}: {error}"))
    {
        Verdict::Accepted { output } => Some(output),
        Verdict::Rejected { .. } => None,
    }
}

fn accepts(text: &str, input: &str) -> bool {
    output(text, input).is_some()
}
