//! What the header of an alternative says of the names in its body.

use crate::Span;
use crate::program::VarId;

/// The groups of the body that is being checked, as its header lists them.
#[derive(Default)]
pub(super) struct Overlaps {
    pub(super) header: Option<Span>,
    pub(super) groups: Vec<Vec<VarId>>,
    /// The header is in error, so the body gets the benefit of every doubt.
    pub(super) is_unknown: bool,
}

impl Overlaps {
    pub(super) fn groups_of(&self, name: VarId) -> impl Iterator<Item = &Vec<VarId>> {
        self.groups.iter().filter(move |group| group.contains(&name))
    }

    /// The name that statements must use instead.
    pub(super) fn hider(&self, name: VarId) -> Option<VarId> {
        let first = self.groups_of(name).next()?[0];
        self.groups.iter().all(|group| group[0] != name).then_some(first)
    }

    /// Each with the header.
    pub(super) fn hidden_names(&self) -> impl Iterator<Item = (VarId, Span)> {
        let hidden = self.groups.iter().flatten().filter(|&&name| self.hider(name).is_some());
        hidden.filter_map(|&name| Some((name, self.header?)))
    }
}
