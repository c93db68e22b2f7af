//! An editor for the tests: it starts the server and speaks the protocol.

use std::collections::HashMap;
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use crate::processes::{Job, eventually};
use crate::sandbox::{Sandbox, items};

pub(super) const PENDING: &str = "… pending";

pub(super) struct Editor {
    pub(super) sandbox: Sandbox,
    pub(super) server: Job,
    output: BufReader<ChildStdout>,
    pub(super) texts: HashMap<&'static str, String>,
    /// The latest, by URI.
    pub(super) diagnostics: HashMap<String, Value>,
    /// The methods of the server's other messages.
    pub(super) heard: Vec<String>,
    counter: i32,
}

impl Editor {
    pub(super) fn start(sandbox: Sandbox) -> Self {
        let lenses = json!({ "codeLens": { "refreshSupport": true } });
        Self::capable(
            sandbox,
            json!({ "workspace": lenses, "textDocument": { "publishDiagnostics": {} } }),
        )
    }

    pub(super) fn capable(sandbox: Sandbox, client: Value) -> Self {
        let mut command = sandbox.command("lsp");
        let mut server = Job::lead(command.stdin(Stdio::piped()).stdout(Stdio::piped()));
        let output = BufReader::new(server.0.stdout.take().unwrap());
        let (texts, diagnostics, heard) = Default::default();
        let mut editor = Self { sandbox, server, output, texts, diagnostics, heard, counter: 0 };
        let parameters = json!({ "capabilities": client, "rootUri": editor.uri("") });
        editor.request("initialize", parameters).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    /// With the text open as `a.acl`, which is not on the disk.
    pub(super) fn with(text: &str) -> Self {
        let mut editor = Self::start(Sandbox::new());
        editor.write("a.acl", text);
        editor
    }

    pub(super) fn process(&mut self) -> &mut Child {
        &mut self.server.0
    }

    pub(super) fn uri(&self, name: &str) -> String {
        let path = self.sandbox.path("").canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub(super) fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.process().stdin.as_mut().unwrap()).unwrap();
    }

    pub(super) fn send_bytes(&mut self, bytes: &[u8]) {
        self.process().stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(super) fn notify(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.to_owned(), parameters));
    }

    pub(super) fn request(
        &mut self,
        method: &str,
        parameters: Value,
    ) -> Result<Value, ResponseError> {
        self.counter += 1;
        self.send(Request::new(self.counter.into(), method.to_owned(), parameters));
        self.response()
    }

    pub(super) fn response(&mut self) -> Result<Value, ResponseError> {
        loop {
            match Message::read(&mut self.output).unwrap().expect("the server is alive") {
                Message::Response(response) => return response.response_result,
                Message::Notification(it) if it.method.ends_with("publishDiagnostics") => {
                    let uri = it.params["uri"].as_str().unwrap().to_owned();
                    self.diagnostics.insert(uri, it.params["diagnostics"].clone());
                }
                Message::Notification(Notification { method, .. })
                | Message::Request(Request { method, .. }) => self.heard.push(method),
            }
        }
    }

    /// About `a.acl`, unless the parameters name a document.
    pub(super) fn ask(&mut self, method: &str, mut parameters: Value) -> Value {
        if parameters["textDocument"].is_null() {
            parameters["textDocument"] = json!({ "uri": self.uri("a.acl") });
        }
        self.request(&format!("textDocument/{method}"), parameters).unwrap()
    }

    /// Opens the document, or changes it.
    pub(super) fn write(&mut self, name: &'static str, text: &str) {
        self.counter += 1;
        let (uri, version) = (self.uri(name), self.counter);
        let document = json!({ "uri": uri, "version": version, "languageId": "acl", "text": text });
        let is_open = self.texts.insert(name, text.to_owned()).is_some();
        let method = if is_open { "textDocument/didChange" } else { "textDocument/didOpen" };
        self.notify(
            method,
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    pub(super) fn statuses(&mut self) -> Vec<String> {
        self.statuses_of("a.acl")
    }

    pub(super) fn statuses_of(&mut self, name: &str) -> Vec<String> {
        let lenses = self.ask("codeLens", json!({ "textDocument": { "uri": self.uri(name) } }));
        items(&lenses).iter().map(|it| it["command"]["title"].as_str().unwrap().into()).collect()
    }

    pub(super) fn settled(&mut self) -> Vec<String> {
        self.settled_in("a.acl")
    }

    pub(super) fn settled_in(&mut self, name: &str) -> Vec<String> {
        eventually("the proofs end", || self.statuses_of(name).iter().all(|it| it != PENDING));
        self.statuses_of(name)
    }

    pub(super) fn errors(&mut self) -> Vec<Value> {
        self.errors_in("a.acl")
    }

    pub(super) fn errors_in(&mut self, name: &str) -> Vec<Value> {
        self.statuses_of(name);
        let all = items(&self.diagnostics[&self.uri(name)]).iter();
        all.filter(|it| it["severity"] == 1).cloned().collect()
    }

    #[track_caller]
    pub(super) fn assert_unknown(&mut self, name: &str) {
        assert_eq!(self.statuses_of(name), [""; 0]);
        assert!(says(&self.errors_in(name)[0], "text is unknown"));
    }

    pub(super) fn hints(&mut self) -> Value {
        self.ask("inlayHint", json!({ "range": range(0, 0, 999, 0) }))
    }

    /// Applies the one quick fix of the line, once there is one, and gives the new text.
    pub(super) fn fix(&mut self, line: u32) -> String {
        let asked = json!({ "range": range(line, 0, line, 0), "context": { "diagnostics": [] } });
        let mut actions = Value::Null;
        eventually("a fix is offered", || {
            actions = self.ask("codeAction", asked.clone());
            actions != json!([])
        });
        assert_eq!(items(&actions).len(), 1, "{actions}");
        let text = edited(&self.texts["a.acl"], &actions[0]["edit"]["changes"][self.uri("a.acl")]);
        self.write("a.acl", &text);
        text
    }

    pub(super) fn leave(mut self) {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        assert_eq!(self.process().wait().unwrap().code(), Some(0));
    }
}

pub(super) fn frame(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

pub(super) fn position(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

pub(super) fn range(line: u32, character: u32, end_line: u32, end_character: u32) -> Value {
    json!({ "start": position(line, character), "end": position(end_line, end_character) })
}

/// The edits must be in order.
pub(super) fn edited(text: &str, edits: &Value) -> String {
    let mut units: Vec<_> = text.encode_utf16().collect();
    for edit in items(edits).iter().rev() {
        let [start, end] = ["start", "end"].map(|side| {
            let number = |field| edit["range"][side][field].as_u64().unwrap() as usize;
            let before = text.split_inclusive('\n').take(number("line"));
            before.flat_map(str::encode_utf16).count() + number("character")
        });
        units.splice(start..end, edit["newText"].as_str().unwrap().encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}

pub(super) fn says(diagnostic: &Value, words: &str) -> bool {
    diagnostic["message"].as_str().unwrap().contains(words)
}
