//! A Hoare-logic program verifier that proves every way reference parameters can overlap.
//!
//! A [`Verifier`] proves source text or files, and gives a [`Report`]:
//!
//! ```
//! use vcgen::{Status, Verifier};
//!
//! let source = "proc pay(balance: &int) requires balance >= 0 ensures balance >= 0 {
//!                 balance := balance - 1
//!               }";
//! let report = Verifier::new().verify_source("pay.acl", source)?;
//! assert!(!report.is_proved());
//!
//! let failure = report.failures().next().unwrap();
//! assert_eq!((failure.kind.as_str(), failure.status), ("postcondition", Status::Refuted));
//! assert_eq!(failure.counterexample(), Some(vec![("balance", "0")]));
//! # Ok::<(), vcgen::Error>(())
//! ```
//!
//! Z3 runs in worker processes, which are killed when they pass a limit. Each is the calling
//! executable again, taken over before its `main`. So a program, a test or a build script needs no
//! `vcgen` installed and no set-up call; it needs only to find libz3 when it starts. This crate
//! cannot prove from inside a shared library, such as a procedural macro.

#[doc(hidden)]
pub mod cli;
mod faults;
mod files;
mod lsp;
mod programs;
mod report;
mod results;
mod verifier;

pub use report::{Body, Location, Message, Mode, Obligation, Status, Warning};
pub use results::{Error, Report};
pub use verifier::Verifier;

#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
mod manual {}
