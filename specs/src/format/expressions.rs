//! The layout of expressions.

use super::printer::{Doc, Printer, indented};
use crate::program::{Operator, Precedence};
use crate::syntax::ast::*;

/// The operands of a run of operators of one precedence, in order.
fn operands<'e>(expr: &'e Expr, wanted: Precedence, found: &mut Vec<&'e Expr>) {
    match &expr.kind {
        ExprKind::Binary { operator, left, right, .. } if operator.precedence() == wanted => {
            operands(left, wanted, found);
            operands(right, wanted, found);
        }
        _ => found.push(expr),
    }
}

impl<'a> Printer<'a> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Doc<'a> {
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Real(_) | ExprKind::Bool(_) => self.token(),
            ExprKind::String(_) | ExprKind::Name(_) => self.token(),
            ExprKind::Paren(inner) => self.bracketed(inner),
            ExprKind::Not(inner) if self.is_at_word() => self.word() + self.expr(inner),
            ExprKind::Negate(inner) | ExprKind::Complement(inner) | ExprKind::Not(inner) => {
                self.token() + self.expr(inner)
            }
            ExprKind::Binary { operator, .. } => self.binary(expr, *operator),
            ExprKind::Compare { first, links } => {
                self.chain(first, links.iter().map(|(_, operand)| operand))
            }
            ExprKind::Alias(left, right) => self.chain(left, [&**right]),
            ExprKind::If { .. } | ExprKind::Let { .. } => indented(self.leading_expr(expr)),
            ExprKind::Quantified { bindings, body, .. } => {
                let bindings = self.word() + indented(self.filled(bindings, Self::binding));
                bindings + " " + self.token() + self.hanging(body)
            }
            ExprKind::Index { array, subscript } => self.expr(array) + self.bracketed(subscript),
            ExprKind::Update { array, subscript, value } => {
                let start = self.expr(array) + self.token() + self.expr(subscript);
                start + self.infix() + self.expr(value) + self.token()
            }
            ExprKind::Field { record, .. } => self.expr(record) + self.tokens(2),
            ExprKind::Record(fields) => {
                self.word()
                    + self.enclosed_list(fields, |p, (_, value)| {
                        p.token() + p.infix() + p.expr(value)
                    })
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::SubscriptOf(_) => self.tokens(5),
            ExprKind::Old(inner) => self.token() + self.bracketed(inner),
            ExprKind::Do { block, value } => self.do_block(block, value),
            ExprKind::Error => self.nothing(),
        }
    }

    /// One that begins its line, so that an `else` or the body of a `let` can stand below it.
    pub(super) fn leading_expr(&mut self, expr: &Expr) -> Doc<'a> {
        self.cascade(expr).group()
    }

    fn cascade(&mut self, expr: &Expr) -> Doc<'a> {
        match &expr.kind {
            ExprKind::If { condition, then, otherwise } => {
                let test = self.word() + self.expr(condition) + " " + self.token();
                let start = test + self.hanging(then) + self.line() + self.token();
                match otherwise.kind {
                    ExprKind::If { .. } => start + " " + self.cascade(otherwise),
                    _ => start + self.hanging(otherwise),
                }
            }
            ExprKind::Let { value, body, .. } => {
                let binding = self.word() + self.token() + self.infix() + self.expr(value);
                let start = binding + " " + self.token() + self.line();
                match body.kind {
                    ExprKind::Let { .. } => start + self.cascade(body),
                    _ => start + self.leading_expr(body),
                }
            }
            _ => self.expr(expr),
        }
    }

    /// On this line if it all fits, or else indented on the next.
    fn hanging(&mut self, expr: &Expr) -> Doc<'a> {
        indented(self.line() + self.leading_expr(expr)).group()
    }

    /// Between the next token and the one that closes it.
    pub(super) fn bracketed(&mut self, inner: &Expr) -> Doc<'a> {
        self.token() + self.expr(inner) + self.token()
    }

    pub(super) fn call(&mut self, call: &Call) -> Doc<'a> {
        self.token() + self.enclosed_list(&call.arguments, Self::expr)
    }

    /// `name in low..high`
    pub(super) fn name_in_range(&mut self, low: &Expr, high: &Expr) -> Doc<'a> {
        self.token() + self.infix() + self.expr(low) + self.token() + self.expr(high)
    }

    fn binding(&mut self, binding: &Binding) -> Doc<'a> {
        match &binding.domain {
            Domain::Range { low, high } => self.name_in_range(low, high),
            Domain::Type(ty) => self.typed_name(ty),
        }
    }

    fn binary(&mut self, expr: &Expr, operator: Operator) -> Doc<'a> {
        let mut all = Vec::new();
        operands(expr, operator.precedence(), &mut all);
        let (first, rest) = (all[0], all[1..].iter().copied());
        if operator.precedence() > Precedence::Implication {
            return self.chain(first, rest);
        }
        // An arrow ends its line, as `::` does.
        let first = self.expr(first);
        let rest = self
            .each(rest, |p, operand| p.space() + p.token() + p.line() + p.leading_expr(operand));
        (first + indented(rest)).group()
    }

    /// On one line, or else with each operator at the start of its own.
    fn chain<'e>(&mut self, first: &Expr, rest: impl IntoIterator<Item = &'e Expr>) -> Doc<'a> {
        let first = self.expr(first);
        let rest = self.each(rest, |p, operand| p.line() + p.word() + p.expr(operand));
        (first + indented(rest)).group()
    }

    fn do_block(&mut self, block: &Block, value: &Expr) -> Doc<'a> {
        let open = self.word() + self.token();
        let mut inside = self.line();
        if !block.items.is_empty() {
            inside = inside + self.items(&block.items, Self::line) + self.line();
        }
        inside = inside + self.word() + self.expr(value);
        (open + indented(inside) + self.line() + self.token()).group()
    }
}
