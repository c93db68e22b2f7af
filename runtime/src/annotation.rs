//! Checking annotations, where they can be evaluated.

use num_bigint::BigInt;
use num_traits::Signed;

use super::machine::{Frame, Halt, Machine, Place, Step};
use super::{Closure, Value};
use vcgen_specs::Span;
use vcgen_specs::program::{
    Clause, Connective, Expr, ExprKind, Node, ObligationKind, Quantifier, Role, Variant,
};

/// For one conjunct or ghost statement.
const MOST_ANNOTATION_STEPS: u64 = 2_000_000;
const MOST_SHOWN_VALUES: usize = 8;

impl Machine<'_> {
    /// `None` if it cannot be evaluated.
    pub(crate) fn tentatively<T>(
        &mut self,
        evaluate: impl FnOnce(&mut Self) -> Step<T>,
    ) -> Step<Option<T>> {
        let (depth, is_in_old) = (self.callers.len(), self.frame.is_in_old);
        match evaluate(self) {
            Err(Halt::Unevaluable) => {
                self.unwind_to(depth);
                self.frame.is_in_old = is_in_old;
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    /// For an expression that the program does not evaluate here, so that it may be undefined.
    pub(crate) fn harmlessly<T>(
        &mut self,
        evaluate: impl FnOnce(&mut Self) -> Step<T>,
    ) -> Step<Option<T>> {
        self.tentatively(|this| {
            evaluate(this)
                .map_err(|halt| if let Halt::Failed(_) = halt { Halt::Unevaluable } else { halt })
        })
    }

    /// `None` if it is skipped.
    pub(crate) fn annotation<T>(
        &mut self,
        evaluate: impl FnOnce(&mut Self) -> Step<T>,
    ) -> Step<Option<T>> {
        if !self.settings.checks_annotations {
            return Ok(None);
        }
        let budget = MOST_ANNOTATION_STEPS.min(self.settings.max_steps / 2);
        let limit = self.patience.unwrap_or(self.steps + budget);
        let outer = self.patience.replace(limit);
        let result = self.tentatively(evaluate);
        self.patience = outer;
        self.skipped += u64::from(matches!(result, Ok(None)));
        result
    }

    /// The first conjunct that is false. `is_known` is cleared if one is skipped.
    pub(crate) fn false_conjunct<'e>(
        &mut self,
        condition: &'e Expr,
        is_known: &mut bool,
    ) -> Step<Option<&'e Expr>> {
        for conjunct in condition.conjuncts() {
            // It may rely on the conjuncts before it to be defined.
            let truth = match *is_known {
                true => self.annotation(|this| this.truth(conjunct))?,
                false => {
                    self.annotation(|this| this.harmlessly(|it| it.truth(conjunct)))?.flatten()
                }
            };
            match truth {
                Some(true) => {}
                Some(false) => return Ok(Some(conjunct)),
                None => *is_known = false,
            }
        }
        Ok(None)
    }

    pub(crate) fn check(&mut self, condition: &Expr, kind: ObligationKind, span: Span) -> Step<()> {
        match self.false_conjunct(condition, &mut true)? {
            Some(conjunct) => Err(self.falsified(conjunct, kind, span)),
            None => Ok(()),
        }
    }

    pub(crate) fn check_clauses(&mut self, clauses: &[Clause], kind: ObligationKind) -> Step<()> {
        let mut is_known = true;
        for Clause { condition, .. } in clauses {
            if let Some(conjunct) = self.false_conjunct(condition, &mut is_known)? {
                return Err(self.falsified(conjunct, kind, condition.span));
            }
        }
        Ok(())
    }

    pub(crate) fn falsified(&mut self, conjunct: &Expr, kind: ObligationKind, span: Span) -> Halt {
        let message = match kind {
            ObligationKind::Postcondition => "the postcondition is false",
            ObligationKind::Precondition => "the precondition is false",
            ObligationKind::InvariantEntry => "the invariant is false before the loop",
            ObligationKind::InvariantPreserved => "the invariant is false after an iteration",
            _ => "the assertion is false",
        };
        let mut failure = self.failure(kind, span, conjunct.span, message.to_owned());
        let mut shown = Vec::new();
        telling_parts(conjunct, self, &mut shown);
        for (span, expr) in shown.into_iter().take(MOST_SHOWN_VALUES) {
            let value = self.annotation(|this| this.harmlessly(|it| it.evaluate(&expr)));
            failure.values.extend(value.ok().flatten().flatten().map(|it| (span, expr.ty, it)));
        }
        Halt::Failed(failure)
    }

    pub(crate) fn measure(&mut self, variant: Option<&Variant>) -> Step<Option<Vec<BigInt>>> {
        let Some(variant) = variant else { return Ok(None) };
        self.annotation(|this| variant.components.iter().map(|it| this.integer(it)).collect())
    }

    /// `pre`, or with `is_post`, `post`.
    pub(crate) fn contract_allows(
        &mut self,
        closure: &Closure,
        values: &[Value],
        is_post: bool,
    ) -> Step<bool> {
        let routine = &self.program[closure.routine];
        let names =
            closure.constants.iter().map(|(name, value)| (*name, Place::new(value.clone())));
        let mut frame = Frame::new(closure.routine, Some(self.position), names.collect());
        let (mut values, mut outputs) = (values.iter().cloned(), Vec::new());
        let mut next = || values.next().ok_or(Halt::Unevaluable);
        let mut keeps_frame = true;
        for &parameter in &routine.parameters {
            let role = self.program[parameter].role;
            let before = if role == Role::Out && !is_post { Value::Bool(false) } else { next()? };
            if is_post && role == Role::Reference {
                let after = next()?;
                keeps_frame &= routine.frame.contains(&parameter) || after == before;
                outputs.push((parameter, after));
            }
            frame.old.insert(parameter, before.clone());
            frame.names.insert(parameter, Place::new(before));
        }
        let depth = self.callers.len();
        let allows = self.harmlessly(|this| {
            this.push(frame)?;
            let mut holds = this.all_hold(&routine.requires)?;
            if is_post {
                outputs.into_iter().for_each(|(name, value)| this.bind(name, value));
                holds = holds && keeps_frame && this.all_hold(&routine.ensures)?;
            }
            this.unwind_to(depth);
            Ok(holds)
        })?;
        allows.ok_or(Halt::Unevaluable)
    }

    fn all_hold(&mut self, clauses: &[Clause]) -> Step<bool> {
        clauses.iter().try_fold(true, |holds, it| Ok(holds && self.truth(&it.condition)?))
    }
}

