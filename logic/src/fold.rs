//! Constructors that fold constants. Every rewrite here is an equivalence.

use num_bigint::BigInt;
use num_traits::{Euclid, One, Signed, Zero};

use crate::{Bitwise, Op, Symbol, Term, Terms};

/// Repeated squaring or doubling would otherwise exhaust memory.
pub(crate) const LARGEST_FOLDED_BITS: u64 = 1 << 16;
const LONGEST_FOLDED_TEXT: usize = 1 << 16;

impl Terms {
    /// The operator applied to the operands, folded.
    pub fn make(&mut self, op: Op, operands: &[Term]) -> Term {
        if let Some(value) = self.fold_reals(&op, operands) {
            return value;
        }
        match (&op, operands) {
            (&Op::Apply(symbol), _) if let Some(own) = Bitwise::of(Symbol(symbol)) => {
                self.bitwise(own, operands)
            }
            (Op::Not, &[operand]) => self.not(operand),
            (Op::And, _) => self.all(operands),
            (Op::Or, _) => self.any(operands),
            (Op::Implies, &[premise, conclusion]) => self.implies(premise, conclusion),
            (Op::Equal, &[left, right]) => self.equal(left, right),
            (Op::If, &[condition, then, otherwise]) => self.choose(condition, then, otherwise),
            (Op::Less, &[left, right]) => self.less(left, right),
            (Op::LessOrEqual, &[left, right]) => self.at_most(left, right),
            (Op::Negate, &[operand]) => self.negate(operand),
            (Op::Add, &[left, right]) => self.add(left, right),
            (Op::Subtract, &[left, right]) => self.subtract(left, right),
            (Op::Multiply, &[left, right]) => self.multiply(left, right),
            (Op::Divide | Op::Modulo, &[left, right]) => self.divide(op, left, right),
            (Op::Select, &[map, key]) => self.select(map, key),
            (Op::Component(position), &[tuple]) => self.component(tuple, *position as usize),
            (Op::Concatenate, &[left, right]) => self.concatenate(left, right),
            (Op::TextLength, &[text]) => self.text_length(text),
            (Op::Forall { variables }, _) if self.is_value(operands[*variables as usize]) => {
                operands[*variables as usize]
            }
            _ => self.verbatim(op, operands),
        }
    }

    pub fn int(&mut self, value: impl Into<BigInt>) -> Term {
        self.verbatim(Op::Int(value.into()), &[])
    }

    pub fn not(&mut self, operand: Term) -> Term {
        match self.view(operand) {
            (&Op::Bool(truth), _) => Term::of(!truth),
            (Op::Not, &[inner]) => inner,
            (Op::Less, &[left, right]) => self.at_most(right, left),
            (Op::LessOrEqual, &[left, right]) => self.less(right, left),
            _ => self.verbatim(Op::Not, &[operand]),
        }
    }

    pub fn all(&mut self, operands: &[Term]) -> Term {
        self.connect(Op::And, Term::TRUE, Term::FALSE, operands)
    }

    pub fn any(&mut self, operands: &[Term]) -> Term {
        self.connect(Op::Or, Term::FALSE, Term::TRUE, operands)
    }

    pub fn and(&mut self, left: Term, right: Term) -> Term {
        self.all(&[left, right])
    }

    pub fn or(&mut self, left: Term, right: Term) -> Term {
        self.any(&[left, right])
    }

