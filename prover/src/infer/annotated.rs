//! A problem's conditions under some annotations, of which each invariant can be switched off.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use vcgen_kernel::{CheckId, Claim, Conditions, Event, Point, Step, conditions};
use vcgen_logic::Term;
use vcgen_specs::Span;
use vcgen_specs::program::ObligationKind;

use super::annotation::{Annotation, offered};
use super::problem::Problem;
use crate::explore::nested_marks;
use crate::solving::Aim;

pub(super) struct Annotated<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) bodies: Vec<Body>,
    /// Each with whether it is on.
    annotations: Vec<(Annotation, bool)>,
}

/// One case of one top-level routine.
pub(super) struct Body {
    pub(super) conditions: Conditions,
    pub(super) points: Vec<LoopPoint>,
    /// With every annotation on.
    all_steps: Vec<Step>,
}

/// A place at which a loop's invariants are checked or assumed.
#[derive(Clone)]
pub(super) struct LoopPoint {
    pub(super) header: Span,
    pub(super) point: Point,
    /// Tells apart the copies of one loop: the position of its entry among the points.
    pub(super) entry: usize,
    pub(super) step: usize,
    pub(super) guard: Term,
    pub(super) watched: Vec<Term>,
    /// The steps of each offered invariant.
    pub(super) candidates: Vec<(CandidateId, Range<usize>)>,
}

/// A position among the annotations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct CandidateId(usize);

/// A body's position, and a check in it.
pub(super) type Goal = (usize, CheckId);

impl Body {
    /// `invariants` are those offered for each loop.
    fn new(conditions: Conditions, invariants: &FxHashMap<Span, Vec<CandidateId>>) -> Self {
        let (mut points, mut entries) = (Vec::new(), FxHashMap::default());
        for (marked, inner) in nested_marks(&conditions.marks) {
            let Event::Loop { header, point } = marked.mark.event else { continue };
            if point == Point::Entry {
                entries.insert(header, points.len());
            }
            let candidates = inner.iter().filter_map(|own| match own.mark.event {
                Event::Invariant { offered, .. } => {
                    Some((invariants.get(&header)?[offered?], own.steps.clone()))
                }
                _ => None,
            });
            points.push(LoopPoint {
                header,
                point,
                entry: entries[&header],
                step: marked.steps.start,
                guard: marked.guard,
                watched: marked.mark.terms.clone(),
                candidates: candidates.collect(),
            });
        }
        Self { all_steps: conditions.steps.clone(), conditions, points }
    }
}

impl<'a> Annotated<'a> {
    /// `None` if the conditions grow too large.
    pub(super) fn new<const N: usize>(
        problem: &'a Problem<'a>,
        lists: [&Vec<Annotation>; N],
    ) -> Option<Self> {
        let all = Vec::from_iter(lists.into_iter().flatten().cloned().collect::<IndexSet<_>>());
        let (mut offer, mut invariants) = (offered(&all), FxHashMap::<_, Vec<_>>::default());
        for (&header, watched) in &problem.watched {
            offer.watched.insert(header, watched.all().cloned().collect());
        }
        for (position, annotation) in all.iter().enumerate().filter(|(_, own)| !own.is_variant()) {
            invariants.entry(annotation.header).or_default().push(CandidateId(position));
        }
        let mut bodies = Vec::new();
        for &routine in problem.routines {
            for case in &problem.setting.cases(routine) {
                let conditions = conditions(problem.task(routine, case, &offer)).ok()?;
                bodies.push(Body::new(conditions, &invariants));
            }
        }
        Some(Self {
            problem,
            bodies,
            annotations: all.into_iter().map(|own| (own, true)).collect(),
        })
    }

    pub(super) fn is_on(&self, candidate: CandidateId) -> bool {
        self.annotations[candidate.0].1
    }

