//! Strategies, resource limits, models and errors, on the real Z3.

use num_bigint::BigInt;
use vcgen_logic::{Op, Query, Sort, Value};
use vcgen_solver::{Answer, Attempt, Strategy};

use crate::builder::{Builder, ordering, pigeonholes};
use crate::{PATIENCE, ask, attempt, real_solver};

crate::trials! {
    every_strategy_tells_sat_from_unsat,
    a_shared_context_forgets_each_query,
    only_models_instantiates_without_a_match,
    the_arithmetic_solver_and_the_seed_change_the_search,
    resources_are_counted_and_limited_for_each_query,
    probes_read_every_sort,
    an_unknown_has_a_candidate_model,
    a_malformed_query_is_no_proof,
}

const STRATEGIES: [Strategy; 5] = [
    Strategy::Shared,
    Strategy::Matching,
    Strategy::Models,
    Strategy::OtherArithmetic,
    Strategy::Automatic,
];

fn every_strategy_tells_sat_from_unsat() {
    let mut solver = real_solver();
    for strategy in STRATEGIES {
        assert!(matches!(ask(&mut solver, &ordering(false), strategy), Answer::Unsat(_)));
        assert_eq!(ask(&mut solver, &ordering(true), strategy), Answer::Sat(Vec::new()));
    }
}

/// Long enough to see the context replaced.
fn a_shared_context_forgets_each_query() {
    let mut solver = real_solver();
    for round in 0..1100 {
        let satisfiable = round % 50 == 49;
        match ask(&mut solver, &ordering(satisfiable), Strategy::Shared) {
            Answer::Unsat(_) if !satisfiable => {}
            Answer::Sat(_) if satisfiable => {}
            other => panic!("{other:?} in round {round}"),
        }
    }
}

fn only_models_instantiates_without_a_match() {
    let b = Builder::default();
    let (f, unused, k) = (b.function(), b.function(), b.bound(0));
    let law = b.forall(k, b.op(Op::Less, &[b.int(0), f(k)]), unused(k));
    let query = b.query(&[law, b.equal(f(b.constant(Sort::Int)), b.int(0))]);
    let mut solver = real_solver();
    assert!(matches!(ask(&mut solver, &query, Strategy::Models), Answer::Unsat(_)));
    for strategy in [Strategy::Shared, Strategy::Matching, Strategy::OtherArithmetic] {
        assert!(matches!(ask(&mut solver, &query, strategy), Answer::Unknown(_)), "{strategy:?}");
    }
}

/// Six different numbers from 1 to 5.
fn the_arithmetic_solver_and_the_seed_change_the_search() {
    let b = Builder::default();
    let numbers: Vec<_> = (0..6).map(|_| b.constant(Sort::Int)).collect();
    let mut facts = Vec::new();
    for (at, &number) in numbers.iter().enumerate() {
        facts.extend([b.op(Op::Less, &[b.int(0), number]), b.op(Op::Less, &[number, b.int(6)])]);
        facts.extend(numbers[..at].iter().map(|&other| b.not(b.equal(number, other))));
    }
    let (query, mut solver) = (b.query(&facts), real_solver());
    let mut work = |strategy, seed| {
        let reply = solver.decide(&query, &Attempt { seed, ..attempt(strategy) }, PATIENCE);
        assert!(matches!(reply.answer, Answer::Unsat(_)));
        reply.resources
    };
    let usual = work(Strategy::Matching, 0);
    assert_ne!(work(Strategy::OtherArithmetic, 0), usual);
    assert!((1..5).any(|seed| work(Strategy::Matching, seed) != usual));
    assert_eq!(work(Strategy::Matching, 0), usual);
}

