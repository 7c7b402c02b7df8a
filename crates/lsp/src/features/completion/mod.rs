//! Completion: the text before the cursor is read again, to see what the recognizer would accept.

mod directives;

use extla_source::Symbol;
use extla_syntax::{Completion, Completions, Extent, SkeletonPiece, TokenRole, is_name};
use lsp_types::{
    CompletionItem, CompletionItemKind as Kind, Documentation, InsertTextFormat, Range, TextEdit,
};
use rustc_hash::FxHashSet;

use super::{excerpt, hover, snippet};
use crate::analysis::{Analysis, Directive, Name, NameKind};
use crate::client::Client;
use crate::position;

pub fn at(analysis: &Analysis, offset: usize, client: Client) -> Vec<CompletionItem> {
    let before = &analysis.file().text()[..offset];
    let start = before.trim_end_matches(|it: char| it.is_alphanumeric() || matches!(it, '_' | '@')).len();
    let replaced = position::range(analysis.file(), &(start..offset));
    let mut menu = Menu { analysis, client, start, replaced, items: Vec::new() };
    let tokens_before = analysis.tokens().partition_point(|token| token.range.start < start);
    let is_in_number = before[start..].starts_with(|it: char| it.is_ascii_digit());
    if !is_in_number && !menu.is_in_prose(tokens_before, offset) {
        menu.fill(tokens_before);
    }
    let mut seen = FxHashSet::default();
    menu.items.retain(|item| seen.insert(item.label.clone()));
    for (rank, item) in menu.items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:06}"));
    }
    menu.items
}

/// The items so far, the likeliest first.
struct Menu<'a> {
    analysis: &'a Analysis,
    client: Client,
    /// Where the word that is being typed starts.
    start: usize,
    replaced: Range,
    items: Vec<CompletionItem>,
}

