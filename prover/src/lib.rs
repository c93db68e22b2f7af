//! Finds proofs and bugs: strategy, counterexamples, inference and derived alternatives.
//!
//! This crate is a part of `vcgen`, and is no interface for other programs.

pub mod analysis;
pub mod conditions;
pub mod derive;
mod explore;
pub mod infer;
pub mod refute;
mod solving;
pub mod verify;
pub mod wording;
