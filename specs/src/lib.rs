//! The annotated language: from the bytes of a file to a checked program.
//!
//! This crate is a part of the `vcgen` executable, and is no interface for other programs.

pub mod aliases;
pub mod calls;
pub mod characters;
mod check;
mod diagnostic;
mod format;
pub mod lines;
mod lint;
mod load;
pub mod print;
pub mod program;
mod recheck;
mod source;
mod stack;
pub mod syntax;
mod unit;

pub use check::{Checked, check};
pub use diagnostic::{Diagnostic, Label, Severity};
pub use format::format;
pub use load::{Includes, Input, Loaded, MAX_FILE_SIZE, NoIncludes, load};
pub use recheck::recheck;
pub use source::{FileId, Position, SourceFile, Sources, Span};
pub use stack::{NoStack, spawn_if_room, with_large_stack};
pub use unit::CompilationUnit;
