//! Finds a body for each of one procedure's combinations, or the reason that there is none.

use vcgen_specs::program::ObligationKind;

use super::candidates::{Method, candidates};
use super::layout::Placement;
use super::overlap::Overlap;
use super::probes::{Inputs, never_runs, no_result_fits};
use super::trial::{Procedure, is_proved, obligations};
use super::{Gap, Resolution, SolverFault};
use crate::verify::BodyOutcome;

/// On how many failing inputs of a combination to look for a contradiction.
const MOST_WITNESSES: usize = 4;

struct Open<'p> {
    overlap: Overlap<'p>,
    /// Each as the text of an alternative.
    candidates: Vec<(Method, String)>,
    /// The proved alternative's text.
    chosen: Option<(Method, String)>,
    /// They meet the precondition, and a candidate failed on them.
    witnesses: Vec<Inputs>,
    contradiction: Option<Inputs>,
}

/// The text to insert, and a gap for each combination that the precondition does not exclude.
/// Each round tries one body for every combination, since the verifier proves them side by side.
pub(super) fn search(
    procedure: &Procedure,
    placement: &Placement,
    overlaps: Vec<Overlap>,
) -> Result<(String, Vec<Gap>), SolverFault> {
    let probes = overlaps.iter().flat_map(|case| placement.alternative(case, &never_runs(case)));
    let probed = procedure.attempt(&Vec::from_iter(probes))?.bodies;
    let admitted = overlaps.into_iter().zip(probed).filter(|(_, body)| !is_proved(body));
    let mut all: Vec<_> = admitted.map(|(overlap, _)| Open::new(overlap, placement)).collect();

    for round in 0..all.iter().map(|open| open.candidates.len()).max().unwrap_or(0) {
        let open =
            all.iter_mut().filter(|open| open.chosen.is_none() && round < open.candidates.len());
        let open: Vec<_> = open.collect();
        let texts: Vec<_> = open.iter().map(|open| open.candidates[round].1.clone()).collect();
        let bodies = attempt_harmlessly(procedure, &texts)?;
        for ((open, text), body) in open.into_iter().zip(texts).zip(bodies) {
            if is_proved(&body) {
                open.chosen = Some((open.candidates[round].0, text));
            } else if procedure.unit.program[procedure.id].parent.is_none() {
                open.note_witnesses(body.as_slice());
            }
        }
    }
    let text = prove_together(procedure, &mut all)?;
    find_contradictions(procedure, placement, &mut all)?;
    Ok((text, all.into_iter().map(Open::into_gap).collect()))
}

/// An alternative that spoils another body's proof has no outcome.
fn attempt_harmlessly(
    procedure: &Procedure,
    texts: &[String],
) -> Result<Vec<Option<BodyOutcome>>, SolverFault> {
    let trial = procedure.attempt(texts)?;
    if !procedure.spoils_others(&trial)? {
        return Ok(trial.bodies);
    }
    if texts.len() == 1 {
        return Ok(vec![None]);
    }
    let (first, second) = texts.split_at(texts.len() / 2);
    Ok([attempt_harmlessly(procedure, first)?, attempt_harmlessly(procedure, second)?].concat())
}

/// Bodies that were proved apart may form a cycle. They are given up until the rest prove.
fn prove_together(procedure: &Procedure, all: &mut [Open]) -> Result<String, SolverFault> {
    loop {
        let mut kept: Vec<_> = all.iter_mut().filter(|open| open.chosen.is_some()).collect();
        let texts: Vec<_> =
            kept.iter().flat_map(|open| &open.chosen).map(|(_, text)| text.clone()).collect();
        let trial = procedure.attempt(&texts)?;
        let culprit = match trial.bodies.iter().rposition(|body| !is_proved(body)) {
            Some(position) => position,
            None if procedure.spoils_others(&trial)? => kept.len() - 1,
            None => return Ok(texts.concat()),
        };
        kept[culprit].chosen = None;
    }
}

/// First for all inputs at once, and then for each witness.
fn find_contradictions(
    procedure: &Procedure,
    placement: &Placement,
    all: &mut [Open],
) -> Result<(), SolverFault> {
    for round in 0..=MOST_WITNESSES {
        let (mut probed, mut texts) = (Vec::new(), Vec::new());
        for open in
            all.iter_mut().filter(|open| open.chosen.is_none() && open.contradiction.is_none())
        {
            let inputs = [Inputs::new()].into_iter().chain(open.witnesses.clone()).nth(round);
            let Some(inputs) = inputs else { continue };
            let probe = no_result_fits(&open.overlap, &inputs);
            let Some(text) = placement.alternative(&open.overlap, &probe) else { continue };
            texts.push(text);
            probed.push((open, inputs));
        }
        for ((open, inputs), body) in probed.into_iter().zip(procedure.attempt(&texts)?.bodies) {
            let assertion = obligations(body.as_slice())
                .find(|obligation| obligation.kind == ObligationKind::Assertion);
            if assertion.is_some_and(|assertion| assertion.failure().is_none()) {
                open.contradiction = Some(inputs);
            }
        }
    }
    Ok(())
}

impl<'p> Open<'p> {
    fn new(overlap: Overlap<'p>, placement: &Placement) -> Self {
        let print = |(method, body)| Some((method, placement.alternative(&overlap, &body)?));
        let candidates = candidates(&overlap).into_iter().filter_map(print).collect();
        Self { overlap, candidates, chosen: None, witnesses: Vec::new(), contradiction: None }
    }

    /// The newest come first: a dearer candidate is less likely to fail through its own fault.
    fn note_witnesses(&mut self, bodies: &[BodyOutcome]) {
        for run in
            obligations(bodies).filter_map(|failed| failed.failure()?.counterexample.as_ref())
        {
            if !run.inputs.is_empty() && !self.witnesses.contains(&run.inputs) {
                self.witnesses.insert(0, run.inputs.clone());
            }
        }
    }

    fn into_gap(self) -> Gap {
        let resolution = match (self.chosen, self.contradiction) {
            (Some((method, _)), _) => Resolution::Derived(method),
            (None, Some(inputs)) => Resolution::Impossible(inputs),
            (None, None) => Resolution::NotFound,
        };
        let exclusion = self.overlap.scope().print(&self.overlap.exclusion()).ok();
        Gap { exclusion, header: self.overlap.header, resolution }
    }
}
