//! The machine: the state of a run, its limits, and how it starts and ends.

mod annotation;
mod call;
mod execute;
mod short_path;
mod special;

use rustc_hash::FxHashMap;
use vcgen_specs::Span;
use vcgen_specs::aliases::AliasSpace;
use vcgen_specs::program::{Program, RoutineId};

use crate::code::{Code, Label, Origin, Purpose};
use crate::compile::Executable;
use crate::fault::Fault;
use crate::host::{Event, Host};
use crate::memory::{Heights, Memory, Place};
use crate::outcome::{Ending, Failure, Outcome, Stop, StopReason};
use crate::start::{Settings, Start};
use crate::value::{Value, live_elements};
use annotation::Handler;

/// Of one number or string, in words of 64 bits.
const LARGEST_SCALAR: u64 = 1 << 20;

/// Why the next instruction does not run.
enum Halt {
    /// Of the running instruction.
    Fault(Box<Fault>),
    Failed(Box<Failure>),
    Stopped(StopReason),
}

/// The annotation or ghost code that is being evaluated must be given up.
const UNEVALUABLE: Halt = Halt::Stopped(StopReason::Unevaluable);

type Step<T = ()> = Result<T, Halt>;

impl From<Box<Fault>> for Halt {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

/// A call that waits for its callee.
#[derive(Clone, Copy)]
struct Frame<'a> {
    code: &'a Code,
    /// The position of its next instruction.
    next: usize,
    base: Heights,
}

impl<'a> Frame<'a> {
    /// Of the instruction that is running.
    fn origin(self) -> &'a Origin {
        &self.code.origins[self.next.saturating_sub(1)]
    }
}

struct Machine<'a> {
    executable: &'a Executable<'a>,
    program: &'a Program,
    settings: Settings,
    purpose: Purpose,
    host: &'a mut dyn Host,
    memory: Memory,
    code: &'a Code,
    next: usize,
    /// Outermost first.
    callers: Vec<Frame<'a>>,
    /// Of the attempts that have begun, outermost first.
    handlers: Vec<Handler>,
    /// The failures whose values are being gathered, outermost first.
    reports: Vec<Failure>,
    spaces: FxHashMap<RoutineId, AliasSpace<'a>>,
    constants: FxHashMap<RoutineId, Value>,
    /// By the function's index and then its inputs.
    function_values: FxHashMap<Box<[i64]>, Value>,
    /// Room for a key of `function_values`.
    key: Vec<i64>,
    steps: u64,
    /// In an annotation or ghost code, the step after which it is given up.
    deadline: Option<u64>,
    /// The sooner of the deadline and the run's limit.
    last_step: u64,
    /// Ghost code was given up halfway, so no ghost variable's value is known.
    is_ghost_state_lost: bool,
    is_admissible: bool,
    skipped: u64,
    elements_before: usize,
}

pub fn run(
    executable: &Executable,
    start: &Start,
    settings: &Settings,
    host: &mut dyn Host,
) -> Outcome {
    let (program, purpose) = (executable.program, settings.purpose());
    let code = executable.code(start.routine, purpose);
    let mut machine = Machine {
        executable,
        program,
        settings: *settings,
        purpose,
        host,
        memory: lay_out(start, code, program),
        code,
        next: 0,
        callers: Vec::new(),
        handlers: Vec::new(),
        reports: Vec::new(),
        spaces: FxHashMap::default(),
        constants: FxHashMap::default(),
        function_values: FxHashMap::default(),
        key: Vec::new(),
        steps: code.steps,
        deadline: None,
        last_step: settings.max_steps,
        is_ghost_state_lost: false,
        is_admissible: program[start.routine].requires.is_empty(),
        skipped: 0,
        elements_before: live_elements(),
    };
    let ending = machine.run_to_end();
    let Machine { is_admissible, skipped, steps, memory, .. } = machine;
    let cells = memory.values[..start.cells.len()].to_vec();
    Outcome { ending, is_admissible, skipped, cells, steps }
}

