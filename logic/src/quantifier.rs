//! Prepares quantifiers for a solver: a witness for each that asks for one, triggers for the rest.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use crate::triggers::{self, Triggers};
use crate::{Op, Sort, Term, Terms};

/// A range this short is written out, which needs no trigger.
const LONGEST_EXPANSION: u32 = 8;
/// Where the body only looks into constants, a longer range folds away.
const LONGEST_CONSTANT_EXPANSION: u32 = 4_096;
const LARGEST_EXPANDED_BODY: u32 = 400;

#[derive(Clone)]
pub(crate) struct Quantified {
    pub(crate) variables: Vec<Term>,
    pub(crate) body: Term,
    pub(crate) patterns: Vec<Term>,
}

impl Quantified {
    pub(crate) fn of(terms: &Terms, term: Term) -> Option<Self> {
        let (&Op::Forall { variables }, operands) = terms.view(term) else { return None };
        let (variables, rest) = operands.split_at(variables as usize);
        Some(Self { variables: variables.to_vec(), body: rest[0], patterns: rest[1..].to_vec() })
    }

    /// The body as `premise ==> conclusion`.
    pub(crate) fn implication(&self, terms: &Terms) -> (Term, Term) {
        match terms.view(self.body) {
            (Op::Implies, &[premise, conclusion]) => (premise, conclusion),
            (Op::Not, &[premise]) => (premise, Term::FALSE),
            _ => (Term::TRUE, self.body),
        }
    }

    /// Bounds, free of this and later variables, outside which the body is true.
    pub(crate) fn range(&self, terms: &Terms, position: usize) -> Option<(Term, Term)> {
        let (variable, later) = (self.variables[position], &self.variables[position..]);
        let is_known = |bound| terms.free(bound).iter().all(|free| !later.contains(free));
        let (mut low, mut high) = (None, None);
        for conjunct in terms.conjuncts(self.implication(terms).0) {
            match terms.view(conjunct) {
                (Op::LessOrEqual, &[bound, it]) if it == variable && is_known(bound) => {
                    low = low.or(Some(bound));
                }
                (Op::LessOrEqual, &[it, bound]) if it == variable && is_known(bound) => {
                    high = high.or(Some(bound));
                }
                _ => {}
            }
        }
        low.zip(high)
    }

    /// Joins `forall x :: p ==> forall y :: q` into one, so that one trigger can hold both.
    fn flattened(mut self, terms: &mut Terms) -> Self {
        loop {
            let (premise, conclusion) = self.implication(terms);
            let Some(inner) = Self::of(terms, conclusion) else { return self };
            let clashes = inner.variables.iter().any(|it| self.variables.contains(it));
            if clashes || !inner.patterns.is_empty() {
                return self;
            }
            let (inner_premise, conclusion) = inner.implication(terms);
            let premise = terms.and(premise, inner_premise);
            self.body = terms.implies(premise, conclusion);
            self.variables.extend(inner.variables);
        }
    }

    /// The conjunction over the first variable's range, if that is constant and short.
    fn expanded(&self, terms: &mut Terms) -> Option<Term> {
        let (low, high) = self.range(terms, 0)?;
        let width = terms.as_int(high)? - terms.as_int(low)? + 1u32;
        let width = width.max(0.into()).to_u32().filter(|&it| it <= LONGEST_CONSTANT_EXPANSION)?;
        let is_small = width <= LONGEST_EXPANSION
            && self.variables.len() <= 2
            && !terms.has_quantifier(self.body)
            && terms.size(self.body) <= LARGEST_EXPANDED_BODY;
        let folds_away = u64::from(width).saturating_pow(self.variables.len() as u32)
            <= u64::from(LONGEST_CONSTANT_EXPANSION)
            && !terms.has_quantifier(self.body)
            && terms
                .subterms(&[self.body], &mut Default::default())
                .iter()
                .all(|&it| terms.head(it).is_none());
        if !(is_small || folds_away) {
            return None;
        }
        let instances: Vec<_> = (0..width)
            .map(|offset| {
                let value = terms.shift(low, offset);
                let body = terms.substitute(self.body, &[(self.variables[0], value)]);
                terms.forall(&self.variables[1..], body)
            })
            .collect();
        Some(terms.all(&instances))
    }
}

