//! Decides queries with Z3.
//!
//! Z3 can overrun its own limits, and can abort. So it runs in a worker process, which a [`Solver`]
//! kills and replaces when it must.
//!
//! This crate is a part of the `vcgen` executable, and is no interface for other programs.

mod attempt;
mod cache;
mod process;
mod protocol;
mod reply;
mod solver;
mod startup;
mod version;
mod worker;

pub use attempt::{Attempt, Strategy};
pub use cache::Cache;
pub use process::WorkerCommand;
pub use reply::{Answer, Digest, Formula, Model, Proof, Reply};
pub use solver::Solver;
pub use startup::serve_if_worker;
pub use version::{z3_is_supported, z3_version};
pub use worker::serve;
