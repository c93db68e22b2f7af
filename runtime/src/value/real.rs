//! Real numbers, as exact fractions.

use num_traits::Zero;
use vcgen_specs::program::{Arithmetic, Fraction, ObligationKind};

use crate::fault::Fault;

/// In words of 64 bits.
pub(super) fn words(value: &Fraction) -> u64 {
    (value.numer().bits() + value.denom().bits()) / 64
}

/// Reducing a fraction takes quadratic time.
pub(super) fn arithmetic_steps(left: &Fraction, right: &Fraction) -> u64 {
    (1 + words(left) + words(right)).saturating_pow(2)
}

/// `None` for an operator that takes no reals.
pub(super) fn arithmetic(
    op: Arithmetic,
    a: &Fraction,
    b: &Fraction,
) -> Result<Option<Fraction>, Box<Fault>> {
    Ok(Some(match op {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide if b.is_zero() => {
            return Err(Fault::of_operand(
                ObligationKind::Division,
                1,
                "the divisor is 0".to_owned(),
            ));
        }
        Arithmetic::Divide => a / b,
        _ => return Ok(None),
    }))
}
