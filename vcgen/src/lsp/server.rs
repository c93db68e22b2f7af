//! The server's loop: the protocol's life cycle, edits, and when to prove what.

use std::io;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams, Uri,
};
use serde_json::{Value, from_value, json};

use super::background::{ProverCommand, Run};
use super::events::{Event, MalformedMessage};
use super::files::Buffer;
use super::requests;
use super::transport::{listen, send};
use super::uris::name_of;
use super::workspace::Workspace;
use crate::files::SETTINGS;

/// How long typing must pause before proofs start.
const PAUSE: Duration = Duration::from_millis(150);

const OPEN: &str = "textDocument/didOpen";
const CHANGE: &str = "textDocument/didChange";
const CLOSE: &str = "textDocument/didClose";

enum Phase {
    Starting,
    /// With the parameters of `initialize`.
    Serving(Value),
    ShutDown,
}

struct Server {
    phase: Phase,
    workspace: Workspace,
    prover: ProverCommand,
    /// One at a time, since each uses every core.
    run: Option<Run>,
    /// The URI of the document that was edited last, which is proved first.
    edited: String,
    quiet_at: Instant,
    events: Sender<Event>,
    /// Numbers runs and requests.
    counter: u64,
}

/// Speaks on standard input and output. Tells whether the client shut it down before leaving.
pub(crate) fn serve(prover: ProverCommand, cache: Option<PathBuf>) -> io::Result<bool> {
    let (events, inbox) = mpsc::channel();
    listen(events.clone())?;
    let mut server = Server {
        phase: Phase::Starting,
        workspace: Workspace { cache, ..Workspace::default() },
        prover,
        run: None,
        edited: String::new(),
        quiet_at: Instant::now(),
        events,
        counter: 0,
    };
    loop {
        let is_due = server.workspace.documents.values().any(|document| document.is_due);
        let event = if is_due && server.run.is_none() {
            inbox.recv_timeout(server.quiet_at.saturating_duration_since(Instant::now()))
        } else {
            inbox.recv().map_err(RecvTimeoutError::from)
        };
        match event {
            Err(RecvTimeoutError::Timeout) => server.start_proofs()?,
            Err(RecvTimeoutError::Disconnected) | Ok(Event::Disconnected) => break,
            Ok(Event::Message(Message::Notification(note))) if note.method == "exit" => break,
            Ok(Event::Message(Message::Notification(note))) => server.take_note(note)?,
            // Even with an id, such a message tells what is in a buffer.
            Ok(Event::Message(Message::Request(Request { id, method, params })))
                if [OPEN, CHANGE, CLOSE].contains(&method.as_str()) =>
            {
                server.take_note(Notification { method, params })?;
                send(Response::new_ok(id, ()))?;
            }
            Ok(Event::Message(Message::Request(request))) => send(server.answer(request)?)?,
            Ok(Event::Message(Message::Response(_))) => {}
            Ok(Event::Malformed(malformed)) => server.recover(malformed)?,
            Ok(Event::Found(number, decorations)) => {
                let run = server.run.as_ref().filter(|run| run.number == number);
                let Some(uri) = run.map(|run| run.uri.clone()) else { continue };
                let document = server.workspace.documents.entry(uri.clone());
                document.and_modify(|document| document.decorations = decorations);
                server.publish(&[uri])?;
            }
            Ok(Event::Ended(number)) => {
                let Some(run) = server.run.take_if(|run| run.number == number) else { continue };
                server.conclude(run.uri.clone(), run.finish())?;
            }
        }
    }
    Ok(matches!(server.phase, Phase::ShutDown))
}

