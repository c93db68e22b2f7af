//! Sorted, shared terms, and the queries made of them.

mod query;
mod sort;

pub use query::{Node, NodeId, Op, Probe, Query, Signature, Value};
pub use sort::Sort;
