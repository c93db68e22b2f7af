//! The proofs of one program, and how far they may rely on each other.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;
use std::time::Instant;

use rustc_hash::FxHashMap;
use vcgen_specs::FileId;
use vcgen_specs::program::{Code, ObligationKind, RoutineId, RoutineKind};

use super::locate::findings;
use super::plan::foundations;
use super::prover::Prover;
use super::stability::test_stability;
use super::vacuity::{self, pass_gates};
use super::{BodyOutcome, FailureStatus, Options, Outcome, Subject, outermost};
use crate::lower::{Case, Setting, Standing, Task, cases, lower};

pub(super) struct Project<'p> {
    setting: Setting<'p>,
    reported: BTreeSet<RoutineId>,
    /// Of functions and lemmas, by their first member. Each is proved by whoever needs it first.
    groups: FxHashMap<RoutineId, OnceLock<Group>>,
    /// What the reported proofs use, where the user chose which to report.
    foundations: Vec<RoutineId>,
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
        subject: Subject<'p>,
        reported: BTreeSet<RoutineId>,
        options: &Options,
    ) -> Self {
        let setting = Setting::new(subject.program, subject.sources, options.correctness);
        let logical = subject.program.routines().filter(|(_, routine)| {
            let is_logical =
                matches!(routine.kind, RoutineKind::Function { .. } | RoutineKind::Lemma);
            is_logical && routine.parent.is_none()
        });
        let groups = logical.map(|(id, _)| (setting.calls.group(id)[0], OnceLock::new())).collect();
        let is_partial_run = !options.only.is_empty();
        let foundations =
            if is_partial_run { foundations(subject.program, &reported) } else { Vec::new() };
        Self { setting, reported, groups, foundations, stability: options.stability }
    }

    /// The groups come first, since other jobs wait for them.
    pub(super) fn jobs(&self) -> Vec<Job> {
        let (mut groups, mut others) = (BTreeSet::new(), Vec::new());
        for routine in outermost(self.setting.program, &self.reported) {
            let first = self.setting.calls.group(routine)[0];
            if self.groups.contains_key(&first) {
                groups.insert(first);
            } else if !self.setting.needs_no_proof(routine) {
                let cases = cases(&self.setting, routine);
                others.extend(cases.into_iter().map(|case| Job::Case(routine, case)));
            }
        }
        let foundations = self.foundations.iter().filter(|&&it| !self.is_standard(it));
        groups.extend(foundations.map(|&it| self.setting.calls.group(it)[0]));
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

    fn standing(&self, id: RoutineId, prover: &Prover) -> Standing {
        if self.is_standard(id) {
            return Standing::Proved;
        }
        self.group(self.setting.calls.group(id)[0], prover).standing
    }

    /// Groups rest on each other without a cycle, so no two workers wait for each other.
    fn group(&self, first: RoutineId, prover: &Prover) -> &Group {
        self.groups[&first].get_or_init(|| {
            let findings = self.prove_group(first, true, prover);
            let mut standing = self.standing_by(first, &findings);
            if standing == Standing::Founded && self.rests_on_own_postconditions(first) {
                let unaided = self.prove_group(first, false, prover);
                standing = standing.min(self.standing_by(first, &unaided));
            }
            Group { standing, findings }
        })
    }

    fn rests_on_own_postconditions(&self, id: RoutineId) -> bool {
        let is_function = matches!(self.setting.program[id].code, Code::Value(_));
        is_function && self.setting.calls.is_recursive_function(id)
    }

    fn prove_group(&self, first: RoutineId, induction: bool, prover: &Prover) -> Vec<BodyOutcome> {
        let members = self.setting.calls.group(first).iter().copied();
        let members = members.filter(|&it| self.setting.program[it].parent.is_none());
        let cases =
            members.flat_map(|it| cases(&self.setting, it).into_iter().map(move |c| (it, c)));
        cases.flat_map(|(member, case)| self.prove(member, &case, induction, prover)).collect()
    }

    fn standing_by(&self, id: RoutineId, findings: &[BodyOutcome]) -> Standing {
        let is_function = matches!(self.setting.program[id].code, Code::Value(_));
        let obligations = findings.iter().flat_map(|body| &body.obligations);
        let standings = obligations.filter(|it| it.failure().is_some()).map(|it| match it.kind {
            ObligationKind::Termination => Standing::Unfounded,
            ObligationKind::Postcondition => Standing::Founded,
            _ if is_function => Standing::Unfounded,
            _ => Standing::Founded,
        });
        standings.min().unwrap_or(Standing::Proved)
    }

    /// Nested functions and lemmas are proved in the same pass as their users. If one fails, the
    /// pass is made again without it, so that it hides no other failure.
    fn prove(
        &self,
        routine: RoutineId,
        case: &Case,
        induction: bool,
        prover: &Prover,
    ) -> Vec<BodyOutcome> {
        let (setting, program) = (&self.setting, self.setting.program);
        let mut doubted: BTreeMap<RoutineId, Standing> = BTreeMap::new();
        loop {
            let so_far = doubted.clone();
            let standing = |id: RoutineId| match program[id].parent {
                Some(_) => so_far.get(&id).copied().unwrap_or(Standing::Proved),
                None => self.standing(id, prover),
            };
            let task = Task {
                setting,
                routine,
                case,
                standing: &standing,
                uses_induction: induction,
                unrolling: None,
            };
            let mut lowered = lower(task);
            let (start, spent) = (Instant::now(), prover.resources());
            let mut found = findings(task, &mut lowered, prover);
            (found[0].time, found[0].resources) = (start.elapsed(), prover.resources() - spent);

            let mut is_settled = true;
            for body in &found[1..] {
                let id = body.routine;
                let mut standing = self.standing_by(id, std::slice::from_ref(body));
                if standing < Standing::Proved && self.rests_on_own_postconditions(id) {
                    standing = Standing::Unfounded;
                }
                let is_logical = !matches!(program[id].kind, RoutineKind::Procedure { .. });
                if is_logical && standing < doubted.get(&id).copied().unwrap_or(Standing::Proved) {
                    doubted.insert(id, standing);
                    is_settled = false;
                }
            }
            if is_settled {
                let is_cut_short = |it: &BodyOutcome| {
                    matches!(
                        it.failure_status(),
                        Some(FailureStatus::Timeout | FailureStatus::Error)
                    )
                };
                if induction && !found.iter().any(is_cut_short) {
                    pass_gates(task, &mut lowered, &mut found, prover);
                }
                if induction && self.stability > 0 {
                    test_stability(&mut lowered, &mut found, self.stability, prover);
                }
                return found;
            }
        }
    }

    /// Joins what the cases of each body found.
    pub(super) fn outcome(&self, findings: Vec<BodyOutcome>) -> Outcome {
        let program = self.setting.program;
        let failed = findings.iter().filter(|it| it.failure_status().is_some());
        let failed: BTreeSet<_> =
            failed.map(|it| self.setting.calls.group(it.routine)[0]).collect();
        let is_unproved = |it: &RoutineId| failed.contains(&self.setting.calls.group(*it)[0]);
        let rests_on = self.foundations.iter().copied().filter(is_unproved).collect();

        let mut bodies: BTreeMap<_, BodyOutcome> = BTreeMap::new();
        for found in findings.into_iter().filter(|it| self.reported.contains(&it.routine)) {
            let span = program[found.routine].span;
            let order = (found.routine == program.main, span, found.routine, found.alternative);
            let body =
                bodies.entry(order).or_insert(BodyOutcome::new(found.routine, found.alternative));
            body.time += found.time;
            body.resources += found.resources;
            body.obligations.extend(found.obligations);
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
        Outcome { bodies, warnings, rests_on }
    }
}
