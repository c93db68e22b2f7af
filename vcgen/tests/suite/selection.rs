//! A green run checked as much as its user thinks.

pub(crate) fn trials() -> Vec<libtest_mimic::Trial> {
    Vec::new()
}
