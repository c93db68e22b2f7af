//! Which `out` parameters may still be unassigned.

use std::mem::take;

use crate::program::VarId;

/// One bit for each location that some path to here leaves unassigned. Paths join by `|`, and
/// where no path leads, no bit is set.
pub(super) type Unassigned = u64;

#[derive(Default)]
pub(super) struct Assignments {
    /// The names that are `out` in this body. Names of one location share a bit.
    pub(super) names: Vec<(VarId, Unassigned)>,
    pub(super) unassigned: Unassigned,
    /// At the `break`s of the innermost loop.
    pub(super) at_breaks: Unassigned,
}

impl Assignments {
    /// Takes the names of each location.
    pub(super) fn new(locations: impl IntoIterator<Item = Vec<VarId>>) -> Self {
        let mut assignments = Self::default();
        for (names, bit) in locations.into_iter().zip((0..Unassigned::BITS).map(|shift| 1 << shift))
        {
            assignments.names.extend(names.into_iter().map(|name| (name, bit)));
            assignments.unassigned |= bit;
        }
        assignments
    }

    pub(super) fn bit(&self, variable: VarId) -> Unassigned {
        self.names.iter().find(|(name, _)| *name == variable).map_or(0, |&(_, bit)| bit)
    }

    pub(super) fn assign(&mut self, variable: VarId) {
        self.unassigned &= !self.bit(variable);
    }

    pub(super) fn end_path(&mut self) -> Unassigned {
        take(&mut self.unassigned)
    }
}
