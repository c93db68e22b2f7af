//! What the later stages work on.

use crate::Sources;
use crate::program::Program;

/// A file and what it includes: the checked program, and the texts that its spans point into.
#[derive(Clone, Copy)]
pub struct CompilationUnit<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
}
