//! Questions about a body's conditions that only a search asks.

use rustc_hash::FxHashSet;
use vcgen_kernel::{Conditions, Marked, Step};
use vcgen_logic::Term;

/// The steps on which one at this position may rely, the latest first.
fn visible_before(conditions: &Conditions, position: usize) -> impl Iterator<Item = Step> {
    let mut closed = 0usize;
    conditions.steps[..position].iter().rev().copied().filter(move |step| {
        match step {
            Step::Close => closed += 1,
            Step::Open => closed = closed.saturating_sub(1),
            Step::Assume(_) | Step::Check(_) => return closed == 0,
        }
        false
    })
}

pub(crate) fn assumptions_before(conditions: &Conditions, position: usize) -> Vec<Term> {
    let fact = |step| if let Step::Assume(fact) = step { Some(fact) } else { None };
    visible_before(conditions, position).filter_map(fact).collect()
}

/// The assumptions, and the checks that count as such, in order.
pub(crate) fn facts_before(conditions: &Conditions, position: usize) -> Vec<Term> {
    let facts = visible_before(conditions, position).filter_map(|step| conditions.fact(step));
    let mut facts: Vec<_> = facts.filter(|&fact| fact != Term::TRUE).collect();
    facts.reverse();
    facts
}

/// The subterms of the roots, and of all that the names in them stand for.
pub(crate) fn cone(conditions: &Conditions, roots: &[Term]) -> FxHashSet<Term> {
    let (mut cone, mut pending) = (FxHashSet::default(), roots.to_vec());
    while let Some(term) = pending.pop() {
        let subterms = conditions.terms.subterms(&[term], &mut cone);
        pending.extend(subterms.iter().filter_map(|own| conditions.theory.abbreviations.get(own)));
    }
    cone
}

/// Each mark, with those within it.
pub(crate) fn nested_marks(marks: &[Marked]) -> impl Iterator<Item = (&Marked, &[Marked])> {
    marks.iter().enumerate().map(|(at, own)| (own, &marks[at + 1..][..own.inner]))
}
