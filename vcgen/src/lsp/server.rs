//! The server's loop: the protocol's life cycle, edits, and when to prove what.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    PublishDiagnosticsParams,
};
use serde_json::{Value, from_value, json};

use super::background::Run;
use super::files::{Buffer, name_of};
use super::workspace::Workspace;
use super::{Event, ProverCommand, requests};

/// How long typing must pause before proofs start.
const PAUSE: Duration = Duration::from_millis(150);

const SETTINGS: &str = "vcgen.toml";

enum Phase {
    Starting,
    /// With the client's capabilities for the workspace.
    Serving(Value),
    ShutDown,
}

struct Server {
    phase: Phase,
    workspace: Workspace,
    prover: ProverCommand,
    /// One at a time, since each uses every core.
    run: Option<Run>,
    /// The document that was edited last is proved first.
    edited: String,
    quiet_at: Instant,
    events: Sender<Event>,
    /// Numbers runs and requests.
    counter: u64,
}

/// Speaks on standard input and output. Tells whether the client shut it down before leaving.
pub(crate) fn serve(prover: ProverCommand) -> io::Result<bool> {
    let (events, inbox) = mpsc::channel();
    listen(events.clone());
    let mut server = Server {
        phase: Phase::Starting,
        workspace: Workspace::default(),
        prover,
        run: None,
        edited: String::new(),
        quiet_at: Instant::now(),
        events,
        counter: 0,
    };
    loop {
        let is_due = server.workspace.documents.values().any(|it| it.is_due);
        let event = if is_due && server.run.is_none() {
            inbox.recv_timeout(server.quiet_at.saturating_duration_since(Instant::now()))
        } else {
            inbox.recv().map_err(RecvTimeoutError::from)
        };
        match event {
            Err(RecvTimeoutError::Timeout) => server.start_proofs()?,
            Err(RecvTimeoutError::Disconnected) | Ok(Event::Disconnected) => break,
            Ok(Event::Message(Message::Notification(it))) if it.method == "exit" => break,
            Ok(Event::Message(Message::Notification(it))) => server.take_note(it)?,
            Ok(Event::Message(Message::Request(it))) => send(server.answer(it)?)?,
            Ok(Event::Message(Message::Response(_))) => {}
            Ok(Event::Malformed) => complain("a message from the editor is malformed")?,
            Ok(Event::Found(number, findings)) => {
                let run = server.run.as_ref().filter(|it| it.number == number);
                let Some(name) = run.map(|it| it.name.clone()) else { continue };
                let document = server.workspace.documents.entry(name.clone());
                document.and_modify(|it| it.findings = findings);
                server.publish(&[name])?;
            }
            Ok(Event::Ended(number)) => {
                let Some(run) = server.run.take_if(|it| it.number == number) else { continue };
                server.conclude(run.name.clone(), run.finish())?;
            }
        }
    }
    Ok(matches!(server.phase, Phase::ShutDown))
}

fn listen(events: Sender<Event>) {
    thread::spawn(move || {
        loop {
            let _ = events.send(match Message::read(&mut io::stdin().lock()) {
                Ok(Some(message)) => Event::Message(message),
                Err(error) if error.kind() == io::ErrorKind::InvalidData => Event::Malformed,
                Ok(None) | Err(_) => break,
            });
        }
        let _ = events.send(Event::Disconnected);
    });
}

