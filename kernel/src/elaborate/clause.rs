//! Annotations, taken one conjunct at a time so that a failure can name the one at fault.

use vcgen_logic::Term;
use vcgen_specs::Span;
use vcgen_specs::program::{Clause, Connective, Expr, ExprKind};

use super::elaborator::Elaborator;
use super::scope::Scope;
use crate::claim::Claim;

impl Elaborator<'_> {
    pub(super) fn assume_clause(&mut self, condition: &Expr, scope: &Scope) {
        for conjunct in condition.conjuncts() {
            let fact = self.term(conjunct, scope);
            self.assume(fact);
        }
    }

    pub(super) fn prove(&mut self, condition: &Expr, claim: Claim, span: Span, scope: &Scope) {
        for conjunct in condition.conjuncts() {
            if let ExprKind::Logic(Connective::Implies, premise, conclusion) = &conjunct.kind {
                let premise = self.term(premise, scope);
                self.when(premise, |this| this.prove(conclusion, claim, span, scope));
            } else if let ExprKind::Compare(first, links) = &conjunct.kind
                && links.len() > 1
            {
                let (mut left, mut start) = (self.value(first, scope), first.span);
                for (comparison, operand) in links {
                    let right = self.value(operand, scope);
                    let goal = self.compare(*comparison, &operand.ty, &left, &right);
                    self.check(claim, span, start.to(operand.span), goal);
                    (left, start) = (right, operand.span);
                }
            } else {
                let goal = self.term(conjunct, scope);
                self.check(claim, span, conjunct.span, goal);
            }
        }
    }

    /// The clauses as one formula.
    pub(super) fn conjunction(&mut self, clauses: &[Clause], scope: &Scope) -> Term {
        let conditions: Vec<_> =
            clauses.iter().map(|own| self.term(&own.condition, scope)).collect();
        self.terms().all(&conditions)
    }

    /// The expressions that a prover watches at this loop or routine.
    pub(super) fn watched(&mut self, header: Span, scope: &Scope) -> Vec<Term> {
        self.terms_of(self.task.annotations.watched.get(&header).map_or(&[], Vec::as_slice), scope)
    }
}
