//! Values as text. Nesting of any depth, and cycles, are safe.

use std::fmt::Write;

use hashbrown::HashSet;

use crate::{Error, Heap, Key, ListId, MAX_PRINTED_BYTES, MapId, Result, Runtime, Value, View, codes};

/// How a string is shown when it is not inside a list or a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// As it is: `PRINT` and `str`.
    Plain,
    /// As a literal: the REPL, messages, and constants in code.
    Quoted,
}

impl Runtime {
    /// Appends a value's text, within the limits.
    pub fn write_value(&mut self, out: &mut String, value: Value, style: Style) -> Result<()> {
        let start = out.len();
        let room = self.limits().memory.min(MAX_PRINTED_BYTES);
        let is_whole = self.heap.write_value(out, value, style, room);
        self.reserve(out.len())?;
        if is_whole {
            return Ok(());
        }
        out.truncate(start);
        let message = format!("this value's text is longer than the limit of {MAX_PRINTED_BYTES} bytes");
        Err(Error::new(codes::PRINT_LIMIT, message))
    }

    pub fn display(&mut self, value: Value, style: Style) -> Result<String> {
        let mut out = String::new();
        self.write_value(&mut out, value, style)?;
        Ok(out)
    }
}

/// What is left to write of the containers that are open.
enum Task {
    Value(Value),
    Punctuation(&'static str),
    /// A list, from this index on.
    Items(ListId, usize),
    CloseMap(MapId),
}

impl Heap {
    /// A value as a literal, cut short enough for a message.
    pub fn brief(&self, value: Value) -> String {
        self.abridged(value, Style::Quoted, 60)
    }

    /// A value's text, ending in `…` if it has more than `most` characters.
    pub fn abridged(&self, value: Value, style: Style, most: usize) -> String {
        let mut out = String::new();
        self.write_value(&mut out, value, style, most.saturating_mul(char::MAX_LEN_UTF8));
        if let Some((end, _)) = out.char_indices().nth(most) {
            out.replace_range(end.., "…");
        }
        out
    }

    /// The message for a `THROW` that nothing caught. A caught error thrown again shows its own.
    pub(crate) fn describe_thrown(&self, value: Value) -> String {
        const LONGEST: usize = 2000;
        let field = |name| self.map_get(value.as_map()?, Key::new(crate::ShortText::new(name)?.into())?);
        let shown = field("line").and(field("code")).and(field("message")).unwrap_or(value);
        let style = if self.text_of(shown).is_some_and(|text| text.is_empty()) {
            Style::Quoted
        } else {
            Style::Plain
        };
        self.abridged(shown, style, LONGEST)
    }

    /// False if it gave up on a list or a map, having written more than `room` bytes.
    fn write_value(&self, out: &mut String, value: Value, style: Style, room: usize) -> bool {
        if value.as_list().is_none() && value.as_map().is_none() {
            self.write_atom(out, value, style);
            return true;
        }
        let end = out.len().saturating_add(room);
        let (mut open_lists, mut open_maps) = (HashSet::new(), HashSet::new());
        let mut tasks = vec![Task::Value(value)];
        while let Some(task) = tasks.pop() {
            if out.len() > end {
                return false;
            }
            match task {
                Task::Value(value) => match value.view() {
                    View::List(id) if !open_lists.insert(id) => out.push_str("[...]"),
                    View::Map(id) if !open_maps.insert(id) => out.push_str("{...}"),
                    View::List(id) => {
                        out.push('[');
                        tasks.push(Task::Items(id, 0));
                    }
                    View::Map(id) => {
                        out.push('{');
                        self.plan_map(id, &mut tasks);
                    }
                    _ => self.write_atom(out, value, Style::Quoted),
                },
                Task::Punctuation(text) => out.push_str(text),
                Task::Items(id, index) => match self.list(id).get(index) {
                    Some(&item) => {
                        out.push_str(if index > 0 { ", " } else { "" });
                        tasks.extend([Task::Items(id, index + 1), Task::Value(item)]);
                    }
                    None => {
                        out.push(']');
                        open_lists.remove(&id);
                    }
                },
                Task::CloseMap(id) => {
                    out.push('}');
                    open_maps.remove(&id);
                }
            }
        }
        true
    }

    fn plan_map(&self, id: MapId, tasks: &mut Vec<Task>) {
        tasks.push(Task::CloseMap(id));
        for (index, (key, value)) in self.map(id).iter().rev().enumerate() {
            if index > 0 {
                tasks.push(Task::Punctuation(", "));
            }
            tasks.extend([Task::Value(value), Task::Punctuation(": "), Task::Value(key)]);
        }
    }

    fn write_atom(&self, out: &mut String, value: Value, style: Style) {
        match value.view() {
            View::Boolean(truth) => out.push_str(if truth { "TRUE" } else { "FALSE" }),
            View::Integer(number) => out.push_str(itoa::Buffer::new().format(number)),
            View::Big(id) => out.push_str(&self.big(id).to_string()),
            View::Float(number) => write_float(out, number),
            View::Text(text) if style == Style::Plain => self.text(text).append_to(out),
            View::Text(text) => write_quoted(out, &self.text(text)),
            View::Closure(id) => write_function(out, self.closure(id).name()),
            View::Builtin(id) => write_function(out, id.in_library().map(|builtin| builtin.name)),
            View::Code(id) if style == Style::Plain => out.push_str(&self.code_text(id)),
            View::Code(id) => out.extend(["QUOTE ", &self.code_text(id), " ENDQUOTE"]),
            _ => out.push_str("NIL"),
        }
    }
}

fn write_function(out: &mut String, name: Option<&str>) {
    match name {
        Some(name) => out.extend(["<function ", name, ">"]),
        None => out.push_str("<function>"),
    }
}

/// The shortest text that reads back as this float, or `inf`, `-inf` or `nan`.
pub fn write_float(out: &mut String, number: f64) {
    if number.is_nan() {
        out.push_str("nan");
    } else {
        out.push_str(ryu::Buffer::new().format(number));
    }
}

/// A string as a literal that reads back.
pub fn write_quoted(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            _ if character.is_control() => _ = write!(out, "\\u{{{:x}}}", u32::from(character)),
            _ => out.push(character),
        }
    }
    out.push('"');
}