/// What the solver may need of a subformula in order to satisfy the whole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Polarity {
    Truth,
    Falsehood,
    Either,
}

impl Polarity {
    fn opposite(self) -> Self {
        match self {
            Self::Truth => Self::Falsehood,
            Self::Falsehood => Self::Truth,
            Self::Either => Self::Either,
        }
    }
}

pub(crate) struct Preparer {
    triggers: Triggers,
    done: FxHashMap<(Term, Polarity), Term>,
}

impl Preparer {
    pub(crate) fn new(triggers: Triggers) -> Self {
        Self { triggers, done: FxHashMap::default() }
    }

    /// Any model of the assertion gives one of the result, by a choice of the new witnesses.
    pub(crate) fn assertion(&mut self, terms: &mut Terms, assertion: Term) -> Term {
        self.prepare(terms, assertion, Polarity::Truth)
    }

    fn prepare(&mut self, terms: &mut Terms, term: Term, polarity: Polarity) -> Term {
        if !terms.has_quantifier(term) {
            return term;
        }
        if let Some(&done) = self.done.get(&(term, polarity)) {
            return done;
        }
        let result = match Quantified::of(terms, term) {
            Some(quantified) => self.quantifier(terms, term, quantified, polarity),
            None => self.operator(terms, term, polarity),
        };
        self.done.insert((term, polarity), result);
        result
    }

    fn operator(&mut self, terms: &mut Terms, term: Term, polarity: Polarity) -> Term {
        let (op, mut operands) = (terms.op(term).clone(), terms.operands(term).to_vec());
        if op == Op::Equal && *terms.sort(operands[0]) == Sort::Bool && polarity != Polarity::Either
        {
            let (left, right) = (operands[0], operands[1]);
            let directions = [terms.implies(left, right), terms.implies(right, left)];
            let both = terms.all(&directions);
            return self.prepare(terms, both, polarity);
        }
        for (position, operand) in operands.iter_mut().enumerate() {
            let polarity = match (&op, position) {
                (Op::Not | Op::Implies, 0) => polarity.opposite(),
                (Op::And | Op::Or | Op::Implies, _) | (Op::If, 1..) => polarity,
                _ => Polarity::Either,
            };
            *operand = self.prepare(terms, *operand, polarity);
        }
        terms.make(op, &operands)
    }

    fn quantifier(
        &mut self,
        terms: &mut Terms,
        term: Term,
        quantified: Quantified,
        polarity: Polarity,
    ) -> Term {
        if let Some(expansion) = quantified.expanded(terms) {
            return self.prepare(terms, expansion, polarity);
        }
        if polarity == Polarity::Falsehood && terms.is_closed(term) {
            let witness = |&variable| {
                let (name, sort) = (terms.name(variable).to_owned(), terms.sort(variable).clone());
                (variable, terms.unknown(&name, sort))
            };
            let witnesses: Vec<_> = quantified.variables.iter().map(witness).collect();
            let instance = terms.substitute(quantified.body, &witnesses);
            return self.prepare(terms, instance, polarity);
        }
        if polarity == Polarity::Falsehood || !quantified.patterns.is_empty() {
            let Quantified { variables, body, patterns } = quantified;
            let body = self.prepare(terms, body, polarity);
            let op = Op::Forall { variables: variables.len() as u32 };
            return terms.make(op, &[variables, vec![body], patterns].concat());
        }
        let mut quantified = quantified.flattened(terms);
        quantified.body = self.prepare(terms, quantified.body, polarity);
        triggers::with_triggers(terms, quantified, self.triggers)
    }
}
