//! The machine's loop. Each instruction has a short path for small integers, and a general one.

use std::rc::Rc;

use vcgen_specs::program::{Arithmetic, Comparison, ObligationKind, Type};

use super::{Halt, Machine, Step, UNEVALUABLE};
use crate::code::{Element, Location, Op, Operand, Slot};
use crate::fault::Fault;
use crate::memory::{Place, overwrite};
use crate::value::{Value, holds, small_arithmetic};

impl Machine<'_> {
    /// Runs until the first call returns, or something halts.
    pub(super) fn execute(&mut self) -> Step<Option<Value>> {
        loop {
            // These two stay in registers until an instruction may have changed them.
            let (instructions, mut next) = (&self.code.instructions[..], self.next);
            loop {
                let instruction = &instructions[next];
                next += 1;
                self.next = next;
                self.spend(instruction.steps.into())?;
                match instruction.op {
                    Op::Push(Operand::Slot(slot)) => {
                        self.push_copy(self.memory.place(Location::Slot(slot)))?
                    }
                    Op::Push(Operand::Int(number)) => self.push(Value::int(number)),
                    Op::Push(Operand::Bool(truth)) => self.push(Value::Bool(truth)),
                    Op::Push(Operand::Top) => {}
                    Op::Load(reference) => self.push_copy(self.memory.reference(reference))?,
                    Op::Store(location, value) => {
                        self.store(self.memory.place(location), &[], value)?
                    }
                    Op::Arithmetic { op, left, right, into } => {
                        self.arithmetic(op, left, right, into)?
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
                    Op::Jump(target) => next = target.0 as usize,
                    Op::JumpIf { value, is, target } => {
                        if self.truth(value) == is {
                            next = taken(target.0);
                        }
                    }
                    Op::JumpIfComparison { comparison, left, right, is, target } => {
                        if self.compare(comparison, left, right)? == is {
                            next = taken(target.0);
                        }
                    }
                    Op::Call(routine) => break self.call(routine, self.purpose)?,
                    Op::Constant(routine) => match self.constants.get(&routine) {
                        Some(value) => match value.as_i64() {
                            Some(number) => self.push(Value::int(number)),
                            None => self.push_paid(value.clone())?,
                        },
                        None => break self.call(routine, self.purpose)?,
                    },
                    Op::Return(result) => match self.callers.pop() {
                        Some(caller) => break self.return_to(caller, result),
                        None => return Ok(result.map(|slot| self.memory.slot(slot).clone())),
                    },
                    Op::Special(ref special) => break self.special(special)?,
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: Value) {
        self.memory.values.push(value);
    }

    #[inline(never)]
    pub(super) fn push_paid(&mut self, value: Value) -> Step {
        self.pay_for(value).map(|value| self.push(value))
    }

    #[inline(always)]
    fn push_copy(&mut self, place: Place) -> Step {
        let value = self.memory.get(place);
        match (value.as_i64(), value) {
            (Some(number), _) => self.push(Value::int(number)),
            (_, &Value::Bool(truth)) => self.push(Value::Bool(truth)),
            _ => self.push_paid(value.clone())?,
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn take(&mut self, operand: Operand) -> Step<Value> {
        match operand {
            Operand::Top => Ok(self.memory.pop()),
            Operand::Slot(slot) => self.pay_for(self.memory.slot(slot).clone()),
            Operand::Int(number) => Ok(Value::int(number)),
            Operand::Bool(truth) => Ok(Value::Bool(truth)),
        }
    }

    #[inline(always)]
    pub(super) fn truth(&mut self, operand: Operand) -> bool {
        match operand {
            Operand::Top => {
                let truth = matches!(self.memory.top(), Value::Bool(true));
                self.memory.pop_to(self.memory.values.len() - 1);
                truth
            }
            Operand::Slot(slot) => matches!(self.memory.slot(slot), Value::Bool(true)),
            literal => literal == Operand::Bool(true),
        }
    }

    #[inline(always)]
    fn store(&mut self, place: Place, path: &[usize], value: Operand) -> Step {
        let mut height = self.memory.values.len();
        if let Some(number) = self.memory.small(value, &mut height) {
            self.memory.pop_to(height);
            overwrite(self.writable(place)?.field_mut(path), Value::int(number));
        } else if let Operand::Bool(truth) = value {
            overwrite(self.writable(place)?.field_mut(path), Value::Bool(truth));
        } else {
            let value = self.take(value)?;
            *self.writable(place)?.field_mut(path) = value;
        }
        Ok(())
    }

    /// An array that is shared is copied first.
    #[inline(always)]
    pub(super) fn writable(&mut self, place: Place) -> Step<&mut Value> {
        let Some(offset) = place.offset else { return Ok(&mut self.memory.values[place.cell]) };
        if let Value::Array(array) = &self.memory.values[place.cell]
            && Rc::strong_count(array) > 1
        {
            self.unshare(place.cell)?;
        }
        match &mut self.memory.values[place.cell] {
            Value::Array(array) => {
                Rc::get_mut(array).map(|array| &mut array.elements_mut()[offset]).ok_or(UNEVALUABLE)
            }
            _ => Err(UNEVALUABLE),
        }
    }

    #[cold]
    fn unshare(&mut self, cell: usize) -> Step {
        self.reserve(self.memory.values[cell].element_count())?;
        if let Value::Array(array) = &mut self.memory.values[cell] {
            Rc::make_mut(array);
        }
        Ok(())
    }

    #[inline(always)]
    fn arithmetic(
        &mut self,
        op: Arithmetic,
        left: Operand,
        right: Operand,
        into: Option<Slot>,
    ) -> Step {
        let mut height = self.memory.values.len();
        if let Some(right) = self.memory.small(right, &mut height)
            && let Some(left) = self.memory.small(left, &mut height)
            && let Some(result) = small_arithmetic(op, left, right)
        {
            self.memory.pop_to(height);
            match into {
                Some(slot) => self.memory.set(slot, Value::int(result)),
                None => self.push(Value::int(result)),
            }
            return Ok(());
        }
        self.general_arithmetic(op, left, right, into)
    }

    #[inline(never)]
    fn general_arithmetic(
        &mut self,
        op: Arithmetic,
        left: Operand,
        right: Operand,
        into: Option<Slot>,
    ) -> Step {
        let (Value::Int(right), Value::Int(left)) = (self.take(right)?, self.take(left)?) else {
            return Err(UNEVALUABLE);
        };
        self.spend(left.arithmetic_steps(op, &right))?;
        self.push_paid(Value::Int(left.arithmetic(op, &right)?))?;
        if let Some(slot) = into {
            let result = self.memory.pop();
            self.memory.set(slot, result);
        }
        Ok(())
    }

    #[inline(always)]
    fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Step<bool> {
        let mut height = self.memory.values.len();
        if let Some(right) = self.memory.small(right, &mut height)
            && let Some(left) = self.memory.small(left, &mut height)
        {
            self.memory.pop_to(height);
            return Ok(holds(comparison, left, right));
        }
        self.general_comparison(comparison, left, right)
    }

    #[inline(never)]
    fn general_comparison(
        &mut self,
        comparison: Comparison,
        left: Operand,
        right: Operand,
    ) -> Step<bool> {
        let (right, left) = (self.take(right)?, self.take(left)?);
        self.spend(right.element_count() as u64)?;
        Ok(left.compare(comparison, &right))
    }

    #[inline(always)]
    fn locate(&mut self, Element { array, subscripts }: &Element) -> Step<Place> {
        let cell = self.memory.place(*array).cell;
        let popped = if matches!(subscripts[0], Operand::Top) { subscripts.len() } else { 0 };
        let (height, mut offset) = (self.memory.values.len() - popped, 0);
        let dimensions = subscripts.iter().zip(self.memory.values[cell].lengths());
        for (dimension, (&subscript, &length)) in dimensions.enumerate() {
            let above = height + dimension + 1;
            match self.memory.small(subscript, &mut { above }) {
                Some(position @ 1..) if position as u64 <= length as u64 => {
                    offset = length.wrapping_mul(offset).wrapping_add(position as usize - 1);
                }
                _ => return Err(self.out_of_bounds(subscript, above, dimension, length)),
            }
        }
        self.memory.pop_to(height);
        Ok(Place { cell, offset: Some(offset) })
    }

    /// A subscript that is on the stack is just below `above`.
    #[cold]
    fn out_of_bounds(
        &mut self,
        subscript: Operand,
        above: usize,
        dimension: usize,
        length: usize,
    ) -> Halt {
        self.memory.pop_to(above);
        let subscript = match self.take(subscript) {
            Ok(subscript) => subscript.show(&Type::Int, self.program),
            Err(halt) => return halt,
        };
        let message = format!("the subscript is {subscript}, and the length is {length}");
        Fault::of_operand(ObligationKind::Index, dimension, message).into()
    }
}

/// Keeps a jump a branch, which the processor predicts. As a conditional move, it would make each
/// later instruction wait for the comparison.
#[inline(always)]
fn taken(target: u32) -> usize {
    std::hint::black_box(());
    target as usize
}
