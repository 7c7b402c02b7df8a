//! The outline of a document: its rules, classes, tokens, functions, labels and outermost variables.

use lsp_types::{DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Uri};

use crate::analysis::{Analysis, DirectiveKind, NameKind};
use crate::client::Client;
use crate::position::{self, Bytes};

/// Deeper symbols are listed on this level, since JSON readers limit nesting.
const DEEPEST: usize = 32;

struct Entry {
    name: Bytes,
    whole: Bytes,
    kind: SymbolKind,
    detail: String,
}

pub fn of(analysis: &Analysis, uri: &Uri, client: Client) -> DocumentSymbolResponse {
    let mut entries: Vec<_> = syntax_entries(analysis).chain(name_entries(analysis)).collect();
    entries.retain(|entry| !analysis.text(&entry.name).trim().is_empty());
    entries.sort_by_key(|entry| (entry.whole.start, std::cmp::Reverse(entry.whole.end), entry.name.start));
    entries.dedup_by_key(|entry| entry.name.clone());
    let symbols = nest(&mut entries.into_iter().peekable(), usize::MAX, 0, analysis);
    if client.nests_symbols {
        return symbols.into();
    }
    let mut flat = Vec::new();
    flatten(symbols, None, uri, &mut flat);
    flat.into()
}

fn syntax_entries(analysis: &Analysis) -> impl Iterator<Item = Entry> {
    analysis.directives().iter().filter_map(|directive| {
        let class = directive.mentions.first().map_or("", |class| analysis.text(class));
        let (kind, detail) = match directive.kind {
            DirectiveKind::Rule => (SymbolKind::OPERATOR, format!("rule of {class}")),
            DirectiveKind::Class => (SymbolKind::CLASS, format!("class of {class}")),
            DirectiveKind::Token => (SymbolKind::CONSTANT, "token".into()),
            DirectiveKind::Use | DirectiveKind::Undefine => return None,
        };
        Some(Entry { name: directive.name.clone(), whole: directive.whole.clone(), kind, detail })
    })
}

fn name_entries(analysis: &Analysis) -> impl Iterator<Item = Entry> {
    analysis.landmarks().map(|landmark| {
        let name = landmark.declared_at.range();
        let (kind, whole) = match landmark.kind {
            NameKind::Function => (SymbolKind::FUNCTION, declaration_around(&name, analysis)),
            NameKind::Label => (SymbolKind::KEY, None),
            _ => (SymbolKind::VARIABLE, None),
        };
        Entry { whole: whole.unwrap_or(name.clone()), name, kind, detail: landmark.kind.noun().into() }
    })
}

/// The phrase that has this name as a part, whether the core's or a rule's.
fn declaration_around(name: &Bytes, analysis: &Analysis) -> Option<Bytes> {
    let around: Vec<_> = analysis.nodes_around(name.start).map(|node| node.origin.span().range()).collect();
    let is_in_tree = around.last() == Some(name);
    around.into_iter().skip(1).rfind(|bytes| bytes != name).filter(|_| is_in_tree)
}

/// Takes the entries that end by `end`.
#[expect(deprecated, reason = "the field `deprecated` has to be given")]
fn nest(
    entries: &mut std::iter::Peekable<impl Iterator<Item = Entry>>,
    end: usize,
    depth: usize,
    analysis: &Analysis,
) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::new();
    while let Some(entry) = entries.next_if(|entry| entry.whole.end <= end) {
        let children = (depth < DEEPEST).then(|| nest(entries, entry.whole.end, depth + 1, analysis));
        symbols.push(DocumentSymbol {
            name: analysis.text(&entry.name).into(),
            detail: Some(entry.detail),
            kind: entry.kind,
            tags: None,
            deprecated: None,
            range: position::range(analysis.file(), &entry.whole),
            selection_range: position::range(analysis.file(), &entry.name),
            children: children.filter(|children| !children.is_empty()),
        });
    }
    symbols
}

#[expect(deprecated, reason = "the field `deprecated` has to be given")]
fn flatten(
    symbols: Vec<DocumentSymbol>,
    container: Option<&str>,
    uri: &Uri,
    flat: &mut Vec<SymbolInformation>,
) {
    for DocumentSymbol { name, kind, range, children, .. } in symbols {
        let (location, container_name) = (Location::new(uri.clone(), range), container.map(Into::into));
        flat.push(SymbolInformation {
            name: name.clone(),
            kind,
            tags: None,
            deprecated: None,
            location,
            container_name,
        });
        flatten(children.unwrap_or_default(), Some(&name), uri, flat);
    }
}
