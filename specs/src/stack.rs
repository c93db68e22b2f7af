//! Room for the passes that recurse over trees and terms.

use std::thread::{self, Scope, ScopedJoinHandle};
use std::{fmt, panic, ptr};

/// Only the part that is used takes memory.
const LARGEST: usize = 512 << 20;

/// Twice what the deepest tree needs.
const SMALLEST: usize = 64 << 20;

/// A thread needs a little besides its stack, or it aborts as it starts.
const MARGIN: usize = 16 << 20;

/// What [`with_large_stack`] unwinds with when the system refuses even the smallest stack.
#[derive(Debug)]
pub struct NoStack;

impl fmt::Display for NoStack {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "the system refused a thread with a stack of {} MiB; \
             raise the limit on memory (`ulimit -v`) or on processes (`ulimit -u`)",
            SMALLEST >> 20
        )
    }
}

/// Runs `work` on a thread with a stack for the deepest tree, and waits for it.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let sizes = sizes_to_spare().chain(has_room(SMALLEST + MARGIN).then_some(SMALLEST));
    for size in sizes {
        let outcome = thread::scope(|scope| {
            spawn(scope, size, || work.take().map(|work| work())).map(ScopedJoinHandle::join)
        });
        match outcome {
            Some(Ok(Some(result))) => return result,
            Some(Err(cause)) => panic::resume_unwind(cause),
            Some(Ok(None)) | None => {}
        }
    }
    // Unlike a panic, this prints nothing.
    panic::resume_unwind(Box::new(NoStack))
}

/// A further thread with such a stack, for work that can do without it.
pub fn spawn_if_room<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Copy + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    sizes_to_spare().find_map(|size| spawn(scope, size, work))
}

fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    size: usize,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    thread::Builder::new().stack_size(size).spawn_scoped(scope, work).ok()
}

/// Largest first. Each leaves most of the free addresses to the heap and to other threads.
fn sizes_to_spare() -> impl Iterator<Item = usize> {
    let halves = std::iter::successors(Some(LARGEST), |size| Some(size / 2));
    halves.take_while(|&size| size >= SMALLEST).filter(|size| has_room(size.saturating_mul(8)))
}

/// Whether so many addresses are free. Asking commits no memory.
fn has_room(bytes: usize) -> bool {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
    // SAFETY: the system chooses where the mapping goes, and nothing else learns of it.
    unsafe {
        let start = libc::mmap(ptr::null_mut(), bytes, libc::PROT_NONE, flags, -1, 0);
        start != libc::MAP_FAILED && libc::munmap(start, bytes) == 0
    }
}
