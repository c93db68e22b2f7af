//! An array is a total map and its lengths. What the map holds out of bounds means nothing.

use vcgen_logic::{Axiom, Definition, Sort, Symbol, Term, Terms};

use super::encoding::Encoding;
use super::value::Value;

const SAME_ELEMENTS: &str = "same_elements";

pub(super) fn length_name(array: &str, dimension: usize) -> String {
    match dimension {
        0 => format!("len({array})"),
        _ => format!("len({array}, {})", dimension + 1),
    }
}

pub(super) fn has_lengths(terms: &mut Terms, array: &Value) -> Term {
    let zero = terms.int(0);
    let bounds: Vec<_> = array.lengths.iter().map(|&length| terms.at_most(zero, length)).collect();
    terms.all(&bounds)
}

/// That the claim holds of every element.
pub(super) fn for_all(
    terms: &mut Terms,
    array: &Value,
    claim: impl FnOnce(&mut Terms, Term) -> Term,
) -> Term {
    let subscripts: Vec<_> = array.lengths.iter().map(|_| terms.variable("k", Sort::Int)).collect();
    let (exists, element) = (
        in_bounds(terms, &subscripts, &array.lengths),
        terms.select_nested(array.term, &subscripts),
    );
    let holds = claim(terms, element);
    let body = terms.implies(exists, holds);
    terms.forall(&subscripts, body)
}

pub(crate) fn in_bounds(terms: &mut Terms, subscripts: &[Term], lengths: &[Term]) -> Term {
    let one = terms.int(1);
    let within = |(&subscript, &length)| terms.within(one, subscript, length);
    let bounds: Vec<_> = subscripts.iter().zip(lengths).map(within).collect();
    terms.all(&bounds)
}

/// `blank` with these elements, which are listed row by row.
pub(crate) fn filled(terms: &mut Terms, blank: Term, shape: &[usize], elements: &[Term]) -> Term {
    let Some(&first) = elements.first() else { return blank };
    let Some((&rows, row_shape)) = shape.split_first() else { return first };
    let mut map = blank;
    for (subscript, row) in (1u64..).zip(elements.chunks(elements.len() / rows)) {
        let subscript = terms.int(subscript);
        let blank_row = terms.select(blank, subscript);
        let row = filled(terms, blank_row, row_shape, row);
        map = terms.store_nested(map, &[subscript], row);
    }
    map
}

pub(super) fn equal(encoding: &mut Encoding, left: &Value, right: &Value) -> Term {
    let same_shape = encoding.terms.all_equal(&left.lengths, &right.lengths);
    let same_elements = same_elements(encoding, left.term, right.term, &left.lengths);
    encoding.terms.and(same_shape, same_elements)
}

/// `same(a, b, n) <==> forall k in 1..n :: a[k] == b[k]`, in any number of dimensions.
pub(super) fn same_elements(encoding: &mut Encoding, a: Term, b: Term, lengths: &[Term]) -> Term {
    if a == b {
        return Term::TRUE;
    }
    let sort = encoding.terms.sort(a).clone();
    let symbol = encoding.operation(SAME_ELEMENTS, &sort, |encoding| {
        let [a, b] = encoding.variables([("a", &sort), ("b", &sort)]);
        let terms = &mut encoding.terms;
        let mut each = |name| lengths.iter().map(|_| terms.variable(name, Sort::Int)).collect();
        let (bounds, subscripts): (Vec<_>, Vec<_>) = (each("n"), each("k"));
        let exists = in_bounds(terms, &subscripts, &bounds);
        let elements = [a, b].map(|map| terms.select_nested(map, &subscripts));
        let agree = terms.equal(elements[0], elements[1]);
        let body = terms.implies(exists, agree);
        let meaning = terms.forall(&subscripts, body);
        encoding.define(SAME_ELEMENTS, [vec![a, b], bounds].concat(), meaning)
    });
    encoding.terms.apply(symbol, &[&[a, b], lengths].concat())
}

/// Whether any arrays have been compared.
pub(crate) fn are_compared(encoding: &Encoding) -> bool {
    !encoding.operations(SAME_ELEMENTS).is_empty()
}

/// `same(a, b, n) && precondition ==> f(a, n, x) == f(b, n, x)`, for a parameter `a` with these
/// lengths. It is true of a function that reads nothing out of bounds.
pub(crate) fn respect_equality(
    encoding: &mut Encoding,
    (function, definition): (Symbol, &Definition),
    a: Term,
    lengths: &[Term],
) {
    let terms = &mut encoding.terms;
    let b = terms.variable("b", terms.sort(a).clone());
    let call = terms.apply(function, &definition.parameters);
    let other_call = terms.substitute(call, &[(a, b)]);
    let agree = terms.equal(call, other_call);
    let variables = [&definition.parameters[..], &[b]].concat();
    // Where the program does not say that they are equal, two calls suggest finding out.
    for (left, right, is_stated) in [(a, b, true), (b, a, true), (a, b, false)] {
        let are_equal = same_elements(encoding, left, right, lengths);
        let terms = &mut encoding.terms;
        let premise = terms.all(&[definition.scope, are_equal, definition.precondition]);
        let body = terms.implies(premise, agree);
        let trigger = vec![call, if is_stated { are_equal } else { other_call }];
        let formula = terms.forall_with(&variables, body, &[trigger]);
        let equality = terms.head(are_equal).filter(|_| is_stated);
        let about = [function].into_iter().chain(equality).collect();
        encoding.theory.axioms.push(Axiom { about, formula, only_if_thorough: !is_stated });
    }
}
