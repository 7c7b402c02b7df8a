//! `extla repl`: reads entries, runs each in one lasting session, and shows their values.

mod assist;
mod commands;
mod terminal;

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::rc::Rc;
use std::sync::atomic::Ordering;

use extla::{Interrupt, Session};
use extla_runtime::codes::INTERRUPTED;
use extla_source::{Diagnostic, SourceFile};
use extla_syntax::codes::UNEXPECTED_END;

use self::commands::Command;
use self::terminal::{Keyboard, Terminal};
use crate::flags::{Engine, EngineFlags, SyntaxFlags, TraceFlag};
use crate::machine::{Lines, Machine, StandardInput};
use crate::outcome::{Failure, Outcome, Status};
use crate::{console, report};

#[derive(clap::Args)]
#[command(after_help = "\
Type :help in the session for its commands.

Examples:
  extla repl
  echo '2 ** 100' | extla repl")]
pub struct Args {
    /// Start with the core alone, without the prelude's operators and loops
    #[arg(long)]
    pub no_prelude: bool,
    #[command(flatten)]
    pub engine: EngineFlags,
    #[command(flatten)]
    pub trace: TraceFlag,
}

pub fn run(args: &Args) -> Outcome {
    if args.engine.engine == Engine::Automaton {
        return Err(Failure::wrong_call("the automaton engine runs only whole programs: give it a file"));
    }
    let interrupt = Interrupt::default();
    if !io::stdin().is_terminal() {
        let input = StandardInput::default();
        return Repl::new(args, interrupt, input.clone()).converse(&mut Pipe(input));
    }
    let keyboard = Keyboard::open(interrupt.clone()).map_err(cannot_read)?;
    let mut repl = Repl::new(args, interrupt, keyboard.clone());
    let mut terminal = Terminal::new(keyboard, repl.session.clone());
    console::print(format_args!(
        "extla {}. Type :help for help, :quit to leave.\n",
        env!("CARGO_PKG_VERSION")
    ))?;
    repl.converse(&mut terminal)
}

fn cannot_read(error: io::Error) -> Failure {
    Failure::wrong_call(format!("cannot read input: {error}"))
}

/// Where entries come from.
trait Entries {
    /// The next line, to follow the unfinished lines in `pending`.
    fn next_line(&mut self, pending: &str) -> io::Result<Line>;

    fn remember(&mut self, _entry: &str) {}

    /// Makes sure that what is shown next starts on a line of its own.
    fn finish_line(&mut self, _was_interrupted: bool) {}
}

enum Line {
    Text(String),
    /// The user gave up on this entry.
    Cancelled,
    End,
}

struct Pipe(StandardInput);

impl Entries for Pipe {
    fn next_line(&mut self, _pending: &str) -> io::Result<Line> {
        Ok(self.0.next_line()?.map_or(Line::End, Line::Text))
    }
}

struct Repl<'a> {
    /// The line editor asks it what to complete and highlight.
    session: Rc<RefCell<Session>>,
    start_session: Box<dyn Fn() -> Session + 'a>,
    interrupt: Interrupt,
    entries_done: usize,
}

impl<'a> Repl<'a> {
    fn new(args: &'a Args, interrupt: Interrupt, input: impl Lines + Clone + 'static) -> Self {
        let flag = interrupt.clone();
        let start_session = Box::new(move || {
            let builder = SyntaxFlags { no_prelude: args.no_prelude, lang: None }.builder();
            let builder = builder.host(Machine::new(Vec::new(), input.clone())).interrupt(flag.clone());
            args.trace.configure(args.engine.configure(builder)).build()
        });
        Self { session: Rc::new(RefCell::new(start_session())), start_session, interrupt, entries_done: 0 }
    }

    fn converse(&mut self, entries: &mut impl Entries) -> Outcome {
        let mut pending = String::new();
        loop {
            let line = entries.next_line(&pending).map_err(cannot_read)?;
            let is_last = matches!(line, Line::End);
            match line {
                Line::Text(text) => pending.extend([&text, "\n"]),
                Line::Cancelled => pending.clear(),
                Line::End => {}
            }
            let entry = pending.trim_end();
            if !entry.is_empty() {
                // A Ctrl-C that came too late for the last entry must not stop this one.
                self.interrupt.store(false, Ordering::Relaxed);
                let reply =
                    Command::parse(entry).map_err(Failure::WrongCall).and_then(|command| self.obey(command));
                if !is_last && faults(&reply).iter().any(|fault| self.wants_more_text(fault)) {
                    continue;
                }
                self.entries_done += 1;
                entries.remember(entry);
                entries.finish_line(faults(&reply).iter().any(|fault| fault.code() == INTERRUPTED));
                self.show(reply)?;
            }
            if is_last {
                return Ok(Status::from_success(entry.is_empty()));
            }
            pending.clear();
        }
    }

    /// Whether the recognizer met the end of this very entry, and not of a module or of `eval`'s text.
    fn wants_more_text(&self, fault: &Diagnostic) -> bool {
        fault.code() == UNEXPECTED_END
            && fault.primary().is_some_and(|label| label.span.file.name() == self.entry_name())
    }

    /// Fails only with what ends the session.
    fn show(&self, reply: Result<String, Failure>) -> Result<(), Failure> {
        report::emit_all(&self.session.borrow_mut().take_warnings());
        match reply {
            Ok(text) => console::print_lines(&text)?,
            Err(Failure::Program(diagnostics)) => report::emit_all(&diagnostics),
            Err(Failure::WrongCall(diagnostic)) => report::emit(&diagnostic),
            Err(last) => return Err(last),
        }
        Ok(())
    }

    /// Gives the text to show.
    fn obey(&self, command: Command) -> Result<String, Failure> {
        let session = &mut *self.session.borrow_mut();
        Ok(match command {
            Command::Run(code) => {
                session.enter(&SourceFile::new(self.entry_name(), code))?.unwrap_or_default()
            }
            Command::Expand(code) => session.expand_entry(&SourceFile::new(self.entry_name(), code))?,
            Command::Load(path) => session.enter(&console::read_source(path)?)?.unwrap_or_default(),
            Command::Rules(filter) => commands::rules(session, filter),
            Command::Help => commands::help(),
            Command::Reset => {
                *session = (self.start_session)();
                String::new()
            }
            Command::Quit => return Err(Failure::Exit(Status::SUCCESS)),
        })
    }

    /// Each entry has a name of its own, since an error may point into an earlier one.
    fn entry_name(&self) -> String {
        format!("<entry {}>", self.entries_done + 1)
    }
}

fn faults(reply: &Result<String, Failure>) -> &[Diagnostic] {
    if let Err(Failure::Program(diagnostics)) = reply { diagnostics } else { &[] }
}
