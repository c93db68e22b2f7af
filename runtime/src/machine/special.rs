//! The instructions that are outside the machine's loop.

use std::slice;

use vcgen_specs::program::{ObligationKind, Type, VarId};

use super::{Halt, Machine, Step, UNEVALUABLE};
use crate::code::{Operand, Purpose, Special, Trace};
use crate::fault::Fault;
use crate::host::{Event, Names};
use crate::outcome::StopReason;
use crate::value::{Value, checked_lengths};

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn special(&mut self, special: &Special) -> Step {
        match *special {
            Special::Operate(ref operator, count) => {
                let height = self.memory.values.len() - count;
                self.spend(operator.steps(&self.memory.values[height..]) as u64)?;
                let result = operator.apply(&self.memory.values[height..])?.ok_or(UNEVALUABLE)?;
                self.memory.values.truncate(height);
                self.push_paid(result)?;
            }
            Special::Reserve { dimensions, ref shape } => {
                let given = &self.memory.values[self.memory.values.len() - dimensions..];
                let lengths = checked_lengths(given, shape)?;
                let lengths = lengths.ok_or_else(|| self.exhausted(StopReason::Memory))?;
                self.reserve(lengths.into_iter().fold(1, usize::saturating_mul))?;
            }
            Special::Havoc(variable) => self.havoc(variable)?,
            Special::Print(ref types) => {
                let line = self.pop_text(types)?;
                self.emit(Event::Print(&line))?;
            }
            Special::Error(ref ty) => {
                let message = format!("the program stops: {}", self.pop_text(slice::from_ref(ty))?);
                return Err(Fault::new(ObligationKind::Unreachable, message).into());
            }
            Special::Reverse(count) => {
                let heights = self.memory.heights();
                self.memory.values[heights.values - count..].reverse();
                self.memory.places[heights.places - count..].reverse();
            }
            Special::Trace(ref trace) => self.trace(trace)?,
            Special::Disjoint(count) => {
                self.push(Value::Bool(self.are_disjoint(count)));
                self.memory.places.truncate(self.memory.places.len() - count);
            }
            Special::Subscript(dimension) => {
                let place = self.memory.pop_place();
                let element = self.memory.values[place.cell].as_array().zip(place.offset);
                let (array, offset) = element.ok_or(UNEVALUABLE)?;
                self.push(Value::int(array.subscript(offset, dimension)));
            }

            Special::CallValue(_, places) if !self.are_disjoint(places) => {
                let message = "the references passed to a procedure value overlap";
                return Err(Fault::new(ObligationKind::Precondition, message).into());
            }
            Special::CallValue(procedure, _) => self.call_value(procedure, self.purpose)?,
            Special::CallContract { procedure, is_pre } => {
                self.call_value(procedure, Purpose::Contract { is_pre })?
            }
            Special::CheckCoverage => self.check_coverage()?,
            Special::Dispatch(ref alternatives) => self.dispatch(alternatives),
            Special::Recall(result, target) => {
                if let Some(value) = self.recall() {
                    self.memory.set(result, value);
                    self.jump(target);
                }
            }
            Special::Remember(result) => self.remember(result),

            Special::Try(attempt, target) => self.begin_attempt(attempt, target),
            Special::EndTry => _ = self.end_attempt(),
            Special::NeedGhostState if self.is_ghost_state_lost => return Err(UNEVALUABLE),
            Special::Admit(is_known) if self.callers.is_empty() => {
                self.is_admissible = self.truth(Operand::Slot(is_known))
            }
            Special::NeedGhostState | Special::Admit(_) => {}
            Special::Assume(is_known) => self.is_admissible &= self.truth(is_known),
            Special::Report(kind, message) => self.report(kind, message)?,
            Special::Show(ref ty) => {
                let shown = (self.frame().origin().span, ty.clone(), self.memory.values.pop());
                self.reports.last_mut().ok_or(UNEVALUABLE)?.values.push(shown);
            }
            Special::Fail => {
                return Err(Halt::Failed(Box::new(self.reports.pop().ok_or(UNEVALUABLE)?)));
            }
            Special::Stop(reason @ StopReason::NoBody) => return Err(self.exhausted(reason)),
            Special::Stop(reason) => return Err(Halt::Stopped(reason)),
            Special::CheckCallVariant => self.check_call_variant()?,
            Special::CheckLoopVariant { before, iteration, is_ghost } => {
                self.check_loop_variant(before, iteration, is_ghost)?
            }
            Special::CheckFrame(ref unframed) => self.check_frame(unframed)?,
            Special::Tighten { bound, is_lower } => {
                let new = self.memory.values.pop();
                let known = self.memory.slot(bound).as_int();
                if known.is_none_or(|known| (new.as_int() > Some(known)) == is_lower) {
                    self.memory.set(bound, new);
                }
            }
            Special::Next(ref values, target) => self.next_value(values, target)?,
        }
        Ok(())
    }

    /// A string stands as it is, and any other value as in the language.
    fn pop_text(&mut self, types: &[Type]) -> Step<String> {
        let (height, mut text) = (self.memory.values.len() - types.len(), String::new());
        self.spend(
            self.memory.values[height..].iter().map(Value::element_count).sum::<usize>() as u64
        )?;
        for (value, ty) in self.memory.values[height..].iter().zip(types) {
            match value {
                Value::String(own) => text += own,
                _ => text += &value.show(ty, self.program),
            }
        }
        self.memory.values.truncate(height);
        Ok(text)
    }

    /// Of so many places on the stack.
    fn are_disjoint(&self, count: usize) -> bool {
        let places = &self.memory.places[self.memory.places.len() - count..];
        (1..count).all(|last| !places[..last].iter().any(|place| place.overlaps(places[last])))
    }

    fn havoc(&mut self, variable: VarId) -> Step {
        let (place, statement) = (self.memory.pop_place(), self.frame().origin().span);
        self.reserve(self.memory.get(place).element_count())?;
        let value = self.host.havoc(statement, variable, self.memory.get(place));
        if self.settings.traces {
            let variable = &self.program[variable];
            self.emit(Event::Write(variable.span, &variable.ty, &value))?;
        }
        *self.writable(place)? = value;
        Ok(())
    }

    fn trace(&mut self, trace: &Trace) -> Step {
        let span = self.frame().origin().span;
        match *trace {
            Trace::Statement => self.emit(Event::Statement(span)),
            Trace::Assign(ref ty, ref path) => {
                let place = self.memory.places[self.memory.places.len() - 1];
                let mut whole = self.memory.get(place).clone();
                *whole.field_mut(path) = self.memory.top().clone();
                self.emit(Event::Write(span, ty, &whole))
            }
            Trace::Declare(ref ty) => self.emit(Event::Write(span, ty, &self.memory.top().clone())),
            Trace::Branch(ref ty) => self.emit(Event::Branch(span, ty, &self.memory.top().clone())),
            Trace::Head(scope) => {
                let names = Names { code: self.code, scope, memory: &self.memory };
                let goes_on = self.host.observe(Event::Head(span, names), self.callers.len());
                if goes_on { Ok(()) } else { Err(Halt::Stopped(StopReason::Host)) }
            }
            Trace::Iteration(count) => {
                let count = self.memory.slot(count).as_i64().ok_or(UNEVALUABLE)?;
                self.emit(Event::Iteration(span, count.unsigned_abs()))
            }
            Trace::Enter => {
                let activation = self.activation(self.callers.len());
                self.emit(Event::Enter(&activation))
            }
        }
    }
}
