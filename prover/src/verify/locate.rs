//! Proves a body whole or, failing that, finds the checks and combinations at fault.

use std::iter::successors;
use std::time::Instant;

use rustc_hash::FxHashMap;
use vcgen_kernel::{ActivationId, CheckId, Claim, Conditions, Event, Obligations, Selection, Task};
use vcgen_logic::{Effort, Term};
use vcgen_runtime::Executable;
use vcgen_specs::aliases::{Combination, Refinement};
use vcgen_specs::program::VarId;

use super::explain::{Evidence, explain};
use super::suspects::{Suspicion, suspicion};
use super::{BodyOutcome, Failure, Obligation, ShortCuts, nearby};
use crate::refute::{Counterexample, Entry, Oracle, Target};
use crate::solving::{Aim, Doubt, Prover};

/// For one obligation, of the thousands under which it may fail.
const MOST_NAMED_COMBINATIONS: usize = 16;
/// After so many failures in one body, each further obligation gets only its first combination.
const MOST_FAILURES_IN_FULL: usize = 32;
const MOST_REFINEMENTS: usize = 3_000;

/// Returns the failures of each activation.
pub(super) fn prove_checks(
    task: Task,
    executable: &Executable,
    obligations: &mut Obligations,
    short_cuts: ShortCuts,
    prover: &Prover,
) -> Vec<BodyOutcome> {
    let activations = obligations.conditions().activations.iter();
    let mut bodies: Vec<_> =
        activations.map(|own| BodyOutcome::new(own.routine, own.case.part.alternative())).collect();
    if short_cuts == ShortCuts::Always
        || short_cuts == ShortCuts::Usual && nearby::is_long(obligations.conditions())
    {
        nearby::prove_nearby(obligations, prover);
    }
    let all = obligations.conditions().check_ids();
    let open: Vec<_> = all.filter(|&check| !obligations.is_proved(check)).collect();
    if open.is_empty() {
        return bodies;
    }
    let mut aim = Aim::Prove(obligations, Selection::Checks(&open));
    let whole = prover.goal(&mut aim, Effort::Lean);
    if prover.try_unless_futile(&mut aim, &whole).is_ok() {
        return bodies;
    }
    let scratch = obligations.conditions().clone();
    let mut search =
        Search { task, executable, obligations, scratch, short_cuts, prover, failures: 0 };
    let mut failed: FxHashMap<_, Vec<Failure>> = FxHashMap::default();
    for id in open {
        let check = &search.scratch[id];
        let key @ (activation, kind, span) = (check.activation, check.claim.kind(), check.span);
        // An obligation's later checks may fail under other combinations than its first.
        if failed.get(&key).is_some_and(|found| search.has_enough(found)) {
            continue;
        }
        for failure in search.decide(id) {
            bodies[activation.0].obligations.push(Obligation::failed(kind, span, failure.clone()));
            search.failures += 1;
            failed.entry(key).or_default().push(failure);
        }
    }
    if failed.is_empty() {
        // Its parts are in the cache, so the next run need not start a solver for the whole.
        prover.note_futile(&whole);
    }
    bodies
}

struct Search<'a> {
    task: Task<'a>,
    executable: &'a Executable<'a>,
    obligations: &'a mut Obligations,
    /// A copy, for the questions on which no verdict rests.
    scratch: Conditions,
    short_cuts: ShortCuts,
    prover: &'a Prover,
    /// Of the checks decided so far.
    failures: usize,
}

/// One check, where some names of an activation overlap as a combination says.
struct Instance<'n> {
    check: CheckId,
    aliased: ActivationId,
    /// Empty if the case itself says how they overlap.
    names: &'n [VarId],
    aliasing: Combination,
}

impl<'a> Search<'a> {
    /// Whether to stop naming the combinations under which one obligation fails.
    fn has_enough(&self, found: &[Failure]) -> bool {
        let is_single = self.scratch.activations.iter().all(|own| own.case.combination.is_some());
        // Forced short cuts must name all that the plain way names, to be compared with it.
        let is_flood =
            self.failures >= MOST_FAILURES_IN_FULL && self.short_cuts != ShortCuts::Always;
        let most = if is_single || is_flood { 1 } else { MOST_NAMED_COMBINATIONS };
        found.len() >= most || found.iter().any(|failure| failure.status.is_cut_short())
    }

