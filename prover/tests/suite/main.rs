//! Tests that need no solver.

mod analysis;
