//! Finds proofs and bugs: strategy, counterexamples, inference and derived alternatives.
//!
//! This crate is a part of `vcgen`, and is no interface for other programs.

pub mod analysis;
pub mod conditions;
pub mod derive;
pub mod infer;
pub mod lower;
pub mod refute;
pub mod verify;
pub mod wording;
