//! Lets inference offer annotations, has the kernel prove them, and keeps what that gains.

use std::cmp::Reverse;
use std::time::Instant;

use vcgen_specs::Span;
use vcgen_specs::program::{Node, ObligationKind, Program, StmtKind};

use super::crash::{Loss, contained, panic_if_asked};
use super::project::{Attempt, Project};
use super::{BodyOutcome, FailureStatus, Obligation};
use crate::infer::{self, Annotation, Problem};
use crate::solving::Prover;

fn is_open(obligation: &Obligation) -> bool {
    obligation.failure().is_some_and(|failure| {
        matches!(failure.status, FailureStatus::Unproved | FailureStatus::Timeout)
    })
}

impl Project<'_> {
    /// Whether an invariant or a variant could help one of its obligations.
    pub(super) fn could_gain(&self, body: &BodyOutcome) -> bool {
        let mut open = body.obligations.iter().filter(|own| is_open(own)).peekable();
        if !self.options.infers || open.peek().is_none() {
            return false;
        }
        let mut has_loop = false;
        for routine in std::iter::successors(Some(body.routine), |&id| self.program()[id].parent) {
            self.program()[routine].walk_code(&mut |node| {
                has_loop |=
                    matches!(node, Node::Stmt(own) if matches!(own.kind, StmtKind::Loop(_)));
                !has_loop
            });
        }
        has_loop || open.any(|own| own.kind == ObligationKind::Termination)
    }

    /// The attempts are those of a whole cycle of recursion.
    pub(super) fn improve(&self, attempts: &mut [Attempt], prover: &Prover) {
        let (program, start, spent) = (self.program(), Instant::now(), prover.resources());
        let bodies = attempts.iter().flat_map(|attempt| &attempt.bodies);
        let Some(first) = bodies.clone().position(|body| self.could_gain(body)) else { return };
        let found = contained(prover, || {
            bodies
                .skip(first)
                .take(1)
                .for_each(|body| panic_if_asked("infer", &program[body.routine].name));
            self.infer(attempts, prover)
        });
        if let Ok(Some((_, offered))) = &found {
            attempts.iter_mut().for_each(|attempt| attempt.verdicts.adopt(&offered.verdicts));
        }
        let mut bodies: Vec<_> =
            attempts.iter_mut().flat_map(|attempt| &mut attempt.bodies).collect();
        bodies[first].time += start.elapsed();
        bodies[first].resources += prover.resources() - spent;
        match found.map_err(Loss::Crash) {
            Ok(found) => {
                for annotation in found.into_iter().flat_map(|(annotations, _)| annotations) {
                    let owner = owner(program, &bodies, annotation.header).unwrap_or(first);
                    bodies[owner].inferred.push(annotation);
                }
            }
            Err(loss) => (bodies.into_iter().filter(|body| self.could_gain(body)))
                .for_each(|body| body.note_crash(program, ObligationKind::Termination, &loss)),
        }
    }

    /// Annotations that are proved, and that cost no proof when they are written into the program.
    fn infer(&self, attempts: &[Attempt], prover: &Prover) -> Option<(Vec<Annotation>, Attempt)> {
        let (setting, program) = (self.kernel.setting(), self.program());
        let members = attempts.iter().flat_map(|attempt| setting.calls.group(attempt.routine));
        let routines: Vec<_> =
            members.copied().filter(|&id| program[id].parent.is_none()).collect();
        let failures =
            attempts.iter().flat_map(|own| &own.bodies).flat_map(|body| &body.obligations);
        let open =
            failures.filter(|own| is_open(own) && !own.is_crash()).map(|own| (own.kind, own.span));
        let established = &|id| self.kernel.established(id, &|id| self.settle_group(id, prover));
        let problem =
            Problem::new(setting, &self.executable, &routines, open.collect(), established, prover);
        let annotations = infer::solve(&problem)?;

        let plan = self.kernel.plan_with(&routines, infer::offered(&annotations));
        let offered = self.attempt(routines[0], &plan, false, prover);
        let is_lost = |own| attempts.iter().any(|attempt| attempt.verdicts.is_proved(own));
        let is_gain =
            offered.verdicts.can_be_adopted() && !offered.verdicts.unproved().any(is_lost);
        is_gain.then_some((annotations, offered))
    }
}

/// The position of the innermost body whose own text holds the header.
fn owner(program: &Program, bodies: &[&mut BodyOutcome], header: Span) -> Option<usize> {
    let holds = |body: &BodyOutcome| {
        let routine = &program[body.routine];
        let own = body.alternative.map(|at| routine.alternatives()[at].block.as_ref());
        own.map_or(routine.span.contains(header), |block| {
            block.is_some_and(|own| own.span.contains(header))
        })
    };
    let depth = |body: &BodyOutcome| {
        (Reverse(program[body.routine].span.start), body.alternative.is_none())
    };
    (0..bodies.len()).filter(|&at| holds(bodies[at])).min_by_key(|&at| depth(bodies[at]))
}
