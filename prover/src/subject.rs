//! What the commands work on.

use vcgen_specs::Sources;
use vcgen_specs::program::Program;

/// A checked program, with the texts that its spans point into.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
}
