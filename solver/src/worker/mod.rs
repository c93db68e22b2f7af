//! The worker process: it answers requests until its parent hangs up.

mod channel;
mod engine;
mod errors;
mod horn;
mod model;
mod session;
mod translate;
mod watchdog;

use std::thread;

use rustix::process::{Resource, getrlimit};
use z3::{Config, with_z3_config};

use self::channel::{Channel, Question};
use self::session::Session;
use crate::Strategy;
use crate::protocol::{NO_STACK_EXIT_CODE, SentAnswer};

/// Z3 recurses on the depth of terms. Only what it touches becomes resident.
const LARGEST_STACK: usize = 1 << 30;

/// If a query overflows it, the worker dies, and the query is reported as broken.
const SMALLEST_STACK: usize = 64 << 20;

/// A context keeps memory from every query that it has seen.
const QUERIES_IN_SHARED_CONTEXT: usize = 500;

/// The worker's `main`. It reads standard input and writes standard output.
pub fn serve() -> ! {
    // A panic's message goes to the parent, as the reply.
    std::panic::set_hook(Box::new(|_| {}));
    let work = || {
        let _ = std::panic::catch_unwind(|| Channel::open().map(|channel| answer_all(&channel)));
        exit(1)
    };
    let first = (address_limit() / 8).clamp(SMALLEST_STACK, LARGEST_STACK);
    let spawn = |bytes| thread::Builder::new().stack_size(bytes).spawn(work);
    if spawn(first).or_else(|_| spawn(SMALLEST_STACK)).is_err() {
        exit(NO_STACK_EXIT_CODE);
    }
    watchdog::watch()
}

/// In bytes, as `ulimit -v` sets it. Z3 needs most of it for its heap.
fn address_limit() -> usize {
    let limit = getrlimit(Resource::As).current;
    limit.and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX)
}

/// Ends the process with no teardown, which would be slow and would race with a running Z3.
fn exit(code: i32) -> ! {
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(code) }
}

fn answer_all(channel: &Channel) {
    // The `z3` crate makes a context for each thread, used or not. It is the first shared one, and
    // is made ready while the parent is still preparing its first query.
    let mut session = Session::new();
    session.warm_up();
    share_context(&mut session, channel, next_shared_question(channel));
    loop {
        let question = next_shared_question(channel);
        with_z3_config(&Config::new(), || share_context(&mut Session::new(), channel, question));
    }
}

/// Answers in the current context for as long as that is fit to be shared.
fn share_context(session: &mut Session, channel: &Channel, mut question: Question) {
    for count in 1.. {
        let response = session.answer(&question.request);
        channel.respond(question.nonce, &response);
        if count == QUERIES_IN_SHARED_CONTEXT
            || matches!(response.answer, SentAnswer::OutOfResources)
        {
            return;
        }
        session.retract(&response.answer);
        question = next_shared_question(channel);
    }
}

/// Answers the questions before it, each in a context that is torn down after the reply is sent.
fn next_shared_question(channel: &Channel) -> Question {
    loop {
        let question = channel.receive();
        watchdog::set_memory_limit(question.request.memory_limit_bytes);
        if question.request.attempt.strategy == Strategy::Shared {
            return question;
        }
        with_z3_config(&Config::new(), || {
            let mut session = Session::new();
            channel.respond(question.nonce, &session.answer(&question.request));
        });
    }
}