fn resources_are_counted_and_limited_for_each_query() {
    let mut solver = real_solver();
    for strategy in STRATEGIES {
        let mut decide = |query: &Query, resources| {
            solver.decide(query, &Attempt { strategy, resources, seed: 0 }, PATIENCE)
        };
        let moderate = decide(&pigeonholes(7), u64::MAX);
        assert!(matches!(moderate.answer, Answer::Unsat(_)) && moderate.resources > 5000);
        let easy = decide(&ordering(false), 5000);
        assert!(matches!(easy.answer, Answer::Unsat(_)), "{strategy:?}: {easy:?}");
        assert!((1..5000).contains(&easy.resources), "{strategy:?}: {easy:?}");
        for resources in [0, 5000] {
            let hard = decide(&pigeonholes(14), resources);
            assert_eq!(hard.answer, Answer::OutOfResources, "{strategy:?}: {hard:?}");
        }
    }
}

/// The assertions leave the model no choice in what is compared.
fn probes_read_every_sort() {
    let b = Builder::default();
    let huge = -BigInt::from(7).pow(99);
    let record = b.op(Op::Tuple, &[b.int(huge.clone()), b.text("aéz"), b.text(""), b.bool(true)]);
    let sorts = [Sort::Int, Sort::Text, Sort::Text, Sort::Bool];
    let (tuple, grid) = (b.constant(Sort::Tuple(sorts.into())), b.constant(Sort::Int.nested(2)));
    let mut facts = vec![b.equal(tuple, record)];
    for (row, column) in [(1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (2, 3)] {
        let cell = b.op(Op::Select, &[b.op(Op::Select, &[grid, b.int(row)]), b.int(column)]);
        facts.push(b.equal(cell, b.int(10 * row + column)));
    }
    b.probe(tuple, &[]);
    for (rows, columns) in [(2, 3), (1_000_000_000, 0), (1000, 1000), (-1, 1)] {
        b.probe(grid, &[b.int(rows), b.int(columns)]);
    }
    b.probe(b.constant(Sort::Int), &[]);

    let text = |text: &str| Value::Text(text.chars().map(|it| u32::from(it).into()).collect());
    let elements = [11, 12, 13, 21, 22, 23].map(|it| Value::Int(it.into())).into();
    let expected = [
        Some(Value::Tuple(vec![Value::Int(huge), text("aéz"), text(""), Value::Bool(true)])),
        Some(Value::Array { lengths: vec![2, 3], elements }),
        Some(Value::Array { lengths: vec![1_000_000_000, 0], elements: Vec::new() }),
        None,
        None,
    ];
    let mut solver = real_solver();
    for strategy in STRATEGIES {
        let Answer::Sat(model) = ask(&mut solver, &b.query(&facts), strategy) else { panic!() };
        assert_eq!(model[..5], expected, "{strategy:?}");
        assert!(matches!(model[5], Some(Value::Int(_))), "an unconstrained symbol has a value");
    }
}

fn an_unknown_has_a_candidate_model() {
    let b = Builder::default();
    let (f, k, x) = (b.function(), b.bound(0), b.constant(Sort::Int));
    b.probe(x, &[]);
    let law = b.forall(k, b.op(Op::Less, &[k, f(k)]), f(k));
    let query = b.query(&[law, b.equal(x, b.int(8))]);
    let answer = ask(&mut real_solver(), &query, Strategy::Matching);
    assert_eq!(answer, Answer::Unknown(vec![Some(Value::Int(8.into()))]));
}

fn a_malformed_query_is_no_proof() {
    let malformations: [fn(&Builder) -> u32; 5] = [
        |b| b.int(1),
        |b| b.node(Op::Not, &[99], Sort::Bool),
        |b| b.equal(b.text("1"), b.int(1)),
        |b| b.equal(b.function()(b.text("1")), b.int(1)),
        |b| b.forall(b.bound(0), b.equal(b.bound(0), b.int(1)), b.bound(0)),
    ];
    let mut solver = real_solver();
    for (at, malformation) in malformations.into_iter().enumerate() {
        let b = Builder::default();
        let query = b.query(&[b.bool(false), malformation(&b)]);
        let answer = ask(&mut solver, &query, Strategy::Shared);
        assert!(matches!(answer, Answer::Broken(_)), "case {at}: {answer:?}");
        assert!(matches!(ask(&mut solver, &ordering(true), Strategy::Shared), Answer::Sat(_)));
    }
}
