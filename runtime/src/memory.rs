//! The machine's two stacks, and the running call's view of them.

use crate::code::{Location, ReferenceId, Slot};
use crate::stack::Stack;
use crate::value::Value;

/// A variable, or one element of the array in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    /// A position in the whole stack of values.
    pub(crate) cell: usize,
    pub(crate) offset: Option<usize>,
}

impl Place {
    pub(crate) fn overlaps(self, other: Self) -> bool {
        let are_apart = self.offset.zip(other.offset).is_some_and(|(own, theirs)| own != theirs);
        self.cell == other.cell && !are_apart
    }
}

/// A height in each stack.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Heights {
    pub(crate) values: usize,
    pub(crate) places: usize,
}

#[derive(Debug)]
pub(crate) struct Memory {
    pub(crate) values: Stack,
    pub(crate) places: Vec<Place>,
    /// Where the running call's part begins.
    pub(crate) base: Heights,
}

impl Memory {
    pub(crate) fn heights(&self) -> Heights {
        Heights { values: self.values.len(), places: self.places.len() }
    }

    pub(crate) fn truncate(&mut self, heights: Heights) {
        self.values.truncate(heights.values);
        self.places.truncate(heights.places);
    }

    pub(crate) fn top(&self) -> &Value {
        &self.values[self.values.len() - 1]
    }

    pub(crate) fn pop_place(&mut self) -> Place {
        self.places.pop().expect("the compiler balances the stack")
    }

    fn cell(&self, slot: Slot) -> usize {
        self.base.values + slot.0 as usize
    }

    pub(crate) fn slot(&self, slot: Slot) -> &Value {
        &self.values[self.cell(slot)]
    }

    pub(crate) fn set(&mut self, slot: Slot, value: Value) {
        let cell = self.cell(slot);
        self.values[cell] = value;
    }

    pub(crate) fn reference(&self, reference: ReferenceId) -> Place {
        self.places[self.base.places + reference.0 as usize]
    }

    pub(crate) fn place(&self, location: Location) -> Place {
        match location {
            Location::Slot(slot) => Place { cell: self.cell(slot), offset: None },
            Location::Reference(reference) => self.reference(reference),
        }
    }

    pub(crate) fn get(&self, place: Place) -> &Value {
        match (&self.values[place.cell], place.offset) {
            (Value::Array(array), Some(offset)) => &array.elements()[offset],
            (whole, _) => whole,
        }
    }
}
