//! Puts off the signals that end a process, while it has a temporary file.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32};
use std::sync::{Mutex, PoisonError};

use libc::{SIG_IGN, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ, c_int, sighandler_t};

/// Handlers belong to the whole process, so threads take turns.
static TURN: Mutex<()> = Mutex::new(());
static IS_DEFERRING: AtomicBool = AtomicBool::new(false);
/// A bit for each signal that has come.
static PENDING: AtomicI32 = AtomicI32::new(0);

/// A signal that comes during `work` takes effect after it. A mask would not do: it covers one
/// thread, and any other could take the signal.
pub(super) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    IS_DEFERRING.store(true, SeqCst);
    let note = note as extern "C" fn(c_int) as sighandler_t;
    // With SIGXFSZ ignored, a write past `ulimit -f` is an ordinary error.
    let handlers =
        [(SIGHUP, note), (SIGINT, note), (SIGQUIT, note), (SIGTERM, note), (SIGXFSZ, SIG_IGN)];
    let previous = handlers.map(|(signal, handler)| (signal, install(signal, handler)));
    let result = work();
    for (signal, handler) in previous {
        install(signal, handler);
    }
    IS_DEFERRING.store(false, SeqCst);
    let pending = PENDING.swap(0, SeqCst);
    previous
        .iter()
        .filter(|(signal, _)| pending & (1 << signal) != 0)
        .for_each(|&(signal, _)| raise(signal));
    result
}

extern "C" fn note(signal: c_int) {
    PENDING.fetch_or(1 << signal, SeqCst);
    // On another thread, this can run after `deferred` has looked.
    if !IS_DEFERRING.load(SeqCst) {
        raise(signal);
    }
}

/// Gives the handler that was there.
fn install(signal: c_int, handler: sighandler_t) -> sighandler_t {
    // SAFETY: the handler is `SIG_IGN`, the one that was there before, or `note`, which uses only
    // atomics and `raise`.
    unsafe { libc::signal(signal, handler) }
}

fn raise(signal: c_int) {
    // SAFETY: it takes no pointer, and may be called in a handler.
    unsafe { libc::raise(signal) };
}
