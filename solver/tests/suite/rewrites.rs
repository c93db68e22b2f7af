//! Z3 checks what `vcgen-logic` does to a formula before Z3 sees it.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use vcgen_logic::{Effort, Node, Op, Quantified, Query, Question, Term, Terms, Theory};
use vcgen_solver::{Answer, Attempt, Solver, Strategy};

use crate::shapes::{Grammar, Shaper, for_shapers, show};
use crate::{PATIENCE, real_solver};

crate::trials![
    every_rule_of_the_folder_is_an_equivalence,
    folding_a_whole_term_is_an_equivalence,
    a_wrong_rewrite_is_noticed,
    preparing_quantifiers_keeps_the_truth_value,
];

const TERMS: &Grammar = &[
    ('N', "2|0|1|-1|-2|3|7|-7|18446744073709551616|-9223372036854775809", ""),
    (
        'I',
        "x|y|N|N",
        "(+ I N)|(- I N)|(+ I1 I2)|(- I1 I2)|(- I)|(* N I)|(* I1 I2)|(div I N)|(mod I N)\
         |(div I1 I2)|(if B I1 I2)|(select M I)|(first R)|(length T)",
    ),
    (
        'B',
        "p|q|true|false",
        "(not B)|(and B1 B2)|(or B1 B2)|(=> B1 B2)|(= B1 B2)|(= I1 I2)|(< I1 I2)|(<= I1 I2)\
         |(if B1 B2 B3)|(second R)|(= T1 T2)|(= M1 M2)|(= R1 R2)",
    ),
    ('L', "'a|'|'ab|'é|'𝒳a", ""),
    ('T', "s|t|L", "(++ T1 T2)|(if B T1 T2)"),
    ('M', "a|b|(fill N)", "(store M I1 I2)|(store M N I)|(fill I)|(if B M1 M2)"),
    ('R', "r|(tuple N p)", "(tuple I B)|(if B R1 R2)"),
];

/// The left-hand side of each rule in `logic/src/fold.rs`.
const RULES: &str = "(not true)|(not false)|(not (not B))|(not (< I1 I2))|(not (<= I1 I2))\
    |(and B1 false B2)|(and B1 true B2)|(and true true)|(and B B)|(and B1 B1 B2 B1)\
    |(or B1 true B2)|(or B1 false B2)|(or false false)|(or B B)|(or B1 B2 B2 B1)\
    |(=> true B)|(=> false B)|(=> B true)|(=> B false)|(=> B B)|(=> B1 (=> B1 B2))\
    |(= N1 N2)|(= (+ I N1) (- I N2))|(= (- I N) I)|(= B B)|(= M M)|(= L1 L2)\
    |(= true B)|(= B true)|(= false B)|(= B false)|(= (tuple I1 B1) (tuple I2 B2))\
    |(if true I1 I2)|(if false I1 I2)|(if B I I)|(if B1 true B2)|(if B1 B2 false)\
    |(< N1 N2)|(< I I)|(< (+ I N1) (+ I N2))|(< I (- I N))\
    |(<= N1 N2)|(<= I I)|(<= (- I N1) (+ I N2))|(<= (+ I N) I)\
    |(- N)|(- (- I))|(+ N1 N2)|(+ I 0)|(+ N I)|(+ (+ I N1) N2)|(+ N1 (- I N2))|(+ (- I N) N)\
    |(- N1 N2)|(- I I)|(- (+ I N1) (- I N2))|(- (+ I N1) N2)|(- I -2)\
    |(* N1 N2)|(* 0 I)|(* I 0)|(* 1 I)|(* I 1)\
    |(div N1 N2)|(div -7 N)|(div N -2)|(div I 1)|(mod N1 N2)|(mod -7 N)|(mod N -2)|(mod I 1)|(mod I -1)\
    |(select (fill I1) I2)|(select (store M I1 I2) I1)|(select (store M (+ I1 N) I2) I1)\
    |(select (store (store M N1 I1) N2 I2) N1)|(select (store (store M x I1) 1 I2) 2)\
    |(first (tuple I B))|(second (tuple I B))\
    |(++ L1 L2)|(++ ' T)|(++ T ')|(length L)";

/// Shapes one step from a rule, which a careless rule would take too.
const NEAR_MISSES: &str = "(=> B1 (=> B2 B1))|(=> (=> B1 B2) B1)|(if B1 false B2)|(if B1 B2 true)\
    |(= (- N I) I)|(< (- N1 I) (- N2 I))|(<= (+ x N1) (+ y N2))|(+ (- N1 I) N2)|(- N I)|(* -1 I)\
    |(div I -1)|(div I I)|(div 0 I)|(div N 0)|(mod N 0)|(mod I I)|(mod 1 I)|(= L T)\
    |(= (store M N1 N2) (fill N2))|(= (store (fill N1) N2 N1) (fill N1))|(select (store M x I) y)";

