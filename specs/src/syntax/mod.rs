//! From text to a syntax tree.

pub mod ast;

use crate::{Diagnostic, Span};

/// How deep a syntax tree may be.
pub const MAX_DEPTH: usize = 2_000;

/// One file's tree, with what was wrong in its text.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub items: Vec<ast::Item>,
    /// In order of position.
    pub diagnostics: Vec<Diagnostic>,
    /// Text lost to error recovery. A name in it may have been declared or assigned there.
    pub skipped: Vec<Span>,
    /// In order, each with its delimiters and without a line's end.
    pub comments: Vec<Span>,
    /// When false, checking the items would only report echoes of the syntax errors.
    pub tree_is_usable: bool,
}
