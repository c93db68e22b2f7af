//! Source text and settings as editors save them, and commands that can be pasted.

pub(crate) fn trials() -> Vec<libtest_mimic::Trial> {
    Vec::new()
}