    pub(super) fn switch(&mut self, candidates: &[CandidateId], is_on: bool) {
        candidates.iter().for_each(|candidate| self.annotations[candidate.0].1 = is_on);
        for Body { conditions, points, all_steps } in &mut self.bodies {
            conditions.steps.clone_from(all_steps);
            for (candidate, steps) in points.iter().flat_map(|point| &point.candidates) {
                if !self.annotations[candidate.0].1 {
                    conditions.steps[steps.clone()].fill(Step::Assume(Term::TRUE));
                }
            }
        }
    }

    pub(super) fn into_annotations(self) -> Vec<Annotation> {
        self.annotations.into_iter().filter_map(|(own, is_on)| is_on.then_some(own)).collect()
    }

    fn obligation(&self, (body, check): Goal) -> (ObligationKind, Span) {
        let check = &self.bodies[body].conditions[check];
        (check.claim.kind(), check.span)
    }

    /// The checks of the open obligations, but for those that only lack a variant.
    fn goals(&self) -> Vec<Goal> {
        let mut goals = Vec::new();
        for (body, Body { conditions, .. }) in self.bodies.iter().enumerate() {
            let counts =
                |&id: &CheckId| !conditions[id].is_offered && conditions[id].claim.is_assumed();
            goals.extend(conditions.check_ids().filter(counts).map(|check| (body, check)));
        }
        goals.retain(|&goal| self.problem.open.contains(&self.obligation(goal)));
        goals
    }

    fn proves(&mut self, body: usize, checks: &[CheckId]) -> bool {
        let conditions = &mut self.bodies[body].conditions;
        let violation = conditions.violation(|check| checks.binary_search(&check).is_ok());
        self.problem.prover.prove_briefly(Aim::Exclude(conditions, &violation)).is_ok()
    }

    pub(super) fn unproved_goals(&mut self) -> Vec<Goal> {
        let mut goals = self.goals();
        goals.retain(|&(body, check)| !self.proves(body, &[check]));
        goals
    }

    /// The annotations without which some goal is lost. `None` if no goal is gained.
    pub(super) fn needed_subset(mut self) -> Option<Vec<Annotation>> {
        let (mut goals, lost) = (self.goals(), self.unproved_goals());
        goals.retain(|&goal| lost.iter().all(|&own| self.obligation(own) != self.obligation(goal)));
        if goals.is_empty() {
            return None;
        }
        let gained: Vec<_> = goals.iter().map(|&goal| self.obligation(goal)).collect();
        let has_recursion = goals.iter().any(|&(body, check)| {
            matches!(self.bodies[body].conditions[check].claim, Claim::RecursionEnds { .. })
        });
        // The latest are the costliest and the least readable, so they go first.
        let positions = (0..self.annotations.len()).rev();
        let invariants = positions.filter(|&position| !self.annotations[position].0.is_variant());
        self.drop_needless(&Vec::from_iter(invariants.map(CandidateId)), &goals);
        let mut kept = self.into_annotations();
        let ends =
            |header| has_recursion || gained.contains(&(ObligationKind::Termination, header));
        kept.retain(|annotation| !annotation.is_variant() || ends(annotation.header));
        Some(kept)
    }

    /// Halves the list until a part can go, or is one that is needed.
    fn drop_needless(&mut self, invariants: &[CandidateId], goals: &[Goal]) {
        self.switch(invariants, false);
        let Problem { prover, limit, .. } = *self.problem;
        let still_proves = (0..self.bodies.len()).all(|body| {
            let conditions = &self.bodies[body].conditions;
            let matters = |&id: &CheckId| conditions[id].is_offered || goals.contains(&(body, id));
            let checks: Vec<_> = conditions.check_ids().filter(matters).collect();
            prover.resources() < limit + prover.budget(0.5) && self.proves(body, &checks)
        });
        if !still_proves {
            self.switch(invariants, true);
            if invariants.len() > 1 {
                let (first, second) = invariants.split_at(invariants.len() / 2);
                [first, second].into_iter().for_each(|half| self.drop_needless(half, goals));
            }
        }
    }
}
