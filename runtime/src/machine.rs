//! The state of a run: its frames, its memory, and its limits.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::captures::captures;
use super::value::live_elements;
use super::{
    Activation, Ending, Event, Failure, Host, Outcome, Settings, Start, Stop, StopReason, Value,
};
use vcgen_specs::Span;
use vcgen_specs::aliases::{AliasSpace, Combination};
use vcgen_specs::calls::CallGraph;
use vcgen_specs::program::{ObligationKind, Program, RoutineId, VarId};
use vcgen_specs::stack_size;

/// Why evaluation does not go on.
pub(crate) enum Halt {
    Failed(Box<Failure>),
    Stopped(Box<Stop>),
    /// The annotation or ghost code that is being evaluated must be skipped.
    Unevaluable,
}

pub(crate) type Step<T> = Result<T, Halt>;

/// A variable, or one element of the array in it.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) cell: Rc<RefCell<Value>>,
    pub(crate) offset: Option<usize>,
}

impl Place {
    pub(crate) fn new(value: Value) -> Self {
        Self { cell: Rc::new(RefCell::new(value)), offset: None }
    }

    pub(crate) fn get(&self) -> Value {
        match (&*self.cell.borrow(), self.offset) {
            (Value::Array(array), Some(offset)) => array.elements()[offset].clone(),
            (whole, _) => whole.clone(),
        }
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let are_apart = self.offset.zip(other.offset).is_some_and(|(own, theirs)| own != theirs);
        Rc::ptr_eq(&self.cell, &other.cell) && !are_apart
    }
}

/// The variables of a running routine, some of which may be out of scope.
#[derive(Clone, Copy, Debug)]
pub struct Names<'a>(pub(crate) &'a FxHashMap<VarId, Place>);

impl Names<'_> {
    /// In order of id.
    pub fn values(self) -> Vec<(VarId, Value)> {
        let mut values: Vec<_> = self.0.iter().map(|(&name, place)| (name, place.get())).collect();
        values.sort_by_key(|&(name, _)| name);
        values
    }
}

pub(crate) struct Frame {
    pub(crate) activation: Activation,
    pub(crate) names: FxHashMap<VarId, Place>,
    /// The parameters and imports at entry.
    pub(crate) old: FxHashMap<VarId, Value>,
    pub(crate) is_in_old: bool,
    pub(crate) is_in_variant: bool,
    /// At entry; `None` if there is none, or it is not known.
    pub(crate) variant: Option<Vec<BigInt>>,
}

impl Frame {
    pub(crate) fn new(
        routine: RoutineId,
        call: Option<Span>,
        names: FxHashMap<VarId, Place>,
    ) -> Self {
        let activation =
            Activation { routine, call, combination: Combination::default(), body: None };
        Self {
            activation,
            names,
            old: FxHashMap::default(),
            is_in_old: false,
            is_in_variant: false,
            variant: None,
        }
    }
}

pub(crate) struct Machine<'a> {
    pub(crate) program: &'a Program,
    pub(crate) calls: &'a CallGraph,
    pub(crate) settings: Settings,
    pub(crate) host: &'a mut dyn Host,
    pub(crate) frame: Frame,
    /// Outermost first. The first is a placeholder below the routine that was started.
    pub(crate) callers: Vec<Frame>,
    pub(crate) captures: FxHashMap<RoutineId, BTreeSet<VarId>>,
    pub(crate) spaces: FxHashMap<RoutineId, AliasSpace<'a>>,
    pub(crate) constants: FxHashMap<RoutineId, Value>,
    pub(crate) function_values: FxHashMap<(RoutineId, Vec<Value>), Value>,
    /// The statement that is running.
    pub(crate) position: Span,
    pub(crate) steps: u64,
    /// In an annotation or ghost code, the step at which it is given up.
    pub(crate) patience: Option<u64>,
    /// Ghost code was given up halfway, so no ghost variable's value is known.
    pub(crate) is_ghost_state_lost: bool,
    pub(crate) is_admissible: bool,
    pub(crate) skipped: u64,
    elements_before: usize,
    stack_base: usize,
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

impl<'a> Machine<'a> {
    pub(crate) fn new(
        program: &'a Program,
        calls: &'a CallGraph,
        settings: Settings,
        host: &'a mut dyn Host,
    ) -> Self {
        Self {
            program,
            calls,
            settings,
            host,
            frame: Frame::new(program.main, None, FxHashMap::default()),
            callers: Vec::new(),
            captures: FxHashMap::default(),
            spaces: FxHashMap::default(),
            constants: FxHashMap::default(),
            function_values: FxHashMap::default(),
            position: program[program.main].header,
            steps: 0,
            patience: None,
            is_ghost_state_lost: false,
            is_admissible: false,
            skipped: 0,
            elements_before: live_elements(),
            stack_base: stack_address(),
        }
    }