impl Server {
    fn answer(&mut self, request: Request) -> io::Result<Response> {
        let id = request.id.clone();
        let refuse = |code, why: &str| Response::new_err(id.clone(), code as i32, why.to_owned());
        Ok(match (&self.phase, request.method.as_str()) {
            (Phase::Starting, "initialize") => {
                let parameters = &request.params;
                let listed = parameters["workspaceFolders"].as_array().into_iter().flatten();
                let uris = listed.map(|it| &it["uri"]).chain([&parameters["rootUri"]]);
                let uris = uris.filter_map(|it| it.as_str()?.parse().ok());
                self.workspace.folders = uris.map(|it| name_of(&it).into()).collect();
                self.phase = Phase::Serving(parameters["capabilities"]["workspace"].clone());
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
        match method.as_str() {
            "initialized" if self.supports("didChangeWatchedFiles", "dynamicRegistration") => {
                let method = "workspace/didChangeWatchedFiles";
                let watchers =
                    ["*.acl", SETTINGS].map(|it| json!({ "globPattern": format!("**/{it}") }));
                let options = json!({ "watchers": watchers });
                let wish = json!({ "id": method, "method": method, "registerOptions": options });
                self.ask("client/registerCapability", json!({ "registrations": [wish] }))?;
            }
            "textDocument/didOpen" => {
                let Ok(DidOpenTextDocumentParams { text_document: it }) = from_value(params) else {
                    return complain("the editor opened a document with bad parameters");
                };
                self.store(Buffer { uri: it.uri, version: Some(it.version), text: it.text });
            }
            "textDocument/didChange" => {
                let change = from_value(params).ok().and_then(whole_text);
                let Some(buffer) = change else {
                    return complain("the editor sent a change without the document's whole text");
                };
                self.store(buffer);
            }
            "textDocument/didClose" => {
                let Ok(DidCloseTextDocumentParams { text_document: it }) = from_value(params)
                else {
                    return complain("the editor closed a document with bad parameters");
                };
                self.workspace.buffers.retain(|_, buffer| buffer.uri != it.uri);
                self.run.take_if(|run| !self.workspace.buffers.contains_key(&run.name));
                send_diagnostics(PublishDiagnosticsParams::new(it.uri, Vec::new(), None))?;
            }
            "workspace/didChangeWatchedFiles" => {
                let changes = params["changes"].as_array().into_iter().flatten();
                if changes.filter_map(|it| it["uri"].as_str()).any(|it| it.ends_with(SETTINGS)) {
                    self.workspace.documents.clear();
                }
            }
            "textDocument/didSave" => {}
            _ => return Ok(()),
        }
        self.update()
    }

    fn store(&mut self, buffer: Buffer) {
        self.edited = name_of(&buffer.uri);
        // Whatever is being proved gives way to the document in hand.
        self.run.take_if(|run| run.name != self.edited);
        self.workspace.buffers.insert(self.edited.clone(), buffer);
    }

    fn update(&mut self) -> io::Result<()> {
        let changed = self.workspace.update();
        if changed.is_empty() {
            return Ok(());
        }
        self.run.take_if(|run| changed.contains(&run.name));
        self.quiet_at = Instant::now() + PAUSE;
        self.publish(&changed)
    }

    fn start_proofs(&mut self) -> io::Result<()> {
        let Some(job) = self.workspace.next_job(&self.edited) else { return Ok(()) };
        let name = job.name.clone();
        self.counter += 1;
        match Run::start(&self.prover, job, self.counter, self.events.clone()) {
            Ok(run) => self.run = Some(run),
            Err(cause) => self.conclude(name, Err(cause))?,
        }
        Ok(())
    }

    fn conclude(&mut self, name: String, ending: io::Result<()>) -> io::Result<()> {
        let has_news = ending.is_err();
        self.workspace.documents.entry(name.clone()).and_modify(|it| it.conclude(ending));
        if has_news { self.publish(&[name]) } else { Ok(()) }
    }

    /// Sends the documents' diagnostics, and has the client ask again for the rest.
    fn publish(&mut self, names: &[String]) -> io::Result<()> {
        for name in names {
            let Buffer { uri, version, .. } = &self.workspace.buffers[name];
            let diagnostics = self.workspace.documents[name].diagnostics();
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
        matches!(&self.phase, Phase::Serving(client) if client[feature][ability] == true)
    }

    fn ask(&mut self, method: &str, parameters: Value) -> io::Result<()> {
        self.counter += 1;
        send(Request::new((self.counter as i32).into(), method.to_owned(), parameters))
    }
}

fn whole_text(mut change: DidChangeTextDocumentParams) -> Option<Buffer> {
    let text = change.content_changes.pop().filter(|it| it.range.is_none())?.text;
    Some(Buffer {
        uri: change.text_document.uri,
        version: Some(change.text_document.version),
        text,
    })
}

fn complain(message: &str) -> io::Result<()> {
    let parameters = json!({ "type": lsp_types::MessageType::ERROR, "message": message });
    send(Notification::new("window/showMessage".to_owned(), parameters))
}

fn send_diagnostics(parameters: PublishDiagnosticsParams) -> io::Result<()> {
    send(Notification::new("textDocument/publishDiagnostics".to_owned(), parameters))
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}
