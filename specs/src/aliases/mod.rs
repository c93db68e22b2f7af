//! The ways in which a procedure's reference parameters and imports can overlap.

mod combination;

pub use combination::Combination;
