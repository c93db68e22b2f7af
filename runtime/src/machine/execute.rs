//! The machine's loop, and what each of its common instructions means.

use std::rc::Rc;

use vcgen_specs::program::{Arithmetic, ObligationKind, Type};

use super::{Machine, Step, UNEVALUABLE};
use crate::code::{Element, Op, Operand};
use crate::fault::Fault;
use crate::memory::Place;
use crate::value::Value;

impl Machine<'_> {
    /// Runs until the first call returns, or something halts.
    pub(super) fn execute(&mut self) -> Step<Option<Value>> {
        loop {
            if !matches!(self.code.instructions[self.next].op, Op::Special(_)) {
                self.take_short_path();
            }
            let instruction = &self.code.instructions[self.next];
            self.next += 1;
            self.spend(instruction.steps.into())?;
            match instruction.op {
                Op::Push(value) => self.take(value).map(|value| self.push(value))?,
                Op::Load(reference) => self.push_copy(self.memory.reference(reference))?,
                Op::Store(location, value) => {
                    self.store(self.memory.place(location), &[], value)?
                }
                Op::Arithmetic { op, left, right, into } => {
                    let result = self.arithmetic(op, left, right)?;
                    match into {
                        Some(slot) => self.memory.set(slot, result),
                        None => self.push(result),
                    }
                }
                Op::Length { array, dimension } => {
                    let array = &self.memory.values[self.memory.place(array).cell];
                    self.push(Value::int(array.lengths()[dimension as usize]));
                }
                Op::LoadElement(ref element) => {
                    let place = self.locate(element)?;
                    self.push_copy(place)?;
                }
                Op::StoreElement(ref element, value) => {
                    let place = self.locate(element)?;
                    self.store(place, &[], value)?;
                }
                Op::Locate(location) => self.memory.places.push(self.memory.place(location)),
                Op::LocateElement(ref element) => {
                    let place = self.locate(element)?;
                    self.memory.places.push(place);
                }
                Op::Write(ref path, value) => {
                    let place = self.memory.pop_place();
                    self.store(place, path, value)?;
                }
                Op::Fit(ref ranges) => self.check_fit(&ranges.ty)?,
                Op::Jump(target) => self.jump(target),
                Op::JumpIf { value, is, target } => {
                    if self.truth(value) == is {
                        self.jump(target);
                    }
                }
                Op::JumpIfComparison { comparison, left, right, is, target } => {
                    let (right, left) = (self.take(right)?, self.take(left)?);
                    self.spend(right.element_count() as u64)?;
                    if left.compare(comparison, &right) == is {
                        self.jump(target);
                    }
                }
                Op::Call(routine) => self.call(routine, self.purpose)?,
                Op::Constant(routine) => match self.constants.get(&routine) {
                    Some(value) => self.push_paid(value.clone())?,
                    None => self.call(routine, self.purpose)?,
                },
                Op::Return(result) => {
                    let result = result.map(|slot| self.memory.slot(slot).clone());
                    let Some(caller) = self.callers.pop() else { return Ok(result) };
                    self.memory.truncate(self.memory.base);
                    self.memory.values.extend(result);
                    self.resume(caller);
                }
                Op::Special(ref special) => self.special(special)?,
            }
        }
    }

    pub(super) fn push(&mut self, value: Value) {
        self.memory.values.push(value);
    }

    pub(super) fn push_paid(&mut self, value: Value) -> Step {
        self.pay_for(value).map(|value| self.push(value))
    }

    fn push_copy(&mut self, place: Place) -> Step {
        self.push_paid(self.memory.get(place).clone())
    }

    fn take(&mut self, operand: Operand) -> Step<Value> {
        match operand {
            Operand::Top => Ok(self.memory.values.pop()),
            Operand::Slot(slot) => self.pay_for(self.memory.slot(slot).clone()),
            Operand::Int(number) => Ok(Value::int(number)),
            Operand::Bool(truth) => Ok(Value::Bool(truth)),
        }
    }

    pub(super) fn truth(&mut self, operand: Operand) -> bool {
        matches!(self.take(operand), Ok(Value::Bool(true)))
    }

    fn store(&mut self, place: Place, path: &[usize], value: Operand) -> Step {
        let value = self.take(value)?;
        *self.writable(place)?.field_mut(path) = value;
        Ok(())
    }

    /// An array that is shared is copied first.
    pub(super) fn writable(&mut self, place: Place) -> Step<&mut Value> {
        let whole = &self.memory.values[place.cell];
        let is_shared = matches!(whole, Value::Array(array) if Rc::strong_count(array) > 1);
        if is_shared && place.offset.is_some() {
            self.reserve(whole.element_count())?;
        }
        match (&mut self.memory.values[place.cell], place.offset) {
            (Value::Array(array), Some(at)) => Ok(&mut Rc::make_mut(array).elements_mut()[at]),
            (whole, _) => Ok(whole),
        }
    }

    fn arithmetic(&mut self, op: Arithmetic, left: Operand, right: Operand) -> Step<Value> {
        let (right, left) = (self.take(right)?, self.take(left)?);
        self.spend(left.arithmetic_steps(op, &right))?;
        self.pay_for(left.arithmetic(op, &right)?.ok_or(UNEVALUABLE)?)
    }

    fn check_fit(&mut self, ty: &Type) -> Step {
        self.spend(self.memory.top().element_count() as u64)?;
        let Some((number, bounds)) = self.memory.top().misfit(ty) else { return Ok(()) };
        let most = bounds.high.as_ref().map_or("and more".to_owned(), |high| format!("to {high}"));
        let message =
            format!("{number} does not fit `{bounds}`, which holds {} {most}", bounds.low);
        Err(Fault::new(ObligationKind::Range, message).into())
    }

    fn locate(&mut self, Element { array, subscripts }: &Element) -> Step<Place> {
        let values = subscripts.iter().rev().map(|&subscript| self.take(subscript));
        let (values, mut offset) = (values.collect::<Step<Vec<_>>>()?, 0usize);
        let cell = self.memory.place(*array).cell;
        let dimensions = values.iter().rev().zip(self.memory.values[cell].lengths());
        for (dimension, (subscript, &length)) in dimensions.enumerate() {
            let subscript = subscript.as_int().ok_or(UNEVALUABLE)?;
            let Some(position) = subscript.to_usize().filter(|at| (1..=length).contains(at)) else {
                let message = format!("the subscript is {subscript}, and the length is {length}");
                return Err(Fault::of_operand(ObligationKind::Index, dimension, message).into());
            };
            // With a later length of 0, it may wrap before that subscript fails.
            offset = offset.wrapping_mul(length).wrapping_add(position - 1);
        }
        Ok(Place { cell, offset: Some(offset) })
    }
}
