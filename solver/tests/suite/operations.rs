//! The meaning of each operation, through Z3's API and as SMT-LIB text.

use std::io::ErrorKind;
use std::process::Command;

use num_bigint::BigInt;
use vcgen_logic::{NodeId, Op, Query, Sort};
use vcgen_solver::{Answer, Strategy};

use crate::builder::Builder;
use crate::{ask, real_solver};

crate::trials! {
    logic,
    arithmetic,
    maps,
    tuples,
    texts,
    quantifiers,
    shared_terms_are_written_once,
    long_chains_overflow_no_stack,
}

/// Each term equals the first of its two values, and so not the second.
fn check_values(b: &Builder, cases: &[(NodeId, NodeId, NodeId)]) {
    let right: Vec<_> = cases.iter().map(|&(term, right, _)| b.equal(term, right)).collect();
    let wrong: Vec<_> = cases.iter().map(|&(term, _, wrong)| b.equal(term, wrong)).collect();
    let mut solver = real_solver();
    for (at, (&right, &wrong)) in right.iter().zip(&wrong).enumerate() {
        let mut deny = |fact| ask(&mut solver, &b.query(&[b.not(fact)]), Strategy::Shared);
        assert!(matches!(deny(right), Answer::Unsat(_)), "case {at}");
        assert!(matches!(deny(wrong), Answer::Sat(_)), "case {at}");
    }
    check_script(&b.query(&[b.not(b.op(Op::And, &right))]), true);
    check_script(&b.query(&wrong.iter().map(|&it| b.not(it)).collect::<Vec<_>>()), false);
}

fn check_script(query: &Query, is_unsatisfiable: bool) {
    let file = tempfile::Builder::new().suffix(".smt2").tempfile().unwrap();
    std::fs::write(&file, query.to_smtlib()).unwrap();
    // Without model-based instantiation, Z3 gives up on a satisfiable quantifier and does not hang.
    let z3 = ["z3", "smt.mbqi=false", "auto_config=false"].as_slice();
    // Patterns alone do not take cvc5 through nested quantifiers.
    let cvc5: &[_] = if is_unsatisfiable { &["cvc5", "--full-saturate-quant"] } else { &["cvc5"] };
    for command in [z3, cvc5] {
        let output = match Command::new(command[0]).args(&command[1..]).arg(file.path()).output() {
            Err(error) if error.kind() == ErrorKind::NotFound && std::env::var("CI").is_err() => {
                eprintln!("skipped: {} is not installed", command[0]);
                continue;
            }
            output => output.unwrap(),
        };
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let expected: &[_] = if is_unsatisfiable { &["unsat"] } else { &["sat", "unknown"] };
        assert!(expected.contains(&said.trim()), "{command:?}: {said}\n{}", query.to_smtlib());
    }
}

fn logic() {
    let b = Builder::default();
    let (yes, no) = (b.bool(true), b.bool(false));
    check_values(
        &b,
        &[
            (b.not(yes), no, yes),
            (b.op(Op::And, &[yes, yes, no]), no, yes),
            (b.op(Op::Or, &[no, no, yes]), yes, no),
            (b.op(Op::Implies, &[yes, no]), no, yes),
            (b.op(Op::Implies, &[no, yes]), yes, no),
            (b.equal(no, no), yes, no),
            (b.op(Op::If, &[no, b.int(1), b.int(2)]), b.int(2), b.int(1)),
        ],
    );
}

fn arithmetic() {
    let b = Builder::default();
    let on = |op, left: i32, right: i32| b.op(op, &[b.int(left), b.int(right)]);
    let huge = BigInt::from(10).pow(50);
    check_values(
        &b,
        &[
            (on(Op::Less, 2, 2), b.bool(false), b.bool(true)),
            (on(Op::Less, 1, 2), b.bool(true), b.bool(false)),
            (on(Op::LessOrEqual, 2, 2), b.bool(true), b.bool(false)),
            (on(Op::LessOrEqual, 3, 2), b.bool(false), b.bool(true)),
            (b.op(Op::Negate, &[b.int(4)]), b.int(-4), b.int(4)),
            (on(Op::Add, 3, 4), b.int(7), b.int(12)),
            (on(Op::Subtract, 3, 4), b.int(-1), b.int(1)),
            (on(Op::Multiply, 3, 4), b.int(12), b.int(7)),
            (on(Op::Divide, -9, 4), b.int(-3), b.int(-2)),
            (on(Op::Divide, 9, -4), b.int(-2), b.int(-3)),
            (on(Op::Modulo, -9, 4), b.int(3), b.int(-1)),
            (on(Op::Modulo, 9, -4), b.int(1), b.int(-1)),
            (b.op(Op::Add, &[b.int(-&huge), b.int(&huge + 1)]), b.int(1), b.int(0)),
        ],
    );
}

