//! Integers of any size. Those that fit in 64 bits are not boxed.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use vcgen_specs::program::{Arithmetic, Bounds, LONGEST_SHIFT, ObligationKind, Word};

use crate::fault::Fault;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integer(Size);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Size {
    Small(i64),
    /// Never one that is small.
    Big(Rc<BigInt>),
}

/// `None` if the result is not small, or not defined.
#[inline(always)]
pub(crate) fn small_arithmetic(op: Arithmetic, left: i64, right: i64) -> Option<i64> {
    match op {
        Arithmetic::Add => left.checked_add(right),
        Arithmetic::Subtract => left.checked_sub(right),
        Arithmetic::Multiply => left.checked_mul(right),
        Arithmetic::Divide => left.checked_div_euclid(right),
        Arithmetic::Remainder => left.checked_rem_euclid(right),
        Arithmetic::BitAnd => Some(left & right),
        Arithmetic::BitOr => Some(left | right),
        Arithmetic::BitXor => Some(left ^ right),
        Arithmetic::ShiftLeft => (0..63).contains(&right).then(|| left.checked_mul(1 << right))?,
        Arithmetic::ShiftRight => (0..64).contains(&right).then(|| left >> right),
    }
}

impl Integer {
    pub(crate) const ZERO: Self = Self(Size::Small(0));

    #[inline(always)]
    pub fn to_i64(&self) -> Option<i64> {
        if let Size::Small(number) = self.0 { Some(number) } else { None }
    }

    #[inline(always)]
    pub(super) fn small_mut(&mut self) -> Option<&mut i64> {
        if let Size::Small(number) = &mut self.0 { Some(number) } else { None }
    }

    pub fn to_usize(&self) -> Option<usize> {
        self.to_i64().map_or_else(|| self.big().to_usize(), |small| small.try_into().ok())
    }

    pub fn to_big(&self) -> BigInt {
        self.big().into_owned()
    }

    /// Of the magnitude.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Size::Small(number) => (i64::BITS - number.unsigned_abs().leading_zeros()).into(),
            Size::Big(number) => number.bits(),
        }
    }

    fn big(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Size::Small(number) => Cow::Owned((*number).into()),
            Size::Big(number) => Cow::Borrowed(number),
        }
    }

    pub(crate) fn is_negative(&self) -> bool {
        *self < Self::ZERO
    }

    pub(crate) fn negated(&self) -> Self {
        self.to_i64().and_then(i64::checked_neg).map_or_else(|| (-self.to_big()).into(), Self::from)
    }

    pub(crate) fn abs(&self) -> Self {
        self.to_i64().and_then(i64::checked_abs).map_or_else(|| self.big().abs().into(), Self::from)
    }

    pub(crate) fn plus(&self, offset: i64) -> Self {
        let sum = self.to_i64().and_then(|number| number.checked_add(offset));
        sum.map_or_else(|| (&*self.big() + offset).into(), Self::from)
    }

    /// The steps that `arithmetic` takes, besides those for reading and writing the numbers.
    pub(crate) fn arithmetic_steps(&self, op: Arithmetic, right: &Self) -> u64 {
        match op {
            Arithmetic::Multiply | Arithmetic::Divide | Arithmetic::Remainder => {
                (self.bits() / 1024) * (right.bits() / 1024)
            }
            _ => 0,
        }
    }

    pub(crate) fn arithmetic(&self, op: Arithmetic, right: &Self) -> Result<Self, Box<Fault>> {
        op.apply(&self.big(), &right.big()).map(Self::from).ok_or_else(|| match op {
            Arithmetic::ShiftLeft | Arithmetic::ShiftRight => {
                let message = format!("the shift count is {right}, outside 0 to {LONGEST_SHIFT}");
                Fault::of_operand(ObligationKind::Shift, 1, message)
            }
            _ => Fault::of_operand(ObligationKind::Division, 1, "the divisor is 0".to_owned()),
        })
    }

    pub(crate) fn is_within(&self, bounds: &Bounds) -> bool {
        bounds.contains(&self.big())
    }

    /// Its low bits, read as that type.
    pub(crate) fn wrapped(&self, word: Word) -> Self {
        let low: BigInt = &*self.big() & (word.modulus() - 1);
        let is_negative = word.is_signed && low.bit(u64::from(word.bits) - 1);
        Self::from(if is_negative { low - word.modulus() } else { low })
    }
}

impl From<i64> for Integer {
    #[inline(always)]
    fn from(number: i64) -> Self {
        Self(Size::Small(number))
    }
}

impl From<i32> for Integer {
    #[inline(always)]
    fn from(number: i32) -> Self {
        i64::from(number).into()
    }
}

impl From<usize> for Integer {
    #[inline]
    fn from(number: usize) -> Self {
        i64::try_from(number).map_or_else(|_| BigInt::from(number).into(), Self::from)
    }
}

impl From<BigInt> for Integer {
    fn from(number: BigInt) -> Self {
        Self(number.to_i64().map_or_else(|| Size::Big(Rc::new(number)), Size::Small))
    }
}

impl Ord for Integer {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Size::Small(left), Size::Small(right)) => left.cmp(right),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Integer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Size::Small(number) => number.fmt(formatter),
            Size::Big(number) => number.fmt(formatter),
        }
    }
}
