//! Prefix and infix operators.

use super::expressions::Typed;
use super::ghost::Ghost;
use super::{Checker, all};
use crate::program::{Arithmetic, Comparison, Connective, Expr, ExprKind, Type};
use crate::syntax::ast::{self, Binary, Link};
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
        operator: Binary,
        span: Span,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
    ) -> Typed {
        let left = self.expression(left);
        let right = match operator {
            Binary::Logic(Connective::And | Connective::Or | Connective::Implies) => {
                self.optional(|this| this.expression(right)).0
            }
            _ => self.expression(right),
        };
        let is_text =
            |operand: &Option<Expr>| operand.as_ref().is_some_and(|it| it.ty == Type::String);
        let ty = match operator {
            Binary::Arithmetic(Arithmetic::Add) if is_text(&left) && is_text(&right) => {
                let error = Diagnostic::error(span, "`+` adds integers, and these are strings");
                return self.fail(error.with_help("join strings with `++`"));
            }
            Binary::Arithmetic(_) => Type::Int,
            Binary::Concatenate => Type::String,
            Binary::Logic(_) => Type::Bool,
        };
        let [left, right] = [left, right].map(|operand| {
            operand.filter(|it| self.require_type(it.span, &it.ty, &ty).is_some()).map(Box::new)
        });
        let kind = match operator {
            Binary::Arithmetic(operator) => ExprKind::Arithmetic(operator, left?, right?),
            Binary::Concatenate => ExprKind::Concatenate(left?, right?),
            Binary::Logic(connective) => ExprKind::Logic(connective, left?, right?),
        };
        Some((kind, ty))
    }

    pub(super) fn comparison(&mut self, first: &'a ast::Expr, links: &'a [Link]) -> Typed {
        let is_equality =
            |it: &Link| matches!(it.operator, Comparison::Equal | Comparison::NotEqual);
        let (first, ty) = if links.iter().all(is_equality) {
            let first = self.expression(first).and_then(|first| self.comparable(first));
            let ty = first.as_ref().map(|first| first.ty.clone());
            (first, ty)
        } else {
            (self.expect(first, &Type::Int), Some(Type::Int))
        };
        let links = all(links.iter().enumerate().map(|(position, link)| {
            let operand = |this: &mut Self| this.expect_known(&link.operand, ty.as_ref());
            let operand = if position == 0 { operand(self) } else { self.optional(operand).0 };
            Some((link.operator, operand?))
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
        all(places.into_iter().map(|it| Some(self.reference(it, user)?.0))).map(ExprKind::Disjoint)
    }
}
