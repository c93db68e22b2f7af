//! Lets inference propose annotations, proves the program that has them, and keeps what that gains.

use std::collections::BTreeSet;
use std::time::Instant;

use vcgen_specs::program::{Node, ObligationKind, RoutineId, StmtKind};

use super::case::prove_case;
use super::crash::{contained, panic_if_asked};
use super::project::Project;
use super::prover::Prover;
use super::{BodyOutcome, FailureStatus, Obligation};
use crate::infer::{AnnotationKind, Problem};
use crate::lower::{Setting, Standing, Task, cases};

fn is_open(obligation: &Obligation) -> bool {
    obligation
        .failure()
        .is_some_and(|it| matches!(it.status, FailureStatus::Unproved | FailureStatus::Timeout))
}

impl Project<'_> {
    /// Whether an invariant or a variant could help one of its obligations.
    pub(super) fn could_gain(&self, body: &BodyOutcome) -> bool {
        let mut open = body.obligations.iter().filter(|it| is_open(it)).peekable();
        if !self.infers || open.peek().is_none() {
            return false;
        }
        let mut has_loop = false;
        for routine in
            std::iter::successors(Some(body.routine), |&it| self.setting.program[it].parent)
        {
            self.setting.program[routine].walk_code(&mut |node| {
                has_loop |= matches!(node, Node::Stmt(it) if matches!(it.kind, StmtKind::Loop(_)));
                !has_loop
            });
        }
        has_loop || open.any(|it| it.kind == ObligationKind::Termination)
    }

    /// `findings` are those of the top-level `routines`, which hold whole cycles of recursion.
    pub(super) fn improve(
        &self,
        routines: Vec<RoutineId>,
        findings: &mut [BodyOutcome],
        prover: &Prover,
    ) {
        if !findings.iter().any(|body| self.could_gain(body)) {
            return;
        }
        let mut improved = findings.to_vec();
        match contained(prover, || self.infer(routines, &mut improved, prover)) {
            Ok(_) => findings.swap_with_slice(&mut improved),
            Err(cause) => {
                for body in findings.iter_mut().filter(|body| self.could_gain(body)) {
                    body.note_crash(self.setting.program, ObligationKind::Termination, &cause);
                }
            }
        }
    }

    fn infer(
        &self,
        routines: Vec<RoutineId>,
        findings: &mut [BodyOutcome],
        prover: &Prover,
    ) -> Option<()> {
        let (program, start, spent) = (self.setting.program, Instant::now(), prover.resources());
        let first = findings.iter().position(|body| self.could_gain(body))?;
        panic_if_asked("infer", &program[findings[first].routine].name);
        let open = findings.iter().flat_map(|body| &body.obligations).filter(|it| is_open(it));
        let standing = &|id| self.standing(id, prover);
        let problem = Problem::new(
            &self.setting,
            routines,
            open.map(|it| (it.kind, it.span)).collect(),
            standing,
            prover,
        );
        let is_one_file = problem
            .routines
            .iter()
            .all(|&it| program[it].span.file == program[problem.routines[0]].span.file);
        let draft = is_one_file.then(|| problem.solve()).flatten();
        let proved = draft.as_ref().map(|draft| {
            let setting = &Setting::new(&draft.program, &draft.sources, self.setting.correctness);
            let standing =
                &|id| draft.original_routine(id, program).map_or(Standing::Unfounded, standing);
            let all = draft
                .routines
                .iter()
                .flat_map(|&it| cases(setting, it).into_iter().map(move |case| (it, case)));
            all.flat_map(|(it, case)| {
                prove_case(Task::new(setting, it, &case, standing), prover, None)
            })
            .collect::<Vec<_>>()
        });
        findings[first].time += start.elapsed();
        findings[first].resources += prover.resources() - spent;
        let (draft, proved) = draft.zip(proved)?;

        let key = |body: &BodyOutcome, it: &Obligation| {
            (body.routine, body.alternative, it.kind, it.span)
        };
        let failed_before: BTreeSet<_> = findings
            .iter()
            .flat_map(|body| {
                body.obligations.iter().filter(|it| it.failure().is_some()).map(|it| key(body, it))
            })
            .collect();
        let has_routine_variant = draft.annotations.iter().any(|(it, _)| {
            it.kind == AnnotationKind::Variant
                && program.routines().any(|(_, routine)| routine.header == it.header)
        });
        let (mut proofs, mut failed) = (Vec::new(), BTreeSet::new());
        for body in &proved {
            let routine = draft.original_routine(body.routine, program)?;
            for obligation in &body.obligations {
                let is_inferred = draft.annotation_at(obligation.span).is_some();
                if is_inferred && obligation.failure().is_none() {
                    continue;
                } else if is_inferred {
                    return None;
                }
                let key =
                    (routine, body.alternative, obligation.kind, draft.original(obligation.span));
                // A measure for a cycle holds for all its calls, or is worth nothing.
                let breaks_measure =
                    has_routine_variant && obligation.kind == ObligationKind::Termination;
                match obligation.failure() {
                    None => proofs.push((key, obligation)),
                    Some(_) if failed_before.contains(&key) && !breaks_measure => {
                        _ = failed.insert(key)
                    }
                    Some(_) => return None,
                }
            }
        }
        proofs.retain(|(key, _)| !failed.contains(key));
        for body in findings.iter_mut() {
            let (routine, alternative) = (body.routine, body.alternative);
            for obligation in body.obligations.iter_mut().filter(|it| is_open(it)) {
                let own = (routine, alternative, obligation.kind, obligation.span);
                if let Some((_, proof)) = proofs.iter().find(|it| it.0 == own) {
                    *obligation = proof.moved_to(obligation.span);
                }
            }
        }
        for (annotation, _) in draft.annotations {
            let holds = |body: &BodyOutcome| {
                let routine = &program[body.routine];
                let own = body.alternative.and_then(|it| routine.alternatives()[it].block.as_ref());
                own.map_or(routine.span, |block| block.span).contains(annotation.header)
            };
            let size = |it: usize| {
                (
                    std::cmp::Reverse(program[findings[it].routine].span.start),
                    findings[it].alternative.is_none(),
                )
            };
            let owners = (0..findings.len()).filter(|&it| holds(&findings[it]));
            let is_same = |it: usize| {
                findings[it].alternative.is_some_and(|at| {
                    program[findings[it].routine].alternatives()[at].block.is_none()
                })
            };
            let owner =
                owners.filter(|&it| !is_same(it)).min_by_key(|&it| size(it)).unwrap_or(first);
            findings[owner].inferred.push(annotation);
        }
        Some(())
    }
}
