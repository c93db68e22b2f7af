//! Sorted, shared terms, and the queries made of them.
//!
//! This crate is a part of the `vcgen` executable, and is no interface for other programs.

mod bits;
mod evaluate;
mod extract;
mod fold;
mod notation;
mod pattern;
mod prepare;
mod quantifier;
mod query;
mod reals;
mod smtlib;
mod sort;
mod substitute;
mod term;
mod theory;
mod triggers;
mod unfold;
mod words;

pub use bits::Bitwise;
pub use extract::{Posed, Question};
pub use notation::Notation;
pub use prepare::Triggers;
pub use quantifier::Quantified;
pub use query::{Fraction, Node, NodeId, Op, Probe, Query, Signature, Value, WordOp};
pub use sort::Sort;
pub use term::{Symbol, Term, Terms, TooLarge};
pub use theory::{Axiom, Definition, Recursion, Theory};
pub use unfold::Effort;
