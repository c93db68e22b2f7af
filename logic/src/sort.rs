//! The sorts of terms.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sort {
    Bool,
    Int,
    Real,
    /// A vector of so many bits, read as a signed number.
    Word(u32),
    /// A sequence of integers, one for each character. Solvers' own strings lack part of Unicode
    /// and read escapes in their literals.
    Text,
    /// A total map from integers. Several dimensions are maps of maps.
    Map(Arc<Sort>),
    /// At least one component. Tuples of the same sorts are one sort.
    Tuple(Arc<[Sort]>),
}

impl Sort {
    /// `dimensions` maps, one inside the other, around this sort.
    pub fn nested(self, dimensions: usize) -> Sort {
        (0..dimensions).fold(self, |inner, _| Sort::Map(Arc::new(inner)))
    }

    /// What a map holds; any other sort is its own element.
    pub fn element(&self) -> &Sort {
        match self {
            Self::Map(element) => element,
            other => other,
        }
    }

    /// Empty unless this is a tuple.
    pub fn components(&self) -> &[Sort] {
        match self {
            Self::Tuple(components) => components,
            _ => &[],
        }
    }
}
