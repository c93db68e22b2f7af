//! Small random inputs, shaped so that they often meet a precondition.

use std::cell::LazyCell;
use std::ops::Range;
use std::rc::Rc;

use vcgen_runtime::{Draws, Start, Value};
use vcgen_specs::program::{ExprKind, Node, Program, VarId};

use super::layout::Source;
use super::trial::Candidate;
use super::{Entry, Target};

const STEPS_FOR_A_RUN: u64 = 20_000;
/// On average, so that slow runs use up the draws sooner.
const STEPS_FOR_A_DRAW: u64 = 1_500;
const MOST_FAVOURITES: usize = 40;

impl Target<'_> {
    pub(super) fn by_chance(&self, seeds: Range<u64>) -> Option<Candidate> {
        let mut steps_left = (seeds.end - seeds.start) * STEPS_FOR_A_DRAW;
        for (start, mut draws) in self.entry.random_starts(seeds) {
            let (is_closed, before) = (start.inputs.is_empty(), draws.rng.get_seed());
            let trial = self.try_out(
                Candidate { start, draws: Vec::new() },
                Some(&mut draws),
                STEPS_FOR_A_RUN,
            );
            let is_only_run = is_closed && before == draws.rng.get_seed();
            if trial.refutation.is_some() || is_only_run {
                return trial.refutation.map(|(candidate, _)| candidate);
            }
            steps_left = steps_left.checked_sub(trial.steps)?;
        }
        None
    }
}

impl<'a> Entry<'a> {
    /// Each with the draws that its `havoc`s are to use.
    pub fn random_starts(&self, seeds: Range<u64>) -> impl Iterator<Item = (Start, Draws<'a>)> {
        let (program, literals) = (self.task.setting.program, LazyCell::new(|| self.literals()));
        seeds.filter_map(move |seed| {
            let mut draws = Draws::new(program, seed);
            let size = draws.rng.usize(..=if seed % 4 == 3 { 7 } else { 3 });
            draws.favourites = literals.clone();
            let mut source = RandomSource { program, draws, size };
            Some((self.lay_out(&mut source)?, source.draws))
        })
    }

    fn literals(&self) -> Vec<Value> {
        let routine = &self.task.setting.program[self.task.routine];
        let mut found = Vec::new();
        let mut visit = |node| {
            let literal = match node {
                Node::Expr(expr) => match &expr.kind {
                    ExprKind::Int(number) => Some(Value::int(number.clone())),
                    ExprKind::String(text) => Some(Value::String(text.as_str().into())),
                    _ => None,
                },
                _ => None,
            };
            found.extend(literal.filter(|value| !found.contains(value)));
            found.len() < MOST_FAVOURITES
        };
        routine.walk_contract(&mut visit);
        routine.walk_code(&mut visit);
        found
    }
}

struct RandomSource<'p> {
    program: &'p Program,
    draws: Draws<'p>,
    /// Preconditions often tie lengths and counts together, so most of them are this.
    size: usize,
}

impl Source for RandomSource<'_> {
    fn value(&mut self, input: VarId) -> Option<Value> {
        let (ty, rng) = (&self.program[input].ty, &mut self.draws.rng);
        let length = |_| if rng.u8(..5) == 0 { rng.usize(..=3) } else { self.size };
        let mut lengths: Vec<_> = (0..ty.dimensions()).map(length).collect();
        lengths.iter_mut().skip(3).for_each(|length| *length = 1);
        let mut value = self.draws.value(ty, &lengths)?;
        match &mut value {
            Value::Int(number) if self.draws.rng.u8(..4) == 0 && Value::int(self.size).fits(ty) => {
                *number = self.size.into()
            }
            Value::Array(array) if self.draws.rng.u8(..3) == 0 => {
                Rc::make_mut(array).elements_mut().sort_by(|a, b| a.as_int().cmp(&b.as_int()));
            }
            _ => {}
        }
        Some(value)
    }

    fn subscripts(&mut self, _: VarId, lengths: &[usize]) -> Option<Vec<usize>> {
        lengths.iter().map(|&length| self.draws.rng.choice(1..length + 1)).collect()
    }
}
