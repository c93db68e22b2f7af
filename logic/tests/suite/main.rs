//! Tests that need no solver.

mod bits;
mod finite_models;
mod formulas;
mod notation;
mod queries;
