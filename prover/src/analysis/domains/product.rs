//! All the domains together, each told what the others know.

use super::differences::Differences;
use super::equalities::Equalities;
use super::intervals::Intervals;
use super::residues::{Constants, Parity};
use super::{Bound, Empty, Lattice, Thresholds, tighter};
use crate::analysis::linear::{Constraint, Dimension, Linear};

#[derive(Clone, PartialEq)]
pub(in crate::analysis) struct Product {
    constants: Constants,
    parity: Parity,
    intervals: Intervals,
    equalities: Equalities,
    differences: Differences,
}

/// An array of the expression's value for each domain, with each name bound to that part of its whole.
macro_rules! each {
    ($($name:ident = $whole:expr),+ => $value:expr) => {
        [
            { $(let $name = field!($whole, constants);)+ $value },
            { $(let $name = field!($whole, parity);)+ $value },
            { $(let $name = field!($whole, intervals);)+ $value },
            { $(let $name = field!($whole, equalities);)+ $value },
            { $(let $name = field!($whole, differences);)+ $value },
        ]
    };
}

/// Borrows a field in the way that the whole is borrowed.
macro_rules! field {
    ($whole:expr, $field:ident) => {{
        let Product { $field: part, .. } = $whole;
        part
    }};
}

impl Product {
    pub(in crate::analysis) fn maximum(&self, form: &Linear) -> Bound {
        tighter(self.intervals.maximum(form), self.differences.maximum(form))
    }

    fn tell(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        each!(part = &mut *self => part.assume(constraint)).into_iter().collect()
    }

    /// The same inequality in other variables, by the equalities.
    fn restated(&self, constraint: &Constraint) -> Option<Constraint> {
        let Constraint::NotNegative(form) = constraint else { return None };
        self.equalities.reduce(form).filter(|reduced| reduced != form).map(Constraint::NotNegative)
    }

    /// One round of exchange.
    pub(in crate::analysis) fn reduce(&mut self) -> Result<(), Empty> {
        self.equalities.constraints().iter().try_for_each(|fact| self.tell(fact))?;
        self.differences.constraints().iter().try_for_each(|fact| self.tell(fact))?;
        for bound in self.intervals.constraints() {
            // A bound that parity keeps the variable from reaching moves inward.
            if let Constraint::NotNegative(form) = &bound
                && self.parity.value(form) == Some(1)
                && let Some(inner) = form.plus(-1)
            {
                self.tell(&Constraint::NotNegative(inner))?;
            }
            self.tell(&bound)?;
        }
        Ok(())
    }
}

impl Lattice for Product {
    fn top(size: usize) -> Self {
        Self {
            constants: Lattice::top(size),
            parity: Lattice::top(size),
            intervals: Lattice::top(size),
            equalities: Lattice::top(size),
            differences: Lattice::top(size),
        }
    }

    fn join(&mut self, other: &Self) {
        let _ = each!(own = &mut *self, theirs = other => own.join(theirs));
    }

    fn widen(&mut self, next: &Self, thresholds: &Thresholds) {
        let _ = each!(own = &mut *self, next = next => own.widen(next, thresholds));
    }

    fn narrow(&mut self, next: &Self) {
        let _ = each!(own = &mut *self, next = next => own.narrow(next));
    }

    fn forget(&mut self, dimension: Dimension) {
        let _ = each!(part = &mut *self => part.forget(dimension));
    }

    fn assign(&mut self, dimension: Dimension, value: &Linear) {
        let _ = each!(part = &mut *self => part.assign(dimension, value));
    }

    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        self.restated(constraint).iter().try_for_each(|fact| self.tell(fact))?;
        self.tell(constraint)?;
        self.reduce()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let follows = |fact| each!(part = self => part.entails(fact)).contains(&true);
        let restated = self.restated(constraint);
        follows(constraint) || restated.as_ref().is_some_and(follows)
    }

    /// The simplest first. Many follow from others.
    fn constraints(&self) -> Vec<Constraint> {
        let mut all = self.constants.constraints();
        all.extend(self.equalities.constraints());
        all.extend(self.intervals.constraints());
        all.extend(self.parity.constraints());
        all.extend(self.differences.relations());
        all
    }
}
