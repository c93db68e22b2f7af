//! What the server waits for.

use lsp_server::{Message, RequestId};
use serde::Deserialize;

use super::decorations::Decorations;
use super::uris::wrapped;

/// A number is that of a prover's run.
pub(super) enum Event {
    Message(Message),
    Malformed(MalformedMessage),
    Disconnected,
    Found(u64, Decorations),
    Ended(u64),
}

/// What can still be read of a malformed message.
#[derive(Default, Deserialize)]
pub(super) struct MalformedMessage {
    pub(super) id: Option<RequestId>,
    pub(super) method: Option<String>,
    pub(super) params: Option<Parameters>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Parameters {
    text_document: Option<Identifier>,
}

#[derive(Deserialize)]
struct Identifier {
    uri: String,
}

impl MalformedMessage {
    pub(super) fn uri(&self) -> Option<lsp_types::Uri> {
        wrapped(&self.params.as_ref()?.text_document.as_ref()?.uri).parse().ok()
    }
}
