//! How a run ends.

use vcgen_specs::Span;
use vcgen_specs::aliases::{BodyChoice, Combination};
use vcgen_specs::program::{ObligationKind, RoutineId, Type};

use crate::value::Value;

#[derive(Clone, Debug)]
pub struct Outcome {
    pub ending: Ending,
    /// The inputs are known to meet the precondition, and every `assume` so far is known to hold.
    pub is_admissible: bool,
    /// How often an annotation or ghost statement could not be evaluated.
    pub skipped: u64,
    /// The start's cells, as they are at the end.
    pub cells: Vec<Value>,
    pub steps: u64,
}

#[derive(Clone, Debug)]
pub enum Ending {
    /// With the routine's results.
    Finished(Vec<Value>),
    Failed(Box<Failure>),
    /// The run shows nothing about the program.
    Stopped(Box<Stop>),
}

/// An obligation that does not hold.
#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: ObligationKind,
    /// Where the obligation is reported.
    pub span: Span,
    /// The conjunct or operand at fault.
    pub part: Span,
    pub message: String,
    /// Of expressions in `part`.
    pub values: Vec<(Span, Type, Value)>,
    /// Outermost first. The obligation belongs to the last.
    pub stack: Vec<Activation>,
}

#[derive(Clone, Debug)]
pub struct Stop {
    pub reason: StopReason,
    pub span: Span,
    pub stack: Vec<Activation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    /// The inputs do not meet it.
    Precondition,
    Assumption,
    /// The routine that was started is ghost, and cannot be evaluated.
    Unevaluable,
    /// A procedure or function that is defined elsewhere was called.
    NoBody,
    Steps,
    Depth,
    Memory,
    Host,
}

#[derive(Clone, Debug)]
pub struct Activation {
    pub routine: RoutineId,
    /// `None` for the routine that was started.
    pub call: Option<Span>,
    pub combination: Combination,
    /// `None` if the combination has no body.
    pub body: Option<BodyChoice>,
}
