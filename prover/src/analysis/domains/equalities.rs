//! Karr's domain of linear equalities. An equality whose numbers overflow is dropped.

use super::{Empty, Lattice};
use crate::analysis::linear::{Constraint, Dimension, Linear, ONE};

#[derive(Clone, PartialEq)]
pub(super) struct Equalities {
    size: usize,
    /// Forms that are zero, in order of their leading dimension, which no other row has.
    rows: Vec<Linear>,
}

impl Equalities {
    /// A form of the same sign that has no leading dimension of a row.
    pub(super) fn reduce(&self, form: &Linear) -> Option<Linear> {
        self.rows.iter().try_fold(form.clone(), |form, row| match row.leading() {
            Some((pivot, _)) if form.factor(pivot) != 0 => form.eliminate(pivot, row),
            _ => Some(form),
        })
    }

    fn insert(&mut self, form: &Linear) {
        let Some(form) = self.reduce(form).map(Linear::primitive) else { return };
        let Some((pivot, factor)) = form.leading() else { return };
        let form = if factor < 0 { form.negated() } else { form };
        self.substitute(pivot, &form);
        let position = self.rows.partition_point(|row| row.leading() < form.leading());
        self.rows.insert(position, form);
    }

    fn substitute(&mut self, dimension: Dimension, zero: &Linear) {
        self.rows.retain_mut(|row| {
            row.factor(dimension) == 0
                || row.eliminate(dimension, zero).map(|rest| *row = rest).is_some()
        });
    }
}

impl Lattice for Equalities {
    fn top(size: usize) -> Self {
        Self { size, rows: Vec::new() }
    }

    /// Intersects the two spaces of rows, by Zassenhaus's algorithm.
    fn join(&mut self, other: &Self) {
        if self == other {
            return;
        }
        let size = self.size;
        let raised = |row: &Linear| row.moved(|dimension| dimension + size);
        let mut both = Self { size: 2 * size, rows: other.rows.iter().map(raised).collect() };
        self.rows
            .iter()
            .filter_map(|row| raised(row).add(1, row))
            .for_each(|row| both.insert(&row));
        both.rows.retain(|row| row.leading().is_some_and(|(pivot, _)| pivot < size));
        self.rows = both.rows;
    }

    fn forget(&mut self, dimension: Dimension) {
        // The first such row has the lowest pivot, so the others keep theirs.
        if let Some(position) = self.rows.iter().position(|row| row.factor(dimension) != 0) {
            let row = self.rows.remove(position);
            self.substitute(dimension, &row);
        }
    }

    fn assign(&mut self, dimension: Dimension, value: &Linear) {
        let spare = self.size;
        if let Some(definition) = Linear::of(spare).add(-1, value) {
            self.insert(&definition);
        }
        self.forget(dimension);
        let renamed = |row: Linear| {
            let factor = row.factor(spare);
            row.add(-factor, &Linear::of(spare))?.add(factor, &Linear::of(dimension))
        };
        if let Some(row) = self.rows.pop_if(|row| row.factor(spare) != 0).and_then(renamed) {
            self.insert(&row);
        }
    }

    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        if let Constraint::Zero(form) = constraint
            && let Some(form) = self.reduce(form)
        {
            if matches!(form.leading(), Some((ONE, _))) {
                return Err(Empty);
            }
            self.insert(&form);
        }
        Ok(())
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let sign = |form| self.reduce(form)?.as_number();
        match constraint {
            Constraint::Zero(form) | Constraint::Even(form) => sign(form) == Some(0),
            Constraint::NotNegative(form) => sign(form) >= Some(0),
        }
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.rows.iter().cloned().map(Constraint::Zero).collect()
    }
}
