//! What integers and reals share. Both are the solver's own.

use vcgen_logic::{Fraction, Op, Sort, Term, Terms};

fn zero_like(terms: &mut Terms, term: Term) -> Term {
    if *terms.sort(term) == Sort::Real { terms.real(Fraction::default()) } else { terms.int(0) }
}

pub(crate) fn is_not_zero(terms: &mut Terms, term: Term) -> Term {
    let zero = zero_like(terms, term);
    let is_zero = terms.equal(term, zero);
    terms.not(is_zero)
}

pub(crate) fn abs(terms: &mut Terms, term: Term) -> Term {
    let (zero, negated) = (zero_like(terms, term), terms.make(Op::Negate, &[term]));
    let is_negative = terms.make(Op::Less, &[term, zero]);
    terms.choose(is_negative, negated, term)
}

/// The lesser and the greater.
pub(crate) fn sorted(terms: &mut Terms, one: Term, other: Term) -> [Term; 2] {
    let is_less = terms.make(Op::Less, &[one, other]);
    [terms.choose(is_less, one, other), terms.choose(is_less, other, one)]
}
