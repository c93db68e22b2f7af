//! The checks of one case, and which are proved. A prover chooses what to ask and how, but the
//! query is built here, and only a proof of that very query counts.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};
use vcgen_logic::{Posed, Question, Term, TooLarge};
use vcgen_solver::{Digest, Proof};
use vcgen_specs::aliases::Combination;
use vcgen_specs::program::VarId;

use crate::conditions::{CheckId, Conditions};
use crate::elaborate::elaborate;
use crate::loops::cut_loops;
use crate::marks::ActivationId;
use crate::task::Task;
use crate::versions::number_versions;

/// All the passes, one after another.
pub fn conditions(task: Task) -> Result<Conditions, TooLarge> {
    TooLarge::catch(|| {
        let mut conditions = number_versions(cut_loops(elaborate(task)));
        conditions.terms.limit_work(None);
        conditions
    })
}

/// Differs from every other in the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Serial(u64);

impl Serial {
    pub(crate) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

pub struct Obligations {
    serial: Serial,
    conditions: Conditions,
    reaches: Vec<Range<usize>>,
    is_proved: Vec<bool>,
    /// Of a check that is not proved outright: conditions under which it is.
    proved_cases: FxHashMap<CheckId, Vec<Term>>,
}

/// What a query is to prove.
#[derive(Clone, Copy)]
pub enum Selection<'a> {
    /// These checks, each from all that it may rely on.
    Checks(&'a [CheckId]),
    /// Each check from only these steps. Those on which it may not rely are left out.
    FromFacts(&'a [(CheckId, Vec<usize>)]),
    /// A check, where these names of an activation overlap as in the combination. A later query
    /// for that check alone leaves out the cases that were proved so.
    Under { check: CheckId, activation: ActivationId, names: &'a [VarId], how: &'a Combination },
}

/// Says what the proof of one query is worth.
#[derive(Clone, Debug)]
pub struct Ticket {
    owner: Serial,
    query: Digest,
    checks: Vec<CheckId>,
    condition: Term,
}

impl Ticket {
    pub fn query(&self) -> Digest {
        self.query
    }
}

impl Obligations {
    pub(crate) fn new(conditions: Conditions) -> Self {
        let is_proved = conditions.checks.iter().map(|check| check.is_trivial()).collect();
        let (serial, reaches) = (Serial::new(), conditions.reaches());
        Self { serial, conditions, reaches, is_proved, proved_cases: FxHashMap::default() }
    }

    pub(crate) fn serial(&self) -> Serial {
        self.serial
    }

    pub fn conditions(&self) -> &Conditions {
        &self.conditions
    }

    pub fn into_conditions(self) -> Conditions {
        self.conditions
    }

    pub fn is_proved(&self, check: CheckId) -> bool {
        self.is_proved[check.0]
    }

    /// Of `manner`, only how to unfold and to trigger is used, and not what it asserts or probes.
    pub fn query(&mut self, selection: Selection, manner: &Question) -> (Posed, Ticket) {
        let (mut assertions, checks, mut condition);
        condition = Term::TRUE;
        match selection {
            Selection::Checks(selected) => {
                let set: FxHashSet<_> = selected.iter().collect();
                (assertions, checks) =
                    (self.conditions.violation(|id| set.contains(&id)), selected.to_vec());
                if let [only] = selected {
                    let proved = self.proved_cases.get(only).into_iter().flatten();
                    assertions.extend(proved.map(|&case| self.conditions.terms.not(case)));
                }
            }
            Selection::FromFacts(selected) => {
                let each = selected.iter().map(|(check, steps)| self.fails_despite(*check, steps));
                let each: Vec<_> = each.collect();
                assertions = vec![self.conditions.terms.any(&each)];
                checks = selected.iter().map(|&(check, _)| check).collect();
            }
            Selection::Under { check, activation, names, how } => {
                let overlaps = self.conditions[activation].overlaps.clone();
                condition = overlaps.agree(&mut self.conditions.terms, names, how);
                (assertions, checks) = (self.conditions.violation(|id| id == check), vec![check]);
                assertions.push(condition);
            }
        }
        let Conditions { terms, theory, .. } = &mut self.conditions;
        let posed =
            terms.pose(theory, &Question { assertions: &assertions, probes: &[], ..*manner });
        let ticket =
            Ticket { owner: self.serial, query: Digest::of(&posed.query), checks, condition };
        (posed, ticket)
    }

    fn fails_despite(&mut self, check: CheckId, steps: &[usize]) -> Term {
        let (position, formula) = (self.conditions[check].step, self.conditions[check].formula);
        let visible = steps.iter().filter(|&&step| self.reaches[step].contains(&position));
        let facts = visible.filter_map(|&step| self.conditions.fact(self.conditions.steps[step]));
        let mut all: Vec<_> = facts.collect();
        all.push(self.conditions.terms.not(formula));
        self.conditions.terms.all(&all)
    }

    /// Whether the ticket is one of these obligations', and the proof is of its query.
    pub fn accept(&mut self, ticket: &Ticket, proof: &Proof) -> bool {
        if ticket.owner != self.serial || ticket.query != proof.query() {
            return false;
        }
        for &check in &ticket.checks {
            if ticket.condition == Term::TRUE {
                self.is_proved[check.0] = true;
            } else {
                self.proved_cases.entry(check).or_default().push(ticket.condition);
            }
        }
        true
    }
}
