//! Arrays, and the count of their elements that bounds a run's memory.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use vcgen_specs::program::{ObligationKind, Program, Type};

use super::{Integer, Value};
use crate::fault::Fault;

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Array {
    lengths: Vec<usize>,
    /// Row by row.
    elements: Box<[Value]>,
}

thread_local! {
    static LIVE_ELEMENTS: Cell<usize> = const { Cell::new(0) };
}

/// In all the arrays of this thread.
pub(crate) fn live_elements() -> usize {
    LIVE_ELEMENTS.get()
}

/// The lengths of a declaration whose literal has this shape; `None` if one is beyond all memory.
pub(crate) fn checked_lengths(
    given: &[Value],
    shape: &[usize],
) -> Result<Option<Vec<usize>>, Box<Fault>> {
    let given = given.iter().filter_map(Value::as_int);
    for (dimension, length) in given.clone().enumerate() {
        let message = match shape.get(dimension) {
            Some(&count) if *length != count.into() => {
                format!("the length is {length}, and the literal's is {count}")
            }
            None if length.is_negative() => format!("the length is {length}"),
            _ => continue,
        };
        return Err(Fault::of_operand(ObligationKind::ArraySize, dimension, message));
    }
    Ok(given.map(Integer::to_usize).collect())
}

impl Array {
    pub(super) fn new(lengths: Vec<usize>, element: impl FnMut(usize) -> Value) -> Self {
        let count = if lengths.contains(&0) { 0 } else { lengths.iter().product() };
        let elements = (0..count).map(element).collect();
        LIVE_ELEMENTS.set(live_elements() + count);
        Self { lengths, elements }
    }

    #[inline]
    pub fn lengths(&self) -> &[usize] {
        &self.lengths
    }

    #[inline]
    pub fn elements(&self) -> &[Value] {
        &self.elements
    }

    #[inline]
    pub fn elements_mut(&mut self) -> &mut [Value] {
        &mut self.elements
    }

    /// The position among the elements, if the subscripts are within bounds.
    pub fn offset(&self, subscripts: &[usize]) -> Option<usize> {
        self.lengths.iter().zip(subscripts).try_fold(0, |offset, (&length, &subscript)| {
            (1..=length).contains(&subscript).then(|| offset * length + subscript - 1)
        })
    }

    /// In one dimension, of the element at that position.
    pub(crate) fn subscript(&self, offset: usize, dimension: usize) -> usize {
        let stride: usize = self.lengths[dimension + 1..].iter().product();
        offset / stride % self.lengths[dimension] + 1
    }

    pub(super) fn is_permutation_of(&self, other: &Self) -> bool {
        let mut surplus = FxHashMap::default();
        self.elements.iter().for_each(|element| *surplus.entry(element).or_insert(0i64) += 1);
        other.elements.iter().for_each(|element| *surplus.entry(element).or_insert(0i64) -= 1);
        surplus.values().all(|&count| count == 0)
    }

    /// Among the first `count` elements.
    pub(super) fn occurrences(&self, value: &Value, count: &Integer) -> Result<usize, Box<Fault>> {
        let Some(prefix) = count.to_usize().and_then(|count| self.elements.get(..count)) else {
            let message =
                format!("the count is {count}, and the length is {}", self.elements.len());
            return Err(Fault::of_operand(ObligationKind::Index, 2, message));
        };
        Ok(prefix.iter().filter(|&element| element == value).count())
    }

    /// Where a literal cannot show an empty array's lengths, it is written as `array[0][3]`.
    pub(super) fn show(&self, ty: &Type, program: &Program) -> String {
        if self.elements.is_empty() && self.lengths.iter().any(|&length| length > 0) {
            let lengths = self.lengths.iter().map(|length| format!("[{length}]"));
            return format!("array{}", lengths.collect::<String>());
        }
        let mut rows: Vec<_> =
            self.elements.iter().map(|element| element.show(ty.scalar(), program)).collect();
        for &length in self.lengths[1..].iter().rev() {
            rows = rows.chunks(length.max(1)).map(|row| format!("[{}]", row.join(", "))).collect();
        }
        format!("[{}]", rows.join(", "))
    }
}

impl Clone for Array {
    fn clone(&self) -> Self {
        Self::new(self.lengths.clone(), |offset| self.elements[offset].clone())
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        LIVE_ELEMENTS.set(live_elements() - self.elements.len());
    }
}
