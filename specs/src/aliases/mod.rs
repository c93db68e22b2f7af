//! The ways in which a procedure's reference parameters and imports can overlap.

mod refinement;
mod space;

pub use crate::program::Combination;
pub use refinement::Refinement;
pub use space::{AliasSpace, BodyChoice};
