//! Prefix and infix operators.

use super::checker::{Checker, Typed, all};
use super::context::Ghost;
use crate::program::{Arithmetic, Comparison, Connective, Expr, ExprKind, Operator, Type};
use crate::syntax::ast;
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    pub(super) fn prefix(
        &mut self,
        operator: fn(Box<Expr>) -> ExprKind,
        operand: &'a ast::Expr,
        ty: Type,
    ) -> Typed {
        Some((operator(Box::new(self.expect(operand, &ty)?)), ty))
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        span: Span,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
    ) -> Typed {
        let (ty, may_skip_right) = match operator {
            Operator::Arithmetic(_) => (Type::Int, false),
            Operator::Concatenate => (Type::String, false),
            Operator::Logic(connective) => (Type::Bool, connective != Connective::Equivalent),
            Operator::Comparison(link) => return self.comparison(left, &[(link, right)]),
        };
        let left = self.expression(left);
        let check_right = |this: &mut Self| this.expression(right);
        let right = if may_skip_right { self.optional(check_right).0 } else { check_right(self) };
        let are_strings = [&left, &right]
            .iter()
            .all(|operand| operand.as_ref().is_some_and(|operand| operand.ty == Type::String));
        if are_strings && operator == Operator::Arithmetic(Arithmetic::Add) {
            let error = Diagnostic::error(span, "`+` adds integers, and these are strings");
            return self.fail(error.with_help("join strings with `++`"));
        }
        let [left, right] = [left, right].map(|operand| {
            operand.filter(|operand| self.require_type(operand.span, &operand.ty, &ty).is_some())
        });
        Some((ExprKind::binary(operator, left?, right?), ty))
    }

    pub(super) fn comparison(
        &mut self,
        first: &'a ast::Expr,
        links: &[(Comparison, &'a ast::Expr)],
    ) -> Typed {
        let is_equality = |(link, _): &_| matches!(link, Comparison::Equal | Comparison::NotEqual);
        let (first, ty) = if links.iter().all(is_equality) {
            let first = self.expression(first).and_then(|first| self.comparable(first));
            let ty = first.as_ref().map(|first| first.ty.clone());
            (first, ty)
        } else {
            (self.expect(first, &Type::Int), Some(Type::Int))
        };
        let links = all(links.iter().enumerate().map(|(position, &(link, operand))| {
            let operand = |this: &mut Self| this.expect_known(operand, ty.as_ref());
            let operand = if position == 0 { operand(self) } else { self.optional(operand).0 };
            Some((link, operand?))
        }));
        Some((ExprKind::Compare(Box::new(first?), links?), Type::Bool))
    }

    pub(super) fn alias(&mut self, span: Span, left: &'a ast::Expr, right: &'a ast::Expr) -> Typed {
        self.note_ghost(span, Ghost::Form("`alias`"));
        let kind = self.disjoint([left, right], "`alias`")?;
        Some((ExprKind::Not(Box::new(Expr { span, ty: Type::Bool, kind })), Type::Bool))
    }

    pub(super) fn disjoint(
        &mut self,
        places: impl IntoIterator<Item = &'a ast::Expr>,
        user: &str,
    ) -> Option<ExprKind> {
        all(places.into_iter().map(|place| Some(self.reference(place, user)?.0)))
            .map(ExprKind::Disjoint)
    }
}
