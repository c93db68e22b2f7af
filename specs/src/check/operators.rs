//! Prefix and infix operators.

use super::checker::{Checker, Typed, all};
use super::context::Ghost;
use crate::program::{Arithmetic, Comparison, Connective, Expr, ExprKind, Operator, Type};
use crate::syntax::ast;
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    /// An integer or a real.
    pub(super) fn number_operand(&mut self, operand: &'a ast::Expr) -> Option<Expr> {
        let value = self.expression(operand)?;
        let wanted = if value.ty == Type::Real { Type::Real } else { Type::Int };
        self.require_type(value.span, &value.ty, &wanted).map(|()| value)
    }

    pub(super) fn complement(&mut self, span: Span, operand: &'a ast::Expr) -> Typed {
        let value = self.expression(operand)?;
        if value.ty == Type::Bool {
            let error = Diagnostic::error(
                span,
                "`~` flips the bits of an integer, and this is a truth value",
            );
            return self.fail(error.with_help("write `!`"));
        }
        self.require_type(value.span, &value.ty, &Type::Int)?;
        Some((value.arithmetic(Arithmetic::BitXor, Expr::int(-1)).kind, Type::Int))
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
        let are_both = |ty: Type| {
            [&left, &right].iter().all(|own| own.as_ref().is_some_and(|own| own.ty == ty))
        };
        let logical = match operator.spelling() {
            "&" => Some("&&"),
            "|" => Some("||"),
            "^" => Some("!="),
            _ => None,
        };
        if are_both(Type::String) && operator == Operator::Arithmetic(Arithmetic::Add) {
            let error = Diagnostic::error(span, "`+` adds integers, and these are strings");
            return self.fail(error.with_help("join strings with `++`"));
        } else if let Some(meant) = logical.filter(|_| are_both(Type::Bool)) {
            let message =
                format!("`{}` takes integers, and these are truth values", operator.spelling());
            return self
                .fail(Diagnostic::error(span, message).with_help(format!("write `{meant}`")));
        }
        let takes_reals = matches!(operator, Operator::Arithmetic(own) if own.takes_reals());
        let is_real = left.as_ref().or(right.as_ref()).is_some_and(|first| first.ty == Type::Real);
        let ty = if takes_reals && is_real { Type::Real } else { ty };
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
        let first = if links.iter().all(is_equality) {
            self.expression(first).and_then(|first| self.comparable(first))
        } else {
            self.number_operand(first)
        };
        let ty = first.as_ref().map(|first| first.ty.clone());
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
