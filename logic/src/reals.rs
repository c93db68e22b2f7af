//! Folding of operations on real literals.

use num_traits::Zero;

use crate::fold::LARGEST_FOLDED_BITS;
use crate::{Fraction, Op, Term, Terms};

impl Terms {
    pub fn real(&mut self, value: Fraction) -> Term {
        self.verbatim(Op::Real(value.into()), &[])
    }

    /// `None` unless it has a value that is a literal.
    pub(crate) fn fold_reals(&mut self, op: &Op, operands: &[Term]) -> Option<Term> {
        let literal = |term: &Term| match self.op(*term) {
            Op::Real(value) if size(value) <= LARGEST_FOLDED_BITS => Some(&**value),
            _ => None,
        };
        if *op == Op::ToReal {
            return Some(self.real(self.as_int(operands[0])?.clone().into()));
        }
        let value = match (op, literal(operands.first()?)?, operands.get(1).map(literal)) {
            (Op::Floor, a, None) => return Some(self.int(a.floor().to_integer())),
            (Op::Less, a, Some(Some(b))) => return Some(Term::of(a < b)),
            (Op::LessOrEqual, a, Some(Some(b))) => return Some(Term::of(a <= b)),
            (Op::Negate, a, None) => -a,
            (Op::Add, a, Some(Some(b))) => a + b,
            (Op::Subtract, a, Some(Some(b))) => a - b,
            (Op::Multiply, a, Some(Some(b))) => a * b,
            (Op::Divide, a, Some(Some(b))) if !b.is_zero() => a / b,
            _ => return None,
        };
        Some(self.real(value))
    }
}

/// In bits.
pub(crate) fn size(value: &Fraction) -> u64 {
    value.numer().bits() + value.denom().bits()
}
