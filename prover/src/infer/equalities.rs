//! Polynomial equalities that hold in every state at a loop's head that some runs reach.

use std::collections::BTreeMap;
use std::ops::Mul;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use vcgen_runtime::{self as run, Draws, Event, Host, Settings, Value};
use vcgen_specs::Span;
use vcgen_specs::program::{Expr, Role, VarId};

use super::annotation::Annotation;
use super::problem::Problem;
use crate::analysis::Sum;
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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Quantity {
    Now(VarId),
    Old(VarId),
}

type State = BTreeMap<Quantity, BigInt>;

struct Recorder<'a> {
    draws: Draws<'a>,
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
                let numbers = names.values().into_iter().filter_map(|(name, value)| match value {
                    Value::Int(number) if number.bits() < 32 => {
                        Some((Quantity::Now(name), number.to_big()))
                    }
                    _ => None,
                });
                states.push(numbers.chain(self.inputs.clone()).collect());
            }
        }
        true
    }
}

pub(super) fn candidates(problem: &Problem) -> Vec<Annotation> {
    let (setting, program) = (problem.setting, problem.setting.program);
    let settings = Settings {
        correctness: setting.correctness,
        max_steps: STEPS_FOR_A_RUN,
        ..Settings::default()
    };
    let mut states: BTreeMap<Span, IndexSet<State>> = BTreeMap::new();
    for &routine in problem.routines {
        let (case, annotations) = (&setting.cases(routine)[0], &Default::default());
        let task = problem.task(routine, case, annotations);
        for (start, draws) in
            (Entry { task, executable: problem.executable, combination: Default::default() })
                .random_starts(0..RUNS)
        {
            // What the routine never writes is its own old value.
            let has_old = |role: Role| !role.is_constant() && role != Role::Out;
            let inputs = program[routine].inputs().zip(&start.inputs);
            let inputs = inputs.filter_map(|(name, address)| match &start.cells[address.cell] {
                Value::Int(number) if has_old(program[name].role) => {
                    Some((Quantity::Old(name), number.to_big()))
                }
                _ => None,
            });
            let inputs = &inputs.collect();
            let mut recorder = Recorder { draws, inputs, states: BTreeMap::new() };
            run::run(problem.executable, &start, &settings, &mut recorder);
            recorder
                .states
                .into_iter()
                .for_each(|(header, seen)| states.entry(header).or_default().extend(seen));
        }
    }
    let mut found = Vec::new();
    for (header, states) in states {
        let Some(watched) = problem.watched.get(&header) else { continue };
        let states: Vec<_> =
            states.iter().step_by(states.len().div_ceil(MOST_STATES).max(1)).collect();
        let mut names = watched.scope.variables();
        names.sort_by_key(|&name| &program[name].name);
        let now = names.iter().map(|&name| (Quantity::Now(name), program.read(name)));
        let old = names.iter().map(|&name| (Quantity::Old(name), program.read(name).old()));
        let is_known =
            |(own, _): &(Quantity, Expr)| states.iter().all(|state| state.contains_key(own));
        let quantities: Vec<_> = now.chain(old).filter(is_known).take(MOST_VARIABLES).collect();
        for claim in equalities(&quantities, &states) {
            found.extend(Annotation::invariant(&watched.scope, header, claim));
        }
    }
    found
}

/// Each monomial, from the lowest degree up, is reduced by the earlier ones. One that vanishes gives
/// an equality, and its multiples give none that is new.
fn equalities(quantities: &[(Quantity, Expr)], states: &[&State]) -> Vec<Expr> {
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
            .map(|state| monomial.iter().map(|&factor| &state[&quantities[factor].0]).product())
            .collect();
        row.extend((0..MOST_MONOMIALS).map(|column| BigInt::from(u8::from(column == position))));
        for (pivot, earlier) in &basis {
            eliminate(&mut row, earlier, *pivot);
        }
        if let Some(pivot) = row[..states.len()].iter().position(|entry| !entry.is_zero()) {
            basis.push((pivot, row));
            let factors = monomial.last().copied().unwrap_or(0)..quantities.len();
            monomials.extend(
                factors
                    .filter(|_| monomial.len() < 3)
                    .map(|factor| [&monomial[..], &[factor]].concat()),
            );
        } else {
            let factors = &row[states.len()..];
            let is_new = !solved.iter().any(|known| divides(known, &monomial));
            let is_short =
                factors.iter().filter(|factor| !factor.is_zero()).count() <= MOST_ADDENDS;
            let is_wanted = monomial.len() < 2 || (is_short && nonlinear < MOST_NONLINEAR);
            if is_new && is_wanted && factors.iter().all(|factor| factor.bits() <= 16) {
                nonlinear += usize::from(monomial.len() > 1);
                let mut sum = Sum::default();
                for (factor, monomial) in factors.iter().zip(&monomials).rev() {
                    let values = monomial.iter().map(|&factor| quantities[factor].1.clone());
                    let product = values.reduce(Expr::mul).unwrap_or_else(|| Expr::int(1));
                    sum.add(factor * factors[position].signum(), &product);
                }
                let (left, right) = sum.sides();
                found.push(Expr::from(left).equals(right.into()));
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
    let common =
        row.iter().fold(
            BigInt::ZERO,
            |common, entry| if common == 1.into() { common } else { common.gcd(entry) },
        );
    row.iter_mut().filter(|_| common > 1.into()).for_each(|entry| *entry /= &common);
}

/// Both are sorted.
fn divides(divisor: &[usize], monomial: &[usize]) -> bool {
    let mut rest = monomial.iter();
    divisor.iter().all(|factor| rest.any(|other| other == factor))
}
