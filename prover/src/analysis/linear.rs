//! Linear forms over the dimensions. An operation that overflows gives `None`.

/// A position in a form.
pub(super) type Dimension = usize;

/// The position of the constant term.
pub(super) const ONE: Dimension = 0;

/// Numbers stay below this in magnitude, so that negating or adding a few cannot overflow.
const LIMIT: u128 = 1 << 100;

pub(super) fn small(number: i128) -> Option<i128> {
    (number.unsigned_abs() < LIMIT).then_some(number)
}

/// The coefficients that are not zero, in order of dimension.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Linear(Vec<(Dimension, i128)>);

impl Linear {
    pub(super) fn term(dimension: Dimension, factor: i128) -> Self {
        Self(if factor == 0 { Vec::new() } else { vec![(dimension, factor)] })
    }

    pub(super) fn of(dimension: Dimension) -> Self {
        Self::term(dimension, 1)
    }

    pub(super) fn number(value: i128) -> Self {
        Self::term(ONE, value)
    }

    pub(super) fn factor(&self, dimension: Dimension) -> i128 {
        self.0.iter().find(|term| term.0 == dimension).map_or(0, |term| term.1)
    }

    /// All but the constant.
    pub(super) fn terms(&self) -> &[(Dimension, i128)] {
        match self.0.as_slice() {
            [(ONE, _), rest @ ..] | rest => rest,
        }
    }

    pub(super) fn as_number(&self) -> Option<i128> {
        self.terms().is_empty().then(|| self.factor(ONE))
    }

    /// The term of the highest dimension.
    pub(super) fn leading(&self) -> Option<(Dimension, i128)> {
        self.0.last().copied()
    }

    /// `self + factor * other`
    pub(super) fn add(&self, factor: i128, other: &Self) -> Option<Self> {
        let mut sum = self.0.clone();
        for &(dimension, theirs) in &other.0 {
            let added = small(theirs.checked_mul(factor)?)?;
            match sum.binary_search_by_key(&dimension, |term| term.0) {
                Ok(position) => sum[position].1 = small(sum[position].1 + added)?,
                Err(position) => sum.insert(position, (dimension, added)),
            }
        }
        sum.retain(|term| term.1 != 0);
        Some(Self(sum))
    }

    pub(super) fn plus(&self, number: i128) -> Option<Self> {
        self.add(number, &Self::number(1))
    }

    pub(super) fn times(&self, factor: i128) -> Option<Self> {
        Self::default().add(factor, self)
    }

    pub(super) fn negated(&self) -> Self {
        Self(self.0.iter().map(|&(dimension, factor)| (dimension, -factor)).collect())
    }

    /// Moves the terms to other dimensions, which must be in the same order.
    pub(super) fn moved(&self, to: impl Fn(Dimension) -> Dimension) -> Self {
        Self(self.0.iter().map(|&(dimension, factor)| (to(dimension), factor)).collect())
    }

    /// Divided by the greatest common divisor of its coefficients.
    pub(super) fn primitive(mut self) -> Self {
        let divisor = self.0.iter().fold(0, |divisor, term| gcd(divisor, term.1));
        self.0.iter_mut().for_each(|term| term.1 /= divisor);
        self
    }

    /// The form with the smallest coefficients that is negative at the same integer points.
    pub(super) fn tightened(mut self) -> Self {
        let divisor = self.terms().iter().fold(0, |divisor, term| gcd(divisor, term.1)).max(1);
        self.0.iter_mut().for_each(|term| term.1 = term.1.div_euclid(divisor));
        self.0.retain(|term| term.1 != 0);
        self
    }

    /// A positive multiple of this form, plus the multiple of `zero` that cancels the dimension.
    pub(super) fn eliminate(&self, dimension: Dimension, zero: &Self) -> Option<Self> {
        let (own, theirs) = (self.factor(dimension), zero.factor(dimension));
        Some(self.times(theirs.abs())?.add(-own * theirs.signum(), zero)?.primitive())
    }
}

fn gcd(one: i128, other: i128) -> i128 {
    if other == 0 { one.abs() } else { gcd(other, one % other) }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Constraint {
    Zero(Linear),
    NotNegative(Linear),
    Even(Linear),
}

impl Constraint {
    /// The forms that it says are not negative.
    pub(super) fn inequalities(&self) -> Vec<Linear> {
        match self {
            Self::Zero(form) => vec![form.clone().tightened(), form.negated().tightened()],
            Self::NotNegative(form) => vec![form.clone().tightened()],
            Self::Even(_) => Vec::new(),
        }
    }
}