impl Server {
    fn answer(&mut self, request: Request) -> io::Result<Response> {
        let id = request.id.clone();
        let refuse = |code, why: &str| Response::new_err(id.clone(), code as i32, why.to_owned());
        Ok(match (&self.phase, request.method.as_str()) {
            (Phase::Starting, "initialize") => {
                let parameters = &request.params;
                let listed = parameters["workspaceFolders"].as_array().into_iter().flatten();
                let uris = listed.map(|folder| &folder["uri"]).chain([&parameters["rootUri"]]);
                let uris = uris.filter_map(|uri| uri.as_str()?.parse().ok());
                self.workspace.folders = uris.map(|uri| name_of(&uri).into()).collect();
                self.phase = Phase::Serving(parameters.clone());
                let about = json!({ "name": "vcgen", "version": env!("CARGO_PKG_VERSION") });
                let capabilities = requests::capabilities();
                Response::new_ok(id, json!({ "capabilities": capabilities, "serverInfo": about }))
            }
            (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "not initialized yet"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "already shut down"),
            (_, "initialize") => refuse(ErrorCode::InvalidRequest, "already initialized"),
            (_, "shutdown") => {
                (self.phase, self.run) = (Phase::ShutDown, None);
                self.workspace = Workspace::default();
                Response::new_ok(id, ())
            }
            _ => {
                // Not every editor tells of a change to an included file on the disk.
                self.update()?;
                requests::answer(&self.workspace, request)
            }
        })
    }

    fn take_note(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        if !matches!(self.phase, Phase::Serving(_)) {
            return Ok(());
        }
        let uri = params["textDocument"]["uri"].as_str().and_then(|uri| uri.parse().ok());
        match method.as_str() {
            "initialized" if self.supports("didChangeWatchedFiles", "dynamicRegistration") => {
                let method = "workspace/didChangeWatchedFiles";
                let watchers =
                    ["*.acl", SETTINGS].map(|name| json!({ "globPattern": format!("**/{name}") }));
                let options = json!({ "watchers": watchers });
                let wish = json!({ "id": method, "method": method, "registerOptions": options });
                self.ask("client/registerCapability", json!({ "registrations": [wish] }))?;
            }
            OPEN => {
                let Ok(DidOpenTextDocumentParams { text_document: opened }) = from_value(params)
                else {
                    return self.lose(uri, "the editor opened a document with bad parameters");
                };
                return self.store(Buffer::new(
                    opened.uri,
                    Some(opened.version),
                    Some(opened.text),
                ));
            }
            CHANGE => {
                let Some(new) = from_value(params).ok().and_then(whole_text) else {
                    return self.lose(uri, "the editor sent a change without the whole text");
                };
                let old = self.workspace.buffers.get(new.uri.as_str());
                if old.is_some_and(|old| old.version > new.version) {
                    return self.lose(uri, "the editor sent changes out of order");
                }
                return self.store(new);
            }
            CLOSE => {
                let Some(uri) = uri else {
                    return self.lose(None, "the editor closed a document with bad parameters");
                };
                return self.close(uri);
            }
            "workspace/didChangeWatchedFiles" => {
                let changes = params["changes"].as_array().into_iter().flatten();
                if changes
                    .filter_map(|change| change["uri"].as_str())
                    .any(|uri| uri.ends_with(SETTINGS))
                {
                    self.workspace.documents.clear();
                }
            }
            "textDocument/didSave" => {}
            _ => return Ok(()),
        }
        self.update()
    }

    fn recover(&mut self, malformed: MalformedMessage) -> io::Result<()> {
        const CAUSE: &str = "a message from the editor is not valid JSON-RPC in valid Unicode";
        match (malformed.method.as_deref(), malformed.uri()) {
            (Some(CLOSE), Some(uri)) => self.close(uri)?,
            (None | Some(OPEN | CHANGE | CLOSE), uri) => self.lose(uri, CAUSE)?,
            _ => complain(CAUSE)?,
        }
        let refusal = |id| Response::new_err(id, ErrorCode::ParseError as i32, CAUSE.to_owned());
        malformed.id.map(refusal).map_or(Ok(()), send)
    }

    /// Forgets the text of a document that may have changed; with no URI, that could be any.
    fn lose(&mut self, uri: Option<Uri>, cause: &str) -> io::Result<()> {
        complain(cause)?;
        match uri {
            _ if !matches!(self.phase, Phase::Serving(_)) => Ok(()),
            Some(uri) => self.store(Buffer::new(uri, None, None)),
            None => {
                for buffer in self.workspace.buffers.values_mut() {
                    (buffer.version, buffer.text) = (None, None);
                }
                self.update()
            }
        }
    }

    fn store(&mut self, buffer: Buffer) -> io::Result<()> {
        self.edited = buffer.uri.as_str().to_owned();
        // Whatever is being proved gives way to the document in hand.
        self.run.take_if(|run| run.uri != self.edited);
        self.workspace.buffers.insert(self.edited.clone(), buffer);
        let mut changed = self.check();
        // Even if its text is the same: editors discard what was sent for an earlier version.
        if !changed.contains(&self.edited) {
            changed.push(self.edited.clone());
        }
        self.publish(&changed)
    }