/// The start's cells, and above them the first call.
fn lay_out(start: &Start, code: &Code, program: &Program) -> Memory {
    let base = Heights { values: start.cells.len(), places: 0 };
    let mut memory = Memory { values: Default::default(), places: Vec::new(), base };
    memory.values.extend(start.cells.iter().cloned());
    for (input, address) in program[start.routine].inputs().zip(&start.inputs) {
        let array = start.cells[address.cell].as_array().filter(|_| !address.subscripts.is_empty());
        let offset = array.and_then(|array| array.offset(&address.subscripts));
        let place = Place { cell: address.cell, offset };
        if code.references.get(memory.places.len()) == Some(&input) {
            memory.places.push(place);
        } else {
            let value = memory.get(place).clone();
            memory.values.push(value);
        }
    }
    memory.values.extend((code.inputs..code.slots.len()).map(|_| Value::Bool(false)));
    memory
}

impl<'a> Machine<'a> {
    fn run_to_end(&mut self) -> Ending {
        loop {
            let halt = match self.execute() {
                Ok(Some(Value::Record(all)))
                    if self.program[self.code.routine].results.len() > 1 =>
                {
                    return Ending::Finished(all.to_vec());
                }
                Ok(result) => return Ending::Finished(Vec::from_iter(result)),
                Err(halt) => halt,
            };
            if self.catch(&halt) {
                continue;
            }
            return match halt {
                Halt::Fault(fault) => Ending::Failed(Box::new(self.failure(*fault))),
                Halt::Failed(failure) => Ending::Failed(failure),
                Halt::Stopped(reason) => {
                    let origin = self.frame().origin();
                    let span = match reason {
                        StopReason::Precondition => origin.operands[0],
                        StopReason::Assumption | StopReason::NoBody => origin.span,
                        _ => self.statement(),
                    };
                    Ending::Stopped(Box::new(Stop { reason, span, stack: self.activations() }))
                }
            };
        }
    }

    fn frame(&self) -> Frame<'a> {
        Frame { code: self.code, next: self.next, base: self.memory.base }
    }

    fn resume(&mut self, frame: Frame<'a>) {
        (self.code, self.next, self.memory.base) = (frame.code, frame.next, frame.base);
    }

    fn jump(&mut self, target: Label) {
        self.next = target.0 as usize;
    }

    /// The one that is running.
    fn statement(&self) -> Span {
        let mut frames = [self.frame()].into_iter().chain(self.callers.iter().rev().copied());
        let started = self.callers.first().map_or(self.code, |first| first.code).routine;
        frames.find_map(|frame| frame.origin().statement).unwrap_or(self.program[started].header)
    }

    fn failure(&mut self, Fault { kind, operand, message }: Fault) -> Failure {
        let Origin { span, operands, .. } = self.frame().origin();
        let part = operand.map_or(*span, |position| operands[position]);
        Failure { kind, span: *span, part, message, values: Vec::new(), stack: self.activations() }
    }

    /// An annotation that is too costly is skipped, and does not end the run.
    #[cold]
    fn exhausted(&self, reason: StopReason) -> Halt {
        if self.deadline.is_some() { UNEVALUABLE } else { Halt::Stopped(reason) }
    }

    /// Work on large values counts by their size, so this bounds their memory too.
    fn spend(&mut self, steps: u64) -> Step {
        self.steps = self.steps.wrapping_add(steps);
        if self.steps > self.last_step { self.overspend(steps) } else { Ok(()) }
    }

    /// What is free goes on, so that an attempt that was given up can be wound up.
    #[cold]
    fn overspend(&self, steps: u64) -> Step {
        match steps {
            0 => Ok(()),
            _ if self.steps > self.settings.max_steps => Err(Halt::Stopped(StopReason::Steps)),
            _ => Err(UNEVALUABLE),
        }
    }

    /// Pays for a value that has been made or read.
    fn pay_for(&mut self, value: Value) -> Step<Value> {
        if value.words() > LARGEST_SCALAR {
            return Err(self.exhausted(StopReason::Memory));
        }
        self.spend(value.words())?;
        Ok(value)
    }

    fn reserve(&mut self, elements: usize) -> Step {
        let live = live_elements().saturating_sub(self.elements_before);
        if live.saturating_add(elements) > self.settings.max_elements {
            return Err(self.exhausted(StopReason::Memory));
        }
        self.spend(elements as u64 / 4)
    }

    fn emit(&mut self, event: Event) -> Step {
        let goes_on = self.deadline.is_some() || self.host.observe(event, self.callers.len());
        if goes_on { Ok(()) } else { Err(Halt::Stopped(StopReason::Host)) }
    }
}
