//! One consistent way for names to overlap.

use super::VarId;

/// A set of groups, as in an alternative's header. Equal combinations compare equal.
///
/// A group holds the names of one array, of one scalar location, or of one array and then of one of
/// its elements. An array with several named elements stands, with all its names, in several groups.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Combination {
    groups: Vec<Vec<VarId>>,
}

impl Combination {
    /// The groups must be consistent, and each must have at least two names.
    pub fn new(mut groups: Vec<Vec<VarId>>) -> Self {
        groups.iter_mut().for_each(|group| group.sort());
        groups.sort();
        Self { groups }
    }

    /// Whether nothing overlaps.
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// In order of id, which is not the order of a header.
    pub fn groups(&self) -> &[Vec<VarId>] {
        &self.groups
    }

    pub fn overlap(&self, one: VarId, other: VarId) -> bool {
        one == other
            || self.groups.iter().any(|group| group.contains(&one) && group.contains(&other))
    }

    /// How many pairs of names overlap.
    pub fn pair_count(&self) -> usize {
        let mut pairs = std::collections::BTreeSet::new();
        for group in &self.groups {
            for (position, one) in group.iter().enumerate() {
                pairs.extend(group[..position].iter().map(|other| (one, other)));
            }
        }
        pairs.len()
    }
}
