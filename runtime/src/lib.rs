//! The interpreter. It shares no code with the lowering, so that each can test the other.
//!
//! It must run within `with_large_stack`.

mod annotation;
mod call;
mod captures;
mod expression;
mod machine;
mod outcome;
mod quantifier;
mod statement;
mod value;

pub use outcome::{Activation, Ending, Failure, Outcome, Stop, StopReason};
pub use value::{Array, Closure, Value};

use machine::Machine;
pub use machine::Names;
use vcgen_specs::Span;
use vcgen_specs::calls::CallGraph;
use vcgen_specs::program::{Correctness, Program, RoutineId, Type, VarId};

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
            max_steps: 100_000_000,
            max_depth: 100_000,
            max_elements: 16_000_000,
        }
    }
}

/// The world outside a run.
pub trait Host {
    /// A new value for the variable, of the type and lengths of `current`.
    fn havoc(&mut self, statement: Span, variable: VarId, current: &Value) -> Value;

    /// `depth` is 0 in the routine that was started. Returning false stops the run.
    fn observe(&mut self, event: Event, depth: usize) -> bool;
}

/// What code does. Annotations and functions make none.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    Statement(Span),
    /// A declaration, assignment or `havoc` gave a value to the place that this text names.
    Write(Span, &'a Type, &'a Value),
    /// The value of an `if`'s condition or a `switch`'s subject.
    Branch(Span, &'a Type, &'a Value),
    /// The loop with this header is about to take its guard.
    Head(Span, Names<'a>),
    /// The loop with this header begins that iteration, counted from 1.
    Iteration(Span, u64),
    Enter(&'a Activation),
    Print(&'a Value),
}

pub fn run(
    program: &Program,
    calls: &CallGraph,
    start: &Start,
    settings: &Settings,
    host: &mut dyn Host,
) -> Outcome {
    Machine::new(program, calls, *settings, host).run(start)
}
