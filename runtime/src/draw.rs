//! Random values, mostly small, and the same for the same seed.

use std::rc::Rc;

use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::Signed;
use vcgen_specs::program::{Bounds, Fraction, Program, RoutineId, RoutineKind, Type, VarId};

use crate::value::{Closure, Value};

pub struct Draws<'p> {
    program: &'p Program,
    pub rng: Rng,
    /// Numbers and strings that are worth trying, as those that the program mentions.
    pub favourites: Vec<Value>,
}

impl<'p> Draws<'p> {
    pub fn new(program: &'p Program, seed: u64) -> Self {
        Self { program, rng: Rng::with_seed(seed), favourites: Vec::new() }
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// `None` if it would hold a procedure and the program has none of that type.
    pub fn value(&mut self, ty: &Type, lengths: &[usize]) -> Option<Value> {
        Some(match ty {
            Type::Int => match self.favourite(|value| matches!(value, Value::Int(_))) {
                Some(Value::Int(number)) => {
                    Value::Int(number.plus([0, 0, 1, -1][self.rng.usize(..4)]))
                }
                _ => Value::int(self.small_integer()),
            },
            Type::Range(bounds) => Value::int(self.within(bounds)),
            Type::Real => {
                let parts = [1, 1, 2, 3, 10][self.rng.usize(..5)];
                Value::real(Fraction::new(self.small_integer().into(), parts.into()))
            }
            Type::Bool => Value::Bool(self.rng.bool()),
            Type::String => {
                self.favourite(|value| matches!(value, Value::String(_))).unwrap_or_else(|| {
                    Value::String(
                        (0..self.rng.usize(..4))
                            .map(|_| self.rng.char('a'..='c'))
                            .collect::<String>()
                            .into(),
                    )
                })
            }
            Type::Record(fields) => Value::Record(
                fields.iter().map(|field| self.value(&field.ty, &[])).collect::<Option<_>>()?,
            ),
            Type::Procedure(_) => {
                procedure_value(self.rng.choice(procedures_of_type(self.program, ty))?)
            }
            Type::Array { element, .. } => {
                let count = if lengths.contains(&0) { 0 } else { lengths.iter().product() };
                let elements: Vec<_> =
                    (0..count).map(|_| self.value(element, &[])).collect::<Option<_>>()?;
                Value::array(lengths.to_vec(), |offset| elements[offset].clone())
            }
        })
    }

    /// A value for `havoc`.
    pub fn replacement(&mut self, variable: VarId, current: &Value) -> Value {
        self.value(&self.program[variable].ty, current.lengths()).unwrap_or_else(|| current.clone())
    }

    /// Often near an end, or of any bits, since that is where words go wrong.
    fn within(&mut self, bounds @ Bounds { low, high }: &Bounds) -> BigInt {
        let small = self
            .value(&Type::Int, &[])
            .and_then(|own| Some(own.as_int()?.to_big()))
            .unwrap_or_default();
        let wanted = match (self.rng.u8(..8), high) {
            (0, _) => low + self.rng.u8(..2),
            (1, Some(high)) => high - self.rng.u8(..2),
            (2, Some(_)) => self.rng.u128(..).into(),
            _ => small,
        };
        match high {
            _ if bounds.contains(&wanted) => wanted,
            Some(high) => low + wanted.abs() % (high - low + 1),
            None => low + wanted.abs(),
        }
    }

    fn favourite(&mut self, fits: impl Fn(&Value) -> bool) -> Option<Value> {
        let fitting: Vec<_> = self.favourites.iter().filter(|value| fits(value)).collect();
        self.rng.choice(fitting).filter(|_| self.rng.u8(..3) == 0).cloned()
    }

    fn small_integer(&mut self) -> i32 {
        let range = [0..=2, 0..=5, 1..=4, -3..=3, -3..=3, -10..=10, -100..=100]
            [self.rng.usize(..7)]
        .clone();
        self.rng.i32(range)
    }
}

pub(crate) fn procedure_value(routine: RoutineId) -> Value {
    Value::Procedure(Rc::new(Closure { routine, constants: Vec::new() }))
}

/// Only top-level ones, which hold no constants.
pub(crate) fn procedures_of_type(program: &Program, ty: &Type) -> Vec<RoutineId> {
    let fitting = program.routines().filter(|(_, routine)| {
        let signature = routine
            .parameters
            .iter()
            .map(|&name| (program[name].role.passing(), program[name].ty.clone()));
        routine.kind == RoutineKind::Procedure { partial: false }
            && routine.parent.is_none()
            && routine.results.is_empty()
            && routine.parameters.iter().all(|&name| !program[name].is_ghost)
            && routine.imports.is_empty()
            && signature.eq(ty.parameters().iter().cloned())
    });
    fitting.map(|(id, _)| id).collect()
}
