//! What a solver and its worker say to each other: frames of a nonce, a length and a postcard body.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use vcgen_logic::Query;

use crate::{Attempt, Formula, Model};

/// How a worker exits when it has passed its memory cap.
pub(crate) const OUT_OF_MEMORY_EXIT_CODE: i32 = 86;

/// How a worker exits when it cannot start the thread that runs Z3.
pub(crate) const NO_STACK_EXIT_CODE: i32 = 87;

const MAX_BODY_BYTES: usize = 1 << 30;

#[derive(Serialize, Deserialize)]
pub(crate) struct Request<'a> {
    pub(crate) attempt: Attempt,
    pub(crate) memory_limit_bytes: u64,
    pub(crate) query: Cow<'a, Query>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Response {
    pub(crate) answer: SentAnswer,
    pub(crate) resources: u64,
}

/// An `Answer` as it travels, since a `Proof` cannot be deserialised.
#[derive(Serialize, Deserialize)]
pub(crate) enum SentAnswer {
    Error(String),
    OutOfResources,
    OutOfMemory,
    Unknown(Model),
    Sat(Model),
    Unsat,
    Solved(Vec<Option<Formula>>),
}

/// Ties a response to its request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Nonce(pub(crate) u64);

impl Nonce {
    /// Differs from the request's own, so that an echo is no response.
    pub(crate) fn of_response(self) -> Self {
        Self(!self.0)
    }
}

pub(crate) struct Header {
    pub(crate) nonce: Nonce,
    length: u32,
}

impl Header {
    pub(crate) const BYTES: usize = 12;

    pub(crate) fn parse(bytes: [u8; Self::BYTES]) -> Self {
        let [nonce @ .., a, b, c, d] = bytes;
        Self { nonce: Nonce(u64::from_le_bytes(nonce)), length: u32::from_le_bytes([a, b, c, d]) }
    }

    pub(crate) fn body_length(&self) -> Result<usize, String> {
        within_limit(self.length as usize)
    }
}

pub(crate) fn encode_frame(nonce: Nonce, body: &impl Serialize) -> Result<Vec<u8>, String> {
    let mut frame = postcard::to_extend(body, vec![0; Header::BYTES])
        .map_err(|error| format!("a message for the solver cannot be encoded: {error}"))?;
    let length = within_limit(frame.len() - Header::BYTES)? as u32;
    frame[..8].copy_from_slice(&nonce.0.to_le_bytes());
    frame[8..Header::BYTES].copy_from_slice(&length.to_le_bytes());
    Ok(frame)
}

/// `None` unless the bytes are exactly one `T`.
pub(crate) fn decode_body<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (body, rest) = postcard::take_from_bytes(bytes).ok()?;
    rest.is_empty().then_some(body)
}

fn within_limit(length: usize) -> Result<usize, String> {
    if length > MAX_BODY_BYTES {
        return Err(format!("a message of {length} bytes to or from the solver is too large"));
    }
    Ok(length)
}
