//! Proves a lowered body whole or, failing that, finds the checks and combinations at fault.

use std::iter::successors;

use rustc_hash::FxHashSet;
use vcgen_logic::Term;
use vcgen_solver::Proof;
use vcgen_specs::aliases::{Combination, Refinement};

use super::explain::{Fault, explain};
use super::prover::{Doubt, Limit, Prover};
use super::{BodyOutcome, Failure, Obligation};
use crate::lower::{Claim, Lowered, Setting};

/// For one obligation, of the thousands under which it may fail.
const MOST_NAMED_COMBINATIONS: usize = 16;
const MOST_REFINEMENTS: usize = 3_000;

/// One for each activation.
pub(super) fn findings(
    setting: &Setting,
    lowered: &mut Lowered,
    prover: &Prover,
) -> Vec<BodyOutcome> {
    let activations = lowered.activations.iter();
    let mut bodies: Vec<_> =
        activations.map(|it| BodyOutcome::new(it.routine, it.case.part.alternative())).collect();
    if lowered.checks.is_empty() {
        return bodies;
    }
    let violation = lowered.violation(|_| true);
    let whole = prover.refute_quickly(lowered, &violation).ok();
    let mut search = Search { setting, lowered, prover, trivial: None };
    let mut failed = FxHashSet::default();
    for position in 0..search.lowered.checks.len() {
        let check = &search.lowered.checks[position];
        let key @ (activation, kind, span) = (check.activation, check.claim.kind(), check.span);
        if failed.contains(&key) {
            continue;
        }
        let obligations = &mut bodies[activation].obligations;
        match whole.map_or_else(|| search.decide(position), Ok) {
            Ok(proof) => obligations.push(Obligation::proved(kind, span, proof)),
            Err(failures) => {
                failed.insert(key);
                obligations
                    .extend(failures.into_iter().map(|it| Obligation::failed(kind, span, it)));
            }
        }
    }
    bodies
}

struct Search<'a> {
    setting: &'a Setting<'a>,
    lowered: &'a mut Lowered,
    prover: &'a Prover,
    /// All the checks that fold to true ask the same question.
    trivial: Option<Proof>,
}

impl Search<'_> {
    /// An error holds at least one failure.
    fn decide(&mut self, check: usize) -> Result<Proof, Vec<Failure>> {
        let is_trivial = self.lowered.checks[check].is_trivial();
        if let Some(proof) = self.trivial.filter(|_| is_trivial) {
            return Ok(proof);
        }
        let violation = self.lowered.violation(|it| it == check);
        let doubt = match self.prover.refute(self.lowered, &violation) {
            Ok(proof) => return Ok(if is_trivial { *self.trivial.insert(proof) } else { proof }),
            Err(doubt) => doubt,
        };
        let activations = &self.lowered.activations;
        let own = self.lowered.checks[check].activation;
        let has_aliases = |&it: &usize| {
            activations[it].case.combination.as_ref().is_none_or(|known| !known.is_empty())
        };
        let aliased = successors(Some(own), |&it| activations[it].parent).find(has_aliases);
        let aliased = aliased.unwrap_or(own);
        let known = activations[aliased].case.combination.clone();
        let faults = match known {
            None if !matches!(doubt, Doubt::Broken(_)) => {
                match self.split(aliased, &violation, doubt) {
                    Ok(proof) => return Ok(proof),
                    Err(faults) => faults,
                }
            }
            known => vec![(known.unwrap_or_default(), violation, doubt)],
        };
        let failure = |(aliasing, violation, doubt): Faulty| {
            let fault = self.investigate(check, &violation, doubt);
            explain(self.setting, self.lowered, check, (aliased, aliasing), fault)
        };
        Err(faults.into_iter().map(failure).collect())
    }

    /// Decides how one name after another overlaps, and passes over each family that is proved.
    fn split(
        &mut self,
        activation: usize,
        violation: &[Term],
        doubt: Doubt,
    ) -> Result<Proof, Vec<Faulty>> {
        let activation = self.lowered.activations[activation].clone();
        let part = activation.case.part;
        let space = part.space(self.setting.program, activation.routine);
        let mut pending = space.refine(&Refinement::default());
        pending.reverse();
        let (mut faults, mut last_proof) = (Vec::new(), None);
        for _ in 0..MOST_REFINEMENTS {
            let Some(refinement) = pending.pop() else { break };
            let (combination, names) = (refinement.combination(), space.decided(&refinement));
            let agrees = activation.overlaps.agree(&mut self.lowered.terms, names, &combination);
            let narrowed = [violation, &[agrees]].concat();
            if !space.undecided(&refinement).is_empty() {
                match self.prover.refute_quickly(self.lowered, &narrowed) {
                    Ok(proof) => last_proof = Some(proof),
                    Err(Doubt::Open | Doubt::Limit(Limit::Resources)) => {
                        pending.extend(space.refine(&refinement).into_iter().rev());
                    }
                    Err(doubt) => {
                        return Err([faults, vec![(combination, narrowed, doubt)]].concat());
                    }
                }
            } else if part.holds(&space, &combination) {
                match self.prover.refute(self.lowered, &narrowed) {
                    Ok(proof) => last_proof = Some(proof),
                    Err(doubt) => {
                        let is_costly = doubt != Doubt::Open;
                        faults.push((combination, narrowed, doubt));
                        if is_costly || faults.len() == MOST_NAMED_COMBINATIONS {
                            break;
                        }
                    }
                }
            }
        }
        match last_proof {
            _ if !faults.is_empty() => Err(faults),
            Some(proof) if pending.is_empty() => Ok(proof),
            _ => Err(vec![(Combination::default(), violation.to_vec(), doubt)]),
        }
    }

    /// Asks the few further questions that make a report precise.
    fn investigate(&mut self, check: usize, violation: &[Term], doubt: Doubt) -> Fault {
        let check = self.lowered.checks[check].clone();
        let is_open = doubt == Doubt::Open;
        let mut fault = Fault { doubt, exit: None, fails_only_at_zero: false };
        let is_impossible = |lowered: &mut Lowered, condition: Term| {
            let narrowed = [violation, &[condition]].concat();
            self.prover.refute_quickly(lowered, &narrowed).is_ok()
        };
        match check.claim {
            Claim::Postcondition | Claim::Unchanged(_) if is_open => {
                let exits = self.lowered.activations[check.activation].exits.clone();
                let is_only = exits.len() == 1;
                let mut exits = exits.into_iter();
                let exit = exits.find(|&(_, guard)| is_only || !is_impossible(self.lowered, guard));
                fault.exit = exit.map(|(span, _)| span);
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
        fault
    }
}

/// A combination, the assertions that are not refuted under it, and why not.
type Faulty = (Combination, Vec<Term>, Doubt);
