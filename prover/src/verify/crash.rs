//! Keeps a panic in the work on one body from losing the verdicts of the others.

use std::panic::{self, AssertUnwindSafe};

use vcgen_kernel::Part;
use vcgen_specs::program::{Code, ObligationKind, Program, RoutineId};

use super::plan::ancestry;
use super::vacuity::{GateKind, Passage};
use super::{BodyOutcome, Failure, FailureStatus, Obligation};
use crate::solving::Prover;

/// Why a case has no verdicts.
pub(super) enum Loss {
    /// With the panic's message.
    Crash(String),
    TooLarge,
}

/// The error is the panic's message. The prover stays fit for use: a worker that was in the middle
/// of a question is killed, and a series of other seeds is ended here.
pub(super) fn contained<T>(prover: &Prover, work: impl FnOnce() -> T) -> Result<T, String> {
    prover.in_series(0, || panic::catch_unwind(AssertUnwindSafe(work))).map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic").to_owned()
    })
}

/// For tests of a debug build: `VCGEN_PANIC=prove:p` breaks that stage of the routine `p`.
pub(super) fn panic_if_asked(stage: &str, name: &str) {
    let is_asked = |wanted: String| wanted.split_once(':') == Some((stage, name));
    if cfg!(debug_assertions) && std::env::var("VCGEN_PANIC").is_ok_and(is_asked) {
        panic!("asked to break");
    }
}

/// The findings of a case that was lost: its body fails, and so does each that is nested in it.
pub(super) fn lost_case(
    program: &Program,
    routine: RoutineId,
    part: Part,
    cause: &Loss,
) -> Vec<BodyOutcome> {
    let lost = |id, alternative, kind| {
        let mut body = BodyOutcome::new(id, alternative);
        body.note_crash(program, kind, cause);
        body
    };
    if part == Part::Coverage {
        return vec![lost(routine, None, ObligationKind::AliasCoverage)];
    }
    let text = match &program[routine].code {
        Code::Missing => program[routine].header,
        Code::Value(value) => value.span,
        Code::Statements { main, alternatives } => {
            part.alternative().and_then(|at| alternatives[at].block.as_ref()).unwrap_or(main).span
        }
    };
    let mut bodies = vec![(routine, part.alternative())];
    for (id, nested) in program.routines() {
        if text.contains(nested.span) && ancestry(program, id).skip(1).any(|up| up == routine) {
            bodies.push((id, None));
            bodies.extend((0..nested.alternatives().len()).map(|at| (id, Some(at))));
        }
    }
    bodies.into_iter().map(|(id, at)| lost(id, at, ObligationKind::Termination)).collect()
}

impl BodyOutcome {
    pub(super) fn note_crash(&mut self, program: &Program, kind: ObligationKind, cause: &Loss) {
        let routine = &program[self.routine];
        let header = self.alternative.map(|at| routine.alternatives()[at].header);
        let span = header.unwrap_or(routine.name_span);
        let name = &routine.name;
        let failure = match cause {
            Loss::Crash(message) => Failure {
                status: FailureStatus::Error,
                notes: vec![message.clone()],
                help: Some("this is a bug in vcgen, not in your program".to_owned()),
                ..Failure::new(
                    self.routine,
                    span,
                    format!("vcgen broke on `{name}`, so it is not proved"),
                )
            },
            Loss::TooLarge => Failure {
                status: FailureStatus::Timeout,
                help: Some(
                    "name its parts with functions and procedures, or raise `--timeout`".to_owned(),
                ),
                ..Failure::new(
                    self.routine,
                    span,
                    format!("the conditions of `{name}` are too large to build"),
                )
            },
        };
        self.obligations.push(Obligation::crashed(kind, span, failure));
        // The body's other cases cannot show by themselves that it never runs.
        self.passages.push((routine.header, GateKind::Precondition, Passage::Passed));
    }
}
