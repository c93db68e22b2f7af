//! Runs instructions on small integers and truth values, with the machine's state in registers.
//!
//! An instruction that needs more, or that fails, changes nothing here and is left to `execute`,
//! which says what each one means.

use std::mem::{forget, replace};
use std::rc::Rc;

use vcgen_specs::program::Arithmetic;

use super::call::MOST_STACK_ENTRIES;
use super::{Frame, Machine};
use crate::code::{Code, Element, Instruction, Label, Location, Op, Operand, Slot};
use crate::memory::{Heights, Place};
use crate::value::{Value, holds, small_arithmetic};

#[derive(Clone, Copy)]
enum Small {
    Int(i64),
    Bool(bool),
}

struct Registers<'m> {
    values: &'m mut [Value],
    places: &'m mut Vec<Place>,
    base: Heights,
    /// Of the stack of values.
    height: usize,
    next: usize,
    steps_left: u64,
}

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn take_short_path(&mut self) {
        let (most_calls, memory) = (self.most_calls(), &mut self.memory);
        let allowed = self.last_step.saturating_sub(self.steps);
        let mut state = Registers {
            height: memory.values.height,
            values: &mut memory.values.room,
            places: &mut memory.places,
            base: memory.base,
            next: self.next,
            steps_left: allowed,
        };
        loop {
            state.run_within_call(&self.code.instructions);
            let Instruction { steps, ref op } = self.code.instructions[state.next];
            let Some(left) = state.steps_left.checked_sub(steps.into()) else { break };
            if let Op::Call(routine) = *op {
                let callee = self.executable.code(routine, self.purpose);
                let caller = Frame { code: self.code, next: state.next + 1, base: state.base };
                let is_allowed = left >= callee.steps && self.callers.len() < most_calls;
                let Some(()) = is_allowed.then(|| state.enter(callee)).flatten() else { break };
                self.callers.push(caller);
                (self.code, state.next, state.steps_left) = (callee, 0, left - callee.steps);
            } else if let (&Op::Return(result), Some(&caller)) = (op, self.callers.last()) {
                let Some(()) = state.leave(result) else { break };
                self.callers.pop();
                (self.code, state.next, state.steps_left) = (caller.code, caller.next, left);
                state.base = caller.base;
            } else {
                break;
            }
        }
        (memory.base, memory.values.height) = (state.base, state.height);
        (self.next, self.steps) = (state.next, self.steps + (allowed - state.steps_left));
    }
}

