//! The line editor: prompts, history, Ctrl-C, and typed input for running code.

use std::cell::RefCell;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;

use extla::{Interrupt, Session};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, DefaultEditor, Editor};

use super::assist::Assistant;
use super::{Entries, Line};
use crate::console;
use crate::machine::Lines;
use crate::outcome::Failure;

const PROMPT: &str = ">>> ";
const PROMPT_FOR_MORE: &str = "... ";
const HISTORY_ENTRIES: usize = 2_000;

pub struct Terminal {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
    keyboard: Keyboard,
}

impl Terminal {
    pub fn open(
        session: Rc<RefCell<Session>>,
        keyboard: Keyboard,
        interrupt: Interrupt,
    ) -> Result<Self, Failure> {
        let cannot = |error: io::Error| Failure::wrong_call(format!("cannot use the terminal: {error}"));
        let mut editor = editor().map_err(|error| cannot(into_io(error)))?;
        editor.set_helper(Some(Assistant::new(session)));
        signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt).map_err(cannot)?;

        // A session works as well without its history, so failing to keep one is not reported.
        let folder = dirs::data_dir().map(|data| data.join("extla"));
        let history = folder
            .filter(|folder| std::fs::create_dir_all(folder).is_ok())
            .map(|folder| folder.join("history"));
        if let Some(path) = &history {
            let _ = editor.load_history(path);
        }
        Ok(Self { editor, history, keyboard })
    }
}

fn editor() -> rustyline::Result<Editor<Assistant, FileHistory>> {
    let colours = if console::wants_colour(&io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled };
    let config = Config::builder().completion_type(CompletionType::List).color_mode(colours);
    Editor::with_config(config.max_history_size(HISTORY_ENTRIES)?.build())
}

impl Entries for Terminal {
    fn next_line(&mut self, pending: &str) -> io::Result<Line> {
        if let Some(assistant) = self.editor.helper_mut() {
            pending.clone_into(&mut assistant.pending);
        }
        match self.editor.readline(if pending.is_empty() { PROMPT } else { PROMPT_FOR_MORE }) {
            Ok(line) => Ok(Line::Text(line)),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                console::remark("the terminal sent text that is not UTF-8");
                Ok(Line::Cancelled)
            }
            Err(error) => Err(into_io(error)),
        }
    }

    /// Each entry is saved at once, so that it outlasts a killed session and joins those of others.
    fn remember(&mut self, entry: &str) {
        if let (Ok(true), Some(path)) = (self.editor.add_history_entry(entry), &self.history) {
            let _ = self.editor.append_history(path);
        }
    }

    fn finish_line(&mut self) {
        if !self.keyboard.open_line.take().is_empty() {
            // If the terminal has gone, the next prompt finds out.
            let _ = console::print("\n");
        }
    }
}

/// Input for `READ` and `input()`. It goes through a line editor too, where Ctrl-C can end the wait.
#[derive(Clone, Default)]
pub struct Keyboard {
    /// The output since the last line break. The editor redraws it as the prompt.
    open_line: Rc<RefCell<String>>,
}

impl Lines for Keyboard {
    fn next_line(&mut self) -> io::Result<Option<String>> {
        match DefaultEditor::new().and_then(|mut editor| editor.readline(&self.open_line.take())) {
            Err(ReadlineError::Eof) => Ok(None),
            typed => typed.map(Some).map_err(into_io),
        }
    }

    fn after_output(&mut self, text: &str) {
        const LONGEST_PROMPT: usize = 1_000;
        let mut line = self.open_line.borrow_mut();
        let last = text.rsplit('\n').next().unwrap_or_default();
        if last.len() < text.len() || line.len() > LONGEST_PROMPT {
            line.clear();
        }
        line.push_str(last);
    }
}

fn into_io(error: ReadlineError) -> io::Error {
    match error {
        ReadlineError::Io(error) => error,
        ReadlineError::Interrupted => io::ErrorKind::Interrupted.into(),
        other => io::Error::other(other),
    }
}