    fn aim<'s>(&'s mut self, instance: &'s Instance) -> Aim<'s> {
        let &Instance { check, aliased: activation, names, aliasing: ref how } = instance;
        let selection = match names {
            [] => Selection::Checks(std::slice::from_ref(&instance.check)),
            _ => Selection::Under { check, activation, names, how },
        };
        Aim::Prove(self.obligations, selection)
    }

    /// That it fails, in the copy.
    fn violation(&mut self, instance: &Instance) -> Vec<Term> {
        let mut violation = self.scratch.violation(|check| check == instance.check);
        let overlaps = self.scratch[instance.aliased].overlaps.clone();
        violation.push(overlaps.agree(&mut self.scratch.terms, instance.names, &instance.aliasing));
        violation
    }

    /// The check's failures; with none, it is proved.
    fn decide(&mut self, check: CheckId) -> Vec<Failure> {
        let (conditions, prover, own) =
            (&self.scratch, self.prover, self.scratch[check].activation);
        let has_aliases = |&id: &ActivationId| {
            conditions[id].case.combination.as_ref().is_none_or(|known| !known.is_empty())
        };
        let aliased =
            successors(Some(own), |&id| conditions[id].parent).find(has_aliases).unwrap_or(own);
        let known = conditions[aliased].case.combination.clone();
        let whole =
            Instance { check, aliased, names: &[], aliasing: known.clone().unwrap_or_default() };
        if known.is_some() {
            return Vec::from_iter(self.settle(&whole));
        }
        let prove = |this: &mut Self| {
            let start = Instant::now();
            (prover.prove_known_or_easy(this.aim(&whole)))
                .or_else(|_| prover.prove_fully(this.aim(&whole), start))
        };
        match prove(self) {
            Ok(()) => Vec::new(),
            Err(doubt @ Doubt::Broken(_)) => vec![self.failure(&whole, doubt, None)],
            // Once every family is proved, nothing is left of the whole, which is then easy.
            Err(doubt) => match self.split(&whole) {
                (failures, _) if !failures.is_empty() => failures,
                (_, true) if prove(self).is_ok() => Vec::new(),
                _ => vec![self.failure(&whole, doubt, None)],
            },
        }
    }

    /// Attempts at a proof and at a failing run take turns, the cheap ones first.
    fn settle(&mut self, instance: &Instance) -> Option<Failure> {
        let (prover, start) = (self.prover, Instant::now());
        let oracle: Oracle =
            &|conditions, assertions, probes| prover.model(conditions, assertions, probes);
        let doubt = prover.prove_known_or_easy(self.aim(instance)).err()?;
        let (glancing, target, violation) =
            (Instant::now(), self.target(instance), self.violation(instance));
        let first_look = target.as_ref().and_then(|target| match doubt {
            Doubt::Open => target.glance(&mut self.scratch, &violation, oracle),
            Doubt::Limit(_) => target.guess(),
            Doubt::Broken(_) => None,
        });
        if first_look.is_some() {
            return Some(self.failure(instance, doubt, first_look));
        }
        let has_asked_for_model = doubt == Doubt::Open;
        let doubt = prover.prove_fully(self.aim(instance), start + glancing.elapsed()).err()?;
        let has_loops =
            self.scratch.marks.iter().any(|own| matches!(own.mark.event, Event::Loop { .. }));
        let run = target.filter(|_| doubt.leaves_solver_usable()).and_then(|target| {
            let is_open = doubt == Doubt::Open;
            let late_look = (is_open && !has_asked_for_model)
                .then(|| target.glance(&mut self.scratch, &violation, oracle));
            late_look.flatten().or_else(|| target.search(has_loops && is_open, oracle))
        });
        Some(self.failure(instance, doubt, run))
    }

