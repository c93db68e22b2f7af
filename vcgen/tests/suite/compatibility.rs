//! What was written for a release, or by it, still works.

pub(crate) fn trials() -> Vec<libtest_mimic::Trial> {
    Vec::new()
}
