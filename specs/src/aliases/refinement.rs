//! Combinations built one name at a time, so that whole families can be passed over.

use crate::program::{Combination, VarId};

/// How the first few of a space's names overlap. The default has decided none.
#[derive(Clone, Debug, Default)]
pub struct Refinement {
    pub(super) decided: usize,
    locations: Vec<Location>,
}

#[derive(Clone, Debug)]
struct Location {
    names: Vec<VarId>,
    /// The position of the array of which this is an element.
    within: Option<usize>,
}

impl Refinement {
    /// Right about the decided names; it shows the others as overlapping nothing.
    pub fn combination(&self) -> Combination {
        let has_element =
            |position| self.locations.iter().any(|location| location.within == Some(position));
        let leaves = self.locations.iter().enumerate().filter(|&(at, _)| !has_element(at));
        let groups = leaves.map(|(_, location)| self.overlapping(location).collect::<Vec<_>>());
        Combination::new(groups.filter(|group| group.len() > 1).collect())
    }

    /// The names of the location, and of the array that holds it.
    fn overlapping<'a>(&'a self, location: &'a Location) -> impl Iterator<Item = VarId> {
        let arrays = location.within.iter().flat_map(|&array| &self.locations[array].names);
        arrays.chain(&location.names).copied()
    }

    /// Every way to place one more name, the one in which it stands alone first.
    pub(super) fn placements(
        &self,
        name: VarId,
        is_array: impl Fn(VarId) -> bool,
        may_overlap: impl Fn(VarId) -> bool,
    ) -> Vec<Self> {
        let next = Refinement { decided: self.decided + 1, ..self.clone() };
        let apart = |within| {
            let mut next = next.clone();
            next.locations.push(Location { names: vec![name], within });
            next
        };
        let mut ways = vec![apart(None)];
        for (position, location) in self.locations.iter().enumerate() {
            if !self.overlapping(location).all(&may_overlap) {
                continue;
            }
            if is_array(location.names[0]) == is_array(name) {
                let mut next = next.clone();
                next.locations[position].names.push(name);
                ways.push(next);
            } else {
                ways.push(apart(Some(position)));
            }
        }
        ways
    }
}
