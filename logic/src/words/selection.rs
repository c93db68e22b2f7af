//! Picks the terms that are worth a twin, and guesses their bounds. No choice here can make a
//! lemma false.

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Equations, Interval, hull, is_comparison, width};
use crate::quantifier::Quantified;
use crate::{Op, Sort, Term, Terms};

const WIDEST_GUESS: u32 = 257;
/// Where nothing suggests a size.
const USUAL_BITS: u32 = 64;
const MOST_INSTANTIATED_QUANTIFIERS: usize = 32;
const MOST_SUBSCRIPTS: usize = 16;

pub(super) struct Selection {
    pub(super) comparisons: Vec<Term>,
    /// The integers that the solver may find equal to an unknown.
    pub(super) stored: Vec<Term>,
    pub(super) guesses: FxHashMap<Term, Interval>,
    /// For an unknown that has no guess.
    pub(super) usual: Interval,
}

impl Selection {
    pub(super) fn new(terms: &mut Terms, assertions: &[Term], equations: &Equations) -> Self {
        let mut parts = ground_parts(terms, assertions);
        add_equal_components(terms, &mut parts);
        let all: Vec<_> =
            parts.iter().copied().filter(|&part| is_comparison(terms, part)).collect();
        let (kinds, reached) = Default::default();
        let (comparisons, stored) = Cone { terms, equations, kinds, reached }.select(&all, &parts);
        let (guesses, usual) = guess_bounds(terms, &comparisons);
        Self { comparisons, stored, guesses, usual }
    }
}

/// The closed subterms, with those of the instances that the solver is likely to make.
fn ground_parts(terms: &mut Terms, assertions: &[Term]) -> Vec<Term> {
    let mut seen = FxHashSet::default();
    let mut parts = terms.subterms(assertions, &mut seen);
    parts.retain(|&part| terms.is_closed(part));
    let reads = parts.iter().filter(|&&part| *terms.op(part) == Op::Select);
    let subscripts: indexmap::IndexSet<_> = reads.map(|&read| terms.operands(read)[1]).collect();
    let quantifiers = parts.iter().copied().filter(|&part| terms.binds(part) == 1);
    let mut instances = Vec::new();
    for quantifier in Vec::from_iter(quantifiers.take(MOST_INSTANTIATED_QUANTIFIERS)) {
        let Some(opened) = Quantified::open(terms, quantifier) else { continue };
        let variable = opened.variables()[0];
        let most = if *terms.sort(variable) == Sort::Int { MOST_SUBSCRIPTS } else { 0 };
        for &subscript in subscripts.iter().rev().take(most) {
            instances.push(terms.substitute(opened.body(), &[(variable, subscript)]));
        }
    }
    parts.extend(
        terms.subterms(&instances, &mut seen).into_iter().filter(|&part| terms.is_closed(part)),
    );
    parts
}

/// To find two records equal, the solver must find their fields equal.
fn add_equal_components(terms: &mut Terms, parts: &mut Vec<Term>) {
    let (mut pending, mut seen) = (parts.clone(), FxHashSet::default());
    while let Some(part) = pending.pop() {
        let (Op::Equal, &[left, right]) = terms.view(part) else { continue };
        if *terms.op(left) != Op::Tuple && *terms.op(right) != Op::Tuple {
            continue;
        }
        for position in 0..terms.sort(left).components().len() {
            let sides = [left, right].map(|side| terms.component(side, position));
            let equation = terms.equal(sides[0], sides[1]);
            if seen.insert(equation) {
                parts.push(equation);
                pending.push(equation);
            }
        }
    }
}

/// For each term, the span of the numbers that it is compared with; and that for any other.
fn guess_bounds(terms: &Terms, comparisons: &[Term]) -> (FxHashMap<Term, Interval>, Interval) {
    let mut guesses: FxHashMap<Term, Interval> = FxHashMap::default();
    for &comparison in comparisons {
        let (Op::Less | Op::LessOrEqual, &[left, right]) = terms.view(comparison) else { continue };
        for (term, other) in [(left, right), (right, left)] {
            let is_unknown = matches!(terms.op(term), Op::Apply(_) | Op::Select | Op::Component(_));
            if let Some(number) = terms.as_int(other).filter(|_| is_unknown) {
                let known = guesses.remove(&term).into_iter().flatten();
                guesses.insert(term, hull(known.chain([number.clone()])));
            }
        }
    }
    guesses.retain(|_, guess| guess[0] < guess[1] && width(guess) <= WIDEST_GUESS);
    let all = guesses.values().flatten().cloned();
    let usual = if guesses.is_empty() {
        [-(BigInt::one() << USUAL_BITS), BigInt::one() << USUAL_BITS]
    } else {
        hull(all)
    };
    (guesses, usual)
}

