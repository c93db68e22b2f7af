//! Puts inputs into cells so that they overlap as a combination says.

use vcgen_runtime::{Address, Start, Value};
use vcgen_specs::program::VarId;

use super::Entry;

/// Where the values of a candidate come from.
pub(super) trait Source {
    fn value(&mut self, input: VarId) -> Option<Value>;
    fn subscripts(&mut self, element: VarId, lengths: &[usize]) -> Option<Vec<usize>>;
}

impl Entry<'_> {
    pub(super) fn lay_out(&self, source: &mut impl Source) -> Option<Start> {
        let (program, routine) = (self.task.setting.program, self.task.routine);
        let inputs: Vec<_> = program[routine].inputs().collect();
        let is_array = |position: usize| program[inputs[position]].ty.dimensions() > 0;
        let mut order: Vec<_> = (0..inputs.len()).collect();
        order.sort_by_key(|&position| !is_array(position));

        let mut cells: Vec<Value> = Vec::new();
        let mut addresses: Vec<Option<Address>> = vec![None; inputs.len()];
        for position in order {
            let overlapping = |is_alike: bool| {
                let fits = |other: usize| {
                    (is_array(other) == is_array(position)) == is_alike
                        && self.combination.overlap(inputs[other], inputs[position])
                };
                addresses
                    .iter()
                    .enumerate()
                    .find_map(|(other, address)| address.clone().filter(|_| fits(other)))
            };
            addresses[position] = Some(match (overlapping(true), overlapping(false)) {
                (Some(twin), _) => twin,
                (None, Some(Address { cell, .. })) => {
                    let subscripts = source.subscripts(inputs[position], cells[cell].lengths())?;
                    cells[cell].as_array()?.offset(&subscripts)?;
                    Address { cell, subscripts }
                }
                (None, None) => {
                    cells.push(source.value(inputs[position])?);
                    Address { cell: cells.len() - 1, subscripts: Vec::new() }
                }
            });
        }
        Some(Start { routine, cells, inputs: addresses.into_iter().flatten().collect() })
    }
}
