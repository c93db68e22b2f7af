//! Reads values from Z3's model. Declarations are told apart by name, because the numbers of their
//! kinds differ between versions of Z3.

use std::ffi::CStr;
use std::str::FromStr;

use num_bigint::BigInt;
use vcgen_logic::{Probe, Query, Sort, Value};
use z3::ast::{Ast, Dynamic, Int};

use super::engine::Interpretation;
use super::translate::Terms;

const MAX_ARRAY_ELEMENTS: usize = 100_000;

pub(super) fn read(
    model: &Interpretation,
    query: &Query,
    terms: &Terms,
    probe: &Probe,
) -> Option<Value> {
    let evaluate = |id| model.evaluate(terms.term(id).ok()?);
    let value = evaluate(probe.term)?;
    let sort = &query.nodes[probe.term as usize].sort;
    if probe.lengths.is_empty() {
        return literal(&value, sort);
    }
    let length = |&id| usize::try_from(integer(&evaluate(id)?)?).ok();
    let lengths = probe.lengths.iter().map(length).collect::<Option<Vec<_>>>()?;
    let elements = elements(model, value, sort, &lengths)?;
    Some(Value::Array { lengths, elements })
}

fn elements(
    model: &Interpretation,
    map: Dynamic,
    mut sort: &Sort,
    lengths: &[usize],
) -> Option<Vec<Value>> {
    match lengths.iter().fold(1, |count: usize, &length| count.saturating_mul(length)) {
        0 => return Some(Vec::new()),
        1..=MAX_ARRAY_ELEMENTS => {}
        _ => return None,
    }
    let mut values = vec![map];
    for &length in lengths {
        let mut inner = Vec::with_capacity(values.len() * length);
        for map in values {
            let map = map.as_array()?;
            for key in 1..=length as u64 {
                inner.push(model.evaluate(&map.select(&Int::from_u64(key)))?);
            }
        }
        (values, sort) = (inner, sort.element());
    }
    values.iter().map(|value| literal(value, sort)).collect()
}

fn literal(value: &Dynamic, sort: &Sort) -> Option<Value> {
    match sort {
        Sort::Bool => value.as_bool()?.as_bool().map(Value::Bool),
        Sort::Int => integer(value).map(Value::Int),
        Sort::Real => numeral(value).map(Value::Real),
        Sort::Text => text(value).map(Value::Text),
        Sort::Tuple(sorts) if value.safe_decl().ok()?.name().ends_with(".new") => {
            let components = value.children();
            let literals =
                components.iter().zip(sorts.iter()).map(|(part, sort)| literal(part, sort));
            literals.collect::<Option<_>>().map(Value::Tuple)
        }
        Sort::Tuple(_) | Sort::Map(_) | Sort::Word(_) => None,
    }
}

pub(super) fn integer(value: &Dynamic) -> Option<BigInt> {
    numeral(value)
}

/// The `z3` crate reads no number of over 128 bits. An irrational one is no numeral.
fn numeral<T: FromStr>(value: &Dynamic) -> Option<T> {
    let (context, term) = (value.get_ctx().get_z3_context(), value.get_z3_ast());
    // SAFETY: `value` keeps the term and its context alive, and the digits are used before the next
    // call to Z3.
    let digits = unsafe {
        z3_sys::Z3_is_numeral_ast(context, term)
            .then(|| CStr::from_ptr(z3_sys::Z3_get_numeral_string(context, term)))
    };
    digits?.to_str().ok()?.parse().ok()
}

fn text(value: &Dynamic) -> Option<Vec<BigInt>> {
    let mut characters = Vec::new();
    let mut pending = vec![value.clone()];
    while let Some(part) = pending.pop() {
        match part.safe_decl().ok()?.name().as_str() {
            "seq.empty" => {}
            "seq.unit" => characters.push(integer(&part.nth_child(0)?)?),
            "seq.++" => pending.extend(part.children().into_iter().rev()),
            _ => return None,
        }
    }
    Some(characters)
}
