//! The proofs of one program, and how far they may rely on each other.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use vcgen_specs::program::{RoutineId, RoutineKind};
use vcgen_specs::{CompilationUnit, FileId};

use super::case::{prove_case, rests_on_own_postconditions, standing_by};
use super::crash::{contained, lost_case, panic_if_asked};
use super::plan::cycle;
use super::premises::Premises;
use super::prover::Prover;
use super::vacuity;
use super::{BodyOutcome, Options, Outcome, Reliance, outermost};
use crate::lower::{Case, Setting, Standing, Task, cases};

pub(super) struct Project<'p> {
    pub(super) setting: Setting<'p>,
    pub(super) infers: bool,
    reported: BTreeSet<RoutineId>,
    /// Of functions and lemmas, by their first member. Each is proved by whoever needs it first.
    groups: FxHashMap<RoutineId, OnceLock<Group>>,
    premises: Premises,
    stability: u32,
}

struct Group {
    standing: Standing,
    findings: Vec<BodyOutcome>,
}

pub(super) enum Job {
    Group(RoutineId),
    Case(RoutineId, Case),
}

impl<'p> Project<'p> {
    pub(super) fn new(
        unit: CompilationUnit<'p>,
        reported: BTreeSet<RoutineId>,
        premises: Premises,
        options: &Options,
    ) -> Self {
        let usual = Setting::new(unit.program, unit.sources, options.correctness);
        let setting = Setting { short_cuts: options.short_cuts, ..usual };
        let logical = unit.program.routines().filter(|(_, routine)| {
            let is_logical =
                matches!(routine.kind, RoutineKind::Function { .. } | RoutineKind::Lemma);
            is_logical && routine.parent.is_none()
        });
        let groups = logical.map(|(id, _)| (setting.calls.group(id)[0], OnceLock::new())).collect();
        Self {
            setting,
            infers: options.infers,
            reported,
            groups,
            premises,
            stability: options.stability,
        }
    }

    /// The groups come first, since other jobs wait for them.
    pub(super) fn jobs(&self) -> Vec<Job> {
        let (mut groups, mut others) = (BTreeSet::new(), Vec::new());
        let tried =
            self.premises.values().filter(|premise| premise.reliance == Some(Reliance::Tried));
        let due = tried.map(|premise| premise.routine).chain(self.reported.iter().copied());
        for routine in outermost(self.setting.program, &due.collect()) {
            let first = self.setting.calls.group(routine)[0];
            if self.groups.contains_key(&first) {
                groups.insert(first);
            } else if !self.setting.needs_no_proof(routine) {
                let cases = cases(&self.setting, routine);
                others.extend(cases.into_iter().map(|case| Job::Case(routine, case)));
            }
        }
        groups.into_iter().map(Job::Group).chain(others).collect()
    }

    pub(super) fn run(&self, job: &Job, prover: &Prover) -> Vec<BodyOutcome> {
        match job {
            Job::Group(first) => self.group(*first, prover).findings.clone(),
            Job::Case(routine, case) => self.prove(*routine, case, true, prover),
        }
    }

    /// The library is proved before it ships.
    fn is_standard(&self, id: RoutineId) -> bool {
        let file = self.setting.program[id].span.file;
        file != FileId::ROOT && self.setting.sources[file].is_standard
    }

    pub(super) fn standing(&self, id: RoutineId, prover: &Prover) -> Standing {
        if self.is_standard(id) {
            return Standing::Proved;
        }
        self.group(self.setting.calls.group(id)[0], prover).standing
    }

    /// Groups rest on each other without a cycle, so no two workers wait for each other.
    fn group(&self, first: RoutineId, prover: &Prover) -> &Group {
        self.groups[&first].get_or_init(|| {
            let mut findings = self.prove_group(first, true, prover);
            let members = self.setting.calls.group(first).iter().copied();
            let members = members.filter(|&it| self.setting.program[it].parent.is_none());
            self.improve(members.collect(), &mut findings, prover);
            let mut standing = standing_by(&self.setting, first, &findings);
            if standing == Standing::Founded && rests_on_own_postconditions(&self.setting, first) {
                let unaided = self.prove_group(first, false, prover);
                standing = standing.min(standing_by(&self.setting, first, &unaided));
            }
            Group { standing, findings }
        })
    }

    fn prove_group(&self, first: RoutineId, induction: bool, prover: &Prover) -> Vec<BodyOutcome> {
        let members = self.setting.calls.group(first).iter().copied();
        let members = members.filter(|&it| self.setting.program[it].parent.is_none());
        let cases =
            members.flat_map(|it| cases(&self.setting, it).into_iter().map(move |c| (it, c)));
        cases.flat_map(|(member, case)| self.prove(member, &case, induction, prover)).collect()
    }

    fn prove(
        &self,
        routine: RoutineId,
        case: &Case,
        uses_induction: bool,
        prover: &Prover,
    ) -> Vec<BodyOutcome> {
        let standing = &|id| self.standing(id, prover);
        let task = Task { uses_induction, ..Task::new(&self.setting, routine, case, standing) };
        let program = self.setting.program;
        let found = contained(prover, || {
            panic_if_asked("prove", &program[routine].name);
            prove_case(task, prover, uses_induction.then_some(self.stability))
        });
        found.unwrap_or_else(|cause| lost_case(program, routine, case.part, &cause))
    }

    /// Takes out the findings that inference may improve, with the routines that it would annotate.
    pub(super) fn take_inferable(
        &self,
        findings: &mut Vec<BodyOutcome>,
    ) -> Vec<(Vec<RoutineId>, Vec<BodyOutcome>)> {
        let program = self.setting.program;
        let failed: BTreeSet<_> =
            findings.iter().filter(|it| self.could_gain(it)).map(|it| it.routine).collect();
        let mut tops = outermost(program, &failed);
        tops.retain(|&it| !self.groups.contains_key(&self.setting.calls.group(it)[0]));
        let cycles: BTreeSet<_> = tops.into_iter().map(|it| cycle(program, it)).collect();
        let take = |cycle: Vec<RoutineId>| {
            let is_own = |body: &mut BodyOutcome| {
                cycle.contains(&outermost(program, &[body.routine].into())[0])
            };
            let own = findings.extract_if(.., is_own).collect();
            (cycle, own)
        };
        cycles.into_iter().map(take).collect()
    }

    /// Joins what the cases of each body found.
    pub(super) fn outcome(&self, findings: Vec<BodyOutcome>) -> Outcome {
        let program = self.setting.program;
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
        let mut premises = self.premises.clone();
        for mut body in bodies.extract_if(.., |body| !self.reported.contains(&body.routine)) {
            body.obligations.retain(|obligation| obligation.failure().is_some());
            if !body.obligations.is_empty() {
                premises.entry(body.routine).and_modify(|premise| premise.failed.push(body));
            }
        }
        Outcome { bodies, warnings, premises: premises.into_values().collect() }
    }
}