/// What the operations on bits reach.
struct Cone<'a> {
    terms: &'a Terms,
    equations: &'a Equations,
    kinds: FxHashMap<Term, Kind>,
    reached: FxHashSet<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Linear,
    /// It would be costly on words.
    Product,
    Bitwise,
}

impl Cone<'_> {
    fn select(&mut self, comparisons: &[Term], parts: &[Term]) -> (Vec<Term>, Vec<Term>) {
        let holders = parts.iter().filter(|&&part| {
            matches!(self.terms.op(part), Op::Store | Op::Tuple | Op::Apply(_))
                && self.terms.as_bitwise(part).is_none()
        });
        let held = holders.flat_map(|&holder| self.terms.operands(holder)).copied();
        let mut stored: indexmap::IndexSet<_> =
            held.filter(|&term| *self.terms.sort(term) == Sort::Int).collect();
        stored.extend(parts.iter().filter(|&&part| self.terms.as_bitwise(part).is_some()));
        for &term in comparisons.iter().chain(&stored) {
            if self.kind(term) == Kind::Bitwise {
                self.reach(term);
            }
        }
        for &comparison in comparisons {
            let is_tied =
                |&side: &Term| self.terms.as_int(side).is_none() && self.reached.contains(&side);
            if *self.terms.op(comparison) == Op::Equal
                && self.terms.operands(comparison).iter().any(is_tied)
                && self.kind(comparison) == Kind::Linear
            {
                self.reach(comparison);
            }
        }
        let mut within = FxHashMap::default();
        let mut is_wanted =
            |term: &Term| self.kind(*term) != Kind::Product && self.is_within(*term, &mut within);
        let comparisons = comparisons.iter().copied().filter(&mut is_wanted).collect();
        (comparisons, stored.into_iter().filter(is_wanted).collect())
    }

    /// The integers from whose twins its own is made.
    fn inputs(&self, term: Term) -> Vec<Term> {
        match self.terms.view(term) {
            _ if let Some(&(_, value)) = self.equations.get(&term) => vec![value],
            (Op::If, operands) => operands[1..].to_vec(),
            (Op::Apply(_), _) if self.terms.as_bitwise(term).is_none() => Vec::new(),
            (Op::Select | Op::Component(_) | Op::TextLength | Op::Floor, _) => Vec::new(),
            (_, operands) => operands.to_vec(),
        }
    }

    fn kind(&mut self, term: Term) -> Kind {
        if let Some(&known) = self.kinds.get(&term) {
            return known;
        }
        let is_literal = |&operand: &Term| self.terms.as_int(operand).is_some();
        let own = match self.terms.view(term) {
            _ if self.terms.as_bitwise(term).is_some() => Kind::Bitwise,
            (Op::Multiply | Op::Divide | Op::Modulo, all) if !all.iter().any(is_literal) => {
                Kind::Product
            }
            _ => Kind::Linear,
        };
        self.kinds.insert(term, own);
        let kind = self.inputs(term).into_iter().map(|input| self.kind(input)).fold(own, Ord::max);
        self.kinds.insert(term, kind);
        kind
    }

    fn reach(&mut self, term: Term) {
        if self.reached.insert(term) {
            self.inputs(term).into_iter().for_each(|input| self.reach(input));
        }
    }

    fn is_within(&self, term: Term, known: &mut FxHashMap<Term, bool>) -> bool {
        if self.reached.contains(&term) || self.terms.as_int(term).is_some() {
            return true;
        } else if let Some(&is_within) = known.get(&term) {
            return is_within;
        }
        known.insert(term, false);
        let inputs = self.inputs(term);
        let is_within =
            !inputs.is_empty() && inputs.into_iter().all(|input| self.is_within(input, known));
        known.insert(term, is_within);
        is_within
    }
}
