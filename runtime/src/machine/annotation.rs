//! What annotations need of the machine: attempts that can be given up, reports, and the checks of
//! variants and frames.

use std::rc::Rc;
use std::slice;

use vcgen_specs::aliases::BodyChoice;
use vcgen_specs::program::{Correctness, ObligationKind, RoutineId, RoutineKind, Type};

use super::{Frame, Halt, Machine, Step, UNEVALUABLE};
use crate::code::{Attempt, Enumeration, Label, Operand, ReferenceId, Slot};
use crate::fault::Fault;
use crate::memory::{Heights, Place};
use crate::outcome::{Failure, StopReason};
use crate::value::{Integer, Value};

/// For one conjunct or ghost statement.
const MOST_ANNOTATION_STEPS: u64 = 2_000_000;
/// On each side of its one bound, or of 0, for an integer without two bounds.
const SAMPLES: i64 = 12;

/// What to restore when an attempt is given up.
pub(super) struct Handler {
    attempt: Attempt,
    target: Label,
    depth: usize,
    heights: Heights,
    reports: usize,
    deadline: Option<u64>,
}

impl Machine<'_> {
    pub(super) fn begin_attempt(&mut self, attempt: Attempt, target: Label) {
        let (depth, heights) = (self.callers.len(), self.memory.heights());
        let (reports, deadline) = (self.reports.len(), self.deadline);
        self.handlers.push(Handler { attempt, target, depth, heights, reports, deadline });
        if deadline.is_none() && !matches!(attempt, Attempt::Instance(_) | Attempt::Speculation) {
            let budget = MOST_ANNOTATION_STEPS.min(self.settings.max_steps / 2);
            self.set_deadline(Some(self.steps + budget));
        }
    }

    pub(super) fn end_attempt(&mut self) -> Option<Handler> {
        let handler = self.handlers.pop()?;
        self.set_deadline(handler.deadline);
        Some(handler)
    }

    fn set_deadline(&mut self, deadline: Option<u64>) {
        self.deadline = deadline;
        self.last_step = deadline.unwrap_or(u64::MAX).min(self.settings.max_steps);
    }

    /// Gives up the innermost attempt that catches the halt, if there is one.
    pub(super) fn catch(&mut self, halt: &Halt) -> bool {
        let is_unevaluable = matches!(halt, Halt::Stopped(StopReason::Unevaluable));
        let is_undefined = !matches!(halt, Halt::Stopped(_));
        while let Some(handler) = self.end_attempt() {
            let frame = self.callers.get(handler.depth).copied().unwrap_or(self.frame());
            let is_set = |slot| *self.slot_of(frame, slot) == Value::Bool(true);
            let (is_caught, is_counted) = match handler.attempt {
                Attempt::Conjunct(is_known) if is_set(is_known) => (is_unevaluable, true),
                Attempt::Conjunct(_) | Attempt::Speculation => {
                    (is_unevaluable || is_undefined, false)
                }
                Attempt::Annotation => (is_unevaluable, true),
                // A lemma is given up as a whole, with the statement that calls it.
                Attempt::Ghost { .. } => (is_unevaluable && handler.deadline.is_none(), true),
                Attempt::Instance(_) => (is_unevaluable, false),
                Attempt::Shown => (true, false),
            };
            if !is_caught {
                continue;
            }
            self.skipped += u64::from(is_counted);
            self.callers.truncate(handler.depth);
            self.reports.truncate(handler.reports);
            self.memory.truncate(handler.heights);
            self.resume(frame);
            self.jump(handler.target);
            match handler.attempt {
                Attempt::Conjunct(flag) | Attempt::Instance(flag) => {
                    self.memory.set(flag, Value::Bool(false))
                }
                Attempt::Ghost { may_write } => {
                    // The rest of it may have held an `assume`.
                    self.is_admissible = false;
                    self.is_ghost_state_lost |= may_write;
                }
                Attempt::Annotation | Attempt::Speculation | Attempt::Shown => {}
            }
            return true;
        }
        false
    }

    fn slot_of(&self, frame: Frame, slot: Slot) -> &Value {
        &self.memory.values[frame.base.values + slot.0 as usize]
    }

    pub(super) fn report(&mut self, kind: ObligationKind, message: &str) -> Step {
        let mut failure = self.failure(*Fault::of_operand(kind, 0, message.to_owned()));
        if kind == ObligationKind::Precondition {
            failure = blame_caller(failure).ok_or(Halt::Stopped(StopReason::Precondition))?;
        }
        self.reports.push(failure);
        Ok(())
    }

    pub(super) fn next_value(&mut self, values: &Enumeration, end: Label) -> Step {
        let count = self.memory.slot(values.count).as_i64().ok_or(UNEVALUABLE)?;
        let [low, high] = [values.low, values.high].map(|slot| self.memory.slot(slot).as_int());
        let (value, is_exhaustive) = match (&values.ty, low, high) {
            (_, Some(low), Some(high)) => {
                (Some(low.plus(count)).filter(|value| value <= high).map(Value::Int), true)
            }
            (Type::Range(_), Some(low), None) => {
                ((count <= 2 * SAMPLES).then(|| Value::Int(low.plus(count))), false)
            }
            (Type::Int, ..) => {
                let offset = if count % 2 == 1 { (count + 1) / 2 } else { -count / 2 };
                let sample = low.or(high).unwrap_or(&Integer::ZERO).plus(offset);
                ((count <= 2 * SAMPLES).then_some(Value::Int(sample)), false)
            }
            (Type::Bool, ..) => ((count < 2).then_some(Value::Bool(count == 1)), true),
            (ty, ..) => (Value::default_of(ty).filter(|_| count == 0), false),
        };
        match value {
            Some(value) => {
                self.spend(1)?;
                self.memory.set(values.variable, value);
                self.memory.set(values.count, Value::int(count + 1));
            }
            None if is_exhaustive && self.truth(Operand::Slot(values.is_complete)) => {
                self.jump(end)
            }
            None => return Err(UNEVALUABLE),
        }
        Ok(())
    }

    fn must_end(&self, routine: RoutineId) -> bool {
        match self.program[routine].kind {
            RoutineKind::Procedure { partial: true } => false,
            RoutineKind::Procedure { .. } | RoutineKind::Program => {
                self.settings.correctness == Correctness::Total
            }
            _ => true,
        }
    }

    /// Where a variant is missing, no run can show it to be wrong.
    pub(super) fn check_call_variant(&mut self) -> Step {
        let Some(&caller) = self.callers.last() else { return Ok(()) };
        let variant = |frame: Frame| components(self.slot_of(frame, frame.code.variant?));
        let Some((before, after)) = variant(caller).zip(variant(self.frame())) else {
            return Ok(());
        };
        if descends(before, after, false) || !self.must_end(caller.code.routine) {
            return Ok(());
        }
        let (from, to, calls) = (caller.code.routine, self.code.routine, self.executable.calls());
        let tie_descends = if self.program[to].is_pure() {
            calls.group(to).contains(&from).then_some(false)
        } else {
            let (current, formed) = (self.combination(caller), self.combination(self.frame()));
            let descents = calls.descents(from, Some(&current), caller.origin().span).iter();
            descents.filter(|descent| descent.callee == to).find_map(|descent| {
                let Some(combination) = &descent.combination else { return Some(false) };
                (*combination == formed).then(|| formed.pair_count() < current.pair_count())
            })
        };
        if tie_descends.is_none_or(|tie| descends(before, after, tie)) {
            return Ok(());
        }
        let fault = Fault::new(ObligationKind::Termination, describe_change(before, after));
        let failure = blame_caller(self.failure(*fault)).ok_or(UNEVALUABLE)?;
        Err(Halt::Failed(Box::new(Failure { part: failure.span, ..failure })))
    }

    pub(super) fn check_loop_variant(&mut self, slot: Slot, count: Slot, is_ghost: bool) -> Step {
        let value = self.memory.values.pop();
        if let Some((before, after)) = components(self.memory.slot(slot)).zip(components(&value))
            && !descends(before, after, false)
            && (is_ghost || self.must_end(self.code.routine))
        {
            let iteration = self.memory.slot(count).show(&Type::Int, self.program);
            let message = format!("in iteration {iteration}, {}", describe_change(before, after));
            return Err(Fault::new(ObligationKind::Termination, message).into());
        }
        self.memory.set(slot, value);
        Ok(())
    }

    pub(super) fn check_frame(&mut self, unframed: &[(ReferenceId, Slot)]) -> Step {
        let (routine, names) = (&self.program[self.code.routine], &self.code.references);
        let is_framed = |place: Place| {
            let mut references = names.iter().zip(&self.memory.places[self.memory.base.places..]);
            references.any(|(name, other)| other.overlaps(place) && routine.frame.contains(name))
        };
        for &(reference, slot) in unframed {
            let variable = &self.program[names[reference.0 as usize]];
            let place = self.memory.reference(reference);
            let (before, after) = (self.memory.slot(slot), self.memory.get(place));
            let has_changed = match (before, after) {
                _ if variable.is_ghost && self.is_ghost_state_lost => false,
                (Value::Array(before), Value::Array(after)) => {
                    let pairs = before.elements().iter().zip(after.elements()).enumerate();
                    let mut changes = pairs.filter(|(_, (before, after))| before != after);
                    !Rc::ptr_eq(before, after)
                        && changes.any(|(at, _)| !is_framed(Place { offset: Some(at), ..place }))
                }
                _ => before != after && !is_framed(place),
            };
            if has_changed {
                let [before, after] =
                    [before, after].map(|value| value.show(&variable.ty, self.program));
                let name = &variable.name;
                let message =
                    format!("`{name}` changes from {before} to {after}, outside the frame");
                let span = match self.body() {
                    Some(BodyChoice::Alternative(at)) => routine.alternatives()[at].header,
                    _ => routine.header,
                };
                let failure = self.failure(*Fault::new(ObligationKind::Frame, message));
                return Err(Halt::Failed(Box::new(Failure { span, part: span, ..failure })));
            }
        }
        Ok(())
    }
}

