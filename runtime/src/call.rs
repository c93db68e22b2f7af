//! Calls: dispatch on the arguments' locations, then the body between its contract's two halves.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::annotation::{descends, describe_change};
use super::expression::are_disjoint;
use super::machine::{Frame, Halt, Machine, Place, Step};
use super::{Event, StopReason, Value};
use vcgen_specs::Span;
use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::program::{
    Argument, Block, Call, Callee, Code, Correctness, Expr, ObligationKind, RoutineId, RoutineKind,
    VarId,
};

/// Specifications are often exponential as written.
const MOST_REMEMBERED_VALUES: usize = 100_000;

impl Machine<'_> {
    pub(crate) fn constant(&mut self, id: RoutineId, span: Span) -> Step<Value> {
        if let Some(value) = self.constants.get(&id) {
            return Ok(value.clone());
        }
        let value = self
            .invoke(Frame::new(id, Some(span), FxHashMap::default()))?
            .ok_or(Halt::Unevaluable)?;
        self.constants.insert(id, value.clone());
        Ok(value)
    }

    pub(crate) fn apply(&mut self, id: RoutineId, arguments: &[Expr], span: Span) -> Step<Value> {
        let function = &self.program[id];
        let mut values: Vec<_> =
            function.parameters.iter().copied().zip(self.evaluate_all(arguments)?).collect();
        if self.frame.is_in_variant && self.calls.group(id).contains(&self.frame.activation.routine)
        {
            let message = "a variant cannot call the recursion that it measures".to_owned();
            return self.fail(ObligationKind::Termination, span, span, message);
        }
        // A ghost import may be unknown, and only a contract then reads it.
        values.extend(function.imports.iter().filter_map(|&it| Some((it, self.read(it).ok()?))));
        values.extend(self.captured(id));
        let names = values.into_iter().map(|(name, value)| (name, Place::new(value))).collect();
        self.invoke(Frame::new(id, Some(span), names))?.ok_or(Halt::Unevaluable)
    }

    pub(crate) fn call(&mut self, call: &Call) -> Step<Option<Value>> {
        let (id, constants) = match &call.callee {
            &Callee::Routine(id) => (id, self.captured(id)),
            Callee::Value(value) => match self.evaluate(value)? {
                Value::Procedure(closure) => (closure.routine, closure.constants.clone()),
                _ => return Err(Halt::Unevaluable),
            },
        };
        let mut places = Vec::new();
        for argument in &call.arguments {
            places.push(match argument {
                Argument::Value(value) => Place::new(self.evaluate(value)?),
                Argument::Reference(reference) => self.reference(reference)?,
            });
        }
        if matches!(call.callee, Callee::Value(_)) && !are_disjoint(&places) {
            let message = "the references passed to a procedure value overlap".to_owned();
            return self.fail(ObligationKind::Precondition, call.span, call.span, message);
        }
        let callee = &self.program[id];
        let mut names: FxHashMap<_, _> = callee.parameters.iter().copied().zip(places).collect();
        names.extend(
            callee.imports.iter().filter_map(|it| Some((*it, self.frame.names.get(it)?.clone()))),
        );
        names.extend(constants.into_iter().map(|(name, value)| (name, Place::new(value))));
        self.invoke(Frame::new(id, Some(call.span), names))
    }

    pub(crate) fn invoke(&mut self, mut frame: Frame) -> Step<Option<Value>> {
        let (depth, position) = (self.callers.len(), self.position);
        let routine = &self.program[frame.activation.routine];
        self.spend(4 + frame.names.len() as u64)?;
        self.dispatch(&mut frame);
        if self.settings.checks_annotations {
            frame.old =
                routine.inputs().filter_map(|it| Some((it, frame.names.get(&it)?.get()))).collect();
        }
        self.push(frame)?;
        self.check_precondition()?;
        let Some(body) = self.frame.activation.body else {
            let aliasing = self.spaces[&self.frame.activation.routine]
                .header(&self.frame.activation.combination);
            let message = format!("there is no body for `{}`", aliasing.unwrap_or_default());
            return self.fail(
                ObligationKind::AliasCoverage,
                routine.header,
                routine.header,
                message,
            );
        };
        self.frame.is_in_variant = true;
        self.frame.variant = self.measure(routine.variant.as_ref())?;
        self.frame.is_in_variant = false;
        self.check_descent()?;
        let result = match &routine.code {
            Code::Value(value) => Some(self.function_body(value)?),
            Code::Statements { main, alternatives } => match body {
                BodyChoice::Main => self.procedure_body(main, routine.header)?,
                BodyChoice::Alternative(position) => {
                    let alternative = &alternatives[position];
                    self.procedure_body(
                        alternative.block.as_ref().unwrap_or(main),
                        alternative.header,
                    )?
                }
            },
        };
        self.unwind_to(depth);
        self.position = position;
        Ok(result)
    }

    fn dispatch(&mut self, frame: &mut Frame) {
        let id = frame.activation.routine;
        let space = self.spaces.entry(id).or_insert_with(|| AliasSpace::new(self.program, id));
        let mut cells: BTreeMap<_, BTreeMap<Option<usize>, Vec<VarId>>> = BTreeMap::new();
        for (name, place) in space.names().iter().filter_map(|it| frame.names.get_key_value(it)) {
            cells
                .entry(Rc::as_ptr(&place.cell))
                .or_default()
                .entry(place.offset)
                .or_default()
                .push(*name);
        }
        let mut groups = Vec::new();
        for mut by_offset in cells.into_values() {
            let whole = by_offset.remove(&None).unwrap_or_default();
            groups.extend(by_offset.is_empty().then(|| whole.clone()));
            groups.extend(by_offset.into_values().map(|element| [whole.clone(), element].concat()));
        }
        groups.retain(|group| group.len() > 1);
        frame.activation.combination = Combination::new(groups);
        frame.activation.body = space.body(&frame.activation.combination);
    }

    fn check_precondition(&mut self) -> Step<()> {
        let mut is_known = true;
        for clause in &self.program[self.frame.activation.routine].requires {
            let Some(conjunct) = self.false_conjunct(&clause.condition, &mut is_known)? else {
                continue;
            };
            let Some(call) = self.frame.activation.call else {
                return Err(self.stop(StopReason::Precondition, conjunct.span));
            };
            return Err(blame_caller(self.falsified(conjunct, ObligationKind::Precondition, call)));
        }
        if self.frame.activation.call.is_none() {
            self.is_admissible = is_known;
        }
        Ok(())
    }

    pub(crate) fn must_end(&self, routine: RoutineId) -> bool {
        match self.program[routine].kind {
            RoutineKind::Procedure { partial: true } => false,
            RoutineKind::Procedure { .. } | RoutineKind::Program => {
                self.settings.correctness == Correctness::Total
            }
            _ => true,
        }
    }

    /// Where a variant is missing, no run can show it to be wrong.
    fn check_descent(&mut self) -> Step<()> {
        let Some(caller) = self.callers.last() else { return Ok(()) };
        let (from, to) = (&caller.activation, &self.frame.activation);
        let (Some(before), Some(after), Some(call)) =
            (&caller.variant, &self.frame.variant, to.call)
        else {
            return Ok(());
        };
        let tie_descends = if let Code::Value(_) = self.program[to.routine].code {
            self.calls.group(to.routine).contains(&from.routine).then_some(false)
        } else {
            let mut descents =
                self.calls.descents(from.routine, Some(&from.combination), call).iter();
            descents.find_map(|descent| match &descent.combination {
                _ if descent.callee != to.routine => None,
                None => Some(false),
                Some(it) => {
                    (*it == to.combination).then(|| it.pair_count() < from.combination.pair_count())
                }
            })
        };
        if self.must_end(from.routine)
            && tie_descends.is_some_and(|tie| !descends(before, after, tie))
        {
            let message = describe_change(before, after);
            return self
                .fail(ObligationKind::Termination, call, call, message)
                .map_err(blame_caller);
        }
        Ok(())
    }

    fn function_body(&mut self, value: &Expr) -> Step<Value> {
        let id = self.frame.activation.routine;
        let function = &self.program[id];
        let is_small = |it: &Value| matches!(it, Value::Int(number) if number.bits() <= 64);
        let inputs = function.inputs().map(|it| self.read(it).ok().filter(is_small));
        let key =
            inputs.collect::<Option<_>>().filter(|_| function.parent.is_none()).map(|it| (id, it));
        if let Some(known) = key.as_ref().and_then(|key| self.function_values.get(key)) {
            return Ok(known.clone());
        }
        let result = self.evaluate(value)?;
        function.result.iter().for_each(|&name| self.bind(name, result.clone()));
        self.check_clauses(&function.ensures, ObligationKind::Postcondition)?;
        if self.function_values.len() < MOST_REMEMBERED_VALUES {
            self.function_values.extend(key.map(|key| (key, result.clone())));
        }
        Ok(result)
    }

    fn procedure_body(&mut self, block: &Block, header: Span) -> Step<Option<Value>> {
        let routine = &self.program[self.frame.activation.routine];
        if routine.kind == RoutineKind::Program {
            self.evaluate_constants()?;
        } else {
            self.emit(Event::Enter(&self.frame.activation.clone()))?;
        }
        if let Some(result) = routine.result {
            self.bind(
                result,
                Value::default_of(&self.program[result].ty).ok_or(Halt::Unevaluable)?,
            );
        }
        self.block(block)?;
        if self.settings.checks_annotations {
            for &parameter in &routine.parameters {
                if !self.program[parameter].role.is_reference() {
                    self.bind(parameter, self.frame.old[&parameter].clone());
                }
            }
            self.check_clauses(&routine.ensures, ObligationKind::Postcondition)?;
            self.check_frame(header)?;
        }
        routine.result.map(|result| self.read(result)).transpose()
    }

    fn evaluate_constants(&mut self) -> Step<()> {
        for &id in &self.program.constants {
            let constant = &self.program[id];
            self.position = constant.span;
            if constant.result.is_some_and(|it| self.program[it].is_ghost) {
                self.annotation(|this| this.constant(id, constant.span))?;
            } else {
                self.constant(id, constant.span)?;
            }
        }
        Ok(())
    }

    fn check_frame(&mut self, header: Span) -> Step<()> {
        let routine = &self.program[self.frame.activation.routine];
        let framed: Vec<_> =
            routine.frame.iter().filter_map(|it| self.frame.names.get(it)).collect();
        for name in routine.inputs().filter(|it| !routine.frame.contains(it)) {
            let (Ok(place), Some(before)) = (self.place(name), self.frame.old.get(&name)) else {
                continue;
            };
            let is_framed = |place: &Place| framed.iter().any(|it| it.overlaps(place));
            let has_changed = match (before, place.get()) {
                (Value::Array(before), Value::Array(after)) => {
                    let pairs = before.elements().iter().zip(after.elements()).enumerate();
                    let mut changes = pairs.filter(|(_, (before, after))| before != after);
                    !Rc::ptr_eq(before, &after)
                        && changes.any(|(offset, _)| {
                            !is_framed(&Place { offset: Some(offset), ..place.clone() })
                        })
                }
                (before, after) => *before != after && !is_framed(place),
            };
            if has_changed {
                let variable = &self.program[name];
                let [before, after] =
                    [before, &place.get()].map(|it| it.show(&variable.ty, self.program));
                let message = format!(
                    "`{}` changes from {before} to {after}, outside the frame",
                    variable.name
                );
                return self.fail(ObligationKind::Frame, header, header, message);
            }
        }
        Ok(())
    }
}

/// The callee's frame was needed to evaluate its clause, but the obligation is the caller's.
fn blame_caller(mut halt: Halt) -> Halt {
    if let Halt::Failed(failure) = &mut halt {
        failure.stack.pop();
    }
    halt
}
