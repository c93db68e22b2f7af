//! `occurrences` and `permutation`: how often a one-dimensional array holds each value.

use vcgen_logic::{Axiom, Definition, Op, Recursion, Sort, Symbol, Term, Terms};

use super::array::{in_bounds, respect_equality, same_elements};
use super::encoding::Encoding;
use super::value::Value;

const COUNT: &str = "occurrences";
const PERMUTATION: &str = "permutation";

fn one_if_equal(terms: &mut Terms, left: Term, right: Term) -> Term {
    let operands = [terms.equal(left, right), terms.int(1), terms.int(0)];
    terms.make(Op::If, &operands)
}

/// `count(a[i := x], v, n) == count(a, v, n) + (x == v) - (a[i] == v)` if `1 <= i <= n`.
fn count_symbol(encoding: &mut Encoding, sort: &Sort) -> Symbol {
    encoding.operation(COUNT, sort, |encoding| {
        let (element, int) = (sort.element(), &Sort::Int);
        let symbol =
            encoding.terms.symbol(COUNT, vec![sort.clone(), element.clone(), Sort::Int], Sort::Int);
        let variables @ [a, i, x, v, n] = encoding.variables([
            ("a", sort),
            ("i", int),
            ("x", element),
            ("v", element),
            ("n", int),
        ]);
        let terms = &mut encoding.terms;
        let (updated, replaced) = (terms.store_nested(a, &[i], x), terms.select(a, i));
        let [after, before] = [updated, a].map(|map| terms.apply(symbol, &[map, v, n]));
        let (gained, lost) = (one_if_equal(terms, x, v), one_if_equal(terms, replaced, v));
        let change = terms.subtract(gained, lost);
        let (counts, changed) = (in_bounds(terms, &[i], &[n]), terms.add(before, change));
        let value = terms.choose(counts, changed, before);
        let equation = terms.equal(after, value);
        let formula = terms.forall_with(&variables, equation, &[vec![after]]);
        encoding.theory.axioms.push(Axiom {
            about: vec![symbol],
            formula,
            only_if_thorough: false,
        });
        symbol
    })
}

/// `count(a, v, n) == if n <= 0 then 0 else count(a, v, n - 1) + (a[n] == v)`. That only slows a
/// proof about `permutation`, so it waits for this use.
pub(crate) fn occurrences(encoding: &mut Encoding, array: Term, value: Term, prefix: Term) -> Term {
    let sort = encoding.terms.sort(array).clone();
    let symbol = count_symbol(encoding, &sort);
    if !encoding.theory.definitions.contains_key(&symbol) {
        let parameters @ [a, v, n] =
            encoding.variables([("a", &sort), ("v", sort.element()), ("n", &Sort::Int)]);
        let terms = &mut encoding.terms;
        let (zero, shorter) = (terms.int(0), terms.shift(n, -1));
        let (earlier, last) = (terms.apply(symbol, &[a, v, shorter]), terms.select(a, n));
        let last = one_if_equal(terms, last, v);
        let (is_empty, sum) = (terms.at_most(n, zero), terms.add(earlier, last));
        let (count, most) = (terms.apply(symbol, &parameters), terms.choose(is_empty, zero, n));
        let definition = Definition {
            facts: terms.within(zero, count, most),
            recursion: Some(Recursion { group: vec![symbol], measure: vec![n] }),
            ..Definition::plain(parameters.into(), Some(terms.choose(is_empty, zero, sum)))
        };
        encoding.theory.definitions.insert(symbol, definition);
    }
    encoding.terms.apply(symbol, &[array, value, prefix])
}

pub(crate) fn permutation(encoding: &mut Encoding, left: &Value, right: &Value) -> Term {
    let same_length = encoding.terms.all_equal(&left.lengths, &right.lengths);
    if left.term == right.term {
        return same_length;
    }
    let sort = encoding.terms.sort(left.term).clone();
    let symbol = encoding.operation(PERMUTATION, &sort, |own| define_permutation(own, &sort));
    let same_counts = encoding.terms.apply(symbol, &[left.term, right.term, left.lengths[0]]);
    encoding.terms.and(same_length, same_counts)
}

/// `permutation(a, b, n) <==> forall v :: count(a, v, n) == count(b, v, n)`
fn define_permutation(encoding: &mut Encoding, sort: &Sort) -> Symbol {
    let count = count_symbol(encoding, sort);
    let [a, b, n, v] =
        encoding.variables([("a", sort), ("b", sort), ("n", &Sort::Int), ("v", sort.element())]);
    let counts = [a, b].map(|map| encoding.terms.apply(count, &[map, v, n]));
    let agree = encoding.terms.equal(counts[0], counts[1]);
    let meaning = encoding.terms.forall_with(&[v], agree, &counts.map(|term| vec![term]));
    let symbol = encoding.define(PERMUTATION, vec![a, b, n], meaning);

    let is_equal = same_elements(encoding, a, b, &[n]);
    let terms = &mut encoding.terms;
    let (holds, is_rearranged) = (terms.apply(symbol, &[a, b, n]), bijection(terms, a, b, n));
    let facts = [terms.implies(is_equal, holds), terms.implies(holds, is_rearranged)];
    let facts = terms.all(&facts);
    encoding.theory.definitions.entry(symbol).and_modify(|own| own.further_facts = facts);
    symbol
}

/// Two new functions, each the other's inverse, say where each element of one array is in the
/// other. Being inverse is also what ends the matching between them.
fn bijection(terms: &mut Terms, a: Term, b: Term, n: Term) -> Term {
    let sort = terms.sort(a).clone();
    let signature = vec![sort.clone(), sort, Sort::Int, Sort::Int];
    let [forth, back] =
        ["moved_to", "moved_from"].map(|name| terms.symbol(name, signature.clone(), Sort::Int));
    let directions = [(a, b, forth, back), (b, a, back, forth)].map(|(from, to, map, inverse)| {
        let k = terms.variable("k", Sort::Int);
        let image = terms.apply(map, &[a, b, n, k]);
        let (source, target) = (terms.select(from, k), terms.select(to, image));
        let returned = terms.apply(inverse, &[a, b, n, image]);
        let facts =
            [in_bounds(terms, &[image], &[n]), terms.all_equal(&[target, returned], &[source, k])];
        let (exists, facts) = (in_bounds(terms, &[k], &[n]), terms.all(&facts));
        let body = terms.implies(exists, facts);
        terms.forall_with(&[k], body, &[vec![source]])
    });
    terms.all(&directions)
}

/// Equal arrays have equal counts.
pub(crate) fn add_extensionality(encoding: &mut Encoding) {
    for count in encoding.operations(COUNT) {
        let sort = encoding.terms.signature(count).parameters[0].clone();
        let [a, v, n] =
            encoding.variables([("a", &sort), ("v", sort.element()), ("n", &Sort::Int)]);
        respect_equality(encoding, (count, &Definition::plain(vec![a, v, n], None)), a, &[n]);
    }
}
