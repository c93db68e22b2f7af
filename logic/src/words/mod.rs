//! Tells a solver what its bit-vectors know of integers, with no conversion between the two.
//!
//! Each comparison that bears on bits gets a twin on words so wide that nothing overflows, and a
//! lemma: while its unknowns are within their bounds, the two agree. An unknown's word is
//! `low_bits(x)`, a new function. With that read as `x` modulo a power of 2, every lemma is true.
//! So the bounds are only guesses, which the solver has to prove before a lemma helps it.

mod selection;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::FxHashMap;

use crate::{Bitwise, Op, Sort, Symbol, Term, Terms, WordOp};
use selection::Selection;

const WIDEST_WORD: u32 = 520;
const MOST_SUMS: usize = 24;
const LONGEST_VARIABLE_SHIFT: u32 = 128;

/// For a name or a call: a condition under which it equals a term, and that term.
pub(crate) type Equations = FxHashMap<Term, (Term, Term)>;

type Interval = [BigInt; 2];

/// If the condition holds, the word read as a signed number is the integer, and is in the interval.
#[derive(Clone)]
struct Twin {
    word: Term,
    interval: Interval,
    condition: Term,
}

/// The fewest bits that hold the interval, with a sign.
fn width(interval: &Interval) -> u32 {
    let bits = |end: &BigInt| if end.is_negative() { (!end).bits() } else { end.bits() };
    bits(&interval[0]).max(bits(&interval[1])).min(u64::from(u32::MAX / 2)) as u32 + 1
}

fn hull(values: impl IntoIterator<Item = BigInt>) -> Interval {
    let mut values = Vec::from_iter(values);
    values.sort();
    [values[0].clone(), values[values.len() - 1].clone()]
}

/// Of an operation that is monotone in each operand.
fn corners(a: &Interval, b: &Interval, operate: impl Fn(&BigInt, &BigInt) -> BigInt) -> Interval {
    hull(a.iter().flat_map(|x| b.iter().map(|y| operate(x, y))))
}

fn is_comparison(terms: &Terms, term: Term) -> bool {
    matches!(terms.view(term), (Op::Equal | Op::Less | Op::LessOrEqual, [left, _]) if *terms.sort(*left) == Sort::Int)
}

/// Valid formulas about the assertions' integers. If a model is to be read, they also say how each
/// unknown follows from its bits, which would only slow a proof.
pub(crate) fn lemmas(
    terms: &mut Terms,
    assertions: &[Term],
    equations: &Equations,
    is_for_model: bool,
    work_limit: u64,
) -> Vec<Term> {
    let Selection { comparisons, stored, guesses, usual } =
        Selection::new(terms, assertions, equations);
    assert!(comparisons.iter().all(|&own| is_comparison(terms, own)));
    let widest = guesses.values().chain([&usual]).map(width).max().unwrap_or(1);
    let low_bits = terms.symbol("low_bits", vec![Sort::Int], Sort::Word(widest));
    let mut twins = Twins {
        terms,
        equations,
        guesses,
        usual,
        low_bits,
        known: FxHashMap::default(),
        unknowns: Vec::new(),
    };
    let mut lemmas = Vec::new();
    for (term, is_comparison) in
        comparisons.iter().map(|&own| (own, true)).chain(stored.iter().map(|&own| (own, false)))
    {
        if twins.terms.work() <= work_limit {
            lemmas.push(if is_comparison {
                twins.agreement(term)
            } else {
                twins.link(term, widest)
            });
        }
    }
    for unknown in
        std::mem::take(&mut twins.unknowns).into_iter().take(MOST_SUMS).filter(|_| is_for_model)
    {
        lemmas.push(twins.sum_of_bits(unknown));
    }
    lemmas
}

struct Twins<'a> {
    terms: &'a mut Terms,
    equations: &'a Equations,
    guesses: FxHashMap<Term, Interval>,
    usual: Interval,
    /// It is as wide as every guess.
    low_bits: Symbol,
    known: FxHashMap<Term, Twin>,
    /// Those whose twins are their own low bits.
    unknowns: Vec<Term>,
}