    /// `None` if only an annotation is missing or offered, which no run can show.
    fn target(&self, instance: &Instance) -> Option<Target<'a>> {
        let check = &self.scratch[instance.check];
        let is_outermost = instance.aliased == ActivationId(0);
        let outer = if is_outermost {
            Some(&instance.aliasing)
        } else {
            self.task.case.combination.as_ref()
        };
        (check.claim.is_assumed() && !check.is_offered).then(|| Target {
            entry: Entry {
                task: self.task,
                executable: self.executable,
                combination: outer.cloned().unwrap_or_default(),
            },
            kind: check.claim.kind(),
            span: check.span,
            aliased: self.scratch[instance.aliased].routine,
            aliasing: instance.aliasing.clone(),
        })
    }

    /// Decides how one name after another overlaps, and passes over each family that is proved.
    /// Also says whether it came to the end.
    fn split(&mut self, whole: &Instance) -> (Vec<Failure>, bool) {
        let (part, routine) =
            (self.scratch[whole.aliased].case.part, self.scratch[whole.aliased].routine);
        let space = part.space(self.task.setting.program, routine);
        let mut pending = space.refine(&Refinement::default());
        pending.reverse();
        let mut failures = Vec::new();
        for _ in 0..MOST_REFINEMENTS {
            let Some(refinement) = pending.pop().filter(|_| !self.has_enough(&failures)) else {
                break;
            };
            let instance = Instance {
                names: space.decided(&refinement),
                aliasing: refinement.combination(),
                ..*whole
            };
            if space.undecided(&refinement).is_empty() {
                let is_due = part.holds(&space, &instance.aliasing);
                failures.extend(is_due.then(|| self.settle(&instance)).flatten());
            } else if let Err(doubt) = self.prover.prove_quickly(self.aim(&instance)) {
                match doubt.leaves_solver_usable() {
                    true => pending.extend(space.refine(&refinement).into_iter().rev()),
                    false => failures.push(self.failure(&instance, doubt, None)),
                }
            }
        }
        (failures, pending.is_empty())
    }

    /// Asks the few further questions that make a report precise.
    fn failure(
        &mut self,
        instance: &Instance,
        doubt: Doubt,
        run: Option<Counterexample>,
    ) -> Failure {
        let (program, check) = (self.task.setting.program, self.scratch[instance.check].clone());
        let (is_open, violation) = (doubt == Doubt::Open, self.violation(instance));
        let suspicion = match run {
            None if is_open && check.claim.is_assumed() => {
                suspicion(program, &mut self.scratch, &check, &violation, self.prover)
            }
            _ => Suspicion::default(),
        };
        let mut evidence =
            Evidence { doubt, run, suspicion, exit: None, fails_only_at_zero: false };
        let is_impossible = |scratch: &mut Conditions, condition: Term| {
            let narrowed = [&violation[..], &[condition]].concat();
            self.prover.prove_quickly(Aim::Exclude(scratch, &narrowed)).is_ok()
        };
        match check.claim {
            Claim::Postcondition | Claim::Unchanged(_) if is_open || evidence.run.is_some() => {
                let exits = self.scratch.marks.iter().filter_map(|own| match own.mark.event {
                    Event::Exit(span) if own.mark.activation == check.activation => {
                        Some((span, own.guard))
                    }
                    _ => None,
                });
                let exits: Vec<_> = exits.filter(|&(_, guard)| guard != Term::FALSE).collect();
                let taken = evidence.run.as_ref().map(|run| {
                    exits
                        .iter()
                        .find(|(span, _)| Some(*span) == run.last_statement)
                        .or(exits.last())
                });
                let possible = || {
                    exits.iter().find(|(_, guard)| {
                        exits.len() == 1 || !is_impossible(&mut self.scratch, *guard)
                    })
                };
                evidence.exit = taken.unwrap_or_else(possible).map(|&(span, _)| span);
            }
            Claim::InBounds if is_open => {
                let terms = &mut self.scratch.terms;
                let zero = terms.int(0);
                let is_zero = terms.equal(check.operands[0][0], zero);
                let is_not_zero = terms.not(is_zero);
                evidence.fails_only_at_zero = is_impossible(&mut self.scratch, is_not_zero);
            }
            _ => {}
        }
        let routines = [check.activation, instance.aliased].map(|id| self.scratch[id].routine);
        explain(program, &check, routines, instance.aliasing.clone(), evidence)
    }
}