impl Registers<'_> {
    /// Apart from calls, which need so much that the state would not stay in registers.
    #[inline(never)]
    fn run_within_call(&mut self, instructions: &[Instruction]) {
        let mut state = Registers { values: self.values, places: self.places, ..*self };
        while let Some(Instruction { steps, op }) = instructions.get(state.next)
            && state.steps_left >= u64::from(*steps)
            && state.run(op).is_some()
        {
            state.steps_left -= u64::from(*steps);
        }
        (self.height, self.next, self.steps_left) = (state.height, state.next, state.steps_left);
    }

    #[inline(always)]
    fn run(&mut self, op: &Op) -> Option<()> {
        let mut height = self.height;
        let top = &mut height;
        let jump = match op {
            Op::Push(value) => self.push(self.small(value, top)?, top).map(|()| None)?,
            Op::Load(id) => {
                self.push(self.read(self.place(&Location::Reference(*id))?)?, top).map(|()| None)?
            }
            Op::Store(location, value) => {
                self.write(self.place(location)?, self.small(value, top)?).map(|()| None)?
            }
            // Nearly every loop has a counter.
            Op::Arithmetic {
                op: Arithmetic::Add,
                left: Operand::Slot(from),
                right,
                into: Some(to),
            } if from == to => {
                let right = self.integer(right, top)?;
                self.values
                    .get_mut(self.base.values + to.0 as usize)?
                    .increase(right)
                    .map(|()| None)?
            }
            Op::Arithmetic { op, left, right, into } => {
                let (right, left) = (self.integer(right, top)?, self.integer(left, top)?);
                let result = Small::Int(small_arithmetic(*op, left, right)?);
                match into {
                    Some(slot) => self.write(self.place(&Location::Slot(*slot))?, result)?,
                    None => self.push(result, top)?,
                }
                None
            }
            Op::Length { array, dimension } => {
                let lengths = self.values.get(self.place(array)?.cell)?.lengths();
                self.push(Small::Int((*lengths.get(*dimension as usize)?).try_into().ok()?), top)
                    .map(|()| None)?
            }
            Op::LoadElement(element) => {
                self.push(self.read(self.locate(element, top)?)?, top).map(|()| None)?
            }
            Op::StoreElement(element, value) => {
                self.write(self.locate(element, top)?, self.small(value, top)?).map(|()| None)?
            }
            Op::Locate(location) => self.push_place(self.place(location)?).map(|()| None)?,
            Op::LocateElement(element) => {
                self.push_place(self.locate(element, top)?).map(|()| None)?
            }
            Op::Write(path, value) if path.is_empty() => {
                self.write(*self.places.last()?, self.small(value, top)?)?;
                self.places.pop();
                None
            }
            Op::Fit(ranges) => ranges
                .small
                .contains(&self.values.get(top.wrapping_sub(1))?.as_i64()?)
                .then_some(None)?,
            Op::Jump(target) => Some(target),
            Op::JumpIf { value, is, target } => {
                matches!(self.small(value, top)?, Small::Bool(truth) if truth == *is)
                    .then(|| taken(target))
            }
            Op::JumpIfComparison { comparison, left, right, is, target } => {
                let (right, left) = (self.integer(right, top)?, self.integer(left, top)?);
                (holds(*comparison, left, right) == *is).then(|| taken(target))
            }
            Op::Write(..) | Op::Call(_) | Op::Constant(_) | Op::Return(_) | Op::Special(_) => {
                return None;
            }
        };
        (self.height, self.next) = (height, jump.map_or(self.next + 1, |target| target.0 as usize));
        Some(())
    }

    /// Only into spare room, since to call the allocator would cost every instruction registers.
    #[inline(always)]
    fn push_place(&mut self, place: Place) -> Option<()> {
        (self.places.len() != self.places.capacity()).then(|| self.places.push(place))
    }

    #[inline(always)]
    fn enter(&mut self, callee: &Code) -> Option<()> {
        let (inputs, references) = (callee.inputs, callee.references.len());
        let fresh = callee.slots.len() - inputs;
        if self.height + self.places.len() > MOST_STACK_ENTRIES {
            return None;
        }
        let slots = self.values.get_mut(self.height..self.height + fresh)?;
        slots.iter_mut().for_each(|slot| overwrite(slot, Small::Bool(false)));
        self.base =
            Heights { values: self.height - inputs, places: self.places.len() - references };
        self.height += fresh;
        Some(())
    }

    #[inline(always)]
    fn leave(&mut self, result: Option<Slot>) -> Option<()> {
        let mut height = self.base.values;
        if !self.values.get(height..self.height)?.iter().all(Value::is_unboxed) {
            return None;
        }
        if let Some(slot) = result {
            self.push(small(self.slot(slot)?)?, &mut height)?;
        }
        self.height = height;
        self.places.truncate(self.base.places);
        Some(())
    }

    #[inline(always)]
    fn slot(&self, slot: Slot) -> Option<&Value> {
        self.values.get(self.base.values + slot.0 as usize)
    }

    #[inline(always)]
    fn pop(&self, top: &mut usize) -> Option<&Value> {
        *top = top.wrapping_sub(1);
        self.values.get(*top)
    }

    #[inline(always)]
    fn push(&mut self, value: Small, top: &mut usize) -> Option<()> {
        overwrite(self.values.get_mut(*top)?, value);
        *top += 1;
        Some(())
    }

    #[inline(always)]
    fn small(&self, operand: &Operand, top: &mut usize) -> Option<Small> {
        match *operand {
            Operand::Slot(slot) => small(self.slot(slot)?),
            Operand::Top => small(self.pop(top)?),
            Operand::Int(number) => Some(Small::Int(number.into())),
            Operand::Bool(truth) => Some(Small::Bool(truth)),
        }
    }

    #[inline(always)]
    fn integer(&self, operand: &Operand, top: &mut usize) -> Option<i64> {
        if let Operand::Slot(slot) = *operand {
            return self.slot(slot)?.as_i64();
        }
        if let Operand::Int(number) = *operand {
            return Some(number.into());
        }
        self.pop(top).filter(|_| *operand == Operand::Top)?.as_i64()
    }

    #[inline(always)]
    fn place(&self, location: &Location) -> Option<Place> {
        match *location {
            Location::Slot(slot) => {
                Some(Place { cell: self.base.values + slot.0 as usize, offset: None })
            }
            Location::Reference(id) => self.places.get(self.base.places + id.0 as usize).copied(),
        }
    }

    #[inline(always)]
    fn locate(&self, Element { array, subscripts }: &Element, top: &mut usize) -> Option<Place> {
        let cell = self.place(array)?.cell;
        let offset = match (&subscripts[..], self.values.get(cell)?.as_array()?.lengths()) {
            ([only], &[length]) => self.position(only, length, top)?,
            ([row, column], &[rows, columns]) => {
                self.position(column, columns, top)? + columns * self.position(row, rows, top)?
            }
            _ => return None,
        };
        Some(Place { cell, offset: Some(offset) })
    }

    /// From 0.
    #[inline(always)]
    fn position(&self, subscript: &Operand, length: usize, top: &mut usize) -> Option<usize> {
        let position = (self.integer(subscript, top)? as u64).wrapping_sub(1);
        (position < length as u64).then_some(position as usize)
    }

    #[inline(always)]
    fn read(&self, Place { cell, offset }: Place) -> Option<Small> {
        let whole = self.values.get(cell)?;
        small(offset.map_or(Some(whole), |offset| whole.as_array()?.elements().get(offset))?)
    }

    #[inline(always)]
    fn write(&mut self, Place { cell, offset }: Place, value: Small) -> Option<()> {
        let target = match (self.values.get_mut(cell)?, offset) {
            (whole, None) => whole,
            (Value::Array(array), Some(at)) => Rc::get_mut(array)?.elements_mut().get_mut(at)?,
            (_, Some(_)) => return None,
        };
        target.is_unboxed().then(|| overwrite(target, value))
    }
}

#[inline(always)]
fn small(value: &Value) -> Option<Small> {
    match value {
        Value::Bool(truth) => Some(Small::Bool(*truth)),
        _ => value.as_i64().map(Small::Int),
    }
}

/// The target is not boxed, so its destructor would have nothing to do.
#[inline(always)]
fn overwrite(target: &mut Value, value: Small) {
    match value {
        Small::Int(number) => forget(replace(target, Value::int(number))),
        Small::Bool(truth) => forget(replace(target, Value::Bool(truth))),
    }
}

/// Keeps a jump a branch, which the processor predicts. As a conditional move, it would make each
/// later instruction wait for the comparison.
#[inline(always)]
fn taken(target: &Label) -> &Label {
    std::hint::black_box(());
    target
}
