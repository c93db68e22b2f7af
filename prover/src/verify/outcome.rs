//! What verification found, as data for the reports.

use std::cmp::Reverse;
use std::time::Duration;

use vcgen_solver::Proof;
use vcgen_specs::aliases::Combination;
use vcgen_specs::program::{ObligationKind, RoutineId};
use vcgen_specs::{Diagnostic, Label, Span};

use super::Premise;
use super::vacuity::Passage;
use crate::infer::Annotation;
use crate::lower::GateKind;
use crate::refute::Counterexample;

/// The result for one program.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// In source order, nested routines included.
    pub bodies: Vec<BodyOutcome>,
    pub warnings: Vec<Diagnostic>,
    /// With `only` or a shard: the other routines that the proofs rest on.
    pub premises: Vec<Premise>,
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
    /// The precondition is proved to exclude every combination of this body.
    pub is_dead: bool,
    pub inferred: Vec<Annotation>,
    pub(super) passages: Vec<(Span, GateKind, Passage)>,
    pub(super) warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub struct Obligation {
    pub kind: ObligationKind,
    pub span: Span,
    /// Private, so that only a `Proof` can make it `None`.
    failure: Option<Failure>,
    /// It stands for all the obligations that a panic lost.
    is_crash: bool,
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
    pub counterexample: Option<Counterexample>,
}

/// From the mildest to the gravest; a body has the gravest of its obligations'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FailureStatus {
    Timeout,
    Unproved,
    /// The interpreter saw it fail.
    Refuted,
    Error,
}

impl FailureStatus {
    /// Whether the solver gave no answer, so that more questions would only cost as much again.
    pub(super) fn is_cut_short(self) -> bool {
        matches!(self, Self::Timeout | Self::Error)
    }
}

impl Obligation {
    pub(super) fn proved(kind: ObligationKind, span: Span, _: Proof) -> Self {
        Self { kind, span, failure: None, is_crash: false }
    }

    pub(super) fn failed(kind: ObligationKind, span: Span, failure: Failure) -> Self {
        Self { kind, span, failure: Some(failure), is_crash: false }
    }

    pub(super) fn crashed(kind: ObligationKind, span: Span, failure: Failure) -> Self {
        Self { is_crash: true, ..Self::failed(kind, span, failure) }
    }

    pub fn is_crash(&self) -> bool {
        self.is_crash
    }

    /// As reports name it.
    pub fn kind_name(&self) -> &'static str {
        if self.is_crash { "proof" } else { self.kind.name() }
    }

    pub(super) fn moved_to(&self, span: Span) -> Self {
        Self { span, ..self.clone() }
    }

    /// `None` if it is proved.
    pub fn failure(&self) -> Option<&Failure> {
        self.failure.as_ref()
    }
}

impl BodyOutcome {
    pub(super) fn new(routine: RoutineId, alternative: Option<usize>) -> Self {
        Self {
            routine,
            alternative,
            obligations: Vec::new(),
            time: Duration::ZERO,
            resources: 0,
            is_dead: false,
            inferred: Vec::new(),
            passages: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// An obligation is checked at several points and in several cases; it is proved if all are.
    pub(super) fn tidied(mut self) -> Self {
        self.obligations.sort_by_key(|it| {
            let failure =
                it.failure().map(|it| (it.aliased, it.aliasing.clone(), Reverse(it.status)));
            (it.span, it.kind, failure.is_none(), failure)
        });
        self.obligations.dedup_by(|later, first| {
            let is_new =
                |(a, b): (&Failure, &Failure)| (a.aliased, &a.aliasing) != (b.aliased, &b.aliasing);
            (later.span, later.kind) == (first.span, first.kind)
                && !later.failure().zip(first.failure()).is_some_and(is_new)
        });
        self
    }

    pub fn has_crashed(&self) -> bool {
        self.obligations.iter().any(Obligation::is_crash)
    }

    /// `None` if every obligation is proved.
    pub fn failure_status(&self) -> Option<FailureStatus> {
        self.obligations.iter().flat_map(|it| &it.failure).map(|failure| failure.status).max()
    }
}
