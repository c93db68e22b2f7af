//! Annotations, which are checked where they can be evaluated.

use vcgen_specs::Span;
use vcgen_specs::program::{
    Clause, Connective, Expr, ExprKind, Node, ObligationKind, Quantifier, VarId, Variant,
};

use super::Compiler;
use crate::code::{Attempt, Op, Operand, Slot, Special};
use crate::outcome::StopReason;
use crate::value::Operator;

const MOST_SHOWN_VALUES: usize = 8;

/// A part of a false expression, whose value says why it is false.
enum Shown<'a> {
    Bound(VarId),
    Part(&'a Expr),
}

impl<'a> Compiler<'a> {
    /// If the code is given up, the run goes on after it.
    pub(super) fn attempt(&mut self, attempt: Attempt, code: impl FnOnce(&mut Self)) {
        let end = self.out.label();
        self.out.emit(Special::Try(attempt, end));
        code(self);
        self.out.emit(Special::EndTry);
        self.out.place(end);
    }

    pub(super) fn attempt_or_else(
        &mut self,
        attempt: Attempt,
        code: impl FnOnce(&mut Self),
        otherwise: Op,
    ) {
        let (given_up, end) = (self.out.label(), self.out.label());
        self.out.emit(Special::Try(attempt, given_up));
        code(self);
        self.out.emit(Special::EndTry);
        self.out.emit(Op::Jump(end));
        self.out.place(given_up);
        self.out.emit(otherwise);
        self.out.place(end);
    }

    /// Checks each conjunct, and runs the code of `if_false` at one that is false. The slot is
    /// cleared if one is skipped.
    fn conjuncts(
        &mut self,
        condition: &'a Expr,
        is_known: Slot,
        if_false: impl Fn(&mut Self, &'a Expr),
    ) {
        for conjunct in condition.conjuncts() {
            let (holds, next) = (self.out.label(), self.out.label());
            self.out.emit(Special::Try(Attempt::Conjunct(is_known), next));
            self.jump_if(conjunct, true, holds);
            self.out.emit(Special::EndTry);
            if_false(self, conjunct);
            self.out.place(holds);
            self.out.emit(Special::EndTry);
            self.out.place(next);
        }
    }

    /// Returns the slot that says whether all are known to hold, if there are any to check.
    pub(super) fn clauses(&mut self, clauses: &'a [Clause], kind: ObligationKind) -> Option<Slot> {
        if clauses.is_empty() || !self.checks_annotations {
            return None;
        }
        let is_known = self.out.keep(Operand::Bool(true));
        for Clause { condition, .. } in clauses {
            self.conjuncts(condition, is_known, |this, conjunct| {
                this.report(conjunct, kind, condition.span)
            });
        }
        Some(is_known)
    }

    pub(super) fn assertion(&mut self, condition: &'a Expr, span: Span) {
        if self.checks_annotations {
            let is_known = self.out.keep(Operand::Bool(true));
            self.conjuncts(condition, is_known, |this, conjunct| {
                this.report(conjunct, ObligationKind::Assertion, span)
            });
        }
    }

    pub(super) fn assumption(&mut self, condition: &'a Expr) {
        let is_known = self.out.keep(Operand::Bool(self.checks_annotations));
        if self.checks_annotations {
            self.conjuncts(condition, is_known, |this, conjunct| {
                this.out.emit_at(Special::Stop(StopReason::Assumption), conjunct.span, [])
            });
        }
        self.out.emit(Special::Assume(Operand::Slot(is_known)));
    }

    /// Fails, with the values of the false conjunct's parts.
    fn report(&mut self, conjunct: &'a Expr, kind: ObligationKind, span: Span) {
        let message = match kind {
            ObligationKind::Postcondition => "the postcondition is false",
            ObligationKind::Precondition => "the precondition is false",
            ObligationKind::InvariantEntry => "the invariant is false before the loop",
            ObligationKind::InvariantPreserved => "the invariant is false after an iteration",
            _ => "the assertion is false",
        };
        self.out.emit_at(Special::Report(kind, message), span, [conjunct.span]);
        let mut parts = Vec::new();
        telling_parts(conjunct, &mut parts);
        for part in parts.into_iter().take(MOST_SHOWN_VALUES) {
            self.attempt(Attempt::Shown, |this| {
                let (span, ty) = match part {
                    Shown::Bound(variable) => {
                        let value = Operand::Slot(this.slot(variable));
                        this.push(value);
                        (this.program[variable].span, &this.program[variable].ty)
                    }
                    Shown::Part(expr) => {
                        this.evaluate(expr);
                        (expr.span, &expr.ty)
                    }
                };
                this.out.emit_at(Special::Show(ty.clone()), span, []);
            });
        }
        self.out.emit(Special::Fail);
    }

    /// Pushes a variant's one integer, a record of its several, or `false` if it is skipped.
    pub(super) fn measure(&mut self, variant: &'a Variant) {
        let components = |this: &mut Self| match &variant.components[..] {
            [only] => this.evaluate(only),
            all => this.operate(Operator::Record((0..all.len()).collect()), all, variant.span),
        };
        self.attempt_or_else(Attempt::Annotation, components, Op::Push(Operand::Bool(false)));
    }
}

fn telling_parts<'a>(expr: &'a Expr, parts: &mut Vec<Shown<'a>>) {
    match &expr.kind {
        // Its variables still hold the values for which its body is false.
        ExprKind::Quantified { quantifier: Quantifier::Forall, bindings, body } => {
            parts.extend(bindings.iter().map(|binding| Shown::Bound(binding.variable)));
            telling_parts(body, parts);
        }
        ExprKind::Logic(Connective::Implies, _, conclusion) => telling_parts(conclusion, parts),
        _ => expr.walk(&mut |node| {
            let Node::Expr(part) = node else { return false };
            let is_named = match part.kind {
                ExprKind::Quantified { .. } | ExprKind::Let { .. } => return false,
                ExprKind::Variable(_) | ExprKind::Constant(_) => true,
                ExprKind::Old(_) | ExprKind::Entry(_) => true,
                ExprKind::Index { .. } | ExprKind::Length { .. } | ExprKind::Field { .. } => true,
                ExprKind::Apply { .. } | ExprKind::Subscript { .. } => true,
                _ => false,
            };
            parts.extend(is_named.then_some(Shown::Part(part)));
            !is_named
        }),
    }
}
