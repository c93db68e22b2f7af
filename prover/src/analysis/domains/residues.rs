//! Constants and parity: each dimension has one known residue, or none.

use super::{Empty, Lattice};
use crate::analysis::linear::{Constraint, Dimension, Linear, ONE, small};

/// Modulo 0, a residue is the value itself.
pub(super) type Constants = Residues<0>;
pub(super) type Parity = Residues<2>;

#[derive(Clone, PartialEq)]
pub(super) struct Residues<const MODULUS: i128>(Vec<Option<i128>>);

impl<const MODULUS: i128> Residues<MODULUS> {
    fn residue(number: i128) -> i128 {
        number.checked_rem_euclid(MODULUS).unwrap_or(number)
    }

    /// The residue of the known terms' sum, and the other terms.
    fn split(&self, form: &Linear) -> Option<(i128, Vec<(Dimension, i128)>)> {
        let (mut known, mut unknown) = (form.factor(ONE), Vec::new());
        for &(dimension, factor) in form.terms() {
            match (self.0[dimension], Self::residue(factor)) {
                (_, 0) => {}
                (Some(value), factor) => known = small(known + small(value.checked_mul(factor)?)?)?,
                (None, factor) => unknown.push((dimension, factor)),
            }
        }
        Some((Self::residue(known), unknown))
    }

    pub(super) fn value(&self, form: &Linear) -> Option<i128> {
        self.split(form).and_then(|(known, unknown)| unknown.is_empty().then_some(known))
    }
}

impl<const MODULUS: i128> Lattice for Residues<MODULUS> {
    fn top(size: usize) -> Self {
        Self(vec![None; size])
    }

    fn join(&mut self, other: &Self) {
        for (own, theirs) in self.0.iter_mut().zip(&other.0) {
            own.take_if(|own| Some(*own) != *theirs);
        }
    }

    fn forget(&mut self, dimension: Dimension) {
        self.0[dimension] = None;
    }

    fn assign(&mut self, dimension: Dimension, value: &Linear) {
        self.0[dimension] = self.value(value);
    }

    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        let ((Constraint::Zero(form), _) | (Constraint::Even(form), 2)) = (constraint, MODULUS)
        else {
            return Ok(());
        };
        let Some((known, unknown)) = self.split(form) else { return Ok(()) };
        match unknown[..] {
            [] if known != 0 => return Err(Empty),
            [(_, factor)] if known % factor != 0 => return Err(Empty),
            [(dimension, factor)] => self.0[dimension] = Some(Self::residue(-known / factor)),
            _ => {}
        }
        Ok(())
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        match constraint {
            Constraint::Even(form) => self.value(form).is_some_and(|value| value % 2 == 0),
            Constraint::Zero(form) => MODULUS == 0 && self.value(form) == Some(0),
            Constraint::NotNegative(form) => MODULUS == 0 && self.value(form) >= Some(0),
        }
    }

    fn constraints(&self) -> Vec<Constraint> {
        let known = self.0.iter().enumerate();
        let forms = known.filter_map(|(dimension, &value)| Linear::of(dimension).plus(-value?));
        forms.map(if MODULUS == 0 { Constraint::Zero } else { Constraint::Even }).collect()
    }
}
