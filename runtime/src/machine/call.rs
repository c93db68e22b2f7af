//! Calls: their frames, the choice of a body by the arguments' places, and remembered values.

use std::collections::BTreeMap;

use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::program::{ObligationKind, RoutineId, RoutineKind, VarId};

use super::{Frame, Machine, Step, UNEVALUABLE};
use crate::code::{Label, Purpose, ReferenceId, Slot};
use crate::fault::Fault;
use crate::memory::Heights;
use crate::outcome::{Activation, StopReason};
use crate::value::Value;

/// Whatever the settings allow, the stacks stay within a few hundred megabytes.
const MOST_CALLS: usize = 2_000_000;
pub(super) const MOST_STACK_ENTRIES: usize = 16_000_000;

/// Specifications are often exponential as written.
const MOST_REMEMBERED_VALUES: usize = 100_000;

impl<'a> Machine<'a> {
    pub(super) fn most_calls(&self) -> usize {
        self.settings.max_depth.min(MOST_CALLS)
    }

    pub(super) fn call(&mut self, routine: RoutineId, purpose: Purpose) -> Step {
        let code = self.executable.code(routine, purpose);
        self.spend(code.steps)?;
        let Heights { values, places } = self.memory.heights();
        if self.callers.len() >= self.most_calls() || values + places > MOST_STACK_ENTRIES {
            return Err(self.exhausted(StopReason::Depth));
        }
        self.callers.push(self.frame());
        let base = Heights { values: values - code.inputs, places: places - code.references.len() };
        (code.inputs..code.slots.len()).for_each(|_| self.push(Value::Bool(false)));
        self.resume(Frame { code, next: 0, base });
        Ok(())
    }

    pub(super) fn call_value(&mut self, procedure: Slot, purpose: Purpose) -> Step {
        let Value::Procedure(closure) = self.memory.slot(procedure).clone() else {
            return Err(UNEVALUABLE);
        };
        self.memory.values.extend(closure.constants.iter().map(|(_, value)| value.clone()));
        self.call(closure.routine, purpose)
    }

    /// Makes the key of this call's value, if its inputs are small integers that are known.
    fn make_key(&mut self) -> bool {
        let inputs = &self.memory.values[self.memory.base.values..][..self.code.inputs];
        self.key.clear();
        self.key.push(self.code.routine.index() as i64);
        self.key.extend(inputs.iter().map_while(Value::as_i64));
        let is_ghost = |input: VarId| self.program[input].is_ghost;
        self.key.len() > inputs.len()
            && !(self.is_ghost_state_lost && self.program[self.code.routine].inputs().any(is_ghost))
    }

    pub(super) fn recall(&mut self) -> Option<Value> {
        self.make_key().then(|| self.function_values.get(&self.key[..]).cloned())?
    }

    pub(super) fn remember(&mut self, result: Slot) {
        if self.program[self.code.routine].kind == RoutineKind::Constant {
            self.constants.insert(self.code.routine, self.memory.slot(result).clone());
        } else if self.function_values.len() < MOST_REMEMBERED_VALUES && self.make_key() {
            self.function_values.insert(self.key[..].into(), self.memory.slot(result).clone());
        }
    }

    fn has_overlap(&self, frame: Frame) -> bool {
        let place = |id: ReferenceId| self.memory.places[frame.base.places + id.0 as usize];
        frame.code.pairs.iter().any(|&(one, other)| place(one).overlaps(place(other)))
    }

    fn space(&mut self, routine: RoutineId) -> &AliasSpace<'a> {
        self.spaces.entry(routine).or_insert_with(|| AliasSpace::new(self.program, routine))
    }

    pub(super) fn combination(&self, frame: Frame) -> Combination {
        if !self.has_overlap(frame) {
            return Combination::default();
        }
        let mut cells: BTreeMap<_, BTreeMap<_, Vec<_>>> = BTreeMap::new();
        let places = &self.memory.places[frame.base.places..];
        for (&name, place) in frame.code.references.iter().zip(places) {
            cells.entry(place.cell).or_default().entry(place.offset).or_default().push(name);
        }
        let mut groups = Vec::new();
        for mut by_offset in cells.into_values() {
            let whole = by_offset.remove(&None).unwrap_or_default();
            groups.extend(by_offset.is_empty().then(|| whole.clone()));
            groups.extend(by_offset.into_values().map(|element| [whole.clone(), element].concat()));
        }
        groups.retain(|group| group.len() > 1);
        Combination::new(groups)
    }

    /// Of the call at this depth.
    pub(super) fn activation(&mut self, depth: usize) -> Activation {
        let frame = self.callers.get(depth).copied().unwrap_or(self.frame());
        let (routine, combination) = (frame.code.routine, self.combination(frame));
        let call = depth.checked_sub(1).map(|caller| self.callers[caller].origin().span);
        let body = match combination.is_empty() {
            true => Some(BodyChoice::Main),
            false => self.space(routine).body(&combination),
        };
        Activation { routine, call, combination, body }
    }

    /// Outermost first.
    pub(super) fn activations(&mut self) -> Vec<Activation> {
        (0..=self.callers.len()).map(|depth| self.activation(depth)).collect()
    }

    /// Of the running call.
    pub(super) fn body(&mut self) -> Option<BodyChoice> {
        match self.has_overlap(self.frame()) {
            true => self.activation(self.callers.len()).body,
            false => Some(BodyChoice::Main),
        }
    }

    pub(super) fn check_coverage(&mut self) -> Step {
        if self.body().is_some() {
            return Ok(());
        }
        let combination = self.combination(self.frame());
        let header = self.space(self.code.routine).header(&combination).unwrap_or_default();
        let message = format!("there is no body for `{header}`");
        Err(Fault::new(ObligationKind::AliasCoverage, message).into())
    }

    pub(super) fn dispatch(&mut self, alternatives: &[Label]) {
        if let Some(BodyChoice::Alternative(position)) = self.body() {
            self.jump(alternatives[position]);
        }
    }
}
