//! Remembers Z3's errors. The `z3` crate ignores them, and Z3 clears its error code at the next
//! call, so a dropped assertion or parameter would otherwise go unnoticed.

use std::cell::RefCell;
use std::ffi::CStr;

use z3::Context;
use z3_sys::{ErrorCode, Z3_context, Z3_get_error_msg, Z3_set_error_handler};

#[derive(Debug)]
pub(super) enum Z3Error {
    OutOfMemory,
    Other(String),
}

thread_local! {
    static FIRST_ERROR: RefCell<Option<Z3Error>> = const { RefCell::new(None) };
}

/// From now on, `take` reports the errors of the current context.
pub(super) fn watch_current_context() {
    // SAFETY: the context is alive, and `record` does not unwind.
    unsafe { Z3_set_error_handler(Context::thread_local().get_z3_context(), Some(record)) };
}

/// The first error since the last call.
pub(super) fn take() -> Result<(), Z3Error> {
    FIRST_ERROR.take().map_or(Ok(()), Err)
}

unsafe extern "C" fn record(context: Z3_context, code: ErrorCode) {
    let error = if code == ErrorCode::MemoutFail {
        Z3Error::OutOfMemory
    } else {
        // SAFETY: Z3 passes a live context, and returns a C string that lasts until the next call.
        let message = unsafe { CStr::from_ptr(Z3_get_error_msg(context, code)) }.to_string_lossy();
        // After its first line, a message can list every parameter that Z3 has.
        Z3Error::Other(message.lines().next().unwrap_or_default().to_owned())
    };
    FIRST_ERROR.with_borrow_mut(|first| {
        first.get_or_insert(error);
    });
}
