//! The proofs of one program: in what order they are tried, and what they come to.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;
use std::time::Instant;

use rustc_hash::FxHashMap;
use vcgen_kernel::{CaseRecord, Kernel, Plan, Setting, Task, Verdicts};
use vcgen_runtime::Executable;
use vcgen_specs::CompilationUnit;
use vcgen_specs::program::{Program, RoutineId, RoutineKind};

use super::crash::{Loss, contained, lost_case, panic_if_asked};
use super::locate::prove_checks;
use super::outcome::with_verdicts;
use super::plan::cycle;
use super::premises::Premises;
use super::stability::test_stability;
use super::{
    BodyOutcome, FailureStatus, Options, Outcome, Reliance, ShortCuts, outermost, vacuity,
};
use crate::solving::Prover;

const MOST_COMBINATIONS_WITHOUT_SHORT_CUTS: usize = 5_000;

pub(super) struct Project<'p> {
    pub(super) kernel: Kernel<'p>,
    pub(super) executable: Executable<'p>,
    pub(super) options: &'p Options,
    reported: BTreeSet<RoutineId>,
    premises: Premises,
    /// The top-level routines that are reported or tried, each with its plan unless it is in a group.
    due: BTreeMap<RoutineId, Option<Plan>>,
    /// Of functions and lemmas, by their first member. Each is proved by whoever needs it first.
    groups: FxHashMap<RoutineId, OnceLock<Vec<BodyOutcome>>>,
}

#[derive(Clone, Copy)]
pub(super) enum Job {
    Group(RoutineId),
    /// A position among the cases of that routine's plan.
    Case(RoutineId, usize),
}

/// Of one case. The bodies hold only what explains the failures.
pub(super) struct CaseOutcome {
    routine: RoutineId,
    record: Option<CaseRecord>,
    bodies: Vec<BodyOutcome>,
}

/// What the cases of a plan came to, before it is settled.
#[derive(Clone)]
pub(super) struct Attempt {
    pub(super) routine: RoutineId,
    pub(super) verdicts: Verdicts,
    pub(super) bodies: Vec<BodyOutcome>,
}

impl<'p> Project<'p> {
    pub(super) fn new(
        unit: CompilationUnit<'p>,
        reported: BTreeSet<RoutineId>,
        premises: Premises,
        options: &'p Options,
    ) -> Self {
        let mut setting = Setting::new(unit.program, unit.sources, options.correctness);
        setting.most_separate_combinations = match options.short_cuts {
            ShortCuts::Never => MOST_COMBINATIONS_WITHOUT_SHORT_CUTS,
            ShortCuts::Usual => setting.most_separate_combinations,
            ShortCuts::Always => 1,
        };
        let kernel = Kernel::new(setting);
        let first = |id| kernel.setting().calls.group(id)[0];
        let logical = unit.program.routines().filter(|(_, routine)| {
            matches!(routine.kind, RoutineKind::Function { .. } | RoutineKind::Lemma)
                && routine.parent.is_none()
        });
        let groups: FxHashMap<_, _> = logical.map(|(id, _)| (first(id), OnceLock::new())).collect();
        let tried = premises.values().filter(|premise| premise.reliance == Some(Reliance::Tried));
        let due = tried.map(|premise| premise.routine).chain(reported.iter().copied());
        let plan = |id| (!groups.contains_key(&first(id))).then(|| kernel.plan(id, true));
        let due =
            outermost(unit.program, &due.collect()).into_iter().map(|id| (id, plan(id))).collect();
        let executable = Executable::new(unit.program);
        Self { kernel, executable, options, reported, premises, due, groups }
    }

