//! Houdini: drops the candidate invariants that fail, until the rest are inductive together.

use vcgen_logic::{Op, Probe, Term, Terms, Value};

use super::Annotation;
use super::workbench::Workbench;
use crate::lower::{Point, Step};
use crate::verify::prover::Finding;

impl Workbench<'_> {
    pub(super) fn inductive_subset(&mut self) -> Vec<Annotation> {
        let mut has_dropped = true;
        while std::mem::take(&mut has_dropped) {
            for body in 0..self.bodies.len() {
                for visit in 0..self.bodies[body].visits.len() {
                    while self.bodies[body].visits[visit].point != Point::Head
                        && self.drop_failing(body, visit)
                    {
                        has_dropped = true;
                        self.switch();
                    }
                }
            }
        }
        self.annotations_on()
    }

    /// Whether any candidate that is checked at this visit was dropped.
    fn drop_failing(&mut self, body: usize, visit: usize) -> bool {
        let lowered = &mut self.bodies[body];
        let (mut simple, mut costly, mut first_step) = (Vec::new(), Vec::new(), None);
        for (span, steps) in lowered.visits[visit].clauses.clone() {
            let Some(candidate) = self.draft.annotation_at(span).filter(|&it| self.is_on[it])
            else {
                continue;
            };
            first_step = first_step.or(Some(steps.start));
            let mut failures = Vec::new();
            for step in &lowered.steps[steps] {
                if let Step::Check(check) = *step {
                    let holds = lowered.checks[check].formula(&mut lowered.terms);
                    failures.push(lowered.terms.not(holds));
                }
            }
            let fails = lowered.terms.any(&failures);
            if is_simple(&lowered.terms, fails) { &mut simple } else { &mut costly }
                .push((candidate, fails));
        }
        let Some(premises) = first_step.map(|step| lowered.facts_before(step)) else {
            return false;
        };

        // One model usually shows many to fail.
        let failures: Vec<_> = simple.iter().map(|&(_, fails)| fails).collect();
        let probes: Vec<_> =
            failures.iter().map(|&term| Probe { term, lengths: Vec::new() }).collect();
        let any = [&premises[..], &[lowered.terms.any(&failures)]].concat();
        let finding = if self.problem.is_spent() {
            Finding::Nothing
        } else {
            self.problem.prover.probe_quickly(lowered, &any, &probes)
        };
        let mut failed: Vec<_> = match &finding {
            Finding::Model(model) => simple
                .iter()
                .zip(model)
                .filter(|(_, it)| **it == Some(Value::Bool(true)))
                .map(|(it, _)| it.0)
                .collect(),
            Finding::Proof | Finding::Nothing => Vec::new(),
        };
        if failed.is_empty() {
            costly.extend(simple.into_iter().filter(|_| !matches!(finding, Finding::Proof)));
            costly.retain(|&(_, fails)| !self.proves(body, &[&premises[..], &[fails]].concat()));
            failed.extend(costly.into_iter().map(|(candidate, _)| candidate));
        }
        failed.iter().for_each(|&candidate| self.is_on[candidate] = false);
        !failed.is_empty()
    }
}

/// Whether a model's value for it can be believed, and it does not make the others' query hard.
fn is_simple(terms: &Terms, formula: Term) -> bool {
    let is_costly = |&term: &Term| match terms.view(term) {
        (Op::Apply(_), arguments) => !arguments.is_empty(),
        (Op::Multiply, factors) => factors.iter().all(|&it| terms.as_int(it).is_none()),
        _ => false,
    };
    !terms.has_quantifier(formula)
        && !terms.subterms(&[formula], &mut Default::default()).iter().any(is_costly)
}