impl Twins<'_> {
    fn agreement(&mut self, comparison: Term) -> Term {
        let (op, sides) = (self.terms.op(comparison).clone(), self.terms.operands(comparison));
        let [left, right] = [sides[0], sides[1]].map(|side| self.twin(side));
        let size = width(&left.interval).max(width(&right.interval));
        let [a, b] = [&left, &right].map(|own| self.resized(own.word, size));
        let on_words = match op {
            Op::Less => self.terms.verbatim(Op::Word(WordOp::Less, size), &[a, b]),
            Op::LessOrEqual => {
                let is_greater = self.terms.verbatim(Op::Word(WordOp::Less, size), &[b, a]);
                self.terms.not(is_greater)
            }
            _ => self.terms.equal(a, b),
        };
        let (condition, agree) = (
            self.terms.and(left.condition, right.condition),
            self.terms.equal(comparison, on_words),
        );
        self.terms.implies(condition, agree)
    }

    /// Its bounds, and its low bits.
    fn link(&mut self, term: Term, widest: u32) -> Term {
        let Twin { word, interval, condition } = self.twin(term);
        let [low, high] = interval.map(|end| self.terms.int(end));
        let (bits, word) = (self.terms.apply(self.low_bits, &[term]), self.resized(word, widest));
        let facts = [self.terms.within(low, term, high), self.terms.equal(bits, word)];
        let facts = self.terms.all(&facts);
        self.terms.implies(condition, facts)
    }

    fn sum_of_bits(&mut self, term: Term) -> Term {
        let Twin { word, interval, condition } = self.twin(term);
        let (size, zero) = (width(&interval), self.terms.int(0));
        let (mut sum, blank) = (zero, self.literal(&BigInt::ZERO, size));
        for position in 0..size {
            let weight = BigInt::one() << position;
            let mask = self.literal(&weight, size);
            let bit = self.terms.verbatim(Op::Word(WordOp::And, size), &[word, mask]);
            let (is_clear, weight) = (
                self.terms.equal(bit, blank),
                self.terms.int(if position + 1 == size { -weight } else { weight }),
            );
            let part = self.terms.choose(is_clear, zero, weight);
            sum = self.terms.add(sum, part);
        }
        let is_sum = self.terms.equal(term, sum);
        self.terms.implies(condition, is_sum)
    }

    fn twin(&mut self, term: Term) -> Twin {
        if let Some(known) = self.known.get(&term) {
            return known.clone();
        }
        // An equation may lead back to its own call.
        let unknown = self.unknown(term);
        self.known.insert(term, unknown.clone());
        let computed = self.computed(term);
        self.unknowns.extend(computed.is_none().then_some(term));
        let twin = computed.unwrap_or(unknown);
        self.known.insert(term, twin.clone());
        twin
    }

    fn unknown(&mut self, term: Term) -> Twin {
        let interval = self.guesses.get(&term).unwrap_or(&self.usual).clone();
        let (size, bits) = (width(&interval), self.terms.apply(self.low_bits, &[term]));
        let mut word = self.resized(bits, size);
        if !interval[0].is_negative() {
            let mask = self.literal(&((BigInt::one() << (size - 1)) - 1), size);
            word = self.terms.verbatim(Op::Word(WordOp::And, size), &[word, mask]);
        }
        let [low, high] = interval.clone().map(|end| self.terms.int(end));
        Twin { word, interval, condition: self.terms.within(low, term, high) }
    }

    fn literal(&mut self, value: &BigInt, size: u32) -> Term {
        let bits = value & ((BigInt::one() << size) - 1);
        self.terms.verbatim(Op::Word(WordOp::Literal(Box::new(bits)), size), &[])
    }

    fn resized(&mut self, word: Term, size: u32) -> Term {
        if *self.terms.sort(word) == Sort::Word(size) {
            word
        } else {
            self.terms.verbatim(Op::Word(WordOp::Resize, size), &[word])
        }
    }

    /// `None` if it has no rule, or would be too wide.
    fn computed(&mut self, term: Term) -> Option<Twin> {
        if let Some(&(applies, value)) = self.equations.get(&term) {
            let twin = self.twin(value);
            return Some(Twin { condition: self.terms.and(applies, twin.condition), ..twin });
        }
        let (op, operands) = (self.terms.op(term).clone(), self.terms.operands(term).to_vec());
        match (op, self.terms.as_bitwise(term), &operands[..]) {
            (Op::Int(value), ..) => {
                let interval = [value.clone(), value];
                let size = Some(width(&interval)).filter(|&size| size <= WIDEST_WORD)?;
                Some(Twin {
                    word: self.literal(&interval[0], size),
                    interval,
                    condition: Term::TRUE,
                })
            }
            (Op::If, _, &[test, then, otherwise]) => {
                let [a, b] = [then, otherwise].map(|arm| self.twin(arm));
                let interval = hull(a.interval.into_iter().chain(b.interval));
                let [first, second] =
                    [a.word, b.word].map(|word| self.resized(word, width(&interval)));
                let condition = self.terms.choose(test, a.condition, b.condition);
                Some(Twin { word: self.terms.choose(test, first, second), interval, condition })
            }
            (Op::Negate, _, &[operand]) => {
                let zero = self.terms.int(0);
                self.exact(WordOp::Subtract, [zero, operand], |x, y| x - y)
            }
            (Op::Add, _, &[x, y]) => self.exact(WordOp::Add, [x, y], |x, y| x + y),
            (Op::Subtract, _, &[x, y]) => self.exact(WordOp::Subtract, [x, y], |x, y| x - y),
            (Op::Multiply, _, &[x, y]) => match (self.exponent(x), self.exponent(y)) {
                (_, Some(count)) => self.shifted(WordOp::ShiftLeft, x, count),
                (Some(count), _) => self.shifted(WordOp::ShiftLeft, y, count),
                (None, None) => self.exact(WordOp::Multiply, [x, y], |x, y| x * y),
            },
            (Op::Divide, _, &[x, y]) => match self.exponent(y) {
                Some(count) => self.shifted(WordOp::ShiftRight, x, count),
                None => self.divided(WordOp::Quotient, x, y),
            },
            (Op::Modulo, _, &[x, y]) if self.exponent(y).is_some() => {
                let mask = self.terms.shift(y, -1);
                self.bitwise(WordOp::And, [x, mask])
            }
            (Op::Modulo, _, &[x, y]) => self.divided(WordOp::Remainder, x, y),
            (_, Some(Bitwise::And), &[x, y]) => self.bitwise(WordOp::And, [x, y]),
            (_, Some(Bitwise::Or), &[x, y]) => self.bitwise(WordOp::Or, [x, y]),
            (_, Some(Bitwise::Xor), &[x, y]) => self.bitwise(WordOp::Xor, [x, y]),
            (_, Some(Bitwise::PowerOfTwo), &[count]) => {
                let one = self.terms.int(1);
                self.shifted(WordOp::ShiftLeft, one, count)
            }
            _ => None,
        }
    }

    /// If the term is a power of 2.
    fn exponent(&mut self, term: Term) -> Option<Term> {
        if self.terms.as_bitwise(term) == Some(Bitwise::PowerOfTwo) {
            return Some(self.terms.operands(term)[0]);
        }
        let number = self
            .terms
            .as_int(term)
            .filter(|own| own.is_positive() && own.magnitude().count_ones() == 1)?;
        Some(self.terms.int(number.trailing_zeros()?))
    }

    /// The result is in the interval, so at a width that holds it and the operands it is exact.
    fn operate(&mut self, op: WordOp, [a, b]: [Twin; 2], interval: Interval) -> Option<Twin> {
        let size = [&a.interval, &b.interval, &interval]
            .map(width)
            .into_iter()
            .max()
            .filter(|&size| size <= WIDEST_WORD)?;
        let operands = [a.word, b.word].map(|word| self.resized(word, size));
        let word = self.terms.verbatim(Op::Word(op, size), &operands);
        let (word, condition) =
            (self.resized(word, width(&interval)), self.terms.and(a.condition, b.condition));
        Some(Twin { word, interval, condition })
    }

    fn exact(
        &mut self,
        op: WordOp,
        operands: [Term; 2],
        value: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Option<Twin> {
        let [a, b] = operands.map(|operand| self.twin(operand));
        let interval = corners(&a.interval, &b.interval, value);
        self.operate(op, [a, b], interval)
    }

    /// The twin of a term, for those of its values that are within these further bounds.
    fn narrowed(&mut self, term: Term, low: BigInt, high: Option<BigInt>) -> Option<Twin> {
        let Twin { word, interval: [least, most], condition } = self.twin(term);
        let interval =
            [low.max(least.clone()), high.map_or(most.clone(), |high| high.min(most.clone()))];
        if interval == [least, most] {
            return Some(Twin { word, interval, condition });
        }
        let [low, high] = interval.clone().map(|end| self.terms.int(end));
        let is_within = self.terms.within(low, term, high);
        let (word, condition) =
            (self.resized(word, width(&interval)), self.terms.and(condition, is_within));
        (interval[0] <= interval[1]).then_some(Twin { word, interval, condition })
    }

    fn shifted(&mut self, op: WordOp, term: Term, count: Term) -> Option<Twin> {
        let longest =
            if self.terms.as_int(count).is_some() { WIDEST_WORD } else { LONGEST_VARIABLE_SHIFT };
        let (value, count) =
            (self.twin(term), self.narrowed(count, BigInt::ZERO, Some(longest.into()))?);
        let interval = corners(&value.interval, &count.interval, |number, count| {
            let count = count.to_u32().expect("the count is narrowed");
            if op == WordOp::ShiftLeft { number << count } else { number >> count }
        });
        self.operate(op, [value, count], interval)
    }

    fn divided(&mut self, op: WordOp, dividend: Term, divisor: Term) -> Option<Twin> {
        let (a, b) = (
            self.narrowed(dividend, BigInt::ZERO, None)?,
            self.narrowed(divisor, BigInt::one(), None)?,
        );
        let most = if op == WordOp::Quotient {
            &a.interval[1] / &b.interval[0]
        } else {
            &b.interval[1] - 1
        };
        self.operate(op, [a, b], [BigInt::ZERO, most])
    }

    fn bitwise(&mut self, op: WordOp, operands: [Term; 2]) -> Option<Twin> {
        let [a, b] = operands.map(|operand| self.twin(operand));
        let half = BigInt::one() << (width(&a.interval).max(width(&b.interval)) - 1);
        let naturals: Vec<_> =
            [&a, &b].into_iter().filter(|own| !own.interval[0].is_negative()).collect();
        let interval = match naturals.iter().map(|own| &own.interval[1]).min() {
            Some(most) if op == WordOp::And => [BigInt::ZERO, most.clone()],
            _ if naturals.len() == 2 => [BigInt::ZERO, half - 1],
            _ => [-&half, half - 1],
        };
        self.operate(op, [a, b], interval)
    }
}
