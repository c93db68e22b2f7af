//! What verification found, as data for the reports.

use std::time::Duration;

use vcgen_specs::aliases::Combination;
use vcgen_specs::program::{ObligationKind, RoutineId};
use vcgen_specs::{Label, Span};

/// The result for one program.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// In source order, nested routines included.
    pub bodies: Vec<BodyOutcome>,
}

#[derive(Clone, Debug)]
pub struct BodyOutcome {
    pub routine: RoutineId,
    /// A position in the routine's alternatives; `None` for the main body.
    pub alternative: Option<usize>,
    /// In source order. A proved obligation stands once; any other, once for each combination
    /// under which it fails.
    pub obligations: Vec<Obligation>,
    pub time: Duration,
    /// Z3's count of its own work.
    pub resources: u64,
}

#[derive(Clone, Debug)]
pub struct Obligation {
    pub kind: ObligationKind,
    pub span: Span,
    /// `None` if it is proved.
    pub failure: Option<Failure>,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub status: FailureStatus,
    /// Of the names of `aliased`.
    pub aliasing: Combination,
    /// The body's routine or, for a nested one whose own names do not overlap, one around it.
    pub aliased: RoutineId,
    /// One sentence, as "this postcondition might not hold".
    pub message: String,
    /// What to underline: the failing conjunct, or else the obligation's span.
    pub primary: Label,
    /// The exit, the callee's clause, the variant.
    pub secondary: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

/// From the mildest to the gravest; a body has the gravest of its obligations'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FailureStatus {
    Timeout,
    Unproved,
    Error,
}

impl BodyOutcome {
    /// `None` if every obligation is proved.
    pub fn failure_status(&self) -> Option<FailureStatus> {
        self.obligations.iter().flat_map(|it| &it.failure).map(|failure| failure.status).max()
    }
}
