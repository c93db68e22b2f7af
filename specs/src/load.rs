//! Reads a file and all that it includes.

use rustc_hash::FxHashMap;

use crate::syntax::Parsed;
use crate::{Diagnostic, FileId, Sources, Span};

/// The files of one program, parsed.
#[derive(Clone, Debug, Default)]
pub struct Loaded {
    pub sources: Sources,
    /// By `FileId`.
    pub files: Vec<Parsed>,
    /// From an `include` item's span to the file that it names, unless that failed or would close
    /// a cycle.
    pub includes: FxHashMap<Span, FileId>,
    /// Every error so far, those of `files` included.
    pub diagnostics: Vec<Diagnostic>,
}

impl Loaded {
    pub fn file(&self, id: FileId) -> &Parsed {
        &self.files[id.0 as usize]
    }
}
