//! The protocol's messages on standard input and output.
//!
//! `Message::read` keeps nothing of a message that it rejects, and does not find its way back after
//! a wrong length. The server must know whose text may have been lost, so frames are read here.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::Sender;
use std::thread;

use lsp_server::Message;

use super::events::{Event, MalformedMessage};
use super::uris::{respell, unwrapped, wrapped};
use crate::faults::refused_thread;

pub(super) fn listen(events: Sender<Event>) -> io::Result<()> {
    let listener = thread::Builder::new().spawn(move || {
        let tell = |event| drop(events.send(event));
        let _ = read_frames(&mut io::stdin().lock(), tell);
        tell(Event::Disconnected);
    });
    listener.map(drop).map_err(refused_thread)
}

fn read_frames(input: &mut impl BufRead, tell: impl Fn(Event)) -> io::Result<()> {
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut bytes = Vec::new();
        if input.read_until(b'\n', &mut bytes)? == 0 {
            return Ok(());
        }
        let line = String::from_utf8_lossy(bytes.trim_ascii()).to_ascii_lowercase();
        if !line.is_empty() {
            // What is left of a body that was longer than it said runs into the next header.
            let header = line.rsplit_once("content-length:");
            if header.map_or(!is_header(&line), |(before, _)| !before.is_empty()) {
                tell(Event::Malformed(MalformedMessage::default()));
            }
            length = header.map_or(length, |(_, number)| number.trim().parse().ok());
            has_headers = true;
        } else if std::mem::take(&mut has_headers) {
            let mut body = Vec::new();
            input.by_ref().take(length.take().unwrap_or(0)).read_to_end(&mut body)?;
            decode(&body).into_iter().for_each(&tell);
        }
    }
}

fn is_header(line: &str) -> bool {
    let is_name = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'-');
    line.split_once(':').is_some_and(|(name, _)| is_name(name))
}

/// `None` for a response, since the server waits for none.
fn decode(body: &[u8]) -> Option<Event> {
    let Ok(mut message) = serde_json::from_slice(body) else {
        // The strings that are skipped here are not checked for valid Unicode.
        return match serde_json::from_slice(body) {
            Ok(MalformedMessage { method: None, params: None, .. }) => None,
            malformed => Some(Event::Malformed(malformed.unwrap_or_default())),
        };
    };
    match &mut message {
        Message::Request(request) => respell(&mut request.params, wrapped),
        Message::Notification(note) => respell(&mut note.params, wrapped),
        Message::Response(_) => return None,
    }
    Some(Event::Message(message))
}

pub(super) fn send(message: impl Into<Message>) -> io::Result<()> {
    let mut message = message.into();
    let content = match &mut message {
        Message::Request(request) => Some(&mut request.params),
        Message::Notification(note) => Some(&mut note.params),
        Message::Response(response) => response.response_result.as_mut().ok(),
    };
    content.into_iter().for_each(|content| respell(content, unwrapped));
    message.write(&mut io::stdout().lock())
}
