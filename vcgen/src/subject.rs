//! What the commands work on.

use vcgen_specs::Sources;
use vcgen_specs::program::Program;

/// A checked program, with the texts that its spans point into.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(crate) program: &'a Program,
    pub(crate) sources: &'a Sources,
}
