//! The annotated language: from the bytes of a file to a checked program.
//!
//! This crate is a part of the `vcgen` executable, and is no interface for other programs.

// Proofs trust these, so a new form must not slip through a wildcard arm in them.
#[warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
pub mod aliases;
#[warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
pub mod calls;
#[warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
mod check;
#[warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
pub mod program;

pub mod characters;
mod diagnostic;
mod format;
mod graph;
pub mod lines;
mod lint;
mod load;
pub mod print;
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
