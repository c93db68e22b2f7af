//! The integers, which never overflow, with their ranges and their bits.

use vcgen_logic::{Bitwise, Op, Term, Terms};
use vcgen_specs::program::{Arithmetic, Bounds, LONGEST_SHIFT, Word};

use super::number;
use crate::claim::Claim;

/// The value, and what must hold of the right operand for it to be defined. The first four take
/// reals too.
pub(crate) fn operate(
    terms: &mut Terms,
    operator: Arithmetic,
    left: Term,
    right: Term,
) -> (Term, Option<(Claim, Term)>) {
    let operands = &[left, right];
    let divide = |terms: &mut Terms, op| {
        (terms.make(op, operands), Some((Claim::Divisor, number::is_not_zero(terms, right))))
    };
    let shift = |terms: &mut Terms, op| {
        let [least, most] = [0, LONGEST_SHIFT].map(|count| terms.int(count));
        let power = terms.bitwise(Bitwise::PowerOfTwo, &[right]);
        (
            terms.make(op, &[left, power]),
            Some((Claim::ShiftCount, terms.within(least, right, most))),
        )
    };
    match operator {
        Arithmetic::Add => (terms.make(Op::Add, operands), None),
        Arithmetic::Subtract => (terms.make(Op::Subtract, operands), None),
        Arithmetic::Multiply => (terms.make(Op::Multiply, operands), None),
        Arithmetic::Divide => divide(terms, Op::Divide),
        Arithmetic::Remainder => divide(terms, Op::Modulo),
        Arithmetic::BitAnd => (terms.bitwise(Bitwise::And, operands), None),
        Arithmetic::BitOr => (terms.bitwise(Bitwise::Or, operands), None),
        Arithmetic::BitXor => (terms.bitwise(Bitwise::Xor, operands), None),
        Arithmetic::ShiftLeft => shift(terms, Op::Multiply),
        Arithmetic::ShiftRight => shift(terms, Op::Divide),
    }
}

pub(super) fn is_within(terms: &mut Terms, Bounds { low, high }: &Bounds, term: Term) -> Term {
    let low = terms.int(low.clone());
    let high = high.clone().map_or(term, |high| terms.int(high));
    terms.within(low, term, high)
}

/// `low + (term - low) % modulus`
pub(crate) fn wrap(terms: &mut Terms, word: Word, term: Term) -> Term {
    let (low, modulus) = (word.bounds().low, terms.int(word.modulus()));
    let offset = terms.shift(term, -&low);
    let remainder = terms.make(Op::Modulo, &[offset, modulus]);
    terms.shift(remainder, low)
}
