//! The main loop: messages in order, and diagnostics whenever none is waiting.

use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notified, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{
    Diagnostic, DidCloseTextDocumentParams, DidOpenTextDocumentParams, GotoDefinitionResponse,
    LogMessageParams, MessageType, PublishDiagnosticsParams, TextDocumentIdentifier,
    TextDocumentPositionParams, Uri,
};
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};

use crate::analysis::Analysis;
use crate::client::{self, Client};
use crate::features::{completion, diagnostics, highlight, hover, symbols};
use crate::position;
use crate::transport::{Inbox, Incoming, Refusal};
use crate::workspace::{Options, Workspace};

/// How the editor took its leave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    AfterShutdown,
    Abrupt,
}

/// Serves one editor, until it says `exit` or its input ends.
pub fn serve(input: impl Read + Send + 'static, output: impl Write, options: Options) -> io::Result<Ending> {
    let mut inbox = Inbox::new(input);
    let mut server = Server {
        output,
        phase: Phase::Starting,
        client: Client::default(),
        workspace: Workspace::new(options),
        published: FxHashMap::default(),
        requests_sent: 0,
    };
    loop {
        while server.phase == Phase::Serving
            && inbox.is_empty()
            && let Some(uri) = server.workspace.next_unpublished()
        {
            server.guarded(|server| server.publish(uri))?;
        }
        match inbox.receive() {
            None => break,
            Some(Incoming::Notification(it)) if it.method == notified::Exit::METHOD => break,
            Some(Incoming::Notification(_)) if server.phase != Phase::Serving => {}
            Some(Incoming::Notification(it)) => server.guarded(|server| server.take_notice(it))?,
            Some(Incoming::Request(request)) => server.respond(request)?,
            Some(Incoming::Refused { id, error }) => error.write(&id, &mut server.output)?,
        }
    }
    Ok(if server.phase == Phase::ShutDown { Ending::AfterShutdown } else { Ending::Abrupt })
}

struct Server<W> {
    output: W,
    phase: Phase,
    client: Client,
    workspace: Workspace,
    /// What the editor was last told of each open document, by its URI.
    published: FxHashMap<String, Published>,
    requests_sent: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Published {
    version: i32,
    diagnostics: Vec<Diagnostic>,
    token_digest: u64,
}

const INTERNAL_ERROR: &str = "extla has a bug: the server's standard error says more";

impl<W: Write> Server<W> {
    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
        match answer.unwrap_or_else(|_| Err(Refusal::new(ErrorCode::InternalError, INTERNAL_ERROR))) {
            Ok(result) => Message::from(Response { id, response_result: Ok(result) }).write(&mut self.output),
            Err(refusal) => refusal.write(&json!(id), &mut self.output),
        }
    }

