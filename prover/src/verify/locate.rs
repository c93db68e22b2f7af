//! Proves a lowered body whole or, failing that, finds the checks and combinations at fault.

use std::iter::successors;
use std::time::Instant;

use rustc_hash::FxHashMap;
use vcgen_logic::Term;
use vcgen_solver::Proof;
use vcgen_specs::aliases::{Combination, Refinement};

use super::explain::{Fault, explain};
use super::nearby;
use super::prover::{Doubt, Prover, Verdict};
use super::suspects::{Suspicion, suspicion};
use super::{BodyOutcome, Failure, Obligation};
use crate::lower::{Claim, Lowered, ShortCuts, Task};
use crate::refute::{Counterexample, Entry, Oracle, Target};

/// For one obligation, of the thousands under which it may fail.
const MOST_NAMED_COMBINATIONS: usize = 16;
/// After so many failures in one body, each further obligation gets only its first combination.
const MOST_FAILURES_IN_FULL: usize = 32;
const MOST_REFINEMENTS: usize = 3_000;

/// One for each activation.
pub(super) fn findings(task: Task, lowered: &mut Lowered, prover: &Prover) -> Vec<BodyOutcome> {
    let activations = lowered.activations.iter();
    let mut bodies: Vec<_> =
        activations.map(|it| BodyOutcome::new(it.routine, it.case.part.alternative())).collect();
    if lowered.checks.is_empty() {
        return bodies;
    }
    let is_long = match task.setting.short_cuts {
        ShortCuts::Never => false,
        ShortCuts::Usual => nearby::is_long(lowered),
        ShortCuts::Always => true,
    };
    let near = if is_long {
        nearby::prove_nearby(lowered, prover)
    } else {
        vec![None; lowered.checks.len()]
    };
    let violation = lowered.brief_violation(|it| near[it].is_none());
    let goal = prover.lean_goal(lowered, &violation);
    let ask = || (!prover.is_futile(&goal)).then(|| prover.try_quickly(&goal).ok()).flatten();
    let whole = prover.recall(&goal).or_else(ask);
    let mut search = Search { task, lowered, prover, trivial: None, failures: 0 };
    let mut failed: FxHashMap<_, Vec<Failure>> = FxHashMap::default();
    for (position, near) in near.into_iter().enumerate() {
        let check = &search.lowered.checks[position];
        let key @ (activation, kind, span) = (check.activation, check.claim.kind(), check.span);
        // An obligation's later checks may fail under other combinations than its first.
        if failed.get(&key).is_some_and(|it| search.has_enough(it)) {
            continue;
        }
        match near.or(whole).map_or_else(|| search.decide(position), Ok) {
            Ok(proof) => bodies[activation].obligations.push(Obligation::proved(kind, span, proof)),
            Err(failures) => {
                let reported = failures.iter().map(|it| Obligation::failed(kind, span, it.clone()));
                bodies[activation].obligations.extend(reported);
                search.failures += failures.len();
                failed.entry(key).or_default().extend(failures);
            }
        }
    }
    if whole.is_none() && failed.is_empty() {
        // Its parts are in the cache, so the next run need not start a solver for the whole.
        prover.note_futile(&goal);
    }
    bodies
}

struct Search<'a> {
    task: Task<'a>,
    lowered: &'a mut Lowered,
    prover: &'a Prover,
    /// All the checks that fold to true ask the same question.
    trivial: Option<Proof>,
    /// Of the checks decided so far.
    failures: usize,
}

/// One check under one combination.
struct Instance {
    check: usize,
    /// The activation whose names the combination is of.
    aliased: usize,
    aliasing: Combination,
    violation: Vec<Term>,
}

/// An error holds at least one failure.
type Decision = Result<Proof, Vec<Failure>>;

impl<'a> Search<'a> {
    /// Whether to stop naming the combinations under which one obligation fails.
    fn has_enough(&self, found: &[Failure]) -> bool {
        let is_single = self.lowered.activations.iter().all(|it| it.case.combination.is_some());
        // Forced short cuts must name all that the plain way names, to be compared with it.
        let is_flood = self.failures >= MOST_FAILURES_IN_FULL
            && self.task.setting.short_cuts != ShortCuts::Always;
        let most = if is_single || is_flood { 1 } else { MOST_NAMED_COMBINATIONS };
        found.len() >= most || found.iter().any(|it| it.status.is_cut_short())
    }

