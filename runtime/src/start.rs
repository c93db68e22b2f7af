//! How a run begins.

use vcgen_specs::program::{Correctness, Program, RoutineId};

use crate::code::Purpose;
use crate::value::Value;

/// A top-level routine and its inputs.
#[derive(Clone, Debug)]
pub struct Start {
    pub routine: RoutineId,
    /// The variables that the inputs name.
    pub cells: Vec<Value>,
    /// One for each parameter and then each import. Its type must fit, and its subscripts too.
    pub inputs: Vec<Address>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    pub cell: usize,
    /// Of an element, counted from 1.
    pub subscripts: Vec<usize>,
}

impl Start {
    /// The top-level statements, after the whole-file constants.
    pub fn of_program(program: &Program) -> Self {
        Self { routine: program.main, cells: Vec::new(), inputs: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub correctness: Correctness,
    /// Otherwise contracts, invariants, variants, `assert`, `assume` and ghost code are skipped.
    pub checks_annotations: bool,
    /// Otherwise the host hears only of output.
    pub traces: bool,
    pub max_steps: u64,
    /// Of calls.
    pub max_depth: usize,
    /// In all arrays together.
    pub max_elements: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            correctness: Correctness::Total,
            checks_annotations: true,
            traces: true,
            max_steps: 100_000_000,
            max_depth: 100_000,
            max_elements: 16_000_000,
        }
    }
}

impl Settings {
    pub(crate) fn purpose(&self) -> Purpose {
        Purpose::Run { checks_annotations: self.checks_annotations, traces: self.traces }
    }
}
