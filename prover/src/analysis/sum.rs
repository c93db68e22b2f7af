//! Linear combinations of expressions, written as a person would write them.

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use vcgen_specs::program::{Arithmetic, Expr, ExprKind};

#[derive(Clone, Default)]
pub(crate) struct Sum {
    /// No factor is zero.
    multiples: IndexMap<Expr, BigInt>,
    pub(crate) constant: BigInt,
}

impl Sum {
    /// Adds a multiple of an integer expression, and collects like terms.
    pub(crate) fn add(&mut self, factor: impl Into<BigInt>, expr: &Expr) {
        let factor: BigInt = factor.into();
        match &expr.kind {
            ExprKind::Int(number) => self.constant += factor * number,
            ExprKind::Negate(operand) => self.add(-factor, operand),
            ExprKind::Arithmetic(
                operator @ (Arithmetic::Add | Arithmetic::Subtract),
                left,
                right,
            ) => {
                self.add(factor.clone(), left);
                self.add(if *operator == Arithmetic::Add { factor } else { -factor }, right);
            }
            _ => {
                *self.multiples.entry(expr.clone()).or_default() += factor;
                self.multiples.retain(|_, factor| !factor.is_zero());
            }
        }
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.multiples.is_empty()
    }

    /// Two sums with this difference and only positive factors. The second has the constant.
    pub(crate) fn sides(self) -> (Self, Self) {
        let (left, mut right): (IndexMap<_, _>, IndexMap<_, _>) =
            self.multiples.into_iter().partition(|(_, factor)| factor.is_positive());
        right.values_mut().for_each(|factor| *factor = factor.abs());
        let left = Self { multiples: left, constant: BigInt::ZERO };
        (left, Self { multiples: right, constant: -self.constant })
    }
}

impl From<Sum> for Expr {
    /// It begins with an addend that is positive, if there is one.
    fn from(sum: Sum) -> Self {
        let multiples = sum.multiples.into_iter().map(|(expr, factor)| (factor, Some(expr)));
        let constant = (!sum.constant.is_zero()).then_some((sum.constant, None));
        let mut addends: Vec<_> = multiples.chain(constant).collect();
        if let Some(positive) = addends.iter().position(|(factor, _)| factor.is_positive()) {
            addends[..=positive].rotate_right(1);
        }
        let mut addends = addends.into_iter();
        let first = addends.next().map_or(Self::int(0), |(factor, expr)| times(factor, expr));
        addends.fold(first, |sum, (factor, expr)| match factor.is_positive() {
            true => sum + times(factor, expr),
            false => sum - times(-factor, expr),
        })
    }
}

fn times(factor: BigInt, expr: Option<Expr>) -> Expr {
    let Some(expr) = expr else { return Expr::int(factor) };
    match expr.kind {
        _ if factor.is_one() => expr,
        ExprKind::Arithmetic(Arithmetic::Multiply, left, right) => {
            times(factor, Some(*left)) * *right
        }
        _ if factor.magnitude().is_one() => -expr,
        _ => Expr::int(factor) * expr,
    }
}