impl Menu<'_> {
    /// Whether the cursor is in a comment or a string.
    fn is_in_prose(&self, tokens_before: usize, offset: usize) -> bool {
        let text = self.analysis.file().text();
        let previous = self.analysis.tokens()[..tokens_before].last();
        let end = previous.map_or(0, |token| token.range.end);
        if let Some(string) = previous.filter(|token| token.role == TokenRole::Text && offset <= end) {
            return offset < end || string.range.len() == 1 || !text[..end].ends_with(['"', '”']);
        }
        let gap = text.get(end..self.start).unwrap_or_default();
        if self.analysis.is_foreign() {
            let (rest, line) = (&text[self.start..], gap.rsplit('\n').next().unwrap_or(gap));
            let next =
                self.analysis.tokens().get(tokens_before).map_or(text.len(), |token| token.range.start);
            return !line.trim().is_empty() && (next > self.start || rest.is_empty());
        }
        // The gap is comments and white space, so only a word after them all is a token.
        extla_syntax::plain_tokens(&format!("{gap}x")).last() != Some(gap.len()..gap.len() + 1)
    }

    fn fill(&mut self, tokens_before: usize) {
        let analysis = self.analysis;
        if analysis.is_foreign() {
            self.add_expected(None, tokens_before);
        } else if analysis.spelling_before(tokens_before) == "." {
            self.add_fields();
        } else if !self.fill_directive(tokens_before) {
            self.add_expected(
                analysis.directives().around(self.start.saturating_sub(1)).next(),
                tokens_before,
            );
        }
    }

    /// Whether a name at the cursor would be declared there, so that no known one is meant.
    fn wants_new_name(&self, tokens_before: usize) -> bool {
        let analysis = self.analysis;
        let tokens = analysis.tokens()[..tokens_before].iter().rev();
        let words =
            tokens.filter(|token| token.role != TokenRole::Name).map(|token| analysis.text(&token.range));
        let mut openers = words.skip_while(|&word| word == ",");
        match analysis.spelling_before(tokens_before) {
            "VAR" | "FUNCTION" | "CATCH" | "DECLARE" | "CLASS" | "TOKEN" => true,
            // BASIC's `FOR` declares nothing.
            "FOR" => !analysis.is_foreign(),
            "(" | "," => openers.next() == Some("(") && matches!(openers.next(), Some("FUNCTION" | "FN")),
            _ => false,
        }
    }

    fn add_expected(&mut self, directive: Option<&Directive>, tokens_before: usize) {
        let mut expected = Completions::default();
        for text in self.texts_to_read(directive) {
            let more = self.analysis.expected_after(&text);
            expected.takes_name |= more.takes_name;
            expected.terminals.extend(more.terminals);
        }
        if expected.terminals.is_empty() && !expected.takes_name {
            let mut keywords = self.analysis.with_reader(|reader, syntax| reader.all_keywords(syntax));
            keywords.sort_by_key(|word| word.as_str());
            let terminals = keywords.into_iter().map(|word| Completion { word, begins: None }).collect();
            expected = Completions { terminals, takes_name: true };
        }
        if self.template(directive).is_some() {
            expected.terminals.push(Completion { word: Symbol::new("ENDDEFINE"), begins: None });
        }
        let takes_name = expected.takes_name && !self.wants_new_name(tokens_before);
        let takes_label = self.analysis.spelling_before(tokens_before).eq_ignore_ascii_case("GOTO");
        if takes_name {
            self.add_names(takes_label);
        }
        self.add_terminals(expected.terminals);
        if takes_name && !takes_label && !self.analysis.is_foreign() {
            self.add_builtins();
        }
    }

    /// The text before the cursor. To the recognizer a template is only tokens until it ends, so
    /// it is read as a command or an expression in its definition's place.
    fn texts_to_read(&self, directive: Option<&Directive>) -> Vec<String> {
        let text = self.analysis.file().text();
        let Some((directive, template)) = directive.zip(self.template(directive)) else {
            return vec![text[..self.start].into()];
        };
        let leads: &[&str] = match directive.mentions.first().map(|class| self.analysis.text(class)) {
            Some("command" | "comando") => &[""],
            Some("expr" | "exparit" | "expcomp") => &["THROW"],
            _ => &["", "THROW"],
        };
        leads.iter().map(|lead| format!("{}{lead} {template}", &text[..directive.whole.start])).collect()
    }

    /// As much of a template as comes before the cursor.
    fn template(&self, directive: Option<&Directive>) -> Option<&str> {
        let meaning = directive?.meaning.as_ref().filter(|word| self.analysis.text(word) == "MEANING")?;
        let template = self.analysis.file().text().get(meaning.end..self.start)?;
        Some(template).filter(|template| !template.ends_with("ENDDEFINE"))
    }

    fn add_terminals(&mut self, mut terminals: Vec<Completion>) {
        terminals.sort_by_key(|it| (!is_name(it.word.as_str()), it.begins.is_some()));
        for Completion { word, begins } in terminals {
            let kind = if is_name(word.as_str()) { Kind::KEYWORD } else { Kind::OPERATOR };
            let Some(rule) = begins.filter(|rule| kind == Kind::KEYWORD || !rule.is_core()) else {
                self.add(word.as_str(), kind);
                continue;
            };
            let comment =
                Some(excerpt::comment_above(rule.span())).filter(|it| !rule.is_core() && !it.is_empty());
            for extent in [Extent::Shortest, Extent::Fullest] {
                let pieces = self.analysis.with_reader(|reader, _| reader.skeleton(&rule, word, extent));
                let item = self.add_phrase(word.as_str(), kind, &pieces);
                item.documentation = comment.as_deref().map(|it| Documentation::String(it.trim_end().into()));
            }
        }
    }

    /// An editor that takes no snippets gets the word, and is shown the rest.
    fn add_phrase(&mut self, word: &str, kind: Kind, pieces: &[SkeletonPiece]) -> &mut CompletionItem {
        let (outline, replaced) = (snippet::outline(pieces), self.replaced);
        if !self.client.takes_snippets || pieces.len() < 2 {
            let item = self.add(word, kind);
            item.detail = Some(outline).filter(|_| pieces.len() > 1);
            return item;
        }
        let item = self.add(&outline, Kind::SNIPPET);
        item.filter_text = Some(word.into());
        item.insert_text_format = Some(InsertTextFormat::SNIPPET);
        item.text_edit = Some(TextEdit::new(replaced, snippet::snippet(pieces)).into());
        item
    }

    fn add_names(&mut self, takes_label: bool) {
        for name in self.analysis.visible_at(self.start) {
            let fits = name.kind == NameKind::Part || (name.kind == NameKind::Label) == takes_label;
            // `LET` makes a variable of the very word that is being typed.
            let is_being_typed =
                self.analysis.holds(&name.declared_at) && name.declared_at.start as usize == self.start;
            if fits && !is_being_typed {
                self.add_name(&name);
            }
        }
    }

    fn add_name(&mut self, name: &Name) {
        let kind = match name.kind {
            NameKind::Label => Kind::REFERENCE,
            NameKind::Function => Kind::FUNCTION,
            NameKind::Variable | NameKind::Parameter | NameKind::Part => Kind::VARIABLE,
        };
        self.add(name.spelling.as_str(), kind).detail = Some(name.kind.noun().into());
    }

    fn add_builtins(&mut self) {
        for name in self.analysis.builtins() {
            let (heading, summary) = hover::builtin_manual(name).unzip();
            let item = self.add(name, Kind::FUNCTION);
            (item.detail, item.documentation) = (heading, summary.map(|it| Documentation::String(it.into())));
        }
    }

    /// Values have no types, so any field or key that the document mentions may be meant.
    fn add_fields(&mut self) {
        let (analysis, start) = (self.analysis, self.start);
        for (index, token) in analysis.tokens().iter().enumerate().filter(|(_, it)| it.range.start != start) {
            let field = match (analysis.spelling_before(index), token.role, analysis.spelling(index + 1)) {
                (".", TokenRole::Name, _) => analysis.spelling(index),
                (_, TokenRole::Text, ":") => analysis.spelling(index).trim_matches('"'),
                _ => continue,
            };
            if is_name(field) {
                self.add(field, Kind::FIELD);
            }
        }
    }

    fn add(&mut self, label: &str, kind: Kind) -> &mut CompletionItem {
        let text_edit = Some(TextEdit::new(self.replaced, label.into()).into());
        self.items.push_mut(CompletionItem {
            label: label.into(),
            kind: Some(kind),
            text_edit,
            // Without this, Neovim takes an item that has an edit to match whatever was typed.
            filter_text: Some(label.into()),
            ..Default::default()
        })
    }
}
