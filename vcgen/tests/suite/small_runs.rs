//! Runs each top-level routine of a program on small seeded inputs, which may be aliases.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use vcgen_runtime::{Address, Ending, Event, Executable, Host, Settings, Start, Value, run};
use vcgen_specs::program::{Program, RoutineId, RoutineKind, Type, VarId};
use vcgen_specs::{Span, with_large_stack};

const RUNS_OF_A_ROUTINE: usize = 60;

#[derive(Debug, Default)]
pub(crate) struct Runs {
    pub(crate) finished: usize,
    /// The first, which ends the search.
    pub(crate) failure: Option<SeenFailure>,
}

#[derive(Debug)]
pub(crate) struct SeenFailure {
    /// The top-level routine that failed, if every annotation on the way was evaluated.
    pub(crate) culprit: Option<String>,
    #[expect(dead_code, reason = "it is only shown")]
    description: String,
}

pub(crate) fn seeded() -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32])
}

pub(crate) fn small_runs(program: &Program) -> Runs {
    with_large_stack(|| {
        let (executable, mut runs) = (Executable::new(program), Runs::default());
        let settings = Settings { max_steps: 20_000, ..Settings::default() };
        let mut draws = Draws(seeded());
        for (id, routine) in program.routines().filter(|(_, it)| it.parent.is_none()) {
            let has_inputs = routine.inputs().next().is_some();
            for _ in 0..if has_inputs { RUNS_OF_A_ROUTINE } else { 1 } {
                let Some(start) = draws.start(program, id) else { break };
                let outcome = run(&executable, &start, &settings, &mut draws);
                match outcome.ending {
                    Ending::Finished(_) => runs.finished += 1,
                    Ending::Failed(failure) if outcome.is_admissible => {
                        let owner = &program[failure.stack.last().map_or(id, |it| it.routine)];
                        let is_named = owner.parent.is_none() && owner.kind != RoutineKind::Program;
                        runs.failure = Some(SeenFailure {
                            culprit: (is_named && outcome.skipped == 0).then(|| owner.name.clone()),
                            description: format!("{} on {start:?}: {failure:?}", routine.name),
                        });
                        return runs;
                    }
                    _ => {}
                }
            }
        }
        runs
    })
}

struct Draws(TestRng);

impl Draws {
    /// `None` if an input holds a procedure.
    fn start(&mut self, program: &Program, routine: RoutineId) -> Option<Start> {
        let inputs: Vec<_> = program[routine].inputs().collect();
        let parameters = program[routine].parameters.len();
        let is_shared = |at: usize| at >= parameters || program[inputs[at]].role.is_reference();
        let mut cells = Vec::new();
        for &input in &inputs {
            cells.push(self.value(&program[input].ty)?);
        }
        let mut addresses: Vec<_> =
            (0..inputs.len()).map(|cell| Address { cell, subscripts: Vec::new() }).collect();
        // Only parameters move, so no two imports are aliases. Arrays settle before elements do.
        let mut movable: Vec<_> = (0..parameters).filter(|&at| is_shared(at)).collect();
        movable.sort_by_key(|&at| program[inputs[at]].ty.dimensions() == 0);
        for at in movable {
            let other = self.0.random_range(0..inputs.len());
            let (ty, other_type) = (&program[inputs[at]].ty, &program[inputs[other]].ty);
            if !is_shared(other) {
                continue;
            }
            if ty == other_type {
                addresses[at] = addresses[other].clone();
            } else if let Value::Array(array) = &cells[addresses[other].cell]
                && ty == other_type.scalar()
                && !array.elements().is_empty()
            {
                let subscripts = array.lengths().iter().map(|&it| self.0.random_range(1..=it));
                addresses[at] =
                    Address { cell: addresses[other].cell, subscripts: subscripts.collect() };
            }
        }
        Some(Start { routine, cells, inputs: addresses })
    }

    fn value(&mut self, ty: &Type) -> Option<Value> {
        Some(match ty {
            _ if ty.holds_procedure() => return None,
            Type::Int => Value::Int(self.0.random_range(-1..=4).into()),
            Type::Bool => Value::Bool(self.0.random()),
            Type::Array { element, dimensions } => {
                let lengths = (0..*dimensions).map(|_| self.0.random_range(0..=4)).collect();
                Value::array(lengths, |_| self.value(element).unwrap())
            }
            Type::Record(fields) => {
                Value::Record(fields.iter().map(|it| self.value(&it.ty)).collect::<Option<_>>()?)
            }
            _ => Value::String("a".repeat(self.0.random_range(0..=2)).into()),
        })
    }
}

impl Host for Draws {
    fn havoc(&mut self, _: Span, _: VarId, current: &Value) -> Value {
        match current {
            Value::Int(_) => self.value(&Type::Int).unwrap(),
            other => other.clone(),
        }
    }

    fn observe(&mut self, _: Event, _: usize) -> bool {
        true
    }
}