    pub(super) fn program(&self) -> &'p Program {
        self.kernel.setting().program
    }

    fn first_of_group(&self, routine: RoutineId) -> RoutineId {
        self.kernel.setting().calls.group(routine)[0]
    }

    /// The groups come first, since other jobs wait for them.
    pub(super) fn jobs(&self) -> Vec<Job> {
        let (mut groups, mut others) = (BTreeSet::new(), Vec::new());
        for (&routine, plan) in &self.due {
            match plan {
                None => _ = groups.insert(self.first_of_group(routine)),
                Some(plan) => {
                    others.extend((0..plan.cases().len()).map(|at| Job::Case(routine, at)))
                }
            }
        }
        groups.into_iter().map(Job::Group).chain(others).collect()
    }

    pub(super) fn run(&self, job: &Job, prover: &Prover) -> Option<CaseOutcome> {
        match *job {
            Job::Group(first) => {
                self.settle_group(first, prover);
                None
            }
            Job::Case(routine, at) => {
                Some(self.prove(self.due[&routine].as_ref()?, at, true, prover))
            }
        }
    }

    /// Groups rest on each other without a cycle, so no two workers wait for each other.
    pub(super) fn settle_group(&self, member: RoutineId, prover: &Prover) {
        self.groups[&self.first_of_group(member)].get_or_init(|| {
            let mut attempts =
                [self.attempt(member, &self.kernel.plan(member, true), true, prover)];
            self.improve(&mut attempts, prover);
            let [Attempt { verdicts, bodies, .. }] = attempts;
            let unaided = (self.kernel.needs_proof_without_induction(&verdicts)).then(|| {
                self.attempt(member, &self.kernel.plan(member, false), false, prover).verdicts
            });
            self.kernel.settle(verdicts, unaided.as_ref());
            bodies
        });
    }

    /// Proves all the cases, one after another.
    pub(super) fn attempt(
        &self,
        routine: RoutineId,
        plan: &Plan,
        warns: bool,
        prover: &Prover,
    ) -> Attempt {
        let cases = (0..plan.cases().len()).map(|at| self.prove(plan, at, warns, prover));
        self.gather(routine, plan, cases.collect())
    }

    fn gather(&self, routine: RoutineId, plan: &Plan, cases: Vec<CaseOutcome>) -> Attempt {
        let verdicts = self.kernel.verdicts(plan, cases.iter().flat_map(|case| &case.record));
        Attempt {
            routine,
            verdicts,
            bodies: cases.into_iter().flat_map(|case| case.bodies).collect(),
        }
    }

    fn prove(&self, plan: &Plan, position: usize, warns: bool, prover: &Prover) -> CaseOutcome {
        let ((routine, case), program) = (&plan.cases()[position], self.program());
        let (settle, budget) =
            (&|id| self.settle_group(id, prover), prover.budget_for(&program[*routine]));
        let found = contained(prover, || {
            panic_if_asked("prove", &program[*routine].name);
            let strategy = |task: Task, obligations: &mut _| {
                let (start, spent) = (Instant::now(), prover.resources());
                let mut bodies = prove_checks(
                    task,
                    &self.executable,
                    obligations,
                    self.options.short_cuts,
                    prover,
                );
                (bodies[0].time, bodies[0].resources) =
                    (start.elapsed(), prover.resources() - spent);
                let is_cut_short = |body: &BodyOutcome| {
                    body.failure_status().is_some_and(FailureStatus::is_cut_short)
                };
                if warns && !bodies.iter().any(is_cut_short) {
                    vacuity::pass_gates(
                        task,
                        &self.executable,
                        obligations.conditions(),
                        &mut bodies,
                        prover,
                    );
                }
                bodies
            };
            let (record, obligations, mut bodies) =
                self.kernel.prove(plan, position, budget, settle, strategy).ok()?;
            if warns && self.options.stability > 0 {
                test_stability(
                    obligations.into_conditions(),
                    &mut bodies,
                    self.options.stability,
                    prover,
                );
            }
            Some((Some(record), bodies))
        });
        let found = found.map_err(Loss::Crash).and_then(|found| found.ok_or(Loss::TooLarge));
        let (record, bodies) =
            found.unwrap_or_else(|loss| (None, lost_case(program, *routine, case.part, &loss)));
        CaseOutcome { routine: *routine, record, bodies }
    }

    /// Settles the procedures that inference cannot help, and returns the others by cycles.
    pub(super) fn settle_or_keep(
        &self,
        findings: Vec<CaseOutcome>,
    ) -> (Vec<BodyOutcome>, Vec<Vec<Attempt>>) {
        let mut cases: BTreeMap<_, Vec<_>> = BTreeMap::new();
        findings.into_iter().for_each(|case| cases.entry(case.routine).or_default().push(case));
        let mut attempts = BTreeMap::new();
        for (&id, plan) in &self.due {
            let own = cases.remove(&id).unwrap_or_default();
            attempts.extend(plan.as_ref().map(|plan| (id, self.gather(id, plan, own))));
        }
        let gaining =
            attempts.values().filter(|own| own.bodies.iter().any(|body| self.could_gain(body)));
        let cycles: BTreeSet<_> = gaining.map(|own| cycle(self.program(), own.routine)).collect();
        let mut take = |cycle: Vec<_>| cycle.iter().filter_map(|id| attempts.remove(id)).collect();
        let cycles = cycles.into_iter().map(&mut take).collect();
        (attempts.into_values().flat_map(|own| self.settle(own)).collect(), cycles)
    }

    pub(super) fn infer_and_settle(
        &self,
        mut cycle: Vec<Attempt>,
        prover: &Prover,
    ) -> Vec<BodyOutcome> {
        self.improve(&mut cycle, prover);
        cycle.into_iter().flat_map(|attempt| self.settle(attempt)).collect()
    }

    fn settle(&self, attempt: Attempt) -> Vec<BodyOutcome> {
        self.kernel.settle(attempt.verdicts, None);
        attempt.bodies
    }

    /// Joins the kernel's verdicts and what the cases of each body found.
    pub(super) fn outcome(&self, mut findings: Vec<BodyOutcome>) -> Outcome {
        let program = self.program();
        let firsts: BTreeSet<_> = self.due.keys().map(|&id| self.first_of_group(id)).collect();
        let groups = firsts.iter().filter_map(|first| self.groups.get(first)?.get());
        findings.extend(groups.flatten().cloned());
        let findings = with_verdicts(&self.kernel, &firsts, findings);
        let mut bodies: BTreeMap<_, BodyOutcome> = BTreeMap::new();
        for mut found in findings {
            match self.premises.get(&found.routine) {
                Some(premise) => premise.narrow(&mut found),
                None if self.reported.contains(&found.routine) => {}
                None => continue,
            }
            let span = program[found.routine].span;
            let order = (found.routine == program.main, span, found.routine, found.alternative);
            let body =
                bodies.entry(order).or_insert(BodyOutcome::new(found.routine, found.alternative));
            body.time += found.time;
            body.resources += found.resources;
            body.obligations.extend(found.obligations);
            body.inferred.extend(found.inferred);
            body.passages.extend(found.passages);
            body.warnings.extend(found.warnings);
        }
        let is_shown = |body: &BodyOutcome| {
            program[body.routine].kind != RoutineKind::Constant || !body.obligations.is_empty()
        };
        let mut bodies: Vec<_> =
            bodies.into_values().filter(is_shown).map(BodyOutcome::tidied).collect();
        let mut warnings = vacuity::warnings(program, &mut bodies);
        warnings.extend(bodies.iter_mut().flat_map(|body| std::mem::take(&mut body.warnings)));
        // A routine without a body is an assumption, and must not be listed as proved.
        bodies.retain(|body| program[body.routine].has_body() || body.failure_status().is_some());
        let mut premises = self.premises.clone();
        for mut body in bodies.extract_if(.., |body| !self.reported.contains(&body.routine)) {
            body.obligations.retain(|obligation| obligation.failure().is_some());
            if !body.obligations.is_empty() {
                premises.entry(body.routine).and_modify(|premise| premise.failed.push(body));
            }
        }
        let is_assumed = |&id: &RoutineId| {
            !program[id].has_body() && bodies.iter().all(|body| body.routine != id)
        };
        let assumed = self.reported.iter().copied().filter(is_assumed).collect();
        Outcome { bodies, assumed, warnings, premises: premises.into_values().collect() }
    }
}