fn every_rule_of_the_folder_is_an_equivalence() {
    let solver = RefCell::new(real_solver());
    let rules = RULES.split('|').map(|shape| (shape, true));
    for (seed, (shape, is_rule)) in
        (0..).zip(rules.chain(NEAR_MISSES.split('|').map(|it| (it, false))))
    {
        let proofs = Cell::new(0);
        for_shapers(12, seed, TERMS, |mut shaper| {
            let term = shaper.term(shape, 1);
            let terms = &mut shaper.terms;
            let (op, operands) = (terms.op(term).clone(), terms.operands(term).to_vec());
            let folded = terms.make(op, &operands);
            if folded != term && is_proved_equal(&mut solver.borrow_mut(), terms, term, folded) {
                proofs.update(|it| it + 1);
            }
        });
        assert!(!is_rule || proofs.get() > 0, "no rewrite of {shape} was made and proved");
    }
}

fn folding_a_whole_term_is_an_equivalence() {
    let (solver, changed, proved) = (RefCell::new(real_solver()), Cell::new(0), Cell::new(0));
    for shape in ["(+ I1 I2)", "(= B1 B2)"] {
        for_shapers(150, 1, TERMS, |mut shaper| {
            let term = shaper.term(shape, 3);
            let terms = &mut shaper.terms;
            let folded = fold(terms, term);
            if folded != term {
                let is_proved = is_proved_equal(&mut solver.borrow_mut(), terms, term, folded);
                changed.update(|it| it + 1);
                proved.update(|it| it + u32::from(is_proved));
            }
        });
    }
    let (changed, proved) = (changed.get(), proved.get());
    println!("{proved} of {changed} folded terms proved");
    assert!(changed >= 150 && proved * 100 >= changed * 95);
}

fn a_wrong_rewrite_is_noticed() {
    let wrong = [("(div -7 2)", "-3"), ("(div x x)", "1"), ("(not (< x y))", "(< y x)")];
    for_shapers(1, 0, TERMS, |mut shaper| {
        for (before, after) in wrong {
            let (before, after) = (shaper.term(before, 0), shaper.term(after, 0));
            let query = difference(&mut shaper.terms, before, after);
            assert!(matches!(decide(&mut real_solver(), &query, EXACT), Answer::Sat(_)));
        }
    });
}

/// Every quantifier's range lies within `0..=LARGEST_BOUND`. `F` is closed, `P` may hold `k`, and
/// `Q` may hold both `i` and `k`.
const FORMULAS: &Grammar = &[
    ('N', "0|1|2|3", ""),
    ('L', "x|0|1|2", ""),
    ('H', "y|y|2|4|10", ""),
    ('M', "a|b|a|(store a x N)|(store (store b N1 y) x N2)|(store (fill N1) N2 N3)", ""),
    ('K', "k|k|(+ k 1)|(- k x)|(- y k)|(+ x (- k))|(- (+ k y) 2)|(* 2 k)|(+ k k)|(select b k)", ""),
    ('J', "i|i|K|(+ i k)|(- k i)|(- i 1)|(- (- i k) i)", ""),
    (
        'F',
        "(forall k (=> (and (<= L k) (<= k H)) P))|(forall k (not (and (<= k H) (<= L k) P)))\
         |(forall i k (=> (and (<= L i) (<= i H) (<= i k) (<= k H2)) Q))\
         |(forall k (=> (and (<= 0 k) (< L k) (< k H)) P))",
        "(not F)|(and F1 F2)|(or F1 F2)|(=> F1 F2)|(= F1 F2)|(if F1 F2 F3)|(< (if F 1 3) N)",
    ),
    (
        'P',
        "(<= (select M1 K1) (+ (select M2 K2) N))|(< (select M K) (+ k N))|(<= N K)\
         |(not (= (select M K) N))|(<= (select a k) (select a (+ k 1)))",
        "(not P)|(or P1 P2)|(= P1 P2)|(or F P)|(forall i (=> (and (<= k i) (<= i H)) Q))\
         |(not (forall i (=> (and (<= L i) (<= i k)) Q)))|F",
    ),
    ('Q', "(<= (select M1 J) (+ (select M2 K) N))|(not (= (select M J) k))|(<= J (+ K N))", ""),
    (
        'V',
        "(store (store (store (store (fill N) 1 N1) 2 N2) 3 N3) 4 N4)|(store (fill N) H0 N1)",
        "",
    ),
];
const LARGEST_BOUND: i32 = 10;

