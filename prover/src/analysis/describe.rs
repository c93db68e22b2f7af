//! A state as a short list of conjuncts.

use super::domains::{Lattice, Product};
use super::linear::{Constraint, Dimension, Linear, ONE};
use super::space::{Quantity, Space};
use super::sum::Sum;
use vcgen_specs::program::{Comparison, Expr, Program};

const MOST_FACTS: usize = 80;

/// Up to this many facts, each is tested against all the others, and not only the earlier ones.
const MOST_MINIMISED: usize = 12;

/// The constraints that do not follow from the others. `steps` counts operations on states.
pub(super) fn essentials(state: &Product, size: usize, steps: &mut u64) -> Vec<Constraint> {
    let mut kept = Vec::new();
    let mut known = Product::top(size);
    for constraint in state.constraints() {
        if kept.len() < MOST_FACTS && !known.entails(&constraint) {
            *steps += 1;
            if known.assume(&constraint).is_ok() {
                kept.push(constraint);
            }
        }
    }
    if kept.len() <= MOST_MINIMISED {
        for position in (0..kept.len()).rev() {
            if matches!(kept[position], Constraint::Zero(_)) {
                continue;
            }
            *steps += kept.len() as u64;
            let constraint = kept.remove(position);
            let mut others = Product::top(size);
            if kept.iter().any(|other| others.assume(other).is_err())
                || !others.entails(&constraint)
            {
                kept.insert(position, constraint);
            }
        }
    }
    kept
}

/// `None` if the language has no words for one of its quantities.
pub(super) fn express(program: &Program, space: &Space, constraint: &Constraint) -> Option<Expr> {
    let quantity = |dimension: Dimension| match space.quantities().nth(dimension - 1)?.1 {
        Quantity::Value(variable) => Some(program.read(variable)),
        Quantity::Old(variable) => Some(program.read(variable).old()),
        Quantity::Length(array, dimension) => Some(program.read(array).length(dimension)),
        Quantity::Last(_) => None,
    };
    // The terms with a positive factor, and a number.
    let side = |form: &Linear, number: i128| {
        let mut sum = Sum::default();
        for &(dimension, factor) in form.terms().iter().filter(|(_, factor)| *factor > 0) {
            sum.add(factor, &quantity(dimension)?);
        }
        sum.constant += number;
        Some(Expr::from(sum))
    };
    Some(match constraint {
        Constraint::Even(form) => {
            (side(form, 0)? % Expr::int(2)).equals(Expr::int(form.factor(ONE).rem_euclid(2)))
        }
        Constraint::Zero(form) => side(form, 0)?.equals(side(&form.negated(), -form.factor(ONE))?),
        Constraint::NotNegative(form) => {
            let (lesser, number) = (form.negated(), form.factor(ONE));
            let (left, relation, right) = match (form.terms(), number) {
                ([(_, 1..)], _) => (-number, Comparison::LessOrEqual, 0),
                ([_, _, ..], -1) => (0, Comparison::Less, 0),
                _ => (0, Comparison::LessOrEqual, number),
            };
            side(&lesser, left)?.compare(relation, side(form, right)?)
        }
    })
}