/// The callee evaluates its clause, but the obligation is the caller's. `None` if there is none.
fn blame_caller(mut failure: Failure) -> Option<Failure> {
    failure.span = failure.stack.pop()?.call?;
    Some(failure)
}

/// Of a variant; `None` if it is not known.
fn components(variant: &Value) -> Option<&[Value]> {
    match variant {
        Value::Int(_) => Some(slice::from_ref(variant)),
        Value::Record(components) => Some(components),
        _ => None,
    }
}

/// Lexicographically, with the shorter padded by zeros.
fn descends(before: &[Value], after: &[Value], tie_descends: bool) -> bool {
    let zero = Integer::ZERO;
    let pair = |position| {
        [before, after].map(|all| all.get(position).and_then(Value::as_int).unwrap_or(&zero))
    };
    let change = (0..before.len().max(after.len())).map(pair).find(|[old, new]| old != new);
    change.map_or(tie_descends, |[old, new]| !old.is_negative() && new < old)
}

fn describe_change(before: &[Value], after: &[Value]) -> String {
    let [before, after] = [before, after].map(|components| {
        let numbers = components.iter().filter_map(Value::as_int).map(Integer::to_string);
        let list = numbers.collect::<Vec<_>>().join(", ");
        if components.len() == 1 { list } else { format!("({list})") }
    });
    format!("the variant goes from {before} to {after}")
}
