//! Operations on the bits of integers, as an endless two's complement.
//!
//! A solver knows each only as a symbol. It is told a few facts that hold of all integers, and on
//! request what `words` can say of small ones.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::{Op, Sort, Symbol, Term, Terms};

const LARGEST_FOLDED_EXPONENT: u32 = 4_096;
/// The sizes of words, each of which `|` and `^` are known not to leave.
const WORD_SIZES: [u32; 5] = [8, 16, 32, 64, 128];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bitwise {
    And,
    Or,
    Xor,
    /// Of its one operand; 1 if that is negative.
    PowerOfTwo,
}

/// They are the first symbols of every arena.
const SYMBOLS: [(Bitwise, &str, usize); 4] = [
    (Bitwise::And, "&", 2),
    (Bitwise::Or, "|", 2),
    (Bitwise::Xor, "^", 2),
    (Bitwise::PowerOfTwo, "power_of_two", 1),
];

impl Bitwise {
    pub(crate) fn of(symbol: Symbol) -> Option<Self> {
        SYMBOLS.get(symbol.0 as usize).map(|&(own, ..)| own)
    }

    fn symbol(self) -> Symbol {
        Symbol(self as u32)
    }
}

impl Terms {
    pub(crate) fn declare_bitwise_symbols(&mut self) {
        for (_, name, count) in SYMBOLS {
            self.symbol(name, vec![Sort::Int; count], Sort::Int);
        }
    }

    pub(crate) fn as_bitwise(&self, term: Term) -> Option<Bitwise> {
        Bitwise::of(self.head(term)?)
    }

    /// Folded, as far as into plain arithmetic.
    pub fn bitwise(&mut self, operation: Bitwise, operands: &[Term]) -> Term {
        let folded = match *operands {
            [exponent] => self
                .as_int(exponent)
                .and_then(|count| count.max(&BigInt::ZERO).to_u32())
                .filter(|&count| count <= LARGEST_FOLDED_EXPONENT)
                .map(|count| self.int(BigInt::one() << count)),
            [left, right] if left == right => {
                Some(if operation == Bitwise::Xor { self.int(0) } else { left })
            }
            [left, right] => self
                .with_literal(operation, left, right)
                .or_else(|| self.with_literal(operation, right, left)),
            _ => unreachable!("one or two operands"),
        };
        folded.unwrap_or_else(|| self.apply(operation.symbol(), operands))
    }

    fn with_literal(&mut self, operation: Bitwise, term: Term, literal: Term) -> Option<Term> {
        let mask = self.as_int(literal)?.clone();
        let is_full = mask == -BigInt::one();
        Some(match (operation, self.as_int(term)) {
            (Bitwise::And, Some(number)) => self.int(number & mask),
            (Bitwise::Or, Some(number)) => self.int(number | mask),
            (Bitwise::Xor, Some(number)) => self.int(number ^ mask),
            (Bitwise::And, _) if mask.is_zero() => literal,
            (Bitwise::Or | Bitwise::Xor, _) if mask.is_zero() => term,
            (Bitwise::Or, _) if is_full => literal,
            (Bitwise::Xor, _) if is_full => self.subtract(literal, term),
            (Bitwise::And, _) => return self.field(term, &mask),
            (Bitwise::Or | Bitwise::Xor | Bitwise::PowerOfTwo, _) => return None,
        })
    }

    /// `x & 0b1100` is `x / 4 % 4 * 4`, and `x & -4` is `x / 4 * 4`. `None` if the ones have a gap.
    fn field(&mut self, term: Term, mask: &BigInt) -> Option<Term> {
        let zeros = mask.trailing_zeros()?;
        let modulus: BigInt = (mask >> zeros) + 1;
        if modulus.is_negative() || modulus.magnitude().count_ones() > 1 {
            return None;
        }
        let unit = self.int(BigInt::one() << zeros);
        let mut part = self.make(Op::Divide, &[term, unit]);
        if !modulus.is_zero() {
            let modulus = self.int(modulus);
            part = self.make(Op::Modulo, &[part, modulus]);
        }
        Some(self.multiply(part, unit))
    }

    /// What holds of the operation on any operands. It needs no further facts of its own terms.
    pub(crate) fn bitwise_facts(&mut self, operation: Bitwise, operands: &[Term]) -> Term {
        let (own, zero) = (self.apply(operation.symbol(), operands), self.int(0));
        let &[x, y] = operands else { return self.facts_of_power(own, operands[0]) };
        let (and, sum) = (self.apply(Bitwise::And.symbol(), operands), self.add(x, y));
        let or = self.subtract(sum, and);
        let meaning = match operation {
            Bitwise::Or => or,
            Bitwise::Xor => self.subtract(or, and),
            Bitwise::And | Bitwise::PowerOfTwo => and,
        };
        let swapped = self.apply(operation.symbol(), &[y, x]);
        let mut facts = vec![self.equal(own, meaning), self.equal(own, swapped)];
        let mut add = |terms: &mut Self, premises: &[Term], conclusion: Term| {
            let premise = terms.all(premises);
            facts.push(terms.implies(premise, conclusion));
        };
        let signs = [x, y].map(|operand| self.less(operand, zero));
        for (one, other) in [(x, y), (y, x)] {
            let (is_natural, is_part) = (self.at_most(zero, one), self.within(zero, and, one));
            add(self, &[is_natural], is_part);
            let full = self.int(-1);
            let (keeps, is_kept) =
                ([self.equal(one, full), self.equal(one, other)], self.equal(and, other));
            let keeps = self.any(&keeps);
            add(self, &[keeps], is_kept);
            // With `x` negative, `x | y` is negative and at least `x`.
            let (is_negative, is_between) = (self.less(one, zero), self.within(one, or, full));
            add(self, &[is_negative], is_between);
        }
        let is_negative = self.less(and, zero);
        add(self, &signs, is_negative);
        for size in WORD_SIZES.into_iter().filter(|_| operation != Bitwise::And) {
            let most = self.int((BigInt::one() << size) - 1);
            let [first, second, fits] = [x, y, or].map(|term| self.within(zero, term, most));
            add(self, &[first, second], fits);
        }
        self.all(&facts)
    }

    fn facts_of_power(&mut self, power: Term, exponent: Term) -> Term {
        let ([zero, one], earlier) =
            ([0, 1].map(|number| self.int(number)), self.shift(exponent, -1));
        let half = self.bitwise(Bitwise::PowerOfTwo, &[earlier]);
        let (is_least, double) = (self.at_most(exponent, zero), self.add(half, half));
        let value = self.choose(is_least, one, double);
        let mut facts =
            vec![self.equal(power, value), self.at_most(one, half), self.at_most(exponent, half)];
        for size in WORD_SIZES {
            let (count, most) = (self.int(size), self.int(BigInt::one() << (size - 1)));
            let (is_less, fits) = (self.less(exponent, count), self.at_most(power, most));
            facts.push(self.equal(is_less, fits));
        }
        self.all(&facts)
    }
}
