use vcgen_logic::{Notation, Sort, Term, Terms};

fn shown(terms: &Terms, term: Term) -> String {
    Notation::new(terms, &[term]).show(term)
}

#[test]
fn parentheses_stand_only_where_they_are_needed() {
    let mut terms = Terms::default();
    let [a, b, c] = ["a", "b", "c"].map(|name| terms.unknown(name, Sort::Int));
    let (inner, product) = (terms.subtract(b, c), terms.multiply(b, c));
    let (nested, flat) = (terms.subtract(a, inner), terms.subtract(a, product));
    assert_eq!(shown(&terms, nested), "a - (b - c)");
    assert_eq!(shown(&terms, flat), "a - b * c");
}

#[test]
fn unknowns_of_one_name_are_told_apart() {
    let mut terms = Terms::default();
    let [first, second] = ["x", "x"].map(|name| terms.unknown(name, Sort::Int));
    let bound = terms.variable("x", Sort::Int);
    let between = terms.within(second, bound, first);
    let all = terms.forall(&[bound], between);
    assert_eq!(shown(&terms, all), "forall x' :: x@1 <= x' && x' <= x");
}
