//! Ranges of integers, and real numbers as they are written.

use std::fmt;

use num_bigint::BigInt;
use num_rational::Ratio;
use num_traits::{One, Signed, Zero};

/// The integers from `low` to `high`, both included. There is at least one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub low: BigInt,
    /// `None` for `nat`.
    pub high: Option<BigInt>,
}

/// A machine integer, as `u8` or `i32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    pub bits: u32,
    pub is_signed: bool,
}

/// A real number's exact value.
pub type Fraction = Ratio<BigInt>;

const WORDS: [&str; 10] = ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "u128", "i128"];

impl Bounds {
    pub const NATURAL: Self = Self { low: BigInt::ZERO, high: None };

    pub fn contains(&self, number: &BigInt) -> bool {
        self.low <= *number && self.high.as_ref().is_none_or(|high| number <= high)
    }

    pub fn includes(&self, other: &Self) -> bool {
        let is_low_enough = |high: &BigInt| other.high.as_ref().is_some_and(|own| own <= high);
        self.low <= other.low && self.high.as_ref().is_none_or(is_low_enough)
    }

    /// The value of a variable that is given none.
    pub fn default_value(&self) -> BigInt {
        if self.contains(&BigInt::ZERO) { BigInt::ZERO } else { self.low.clone() }
    }
}

impl Word {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..WORDS.len()).map(|at| Self { bits: 8 << (at / 2), is_signed: at % 2 == 1 })
    }

    pub fn name(self) -> &'static str {
        WORDS[2 * (self.bits / 8).ilog2() as usize + usize::from(self.is_signed)]
    }

    /// How many values it has.
    pub fn modulus(self) -> BigInt {
        BigInt::one() << self.bits
    }

    pub fn bounds(self) -> Bounds {
        let low = if self.is_signed { -(self.modulus() >> 1u8) } else { BigInt::ZERO };
        Bounds { high: Some(&low + self.modulus() - 1), low }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (Word::all().find(|word| word.bounds() == *self), &self.high) {
            (Some(word), _) => f.write_str(word.name()),
            (None, Some(high)) => write!(f, "range({}, {high})", self.low),
            (None, None) => f.write_str("nat"),
        }
    }
}

/// As `1.5` if its digits end, and otherwise as `1.0 / 3.0`.
pub fn real_literal(value: &Fraction) -> String {
    let (top, bottom) = (value.numer(), value.denom());
    // A denominator has fewer factors 2 and 5 than bits.
    let places = bottom.bits() as usize;
    let scaled = top.abs() * num_traits::pow(BigInt::from(10), places);
    if !(&scaled % bottom).is_zero() {
        return format!("{top}.0 / {bottom}.0");
    }
    let digits = (scaled / bottom).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if top.is_negative() { "-" } else { "" };
    format!("{sign}{whole}.{:0<1}", fraction.trim_end_matches('0'))
}
