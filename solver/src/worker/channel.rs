//! The worker's end of the pipes. When they fail nobody is left to tell, so the worker exits.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;

use super::exit;
use crate::protocol::{Header, Nonce, Request, Response, decode_body, encode_frame};

/// Standard input and output, without the buffers that would split a frame at its newlines.
pub(super) struct Channel {
    requests: File,
    responses: File,
}

pub(super) struct Question {
    pub(super) nonce: Nonce,
    pub(super) request: Request<'static>,
}

impl Channel {
    pub(super) fn open() -> io::Result<Self> {
        Ok(Self {
            requests: io::stdin().as_fd().try_clone_to_owned()?.into(),
            responses: io::stdout().as_fd().try_clone_to_owned()?.into(),
        })
    }

    pub(super) fn receive(&self) -> Question {
        self.read_question().unwrap_or_else(|| exit(1))
    }

    pub(super) fn respond(&self, request: Nonce, response: &Response) {
        let frame = encode_frame(request.of_response(), response).unwrap_or_else(|_| exit(1));
        (&self.responses).write_all(&frame).unwrap_or_else(|_| exit(1));
    }

    fn read_question(&self) -> Option<Question> {
        let mut header = [0; Header::BYTES];
        (&self.requests).read_exact(&mut header).ok()?;
        let header = Header::parse(header);
        let mut body = vec![0; header.body_length().ok()?];
        (&self.requests).read_exact(&mut body).ok()?;
        Some(Question { nonce: header.nonce, request: decode_body(&body)? })
    }
}
