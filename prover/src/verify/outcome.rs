//! What verification found, as data for the reports.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use vcgen_kernel::{self as kernel, Kernel, Proved};
use vcgen_specs::aliases::Combination;
use vcgen_specs::program::{ObligationKind, RoutineId};
use vcgen_specs::{Diagnostic, Label, Span};

use super::Premise;
use super::vacuity::{GateKind, Passage};
use crate::infer::Annotation;
use crate::refute::Counterexample;

/// The result for one program.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// In source order, nested routines included.
    pub bodies: Vec<BodyOutcome>,
    /// The reported routines that have no body, and are not in `bodies` for a fault in a contract.
    pub assumed: Vec<RoutineId>,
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
    /// Private, so that only the kernel can make it `None`.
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
    /// A run saw it fail.
    Refuted,
    Error,
}

impl FailureStatus {
    /// Whether the solver gave no answer, so that more questions would only cost as much again.
    pub(super) fn is_cut_short(self) -> bool {
        matches!(self, Self::Timeout | Self::Error)
    }
}

impl Failure {
    /// Unproved, with no aliases and no details.
    pub(super) fn new(routine: RoutineId, span: Span, message: String) -> Self {
        Self {
            status: FailureStatus::Unproved,
            aliasing: Combination::default(),
            aliased: routine,
            message,
            primary: Label { span, message: String::new() },
            secondary: Vec::new(),
            notes: Vec::new(),
            help: None,
            counterexample: None,
        }
    }
}

impl Obligation {
    fn proved(proved: Proved) -> Self {
        let kernel::Obligation { kind, span, .. } = proved.obligation();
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

    /// Keeps one entry for an obligation, or one for each combination under which it fails.
    pub(super) fn tidied(mut self) -> Self {
        self.obligations.sort_by_key(|own| {
            let failure =
                own.failure().map(|why| (why.aliased, why.aliasing.clone(), Reverse(why.status)));
            (own.span, own.kind, failure.is_none(), failure)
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
        self.obligations.iter().flat_map(|own| &own.failure).map(|failure| failure.status).max()
    }
}

/// Gives the bodies the kernel's verdict on each obligation in these groups. The findings only
/// explain: one that the kernel has not proved fails, whether or not they say why.
pub(super) fn with_verdicts(
    kernel: &Kernel,
    groups: &BTreeSet<RoutineId>,
    mut findings: Vec<BodyOutcome>,
) -> Vec<BodyOutcome> {
    let mut verdicts = BTreeMap::new();
    for &first in groups {
        let (obligations, is_complete) = kernel.settled(first).expect("every routine is settled");
        let is_lost =
            |body: &BodyOutcome| body.has_crashed() && kernel.is_within(body.routine, first);
        assert!(is_complete || findings.iter().any(is_lost), "a case was lost in silence");
        for verdict in obligations {
            verdicts.insert(
                verdict.as_ref().map_or_else(|&failed| failed, Proved::obligation),
                verdict,
            );
        }
    }
    let mut explained = BTreeSet::new();
    for BodyOutcome { routine, alternative, obligations, .. } in &mut findings {
        obligations.retain(|&Obligation { kind, span, ref failure, is_crash }| {
            let own =
                kernel::Obligation { routine: *routine, alternative: *alternative, span, kind };
            explained.insert(own);
            // Inference proves some that had no answer, but it cannot undo a failing run.
            let is_grave = failure.as_ref().is_some_and(|own| own.status >= FailureStatus::Refuted);
            is_crash || is_grave || !matches!(verdicts.get(&own), Some(Ok(_)))
        });
    }
    let lost = findings.iter().filter(|body| body.has_crashed());
    let lost: BTreeSet<_> = lost.map(|body| (body.routine, body.alternative)).collect();
    let mut bodies = BTreeMap::new();
    for (own @ kernel::Obligation { routine, alternative, span, kind }, verdict) in verdicts {
        let obligation = match verdict {
            Ok(proved) => Obligation::proved(proved),
            Err(_) if explained.contains(&own) || lost.contains(&(routine, alternative)) => {
                continue;
            }
            Err(_) => {
                let message = format!("this `{}` is not proved", kind.name());
                Obligation::failed(kind, span, Failure::new(routine, span, message))
            }
        };
        let body = bodies.entry((routine, alternative));
        body.or_insert_with(|| BodyOutcome::new(routine, alternative)).obligations.push(obligation);
    }
    findings.extend(bodies.into_values());
    findings
}
