//! The folding of operations on bits, the facts about them and the lemmas about their twins, each
//! checked by evaluation. No code of the crate's computes a value here.

use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::{Euclid, One, Signed, ToPrimitive, Zero};
use vcgen_logic::{Bitwise, Effort, Op, Probe, Query, Question, Sort, Term, Terms, Theory, WordOp};

const OPERATIONS: [Bitwise; 4] = [Bitwise::And, Bitwise::Or, Bitwise::Xor, Bitwise::PowerOfTwo];
const LITERALS: [i32; 16] = [0, 1, -1, 2, 3, 5, 7, 8, 12, 15, 16, 0x55, 255, 256, -4, -16];
const BOUNDS: [(i32, i32); 6] = [(0, 1), (0, 7), (0, 255), (-8, 7), (-128, 127), (3, 9)];

enum Tree {
    Unknown(usize),
    Literal(i32),
    Arithmetic(Op, Box<[Tree; 2]>),
    Bits(Bitwise, Box<[Tree; 2]>),
    /// A product or quotient by a power of 2 whose exponent is this unknown.
    Shift(Op, Box<Tree>, usize),
    Lesser(Box<[Tree; 2]>),
}

fn tree(random: &mut Rng, depth: u32) -> Tree {
    let pair = |random: &mut Rng| Box::new([tree(random, depth - 1), tree(random, depth - 1)]);
    let arithmetic = [Op::Add, Op::Subtract, Op::Multiply, Op::Divide, Op::Modulo];
    match random.u8(..if depth == 0 { 3 } else { 12 }) {
        0 | 1 => Tree::Unknown(random.usize(..3)),
        2 => Tree::Literal(LITERALS[random.usize(..LITERALS.len())]),
        3..=5 => Tree::Arithmetic(arithmetic[random.usize(..5)].clone(), pair(random)),
        6..=9 => Tree::Bits(OPERATIONS[random.usize(..3)], pair(random)),
        10 => Tree::Shift(
            arithmetic[random.usize(2..5)].clone(),
            tree(random, depth - 1).into(),
            random.usize(..3),
        ),
        _ => Tree::Lesser(pair(random)),
    }
}

impl Tree {
    fn term(&self, terms: &mut Terms, unknowns: &[Term]) -> Term {
        let mut both = |pair: &[Tree; 2]| pair.each_ref().map(|own| own.term(terms, unknowns));
        match self {
            Self::Unknown(which) => unknowns[*which],
            Self::Literal(value) => terms.int(*value),
            Self::Arithmetic(op, pair) => {
                let operands = both(pair);
                terms.make(op.clone(), &operands)
            }
            Self::Bits(operation, pair) => {
                let operands = both(pair);
                terms.bitwise(*operation, &operands)
            }
            Self::Shift(op, value, count) => {
                let operands = [
                    value.term(terms, unknowns),
                    terms.bitwise(Bitwise::PowerOfTwo, &[unknowns[*count]]),
                ];
                terms.make(op.clone(), &operands)
            }
            Self::Lesser(pair) => {
                let [a, b] = both(pair);
                let is_less = terms.less(a, b);
                terms.choose(is_less, a, b)
            }
        }
    }

    fn value(&self, unknowns: &[BigInt]) -> BigInt {
        let both = |pair: &[Tree; 2]| pair.each_ref().map(|own| own.value(unknowns));
        match self {
            Self::Unknown(which) => unknowns[*which].clone(),
            Self::Literal(value) => (*value).into(),
            Self::Arithmetic(op, pair) => arithmetic(op, &both(pair)),
            Self::Bits(operation, pair) => bitwise(*operation, &both(pair)),
            Self::Shift(op, value, count) => arithmetic(
                op,
                &[value.value(unknowns), bitwise(Bitwise::PowerOfTwo, &unknowns[*count..])],
            ),
            Self::Lesser(pair) => both(pair).into_iter().min().unwrap(),
        }
    }
}

fn bitwise(operation: Bitwise, all: &[BigInt]) -> BigInt {
    match operation {
        Bitwise::And => &all[0] & &all[1],
        Bitwise::Or => &all[0] | &all[1],
        Bitwise::Xor => &all[0] ^ &all[1],
        Bitwise::PowerOfTwo => BigInt::one() << all[0].to_u32().unwrap_or(0),
    }
}

/// Truth is 1. A division by 0 gives a number that no lemma can have foreseen.
fn arithmetic(op: &Op, all: &[BigInt]) -> BigInt {
    let holds = |at: usize| all[at].is_one();
    match op {
        Op::Int(value) => value.clone(),
        Op::Bool(truth) => (*truth).into(),
        Op::Negate => -&all[0],
        Op::Add => &all[0] + &all[1],
        Op::Subtract => &all[0] - &all[1],
        Op::Multiply => &all[0] * &all[1],
        Op::Divide | Op::Modulo if all[1].is_zero() => (-77).into(),
        Op::Divide => all[0].div_euclid(&all[1]),
        Op::Modulo => all[0].rem_euclid(&all[1]),
        Op::If => all[if holds(0) { 1 } else { 2 }].clone(),
        Op::Not => (!holds(0)).into(),
        Op::And => (0..all.len()).all(holds).into(),
        Op::Or => (0..all.len()).any(holds).into(),
        Op::Implies => (!holds(0) || holds(1)).into(),
        Op::Equal => (all[0] == all[1]).into(),
        Op::Less => (all[0] < all[1]).into(),
        Op::LessOrEqual => (all[0] <= all[1]).into(),
        other => panic!("{other:?}"),
    }
}

