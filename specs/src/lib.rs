//! The annotated language: from the bytes of a file to a checked program.

pub mod aliases;
pub mod calls;
mod diagnostic;
mod load;
pub mod program;
mod source;
pub mod syntax;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use load::Loaded;
pub use source::{FileId, Position, SourceFile, Sources, Span};
