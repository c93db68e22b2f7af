//! Which of a body's names share a location. Whether two do is a term: a constant under one
//! combination, an unknown under many.

use std::collections::BTreeMap;

use vcgen_logic::{Term, Terms};
use vcgen_specs::aliases::Combination;
use vcgen_specs::program::VarId;

#[derive(Debug, Default)]
pub struct Overlaps {
    /// In both orders; a pair that cannot overlap is absent.
    partners: BTreeMap<VarId, BTreeMap<VarId, Term>>,
    /// Where a scalar is, if it is an element.
    pub(crate) subscripts: BTreeMap<VarId, Vec<Term>>,
}

impl Overlaps {
    pub fn between(&self, one: VarId, other: VarId) -> Term {
        let term = self.partners.get(&one).and_then(|partners| partners.get(&other));
        term.copied().unwrap_or(Term::of(one == other))
    }

    pub fn subscripts(&self, element: VarId) -> &[Term] {
        self.subscripts.get(&element).map_or(&[], Vec::as_slice)
    }

    /// That these names overlap each other exactly as in the combination.
    pub fn agree(&self, terms: &mut Terms, names: &[VarId], with: &Combination) -> Term {
        agreement(terms, names, with, |_, one, other| self.between(one, other))
    }

    pub(crate) fn partners(&self, name: VarId) -> impl Iterator<Item = (VarId, Term)> {
        self.partners.get(&name).into_iter().flatten().map(|(&partner, &term)| (partner, term))
    }

    pub(crate) fn relate(&mut self, one: VarId, other: VarId, term: Term) {
        self.partners.entry(one).or_default().insert(other, term);
        self.partners.entry(other).or_default().insert(one, term);
    }
}

pub(crate) fn agreement(
    terms: &mut Terms,
    names: &[VarId],
    combination: &Combination,
    mut overlap: impl FnMut(&mut Terms, VarId, VarId) -> Term,
) -> Term {
    let mut literals = Vec::new();
    for (position, &one) in names.iter().enumerate() {
        for &other in &names[..position] {
            let overlap = overlap(terms, other, one);
            literals.push(terms.equal(overlap, Term::of(combination.overlap(one, other))));
        }
    }
    terms.all(&literals)
}
