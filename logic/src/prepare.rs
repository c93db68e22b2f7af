//! Prepares quantifiers for a solver: a witness for each that asks for one, triggers for the rest.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::quantifier::Quantified;
use crate::{Op, Sort, Term, Terms};

/// Chooses when a solver uses a quantifier. It need not be trusted: of what it returns, only
/// equivalents of its argument are kept, and only patterns that are valid.
pub trait Triggers {
    /// Copies that together take the quantifier's place. With none, the solver chooses.
    fn choose(&self, terms: &mut Terms, quantified: &Quantified) -> Vec<Quantified>;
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

pub(crate) struct Preparer<'a> {
    triggers: &'a dyn Triggers,
    /// Past this much work, formulas are left as they are.
    work_limit: u64,
    done: FxHashMap<(Term, Polarity), Term>,
    /// New unknowns for the closed terms that a pattern cannot hold.
    names: FxHashMap<Term, Term>,
    namings: Vec<Term>,
}

impl<'a> Preparer<'a> {
    pub(crate) fn new(triggers: &'a dyn Triggers, work_limit: u64) -> Self {
        let (done, names, namings) = Default::default();
        Self { triggers, work_limit, done, names, namings }
    }

    /// Any model of the assertion gives one of the result, by a choice of the new witnesses.
    pub(crate) fn assertion(&mut self, terms: &mut Terms, assertion: Term) -> Term {
        self.prepare(terms, assertion, Polarity::Truth)
    }

    /// The equations that define the unknowns made for patterns since the last call.
    pub(crate) fn take_namings(&mut self) -> Vec<Term> {
        std::mem::take(&mut self.namings)
    }

    fn prepare(&mut self, terms: &mut Terms, term: Term, polarity: Polarity) -> Term {
        if !terms.has_quantifier(term) || terms.work() > self.work_limit {
            return term;
        }
        if let Some(&done) = self.done.get(&(term, polarity)) {
            return done;
        }
        let result = match Quantified::open(terms, term) {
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
            let witness = |&variable| (variable, terms.unknown_like(variable));
            let witnesses: Vec<_> = quantified.variables().iter().map(witness).collect();
            let instance = terms.substitute(quantified.body(), &witnesses);
            return self.prepare(terms, instance, polarity);
        }
        let mut quantified = self.with_mended_triggers(terms, quantified);
        let needs_triggers = polarity != Polarity::Falsehood && quantified.triggers().is_empty();
        if needs_triggers {
            quantified = quantified.flattened(terms);
        }
        let body = self.prepare(terms, quantified.body(), polarity);
        quantified = quantified.with_body(body);
        if !needs_triggers || terms.work() > self.work_limit {
            return quantified.close(terms);
        }
        let quantified = quantified.reading_through_stores(terms, self.work_limit);
        let mut copies = self.triggers.choose(terms, &quantified);
        copies.retain(|copy| {
            let mut patterns = copy.triggers().iter().flatten();
            copy.has_origin_of(&quantified) && patterns.all(|&term| copy.is_in_scope(terms, term))
        });
        let copies: Vec<_> = copies
            .into_iter()
            .map(|copy| self.with_mended_triggers(terms, copy).close(terms))
            .collect();
        if copies.is_empty() { quantified.close(terms) } else { terms.all(&copies) }
    }

    /// The instance of a definition may have put anything into a trigger. Its closed parts get
    /// names where they need them, and if it is still no pattern, it is dropped.
    fn with_mended_triggers(&mut self, terms: &mut Terms, quantified: Quantified) -> Quantified {
        let mut triggers = quantified.triggers().to_vec();
        for term in triggers.iter_mut().flatten() {
            let mut parts = terms.subterms(&[*term], &mut FxHashSet::default());
            parts.retain(|&part| terms.is_closed(part) && !terms.may_stand_in_pattern(part));
            let names: Vec<_> = parts.iter().map(|&part| (part, self.name(terms, part))).collect();
            *term = terms.substitute(*term, &names);
        }
        triggers.retain(|trigger| {
            let pattern = terms.verbatim(Op::Pattern, trigger);
            let holder = terms.forall(quantified.variables(), pattern);
            let count = terms.binds(holder);
            count > 0 && terms.is_valid_pattern(terms.operands(holder)[count as usize], count)
        });
        quantified.with_triggers(triggers)
    }

    fn name(&mut self, terms: &mut Terms, term: Term) -> Term {
        *self.names.entry(term).or_insert_with(|| {
            let name = terms.unknown("named", terms.sort(term).clone());
            self.namings.push(terms.equal(name, term));
            name
        })
    }
}
