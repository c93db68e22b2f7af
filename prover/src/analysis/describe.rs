//! A state as a short list of conjuncts.

use super::domains::{Lattice, Product};
use super::linear::{Constraint, Dimension, Linear, ONE};
use super::space::{Quantity, Space};
use vcgen_specs::program::Program;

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
            if kept.iter().any(|it| others.assume(it).is_err()) || !others.entails(&constraint) {
                kept.insert(position, constraint);
            }
        }
    }
    kept
}

pub(super) fn spell(program: &Program, space: &Space, constraint: &Constraint) -> Option<String> {
    let name = |dimension: Dimension| {
        let (_, quantity) = space.quantities().find(|it| it.0 == dimension)?;
        let variable = &program[quantity.variable()];
        let name = &variable.name;
        match quantity {
            Quantity::Value(_) => Some(name.clone()),
            Quantity::Old(_) => Some(format!("old({name})")),
            Quantity::Length(..) if variable.ty.dimensions() == 1 => Some(format!("len({name})")),
            Quantity::Length(_, dimension) => Some(format!("len({name}, {})", dimension + 1)),
            Quantity::Last(_) => None,
        }
    };
    // The terms with a positive factor, and a number.
    let side = |form: &Linear, number: i128| {
        let term = |&(dimension, factor): &(Dimension, i128)| {
            name(dimension).map(|it| if factor == 1 { it } else { format!("{factor} * {it}") })
        };
        let terms = form.terms().iter().filter(|it| it.1 > 0).map(term);
        let sum = terms.collect::<Option<Vec<_>>>()?.join(" + ");
        Some(match number {
            _ if sum.is_empty() => number.to_string(),
            0 => sum,
            1.. => format!("{sum} + {number}"),
            _ => format!("{sum} - {}", -number),
        })
    };
    Some(match constraint {
        Constraint::Even(form) => {
            format!("{} % 2 == {}", side(form, 0)?, form.factor(ONE).rem_euclid(2))
        }
        Constraint::Zero(form) => {
            format!("{} == {}", side(form, 0)?, side(&form.negated(), -form.factor(ONE))?)
        }
        Constraint::NotNegative(form) => {
            let (lesser, number) = (form.negated(), form.factor(ONE));
            match (form.terms(), number) {
                ([(_, 1..)], _) => format!("{} <= {}", -number, side(form, 0)?),
                ([_, _, ..], -1) => format!("{} < {}", side(&lesser, 0)?, side(form, 0)?),
                _ => format!("{} <= {}", side(&lesser, 0)?, side(form, number)?),
            }
        }
    })
}
