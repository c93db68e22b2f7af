//! Holds a report against runs.

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;
use vcgen_runtime::{Activation, Ending, Failure};
use vcgen_specs::Span;
use vcgen_specs::aliases::{AliasSpace, BodyChoice};
use vcgen_specs::program::{Role, RoutineId, VarId};

use super::dice::Dice;
use super::generate::Profile;
use super::runs::Experiment;
use super::specimen::Specimen;
use super::tally::Tally;
use super::values::parse;

/// Up to here, a report names every combination under which an obligation fails.
pub(super) const MOST_LISTED_COMBINATIONS: usize = 16;

/// A counterexample leaves open which of several equal elements a name is.
const PLACEMENTS: usize = 200;

#[derive(Deserialize)]
pub(super) struct Body {
    pub(super) file: String,
    name: String,
    alternative: Option<String>,
    resources: u64,
    obligations: Vec<Obligation>,
}

#[derive(Debug, Deserialize)]
struct Obligation {
    kind: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    status: String,
    aliasing: Option<String>,
    counterexample: Option<BTreeMap<String, String>>,
}

impl Specimen {
    /// The error says where the report and the runs disagree.
    pub(super) fn judge(&self, bodies: &[Body], tally: &mut Tally) -> Result<(), String> {
        let (mut finished, mut failed) = (HashSet::new(), HashSet::new());
        for experiment in &self.experiments {
            tally.add("runs");
            match self.runnable.run(experiment) {
                Ending::Finished(_) => {
                    tally.add("runs finished");
                    finished.insert(&self.runnable.program[experiment.start.routine].name);
                }
                Ending::Stopped(_) => tally.add("runs stopped"),
                Ending::Failed(failure) => {
                    tally.add("runs failed");
                    self.expect_doubt(&failure, bodies).map_err(|error| {
                        format!("{error}\nThe run is of {}", self.runnable.describe(experiment))
                    })?;
                    if failed.insert((failure.kind, failure.span)) {
                        tally.add("seen to fail");
                        let routine = failure.stack.last().unwrap().routine;
                        if self.outermost(routine) != routine {
                            tally.add("seen to fail in a nested routine");
                        }
                        tally.add(&format!("seen to fail: {}", failure.kind.name()));
                    }
                }
            }
        }
        for body in bodies {
            for obligation in &body.obligations {
                tally.add("obligations");
                tally.add(&format!("obligations {}", obligation.status));
                let needed_solver = body.resources > 0 && finished.contains(&body.name);
                match obligation.status.as_str() {
                    "proved" if needed_solver => {
                        tally.add(&format!(
                            "proved where the solver ran and a run finished: {}",
                            obligation.kind
                        ));
                    }
                    "error" => {
                        return Err(format!("the solver broke on {}: {obligation:?}", body.name));
                    }
                    "refuted" => self.replay(body, obligation, tally)?,
                    // No run refutes an undefined precondition, since none meets it.
                    "unproved"
                        if self
                            .text
                            .lines()
                            .nth(obligation.line - 1)
                            .is_some_and(|it| it.contains("requires")) => {}
                    "unproved" if self.profile == Profile::Straight => {
                        return Err(format!(
                            "decidable, but not decided in {}: {obligation:?}",
                            body.name
                        ));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// The top-level routine that is this one or holds it.
    fn outermost(&self, routine: RoutineId) -> RoutineId {
        self.runnable.program[routine].parent.map_or(routine, |it| self.outermost(it))
    }

    fn is_body(&self, body: &Body, Activation { routine, body: choice, .. }: &Activation) -> bool {
        let routine = &self.runnable.program[*routine];
        if routine.parent.is_some() {
            // Its name is unique, and it has no alternatives.
            return body.name == routine.name;
        }
        let header = match *choice {
            Some(BodyChoice::Alternative(it)) => Some(routine.alternatives()[it].header),
            Some(BodyChoice::Main) | None => None,
        };
        body.name == routine.name
            && body.alternative.as_deref() == header.map(|it| self.runnable.sources.text(it))
    }

    fn is_obligation(&self, obligation: &Obligation, failure: &Failure) -> bool {
        let ends = [failure.span, Span { start: failure.span.end, ..failure.span }];
        let ends = ends.map(|it| self.runnable.sources.position(it)).map(|it| (it.line, it.column));
        obligation.kind == failure.kind.name()
            && ends
                == [
                    (obligation.line, obligation.column),
                    (obligation.end_line, obligation.end_column),
                ]
    }

    /// An obligation that the report leaves out is as wrong as one that it calls proved.
    fn expect_doubt(&self, failure: &Failure, bodies: &[Body]) -> Result<(), String> {
        let activation = failure.stack.last().unwrap();
        // No nested routine has aliases of its own, or leaves the call that declares it.
        let outermost = self.outermost(activation.routine);
        let host = failure.stack.iter().rfind(|it| it.routine == outermost).unwrap();
        let space = AliasSpace::admitted(&self.runnable.program, outermost);
        let aliasing = space.header(&host.combination);
        let all = AliasSpace::new(&self.runnable.program, outermost);
        let is_listed = all.at_most(MOST_LISTED_COMBINATIONS).is_some();
        let own = bodies.iter().filter(|body| self.is_body(body, activation));
        let own =
            own.flat_map(|body| &body.obligations).filter(|it| self.is_obligation(it, failure));
        let own: Vec<_> = own.collect();
        let is_doubted = |entry: &&Obligation| match entry.status.as_str() {
            "proved" => false,
            // The solver may run out of time on all of a body's combinations at once.
            "timeout" if entry.aliasing.is_none() => true,
            _ => !is_listed || entry.aliasing == aliasing,
        };
        if own.iter().any(is_doubted) {
            return Ok(());
        }
        let (kind, line) = (failure.kind.name(), self.runnable.sources.position(failure.span).line);
        Err(format!(
            "wrong proof: `{kind}` fails on line {line} under {aliasing:?}: {}\nThe report has {own:?}",
            failure.message
        ))
    }

    /// Runs the inputs that the report shows.
    fn replay(
        &self,
        body: &Body,
        obligation: &Obligation,
        tally: &mut Tally,
    ) -> Result<(), String> {
        let program = &self.runnable.program;
        let id = self.outermost(program.routines().find(|it| it.1.name == body.name).unwrap().0);
        let routine = &program[id];
        let space = AliasSpace::new(program, id);
        let combination = space.combinations().find(|it| space.header(it) == obligation.aliasing);
        let inputs = obligation.counterexample.as_ref();
        let shown = |name: VarId| parse(inputs?.get(&program[name].name)?);
        let is_complete =
            routine.inputs().all(|it| program[it].role == Role::Out || shown(it).is_some());
        let Some(combination) = combination.filter(|_| is_complete) else {
            return Err(format!("refuted, but the inputs are incomplete: {obligation:?}"));
        };
        // An `out` parameter is not shown, and has the value of any name for its location.
        let value = |name: VarId| {
            let is_twin =
                |&it: &VarId| combination.overlap(it, name) && program[it].ty == program[name].ty;
            shown(name).or_else(|| routine.inputs().filter(is_twin).find_map(shown))
        };
        let dice = Dice::new(self.seed);
        let patient = vcgen_runtime::Settings { max_steps: 3_000_000, ..Default::default() };
        let fails = |havoc_seed| {
            let start = self.runnable.start(id, &combination, &dice, value, true);
            let experiment = start.map(|start| Experiment {
                start,
                is_aliased: !combination.is_empty(),
                havoc_seed,
            });
            matches!(experiment.map(|it| self.runnable.run_within(&it, patient)), Some(Ending::Failed(failure))
                if self.is_obligation(obligation, &failure) && self.is_body(body, failure.stack.last().unwrap()))
        };
        if (0..PLACEMENTS as u64).any(fails) {
            tally.add("refutations replayed");
        } else if self.text.contains("havoc") {
            tally.add("refutations not replayed, in programs with `havoc`");
        } else {
            return Err(format!(
                "refuted in {}, but those inputs do not fail there: {obligation:?}",
                body.name
            ));
        }
        Ok(())
    }
}