    fn close(&mut self, uri: Uri) -> io::Result<()> {
        self.workspace.buffers.remove(uri.as_str());
        self.run.take_if(|run| run.uri == uri.as_str());
        send_diagnostics(PublishDiagnosticsParams::new(uri, Vec::new(), None))?;
        self.update()
    }

    fn update(&mut self) -> io::Result<()> {
        let changed = self.check();
        if changed.is_empty() { Ok(()) } else { self.publish(&changed) }
    }

    /// Gives the documents that changed, and puts off their proofs.
    fn check(&mut self) -> Vec<String> {
        let changed = self.workspace.update();
        self.run.take_if(|run| changed.contains(&run.uri));
        if !changed.is_empty() {
            self.quiet_at = Instant::now() + PAUSE;
        }
        changed
    }

    fn start_proofs(&mut self) -> io::Result<()> {
        let Some(job) = self.workspace.next_job(&self.edited) else { return Ok(()) };
        let uri = job.uri.clone();
        self.counter += 1;
        match Run::start(&self.prover, job, self.counter, self.events.clone()) {
            Ok(run) => self.run = Some(run),
            Err(cause) => self.conclude(uri, Err(cause))?,
        }
        Ok(())
    }

    fn conclude(&mut self, uri: String, ending: io::Result<()>) -> io::Result<()> {
        let has_news = ending.is_err();
        self.workspace
            .documents
            .entry(uri.clone())
            .and_modify(|document| document.conclude(ending));
        if has_news { self.publish(&[uri]) } else { Ok(()) }
    }

    /// Sends the documents' diagnostics, and has the client ask again for the rest.
    fn publish(&mut self, uris: &[String]) -> io::Result<()> {
        for key in uris {
            let Buffer { uri, version, .. } = &self.workspace.buffers[key];
            let document = &self.workspace.documents[key];
            let mut diagnostics = document.diagnostics();
            if self.needs_status_diagnostics() {
                diagnostics.extend(document.decorations.lenses_as_diagnostics());
                if !self.supports("inlayHint", "refreshSupport") {
                    diagnostics.extend(document.decorations.hints_as_diagnostics());
                }
            }
            send_diagnostics(PublishDiagnosticsParams::new(uri.clone(), diagnostics, *version))?;
        }
        for feature in ["codeLens", "inlayHint"] {
            if self.supports(feature, "refreshSupport") {
                self.ask(&format!("workspace/{feature}/refresh"), Value::Null)?;
            }
        }
        Ok(())
    }

    fn supports(&self, feature: &str, ability: &str) -> bool {
        let Phase::Serving(client) = &self.phase else { return false };
        client["capabilities"]["workspace"][feature][ability] == true
    }

    /// Without lenses that follow the proofs, a pending body would look like a proved one.
    fn needs_status_diagnostics(&self) -> bool {
        let Phase::Serving(client) = &self.phase else { return false };
        client["initializationOptions"]["statusDiagnostics"].as_bool().unwrap_or_else(|| {
            client["capabilities"]["textDocument"]["publishDiagnostics"].is_object()
                && !self.supports("codeLens", "refreshSupport")
        })
    }

    fn ask(&mut self, method: &str, parameters: Value) -> io::Result<()> {
        self.counter += 1;
        send(Request::new((self.counter as i32).into(), method.to_owned(), parameters))
    }
}

fn whole_text(mut change: DidChangeTextDocumentParams) -> Option<Buffer> {
    let text = change.content_changes.pop().filter(|change| change.range.is_none())?.text;
    Some(Buffer::new(change.text_document.uri, Some(change.text_document.version), Some(text)))
}

fn complain(message: &str) -> io::Result<()> {
    let parameters = json!({ "type": lsp_types::MessageType::ERROR, "message": message });
    send(Notification::new("window/showMessage".to_owned(), parameters))
}

fn send_diagnostics(parameters: PublishDiagnosticsParams) -> io::Result<()> {
    send(Notification::new("textDocument/publishDiagnostics".to_owned(), parameters))
}