    fn connect(&mut self, op: Op, neutral: Term, decisive: Term, operands: &[Term]) -> Term {
        if operands.contains(&decisive) {
            return decisive;
        }
        let mut kept: Vec<_> =
            operands.iter().copied().filter(|&operand| operand != neutral).collect();
        kept.dedup();
        match kept[..] {
            [] => neutral,
            [only] => only,
            _ => self.verbatim(op, &kept),
        }
    }

    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        match (premise, conclusion) {
            (Term::TRUE, _) => conclusion,
            (Term::FALSE, _) | (_, Term::TRUE) => Term::TRUE,
            (_, Term::FALSE) => self.not(premise),
            _ if premise == conclusion => Term::TRUE,
            _ if matches!(self.view(conclusion), (Op::Implies, &[inner, _]) if inner == premise) => {
                conclusion
            }
            _ => self.verbatim(Op::Implies, &[premise, conclusion]),
        }
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        if let Some(difference) = self.difference(left, right) {
            return Term::of(difference.is_zero());
        }
        match (self.view(left), self.view(right)) {
            _ if left == right => Term::TRUE,
            ((Op::Text(_), _), (Op::Text(_), _)) | ((Op::Real(_), _), (Op::Real(_), _)) => {
                Term::FALSE
            }
            ((Op::Bool(true), _), _) => right,
            (_, (Op::Bool(true), _)) => left,
            ((Op::Bool(false), _), _) => self.not(right),
            (_, (Op::Bool(false), _)) => self.not(left),
            ((Op::Tuple, lefts), (Op::Tuple, rights)) => {
                let (lefts, rights) = (lefts.to_vec(), rights.to_vec());
                self.all_equal(&lefts, &rights)
            }
            _ => self.verbatim(Op::Equal, &[left, right]),
        }
    }

    /// Pair by pair, as far as the shorter goes.
    pub fn all_equal(&mut self, lefts: &[Term], rights: &[Term]) -> Term {
        let pairs: Vec<_> = lefts.iter().zip(rights).map(|(&l, &r)| self.equal(l, r)).collect();
        self.all(&pairs)
    }

    pub fn choose(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match (condition, then, otherwise) {
            (Term::TRUE, ..) => then,
            (Term::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, Term::TRUE, _) => self.or(condition, otherwise),
            (_, _, Term::FALSE) => self.and(condition, then),
            _ => self.verbatim(Op::If, &[condition, then, otherwise]),
        }
    }

    pub fn less(&mut self, left: Term, right: Term) -> Term {
        match self.difference(left, right) {
            Some(difference) => Term::of(difference.is_negative()),
            None => self.verbatim(Op::Less, &[left, right]),
        }
    }

    pub fn at_most(&mut self, left: Term, right: Term) -> Term {
        match self.difference(left, right) {
            Some(difference) => Term::of(!difference.is_positive()),
            None => self.verbatim(Op::LessOrEqual, &[left, right]),
        }
    }

    pub fn within(&mut self, low: Term, value: Term, high: Term) -> Term {
        let bounds = [self.at_most(low, value), self.at_most(value, high)];
        self.all(&bounds)
    }

    /// `left - right`, if that is plainly a constant.
    fn difference(&self, left: Term, right: Term) -> Option<BigInt> {
        if *self.sort(left) != crate::Sort::Int {
            return None;
        }
        let ((left, left_offset), (right, right_offset)) = (self.offset(left), self.offset(right));
        (left == right).then(|| left_offset - right_offset)
    }

    /// The integer term as a rest, if any, plus a constant.
    fn offset(&self, term: Term) -> (Option<Term>, BigInt) {
        match self.view(term) {
            (Op::Int(value), _) => (None, value.clone()),
            (op @ (Op::Add | Op::Subtract), &[rest, constant]) => match self.as_int(constant) {
                Some(value) if *op == Op::Add => (Some(rest), value.clone()),
                Some(value) => (Some(rest), -value),
                None => (Some(term), BigInt::ZERO),
            },
            _ => (Some(term), BigInt::ZERO),
        }
    }

    pub fn shift(&mut self, term: Term, amount: impl Into<BigInt>) -> Term {
        let (rest, offset) = self.offset(term);
        let offset = offset + amount.into();
        match rest {
            None => self.int(offset),
            Some(rest) if offset.is_zero() => rest,
            Some(rest) => {
                let op = if offset.is_negative() { Op::Subtract } else { Op::Add };
                let magnitude = self.int(offset.abs());
                self.verbatim(op, &[rest, magnitude])
            }
        }
    }

    pub fn negate(&mut self, operand: Term) -> Term {
        match self.view(operand) {
            (Op::Int(value), _) => self.int(-value),
            (Op::Negate, &[inner]) => inner,
            _ => self.verbatim(Op::Negate, &[operand]),
        }
    }

    pub fn add(&mut self, left: Term, right: Term) -> Term {
        match (self.as_int(left), self.as_int(right)) {
            (_, Some(amount)) => self.shift(left, amount.clone()),
            (Some(amount), _) => self.shift(right, amount.clone()),
            _ => self.verbatim(Op::Add, &[left, right]),
        }
    }

    pub fn subtract(&mut self, left: Term, right: Term) -> Term {
        match (self.difference(left, right), self.as_int(right)) {
            (Some(difference), _) => self.int(difference),
            (_, Some(amount)) => self.shift(left, -amount),
            _ => self.verbatim(Op::Subtract, &[left, right]),
        }
    }

    pub fn multiply(&mut self, left: Term, right: Term) -> Term {
        match (self.as_int(left), self.as_int(right)) {
            (Some(l), Some(r)) if l.bits() + r.bits() <= LARGEST_FOLDED_BITS => self.int(l * r),
            (Some(factor), _) | (_, Some(factor)) if factor.is_zero() => self.int(0),
            (Some(factor), _) if factor.is_one() => right,
            (_, Some(factor)) if factor.is_one() => left,
            _ => self.verbatim(Op::Multiply, &[left, right]),
        }
    }

    fn divide(&mut self, op: Op, dividend: Term, divisor: Term) -> Term {
        let is_quotient = op == Op::Divide;
        match (self.as_int(dividend), self.as_int(divisor)) {
            (Some(n), Some(d)) if !d.is_zero() => {
                self.int(if is_quotient { n.div_euclid(d) } else { n.rem_euclid(d) })
            }
            (_, Some(d)) if d.is_one() && is_quotient => dividend,
            (_, Some(d)) if d.magnitude().is_one() && !is_quotient => self.int(0),
            _ => self.verbatim(op, &[dividend, divisor]),
        }
    }

    pub fn select(&mut self, mut map: Term, key: Term) -> Term {
        loop {
            match self.view(map) {
                (Op::Fill, &[value]) => return value,
                (Op::Store, &[below, written, value]) => match self.difference(written, key) {
                    Some(difference) if difference.is_zero() => return value,
                    Some(_) => map = below,
                    None => break,
                },
                _ => break,
            }
        }
        self.verbatim(Op::Select, &[map, key])
    }

    /// Through a map of maps.
    pub fn select_nested(&mut self, map: Term, keys: &[Term]) -> Term {
        keys.iter().fold(map, |map, &key| self.select(map, key))
    }

    /// The map of maps with one element replaced. With no key, the value itself.
    pub fn store_nested(&mut self, map: Term, keys: &[Term], value: Term) -> Term {
        let Some((&key, deeper)) = keys.split_first() else { return value };
        let row = if deeper.is_empty() { value } else { self.select(map, key) };
        let row = self.store_nested(row, deeper, value);
        self.verbatim(Op::Store, &[map, key, row])
    }

    pub fn component(&mut self, tuple: Term, position: usize) -> Term {
        match self.view(tuple) {
            (Op::Tuple, components) => components[position],
            _ => self.verbatim(Op::Component(position as u32), &[tuple]),
        }
    }

    fn concatenate(&mut self, left: Term, right: Term) -> Term {
        match (self.op(left), self.op(right)) {
            (Op::Text(l), Op::Text(r)) if l.len() + r.len() <= LONGEST_FOLDED_TEXT => {
                self.verbatim(Op::Text(format!("{l}{r}")), &[])
            }
            (Op::Text(empty), _) if empty.is_empty() => right,
            (_, Op::Text(empty)) if empty.is_empty() => left,
            _ => self.verbatim(Op::Concatenate, &[left, right]),
        }
    }

    fn text_length(&mut self, text: Term) -> Term {
        match self.op(text) {
            Op::Text(text) => self.int(text.chars().count()),
            _ => self.verbatim(Op::TextLength, &[text]),
        }
    }

    /// Any formula as a premise and a conclusion.
    pub(crate) fn as_implication(&self, formula: Term) -> (Term, Term) {
        match self.view(formula) {
            (Op::Implies, &[premise, conclusion]) => (premise, conclusion),
            (Op::Not, &[premise]) => (premise, Term::FALSE),
            _ => (Term::TRUE, formula),
        }
    }

    /// The operands of the outermost conjunctions, each once.
    pub fn conjuncts(&self, term: Term) -> Vec<Term> {
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut pending, mut conjuncts) = (vec![term], Vec::new());
        while let Some(term) = pending.pop() {
            match self.view(term) {
                _ if !seen.insert(term) => {}
                (Op::And, operands) => pending.extend(operands.iter().rev()),
                (Op::Bool(true), _) => {}
                _ => conjuncts.push(term),
            }
        }
        conjuncts
    }
}
