//! Makes a counterexample smaller for as long as it stays one.

use num_bigint::BigInt;
use num_traits::Signed;
use vcgen_runtime::{Array, Value};
use vcgen_specs::program::Fraction;

use super::Target;
use super::trial::Candidate;

const MOST_RUNS: usize = 400;
const MOST_STEPS: u64 = 400_000;
/// Of a longer array, only the length shrinks.
const MOST_SHRUNK_ELEMENTS: usize = 32;

impl Target<'_> {
    pub(super) fn shrink(&self, mut best: Candidate) -> Candidate {
        let (mut runs_left, mut steps_left) = (MOST_RUNS, MOST_STEPS);
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            let mut position = 0;
            while let Some(value) = slot(&mut best, position).cloned() {
                let mut smaller = None;
                // Inputs that are equal often must stay so.
                let is_repeated = matches!(value, Value::Int(_))
                    && best.start.cells.iter().filter(|&cell| *cell == value).count() > 1;
                let ways = if is_repeated { &[true, false][..] } else { &[false] };
                for (new, &is_joint) in
                    simpler(&value).iter().flat_map(|new| ways.iter().map(move |way| (new, way)))
                {
                    let mut candidate = best.clone();
                    slot(&mut candidate, position).into_iter().for_each(|old| *old = new.clone());
                    if is_joint {
                        let equal = candidate.start.cells.iter_mut().filter(|cell| **cell == value);
                        equal.for_each(|old| *old = new.clone());
                    }
                    if runs_left == 0 || steps_left == 0 {
                        return best;
                    } else if !has_valid_addresses(&candidate) {
                        continue;
                    }
                    let trial = self.try_out(candidate, None, steps_left);
                    (runs_left, steps_left) =
                        (runs_left - 1, steps_left.saturating_sub(trial.steps));
                    smaller = trial.refutation;
                    if smaller.is_some() {
                        break;
                    }
                }
                match smaller {
                    Some((candidate, _)) => (best, has_shrunk) = (candidate, true),
                    None => position += 1,
                }
            }
        }
        best
    }
}

/// The cells, and then the draws.
fn slot(candidate: &mut Candidate, position: usize) -> Option<&mut Value> {
    let draws = candidate.draws.iter_mut().map(|draw| &mut draw.value);
    candidate.start.cells.iter_mut().chain(draws).nth(position)
}

fn has_valid_addresses(Candidate { start, .. }: &Candidate) -> bool {
    let mut arrays = start
        .inputs
        .iter()
        .filter_map(|input| Some((start.cells[input.cell].as_array()?, &input.subscripts)));
    arrays.all(|(array, subscripts)| array.offset(subscripts).is_some())
}

/// The simplest first.
fn simpler(value: &Value) -> Vec<Value> {
    match value {
        Value::Int(number) => {
            let number = &number.to_big();
            let nearer = [
                BigInt::ZERO,
                1.into(),
                number.abs(),
                number / 2,
                number * 7 / 8,
                number - number.signum(),
            ];
            let size = |number: &BigInt| (number.abs(), number.is_negative());
            let mut nearer: Vec<_> =
                nearer.into_iter().filter(|near| size(near) < size(number)).collect();
            nearer.sort_by_key(size);
            nearer.dedup();
            nearer.into_iter().map(Value::int).collect()
        }
        Value::Real(number) => {
            let size = |own: &Fraction| (own.denom().clone(), own.abs(), own.is_negative());
            let half = Fraction::new(1.into(), 2.into());
            let mut nearer = vec![
                Fraction::default(),
                Fraction::from_integer(1.into()),
                number.round(),
                half,
                number.abs(),
            ];
            nearer.retain(|near| size(near) < size(number));
            nearer.into_iter().map(Value::real).collect()
        }
        Value::Bool(truth) => truth.then_some(Value::Bool(false)).into_iter().collect(),
        Value::String(text) => {
            let last = text.char_indices().next_back();
            last.map(|(at, _)| Value::String(text[..at].into())).into_iter().collect()
        }
        Value::Procedure(_) => Vec::new(),
        Value::Record(fields) => {
            with_one_simpler(fields).map(|fields| Value::Record(fields.into())).collect()
        }
        Value::Array(array) => {
            let mut all = shorter(array);
            if array.elements().len() <= MOST_SHRUNK_ELEMENTS {
                let lengths = || array.lengths().to_vec();
                all.extend(
                    with_one_simpler(array.elements())
                        .map(|elements| Value::array(lengths(), |at| elements[at].clone())),
                );
            }
            all
        }
    }
}

fn with_one_simpler(values: &[Value]) -> impl Iterator<Item = Vec<Value>> {
    values.iter().enumerate().flat_map(move |(position, value)| {
        simpler(value)
            .into_iter()
            .map(move |new| [&values[..position], &[new], &values[position + 1..]].concat())
    })
}

/// Without its second half, its last row, or its first.
fn shorter(array: &Array) -> Vec<Value> {
    let rows = array.lengths()[0];
    let Some(width) = array.elements().len().checked_div(rows) else { return Vec::new() };
    let kept = [(0, rows / 2), (0, rows - 1), (1, rows - 1)].map(|(first, count)| {
        let lengths = [&[count], &array.lengths()[1..]].concat();
        Value::array(lengths, |offset| array.elements()[first * width + offset].clone())
    });
    kept.into()
}
