//! The code of the `vcgen` executable. It offers no interface to other crates.

#[doc(hidden)]
pub mod cli;
mod lsp;
mod report;