    fn decide(&mut self, check: usize) -> Decision {
        let is_trivial = self.lowered.checks[check].is_trivial();
        if let Some(proof) = self.trivial.filter(|_| is_trivial) {
            return Ok(proof);
        }
        let violation = self.lowered.violation(|it| it == check);
        let activations = &self.lowered.activations;
        let own = self.lowered.checks[check].activation;
        let has_aliases = |&it: &usize| {
            activations[it].case.combination.as_ref().is_none_or(|known| !known.is_empty())
        };
        let aliased =
            successors(Some(own), |&it| activations[it].parent).find(has_aliases).unwrap_or(own);
        let known = activations[aliased].case.combination.clone();
        let instance =
            Instance { check, aliased, aliasing: known.clone().unwrap_or_default(), violation };
        let proof = match known {
            Some(_) => self.settle(&instance).map_err(|failure| vec![*failure])?,
            None => match self.refute_for_all(&instance.violation) {
                Ok(proof) => proof,
                Err(doubt @ Doubt::Broken(_)) => {
                    return Err(vec![self.failure(&instance, doubt, None)]);
                }
                Err(doubt) => self.split(&instance, doubt)?,
            },
        };
        Ok(if is_trivial { *self.trivial.insert(proof) } else { proof })
    }

    fn refute_for_all(&mut self, violation: &[Term]) -> Verdict {
        let (prover, start) = (self.prover, Instant::now());
        let known = prover.recall_thorough(self.lowered, violation);
        let quick = || prover.refute_quickly(self.lowered, violation).ok();
        known.or_else(quick).map_or_else(|| prover.refute(self.lowered, violation, start), Ok)
    }

    /// Attempts at a proof and at a failing run take turns, the cheap ones first.
    fn settle(&mut self, instance: &Instance) -> Result<Proof, Box<Failure>> {
        let prover = self.prover;
        let oracle: Oracle =
            &|lowered, assertions, probes| prover.model(lowered, assertions, probes);
        let start = Instant::now();
        let goal = prover.lean_goal(self.lowered, &instance.violation);
        let known = prover
            .recall(&goal)
            .or_else(|| prover.recall_thorough(self.lowered, &instance.violation));
        let doubt = match known.map_or_else(|| prover.try_quickly(&goal), Ok) {
            Ok(proof) => return Ok(proof),
            Err(doubt) => doubt,
        };
        let glancing = Instant::now();
        let target = self.target(instance);
        let first_look = target.as_ref().and_then(|target| match doubt {
            Doubt::Open => target.glance(self.lowered, &instance.violation, oracle),
            Doubt::Limit(_) => target.guess(),
            Doubt::Broken(_) => None,
        });
        let has_asked_for_model = doubt == Doubt::Open;
        if let Some(run) = first_look {
            return Err(Box::new(self.failure(instance, doubt, Some(run))));
        }
        let doubt =
            match prover.refute(self.lowered, &instance.violation, start + glancing.elapsed()) {
                Ok(proof) => return Ok(proof),
                Err(doubt) => doubt,
            };
        let has_loops = self.lowered.cuts.iter().any(|it| it.is_loop) && doubt == Doubt::Open;
        let run = target.filter(|_| doubt.leaves_solver_usable()).and_then(|target| {
            let is_due = !has_asked_for_model && doubt == Doubt::Open;
            let late_look =
                is_due.then(|| target.glance(self.lowered, &instance.violation, oracle));
            late_look.flatten().or_else(|| target.search(has_loops, oracle))
        });
        Err(Box::new(self.failure(instance, doubt, run)))
    }

