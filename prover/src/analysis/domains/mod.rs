//! The lattice interface, and the domains that implement it.

mod differences;
mod equalities;
mod intervals;
mod product;
mod residues;

use std::collections::BTreeSet;

use super::linear::{Constraint, Dimension, Linear, ONE, small};
pub(super) use product::Product;

/// No point meets the constraints.
pub(super) struct Empty;

/// The bounds that widening tries before it gives one up. Closed under negation.
pub(super) type Thresholds = BTreeSet<i128>;

/// A set of integer points. Every operation may give a larger set than the exact one.
pub(super) trait Lattice: Clone + PartialEq {
    /// All points with this many dimensions, `ONE` included.
    fn top(size: usize) -> Self;

    fn join(&mut self, other: &Self);

    /// A join whose repetition ends. The default suits a lattice of finite height.
    fn widen(&mut self, next: &Self, _thresholds: &Thresholds) {
        self.join(next);
    }

    /// Takes back what widening gave up. Both sets must hold all reachable points.
    fn narrow(&mut self, _next: &Self) {}

    fn forget(&mut self, dimension: Dimension);

    fn assign(&mut self, dimension: Dimension, value: &Linear);

    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty>;

    fn entails(&self, constraint: &Constraint) -> bool;

    /// What it knows that other domains can use.
    fn constraints(&self) -> Vec<Constraint>;
}

/// An upper bound; `None` is infinite.
type Bound = Option<i128>;

fn sum(one: Bound, other: Bound) -> Bound {
    small(one? + other?)
}

fn looser(one: Bound, other: Bound) -> Bound {
    Some(one?.max(other?))
}

fn tighter(one: Bound, other: Bound) -> Bound {
    match (one, other) {
        (Some(one), Some(other)) => Some(one.min(other)),
        _ => one.or(other),
    }
}

fn widened(bound: Bound, next: Bound, thresholds: &Thresholds) -> Bound {
    if next? <= bound? { bound } else { thresholds.range(next?..).next().copied() }
}

/// The largest value of a form, from those of each dimension (`true`) and its negation (`false`).
fn maximum(form: &Linear, bound: impl Fn(Dimension, bool) -> Bound) -> Bound {
    form.terms().iter().try_fold(form.factor(ONE), |total, &(dimension, factor)| {
        let term = bound(dimension, factor > 0)?.checked_mul(factor.abs())?;
        sum(Some(total), small(term))
    })
}

/// Whether the constraint follows from the largest values of forms.
fn bounds_entail(constraint: &Constraint, maximum: impl Fn(&Linear) -> Bound) -> bool {
    let holds = |form: &Linear| maximum(&form.negated()).is_some_and(|most| most <= 0);
    !matches!(constraint, Constraint::Even(_)) && constraint.inequalities().iter().all(holds)
}
