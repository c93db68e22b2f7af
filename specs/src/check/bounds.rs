//! `range(lo, hi)`, whose bounds must be known before any constant is checked.

use num_bigint::BigInt;

use super::checker::Checker;
use super::errors::wrong_count;
use super::meaning::{Meaning, Predeclared, Usage};
use crate::Diagnostic;
use crate::program::{Bounds, Operator, Type};
use crate::syntax::ast::{self, ExprKind, ItemKind, Name};

/// Repeated squaring would otherwise exhaust memory.
const MOST_BITS: u64 = 1 << 16;

impl Checker<'_> {
    pub(super) fn applied_type(&mut self, written: &ast::Call) -> Option<Type> {
        let name = &written.callee;
        if !matches!(self.type_meaning(name)?, Meaning::Predeclared(Predeclared::Range)) {
            let message = format!("the type `{}` takes no arguments", name.text);
            return self.fail(Diagnostic::error(written.span, message));
        }
        let [low, high] = &written.arguments[..] else {
            return self.fail(wrong_count(written, "2 arguments"));
        };
        let [low, high] = [low, high].map(|bound| {
            self.number(bound, true).or_else(|| {
                let help = "write it with integers, their operators, and whole-file constants that are not ghost";
                let message = "this bound of a range is not a constant integer";
                self.fail(Diagnostic::error(bound.span, message).with_help(help))
            })
        });
        let (low, high) = (low?, high?);
        if low > high {
            let error = Diagnostic::error(written.span, "this range is empty");
            return self.fail(error.saying(format!("{low} is greater than {high}")));
        }
        Some(Type::Range(Bounds { low, high: Some(high) }.into()))
    }

    /// `sees_locals` is false in the value of a whole-file constant.
    fn number(&mut self, expr: &ast::Expr, sees_locals: bool) -> Option<BigInt> {
        let kind = &expr.without_parentheses().kind;
        let number = if let ExprKind::Int(number) = kind {
            number.clone()
        } else if let ExprKind::Negate(operand) = kind {
            -self.number(operand, sees_locals)?
        } else if let ExprKind::Complement(operand) = kind {
            !self.number(operand, sees_locals)?
        } else if let ExprKind::Binary {
            operator: Operator::Arithmetic(operator),
            left,
            right,
            ..
        } = kind
        {
            operator.apply(&self.number(left, sees_locals)?, &self.number(right, sees_locals)?)?
        } else if let ExprKind::Name(name) = kind
            && !(sees_locals && self.scopes.find(&name.text).is_some())
        {
            self.constant_number(name)?
        } else {
            return None;
        };
        (number.bits() <= MOST_BITS).then_some(number)
    }

    fn constant_number(&mut self, name: &Name) -> Option<BigInt> {
        let id = self.top_level.find(name, Usage::Value)?;
        let declaration = &self.top_level[id];
        self.occurrences.push((name.span, declaration.name.span));
        let ItemKind::Variable(constant) = &declaration.item.kind else { return None };
        let is_usable = !declaration.is_statement() && !constant.is_ghost;
        let value = constant.values.get(declaration.position).filter(|_| is_usable)?;
        if !self.known_numbers.contains_key(&id) {
            // A whole-file constant is in no cycle.
            let number = self.number(value, false);
            self.known_numbers.insert(id, number);
        }
        self.known_numbers[&id].clone()
    }
}
