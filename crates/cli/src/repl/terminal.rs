//! The line editor: prompts, history, Ctrl-C, and typed input for running code.

use std::cell::RefCell;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;

use extla::{Interrupt, Session};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::assist::Assistant;
use super::{Entries, Line};
use crate::console;
use crate::machine::Lines;

const PROMPT: &str = ">>> ";
const PROMPT_FOR_MORE: &str = "... ";
const HISTORY_ENTRIES: usize = 2_000;

pub struct Terminal {
    keyboard: Keyboard,
    session: Rc<RefCell<Session>>,
    history: Option<PathBuf>,
}

impl Terminal {
    pub fn new(keyboard: Keyboard, session: Rc<RefCell<Session>>) -> Self {
        // A session works as well without its history, so failing to keep one is not reported.
        let folder = dirs::data_dir().map(|data| data.join("extla"));
        let history = folder
            .filter(|folder| std::fs::create_dir_all(folder).is_ok())
            .map(|folder| folder.join("history"));
        if let Some(path) = &history {
            let _ = keyboard.editor.borrow_mut().load_history(path);
        }
        Self { keyboard, session, history }
    }
}

impl Entries for Terminal {
    fn next_line(&mut self, pending: &str) -> io::Result<Line> {
        let editor = &mut *self.keyboard.editor.borrow_mut();
        editor.set_helper(Some(Assistant::new(self.session.clone(), pending)));
        let typed = editor.readline(if pending.is_empty() { PROMPT } else { PROMPT_FOR_MORE });
        // Running code may read a line too, and the session is busy then.
        editor.set_helper(None);
        match typed {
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
        let editor = &mut *self.keyboard.editor.borrow_mut();
        if let (Ok(true), Some(path)) = (editor.add_history_entry(entry), &self.history) {
            let _ = editor.append_history(path);
        }
    }

    fn finish_line(&mut self, was_interrupted: bool) {
        // The terminal itself echoes a Ctrl-C. If it has gone, the next prompt finds out.
        if !self.keyboard.open_line.take().is_empty() || was_interrupted {
            let _ = console::print("\n");
        }
    }
}

/// The one line editor. `READ` and `input()` use it too: it holds what was typed ahead, and Ctrl-C
/// can end its wait.
#[derive(Clone)]
pub struct Keyboard {
    editor: Rc<RefCell<Editor<Assistant, FileHistory>>>,
    /// The output since the last line break. The editor redraws it as the prompt.
    open_line: Rc<RefCell<String>>,
}

impl Keyboard {
    /// From now on a Ctrl-C outside the editor raises `interrupt`.
    pub fn open(interrupt: Interrupt) -> io::Result<Self> {
        signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt)?;
        let colours =
            if console::wants_colour(&io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = Config::builder().completion_type(CompletionType::List).color_mode(colours);
        let editor =
            config.max_history_size(HISTORY_ENTRIES).and_then(|config| Editor::with_config(config.build()));
        Ok(Self { editor: Rc::new(RefCell::new(editor.map_err(into_io)?)), open_line: Rc::default() })
    }
}

impl Lines for Keyboard {
    fn next_line(&mut self) -> io::Result<Option<String>> {
        match self.editor.borrow_mut().readline(&self.open_line.take()) {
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
