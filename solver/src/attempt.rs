//! How to go about a query.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Attempt {
    pub strategy: Strategy,
    /// Z3's limit on its own count of work, for this query alone. Z3 takes at most `u32::MAX`.
    pub resources: u64,
    pub seed: u32,
}

/// All but `Shared` start from a new context, so their answer depends on the query alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Strategy {
    /// As `Matching`, in a context that earlier queries have used: far quicker to start, but they
    /// influence the search.
    Shared,
    /// Quantifiers are instantiated by their patterns only.
    Matching,
    /// As `Matching`, with model-based instantiation too.
    Models,
    /// As `Matching`, with Z3's older solver for arithmetic.
    OtherArithmetic,
    /// Z3 chooses its own tactics, which suits nonlinear queries without quantifiers.
    Automatic,
    /// The assertions are Horn clauses, each for all values of its constants, and the other symbols
    /// are their predicates. Each probe applies a predicate to distinct constants. The answer is
    /// `Solved` or, if there is no solution, `Unknown`: never a proof.
    Horn,
}
