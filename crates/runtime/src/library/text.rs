//! Built-ins for strings.

use super::argument::Container;
use super::{OBJECT_BYTES, bad_value, items_of};
use crate::{Builtin, Result, Runtime, ShortText, Style, Text, Value};

pub static GROUP: &[Builtin] = &[
    builtin!(upper(text), "The text in upper case."),
    builtin!(lower(text), "The text in lower case."),
    builtin!(trim(text), "The text without the white space at its ends."),
    builtin!(trim_start(text), "The text without the white space at its start."),
    builtin!(trim_end(text), "The text without the white space at its end."),
    builtin!(
        split(text; separator),
        "The pieces between separators. With no separator, the words; with `\"\"`, the characters."
    ),
    builtin!(split_lines(text), "The lines of a text, without their line breaks."),
    builtin!(join(items; separator), "The items as `str` gives them, with the separator between."),
    builtin!(replace(text, old, new), "The text with every `old` in it replaced."),
    builtin!(starts_with(text, prefix), "Whether the text starts with the prefix."),
    builtin!(ends_with(text, suffix), "Whether the text ends with the suffix."),
    builtin!(chr(number), "The character with this Unicode number."),
    builtin!(ord(character), "The Unicode number of a character."),
    builtin!(is_digit(text), "Whether the text is not empty and holds only the digits 0 to 9."),
    builtin!(is_letter(text), "Whether the text is not empty and holds only letters, of any script."),
    builtin!(is_space(text), "Whether the text is not empty and holds only white space."),
];

/// A string made from another, and in which no character becomes more than three.
fn rewrite(runtime: &mut Runtime, text: Text, change: fn(&str) -> String) -> Result<Value> {
    let source = runtime.heap.text(text);
    let growth = if source.byte_count() == source.char_count() { 1 } else { 3 };
    runtime.reserve(growth * source.byte_count())?;
    let changed = change(&runtime.heap.text(text));
    Ok(runtime.heap.new_string(changed))
}

fn upper(runtime: &mut Runtime, text: Text) -> Result<Value> {
    rewrite(runtime, text, str::to_uppercase)
}

fn lower(runtime: &mut Runtime, text: Text) -> Result<Value> {
    rewrite(runtime, text, str::to_lowercase)
}

fn trim(runtime: &mut Runtime, text: Text) -> Result<Value> {
    rewrite(runtime, text, |text| text.trim().into())
}

fn trim_start(runtime: &mut Runtime, text: Text) -> Result<Value> {
    rewrite(runtime, text, |text| text.trim_start().into())
}

fn trim_end(runtime: &mut Runtime, text: Text) -> Result<Value> {
    rewrite(runtime, text, |text| text.trim_end().into())
}

/// A copy that can be read while the heap changes. There must be room for the original too.
pub(super) fn detach(runtime: &mut Runtime, text: Text) -> Result<String> {
    runtime.reserve(2 * runtime.heap.text(text).byte_count())?;
    Ok(str::to_owned(&runtime.heap.text(text)))
}

fn split(runtime: &mut Runtime, text: Text, separator: Option<Text>) -> Result<Value> {
    let whole = detach(runtime, text)?;
    match separator.map(|separator| detach(runtime, separator)).transpose()?.as_deref() {
        None => list_of_texts(runtime, whole.split_whitespace()),
        Some("") => list_of_texts(runtime, whole.split_inclusive(|_| true)),
        Some(separator) => list_of_texts(runtime, whole.split(separator)),
    }
}

fn split_lines(runtime: &mut Runtime, text: Text) -> Result<Value> {
    let whole = detach(runtime, text)?;
    list_of_texts(runtime, whole.lines())
}

pub(super) fn list_of_texts<'a>(
    runtime: &mut Runtime,
    pieces: impl Iterator<Item = &'a str>,
) -> Result<Value> {
    let (mut items, mut bytes) = (Vec::new(), 0);
    for piece in pieces {
        bytes += size_of::<Value>()
            + if piece.len() > ShortText::CAPACITY { OBJECT_BYTES + piece.len() } else { 0 };
        runtime.check_memory(bytes)?;
        items.push(runtime.heap.new_text(piece));
    }
    runtime.spend_on_bytes(bytes)?;
    Ok(runtime.heap.new_list(items))
}

fn join(runtime: &mut Runtime, items: Container, separator: Option<Text>) -> Result<Value> {
    let separator = separator.map(|separator| detach(runtime, separator)).transpose()?.unwrap_or_default();
    let (mut joined, mut piece) = (String::new(), String::new());
    for (index, item) in items_of(runtime, items)?.into_iter().enumerate() {
        if index > 0 {
            joined += &separator;
        }
        if let Some(text) = runtime.heap.text_of(item) {
            runtime.check_memory(joined.len() + text.byte_count())?;
            text.append_to(&mut joined);
        } else {
            piece.clear();
            runtime.write_value(&mut piece, item, Style::Plain)?;
            runtime.check_memory(joined.len() + piece.len())?;
            joined += &piece;
        }
    }
    runtime.spend_on_bytes(joined.len())?;
    Ok(runtime.heap.new_string(joined))
}

fn replace(runtime: &mut Runtime, text: Text, old: Text, new: Text) -> Result<Value> {
    let [whole, piece, replacement] = [text, old, new].map(|text| runtime.heap.text(text));
    if piece.is_empty() {
        return Err(bad_value("`replace` cannot look for an empty string"));
    }
    let added = whole.matches(&*piece).count().saturating_mul(replacement.byte_count());
    runtime.reserve(added.saturating_add(whole.byte_count()))?;
    let [whole, piece, replacement] = [text, old, new].map(|text| runtime.heap.text(text));
    let replaced = whole.replace(&*piece, &replacement);
    Ok(runtime.heap.new_string(replaced))
}

fn starts_with(runtime: &mut Runtime, text: Text, prefix: Text) -> Result<bool> {
    runtime.spend_on_bytes(runtime.heap.text(prefix).byte_count())?;
    Ok(runtime.heap.text(text).starts_with(&*runtime.heap.text(prefix)))
}

fn ends_with(runtime: &mut Runtime, text: Text, suffix: Text) -> Result<bool> {
    runtime.spend_on_bytes(runtime.heap.text(suffix).byte_count())?;
    Ok(runtime.heap.text(text).ends_with(&*runtime.heap.text(suffix)))
}

fn chr(_: &mut Runtime, number: i64) -> Result<char> {
    let character = u32::try_from(number).ok().and_then(char::from_u32);
    character.ok_or_else(|| bad_value(format!("no character has the number {number}")))
}

fn ord(runtime: &mut Runtime, character: Text) -> Result<i64> {
    let only = runtime.heap.text(character).parse::<char>();
    only.map(|only| u32::from(only).into()).map_err(|_| {
        bad_value(format!("`ord` takes one character, not {}", runtime.heap.brief(character.into())))
    })
}

fn consists_of(runtime: &mut Runtime, text: Text, class: fn(char) -> bool) -> Result<bool> {
    runtime.spend_on_bytes(runtime.heap.text(text).byte_count())?;
    let text = runtime.heap.text(text);
    Ok(!text.is_empty() && text.chars().all(class))
}

fn is_digit(runtime: &mut Runtime, text: Text) -> Result<bool> {
    consists_of(runtime, text, |character| character.is_ascii_digit())
}

fn is_letter(runtime: &mut Runtime, text: Text) -> Result<bool> {
    consists_of(runtime, text, char::is_alphabetic)
}

fn is_space(runtime: &mut Runtime, text: Text) -> Result<bool> {
    consists_of(runtime, text, char::is_whitespace)
}
