//! Runs a program on the stack machine, under each combination.

use vcgen_runtime::{Address, Ending, Event, Executable, Host, Settings, Start, Value, run};
use vcgen_specs::aliases::{AliasSpace, Combination};
use vcgen_specs::program::{Program, RoutineId, Type, VarId};
use vcgen_specs::{Input, NoIncludes, Sources, Span, check};

use super::dice::Dice;
use super::generate::LENGTH;
use super::values::any_like;

/// For each routine, shared among its combinations.
const RUNS: usize = 12;

pub(super) struct Runnable {
    pub(super) program: Program,
    pub(super) sources: Sources,
}

/// All that decides a run. It outlasts changes to a program's annotations.
#[derive(Clone)]
pub(super) struct Experiment {
    pub(super) start: Start,
    pub(super) is_aliased: bool,
    pub(super) havoc_seed: u64,
}

impl Runnable {
    /// The error is the first static one.
    pub(super) fn new(text: &str) -> Result<Self, String> {
        let input = Input { name: "a.acl".into(), identity: "a.acl".into(), bytes: text.into() };
        let checked = check(input, &NoIncludes);
        let Some(program) = checked.program else {
            let is_error =
                |it: &&vcgen_specs::Diagnostic| it.severity == vcgen_specs::Severity::Error;
            let error = checked.diagnostics.iter().find(is_error).unwrap();
            let line = checked.sources.position(error.primary.span).line;
            return Err(format!("line {line}: {}", error.message));
        };
        Ok(Self { program, sources: checked.sources })
    }

    pub(super) fn run(&self, experiment: &Experiment) -> Ending {
        self.run_within(
            experiment,
            Settings { max_steps: 20_000, max_depth: 50, ..Settings::default() },
        )
    }

    pub(super) fn run_within(&self, experiment: &Experiment, settings: Settings) -> Ending {
        let mut host = Havoc { program: &self.program, seed: experiment.havoc_seed, dice: None };
        run(&Executable::new(&self.program), &experiment.start, &settings, &mut host).ending
    }

    pub(super) fn experiments(&self, dice: &Dice) -> Vec<Experiment> {
        let mut experiments = Vec::new();
        for (id, routine) in self.program.routines().filter(|it| it.1.parent.is_none()) {
            let combinations: Vec<_> = AliasSpace::new(&self.program, id).combinations().collect();
            let runs = if routine.parameters.is_empty() { 2 } else { RUNS };
            for combination in &combinations {
                let least = if combination.is_empty() { runs / 2 } else { 1 };
                for _ in 0..runs.div_ceil(combinations.len()).max(least) {
                    let value = |name| Some(self.input(name, combination, dice));
                    let start = self.start(id, combination, dice, value, false).unwrap();
                    let havoc_seed = experiments.len() as u64;
                    experiments.push(Experiment {
                        start,
                        is_aliased: !combination.is_empty(),
                        havoc_seed,
                    });
                }
            }
        }
        experiments
    }

    fn input(&self, name: VarId, combination: &Combination, dice: &Dice) -> Value {
        let variable = &self.program[name];
        match variable.name.as_str() {
            super::draft::PROBE => Value::Int(0.into()),
            "n" => Value::Int(dice.between(0, 2).into()),
            "i" => Value::Int(dice.between(1, LENGTH).into()),
            _ if variable.ty.dimensions() == 0 => any_scalar(&variable.ty, dice),
            _ => {
                // Each group may need an element of its own.
                let is_short = variable.ty.dimensions() == 1 && dice.percent(12);
                let length = if is_short { dice.below(LENGTH as usize) } else { LENGTH as usize };
                let least = combination.groups().len().max(length);
                let lengths = (0..variable.ty.dimensions()).map(|_| least + dice.below(4) / 3);
                Value::array(lengths.collect(), |_| any_scalar(variable.ty.scalar(), dice))
            }
        }
    }

    /// Lays the inputs out as the combination says. With `keeps_values`, a name that is an element
    /// goes where the array has its value. `None` if there is no such place.
    pub(super) fn start(
        &self,
        routine: RoutineId,
        combination: &Combination,
        dice: &Dice,
        value: impl Fn(VarId) -> Option<Value>,
        keeps_values: bool,
    ) -> Option<Start> {
        let is_scalar = |name: VarId| self.program[name].ty.dimensions() == 0;
        let mut names: Vec<_> = self.program[routine].inputs().collect();
        names.sort_by_key(|&name| is_scalar(name));
        let (mut cells, mut placed) = (Vec::<Value>::new(), Vec::<(VarId, Address)>::new());
        for name in names {
            // Scalars are placed last, so this is a name of its own shape if there is one.
            let address = match placed.iter().rfind(|it| combination.overlap(it.0, name)) {
                Some((twin, address)) if is_scalar(*twin) == is_scalar(name) => address.clone(),
                Some(&(_, Address { cell, .. })) => {
                    let array = cells[cell].as_array()?;
                    let wanted = keeps_values.then(|| value(name)).flatten();
                    let fits = |it: &(usize, &Value)| wanted.as_ref().is_none_or(|own| own == it.1);
                    let offsets = array.elements().iter().enumerate().filter(fits);
                    let elements = offsets.map(|(it, _)| Address {
                        cell,
                        subscripts: subscripts(it, array.lengths()),
                    });
                    dice.pick(elements.filter(|it| placed.iter().all(|(_, taken)| taken != it)))?
                }
                None => {
                    cells.push(value(name).or_else(|| Value::default_of(&self.program[name].ty))?);
                    Address { cell: cells.len() - 1, subscripts: Vec::new() }
                }
            };
            placed.push((name, address));
        }
        let address = |name| placed.iter().find(|it| it.0 == name).unwrap().1.clone();
        Some(Start {
            routine,
            cells,
            inputs: self.program[routine].inputs().map(address).collect(),
        })
    }

    pub(super) fn describe(&self, Experiment { start, havoc_seed, .. }: &Experiment) -> String {
        let routine = &self.program[start.routine];
        let input = |(name, Address { cell, subscripts }): (VarId, &Address)| {
            let value = start.cells[*cell].show(&self.program[name].ty, &self.program);
            format!(
                "  {} is cell {cell} at {subscripts:?}, and that cell is {value}\n",
                self.program[name].name
            )
        };
        let inputs: String = routine.inputs().zip(&start.inputs).map(input).collect();
        format!("{}, with havoc seed {havoc_seed}\n{inputs}", routine.name)
    }
}

fn subscripts(mut offset: usize, lengths: &[usize]) -> Vec<usize> {
    let mut subscripts = vec![0; lengths.len()];
    for (subscript, length) in subscripts.iter_mut().zip(lengths).rev() {
        (*subscript, offset) = (offset % length + 1, offset / length);
    }
    subscripts
}

fn any_scalar(ty: &Type, dice: &Dice) -> Value {
    any_like(&Value::default_of(ty).unwrap(), ty, dice)
}

struct Havoc<'p> {
    program: &'p Program,
    seed: u64,
    /// Few runs need them.
    dice: Option<Dice>,
}

impl Host for Havoc<'_> {
    fn havoc(&mut self, _: Span, variable: VarId, current: &Value) -> Value {
        let dice = self.dice.get_or_insert_with(|| Dice::new(self.seed));
        any_like(current, &self.program[variable].ty, dice)
    }

    fn observe(&mut self, _: Event, _: usize) -> bool {
        true
    }
}
