//! The code of the `vcgen` executable. It offers no interface to other crates.

#[doc(hidden)]
pub mod cli;
mod conditions;
mod derive;
mod execute;
mod infer;
mod lower;
mod lsp;
mod refute;
mod report;
mod subject;
mod verify;
mod wording;
