//! Just enough of an editor to talk to `extla lsp`.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{BINARY, Scratch};

/// Marks the cursor in a text.
pub const CURSOR: char = '‸';

pub struct Editor {
    pub folder: Scratch,
    server: Child,
    incoming: Receiver<Value>,
    /// What the server has sent that nobody has asked for yet.
    unread: Vec<Value>,
    legend: Value,
    /// Each open document's text, by its name.
    texts: HashMap<String, String>,
    /// Counts requests and versions.
    counter: i64,
}

impl Editor {
    pub fn new() -> Self {
        Self::within(Scratch::new(), &[])
    }

    pub fn within(folder: Scratch, flags: &[&str]) -> Self {
        let mut editor = Self::uninitialized(folder, flags);
        editor.initialize(json!({
            "textDocument": {
                "completion": { "completionItem": { "snippetSupport": true } },
                "hover": { "contentFormat": ["markdown"] },
                "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            },
            "workspace": {
                "semanticTokens": { "refreshSupport": true },
                "didChangeWatchedFiles": { "dynamicRegistration": true },
            },
        }));
        editor
    }

    pub fn uninitialized(folder: Scratch, flags: &[&str]) -> Self {
        let mut command = Command::new(BINARY);
        command.arg("lsp").args(flags).current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped());
        command.env("HOME", folder.as_ref()).env_remove("XDG_CACHE_HOME");
        let mut server = command.spawn().unwrap();
        let (mut output, (sender, incoming)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        Self {
            folder,
            server,
            incoming,
            unread: Vec::new(),
            legend: Value::Null,
            texts: HashMap::new(),
            counter: 0,
        }
    }

    pub fn initialize(&mut self, capabilities: Value) {
        let answer = self.request("initialize", json!({ "capabilities": capabilities }));
        self.legend = answer["result"]["capabilities"]["semanticTokensProvider"]["legend"].clone();
        self.notify("initialized", json!({}));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.as_ref().canonicalize().unwrap().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.into() } else { format!("file://{}", self.path(name).display()) }
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": parameters }).to_string());
    }

    /// The whole response, with its `result` or `error`.
    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.counter += 1;
        let id = self.counter;
        self.send(&json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": parameters }).to_string());
        self.wait_for(|message| message["id"] == id && message.get("method").is_none())
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        /// Only so that a silent server fails the test rather than hanging it.
        const PATIENCE: Duration = Duration::from_secs(60);
        loop {
            if let Some(index) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(index);
            }
            let message = self
                .incoming
                .recv_timeout(PATIENCE)
                .unwrap_or_else(|error| panic!("{error}: {:?}", self.unread));
            assert!(!message.to_string().contains("extla has a bug"), "{message} in {:?}", self.texts);
            self.unread.push(message);
        }
    }

    /// Opens a document, or opens it afresh, and gives its diagnostics.
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.counter += 1;
        self.texts.insert(name.into(), text.into());
        let item = json!({ "uri": self.uri(name), "languageId": "", "version": self.counter, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
        self.diagnostics_of_latest_version()
    }

    /// Replaces the first `old` in a document, and gives its diagnostics.
    pub fn edit(&mut self, name: &str, old: &str, new: &str) -> Vec<Value> {
        let text = self.texts.get_mut(name).unwrap();
        let start = text.find(old).unwrap();
        let range = json!({ "start": position(text, start), "end": position(text, start + old.len()) });
        text.replace_range(start..start + old.len(), new);
        self.counter += 1;
        let document = json!({ "uri": self.uri(name), "version": self.counter });
        let changes = json!([{ "range": range, "text": new }]);
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
        self.diagnostics_of_latest_version()
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub fn next_diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        list(&self.wait_for(|message| message["params"]["uri"] == uri)["params"]["diagnostics"])
    }

    fn diagnostics_of_latest_version(&mut self) -> Vec<Value> {
        let version = self.counter;
        list(&self.wait_for(|message| message["params"]["version"] == version)["params"]["diagnostics"])
    }

    /// Asks about a document as a whole.
    pub fn ask(&mut self, method: &str, name: &str) -> Value {
        self.ask_with(method, name, json!({}))
    }

    pub fn ask_with(&mut self, method: &str, name: &str, mut parameters: Value) -> Value {
        parameters["textDocument"] = json!({ "uri": self.uri(name) });
        let response = self.request(&format!("textDocument/{method}"), parameters);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    /// Opens a text that has a [`CURSOR`] in it, and asks about that place.
    pub fn ask_at(&mut self, method: &str, name: &str, marked: &str) -> Value {
        let text = marked.replace(CURSOR, "");
        self.open(name, &text);
        self.ask_with(method, name, json!({ "position": position(&text, marked.find(CURSOR).unwrap()) }))
    }

    /// Each highlighted token as `text:type`, with a `+` before each modifier.
    pub fn highlights(&mut self, name: &str, range: Option<Value>) -> Vec<String> {
        let tokens = match range {
            None => self.ask("semanticTokens/full", name),
            Some(range) => self.ask_with("semanticTokens/range", name, json!({ "range": range })),
        };
        let numbers: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
        let (mut line, mut start) = (0, 0);
        let describe = |&[lines, units, length, kind, modifiers]: &[usize; 5]| {
            (line, start) = (line + lines, if lines == 0 { start + units } else { units });
            let text = slice(&self.texts[name], line, start..start + length);
            let names = list(&self.legend["tokenModifiers"]).into_iter().enumerate();
            let shades: String = names
                .filter(|(bit, _)| modifiers >> bit & 1 == 1)
                .map(|(_, it)| format!("+{}", string(&it)))
                .collect();
            format!("{text}:{}{shades}", string(&self.legend["tokenTypes"][kind]))
        };
        numbers.as_chunks().0.iter().map(describe).collect()
    }

    /// A location as `file:line: text`, where the text runs to the end of its first line at most.
    pub fn describe(&self, uri: &Value, range: &Value) -> String {
        let open = self.texts.iter().find(|(name, _)| *uri == self.uri(name)).map(|(_, text)| text.clone());
        let path = string(uri).trim_start_matches("file://");
        let text = open.unwrap_or_else(|| std::fs::read_to_string(path).unwrap());
        let number = |end: &str, unit: &str| range[end][unit].as_u64().unwrap() as usize;
        let line = number("start", "line");
        let end = if number("end", "line") == line { number("end", "character") } else { usize::MAX };
        let shown = slice(&text, line, number("start", "character")..end);
        format!("{}:{}: {shown}", path.rsplit('/').next().unwrap(), line + 1)
    }

    /// Ends the server's input, and gives its exit status.
    pub fn quit(mut self) -> i32 {
        self.server.wait().unwrap().code().unwrap()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

pub fn list(value: &Value) -> Vec<Value> {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}")).clone()
}

pub fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

pub fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({ "line": before.matches('\n').count(), "character": column })
}

fn slice(text: &str, line: usize, units: std::ops::Range<usize>) -> String {
    let line: Vec<_> = text.lines().nth(line).unwrap_or_default().encode_utf16().collect();
    String::from_utf16(&line[units.start..units.end.min(line.len())]).unwrap()
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&count| count > 0)?;
    }
    let length = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    serde_json::from_reader(output.take(length)).ok()
}
