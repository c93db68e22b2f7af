//! The language server. It checks in this process, and proves in another that it can kill.

mod analysis;
mod background;
mod files;
mod findings;
mod fixes;
mod library;
mod names;
mod navigation;
mod positions;
mod prover;
mod requests;
mod server;
mod transport;
mod uris;
mod workspace;

use std::panic::{self, AssertUnwindSafe};
use std::process::Command;

pub(crate) use prover::prove;
pub(crate) use server::serve;

/// Makes the command of a process that calls `prove`.
pub(crate) type ProverCommand = Box<dyn Fn() -> Command>;

/// What the server waits for. A number is that of a prover's run.
enum Event {
    Message(lsp_server::Message),
    Malformed(transport::Remains),
    Disconnected,
    Found(u64, findings::Findings),
    Ended(u64),
}

/// A bug that some half-typed text meets costs one answer, not the session.
fn survive<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let bug = |_| Err("vcgen broke; this is a bug in vcgen, not in your program".to_owned());
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(bug)
}
