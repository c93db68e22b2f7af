//! Values on their way into variables, where they must fit, and assignments.

use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use vcgen_specs::Span;
use vcgen_specs::program::{Expr, Place, Type, VarId};

use super::Compiler;
use crate::code::{Attempt, Op, Operand, Ranges, Special, Trace};

impl<'a> Compiler<'a> {
    /// Checks the value on the stack.
    pub(super) fn check_fit(&mut self, ty: &Type, span: Span) {
        let nearest = |end: &BigInt| {
            end.to_i64().unwrap_or(if end.is_negative() { i64::MIN } else { i64::MAX })
        };
        let small = match ty {
            Type::Range(own) if own.contains(&nearest(&own.low).into()) => {
                nearest(&own.low)..=own.high.as_ref().map_or(i64::MAX, nearest)
            }
            _ => RangeInclusive::new(1, 0),
        };
        if ty.has_ranges() {
            self.out.emit_at(Op::Fit(Ranges { ty: ty.clone(), small }.into()), span, []);
        }
    }

    /// Checks are left out where the declarations show that the value fits.
    pub(super) fn is_sure_to_fit(&self, ty: &Type, expr: &Expr) -> bool {
        !ty.has_ranges() || ty.includes(&self.program.promised_type(expr))
    }

    /// Pushes the value, which must fit the type.
    pub(super) fn evaluate_as(&mut self, ty: &Type, expr: &'a Expr) {
        self.evaluate(expr);
        if !self.is_sure_to_fit(ty, expr) {
            self.check_fit(ty, expr.span);
        }
    }

    /// Pushes a value for the variable. One for a ghost is ghost code, and is `false` if that is
    /// skipped.
    pub(super) fn evaluate_for(&mut self, variable: VarId, expr: &'a Expr) {
        let declared = &self.program[variable];
        let evaluate = |this: &mut Self| this.evaluate_as(&declared.ty, expr);
        if !declared.is_ghost || self.is_in_ghost_code {
            evaluate(self);
        } else if self.checks_annotations {
            self.attempt_or_else(
                Attempt::Ghost { may_write: true },
                evaluate,
                Op::Push(Operand::Bool(false)),
            );
        } else {
            self.push(Operand::Bool(false));
        }
    }

    pub(super) fn assign(&mut self, pairs: &'a [(Place, Expr)]) {
        if let [(place, value)] = pairs
            && self.assign_directly(place, value)
        {
            return;
        }
        for (Place { reference, .. }, _) in pairs {
            self.locate(reference.variable, &reference.subscripts, reference.span);
        }
        pairs
            .iter()
            .for_each(|(place, value)| self.evaluate_as(self.program.type_at(place), value));
        if pairs.len() > 1 {
            self.out.emit(Special::Reverse(pairs.len()));
        }
        for (Place { reference, fields }, _) in pairs {
            let ty = self.program[reference.variable].ty.scalar().clone();
            self.trace(Trace::Assign(ty, fields[..].into()), reference.span);
            self.out.emit(Op::Write(fields[..].into(), Operand::Top));
        }
    }

    /// Says whether it could do without the stack of places.
    fn assign_directly(
        &mut self,
        place @ Place { reference, fields }: &'a Place,
        value: &'a Expr,
    ) -> bool {
        let (variable, subscripts, ty) =
            (reference.variable, &reference.subscripts[..], self.program.type_at(place));
        let fits = self.is_sure_to_fit(ty, value);
        if !fields.is_empty()
            || self.is_traced()
            || !(subscripts.is_empty() || fits && self.is_immediate(value))
        {
            return false;
        }
        self.need(variable);
        let location = self.location(variable);
        if !subscripts.is_empty() {
            let (element, value) = (self.element(location, subscripts), self.operand(value));
            let spans = subscripts.iter().map(|subscript| subscript.span);
            self.out.emit_at(Op::StoreElement(element, value), reference.span, spans);
        } else if fits {
            self.evaluate_into(location, value);
        } else {
            self.evaluate_as(ty, value);
            self.out.emit(Op::Store(location, Operand::Top));
        }
        true
    }
}
