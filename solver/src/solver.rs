//! Asks a worker, and replaces it when it fails.

use std::borrow::Cow;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use vcgen_logic::Query;

use crate::process::Process;
use crate::protocol::{
    Header, NO_STACK_EXIT_CODE, Nonce, OUT_OF_MEMORY_EXIT_CODE, Request, Response, SentAnswer,
    decode_body, encode_frame,
};
use crate::{Answer, Attempt, Digest, Proof, Reply, Strategy, WorkerCommand};

/// One worker process: started when first needed, replaced when dead, killed when this is dropped.
#[derive(Debug)]
pub struct Solver {
    command: WorkerCommand,
    memory_limit_bytes: u64,
    worker: Option<Process>,
}

impl Solver {
    pub fn new(command: WorkerCommand, memory_limit_bytes: u64) -> Self {
        Self { command, memory_limit_bytes, worker: None }
    }

    /// Starts the worker without waiting for it. If that fails, `decide` says why.
    pub fn start(&mut self) {
        self.worker = self.take_worker().ok();
    }

    /// Returns within `deadline`, whatever the worker does.
    pub fn decide(&mut self, query: &Query, attempt: &Attempt, deadline: Duration) -> Reply {
        let deadline = Instant::now().checked_add(deadline);
        let request = Request {
            attempt: *attempt,
            memory_limit_bytes: self.memory_limit_bytes,
            query: Cow::Borrowed(query),
        };
        self.ask(&request, deadline).unwrap_or_else(|answer| Reply { answer, resources: 0 })
    }

    /// After an `Err` the worker is gone.
    fn ask(&mut self, request: &Request, deadline: Option<Instant>) -> Result<Reply, Answer> {
        let mut worker = self.take_worker().map_err(|error| {
            let program = self.command.program.display();
            Answer::Broken(format!("the solver, {program}, cannot be started: {error}"))
        })?;
        let Response { answer, resources } = exchange(&mut worker, request, deadline)?;
        let (is_horn, probes) = (request.attempt.strategy == Strategy::Horn, &request.query.probes);
        let answer = match answer {
            SentAnswer::Unsat if is_horn => Answer::Unknown(vec![None; probes.len()]),
            SentAnswer::Solved(formulas) if is_horn && formulas.len() == probes.len() => {
                Answer::Solved(formulas)
            }
            SentAnswer::Solved(_) => return Err(invalid_reply()),
            SentAnswer::Unsat => Answer::Unsat(Proof(Digest::of(&request.query))),
            SentAnswer::Sat(model) | SentAnswer::Unknown(model) if model.len() != probes.len() => {
                return Err(invalid_reply());
            }
            SentAnswer::Sat(model) => Answer::Sat(model),
            SentAnswer::Unknown(model) => Answer::Unknown(model),
            SentAnswer::OutOfResources => Answer::OutOfResources,
            SentAnswer::OutOfMemory => return Err(Answer::OutOfMemory),
            SentAnswer::Error(message) => return Err(Answer::Broken(message)),
        };
        self.worker = Some(worker);
        Ok(Reply { answer, resources })
    }

    fn take_worker(&mut self) -> io::Result<Process> {
        let running =
            self.worker.take().and_then(|mut worker| worker.is_running().then_some(worker));
        running.map_or_else(|| Process::spawn(&self.command), Ok)
    }
}

fn exchange(
    worker: &mut Process,
    request: &Request,
    deadline: Option<Instant>,
) -> Result<Response, Answer> {
    // Every `RandomState` has keys of its own.
    let nonce = Nonce(RandomState::new().hash_one(()));
    let frame = encode_frame(nonce, request).map_err(Answer::Broken)?;
    worker.send(&frame, deadline).map_err(|error| explain(worker, &error))?;

    let mut header = [0; Header::BYTES];
    worker.receive(&mut header, deadline).map_err(|error| explain(worker, &error))?;
    let header = Header::parse(header);
    if header.nonce != nonce.of_response() {
        return Err(invalid_reply());
    }
    let mut body = vec![0; header.body_length().map_err(Answer::Broken)?];
    worker.receive(&mut body, deadline).map_err(|error| explain(worker, &error))?;
    decode_body(&body).ok_or_else(invalid_reply)
}

/// Why a pipe failed.
fn explain(worker: &mut Process, error: &io::Error) -> Answer {
    match worker.stop() {
        Ok(status) if status.code() == Some(OUT_OF_MEMORY_EXIT_CODE) => Answer::OutOfMemory,
        Ok(status) if status.code() == Some(NO_STACK_EXIT_CODE) => Answer::Broken(
            "the system refused the solver a stack; raise the limit on memory (`ulimit -v`)".into(),
        ),
        _ if error.kind() == ErrorKind::TimedOut => Answer::OutOfTime,
        Ok(status) => Answer::Broken(format!("the solver died ({status})")),
        Err(_) => Answer::Broken(format!("the solver died ({error})")),
    }
}

fn invalid_reply() -> Answer {
    Answer::Broken("the solver's reply is not valid".to_owned())
}
