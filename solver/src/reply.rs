//! What became of a query.

use vcgen_logic::{Node, Query, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub answer: Answer,
    /// Z3's count of its work on this query; 0 if the worker did not answer.
    pub resources: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Unsat(Proof),
    Sat(Model),
    /// Z3's methods are incomplete for this query. The model is its last candidate, if it has one.
    Unknown(Model),
    /// For each probe of Horn clauses, what its predicate stands for. There is nothing if that is
    /// very large, or needs more than integers and booleans without quantifiers.
    Solved(Vec<Option<Formula>>),
    OutOfResources,
    OutOfTime,
    OutOfMemory,
    /// The worker died, or Z3 reported an error, or the reply was not valid.
    Broken(String),
}

/// Evidence that Z3 answered `unsat` to one query with no error, in this run or one that the cache
/// recalls. Only this crate can make one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof(pub(crate) Digest);

impl Proof {
    pub fn query(&self) -> Digest {
        self.0
    }
}

/// Stands for one exact query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest(pub(crate) blake3::Hash);

impl Digest {
    pub fn of(query: &Query) -> Self {
        Self(blake3::hash(&postcard::to_stdvec(query).expect("every query has an encoding")))
    }
}

/// A value for each of the query's probes. There is none if Z3 has no model, if the value is not a
/// literal, or if it is an array of over 100,000 elements.
pub type Model = Vec<Option<Value>>;

/// A tree of nodes, each after its operands. `Op::Bound` is a parameter, by its position.
pub type Formula = Vec<Node>;
