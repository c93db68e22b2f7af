use vcgen_logic::{Definition, Effort, Op, Query, Question, Sort, Term, Terms, Theory};

fn pose(terms: &mut Terms, theory: &Theory, assertion: Term) -> Query {
    terms.pose(theory, &Question::new(&[assertion], Effort::Lean)).query
}

#[test]
fn a_query_depends_on_no_name_and_no_other_term() {
    let query = |names: [&str; 2], clutter: usize| {
        let mut terms = Terms::default();
        (0..clutter).for_each(|_| _ = terms.unknown("unused", Sort::Bool));
        let [low, high] = names.map(|name| terms.unknown(name, Sort::Int));
        let assertion = terms.less(low, high);
        pose(&mut terms, &Theory::default(), assertion)
    };
    assert_eq!(query(["a", "b"], 0), query(["select", "größe"], 5));
}

#[test]
fn a_query_holds_only_the_definitions_that_it_reaches() {
    let (mut terms, mut theory) = (Terms::default(), Theory::default());
    let [used, _] = [Op::Multiply, Op::Divide].map(|op| {
        let (symbol, n) =
            (terms.symbol("f", vec![Sort::Int], Sort::Int), terms.variable("n", Sort::Int));
        let value = terms.make(op, &[n, n]);
        theory.definitions.insert(symbol, Definition::plain(vec![n], Some(value)));
        symbol
    });
    let x = terms.unknown("x", Sort::Int);
    let call = terms.apply(used, &[x]);
    let assertion = terms.less(call, x);
    let query = pose(&mut terms, &theory, assertion);
    let holds = |op| query.nodes.iter().any(|node| node.op == op);
    assert!(holds(Op::Multiply) && !holds(Op::Divide));
}

#[test]
fn no_trigger_matches_its_own_instances() {
    let mut terms = Terms::default();
    let (a, k) = (terms.unknown("a", Sort::Int.nested(1)), terms.variable("k", Sort::Int));
    let next = terms.shift(k, 1);
    let [left, right] = [k, next].map(|subscript| terms.select(a, subscript));
    let ordered = terms.at_most(left, right);
    let sorted = terms.forall(&[k], ordered);
    let query = pose(&mut terms, &Theory::default(), sorted);
    let triggers = query.nodes.iter().filter(|node| node.op == Op::Pattern);
    // One that waits for both neighbours makes no new element.
    assert_eq!(triggers.map(|it| it.operands.len()).collect::<Vec<_>>(), [2]);
}

/// `forall k :: f(f(..), f(..)) > 0`, which is 2^40 nodes as a tree.
#[test]
fn shared_subterms_are_walked_once() {
    let mut terms = Terms::default();
    let (f, k) = (terms.symbol("f", vec![Sort::Int; 2], Sort::Int), terms.variable("k", Sort::Int));
    let (deep, zero) = ((0..40).fold(k, |inner, _| terms.apply(f, &[inner, inner])), terms.int(0));
    let body = terms.less(zero, deep);
    let all = terms.forall(&[k], body);
    assert!(pose(&mut terms, &Theory::default(), all).nodes.len() < 100);
}

/// Each `<==>` around a quantifier doubles the work below it.
#[test]
fn preparation_stops_at_its_budget() {
    let (mut terms, theory) = (Terms::default(), Theory::default());
    let p = terms.symbol("p", vec![Sort::Int; 2], Sort::Bool);
    let variables: Vec<_> = (0..40).map(|_| terms.variable("k", Sort::Int)).collect();
    let mut formula = terms.unknown("q", Sort::Bool);
    for pair in variables.windows(2) {
        let related = terms.apply(p, pair);
        let body = terms.equal(related, formula);
        formula = terms.forall(&pair[..1], body);
    }
    let assertions = [terms.forall(&variables[39..], formula)];
    let before = terms.work();
    let question = Question { budget: 10_000, ..Question::new(&assertions, Effort::Lean) };
    let posed = terms.pose(&theory, &question);
    assert!(posed.is_cut_short && !posed.is_complete && terms.work() - before < 200_000);
}

#[test]
#[should_panic = "an index means nothing away from its binder"]
fn a_part_of_a_body_cannot_be_moved_below_another_binder() {
    let mut terms = Terms::default();
    let [b, c] = ["b", "c"].map(|name| terms.variable(name, Sort::Bool));
    let all = terms.forall(&[b], b);
    terms.substitute(c, &[(c, terms.operands(all)[1])]);
}
