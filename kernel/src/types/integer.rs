//! The integers, which never overflow.

use vcgen_logic::{Op, Term, Terms};
use vcgen_specs::program::Arithmetic;

use crate::claim::Claim;

/// The value, and what must hold of the right operand for it to be defined.
pub(crate) fn operate(
    terms: &mut Terms,
    operator: Arithmetic,
    left: Term,
    right: Term,
) -> (Term, Option<(Claim, Term)>) {
    let (op, divides) = match operator {
        Arithmetic::Add => (Op::Add, false),
        Arithmetic::Subtract => (Op::Subtract, false),
        Arithmetic::Multiply => (Op::Multiply, false),
        Arithmetic::Divide => (Op::Divide, true),
        Arithmetic::Remainder => (Op::Modulo, true),
    };
    (terms.make(op, &[left, right]), divides.then(|| (Claim::Divisor, is_not_zero(terms, right))))
}

pub(crate) fn is_not_zero(terms: &mut Terms, term: Term) -> Term {
    let zero = terms.int(0);
    let is_zero = terms.equal(term, zero);
    terms.not(is_zero)
}

pub(crate) fn abs(terms: &mut Terms, term: Term) -> Term {
    let (zero, negated) = (terms.int(0), terms.negate(term));
    let is_negative = terms.less(term, zero);
    terms.choose(is_negative, negated, term)
}

/// The lesser and the greater.
pub(crate) fn sorted(terms: &mut Terms, one: Term, other: Term) -> [Term; 2] {
    let is_less = terms.less(one, other);
    [terms.choose(is_less, one, other), terms.choose(is_less, other, one)]
}
