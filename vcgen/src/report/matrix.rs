//! The alias matrix: a procedure's bodies against the clauses of its contract.

use vcgen_prover::verify::{BodyOutcome, Obligation};
use vcgen_specs::CompilationUnit;
use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::program::{ObligationKind, RoutineId, RoutineKind};

use super::convert::{alternative_header, locate, status};
use super::model::{AliasMatrix, Row, Status};

/// A space of combinations can be astronomical.
const MOST_EXAMINED: usize = 256;
const MOST_LISTED: usize = 16;

impl AliasMatrix {
    /// `None` if the routine is no procedure, or none of its names can overlap.
    pub(super) fn new(
        unit: &CompilationUnit,
        id: RoutineId,
        bodies: &[&BodyOutcome],
    ) -> Option<Self> {
        let routine = &unit.program[id];
        let space = AliasSpace::new(unit.program, id);
        if !matches!(routine.kind, RoutineKind::Procedure { .. }) || space.names().is_empty() {
            return None;
        }
        let obligations = bodies.iter().flat_map(|body| &body.obligations);
        let coverage = gravest(
            obligations.filter(|obligation| obligation.kind == ObligationKind::AliasCoverage),
        );
        let admitted = AliasSpace::admitted(unit.program, id);
        let forbidden: Vec<_> =
            space.pairs().filter(|&(a, b)| !admitted.may_overlap(a, b)).collect();
        let is_dead = |at| bodies.iter().any(|body| body.alternative == at && body.is_dead);
        let is_excluded = |combination: &Combination| {
            forbidden.iter().any(|&(a, b)| combination.overlap(a, b))
                || match space.body(combination) {
                    None => coverage == Some(Status::Proved),
                    Some(BodyChoice::Main) => is_dead(None),
                    Some(BodyChoice::Alternative(at)) => is_dead(Some(at)),
                }
        };
        let mut combinations = space.combinations();
        let examined = combinations.by_ref().take(MOST_EXAMINED);
        let mut excluded: Vec<_> = examined.filter(is_excluded).collect();
        excluded.sort_by_cached_key(|combination| (combination.pair_count(), combination.clone()));
        Some(Self {
            ensures: routine
                .ensures
                .iter()
                .map(|clause| locate(unit.sources, clause.span))
                .collect(),
            rows: bodies.iter().map(|body| Row::new(unit, body)).collect(),
            coverage,
            complete: excluded.len() <= MOST_LISTED && combinations.next().is_none(),
            excluded: excluded
                .iter()
                .take(MOST_LISTED)
                .map(|combination| space.header(combination))
                .collect(),
        })
    }
}

impl Row {
    fn new(unit: &CompilationUnit, body: &BodyOutcome) -> Self {
        let routine = &unit.program[body.routine];
        // An index or a call in a clause is part of that clause.
        let clause_of = |&Obligation { span, .. }: &Obligation| {
            let mut clauses = routine.ensures.iter().map(|clause| clause.span);
            clauses.position(|clause| {
                clause.file == span.file && (clause.start..clause.end).contains(&span.start)
            })
        };
        let all = || body.obligations.iter();
        let is_rest = |obligation: &&Obligation| {
            !matches!(obligation.kind, ObligationKind::Frame | ObligationKind::AliasCoverage)
                && clause_of(obligation).is_none()
        };
        // What the other cases proved says nothing of the one that was lost.
        let is_lost = all().any(|own| own.is_crash() && is_rest(&own));
        let lost = is_lost.then_some(Status::Error);
        let alternative = body.alternative.map(|at| &routine.alternatives()[at]);
        Self {
            alternative: alternative
                .map(|alternative| alternative_header(unit.sources, alternative)),
            dead: body.is_dead,
            ensures: (0..routine.ensures.len())
                .map(|at| lost.or(gravest(all().filter(|own| clause_of(own) == Some(at)))))
                .collect(),
            frame: lost.or(gravest(all().filter(|own| own.kind == ObligationKind::Frame))),
            rest: gravest(all().filter(is_rest)),
        }
    }
}

fn gravest<'a>(obligations: impl Iterator<Item = &'a Obligation>) -> Option<Status> {
    obligations.map(|obligation| status(obligation.failure().map(|failure| failure.status))).max()
}
