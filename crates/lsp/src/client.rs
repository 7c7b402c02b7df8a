//! What the editor can do, and what the server offers it.

use lsp_types::{
    CompletionOptions, HoverProviderCapability, InitializeResult, OneOf, PositionEncodingKind,
    SemanticTokensFullOptions, SemanticTokensOptions, ServerCapabilities, ServerInfo, TextDocumentSyncKind,
    TextDocumentSyncOptions, TextDocumentSyncSaveOptions,
};
use serde_json::Value;

use crate::features::highlight;

#[derive(Clone, Copy, Default)]
pub struct Client {
    pub takes_snippets: bool,
    pub shows_markdown: bool,
    pub nests_symbols: bool,
    pub watches_files: bool,
    pub refreshes_highlights: bool,
}

impl Client {
    /// Reads only what matters here, so that an oddity elsewhere in `initialize` does no harm.
    pub fn new(parameters: &Value) -> Self {
        let capability = |path: &str| parameters["capabilities"].pointer(path).unwrap_or(&Value::Null);
        let has = |path: &str| capability(path) == true;
        let hover_formats = capability("/textDocument/hover/contentFormat").as_array();
        Self {
            takes_snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            shows_markdown: hover_formats.is_some_and(|formats| formats.iter().any(|it| it == "markdown")),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_highlights: has("/workspace/semanticTokens/refreshSupport"),
        }
    }
}

pub fn offer() -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let highlights = SemanticTokensOptions {
        legend: highlight::legend(),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        range: Some(true),
        ..Default::default()
    };
    let capabilities = ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        completion_provider: Some(CompletionOptions::default()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(highlights.into()),
        ..Default::default()
    };
    let server_info = ServerInfo { name: "extla".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    InitializeResult { capabilities, server_info: Some(server_info) }
}
