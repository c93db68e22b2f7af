//! Words for what goes wrong in vcgen or the system, and not in the user's program.

use std::io;
use std::panic::{self, AssertUnwindSafe};

use vcgen_specs::NoStack;

/// Makes an error of a panic, so that a bug costs one answer and not the process.
pub(crate) fn catch_faults<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|cause| {
        Err(match cause.downcast_ref::<NoStack>() {
            Some(refusal) => refusal.to_string(),
            None => "vcgen broke; this is a bug in vcgen, not in your program".to_owned(),
        })
    })
}

pub(crate) fn refused_thread(_: io::Error) -> io::Error {
    io::Error::other(
        "the system refused a thread; \
         raise the limit on memory (`ulimit -v`) or on processes (`ulimit -u`)",
    )
}

#[cfg(test)]
mod tests {
    use super::catch_faults;

    #[test]
    fn a_panic_on_the_large_stack_is_an_error() {
        let run = |work: fn() -> _| catch_faults(|| vcgen_specs::with_large_stack(work));
        assert!(run(|| panic!("on purpose")).unwrap_err().contains("a bug in vcgen"));
        assert_eq!(run(|| Ok(1)), Ok(1));
    }
}
