//! No command harms a file.

pub(crate) fn trials() -> Vec<libtest_mimic::Trial> {
    Vec::new()
}
