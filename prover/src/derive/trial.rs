//! Tries alternatives in a copy of the file, with the ordinary checker and verifier.

use std::collections::BTreeSet;
use std::ops::Range;

use vcgen_specs::program::{ObligationKind, Program, RoutineId};
use vcgen_specs::{CompilationUnit, FileId, Severity, Span, recheck};

use super::{SolverFault, named_at};
use crate::verify::{
    BodyOutcome, FailureStatus, Obligation, Options, Outcome, dependencies, verify,
};

/// One procedure of the root file.
pub(super) struct Procedure<'a> {
    pub(super) unit: CompilationUnit<'a>,
    pub(super) id: RoutineId,
    /// Where alternatives are inserted.
    pub(super) offset: usize,
    pub(super) options: &'a Options,
}

pub(super) struct Trial {
    /// For each alternative; `None` if the checker rejects it.
    pub(super) bodies: Vec<Option<BodyOutcome>>,
    /// The routines that were proved.
    group: Vec<String>,
    /// What fails outside the new bodies, at its place in the file without them.
    failures: BTreeSet<(ObligationKind, Span)>,
}

pub(super) fn is_proved(body: &Option<BodyOutcome>) -> bool {
    body.as_ref().is_some_and(|body| body.failure_status().is_none())
}

impl Procedure<'_> {
    /// The procedure's bodies as they stand.
    pub(super) fn present(&self) -> Result<Vec<BodyOutcome>, SolverFault> {
        let name = self.unit.program[self.id].name.clone();
        let bodies = self.prove(self.unit, vec![name])?.bodies;
        Ok(bodies.into_iter().filter(|body| body.routine == self.id).collect())
    }

    fn prove(&self, unit: CompilationUnit, only: Vec<String>) -> Result<Outcome, SolverFault> {
        let outcome = verify(&[unit], &Options { only, ..self.options.clone() }).remove(0);
        let fault = obligations(&outcome.bodies)
            .filter_map(Obligation::failure)
            .find(|failure| failure.status == FailureStatus::Error)
            .map(|failure| SolverFault(failure.notes.last().unwrap_or(&failure.message).clone()));
        fault.map_or(Ok(outcome), Err)
    }

    /// With all of these at once, but for those that have a static error.
    pub(super) fn attempt(&self, alternatives: &[String]) -> Result<Trial, SolverFault> {
        let bodies = vec![None; alternatives.len()];
        let mut trial = Trial { bodies, group: Vec::new(), failures: BTreeSet::new() };
        let mut live = Vec::from_iter(0..alternatives.len());
        while !live.is_empty() {
            let mut text = self.unit.sources[FileId::ROOT].text().to_owned();
            let tail = text.split_off(self.offset);
            let mut ranges: Vec<Range<usize>> = Vec::new();
            for &position in &live {
                ranges.push(text.len()..text.len() + alternatives[position].len());
                text += &alternatives[position];
            }
            let added = self.offset..text.len();
            let checked = recheck(self.unit.sources, FileId::ROOT, text + &tail);
            let Some(program) = &checked.program else {
                let errors = checked
                    .diagnostics
                    .iter()
                    .filter(|message| message.severity == Severity::Error);
                let starts: Vec<_> =
                    errors.map(|error| error.primary.span.start as usize).collect();
                let is_clean =
                    |range: &Range<usize>| !starts.iter().any(|start| range.contains(start));
                if ranges.iter().all(is_clean) {
                    break;
                }
                let mut ranges = ranges.iter();
                live.retain(|_| ranges.next().is_some_and(is_clean));
                continue;
            };
            let original = &self.unit.program[self.id];
            let Some(id) = named_at(program, original.name_span) else { break };
            trial.group = recursion_group(program, id);
            let unit = CompilationUnit { program, sources: &checked.sources };
            let (new, old): (Vec<_>, Vec<_>) =
                self.prove(unit, trial.group.clone())?.bodies.into_iter().partition(|body| {
                    body.routine == id && body.alternative >= Some(original.alternatives().len())
                });
            for body in new {
                let position = body.alternative.unwrap_or(0) - original.alternatives().len();
                trial.bodies[live[position]] = Some(body);
            }
            let restore = |span: Span| {
                let is_after = span.file == FileId::ROOT && span.start as usize >= added.end;
                let shift = if is_after { added.len() as u32 } else { 0 };
                Span { start: span.start - shift, end: span.end - shift, ..span }
            };
            trial.failures = failures(&old).map(|(kind, span)| (kind, restore(span))).collect();
            break;
        }
        Ok(trial)
    }

    /// A new body may close a cycle of calls, whose other members must then be proved to end.
    pub(super) fn spoils_others(&self, trial: &Trial) -> Result<bool, SolverFault> {
        if trial.failures.is_empty() {
            return Ok(false);
        }
        let before = self.prove(self.unit, trial.group.clone())?;
        Ok(!trial.failures.is_subset(&failures(&before.bodies).collect()))
    }
}

pub(super) fn obligations(bodies: &[BodyOutcome]) -> impl Iterator<Item = &Obligation> {
    bodies.iter().flat_map(|body| &body.obligations)
}

/// But for the lack of a body, which is expected.
fn failures(bodies: &[BodyOutcome]) -> impl Iterator<Item = (ObligationKind, Span)> {
    let failed = obligations(bodies).filter(|obligation| obligation.failure().is_some());
    failed
        .filter(|failed| failed.kind != ObligationKind::AliasCoverage)
        .map(|failed| (failed.kind, failed.span))
}

/// The names of the routine and of those that it is recursive with, under any combination.
fn recursion_group(program: &Program, id: RoutineId) -> Vec<String> {
    let reach = |from| dependencies(program, BTreeSet::from([from]), |_| true);
    let members = reach(id).into_iter().filter(|&other| reach(other).contains(&id));
    members.map(|member| program[member].name.clone()).collect()
}
