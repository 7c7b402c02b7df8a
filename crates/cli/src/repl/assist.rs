//! Completion and highlighting. Both ask the session's own recognizer, so both know every rule.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use ariadne::{Color, Fmt};
use extla::Session;
use extla_syntax::{TokenInfo, TokenRole, is_name};
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::commands::{COMMANDS, Command};

/// Each key reads the whole entry again, so a long paste goes without colour.
const MOST_BYTES_COLOURED: usize = 4096;

pub struct Assistant {
    session: Rc<RefCell<Session>>,
    /// The entry's earlier lines.
    pending: String,
}

impl Assistant {
    pub fn new(session: Rc<RefCell<Session>>, pending: &str) -> Self {
        Self { session, pending: pending.to_owned() }
    }

    /// The keywords that may follow `code`, and the names in scope if a name may.
    fn words_after(&self, code: &str) -> Vec<String> {
        let session = &mut *self.session.borrow_mut();
        let next = session.with_reader(|reader, syntax| reader.complete_entry(code, syntax));
        let keywords =
            next.terminals.iter().map(|terminal| terminal.word.as_str()).filter(|word| is_name(word));
        let mut words: Vec<_> = keywords.collect();
        if next.takes_name {
            words.extend(session.names());
            let tokens = session.with_reader(|reader, syntax| reader.entry_tokens(code, syntax));
            words.extend(
                tokens
                    .into_iter()
                    .filter(|token| token.role == TokenRole::Name)
                    .map(|token| &code[token.range]),
            );
        }
        words.into_iter().map(str::to_owned).collect()
    }
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = &line[..cursor];
        if self.pending.is_empty() && typed.starts_with(':') && !typed.contains(' ') {
            return Ok((0, starting_with(typed, COMMANDS.map(|(name, ..)| name.to_owned()).into())));
        }
        if self.pending.is_empty() && typed.starts_with(":l") {
            let (start, files) = FilenameCompleter::new().complete_path(line, cursor)?;
            return Ok((start, files.into_iter().map(|file| file.replacement).collect()));
        }
        // A tab at the start of a line is indentation, as in pasted code.
        if typed.trim().is_empty() {
            return Ok((cursor, vec!["  ".into()]));
        }
        let before = typed.trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
        let entry = [&self.pending, before].concat();
        let words = Command::code_in(&entry).map(|code| self.words_after(code)).unwrap_or_default();
        Ok((before.len(), starting_with(&typed[before.len()..], words)))
    }
}

fn starting_with(prefix: &str, mut words: Vec<String>) -> Vec<String> {
    words.retain(|word| word.starts_with(prefix));
    words.sort();
    words.dedup();
    words
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _cursor: usize) -> Cow<'l, str> {
        let entry = [&self.pending, line].concat();
        // The recognizer would count offsets without a carriage return or a byte-order mark.
        let is_fit = |code: &&str| code.len() <= MOST_BYTES_COLOURED && !code.contains(['\r', '\u{feff}']);
        let Some(code) = Command::code_in(&entry).filter(is_fit) else { return line.into() };
        let tokens =
            self.session.borrow_mut().with_reader(|reader, syntax| reader.entry_tokens(code, syntax));

        let (code_start, mut done, mut shown) = (entry.len() - code.len(), self.pending.len(), String::new());
        for TokenInfo { range, role, .. } in tokens {
            let (start, end) = (code_start + range.start, code_start + range.end);
            if let Some(tint) = tint(role).filter(|_| start >= done) {
                shown += &format!("{}{}", &entry[done..start], entry[start..end].fg(tint));
                done = end;
            }
        }
        (shown + &entry[done..]).into()
    }

    fn highlight_char(&self, _line: &str, _cursor: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

fn tint(role: TokenRole) -> Option<Color> {
    match role {
        TokenRole::Keyword => Some(Color::Magenta),
        TokenRole::Operator => Some(Color::Yellow),
        TokenRole::Number | TokenRole::Custom => Some(Color::Cyan),
        TokenRole::Text => Some(Color::Green),
        TokenRole::Name | TokenRole::Unknown => None,
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {}

impl Helper for Assistant {}
