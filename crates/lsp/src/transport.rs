//! Messages on a stream. Unlike lsp-server's own reader, this one outlives a malformed message.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use lsp_types::notification::{Cancel, Notification as _};
use serde_json::{Value, json};

/// The messages that have arrived. A thread reads ahead, so that a burst of edits is seen whole
/// and a request can be cancelled before its turn.
pub struct Inbox {
    arriving: Receiver<Incoming>,
    waiting: VecDeque<Incoming>,
}

pub enum Incoming {
    Request(Request),
    Notification(Notification),
    /// A message that gets an error and nothing else. Its id is null if it could not be read.
    Refused {
        id: Value,
        error: Refusal,
    },
}

/// The error that answers a request.
pub struct Refusal {
    pub code: ErrorCode,
    pub message: String,
}

impl Inbox {
    pub fn new(input: impl Read + Send + 'static) -> Self {
        let (sender, arriving) = mpsc::channel();
        std::thread::spawn(move || {
            let mut input = BufReader::new(input);
            let bodies = std::iter::from_fn(|| read_body(&mut input));
            bodies.filter_map(|body| decode(&body)).try_for_each(|message| sender.send(message))
        });
        Self { arriving, waiting: VecDeque::new() }
    }

    pub fn is_empty(&mut self) -> bool {
        while let Ok(message) = self.arriving.try_recv() {
            match message {
                Incoming::Notification(it) if it.method == Cancel::METHOD => self.cancel(&it.params["id"]),
                other => self.waiting.push_back(other),
            }
        }
        self.waiting.is_empty()
    }

    /// Waits for the next message. There is none once the input has ended.
    pub fn receive(&mut self) -> Option<Incoming> {
        if self.is_empty() { self.arriving.recv().ok() } else { self.waiting.pop_front() }
    }

    fn cancel(&mut self, id: &Value) {
        let Ok(cancelled) = serde_json::from_value::<RequestId>(id.clone()) else { return };
        let is_it = |it: &&mut Incoming| matches!(it, Incoming::Request(request) if request.id == cancelled);
        if let Some(request) = self.waiting.iter_mut().find(is_it) {
            let error = Refusal::new(ErrorCode::RequestCanceled, "the request was cancelled");
            *request = Incoming::Refused { id: id.clone(), error };
        }
    }
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    /// lsp-server's `Response` cannot have a null id, so this is written without it.
    pub fn write(&self, id: &Value, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.message });
        let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

/// Skips whatever comes before a `Content-Length`, such as the body of a message that had none.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut line, mut length) = (Vec::new(), None);
    loop {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (header.rsplit_once("content-length:"), length) {
            (Some((_, value)), _) => length = value.trim().parse().ok(),
            (None, Some(length)) if header.trim().is_empty() => {
                let mut body = Vec::new();
                let count = input.take(length).read_to_end(&mut body).ok()?;
                return (count as u64 == length).then_some(body);
            }
            _ => {}
        }
    }
}

/// Gives nothing for a response, since the server waits for none.
fn decode(body: &[u8]) -> Option<Incoming> {
    let refused =
        |id, code, message: String| Some(Incoming::Refused { id, error: Refusal::new(code, message) });
    let mut value: Value = match serde_json::from_str(&String::from_utf8_lossy(body)) {
        Ok(value) => value,
        Err(error) => {
            return refused(Value::Null, ErrorCode::ParseError, format!("the message is not JSON: {error}"));
        }
    };
    if let Some(Value::String(uri)) = value.pointer_mut("/params/textDocument/uri") {
        *uri = crate::locations::strict_uri(uri);
    }
    let id = value.get("id").cloned();
    let is_response = value.get("method").is_none() && value.get("result").or(value.get("error")).is_some();
    match serde_json::from_value(value) {
        _ if is_response => None,
        Ok(Message::Request(request)) => Some(Incoming::Request(request)),
        Ok(Message::Notification(notification)) if id.is_none() => Some(Incoming::Notification(notification)),
        _ => refused(
            id.unwrap_or_default(),
            ErrorCode::InvalidRequest,
            "a request needs a `method`, and an `id` that is a string or a 32-bit integer".into(),
        ),
    }
}
