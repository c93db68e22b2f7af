//! In a long body, tries each check on the facts nearest to it. Fewer facts can never prove too
//! much, and each query stays small however long the body is.

use rustc_hash::{FxHashMap, FxHashSet};
use vcgen_logic::{Effort, Op, Question, Term};
use vcgen_solver::Proof;

use super::prover::{Doubt, Prover, Verdict};
use crate::lower::{Lowered, Step};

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

pub(super) fn is_long(lowered: &Lowered) -> bool {
    let checks = lowered.checks.iter().filter(|it| !it.is_trivial()).count();
    let joins =
        lowered.theory.abbreviations.values().filter(|&&it| *lowered.terms.op(it) == Op::If);
    checks >= LONG && (checks >= 8 * LONG || joins.count() >= LONG)
}

struct Fact {
    formula: Term,
    /// The steps that may rely on it.
    reach: std::ops::Range<usize>,
}

struct Index {
    facts: Vec<Fact>,
    /// Positions in `facts`, in order.
    about: FxHashMap<Term, Vec<usize>>,
    unknowns: FxHashMap<Term, Vec<Term>>,
}

/// For each check, its proof if the nearest facts give one.
pub(super) fn prove_nearby(lowered: &mut Lowered, prover: &Prover) -> Vec<Option<Proof>> {
    let steps = lowered.steps.iter().enumerate();
    let checks =
        steps.filter_map(
            |(step, it)| if let Step::Check(check) = *it { Some((step, check)) } else { None },
        );
    let checks: Vec<_> = checks.filter(|&(_, check)| !lowered.checks[check].is_trivial()).collect();
    let mut index = Index::new(lowered);
    let mut proofs = vec![None; lowered.checks.len()];
    // A body's checks tend to be alike, so each batch gets the radius that the last one needed.
    let (mut usual, mut failures) = (RADII[0], 0);
    for batch in checks.chunks(BATCH) {
        if let Ok(proof) = index.prove(lowered, batch, usual, prover) {
            batch.iter().for_each(|&(_, check)| proofs[check] = Some(proof));
            failures = 0;
            continue;
        }
        usual = RADII[0];
        for &(step, check) in batch {
            for radius in RADII {
                match index.prove(lowered, &[(step, check)], radius, prover) {
                    Ok(proof) => {
                        (proofs[check], usual) = (Some(proof), usual.max(radius));
                        break;
                    }
                    Err(Doubt::Open) => {}
                    Err(_) => return proofs,
                }
            }
            failures = if proofs[check].is_some() { 0 } else { failures + 1 };
            if failures == MOST_FAILURES_IN_A_ROW {
                return proofs;
            }
        }
    }
    proofs
}

impl Index {
    fn new(lowered: &mut Lowered) -> Self {
        let mut index =
            Self { facts: Vec::new(), about: FxHashMap::default(), unknowns: FxHashMap::default() };
        let mut regions = Vec::new();
        for position in 0..lowered.steps.len() {
            let formula = match lowered.steps[position] {
                Step::Assume(fact) => fact,
                Step::Check(it) if lowered.checks[it].claim.is_assumed() => {
                    lowered.checks[it].formula(&mut lowered.terms)
                }
                Step::Check(_) => continue,
                Step::Open => {
                    regions.push(index.facts.len());
                    continue;
                }
                Step::Close => {
                    let inside = &mut index.facts[regions.pop().unwrap_or(0)..];
                    inside.iter_mut().for_each(|it| it.reach.end = it.reach.end.min(position));
                    continue;
                }
            };
            for unknown in index.unknowns_in(lowered, formula) {
                index.about.entry(unknown).or_default().push(index.facts.len());
            }
            index.facts.push(Fact { formula, reach: position + 1..usize::MAX });
        }
        index
    }

    /// `checks` holds the position of each among the steps and among the checks.
    fn prove(
        &mut self,
        lowered: &mut Lowered,
        checks: &[(usize, usize)],
        radius: usize,
        prover: &Prover,
    ) -> Verdict {
        let (mut violations, mut named) = (Vec::new(), FxHashSet::default());
        for &(step, check) in checks {
            let holds = lowered.checks[check].formula(&mut lowered.terms);
            let fails = lowered.terms.not(holds);
            let (assertions, reached) = self.slice(lowered, fails, step, radius);
            violations.push(lowered.terms.all(&assertions));
            named.extend(reached);
        }
        let any = [lowered.terms.any(&violations)];
        prover.take_short_cut(
            lowered,
            &Question { only_abbreviations: Some(&named), ..Question::new(&any, Effort::Lean) },
        )
    }

    fn unknowns_in(&mut self, lowered: &Lowered, term: Term) -> Vec<Term> {
        let find = || lowered.terms.subterms(&[term], &mut FxHashSet::default());
        let unknowns = || find().into_iter().filter(|&it| lowered.terms.is_unknown(it)).collect();
        self.unknowns.entry(term).or_insert_with(unknowns).clone()
    }

    /// The assertions, and the abbreviations to spell out.
    fn slice(
        &mut self,
        lowered: &Lowered,
        fails: Term,
        position: usize,
        radius: usize,
    ) -> (Vec<Term>, FxHashSet<Term>) {
        let (mut reached, mut taken, mut frontier) =
            (FxHashSet::default(), Vec::new(), vec![fails]);
        for _ in 0..radius {
            for term in std::mem::take(&mut frontier) {
                for unknown in
                    self.unknowns_in(lowered, term).into_iter().filter(|&it| reached.insert(it))
                {
                    frontier.extend(lowered.theory.abbreviations.get(&unknown));
                    let all = self.about.get(&unknown).map_or(&[][..], Vec::as_slice);
                    let earlier =
                        &all[..all.partition_point(|&it| self.facts[it].reach.start <= position)];
                    let is_visible = |it: &&usize| self.facts[**it].reach.contains(&position);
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
        (taken.into_iter().map(|it| self.facts[it].formula).chain([fails]).collect(), reached)
    }
}