/// With every unknown pinned, a formula or its negation holds. That one must stay satisfiable, or
/// there would be a wrong proof, and the other must not become so.
fn preparing_quantifiers_keeps_the_truth_value() {
    let (solver, cases, refuted) = (RefCell::new(real_solver()), Cell::new(0), Cell::new(0));
    for (seed, effort) in [(1, Effort::Lean), (2, Effort::Thorough)] {
        for_shapers(100, seed, FORMULAS, |mut shaper| {
            let pins = pins(&mut shaper);
            let formula = shaper.term("F", 2);
            let terms = &mut shaper.terms;
            let formula = fold(terms, formula);
            let pinned = terms.substitute(formula, &pins);
            let truth = expand(terms, pinned);
            assert!(terms.is_value(truth), "{}", show(terms, truth));
            let equations: Vec<_> =
                pins.iter().map(|&(it, value)| terms.equal(it, value)).collect();
            let shown = show(terms, formula);
            let [holds, fails] = [formula, terms.not(formula)].map(|claim| {
                let assertions = [&equations[..], &[claim]].concat();
                let posed = terms.pose(&Theory::default(), &Question::new(&assertions, effort));
                decide(&mut solver.borrow_mut(), &posed.query, &[Strategy::Models])
            });
            let (right, wrong) = if truth == Term::TRUE { (holds, fails) } else { (fails, holds) };
            assert!(!matches!(right, Answer::Unsat(_)), "a model is lost: {shown}");
            assert!(!matches!(wrong, Answer::Sat(_)), "a model is gained: {shown}");
            cases.update(|it| it + 1);
            refuted.update(|it| it + u32::from(matches!(wrong, Answer::Unsat(_))));
        });
    }
    println!("{} of {} false formulas refuted", refuted.get(), cases.get());
    assert!(refuted.get() * 100 >= cases.get() * 80, "Z3 decides too few to notice a fault");
}

fn pins(shaper: &mut Shaper) -> Vec<(Term, Term)> {
    let mut pins = Vec::new();
    for (unknown, shape) in [("x", "N"), ("y", "(+ N1 N2)"), ("a", "V"), ("b", "V")] {
        let (unknown, value) = (shaper.term(unknown, 0), shaper.term(shape, 0));
        let value = shaper.terms.substitute(value, &pins);
        pins.push((unknown, fold(&mut shaper.terms, value)));
    }
    pins
}

/// Writes out every quantifier, with no regard to its guard.
fn expand(terms: &mut Terms, term: Term) -> Term {
    let (op, mut operands) = (terms.op(term).clone(), terms.operands(term).to_vec());
    if let Some(quantified) = Quantified::open(terms, term) {
        let (first, others) = (quantified.variables()[0], &quantified.variables()[1..]);
        let rest = terms.forall(others, quantified.body());
        let rest = expand(terms, rest);
        let instances = (0..=LARGEST_BOUND).map(|value| {
            let value = terms.int(value);
            terms.substitute(rest, &[(first, value)])
        });
        let instances: Vec<_> = instances.collect();
        return terms.all(&instances);
    }
    operands.iter_mut().for_each(|it| *it = expand(terms, *it));
    terms.make(op, &operands)
}

fn fold(terms: &mut Terms, term: Term) -> Term {
    let mut operands = terms.operands(term).to_vec();
    operands.iter_mut().for_each(|it| *it = fold(terms, *it));
    terms.make(terms.op(term).clone(), &operands)
}

const EXACT: &[Strategy] = &[Strategy::Shared, Strategy::Automatic];

/// False if Z3 cannot tell. Panics if they can differ.
fn is_proved_equal(solver: &mut Solver, terms: &mut Terms, term: Term, folded: Term) -> bool {
    let answer = decide(solver, &difference(terms, term, folded), EXACT);
    let [term, folded] = [term, folded].map(|it| show(terms, it));
    assert!(!matches!(answer, Answer::Sat(_)), "{term} is not {folded}");
    matches!(answer, Answer::Unsat(_))
}

/// The first strategy's answer that settles the query, or else the last one's.
fn decide(solver: &mut Solver, query: &Query, strategies: &[Strategy]) -> Answer {
    let attempt = Attempt { strategy: strategies[0], resources: 300_000, seed: 0 };
    match solver.decide(query, &attempt, PATIENCE).answer {
        Answer::Broken(cause) => panic!("{cause}\n{}", query.to_smtlib()),
        answer @ (Answer::Sat(_) | Answer::Unsat(_)) => answer,
        _ if strategies.len() > 1 => decide(solver, query, &strategies[1..]),
        answer => answer,
    }
}

/// Asks whether the two can differ. `Terms::pose` would put them through the code under test.
fn difference(terms: &mut Terms, left: Term, right: Term) -> Query {
    let equation = terms.verbatim(Op::Equal, &[left, right]);
    let root = terms.verbatim(Op::Not, &[equation]);
    let (mut query, mut ids) = (Query::default(), HashMap::new());
    for (id, term) in (0..).zip(terms.subterms(&[root], &mut Default::default())) {
        let mut op = terms.op(term).clone();
        if let Some(unknown) = terms.head(term) {
            op = Op::Apply(query.symbols.len() as u32);
            query.symbols.push(terms.signature(unknown).clone());
        }
        let operands = terms.operands(term).iter().map(|it| ids[it]).collect();
        query.nodes.push(Node { op, operands, sort: terms.sort(term).clone() });
        ids.insert(term, id);
    }
    Query { assertions: vec![ids[&root]], ..query }
}
