//! Buffered output, and input by line or by word, over the [`Host`].

use std::io;

use extla_source::decode::describe;

use crate::{Error, Host, Result, codes};

pub struct Console {
    host: Box<dyn Host>,
    output: String,
    /// Output is passed on when this much is waiting.
    flush_at: usize,
    /// The line that `READ` is in, and how much of it has been taken.
    line: String,
    taken: usize,
}

impl Console {
    const BUFFER_BYTES: usize = 32 * 1024;

    pub fn new(host: Box<dyn Host>) -> Self {
        let flush_at = if host.is_interactive() { 0 } else { Self::BUFFER_BYTES };
        Self { host, output: String::new(), flush_at, line: String::new(), taken: 0 }
    }

    /// The host. Call [`flush`](Self::flush) first if its action must come after earlier output.
    pub fn host(&mut self) -> &mut dyn Host {
        &mut *self.host
    }

    pub fn write(&mut self, text: &str) -> Result<()> {
        self.output.push_str(text);
        if self.output.len() >= self.flush_at { self.flush() } else { Ok(()) }
    }

    /// Passes on what is waiting. Whoever starts a run calls this when it ends, however it ends.
    pub fn flush(&mut self) -> Result<()> {
        if self.output.is_empty() {
            return Ok(());
        }
        let written = self.host.write_output(&self.output);
        self.output.clear();
        self.output.shrink_to(2 * Self::BUFFER_BYTES);
        written.map_err(|error| failure("write output", &error))
    }

    /// The rest of the line that `READ` was in, unless that is blank, or else the next line.
    pub fn read_line(&mut self) -> Result<Option<String>> {
        let rest = self.line[self.taken..].trim_start().to_owned();
        self.taken = self.line.len();
        if rest.is_empty() { self.next_line() } else { Ok(Some(rest)) }
    }

    /// The next run of characters that are not white space.
    pub fn read_word(&mut self) -> Result<Option<&str>> {
        let is_space =
            |character: char| character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}');
        loop {
            let rest = self.line[self.taken..].trim_start_matches(is_space);
            if !rest.is_empty() {
                let start = self.line.len() - rest.len();
                self.taken = start + rest.find(is_space).unwrap_or(rest.len());
                return Ok(Some(&self.line[start..self.taken]));
            }
            let Some(line) = self.next_line()? else { return Ok(None) };
            (self.line, self.taken) = (line, 0);
        }
    }

    fn next_line(&mut self) -> Result<Option<String>> {
        self.flush()?;
        self.host.read_line().map_err(|error| failure("read input", &error))
    }
}

pub(crate) fn failure(action: &str, error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Error::exit(0),
        io::ErrorKind::Interrupted => Error::interrupted(),
        io::ErrorKind::Unsupported => Error::new(codes::NOT_ALLOWED, format!("this code may not {action}")),
        _ => Error::new(codes::IO_ERROR, format!("cannot {action}: {}", describe(error))),
    }
}
