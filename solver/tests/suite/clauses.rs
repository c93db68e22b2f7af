//! Horn clauses.

use vcgen_logic::{Node, Op, Query, Sort};
use vcgen_solver::{Answer, Attempt, Strategy};

use crate::builder::{Builder, ordering};
use crate::{PATIENCE, ask, real_solver};

crate::trials![
    a_solution_satisfies_the_clauses,
    clauses_without_a_solution_give_no_proof,
    the_search_ends_with_its_resources,
];

/// A count from 0 up to `end`, which must not reach `forbidden`.
fn counting(end: i64, forbidden: i64) -> Query {
    let b = Builder::default();
    let (reached, x) = (b.predicate(), b.constant(Sort::Int));
    let follows = |test, then| b.op(Op::Implies, &[b.op(Op::And, &[reached(x), test]), then]);
    b.probe(reached(b.constant(Sort::Int)), &[]);
    b.query(&[
        reached(b.int(0)),
        follows(b.op(Op::Less, &[x, b.int(end)]), reached(b.op(Op::Add, &[x, b.int(1)]))),
        follows(b.op(Op::LessOrEqual, &[b.int(forbidden), x]), b.bool(false)),
    ])
}

fn holds_of(formula: &[Node], argument: i64) -> bool {
    let (b, mut ids) = (Builder::default(), Vec::new());
    for Node { op, operands, sort } in formula {
        let operands: Vec<_> = operands.iter().map(|&it| ids[it as usize]).collect();
        ids.push(match op {
            Op::Bound(0) => b.int(argument),
            _ => b.node(op.clone(), &operands, sort.clone()),
        });
    }
    let denial = b.query(&[b.not(*ids.last().unwrap())]);
    matches!(ask(&mut real_solver(), &denial, Strategy::Matching), Answer::Unsat(_))
}

fn a_solution_satisfies_the_clauses() {
    let answer = ask(&mut real_solver(), &counting(500, 501), Strategy::Horn);
    let Answer::Solved(formulas) = answer else { panic!("{answer:?}") };
    let truths = [0, 1, 500, 501, 900].map(|it| holds_of(formulas[0].as_ref().unwrap(), it));
    assert_eq!(truths, [true, true, true, false, false]);
}

fn clauses_without_a_solution_give_no_proof() {
    let mut solver = real_solver();
    assert_eq!(ask(&mut solver, &counting(5, 5), Strategy::Horn), Answer::Unknown(vec![None]));
    assert_eq!(ask(&mut solver, &ordering(false), Strategy::Horn), Answer::Unknown(vec![]));
}

fn the_search_ends_with_its_resources() {
    let mut solver = real_solver();
    for resources in [1, 100, 3_000, 50_000] {
        let attempt = Attempt { strategy: Strategy::Horn, resources, seed: 1 };
        let reply = solver.decide(&counting(1 << 40, 1 << 40), &attempt, PATIENCE);
        assert_eq!(reply.answer, Answer::OutOfResources, "with {resources}");
    }
}
