//! The ways in which a procedure's reference parameters and imports can overlap.

mod combination;
mod refinement;
mod space;

pub use combination::Combination;
pub use refinement::Refinement;
pub use space::{AliasSpace, BodyChoice};
