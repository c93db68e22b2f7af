//! A lower and an upper bound for each dimension.

use super::{Bound, Empty, Lattice, Thresholds, bounds_entail, looser, maximum, sum};
use super::{tighter, widened};
use crate::analysis::linear::{Constraint, Dimension, Linear};

/// For each dimension, the largest value of its negation and of itself.
#[derive(Clone, PartialEq)]
pub(super) struct Intervals(Vec<[Bound; 2]>);

impl Intervals {
    pub(super) fn maximum(&self, form: &Linear) -> Bound {
        maximum(form, |dimension, is_upper| self.0[dimension][usize::from(is_upper)])
    }

    fn merge(&mut self, other: &Self, merged: impl Fn(Bound, Bound) -> Bound) {
        for (own, theirs) in self.0.iter_mut().zip(&other.0) {
            *own = [merged(own[0], theirs[0]), merged(own[1], theirs[1])];
        }
    }
}

impl Lattice for Intervals {
    fn top(size: usize) -> Self {
        Self(vec![[None; 2]; size])
    }

    fn join(&mut self, other: &Self) {
        self.merge(other, looser);
    }

    fn widen(&mut self, next: &Self, thresholds: &Thresholds) {
        self.merge(next, |own, next| widened(own, next, thresholds));
    }

    fn narrow(&mut self, next: &Self) {
        self.merge(next, tighter);
    }

    fn forget(&mut self, dimension: Dimension) {
        self.0[dimension] = [None; 2];
    }

    fn assign(&mut self, dimension: Dimension, value: &Linear) {
        self.0[dimension] = [self.maximum(&value.negated()), self.maximum(value)];
    }

    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        for form in constraint.inequalities() {
            if self.maximum(&form).is_some_and(|most| most < 0) {
                return Err(Empty);
            }
            for &(dimension, factor) in form.terms() {
                let rest = form.add(-factor, &Linear::of(dimension));
                let most = rest.and_then(|rest| self.maximum(&rest));
                let bounds = &mut self.0[dimension];
                let side = usize::from(factor < 0);
                bounds[side] =
                    tighter(bounds[side], most.map(|most| most.div_euclid(factor.abs())));
                if sum(bounds[0], bounds[1]).is_some_and(|width| width < 0) {
                    return Err(Empty);
                }
            }
        }
        Ok(())
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        bounds_entail(constraint, |form| self.maximum(form))
    }

    fn constraints(&self) -> Vec<Constraint> {
        let mut constraints = Vec::new();
        for (dimension, &[low, high]) in self.0.iter().enumerate() {
            let side = |sign, bound: Bound| Linear::term(dimension, sign).plus(bound?);
            if sum(low, high) == Some(0) {
                constraints.extend(side(1, low).map(Constraint::Zero));
            } else {
                let sides = side(1, low).into_iter().chain(side(-1, high));
                constraints.extend(sides.map(Constraint::NotNegative));
            }
        }
        constraints
    }
}