    /// `None` if only an annotation is missing, which no run can show.
    fn target(&self, instance: &Instance) -> Option<Target<'a>> {
        let check = &self.lowered.checks[instance.check];
        let outer = if instance.aliased == 0 {
            Some(&instance.aliasing)
        } else {
            self.task.case.combination.as_ref()
        };
        check.claim.is_assumed().then(|| Target {
            entry: Entry { task: self.task, combination: outer.cloned().unwrap_or_default() },
            kind: check.claim.kind(),
            span: check.span,
            aliased: self.lowered.activations[instance.aliased].routine,
            aliasing: instance.aliasing.clone(),
        })
    }

    /// Decides how one name after another overlaps, and passes over each family that is proved.
    fn split(&mut self, whole: &Instance, doubt: Doubt) -> Decision {
        let activation = self.lowered.activations[whole.aliased].clone();
        let part = activation.case.part;
        let space = part.space(self.task.setting.program, activation.routine);
        let mut pending = space.refine(&Refinement::default());
        pending.reverse();
        let (mut failures, mut last_proof) = (Vec::new(), None);
        for _ in 0..MOST_REFINEMENTS {
            let Some(refinement) = pending.pop() else { break };
            let (aliasing, names) = (refinement.combination(), space.decided(&refinement));
            let agrees = activation.overlaps.agree(&mut self.lowered.terms, names, &aliasing);
            let instance = Instance {
                aliasing,
                violation: [&whole.violation[..], &[agrees]].concat(),
                ..*whole
            };
            if !space.undecided(&refinement).is_empty() {
                match self.prover.refute_quickly(self.lowered, &instance.violation) {
                    Ok(proof) => last_proof = Some(proof),
                    Err(doubt) if doubt.leaves_solver_usable() => {
                        pending.extend(space.refine(&refinement).into_iter().rev());
                    }
                    Err(doubt) => {
                        failures.push(self.failure(&instance, doubt, None));
                        break;
                    }
                }
            } else if part.holds(&space, &instance.aliasing) {
                match self.settle(&instance) {
                    Ok(proof) => last_proof = Some(proof),
                    Err(failure) => {
                        failures.push(*failure);
                        if self.has_enough(&failures) {
                            break;
                        }
                    }
                }
            }
        }
        match last_proof {
            _ if !failures.is_empty() => Err(failures),
            Some(proof) if pending.is_empty() => Ok(proof),
            _ => Err(vec![self.failure(whole, doubt, None)]),
        }
    }

    /// Asks the few further questions that make a report precise.
    fn failure(
        &mut self,
        instance: &Instance,
        doubt: Doubt,
        run: Option<Counterexample>,
    ) -> Failure {
        let (setting, check) = (self.task.setting, self.lowered.checks[instance.check].clone());
        let is_open = doubt == Doubt::Open;
        let suspicion = match run {
            None if is_open && check.claim.is_assumed() => {
                suspicion(setting, self.lowered, instance.check, &instance.violation, self.prover)
            }
            _ => Suspicion::default(),
        };
        let mut fault = Fault { doubt, run, suspicion, exit: None, fails_only_at_zero: false };
        let is_impossible = |lowered: &mut Lowered, condition: Term| {
            let narrowed = [&instance.violation[..], &[condition]].concat();
            self.prover.refute_quickly(lowered, &narrowed).is_ok()
        };
        match check.claim {
            Claim::Postcondition | Claim::Unchanged(_) if is_open || fault.run.is_some() => {
                let exits = self.lowered.activations[check.activation].exits.clone();
                let taken = fault.run.as_ref().map(|run| {
                    exits.iter().find(|it| Some(it.0) == run.last_statement).or(exits.last())
                });
                let is_only = exits.len() == 1;
                let possible =
                    || exits.iter().find(|it| is_only || !is_impossible(self.lowered, it.1));
                fault.exit = taken.unwrap_or_else(possible).map(|&(span, _)| span);
            }
            Claim::InBounds { subscript } if is_open => {
                let terms = &mut self.lowered.terms;
                let zero = terms.int(0);
                let is_zero = terms.equal(subscript, zero);
                let is_not_zero = terms.not(is_zero);
                fault.fails_only_at_zero = is_impossible(self.lowered, is_not_zero);
            }
            _ => {}
        }
        explain(
            setting,
            self.lowered,
            instance.check,
            (instance.aliased, instance.aliasing.clone()),
            fault,
        )
    }
}