/// A word is held as its signed value.
fn signed(value: &BigInt, width: u32) -> BigInt {
    let modulus = BigInt::one() << width;
    let low = value.rem_euclid(&modulus);
    if low.bit(u64::from(width) - 1) { low - modulus } else { low }
}

fn on_words(op: &WordOp, width: u32, all: &[BigInt]) -> BigInt {
    let unsigned = |at: usize| all[at].rem_euclid(&(BigInt::one() << width));
    let count = || unsigned(1).to_u32().unwrap_or(width).min(width);
    let value = match op {
        WordOp::Less => return (all[0] < all[1]).into(),
        WordOp::Literal(value) => {
            assert!(!value.is_negative() && value.bits() <= u64::from(width));
            (**value).clone()
        }
        WordOp::Resize => all[0].clone(),
        WordOp::Add => &all[0] + &all[1],
        WordOp::Subtract => &all[0] - &all[1],
        WordOp::Multiply => &all[0] * &all[1],
        WordOp::Quotient => unsigned(0).checked_div(&unsigned(1)).unwrap_or((-1).into()),
        WordOp::Remainder if all[1].is_zero() => all[0].clone(),
        WordOp::Remainder => unsigned(0) % unsigned(1),
        WordOp::And => &all[0] & &all[1],
        WordOp::Or => &all[0] | &all[1],
        WordOp::Xor => &all[0] ^ &all[1],
        WordOp::ShiftLeft => &all[0] << count(),
        WordOp::ShiftRight => &all[0] >> count(),
    };
    signed(&value, width)
}

/// Of every node. The first probes are the unknowns, and the next name the operations.
fn evaluate(
    query: &Query,
    unknowns: &[BigInt],
    meaning: impl Fn(Bitwise, &[BigInt]) -> BigInt,
) -> Vec<BigInt> {
    let mut values: Vec<BigInt> = Vec::new();
    for node in &query.nodes {
        let operands: Vec<_> =
            node.operands.iter().map(|&id| values[id as usize].clone()).collect();
        let probe =
            query.probes.iter().position(|own| query.nodes[own.term as usize].op == node.op);
        values.push(match (&node.op, &node.sort, probe) {
            (Op::Apply(_), &Sort::Word(width), _) => signed(&operands[0], width),
            (Op::Apply(_), _, Some(at @ ..3)) => unknowns[at].clone(),
            (Op::Apply(_), _, Some(at)) => meaning(OPERATIONS[at - 3], &operands),
            (Op::Word(op, width), ..) => on_words(op, *width, &operands),
            (op, ..) => arithmetic(op, &operands),
        });
    }
    values
}

/// The seeds for which a value changes or something false is asserted.
fn faults(meaning: impl Fn(Bitwise, &[BigInt]) -> BigInt) -> Vec<u64> {
    let count = 400 * std::env::var("VCGEN_TERMS").map_or(1, |times| times.parse().unwrap());
    let (mut wrong, mut with_words) = (Vec::new(), 0);
    for seed in 0..count {
        let (random, mut terms) = (&mut Rng::with_seed(seed), Terms::default());
        let unknowns = ["x", "y", "z"].map(|name| terms.unknown(name, Sort::Int));
        let (trees, bounds) =
            ([tree(random, 3), tree(random, 2)], [(); 3].map(|()| BOUNDS[random.usize(..6)]));
        let sides = trees.each_ref().map(|own| own.term(&mut terms, &unknowns));
        let mut parts = vec![
            terms.make([Op::Equal, Op::Less, Op::LessOrEqual][random.usize(..3)].clone(), &sides),
        ];
        for (unknown, (low, high)) in unknowns.into_iter().zip(bounds) {
            let [low, high] = [low, high].map(|end| terms.int(end));
            parts.push(terms.within(low, unknown, high));
        }
        let assertions = [terms.verbatim(Op::Or, &parts)];
        let named = OPERATIONS
            .map(|own| terms.bitwise(own, &unknowns[usize::from(own == Bitwise::PowerOfTwo)..2]));
        let probed = unknowns.into_iter().chain(named).chain(sides);
        let probes: Vec<_> = probed.map(|term| Probe { term, lengths: Vec::new() }).collect();
        let question = Question { probes: &probes, ..Question::new(&assertions, Effort::Words) };
        let query = terms.pose(&Theory::default(), &question).query;
        with_words += u64::from(query.nodes.iter().any(|node| matches!(node.op, Op::Word(..))));
        for _ in 0..12 {
            // Some are outside their bounds, where the lemmas must hold too.
            let numbers = bounds.map(|(low, high)| BigInt::from(random.i32(low - 2..=high + 2)));
            let values = evaluate(&query, &numbers, &meaning);
            let is_kept =
                |(probe, own): (&Probe, &Tree)| values[probe.term as usize] == own.value(&numbers);
            let are_true =
                query.assertions[1..].iter().all(|&lemma| values[lemma as usize].is_one());
            wrong.extend(
                (!are_true || !query.probes[7..].iter().zip(&trees).all(is_kept)).then_some(seed),
            );
        }
    }
    assert!(with_words * 2 > count, "{with_words}");
    wrong
}

#[test]
fn folding_keeps_each_value_and_every_lemma_is_true() {
    assert_eq!(faults(bitwise), []);
}

#[test]
fn a_wrong_meaning_is_noticed() {
    let swapped = |operation, all: &[BigInt]| {
        bitwise(if operation == Bitwise::Or { Bitwise::Xor } else { operation }, all)
    };
    assert_ne!(faults(swapped), []);
}
