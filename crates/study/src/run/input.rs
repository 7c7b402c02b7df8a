//! The input of a run, as symbols.

use std::collections::BTreeSet;
use std::sync::Arc;

use extla_source::{SourceFile, Span};

use crate::automaton::Design;
use crate::notation::{Notation, table};
use crate::rules::Rules;
use crate::values::{Meaning, Value};

pub(super) struct Input {
    file: Arc<SourceFile>,
    symbols: Vec<Value>,
    /// Where each symbol starts, and then where the last one ends.
    offsets: Vec<u32>,
}

impl Input {
    /// Each character is a symbol. But a table that reads words, such as `LET`, has no lexer to
    /// make them: the longest that fits is a symbol, and white space that no rule reads is dropped.
    pub fn new(file: &Arc<SourceFile>, design: &Design, rules: &mut Rules) -> Self {
        let text = file.text().strip_suffix('\n').unwrap_or(file.text());
        let is_table = design.notation == Notation::Table;
        let read: BTreeSet<_> = design.initial_rules.iter().filter_map(|rule| rule.on).collect();
        let name = |&symbol| match rules.values.meaning(symbol) {
            Some(Meaning::Name(name)) if is_table => Some((name.clone(), symbol)),
            _ => None,
        };
        let words: Vec<_> = read.iter().filter_map(name).collect();

        let (mut symbols, mut offsets, mut offset) = (Vec::new(), Vec::new(), 0);
        while let Some(character) = text[offset..].chars().next() {
            let fitting = words.iter().filter(|(word, _)| text[offset..].starts_with(word));
            let (length, symbol) = match fitting.max_by_key(|(word, _)| word.len()) {
                Some((word, symbol)) => (word.len(), *symbol),
                None => {
                    let meant = if is_table { table::as_typed(character) } else { character };
                    (character.len_utf8(), rules.intern(Meaning::Character(meant)))
                }
            };
            if words.is_empty() || !character.is_whitespace() || read.contains(&symbol) {
                symbols.push(symbol);
                offsets.push(offset as u32);
            }
            offset += length;
        }
        offsets.push(text.len() as u32);
        Self { file: file.clone(), symbols, offsets }
    }

    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    pub fn get(&self, position: usize) -> Option<Value> {
        self.symbols.get(position).copied()
    }

    pub fn span(&self, position: usize) -> Span {
        let end = self.offsets[self.len().min(position + 1)];
        Span { file: self.file.clone(), start: self.offsets[position], end }
    }
}
