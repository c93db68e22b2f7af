//! Room for the passes that recurse over trees and terms.

use std::{panic, thread};

/// Only the part that is used takes memory.
pub(crate) const STACK_SIZE: usize = 512 << 20;

/// Runs `work` on a thread with a stack for the deepest tree, and waits for it.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        let thread = thread.expect("the system refused to start a thread");
        thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}
