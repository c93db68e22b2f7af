//! Runs definitions on constants, within a budget.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::quantifier::Quantified;
use crate::{Op, Term, Terms, Theory};

const STEPS_FOR_A_QUERY: u32 = 400_000;
const STEPS_FOR_A_CALL: u32 = 200_000;
const DEEPEST_CALL: u32 = 3_000;

pub(crate) struct Evaluator {
    steps_left: u32,
}

impl Default for Evaluator {
    fn default() -> Self {
        Self { steps_left: STEPS_FOR_A_QUERY }
    }
}

impl Evaluator {
    /// A consequence of the definitions that gives the call's value, if its arguments are known.
    pub(crate) fn fact(&mut self, terms: &mut Terms, theory: &Theory, call: Term) -> Option<Term> {
        let steps = self.steps_left.min(STEPS_FOR_A_CALL);
        let (calls, opened, scopes) = Default::default();
        let mut run = Run { terms, theory, steps_left: steps, depth: 0, calls, opened, scopes };
        let fact = run.fact(call);
        self.steps_left -= steps - run.steps_left;
        fact
    }
}

type Bindings = Vec<(Term, Term)>;

struct Run<'a> {
    terms: &'a mut Terms,
    theory: &'a Theory,
    steps_left: u32,
    depth: u32,
    calls: FxHashMap<Term, Term>,
    opened: FxHashMap<Term, Quantified>,
    /// Of the definitions used.
    scopes: Vec<Term>,
}

impl Run<'_> {
    fn fact(&mut self, call: Term) -> Option<Term> {
        let arguments = self.operands(call, &mut Vec::new())?;
        let call = self.terms.apply(self.terms.head(call)?, &arguments);
        let value = self.call(call)?;
        let (scope, equation) = (self.terms.all(&self.scopes), self.terms.equal(call, value));
        Some(self.terms.implies(scope, equation))
    }

    fn operands(&mut self, term: Term, bindings: &mut Bindings) -> Option<Vec<Term>> {
        let operands = self.terms.operands(term).to_vec();
        operands.into_iter().map(|operand| self.value(operand, bindings)).collect()
    }

    fn call(&mut self, call: Term) -> Option<Term> {
        if let Some(&value) = self.calls.get(&call) {
            return Some(value);
        }
        let definition = self.theory.definitions.get(&self.terms.head(call)?)?;
        let arguments = self.terms.operands(call).iter().copied();
        let mut bindings = definition.parameters.iter().copied().zip(arguments).collect();
        self.depth += 1;
        if self.depth > DEEPEST_CALL
            || self.value(definition.precondition, &mut bindings)? != Term::TRUE
        {
            return None;
        }
        let value = self.value(definition.value?, &mut bindings)?;
        self.depth -= 1;
        if !self.scopes.contains(&definition.scope) {
            self.scopes.push(definition.scope);
        }
        self.calls.insert(call, value);
        Some(value)
    }

    fn value(&mut self, term: Term, bindings: &mut Bindings) -> Option<Term> {
        if self.terms.is_value(term) {
            return Some(term);
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        let result = match self.terms.view(term) {
            (Op::Bound(_), _) => bindings.iter().rfind(|(variable, _)| *variable == term)?.1,
            // A guess may choose the arguments, but must not enter the value that they give.
            (Op::Apply(_), []) if self.depth == 0 && self.is_guessed(term) => {
                self.theory.likely_values[&term]
            }
            (Op::Apply(_), []) if self.theory.abbreviations.contains_key(&term) => {
                self.value(self.theory.abbreviations[&term], bindings)?
            }
            (Op::If, &[condition, then, otherwise]) => {
                let holds = self.value(condition, bindings)? == Term::TRUE;
                self.value(if holds { then } else { otherwise }, bindings)?
            }
            (Op::Implies, &[premise, conclusion]) => match self.value(premise, bindings)? {
                Term::TRUE => self.value(conclusion, bindings)?,
                _ => Term::TRUE,
            },
            (op @ (Op::And | Op::Or), operands) => {
                let (decisive, operands) = (Term::of(*op == Op::Or), operands.to_vec());
                for operand in operands {
                    if self.value(operand, bindings)? == decisive {
                        return Some(decisive);
                    }
                }
                self.terms.not(decisive)
            }
            (Op::Forall { .. }, _) => {
                let quantified = self.open(term)?;
                Term::of(self.holds_for_all(&quantified, 0, bindings)?)
            }
            (op, _) => {
                let op = op.clone();
                let operands = self.operands(term, bindings)?;
                let applied = self.terms.make(op, &operands);
                let words =
                    operands.iter().chain([&applied]).map(|&own| words(self.terms, own)).sum();
                self.steps_left = self.steps_left.checked_sub(words)?;
                if self.terms.is_value(applied) { applied } else { self.call(applied)? }
            }
        };
        Some(result)
    }

    /// Opens each quantifier once, since that takes as long as its body is.
    fn open(&mut self, quantifier: Term) -> Option<Quantified> {
        if !self.opened.contains_key(&quantifier) {
            let before = self.terms.work();
            self.opened.insert(quantifier, Quantified::open(self.terms, quantifier)?);
            let steps = u32::try_from(self.terms.work() - before).ok()?;
            self.steps_left = self.steps_left.saturating_sub(steps);
        }
        self.opened.get(&quantifier).cloned()
    }

    fn is_guessed(&self, unknown: Term) -> bool {
        self.theory.likely_values.contains_key(&unknown)
    }

    fn holds_for_all(
        &mut self,
        quantified: &Quantified,
        position: usize,
        bindings: &mut Bindings,
    ) -> Option<bool> {
        let Some(&variable) = quantified.variables().get(position) else {
            return Some(self.value(quantified.body(), bindings)? == Term::TRUE);
        };
        let (low, high) = quantified.range(self.terms, position)?;
        let (mut next, high) = (self.integer(low, bindings)?, self.integer(high, bindings)?);
        while next <= high {
            self.steps_left = self.steps_left.checked_sub(1)?;
            bindings.push((variable, self.terms.int(next.clone())));
            let holds = self.holds_for_all(quantified, position + 1, bindings)?;
            bindings.pop();
            if !holds {
                return Some(false);
            }
            next += 1;
        }
        Some(true)
    }

    fn integer(&mut self, term: Term, bindings: &mut Bindings) -> Option<BigInt> {
        let value = self.value(term, bindings)?;
        self.terms.as_int(value).cloned()
    }
}

/// How many machine words a long number or text takes, each of which counts as a step.
fn words(terms: &Terms, value: Term) -> u32 {
    match terms.op(value) {
        Op::Int(number) => (number.bits() / 64) as u32,
        // Each operation finds a greatest common divisor, in quadratic time.
        Op::Real(value) => (crate::reals::size(value) / 64).pow(2).min(1 << 24) as u32,
        Op::Text(text) => (text.len() / 8) as u32,
        _ => 0,
    }
}