    fn answer(&mut self, method: &str, parameters: Value) -> Result<Value, Refusal> {
        match (self.phase, method) {
            (Phase::Starting, asked::Initialize::METHOD) => {
                (self.phase, self.client) = (Phase::Serving, Client::new(&parameters));
                Ok(json!(client::offer()))
            }
            (Phase::Starting, _) => {
                Err(Refusal::new(ErrorCode::ServerNotInitialized, "`initialize` comes first"))
            }
            (Phase::ShutDown, _) => {
                Err(Refusal::new(ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`"))
            }
            (_, asked::Initialize::METHOD) => {
                Err(Refusal::new(ErrorCode::InvalidRequest, "`initialize` comes only once"))
            }
            (_, asked::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ => self.answer_about_document(method, parameters),
        }
    }

    fn answer_about_document(&mut self, method: &str, parameters: Value) -> Result<Value, Refusal> {
        let client = self.client;
        match method {
            asked::Completion::METHOD => typed::<asked::Completion>(parameters, |it| {
                let (analysis, offset) = self.cursor(&it.text_document_position)?;
                Ok(Some(completion::at(&analysis, offset, client).into()))
            }),
            asked::HoverRequest::METHOD => typed::<asked::HoverRequest>(parameters, |it| {
                let (analysis, offset) = self.cursor(&it.text_document_position_params)?;
                Ok(hover::at(&analysis, offset, client))
            }),
            asked::GotoDefinition::METHOD => typed::<asked::GotoDefinition>(parameters, |it| {
                let (analysis, offset) = self.cursor(&it.text_document_position_params)?;
                let definition = analysis.subject_at(offset).and_then(|(_, subject)| subject.definition());
                Ok(definition
                    .and_then(|span| self.workspace.locate(&span))
                    .map(GotoDefinitionResponse::Scalar))
            }),
            asked::DocumentSymbolRequest::METHOD => typed::<asked::DocumentSymbolRequest>(parameters, |it| {
                Ok(Some(symbols::of(&*self.analysis(&it.text_document)?, &it.text_document.uri, client)))
            }),
            asked::SemanticTokensFullRequest::METHOD => {
                typed::<asked::SemanticTokensFullRequest>(parameters, |it| {
                    Ok(Some(highlight::of(&*self.analysis(&it.text_document)?, None).into()))
                })
            }
            asked::SemanticTokensRangeRequest::METHOD => {
                typed::<asked::SemanticTokensRangeRequest>(parameters, |it| {
                    Ok(Some(highlight::of(&*self.analysis(&it.text_document)?, Some(it.range)).into()))
                })
            }
            _ => Err(Refusal::new(ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        }
    }

    fn analysis(&mut self, document: &TextDocumentIdentifier) -> Result<Rc<Analysis>, Refusal> {
        let not_open =
            || Refusal::new(ErrorCode::InvalidParams, format!("{} is not open", document.uri.as_str()));
        let analysis = self.workspace.analysis(&document.uri).ok_or_else(not_open)?;
        analysis.map_err(|fault| Refusal::new(ErrorCode::RequestFailed, fault.message()))
    }

    fn cursor(&mut self, at: &TextDocumentPositionParams) -> Result<(Rc<Analysis>, usize), Refusal> {
        let analysis = self.analysis(&at.text_document)?;
        let offset = position::offset(analysis.file(), at.position);
        Ok((analysis, offset))
    }

    fn take_notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let understood = match method.as_str() {
            notified::DidOpenTextDocument::METHOD => {
                serde_json::from_value(params).map(|it: DidOpenTextDocumentParams| {
                    self.published.remove(it.text_document.uri.as_str());
                    self.workspace.open(it.text_document);
                })
            }
            notified::DidChangeTextDocument::METHOD => {
                serde_json::from_value(params).map(|it| self.workspace.change(it))
            }
            notified::DidCloseTextDocument::METHOD => match serde_json::from_value(params) {
                Ok(DidCloseTextDocumentParams { text_document }) => return self.close(text_document.uri),
                Err(error) => Err(error),
            },
            notified::DidSaveTextDocument::METHOD | notified::DidChangeWatchedFiles::METHOD => {
                self.workspace.files_changed();
                Ok(())
            }
            notified::Initialized::METHOD if self.client.watches_files => return self.watch_modules(),
            _ => Ok(()),
        };
        understood.or_else(|error| self.log(format!("ignored a malformed `{method}`: {error}")))
    }

    fn watch_modules(&mut self) -> io::Result<()> {
        let registration = json!({
            "id": "modules",
            "method": notified::DidChangeWatchedFiles::METHOD,
            "registerOptions": { "watchers": [{ "globPattern": "**/*.xl" }] },
        });
        self.ask(asked::RegisterCapability::METHOD, json!({ "registrations": [registration] }))
    }

    fn close(&mut self, uri: Uri) -> io::Result<()> {
        self.workspace.close(&uri);
        self.published.remove(uri.as_str());
        self.notify(
            notified::PublishDiagnostics::METHOD,
            PublishDiagnosticsParams::new(uri, Vec::new(), None),
        )
    }

    /// Says nothing of a document that has only been read again for a change that did not touch it.
    fn publish(&mut self, uri: Uri) -> io::Result<()> {
        let Some((analysis, document)) = self.workspace.analysis(&uri).zip(self.workspace.document(&uri))
        else {
            return Ok(());
        };
        let version = document.version;
        let diagnostics = diagnostics::of(analysis.as_deref(), &self.workspace);
        let token_digest = analysis.map_or(0, |analysis| analysis.token_digest());
        let now = Published { version, diagnostics: diagnostics.clone(), token_digest };
        let before =
            self.published.insert(uri.as_str().into(), now).filter(|before| before.version == version);
        if self.client.refreshes_highlights
            && before.as_ref().is_some_and(|it| it.token_digest != token_digest)
        {
            self.ask(asked::SemanticTokensRefresh::METHOD, Value::Null)?;
        }
        if before.is_some_and(|before| before.diagnostics == diagnostics) {
            return Ok(());
        }
        self.notify(
            notified::PublishDiagnostics::METHOD,
            PublishDiagnosticsParams::new(uri, diagnostics, Some(version)),
        )
    }

    /// A bug that one document brings out must not take the others' server away.
    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|_| self.log(INTERNAL_ERROR.into()))
    }

    fn log(&mut self, message: String) -> io::Result<()> {
        self.notify(notified::LogMessage::METHOD, LogMessageParams { typ: MessageType::ERROR, message })
    }

    fn notify(&mut self, method: &str, parameters: impl Serialize) -> io::Result<()> {
        Message::from(Notification::new(method.into(), parameters)).write(&mut self.output)
    }

    fn ask(&mut self, method: &str, parameters: Value) -> io::Result<()> {
        self.requests_sent += 1;
        Message::from(Request::new(self.requests_sent.into(), method.into(), parameters))
            .write(&mut self.output)
    }
}

/// Answers a request of type `R`.
fn typed<R: asked::Request>(
    parameters: Value,
    answer: impl FnOnce(R::Params) -> Result<R::Result, Refusal>,
) -> Result<Value, Refusal> {
    let malformed = |error| Refusal::new(ErrorCode::InvalidParams, format!("malformed parameters: {error}"));
    answer(serde_json::from_value(parameters).map_err(malformed)?).map(|result| json!(result))
}
