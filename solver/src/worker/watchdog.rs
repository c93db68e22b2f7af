//! Ends the worker, whatever Z3 is doing, when the parent is gone or memory passes the cap.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::exit;
use crate::protocol::OUT_OF_MEMORY_EXIT_CODE;

const INTERVAL: Timespec = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };

static MEMORY_LIMIT_BYTES: AtomicU64 = AtomicU64::new(u64::MAX);

pub(super) fn set_memory_limit(bytes: u64) {
    MEMORY_LIMIT_BYTES.store(bytes, Ordering::Relaxed);
}

pub(super) fn watch() -> ! {
    let requests = io::stdin();
    loop {
        if poll(&mut [PollFd::new(&requests, PollFlags::HUP)], Some(&INTERVAL)) == Ok(1) {
            exit(0);
        }
        if resident_bytes().is_some_and(|bytes| bytes > MEMORY_LIMIT_BYTES.load(Ordering::Relaxed))
        {
            exit(OUT_OF_MEMORY_EXIT_CODE);
        }
    }
}

/// Not from `getrusage`, whose peak Linux carries over from the parent.
#[cfg(target_os = "linux")]
fn resident_bytes() -> Option<u64> {
    let sizes = std::fs::read_to_string("/proc/self/statm").ok()?;
    let pages: u64 = sizes.split(' ').nth(1)?.parse().ok()?;
    Some(pages * rustix::param::page_size() as u64)
}

#[cfg(not(target_os = "linux"))]
fn resident_bytes() -> Option<u64> {
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    // SAFETY: `rusage` is plain integers, and the call only writes to it.
    let (status, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::getrusage(libc::RUSAGE_SELF, &mut usage), usage)
    };
    (status == 0).then(|| usage.ru_maxrss as u64 * unit)
}
