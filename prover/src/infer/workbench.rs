//! A draft, lowered once, in which each inserted invariant can be switched off.

use vcgen_logic::Term;
use vcgen_specs::program::ObligationKind;

use super::{Annotation, AnnotationKind, Draft, Problem, horn};
use crate::lower::{Claim, Lowered, Setting, Standing, Step, Task, cases, lower};

pub(super) struct Workbench<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) draft: &'a Draft,
    pub(super) bodies: Vec<Lowered>,
    /// For each body, its steps with every annotation on.
    all_steps: Vec<Vec<Step>>,
    /// For each annotation.
    pub(super) is_on: Vec<bool>,
}

/// A body, and a check in it.
pub(super) type Goal = (usize, usize);

impl Workbench<'_> {
    /// `None` if the annotations cannot be inserted.
    pub(super) fn with<T>(
        problem: &Problem,
        annotations: &[Annotation],
        work: impl FnOnce(&mut Workbench) -> T,
    ) -> Option<T> {
        let draft = &Draft::new(problem, annotations)?;
        let setting = &Setting::new(&draft.program, &draft.sources, problem.setting.correctness);
        let standing = &|id| match draft.original_routine(id, problem.setting.program) {
            Some(it) if problem.setting.program[it].parent.is_none() => (problem.standing)(it),
            _ => Standing::Proved,
        };
        let mut bodies = Vec::new();
        for &routine in &draft.routines {
            for case in &cases(setting, routine) {
                bodies.push(lower(Task {
                    records_visits: true,
                    ..Task::new(setting, routine, case, standing)
                }));
            }
        }
        let all_steps = bodies.iter().map(|it| it.steps.clone()).collect();
        Some(work(&mut Workbench {
            problem,
            draft,
            bodies,
            all_steps,
            is_on: vec![true; draft.annotations.len()],
        }))
    }

    /// Makes the bodies' steps agree with `is_on`.
    pub(super) fn switch(&mut self) {
        for (body, all) in self.bodies.iter_mut().zip(&self.all_steps) {
            body.steps.clone_from(all);
            for (span, steps) in body.visits.iter().flat_map(|visit| &visit.clauses) {
                if self.draft.annotation_at(*span).is_some_and(|it| !self.is_on[it]) {
                    body.steps[steps.clone()].fill(Step::Assume(Term::TRUE));
                }
            }
        }
    }

    pub(super) fn annotations_on(&self) -> Vec<Annotation> {
        let all = self.draft.annotations.iter().zip(&self.is_on);
        all.filter(|(_, is_on)| **is_on).map(|((it, _), _)| it.clone()).collect()
    }

    pub(super) fn is_open(&self, body: usize, check: usize) -> bool {
        let check = &self.bodies[body].checks[check];
        self.draft.annotation_at(check.span).is_none()
            && self.problem.open.contains(&(check.claim.kind(), self.draft.original(check.span)))
    }

    /// The checks of the open obligations, but for those that only lack a variant.
    fn goals(&self) -> Vec<Goal> {
        let all = self
            .bodies
            .iter()
            .enumerate()
            .flat_map(|(body, it)| (0..it.checks.len()).map(move |check| (body, check)));
        all.filter(|&(body, check)| {
            self.bodies[body].checks[check].claim.is_assumed() && self.is_open(body, check)
        })
        .collect()
    }

    pub(super) fn proves(&mut self, body: usize, assertions: &[Term]) -> bool {
        !self.problem.is_spent()
            && self.problem.prover.refute_quickly(&mut self.bodies[body], assertions).is_ok()
    }

    pub(super) fn unproved_goals(&mut self) -> Vec<Goal> {
        let mut goals = self.goals();
        goals.retain(|&(body, check)| {
            let violation = self.bodies[body].violation(|it| it == check);
            self.problem.prover.refute_briefly(&mut self.bodies[body], &violation).is_err()
        });
        goals
    }

    pub(super) fn by_horn_clauses(&mut self) -> Vec<Annotation> {
        let (goals, mut found) = (self.unproved_goals(), Vec::new());
        for (position, body) in self.bodies.iter_mut().enumerate() {
            let own: Vec<_> = goals.iter().filter(|it| it.0 == position).map(|it| it.1).collect();
            if !own.is_empty() && !body.visits.is_empty() && !self.problem.is_spent() {
                found.extend(horn::solve(body, &own, self.problem.prover));
            }
        }
        found
            .into_iter()
            .map(|(header, text)| Annotation::invariant(self.draft.original(header), text))
            .collect()
    }

    /// The annotations without which some goal is lost. `None` if no goal is gained.
    pub(super) fn needed_subset(&mut self) -> Option<Vec<Annotation>> {
        let (mut goals, lost) = (self.goals(), self.unproved_goals());
        let obligation = |&(body, check): &Goal| {
            let check = &self.bodies[body].checks[check];
            (check.claim.kind(), check.span)
        };
        goals.retain(|goal| !lost.iter().any(|it| obligation(it) == obligation(goal)));
        let ends: Vec<_> =
            goals.iter().map(obligation).filter(|it| it.0 == ObligationKind::Termination).collect();
        let has_recursion = goals.iter().any(|&(body, check)| {
            matches!(self.bodies[body].checks[check].claim, Claim::RecursionEnds { .. })
        });
        if goals.is_empty() {
            return None;
        }
        // The latest are the costliest and the least readable, so they go first.
        let kind = |it: usize| self.draft.annotations[it].0.kind;
        let invariants: Vec<_> = (0..self.is_on.len())
            .rev()
            .filter(|&it| kind(it) == AnnotationKind::Invariant)
            .collect();
        self.drop_needless(&invariants, &goals);

        let mut kept = self.annotations_on();
        let clauses: String = kept
            .iter()
            .filter(|it| it.kind != AnnotationKind::Snapshot)
            .map(|it| it.text.as_str())
            .collect();
        kept.retain(|it| match it.kind {
            AnnotationKind::Snapshot => {
                it.text.split(' ').next().is_some_and(|name| clauses.contains(name))
            }
            AnnotationKind::Invariant => true,
            AnnotationKind::Variant => {
                has_recursion || ends.iter().any(|end| self.draft.original(end.1) == it.header)
            }
        });
        Some(kept)
    }

    /// Halves the list until a part can go, or is one that is needed.
    fn drop_needless(&mut self, invariants: &[usize], goals: &[Goal]) {
        let set = |this: &mut Self, is_on| {
            invariants.iter().for_each(|&it| this.is_on[it] = is_on);
            this.switch();
        };
        set(self, false);
        let still_proves = (0..self.bodies.len()).all(|body| {
            let checks = self.bodies[body].checks.iter().enumerate();
            let is_selected: Vec<_> = checks
                .map(|(it, check)| {
                    goals.contains(&(body, it)) || self.draft.annotation_at(check.span).is_some()
                })
                .collect();
            let violation = self.bodies[body].violation(|it| is_selected[it]);
            let prover = self.problem.prover;
            prover.resources() < self.problem.limit + prover.budget(0.5)
                && prover.refute_briefly(&mut self.bodies[body], &violation).is_ok()
        });
        if !still_proves {
            set(self, true);
            if invariants.len() > 1 {
                let (first, second) = invariants.split_at(invariants.len() / 2);
                [first, second].into_iter().for_each(|half| self.drop_needless(half, goals));
            }
        }
    }
}
