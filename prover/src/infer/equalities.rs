//! Polynomial equalities that hold in every state at a loop's head that some runs reach.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use vcgen_runtime::{self as run, Draws, Event, Host, Settings, Value};
use vcgen_specs::Span;
use vcgen_specs::program::{Program, Type, VarId};

use super::measures::sum_text;
use super::{Annotation, Problem};
use crate::lower::{Task, cases};
use crate::refute::Entry;

const RUNS: u64 = 80;
const STEPS_FOR_A_RUN: u64 = 3_000;
const MOST_STATES: usize = 160;
const MOST_STATES_OF_A_RUN: usize = 10;
const MOST_MONOMIALS: usize = 60;
/// A false one is costly to reject, and few states fit many.
const MOST_NONLINEAR: usize = 4;
const MOST_ADDENDS: usize = 6;
const MOST_VARIABLES: usize = 12;

type State = BTreeMap<String, BigInt>;

struct Recorder<'a> {
    program: &'a Program,
    draws: Draws<'a>,
    /// As `old(x)`.
    inputs: &'a State,
    states: BTreeMap<Span, Vec<State>>,
}

impl Host for Recorder<'_> {
    fn havoc(&mut self, _: Span, variable: VarId, current: &Value) -> Value {
        self.draws.replacement(variable, current)
    }

    fn observe(&mut self, event: Event, depth: usize) -> bool {
        if let (Event::Head(header, names), 0) = (event, depth) {
            let states = self.states.entry(header).or_default();
            if states.len() < MOST_STATES_OF_A_RUN {
                let declared = names
                    .values()
                    .into_iter()
                    .filter(|(name, _)| self.program[*name].span.start < header.end);
                let numbers = declared.filter_map(|(name, value)| match value {
                    Value::Int(number) if number.bits() < 32 => {
                        Some((self.program[name].name.clone(), number.to_big()))
                    }
                    _ => None,
                });
                states.push(numbers.chain(self.inputs.clone()).collect());
            }
        }
        true
    }
}

pub(super) fn by_runs(problem: &Problem) -> Vec<Annotation> {
    let (setting, program) = (problem.setting, problem.setting.program);
    let settings = Settings {
        correctness: setting.correctness,
        max_steps: STEPS_FOR_A_RUN,
        ..Settings::default()
    };
    let mut states: BTreeMap<Span, IndexSet<State>> = BTreeMap::new();
    for &routine in &problem.routines {
        let case = &cases(setting, routine)[0];
        let entry = Entry {
            task: Task::new(setting, routine, case, problem.standing),
            combination: Default::default(),
        };
        for (start, draws) in entry.random_starts(0..RUNS) {
            let inputs = program[routine]
                .inputs()
                .zip(&start.inputs)
                .filter(|it| program[it.0].ty == Type::Int);
            // What the routine never writes is its own old value.
            let inputs = inputs.filter(|it| !program[it.0].role.is_constant()).filter_map(
                |(name, address)| match &start.cells[address.cell] {
                    Value::Int(number) if program[name].role != vcgen_specs::program::Role::Out => {
                        Some((format!("old({})", program[name].name), number.to_big()))
                    }
                    _ => None,
                },
            );
            let inputs = &inputs.collect();
            let mut recorder = Recorder { program, draws, inputs, states: BTreeMap::new() };
            run::run(&setting.executable, &start, &settings, &mut recorder);
            recorder
                .states
                .into_iter()
                .for_each(|(header, seen)| states.entry(header).or_default().extend(seen));
        }
    }
    let found = states.into_iter().flat_map(|(header, states)| {
        let states: Vec<_> =
            states.iter().step_by(states.len().div_ceil(MOST_STATES).max(1)).collect();
        equalities(&states).into_iter().map(move |text| Annotation::invariant(header, text))
    });
    found.collect()
}

/// Each monomial, from the lowest degree up, is reduced by the earlier ones. One that vanishes gives
/// an equality, and its multiples give none that is new.
fn equalities(states: &[&State]) -> Vec<String> {
    let Some(first) = states.first() else { return Vec::new() };
    let mut names: Vec<_> =
        first.keys().filter(|name| states.iter().all(|it| it.contains_key(*name))).collect();
    names.sort_by_key(|name| name.starts_with("old("));
    names.truncate(MOST_VARIABLES);
    let (mut monomials, mut solved): (Vec<Vec<usize>>, Vec<Vec<usize>>) =
        (vec![Vec::new()], Vec::new());
    // Each has the values in all states, and then how it is made of the monomials.
    let mut basis: Vec<(usize, Vec<BigInt>)> = Vec::new();
    let mut found = Vec::new();
    let (mut position, mut nonlinear) = (0, 0);
    // With as many independent monomials as states, any further one would fit by accident.
    while position < monomials.len().min(MOST_MONOMIALS) && basis.len() + 3 < states.len() {
        let monomial = monomials[position].clone();
        let mut row: Vec<BigInt> = states
            .iter()
            .map(|state| monomial.iter().map(|&it| &state[names[it]]).product())
            .collect();
        row.extend((0..MOST_MONOMIALS).map(|it| BigInt::from(u8::from(it == position))));
        for (pivot, earlier) in &basis {
            eliminate(&mut row, earlier, *pivot);
        }
        if let Some(pivot) = row[..states.len()].iter().position(|it| !it.is_zero()) {
            basis.push((pivot, row));
            let factors = monomial.last().copied().unwrap_or(0)..names.len();
            monomials.extend(
                factors.filter(|_| monomial.len() < 3).map(|it| [&monomial[..], &[it]].concat()),
            );
        } else {
            let factors = &row[states.len()..];
            let is_new = !solved.iter().any(|known| divides(known, &monomial));
            let is_short = factors.iter().filter(|it| !it.is_zero()).count() <= MOST_ADDENDS;
            let is_wanted = monomial.len() < 2 || (is_short && nonlinear < MOST_NONLINEAR);
            if is_new && is_wanted && factors.iter().all(|it| it.bits() <= 16) {
                nonlinear += usize::from(monomial.len() > 1);
                let side = |is_left: bool| {
                    let own = factors
                        .iter()
                        .zip(&monomials)
                        .filter(|(it, _)| (it.sign() == factors[position].sign()) == is_left);
                    let text = |it: &[usize]| {
                        it.iter().map(|&it| names[it].as_str()).collect::<Vec<_>>().join(" * ")
                    };
                    sum_text(own.rev().map(|(factor, it)| (factor.abs(), text(it))).collect())
                };
                found.push(format!("{} == {}", side(true), side(false)));
            }
            solved.push(monomial);
        }
        position += 1;
    }
    found
}

fn eliminate(row: &mut [BigInt], by: &[BigInt], pivot: usize) {
    if row[pivot].is_zero() {
        return;
    }
    let factor = row[pivot].clone();
    row.iter_mut().zip(by).for_each(|(own, theirs)| *own = &*own * &by[pivot] - theirs * &factor);
    let common = row
        .iter()
        .fold(BigInt::ZERO, |common, it| if common == 1.into() { common } else { common.gcd(it) });
    row.iter_mut().filter(|_| common > 1.into()).for_each(|it| *it /= &common);
}

/// Both are sorted.
fn divides(divisor: &[usize], monomial: &[usize]) -> bool {
    let mut rest = monomial.iter();
    divisor.iter().all(|factor| rest.any(|it| it == factor))
}