    pub(crate) fn run(mut self, start: &Start) -> Outcome {
        let cells: Vec<_> = start.cells.iter().cloned().map(Place::new).collect();
        let places = start.inputs.iter().map(|address| {
            let array =
                start.cells[address.cell].as_array().filter(|_| !address.subscripts.is_empty());
            Place {
                offset: array.and_then(|it| it.offset(&address.subscripts)),
                ..cells[address.cell].clone()
            }
        });
        let names = self.program[start.routine].inputs().zip(places).collect();
        self.position = self.program[start.routine].header;
        let result = self.invoke(Frame::new(start.routine, None, names));
        let ending = match result.map_err(|halt| self.or_stop(halt)) {
            Ok(result) => Ending::Finished(result),
            Err(ending) => ending,
        };
        let Self { is_admissible, skipped, steps, .. } = self;
        Outcome {
            ending,
            is_admissible,
            skipped,
            cells: cells.iter().map(Place::get).collect(),
            steps,
        }
    }

    fn or_stop(&self, halt: Halt) -> Ending {
        match halt {
            Halt::Failed(failure) => Ending::Failed(failure),
            Halt::Stopped(stop) => Ending::Stopped(stop),
            Halt::Unevaluable => self.or_stop(self.stop(StopReason::Unevaluable, self.position)),
        }
    }

    /// The enclosing constants that a routine needs, from the frame that calls or names it.
    pub(crate) fn captured(&mut self, routine: RoutineId) -> Vec<(VarId, Value)> {
        if self.program[routine].parent.is_none() {
            return Vec::new();
        }
        if self.captures.is_empty() {
            self.captures = captures(self.program);
        }
        let known = |&name: &VarId| Some((name, self.frame.names.get(&name)?.get()));
        self.captures[&routine].iter().filter_map(known).collect()
    }

    fn stack(&self) -> Vec<Activation> {
        self.callers.iter().chain([&self.frame]).skip(1).map(|it| it.activation.clone()).collect()
    }

    pub(crate) fn failure(
        &self,
        kind: ObligationKind,
        span: Span,
        part: Span,
        message: String,
    ) -> Box<Failure> {
        Box::new(Failure { kind, span, part, message, values: Vec::new(), stack: self.stack() })
    }

    pub(crate) fn fail<T>(
        &self,
        kind: ObligationKind,
        span: Span,
        part: Span,
        message: String,
    ) -> Step<T> {
        Err(Halt::Failed(self.failure(kind, span, part, message)))
    }

    pub(crate) fn stop(&self, reason: StopReason, span: Span) -> Halt {
        Halt::Stopped(Box::new(Stop { reason, span, stack: self.stack() }))
    }

    /// An annotation that is too costly is skipped, and does not end the run.
    pub(crate) fn exhausted(&self, reason: StopReason) -> Halt {
        if self.patience.is_some() { Halt::Unevaluable } else { self.stop(reason, self.position) }
    }

    /// Work on large values counts by their size, so this bounds their memory too.
    pub(crate) fn spend(&mut self, steps: u64) -> Step<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > self.settings.max_steps {
            Err(self.stop(StopReason::Steps, self.position))
        } else if self.patience.is_some_and(|limit| self.steps > limit) {
            Err(Halt::Unevaluable)
        } else {
            Ok(())
        }
    }

    pub(crate) fn reserve(&mut self, elements: usize) -> Step<()> {
        let live = live_elements().saturating_sub(self.elements_before);
        if live.saturating_add(elements) > self.settings.max_elements {
            return Err(self.exhausted(StopReason::Memory));
        }
        self.spend(elements as u64 / 4)
    }

    /// The frame stays after a halt, for the report.
    pub(crate) fn push(&mut self, frame: Frame) -> Step<()> {
        let is_stack_low = self.stack_base.abs_diff(stack_address()) > stack_size() / 2;
        if self.callers.len() > self.settings.max_depth || is_stack_low {
            return Err(self.exhausted(StopReason::Depth));
        }
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        Ok(())
    }

    pub(crate) fn unwind_to(&mut self, depth: usize) {
        self.callers.truncate(depth + 1);
        if let Some(frame) = self.callers.split_off(depth).pop() {
            self.frame = frame;
        }
    }

    pub(crate) fn emit(&mut self, event: Event) -> Step<()> {
        if self.patience.is_some() || self.host.observe(event, self.callers.len() - 1) {
            return Ok(());
        }
        Err(self.stop(StopReason::Host, self.position))
    }

    pub(crate) fn place(&self, variable: VarId) -> Step<&Place> {
        let is_lost = self.is_ghost_state_lost && self.program[variable].is_ghost;
        self.frame.names.get(&variable).filter(|_| !is_lost).ok_or(Halt::Unevaluable)
    }

    pub(crate) fn read(&self, variable: VarId) -> Step<Value> {
        let current = self.place(variable)?;
        let old = self.frame.is_in_old.then(|| self.frame.old.get(&variable)).flatten();
        Ok(old.cloned().unwrap_or_else(|| current.get()))
    }

    pub(crate) fn bind(&mut self, variable: VarId, value: Value) {
        self.frame.names.insert(variable, Place::new(value));
    }

    pub(crate) fn write(&mut self, place: &Place, value: Value) -> Step<()> {
        match (&mut *place.cell.borrow_mut(), place.offset) {
            (Value::Array(array), Some(offset)) => {
                if Rc::strong_count(array) > 1 {
                    self.reserve(array.elements().len())?;
                }
                Rc::make_mut(array).elements_mut()[offset] = value;
            }
            (whole, _) => *whole = value,
        }
        Ok(())
    }
}