fn maps() {
    let b = Builder::default();
    let at = |map, key: i32| b.op(Op::Select, &[map, b.int(key)]);
    let fill = |value| b.op(Op::Fill, &[value]);
    let stored = b.op(Op::Store, &[fill(b.int(5)), b.int(1), b.int(2)]);
    let x = b.constant(Sort::Int);
    let pair = b.op(Op::Tuple, &[b.text(""), b.bool(false)]);
    check_values(
        &b,
        &[
            (at(stored, 1), b.int(2), b.int(5)),
            (at(stored, 2), b.int(5), b.int(1)),
            (at(at(fill(fill(b.int(7))), 1), 2), b.int(7), b.int(0)),
            (at(fill(b.int(-1)), 1), b.int(-1), b.int(1)),
            (at(at(fill(fill(x)), 3), 4), x, b.int(0)),
            (at(fill(b.text("ab")), 1), b.text("ab"), b.text("")),
            (b.op(Op::Component(1), &[at(fill(pair), 1)]), b.bool(false), b.bool(true)),
        ],
    );
}

fn tuples() {
    let b = Builder::default();
    let part = |tuple, position| b.op(Op::Component(position), &[tuple]);
    let inner = b.op(Op::Tuple, &[b.int(1), b.int(2)]);
    let outer = b.op(Op::Tuple, &[b.bool(true), inner]);
    let any = b.constant(Sort::Tuple([Sort::Int, Sort::Int].into()));
    let rebuilt = |first, second| b.op(Op::Tuple, &[part(any, first), part(any, second)]);
    check_values(
        &b,
        &[
            (part(inner, 0), b.int(1), b.int(2)),
            (part(part(outer, 1), 1), b.int(2), b.int(1)),
            (any, rebuilt(0, 1), rebuilt(1, 0)),
        ],
    );
}

fn texts() {
    let b = Builder::default();
    let length = |text| b.op(Op::TextLength, &[b.text(text)]);
    let join = |left, right| b.op(Op::Concatenate, &[b.text(left), b.text(right)]);
    check_values(
        &b,
        &[
            (length(""), b.int(0), b.int(1)),
            (length("é\u{10FFFF}"), b.int(2), b.int(6)),
            (length("\\u{41}"), b.int(6), b.int(1)),
            (join("\")", "\0"), b.text("\")\0"), b.text("\0\")")),
        ],
    );
}

/// From `forall k :: forall j :: f(k) + g(j) > 0`, in which `f(k)` and the sum are shared.
fn quantifiers() {
    let b = Builder::default();
    let (f, g, k, j) = (b.function(), b.function(), b.bound(0), b.bound(1));
    let (f_k, g_j) = (f(k), g(j));
    let sum = b.op(Op::Add, &[f_k, g_j]);
    let positive = b.op(Op::Less, &[b.int(0), b.op(Op::Add, &[sum, sum])]);
    let nested = b.forall(k, b.forall(j, positive, g_j), f_k);
    let patterns = b.op(Op::Pattern, &[f_k, g_j]);
    let flat = b.op(Op::Forall { variables: 2 }, &[k, j, positive, patterns]);
    let mut solver = real_solver();
    for law in [nested, flat] {
        for (value, is_unsatisfiable) in [(0, true), (1, false)] {
            let instance = b.equal(b.op(Op::Add, &[f(b.int(3)), g(b.int(4))]), b.int(value));
            let query = b.query(&[law, instance]);
            match ask(&mut solver, &query, Strategy::Matching) {
                Answer::Unsat(_) => assert!(is_unsatisfiable),
                Answer::Unknown(_) | Answer::Sat(_) => assert!(!is_unsatisfiable),
                other => panic!("{other:?}"),
            }
            check_script(&query, is_unsatisfiable);
        }
    }
}

/// As a tree, this quantifier's body has 2^200 nodes.
fn shared_terms_are_written_once() {
    let b = Builder::default();
    let (f, k) = (b.function(), b.bound(0));
    let doubled = (0..200).fold(f(k), |term, _| f(b.op(Op::Add, &[term, term])));
    let script = b.query(&[b.forall(k, b.equal(doubled, k), f(k))]).to_smtlib();
    assert!(script.len() < 200 * 100, "{} bytes", script.len());
}

fn long_chains_overflow_no_stack() {
    let b = Builder::default();
    let (f, x, y) = (b.function(), b.constant(Sort::Int), b.constant(Sort::Int));
    let chain = |start| (0..30_000).fold(start, |term, _| f(term));
    let query = b.query(&[b.equal(x, y), b.not(b.equal(chain(x), chain(y)))]);
    assert!(matches!(ask(&mut real_solver(), &query, Strategy::Matching), Answer::Unsat(_)));
    let script = query.to_smtlib();
    assert!(script.len() < 60_000 * 10 && script.lines().all(|line| line.len() < 1000));
}
