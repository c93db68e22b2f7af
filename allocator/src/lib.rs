//! An allocator that ends the process with a plain error when memory runs out.
//!
//! It is a crate of its own so that it is optimised where `vcgen` is not. Only `main.rs` links it.

use std::alloc::{GlobalAlloc, Layout};

// With the system's, a quarter of a cached run goes on allocation.
use mimalloc::MiMalloc;

const COMPLAINT: &str =
    "error: vcgen ran out of memory; raise the limit (`ulimit -v`), or lower `--jobs`\n";

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Rust itself would abort, which leaves no exit code.
struct Allocator;

// SAFETY: each method passes its arguments to `MiMalloc`, and returns what that does.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are the same.
        granted(unsafe { MiMalloc.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are the same.
        granted(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's duties are the same.
        granted(unsafe { MiMalloc.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's duties are the same.
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        // SAFETY: the text is as long as is said. Neither call allocates or takes a lock.
        unsafe {
            libc::write(libc::STDERR_FILENO, COMPLAINT.as_ptr().cast(), COMPLAINT.len());
            libc::_exit(3)
        }
    }
    block
}
