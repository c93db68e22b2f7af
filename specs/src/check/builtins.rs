//! The predeclared functions.

use super::checker::{Checker, Typed, all};
use super::context::Ghost;
use super::errors::{counted, mismatch, wrong_count};
use super::meaning::Predeclared;
use crate::Diagnostic;
use crate::program::{Builtin, Expr, ExprKind, Passing, Type};
use crate::syntax::ast;

impl<'a> Checker<'a> {
    pub(super) fn predeclared(&mut self, function: Predeclared, call: &'a ast::Call) -> Typed {
        use Builtin::{Abs, Floor, Max, Min, Occurrences, Permutation, Post, Pre, ToReal, Wrap};
        if function.is_ghost() {
            self.note_ghost(call.callee.span, Ghost::Form("this function"));
        }
        let builtin = match (function, &call.arguments[..]) {
            (Predeclared::Len, [array]) => return self.length(array, None),
            (Predeclared::Len, [array, dimension]) => return self.length(array, Some(dimension)),
            (Predeclared::Len, _) => return self.miscounted(call, "1 or 2 arguments"),
            (Predeclared::Disjoint, [] | [_]) => {
                return self.miscounted(call, "2 arguments or more");
            }
            (Predeclared::Disjoint, places) => {
                return Some((self.disjoint(places, "`disjoint`")?, Type::Bool));
            }
            (Predeclared::Entry, [operand]) => return self.entry(call.span, operand),
            (Predeclared::Entry, _) => return self.miscounted(call, "1 argument"),
            (Predeclared::Nat | Predeclared::Range, arguments) => {
                let help = "no cast is needed where a value fits; only `u8(e)` to `i128(e)` wrap";
                let message = format!("`{}` is a type, not a function", call.callee.text);
                self.report(Diagnostic::error(call.callee.span, message).with_help(help));
                return self.unmatched_arguments(arguments);
            }
            (Predeclared::Plain(builtin), _) => builtin,
        };
        let (arguments, ty) = match (builtin, &call.arguments[..]) {
            (Abs | Min | Max, [first, others @ ..])
                if others.len() == usize::from(builtin != Abs) =>
            {
                let first = self.number_operand(first);
                let ty = first.as_ref().map(|first| first.ty.clone());
                let others = others.iter().map(|other| self.expect_known(other, ty.as_ref()));
                (all([first].into_iter().chain(others))?, ty?)
            }
            (Wrap(_), [number]) => (vec![self.expect(number, &Type::Int)?], Type::Int),
            (ToReal, [number]) => (vec![self.expect(number, &Type::Int)?], Type::Real),
            (Floor, [number]) => (vec![self.expect(number, &Type::Real)?], Type::Int),
            (Permutation, [one, other]) => {
                let one = self.comparable_row(one);
                let other = self.expect_known(other, one.as_ref().map(|one| &one.ty));
                (vec![one?, other?], Type::Bool)
            }
            (Occurrences, [array, value, count]) => {
                let array = self.comparable_row(array);
                let value = self.expect_known(value, array.as_ref().map(|array| array.ty.scalar()));
                let count = self.expect(count, &Type::Int);
                (vec![array?, value?, count?], Type::Int)
            }
            (Pre | Post, [procedure, values @ ..]) => {
                return self.contract_of(builtin, call, procedure, values);
            }
            (Pre | Post, _) => return self.miscounted(call, "a procedure and values for it"),
            (Occurrences, _) => return self.miscounted(call, "3 arguments"),
            (Min | Max | Permutation, _) => return self.miscounted(call, "2 arguments"),
            (Abs | Wrap(_) | ToReal | Floor | Builtin::StringLength, _) => {
                return self.miscounted(call, "1 argument");
            }
        };
        Some((ExprKind::Builtin(builtin, arguments), ty))
    }

    fn miscounted(&mut self, call: &'a ast::Call, wanted: &str) -> Typed {
        self.report(wrong_count(call, wanted));
        self.unmatched_arguments(&call.arguments)
    }

    fn comparable_row(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        let array = self.row_of_values(expr)?;
        self.comparable(array)
    }

    fn length(&mut self, written: &'a ast::Expr, dimension: Option<&'a ast::Expr>) -> Typed {
        if let ast::ExprKind::Index { array, .. } = &written.kind
            && let ast::ExprKind::Name(name) = &array.kind
            && self.variable_named(name).map(|array| self.program[array].ty.dimensions())? > 1
        {
            let error = Diagnostic::error(written.span, "a row of an array is not a value");
            let help = format!("the second length is `len({}, 2)`", name.text);
            return self.fail(error.with_help(help));
        }
        let value = self.expression(written)?;
        let dimensions = value.ty.dimensions();
        let dimension = match (dimension, &value.ty) {
            (None, Type::String) => {
                return Some((ExprKind::Builtin(Builtin::StringLength, vec![value]), Type::Int));
            }
            (None, Type::Array { .. }) => 0,
            (None, other) => return self.fail(mismatch(value.span, other, "an array or a string")),
            (Some(dimension), Type::Array { .. }) => self.dimension(dimension, dimensions)?,
            (Some(_), other) => return self.fail(mismatch(value.span, other, "an array")),
        };
        Some((ExprKind::Length { array: Box::new(value), dimension }, Type::Int))
    }

    /// Counted from 0.
    fn dimension(&mut self, written: &ast::Expr, dimensions: usize) -> Option<usize> {
        let kind = &written.without_parentheses().kind;
        if let ast::ExprKind::Int(number) = kind {
            return self.numbered_dimension(written.span, number, dimensions);
        } else if let ast::ExprKind::Error = kind {
            return None;
        }
        let message = "the dimension must be written as a number, as in `len(a, 2)`";
        self.fail(Diagnostic::error(written.span, message))
    }

    /// `pre` or `post`.
    fn contract_of(
        &mut self,
        builtin: Builtin,
        call: &'a ast::Call,
        procedure: &'a ast::Expr,
        values: &'a [ast::Expr],
    ) -> Typed {
        let Some(procedure) = self.expression(procedure) else {
            return self.unmatched_arguments(values);
        };
        let Type::Procedure(parameters) = procedure.ty.clone() else {
            self.report(mismatch(procedure.span, &procedure.ty, "a procedure"));
            return self.unmatched_arguments(values);
        };
        let copies = |passing| match (builtin, passing) {
            (Builtin::Pre, Passing::Out) => 0,
            (Builtin::Post, Passing::Reference) => 2,
            _ => 1,
        };
        let types = parameters.iter().flat_map(|(mode, ty)| std::iter::repeat_n(ty, copies(*mode)));
        let types: Vec<_> = types.collect();
        if types.len() != values.len() {
            let help = if builtin == Builtin::Pre {
                "give the procedure, then a value for each parameter that is not `out`"
            } else {
                "give the procedure, then a value for each parameter, and two for a `&` one"
            };
            self.report(wrong_count(call, &counted(types.len() + 1, "argument")).with_help(help));
            return self.unmatched_arguments(values);
        }
        let mut arguments =
            all(values.iter().zip(types).map(|(value, ty)| self.expect(value, ty)))?;
        arguments.insert(0, procedure);
        Some((ExprKind::Builtin(builtin, arguments), Type::Bool))
    }
}