/// The parts of a false expression whose values say why it is false.
fn telling_parts(expr: &Expr, machine: &Machine, shown: &mut Vec<(Span, Expr)>) {
    match &expr.kind {
        // Its variables still hold the values for which its body is false.
        ExprKind::Quantified { quantifier: Quantifier::Forall, bindings, body } => {
            for binding in bindings {
                let (variable, kind) =
                    (&machine.program[binding.variable], ExprKind::Variable(binding.variable));
                shown.push((
                    variable.span,
                    Expr { span: variable.span, ty: variable.ty.clone(), kind },
                ));
            }
            telling_parts(body, machine, shown);
        }
        ExprKind::Logic(Connective::Implies, _, conclusion) => {
            telling_parts(conclusion, machine, shown)
        }
        _ => expr.walk(&mut |node| {
            let Node::Expr(part) = node else { return false };
            let is_named = match part.kind {
                ExprKind::Quantified { .. } | ExprKind::Let { .. } => return false,
                ExprKind::Variable(_) | ExprKind::Constant(_) | ExprKind::Old(_) => true,
                ExprKind::Index { .. } | ExprKind::Length { .. } | ExprKind::Field { .. } => true,
                ExprKind::Apply { .. } | ExprKind::Subscript { .. } => true,
                _ => false,
            };
            shown.extend(is_named.then(|| (part.span, part.clone())));
            !is_named
        }),
    }
}

/// Lexicographically, with the shorter padded by zeros.
pub(crate) fn descends(before: &[BigInt], after: &[BigInt], tie_descends: bool) -> bool {
    let zero = &BigInt::ZERO;
    let positions = 0..before.len().max(after.len());
    let mut pairs =
        positions.map(|it| (before.get(it).unwrap_or(zero), after.get(it).unwrap_or(zero)));
    pairs
        .find(|(before, after)| before != after)
        .map_or(tie_descends, |(b, a)| !b.is_negative() && a < b)
}

pub(crate) fn describe_change(before: &[BigInt], after: &[BigInt]) -> String {
    let [before, after] = [before, after].map(|components| {
        let list = components.iter().map(BigInt::to_string).collect::<Vec<_>>().join(", ");
        if components.len() == 1 { list } else { format!("({list})") }
    });
    format!("the variant goes from {before} to {after}")
}
