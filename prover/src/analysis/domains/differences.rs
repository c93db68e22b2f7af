//! Bounds on the differences between dimensions.

use super::{Bound, Empty, Lattice, Thresholds, bounds_entail, looser, maximum, sum};
use super::{tighter, widened};
use crate::analysis::linear::{Constraint, Dimension, Linear, ONE};

/// At `[x][y]`, the largest value of `x - y`, where `ONE` stands for zero.
#[derive(Clone, PartialEq)]
pub(super) struct Differences(Vec<Vec<Bound>>);

/// Each way to write a form as `factor * (x - y) + rest`, with a positive factor.
fn splits(form: &Linear) -> impl Iterator<Item = (i128, Dimension, Dimension, Linear)> {
    let terms = form.terms();
    let pairs = terms.iter().flat_map(move |x| terms.iter().map(move |y| (*x, *y)));
    pairs.filter(|(x, y)| x.1 > 0 && x.1 == -y.1).filter_map(|((x, factor), (y, _))| {
        Some((factor, x, y, form.add(-factor, &Linear::of(x))?.add(factor, &Linear::of(y))?))
    })
}

impl Differences {
    fn maximum_by_terms(&self, form: &Linear) -> Bound {
        maximum(form, |x, is_upper| if is_upper { self.0[x][ONE] } else { self.0[ONE][x] })
    }

    pub(super) fn maximum(&self, form: &Linear) -> Bound {
        let by_split = |(factor, x, y, rest): (i128, Dimension, Dimension, Linear)| {
            self.maximum_by_terms(&rest.add(factor, &Linear::number(self.0[x][y]?))?)
        };
        splits(form).take(MOST_SPLITS).map(by_split).fold(self.maximum_by_terms(form), tighter)
    }

    /// Adds `x - y <= most`, and all that follows by transitivity.
    fn restrict(&mut self, x: Dimension, y: Dimension, most: Bound) -> Result<(), Empty> {
        if tighter(self.0[x][y], most) == self.0[x][y] {
            return Ok(());
        }
        if sum(self.0[y][x], most).is_some_and(|cycle| cycle < 0) {
            return Err(Empty);
        }
        let onward = self.0[y].clone();
        for row in &mut self.0 {
            if let through @ Some(_) = sum(row[x], most) {
                for (bound, &onward) in row.iter_mut().zip(&onward) {
                    *bound = tighter(*bound, sum(through, onward));
                }
            }
        }
        Ok(())
    }

    fn merge(&mut self, other: &Self, merged: impl Fn(Bound, Bound) -> Bound) {
        for (own, theirs) in self.0.iter_mut().flatten().zip(other.0.iter().flatten()) {
            *own = merged(*own, *theirs);
        }
    }

    /// `x - y <= most` as a form that is not negative.
    fn slack(&self, x: Dimension, y: Dimension) -> Option<Linear> {
        let term = |dimension| Linear::term(dimension, (dimension != ONE).into());
        Linear::number(self.0[x][y]?).add(-1, &term(x))?.add(1, &term(y))
    }

    /// The bounds between two variables that those of each do not give.
    pub(super) fn relations(&self) -> Vec<Constraint> {
        let all = 1..self.0.len();
        let pairs = all.clone().flat_map(|x| all.clone().map(move |y| (x, y)));
        let is_news = |&(x, y): &(Dimension, Dimension)| {
            let known = sum(self.0[x][ONE], self.0[ONE][y]);
            x != y && tighter(self.0[x][y], known) != known
        };
        let forms = pairs.filter(is_news).filter_map(|(x, y)| self.slack(x, y));
        forms.map(Constraint::NotNegative).collect()
    }
}

/// How many pairs of a long form are tried.
const MOST_SPLITS: usize = 4;

impl Lattice for Differences {
    fn top(size: usize) -> Self {
        Self((0..size).map(|x| (0..size).map(|y| (x == y).then_some(0)).collect()).collect())
    }

    fn join(&mut self, other: &Self) {
        self.merge(other, looser);
    }

    /// Large thresholds are for intervals: between variables they only give noise.
    fn widen(&mut self, next: &Self, thresholds: &Thresholds) {
        let near_zero = thresholds.range(-1..=1).copied().collect();
        self.merge(next, |own, next| widened(own, next, &near_zero));
    }

    fn narrow(&mut self, next: &Self) {
        self.merge(next, tighter);
    }

    fn forget(&mut self, dimension: Dimension) {
        self.0[dimension].fill(None);
        self.0.iter_mut().for_each(|row| row[dimension] = None);
        self.0[dimension][dimension] = Some(0);
    }

    fn assign(&mut self, dimension: Dimension, value: &Linear) {
        let bounds = |other| {
            let distance = value.add(-i128::from(other != ONE), &Linear::of(other))?;
            Some((self.maximum(&distance), self.maximum(&distance.negated())))
        };
        let all: Vec<_> =
            (0..self.0.len()).map(|dimension| bounds(dimension).unwrap_or_default()).collect();
        for (other, (above, below)) in all.into_iter().enumerate() {
            (self.0[dimension][other], self.0[other][dimension]) = (above, below);
        }
        self.0[dimension][dimension] = Some(0);
    }

    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        for form in constraint.inequalities() {
            if let [(x, sign)] = *form.terms() {
                let (x, y) = if sign < 0 { (x, ONE) } else { (ONE, x) };
                self.restrict(x, y, Some(form.factor(ONE)))?;
            }
            for (factor, x, y, rest) in splits(&form).take(MOST_SPLITS) {
                self.restrict(y, x, self.maximum(&rest).map(|most| most.div_euclid(factor)))?;
            }
        }
        Ok(())
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        bounds_entail(constraint, |form| self.maximum(form))
    }

    /// The bounds of each variable, and its equality with the first that has a fixed distance.
    fn constraints(&self) -> Vec<Constraint> {
        let mut constraints = Vec::new();
        for x in 1..self.0.len() {
            let bounds = self.slack(x, ONE).into_iter().chain(self.slack(ONE, x));
            constraints.extend(bounds.map(Constraint::NotNegative));
            let fixed = (0..x).find(|&y| sum(self.0[x][y], self.0[y][x]) == Some(0));
            constraints.extend(fixed.and_then(|y| self.slack(x, y)).map(Constraint::Zero));
        }
        constraints
    }
}
