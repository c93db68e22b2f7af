//! Lets any executable that links this crate be its own worker: a constructor runs before `main`,
//! and takes the process over if its parent marked it.

use std::io::{self, Write};
use std::os::unix::process::parent_id;
use std::{env, process};

use crate::worker::serve;

/// Holds the id of the worker's parent.
const MARK: &str = "VCGEN_WORKER_OF";

/// The environment variable that makes a copy of this executable a worker.
pub(crate) fn worker_mark() -> io::Result<(&'static str, String)> {
    // The executable would then be another's, and would run its own `main`.
    if is_in_shared_library() {
        return Err(io::Error::other("vcgen is in a shared library, not in the executable"));
    }
    Ok((MARK, process::id().to_string()))
}

/// Returns only if this process is not marked as a worker.
pub fn serve_if_worker() {
    let Some(parent) = env::var_os(MARK) else { return };
    if parent == *parent_id().to_string() {
        serve();
    }
    // An orphan must not run `main`, and a stray variable must not pass for a success.
    let _ = writeln!(io::stderr(), "error: {MARK} is for vcgen's own use; unset it");
    process::exit(3)
}

#[cfg(not(target_vendor = "apple"))]
mod constructor {
    use std::ffi::{c_char, c_int};
    use std::{env, ptr};

    type Strings = *const *const c_char;
    type Constructor = Option<unsafe extern "C" fn(c_int, Strings, Strings)>;

    #[used]
    #[unsafe(link_section = ".init_array")]
    static ENTRY: Constructor = Some(start);

    unsafe extern "C" {
        static __init_array_end: [Constructor; 0];
    }

    unsafe extern "C" fn start(count: c_int, arguments: Strings, environment: Strings) {
        if env::var_os(super::MARK).is_none() {
            return;
        }
        // A Z3 that is linked statically needs its constructors, which come after this one.
        let later = (&raw const ENTRY).addr() + size_of::<Constructor>();
        let end = (&raw const __init_array_end).addr();
        for address in (later..end).step_by(size_of::<Constructor>()) {
            // SAFETY: the linker fills the section with such functions, and none of these has run.
            unsafe {
                if let Some(next) = *ptr::with_exposed_provenance::<Constructor>(address) {
                    next(count, arguments, environment);
                }
            }
        }
        super::serve_if_worker();
    }
}

/// With Z3 linked statically it would run too early, so `main` must call `serve_if_worker`.
#[cfg(all(target_vendor = "apple", not(feature = "vendored")))]
#[used]
#[unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs")]
static ENTRY: extern "C" fn() = {
    extern "C" fn start() {
        serve_if_worker();
    }
    start
};

#[cfg(target_os = "linux")]
fn is_in_shared_library() -> bool {
    // SAFETY: `Dl_info` is plain pointers, and `dladdr` only writes to it.
    let object_at = |address| unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        libc::dladdr(address, &mut found);
        found.dli_fbase
    };
    // SAFETY: the call has no precondition.
    let entry_point = unsafe { libc::getauxval(libc::AT_ENTRY) };
    object_at(entry_point as *const _) != object_at(MARK.as_ptr().cast())
}

#[cfg(not(target_os = "linux"))]
fn is_in_shared_library() -> bool {
    false
}
