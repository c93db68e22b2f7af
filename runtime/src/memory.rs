//! The machine's two stacks, and the running call's view of them.

use std::mem::{forget, replace};

use crate::code::{Location, Operand, ReferenceId, Slot};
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
    pub(crate) values: Vec<Value>,
    pub(crate) places: Vec<Place>,
    /// Where the running call's part begins.
    pub(crate) base: Heights,
}

impl Memory {
    #[inline(always)]
    pub(crate) fn heights(&self) -> Heights {
        Heights { values: self.values.len(), places: self.places.len() }
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, heights: Heights) {
        self.pop_to(heights.values);
        self.places.truncate(heights.places);
    }

    #[inline(always)]
    pub(crate) fn pop_to(&mut self, height: usize) {
        while self.values.len() > height {
            if self.top().is_unboxed() {
                forget(self.values.pop());
            } else {
                self.values.truncate(height);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn top(&self) -> &Value {
        &self.values[self.values.len() - 1]
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Value {
        self.values.pop().expect("the compiler balances the stack")
    }

    #[inline(always)]
    pub(crate) fn pop_place(&mut self) -> Place {
        self.places.pop().expect("the compiler balances the stack")
    }

    #[inline(always)]
    pub(crate) fn cell(&self, slot: Slot) -> usize {
        self.base.values + slot.0 as usize
    }

    #[inline(always)]
    pub(crate) fn slot(&self, slot: Slot) -> &Value {
        &self.values[self.cell(slot)]
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, slot: Slot, value: Value) {
        let cell = self.cell(slot);
        overwrite(&mut self.values[cell], value);
    }

    #[inline(always)]
    pub(crate) fn reference(&self, reference: ReferenceId) -> Place {
        self.places[self.base.places + reference.0 as usize]
    }

    #[inline(always)]
    pub(crate) fn place(&self, location: Location) -> Place {
        match location {
            Location::Slot(slot) => Place { cell: self.cell(slot), offset: None },
            Location::Reference(reference) => self.reference(reference),
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, place: Place) -> &Value {
        match (&self.values[place.cell], place.offset) {
            (Value::Array(array), Some(offset)) => &array.elements()[offset],
            (whole, _) => whole,
        }
    }

    /// The operand, if it is a small integer. One on the stack is read below `height`, which goes
    /// down; the caller pops it.
    #[inline(always)]
    pub(crate) fn small(&self, operand: Operand, height: &mut usize) -> Option<i64> {
        match operand {
            Operand::Slot(slot) => self.slot(slot).as_i64(),
            Operand::Int(number) => Some(number.into()),
            Operand::Top => {
                *height -= 1;
                self.values[*height].as_i64()
            }
            Operand::Bool(_) => None,
        }
    }
}

/// As an assignment, but with no call of a destructor that has nothing to do.
#[inline(always)]
pub(crate) fn overwrite(target: &mut Value, value: Value) {
    if target.is_unboxed() { forget(replace(target, value)) } else { *target = value }
}
