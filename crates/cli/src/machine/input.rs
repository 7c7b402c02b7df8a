//! Standard input, line by line, however it was saved.

use std::cell::RefCell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

use extla_source::decode;

/// The longest line, and the most UTF-16, that is held in memory.
const MOST_MIB: usize = 256;

/// Where a script's input comes from.
pub trait Lines {
    /// The next line without its line break, or `None` at the end.
    fn next_line(&mut self) -> io::Result<Option<String>>;

    /// Hears of all output, in which a line editor finds its prompt.
    fn after_output(&mut self, _text: &str) {}
}

/// Never waits for more than the line that it gives. Its clones share one position.
#[derive(Clone, Default)]
pub struct StandardInput(Rc<RefCell<State>>);

#[derive(Default)]
struct State {
    has_begun: bool,
    /// All of the input, in UTF-8, if it came in UTF-16. Nobody types that, so it is read at once.
    converted: Option<io::Cursor<String>>,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    after_return: bool,
}

impl Lines for StandardInput {
    fn next_line(&mut self) -> io::Result<Option<String>> {
        let state = &mut *self.0.borrow_mut();
        let mut stdin = io::stdin().lock();
        if !std::mem::replace(&mut state.has_begun, true) {
            match stdin.fill_buf()? {
                [] => return Ok(None),
                start if decode::is_utf16(start) => {
                    state.converted = Some(io::Cursor::new(convert(&mut stdin)?))
                }
                _ => {}
            }
        }
        let line = match &mut state.converted {
            Some(converted) => read_line(converted, &mut state.after_return)?,
            None => read_line(&mut stdin, &mut state.after_return)?,
        };
        Ok(line.map(decode::decode_line))
    }
}

fn convert(stream: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    if stream.take((MOST_MIB << 20) as u64).read_to_end(&mut bytes)? == MOST_MIB << 20 {
        return Err(io::Error::other(format!("UTF-16 is read only up to a limit of {MOST_MIB} MiB")));
    }
    decode::decode_text(bytes).map(|decoded| decoded.text).map_err(io::Error::other)
}

fn read_line(stream: &mut impl BufRead, after_return: &mut bool) -> io::Result<Option<Vec<u8>>> {
    let mut line = Vec::new();
    loop {
        let waiting = stream.fill_buf()?;
        if waiting.is_empty() {
            return Ok(Some(line).filter(|line| !line.is_empty()));
        }
        let start = usize::from(std::mem::take(after_return) && waiting[0] == b'\n');
        let end =
            waiting[start..].iter().position(|byte| matches!(byte, b'\n' | b'\r')).map(|found| start + found);
        line.extend_from_slice(&waiting[start..end.unwrap_or(waiting.len())]);
        if let Some(end) = end {
            *after_return = waiting[end] == b'\r';
            stream.consume(end + 1);
            return Ok(Some(line));
        }
        if line.len() > MOST_MIB << 20 {
            return Err(io::Error::other(format!("a line is longer than the limit of {MOST_MIB} MiB")));
        }
        let taken = waiting.len();
        stream.consume(taken);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_line_break_ends_a_line_wherever_the_reads_fall() {
        for capacity in 1..8 {
            let mut stream = io::BufReader::with_capacity(capacity, &b"a\r\n\r\nb\rc\n\nd"[..]);
            let mut after_return = false;
            let lines: Vec<_> =
                std::iter::from_fn(|| read_line(&mut stream, &mut after_return).unwrap()).collect();
            assert_eq!(lines, [&b"a"[..], b"", b"b", b"c", b"", b"d"]);
        }
    }
}
