//! Tests that need no solver.

mod finite_models;
mod formulas;
mod notation;
mod queries;
