//! In a long body, tries each check on the facts nearest to it. Fewer facts can never prove too
//! much, and each query stays small however long the body is.

use rustc_hash::{FxHashMap, FxHashSet};
use vcgen_kernel::{CheckId, Conditions, Obligations, Selection};
use vcgen_logic::{Effort, Op, Question, Term};

use crate::solving::{Aim, Doubt, Prover, Verdict};

/// A body is long if it has this many checks and as many joins, or several times the checks.
const LONG: usize = 24;
/// How many definitions and facts away from the check to go, in turn.
const RADII: [usize; 3] = [2, 4, 10];
/// Of the facts about one unknown, so many of the latest and of the earliest are taken.
const FACTS_AT_EACH_END: usize = 3;
/// How many are looked at to find those.
const MOST_EXAMINED: usize = 64;
/// Asking costs about as much as a check or two.
const BATCH: usize = 6;
const MOST_FAILURES_IN_A_ROW: usize = 12;

pub(super) fn is_long(conditions: &Conditions) -> bool {
    let checks = conditions.checks.iter().filter(|check| !check.is_trivial()).count();
    let joins = conditions
        .theory
        .abbreviations
        .values()
        .filter(|&&term| *conditions.terms.op(term) == Op::If);
    checks >= LONG && (checks >= 8 * LONG || joins.count() >= LONG)
}

struct Fact {
    formula: Term,
    step: usize,
    /// The steps that may rely on it.
    reach: std::ops::Range<usize>,
}

struct Index {
    facts: Vec<Fact>,
    /// Positions in `facts`, in order.
    about: FxHashMap<Term, Vec<usize>>,
    unknowns: FxHashMap<Term, Vec<Term>>,
}

/// Proves those checks for which the nearest facts are enough.
pub(super) fn prove_nearby(obligations: &mut Obligations, prover: &Prover) {
    let all = obligations.conditions().check_ids();
    let checks: Vec<_> = all.filter(|&check| !obligations.is_proved(check)).collect();
    let mut index = Index::new(obligations.conditions());
    // A body's checks tend to be alike, so each batch gets the radius that the last one needed.
    let (mut usual, mut failures) = (RADII[0], 0);
    for batch in checks.chunks(BATCH) {
        if index.prove(obligations, batch, usual, prover).is_ok() {
            failures = 0;
            continue;
        }
        usual = RADII[0];
        for &check in batch {
            for radius in RADII {
                match index.prove(obligations, &[check], radius, prover) {
                    Ok(()) => {
                        usual = usual.max(radius);
                        break;
                    }
                    Err(Doubt::Open) => {}
                    Err(_) => return,
                }
            }
            failures = if obligations.is_proved(check) { 0 } else { failures + 1 };
            if failures == MOST_FAILURES_IN_A_ROW {
                return;
            }
        }
    }
}

impl Index {
    fn new(conditions: &Conditions) -> Self {
        let (facts, about, unknowns) = Default::default();
        let mut index = Self { facts, about, unknowns };
        for (step, reach) in conditions.reaches().into_iter().enumerate() {
            let Some(formula) = conditions.fact(conditions.steps[step]) else { continue };
            for unknown in index.unknowns_in(conditions, formula) {
                index.about.entry(unknown).or_default().push(index.facts.len());
            }
            index.facts.push(Fact { formula, step, reach });
        }
        index
    }

    fn prove(
        &mut self,
        obligations: &mut Obligations,
        checks: &[CheckId],
        radius: usize,
        prover: &Prover,
    ) -> Verdict {
        let (conditions, mut chosen, mut named) =
            (obligations.conditions(), Vec::new(), FxHashSet::default());
        for &check in checks {
            let (steps, reached) =
                self.slice(conditions, conditions[check].formula, conditions[check].step, radius);
            chosen.push((check, steps));
            named.extend(reached);
        }
        let manner =
            Question { only_abbreviations: Some(&named), ..Question::new(&[], Effort::Lean) };
        prover.take_short_cut(Aim::Prove(obligations, Selection::FromFacts(&chosen)), &manner)
    }

    fn unknowns_in(&mut self, conditions: &Conditions, term: Term) -> Vec<Term> {
        let find = || conditions.terms.subterms(&[term], &mut FxHashSet::default());
        let unknowns =
            || find().into_iter().filter(|&term| conditions.terms.is_unknown(term)).collect();
        self.unknowns.entry(term).or_insert_with(unknowns).clone()
    }

    /// The steps of the facts, and the abbreviations to spell out.
    fn slice(
        &mut self,
        conditions: &Conditions,
        claim: Term,
        position: usize,
        radius: usize,
    ) -> (Vec<usize>, FxHashSet<Term>) {
        let (mut reached, mut taken, mut frontier) =
            (FxHashSet::default(), Vec::new(), vec![claim]);
        for _ in 0..radius {
            for term in std::mem::take(&mut frontier) {
                for unknown in self
                    .unknowns_in(conditions, term)
                    .into_iter()
                    .filter(|&unknown| reached.insert(unknown))
                {
                    frontier.extend(conditions.theory.abbreviations.get(&unknown));
                    let all = self.about.get(&unknown).map_or(&[][..], Vec::as_slice);
                    let earlier = &all
                        [..all.partition_point(|&fact| self.facts[fact].reach.start <= position)];
                    let is_visible = |fact: &&usize| self.facts[**fact].reach.contains(&position);
                    let first = earlier
                        .iter()
                        .take(MOST_EXAMINED)
                        .filter(is_visible)
                        .take(FACTS_AT_EACH_END);
                    let last = earlier
                        .iter()
                        .rev()
                        .take(MOST_EXAMINED)
                        .filter(is_visible)
                        .take(FACTS_AT_EACH_END);
                    for &fact in first.chain(last) {
                        frontier.push(self.facts[fact].formula);
                        taken.push(fact);
                    }
                }
            }
        }
        taken.sort_unstable();
        taken.dedup();
        (taken.into_iter().map(|fact| self.facts[fact].step).collect(), reached)
    }
}
