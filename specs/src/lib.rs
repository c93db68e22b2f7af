//! The annotated language: from the bytes of a file to a checked program.

pub mod aliases;
mod diagnostic;
pub mod program;
mod source;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use source::{FileId, Position, SourceFile, Sources, Span};
