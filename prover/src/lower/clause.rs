//! Annotations, taken one conjunct at a time so that a failure can name the one at fault.

use vcgen_specs::Span;
use vcgen_specs::program::{Clause, Connective, Expr, ExprKind};

use super::{Claim, Lowering};

impl Lowering<'_> {
    pub(super) fn assume_expression(&mut self, condition: &Expr) {
        for conjunct in condition.conjuncts() {
            let fact = self.term(conjunct);
            self.assume(fact);
        }
    }

    pub(super) fn prove_clauses(&mut self, clauses: &[Clause], claim: Claim) {
        clauses.iter().for_each(|it| self.prove(&it.condition, claim, it.condition.span));
    }

    pub(super) fn prove(&mut self, condition: &Expr, claim: Claim, span: Span) {
        for conjunct in condition.conjuncts() {
            match &conjunct.kind {
                ExprKind::Logic(Connective::Implies, premise, conclusion) => {
                    let (outer, premise) = (self.guard, self.term(premise));
                    self.narrow_guard(outer, premise);
                    self.prove(conclusion, claim, span);
                    self.guard = outer;
                }
                ExprKind::Compare(first, links) if links.len() > 1 => {
                    let (mut left, mut start) = (self.value(first), first.span);
                    for (comparison, operand) in links {
                        let right = self.value(operand);
                        let goal = self.compare(*comparison, &left, &right);
                        self.check(claim, span, start.to(operand.span), goal);
                        (left, start) = (right, operand.span);
                    }
                }
                _ => {
                    let goal = self.term(conjunct);
                    self.check(claim, span, conjunct.span, goal);
                }
            }
        }
    }

    /// The clauses as one formula.
    pub(super) fn conjunction(&mut self, clauses: &[Clause]) -> vcgen_logic::Term {
        let conditions: Vec<_> = clauses.iter().map(|it| self.term(&it.condition)).collect();
        self.terms.all(&conditions)
    }
}
