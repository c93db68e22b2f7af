//! Tests that need no solver.

mod notation;
mod queries;
