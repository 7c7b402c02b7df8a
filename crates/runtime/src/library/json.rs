//! JSON. serde_json does the strings; the structure is walked here, so that integers of any size stay
//! exact and the limits hold.

use extla_source::deep;

use super::argument::natural;
use super::maps::ENTRY_BYTES;
use super::{OBJECT_BYTES, text};
use crate::{Builtin, Error, MAX_PRINTED_BYTES, Result, Runtime, Style, Text, Value, View, codes, operators};

pub static GROUP: &[Builtin] = &[
    builtin!(
        to_json(value; indent),
        "A value as JSON: on one line, or indented by this many spaces. A key that is a number becomes a string."
    ),
    builtin!(from_json(text), "The value that a JSON text spells. `null` is `NIL`, and integers are exact."),
];

/// How deep arrays and objects may nest. A cycle ends here too.
const MAX_DEPTH: usize = 1_000;

fn to_json(runtime: &mut Runtime, value: Value, indent: Option<i64>) -> Result<Value> {
    let indent = indent.map(|indent| natural("to_json", "indent", indent)).transpose()?;
    let mut writer = Writer { runtime, out: String::new(), indent };
    writer.value(value, 0)?;
    Ok(writer.runtime.heap.new_string(writer.out))
}

struct Writer<'a> {
    runtime: &'a mut Runtime,
    out: String,
    indent: Option<usize>,
}

impl Writer<'_> {
    fn value(&mut self, value: Value, depth: usize) -> Result<()> {
        self.runtime.meter.spend(1)?;
        let heap = &self.runtime.heap;
        match value.view() {
            View::Nil => self.write("null"),
            View::Boolean(truth) => self.write(if truth { "true" } else { "false" }),
            View::Float(number) if !number.is_finite() => Err(unfit(&format!("`{}`", heap.brief(value)))),
            View::Integer(_) | View::Big(_) | View::Float(_) => {
                let digits = self.runtime.display(value, Style::Plain)?;
                self.write(&digits)
            }
            View::Text(_) => self.string(value),
            View::List(list) => self.container(["[", "]"], heap.list(list).len(), depth, |writer, index| {
                writer.value(writer.runtime.heap.list(list)[index], depth + 1)
            }),
            View::Map(map) => {
                let entries: Vec<_> = heap.map(map).iter().collect();
                self.container(["{", "}"], entries.len(), depth, |writer, index| {
                    let (key, value) = entries[index];
                    if !key.is_number() && key.as_text().is_none() {
                        return Err(unfit(&format!("{} as a key", key.described())));
                    }
                    writer.string(key)?;
                    writer.write(if writer.indent.is_some() { ": " } else { ":" })?;
                    writer.value(value, depth + 1)
                })
            }
            _ => Err(unfit(value.described())),
        }
    }

    fn string(&mut self, value: Value) -> Result<()> {
        let text = self.runtime.display(value, Style::Plain)?;
        self.write(&serde_json::Value::String(text).to_string())
    }

    fn container(
        &mut self,
        [open, close]: [&str; 2],
        count: usize,
        depth: usize,
        mut element: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        if depth == MAX_DEPTH {
            return Err(unfit(&format!(
                "a value that contains itself, or nests deeper than the limit of {MAX_DEPTH}"
            )));
        }
        self.write(open)?;
        for index in 0..count {
            self.write(if index > 0 { "," } else { "" })?;
            self.new_line(depth + 1)?;
            deep(|| element(self, index))?;
        }
        if count > 0 {
            self.new_line(depth)?;
        }
        self.write(close)
    }

    fn new_line(&mut self, depth: usize) -> Result<()> {
        let Some(indent) = self.indent else { return Ok(()) };
        let spaces = indent.saturating_mul(depth);
        self.runtime.reserve(spaces)?;
        self.write("\n")?;
        self.write(&" ".repeat(spaces))
    }

    fn write(&mut self, text: &str) -> Result<()> {
        // Shared parts can make a small value's text huge.
        if self.out.len() > MAX_PRINTED_BYTES {
            let message = format!("this value's text is longer than the limit of {MAX_PRINTED_BYTES} bytes");
            return Err(Error::new(codes::PRINT_LIMIT, message));
        }
        self.runtime.check_memory(self.out.len() + text.len())?;
        self.out += text;
        Ok(())
    }
}

