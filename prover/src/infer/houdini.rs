//! Houdini: drops the candidate invariants that fail, until the rest are inductive together.

use vcgen_kernel::{Point, Step};
use vcgen_logic::{Op, Probe, Term, Terms, Value};

use super::annotated::{Annotated, Body, CandidateId};
use super::annotation::Annotation;
use crate::explore::facts_before;
use crate::solving::{Aim, Sample};

pub(super) fn inductive_subset(mut annotated: Annotated) -> Vec<Annotation> {
    let mut has_dropped = true;
    while std::mem::take(&mut has_dropped) {
        for body in 0..annotated.bodies.len() {
            for point in 0..annotated.bodies[body].points.len() {
                while let failed @ [_, ..] = &failing(&mut annotated, body, point)[..] {
                    has_dropped = true;
                    annotated.switch(failed, false);
                }
            }
        }
    }
    annotated.into_annotations()
}

/// Some of the candidates that are checked at this point and fail, unless all hold.
fn failing(annotated: &mut Annotated, body: usize, point: usize) -> Vec<CandidateId> {
    let (problem, point) = (annotated.problem, &annotated.bodies[body].points[point]);
    let mut checked = point.candidates.clone();
    checked.retain(|&(candidate, _)| point.point != Point::Head && annotated.is_on(candidate));
    let Body { conditions, .. } = &mut annotated.bodies[body];
    let Some((_, first)) = checked.first() else { return Vec::new() };
    let premises = facts_before(conditions, first.start);
    let (mut simple, mut costly) = (Vec::new(), Vec::new());
    for (candidate, steps) in checked {
        let mut failures = Vec::new();
        for step in &conditions.steps[steps] {
            if let Step::Check(check) = *step {
                failures.push(conditions.terms.not(conditions[check].formula));
            }
        }
        let fails = conditions.terms.any(&failures);
        if is_simple(&conditions.terms, fails) { &mut simple } else { &mut costly }
            .push((candidate, fails));
    }

    // One model usually shows many to fail.
    let failures: Vec<_> = simple.iter().map(|&(_, fails)| fails).collect();
    let probes: Vec<_> = failures.iter().map(|&term| Probe { term, lengths: Vec::new() }).collect();
    let any = [&premises[..], &[conditions.terms.any(&failures)]].concat();
    match (!problem.is_spent()).then(|| problem.prover.sample(conditions, &any, &probes)) {
        Some(Sample::Impossible) => simple.clear(),
        Some(Sample::Model(model)) if model.contains(&Some(Value::Bool(true))) => {
            let shown =
                simple.iter().zip(model).filter(|(_, fails)| *fails == Some(Value::Bool(true)));
            return shown.map(|(&(candidate, _), _)| candidate).collect();
        }
        _ => {}
    }
    let may_fail = |&(_, fails): &(CandidateId, Term)| {
        let assertions = [&premises[..], &[fails]].concat();
        problem.is_spent()
            || problem.prover.prove_quickly(Aim::Exclude(conditions, &assertions)).is_err()
    };
    costly.into_iter().chain(simple).filter(may_fail).map(|(candidate, _)| candidate).collect()
}

/// Whether a model's value for it can be believed, and it does not make the others' query hard.
fn is_simple(terms: &Terms, formula: Term) -> bool {
    let is_costly = |&term: &Term| match terms.view(term) {
        (Op::Apply(_), arguments) => !arguments.is_empty(),
        (Op::Multiply, factors) => factors.iter().all(|&factor| terms.as_int(factor).is_none()),
        _ => false,
    };
    !terms.has_quantifier(formula)
        && !terms.subterms(&[formula], &mut Default::default()).iter().any(is_costly)
}
