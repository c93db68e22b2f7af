//! Finds a body for each of one procedure's combinations, or the reason that there is none.

use vcgen_specs::program::ObligationKind;

use super::candidates::{Body, Method, candidates};
use super::layout::Layout;
use super::overlap::Overlap;
use super::probes::{Inputs, never_runs, no_result_fits};
use super::trial::{Bench, is_proved, obligations};
use super::{Finding, Gap, SolverFault};
use crate::verify::BodyOutcome;

/// On how many failing inputs of a combination to look for a contradiction.
const MOST_WITNESSES: usize = 4;

struct Open<'p> {
    overlap: Overlap<'p>,
    candidates: Vec<(Method, Body)>,
    /// The proved alternative's text.
    chosen: Option<(Method, String)>,
    /// They meet the precondition, and a candidate failed on them.
    witnesses: Vec<Inputs>,
    contradiction: Option<Inputs>,
}

/// The text to insert, and a gap for each combination that the precondition does not exclude.
/// Each round tries one body for every combination, since the verifier proves them side by side.
pub(super) fn search(
    bench: &Bench,
    layout: &Layout,
    overlaps: Vec<Overlap>,
) -> Result<(String, Vec<Gap>), SolverFault> {
    let probes = overlaps.iter().map(|it| layout.alternative(&it.header, &never_runs()));
    let probed = bench.attempt(&Vec::from_iter(probes))?.bodies;
    let admitted = overlaps.into_iter().zip(probed).filter(|(_, body)| !is_proved(body));
    let mut all: Vec<_> = admitted.map(|(overlap, _)| Open::new(overlap)).collect();

    for round in 0..all.iter().map(|it| it.candidates.len()).max().unwrap_or(0) {
        let open = all.iter_mut().filter(|it| it.chosen.is_none() && round < it.candidates.len());
        let open: Vec<_> = open.collect();
        let spell =
            |it: &&mut Open| layout.alternative(&it.overlap.header, &it.candidates[round].1);
        let texts: Vec<_> = open.iter().map(spell).collect();
        let bodies = attempt_harmlessly(bench, &texts)?;
        for ((open, text), body) in open.into_iter().zip(texts).zip(bodies) {
            if is_proved(&body) {
                open.chosen = Some((open.candidates[round].0, text));
            } else if bench.unit.program[bench.id].parent.is_none() {
                open.note_witnesses(body.as_slice());
            }
        }
    }
    let text = prove_together(bench, &mut all)?;
    find_contradictions(bench, layout, &mut all)?;
    Ok((text, all.into_iter().map(Open::into_gap).collect()))
}

/// An alternative that spoils another body's proof has no outcome.
fn attempt_harmlessly(
    bench: &Bench,
    texts: &[String],
) -> Result<Vec<Option<BodyOutcome>>, SolverFault> {
    let trial = bench.attempt(texts)?;
    if !bench.spoils_others(&trial)? {
        return Ok(trial.bodies);
    }
    if texts.len() == 1 {
        return Ok(vec![None]);
    }
    let (first, second) = texts.split_at(texts.len() / 2);
    Ok([attempt_harmlessly(bench, first)?, attempt_harmlessly(bench, second)?].concat())
}

/// Bodies that were proved apart may form a cycle. They are given up until the rest prove.
fn prove_together(bench: &Bench, all: &mut [Open]) -> Result<String, SolverFault> {
    loop {
        let mut kept: Vec<_> = all.iter_mut().filter(|it| it.chosen.is_some()).collect();
        let texts: Vec<_> = kept.iter().flat_map(|it| &it.chosen).map(|it| it.1.clone()).collect();
        let trial = bench.attempt(&texts)?;
        let culprit = match trial.bodies.iter().rposition(|body| !is_proved(body)) {
            Some(position) => position,
            None if bench.spoils_others(&trial)? => kept.len() - 1,
            None => return Ok(texts.concat()),
        };
        kept[culprit].chosen = None;
    }
}

/// First for all inputs at once, and then for each witness.
fn find_contradictions(
    bench: &Bench,
    layout: &Layout,
    all: &mut [Open],
) -> Result<(), SolverFault> {
    for round in 0..=MOST_WITNESSES {
        let (mut probed, mut texts) = (Vec::new(), Vec::new());
        for open in all.iter_mut().filter(|it| it.chosen.is_none() && it.contradiction.is_none()) {
            let inputs = [Inputs::new()].into_iter().chain(open.witnesses.clone()).nth(round);
            let Some(inputs) = inputs else { continue };
            let probe = no_result_fits(&open.overlap, bench.unit.sources, &inputs);
            texts.push(layout.alternative(&open.overlap.header, &probe));
            probed.push((open, inputs));
        }
        for ((open, inputs), body) in probed.into_iter().zip(bench.attempt(&texts)?.bodies) {
            let assertion =
                obligations(body.as_slice()).find(|it| it.kind == ObligationKind::Assertion);
            if assertion.is_some_and(|it| it.failure().is_none()) {
                open.contradiction = Some(inputs);
            }
        }
    }
    Ok(())
}

impl<'p> Open<'p> {
    fn new(overlap: Overlap<'p>) -> Self {
        let candidates = candidates(&overlap);
        Self { overlap, candidates, chosen: None, witnesses: Vec::new(), contradiction: None }
    }

    /// The newest come first: a dearer candidate is less likely to fail through its own fault.
    fn note_witnesses(&mut self, bodies: &[BodyOutcome]) {
        for run in obligations(bodies).filter_map(|it| it.failure()?.counterexample.as_ref()) {
            if !run.inputs.is_empty() && !self.witnesses.contains(&run.inputs) {
                self.witnesses.insert(0, run.inputs.clone());
            }
        }
    }

    fn into_gap(self) -> Gap {
        let finding = match (self.chosen, self.contradiction) {
            (Some((method, _)), _) => Finding::Derived(method),
            (None, Some(inputs)) => Finding::Impossible(inputs),
            (None, None) => Finding::NotFound,
        };
        Gap { exclusion: self.overlap.exclusion(), header: self.overlap.header, finding }
    }
}