fn unfit(what: &str) -> Error {
    Error::new(codes::BAD_JSON, format!("JSON cannot hold {what}"))
}

fn from_json(runtime: &mut Runtime, text: Text) -> Result<Value> {
    let whole = text::detach(runtime, text)?;
    let mut reader =
        Reader { runtime, whole: &whole, rest: whole.trim_start_matches('\u{feff}'), bytes_made: 0 };
    let value = reader.value(0)?;
    reader.skip_space();
    if reader.rest.is_empty() { Ok(value) } else { Err(reader.expected("the end of the text")) }
}

struct Reader<'a> {
    runtime: &'a mut Runtime,
    whole: &'a str,
    rest: &'a str,
    bytes_made: usize,
}

impl Reader<'_> {
    fn value(&mut self, depth: usize) -> Result<Value> {
        self.runtime.meter.spend(1)?;
        self.skip_space();
        let is_object = self.rest.starts_with(['[', '{', '"']);
        self.bytes_made += size_of::<Value>() + if is_object { OBJECT_BYTES } else { 0 };
        self.runtime.check_memory(self.whole.len() + self.bytes_made)?;
        if self.rest.starts_with(['[', '{']) && depth == MAX_DEPTH {
            return Err(self.expected(&format!("nesting within the limit of {MAX_DEPTH}")));
        }
        if self.take("[") {
            let mut items = Vec::new();
            self.elements("]", |reader| reader.value(depth + 1).map(|item| items.push(item)))?;
            Ok(self.runtime.heap.new_list(items))
        } else if self.take("{") {
            self.object(depth)
        } else if self.rest.starts_with('"') {
            self.string()
        } else {
            let words = [("null", Value::NIL), ("true", Value::TRUE), ("false", Value::FALSE)];
            words
                .into_iter()
                .find(|(word, _)| self.take(word))
                .map_or_else(|| self.number(), |(_, value)| Ok(value))
        }
    }

    fn object(&mut self, depth: usize) -> Result<Value> {
        let map = self.runtime.heap.new_map();
        self.elements("}", |reader| {
            let key = operators::key(reader.string()?)?;
            if !reader.take(":") {
                return Err(reader.expected("`:`"));
            }
            let value = reader.value(depth + 1)?;
            reader.bytes_made += ENTRY_BYTES;
            reader.runtime.heap.map_insert(map, key, value);
            Ok(())
        })?;
        Ok(map.into())
    }

    fn elements(&mut self, close: &str, mut element: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if self.take(close) {
            return Ok(());
        }
        loop {
            deep(|| element(self))?;
            if self.take(close) {
                return Ok(());
            }
            if !self.take(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
    }

    fn string(&mut self) -> Result<Value> {
        self.skip_space();
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        let Some(Ok(string)) = strings.next() else {
            return Err(self.expected("a well-formed string in double quotes"));
        };
        self.rest = &self.rest[strings.byte_offset()..];
        Ok(self.runtime.heap.new_string(string))
    }

    fn number(&mut self) -> Result<Value> {
        let after =
            self.rest.trim_start_matches(|sign: char| sign.is_ascii_digit() || "+-.eE".contains(sign));
        let digits = &self.rest[..self.rest.len() - after.len()];
        // JSON's numbers are a few of ours, so serde_json says whether this is one.
        let is_json = serde_json::from_str::<serde::de::IgnoredAny>(digits).is_ok();
        let number = if is_json { operators::parse_number(self.runtime, digits)? } else { None };
        let number = number.ok_or_else(|| self.expected("a value"))?;
        self.rest = after;
        Ok(number)
    }

    fn take(&mut self, word: &str) -> bool {
        self.skip_space();
        self.rest.strip_prefix(word).map(|after| self.rest = after).is_some()
    }

    fn skip_space(&mut self) {
        self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
    }

    fn expected(&self, what: &str) -> Error {
        let before = &self.whole[..self.whole.len() - self.rest.len()];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        Error::new(
            codes::BAD_JSON,
            format!("this is not JSON: expected {what} at line {line}, column {column}"),
        )
    }
}
