//! Declarations of variables, constants and arrays.

use super::checker::{CheckedStmt, Checker, all};
use super::errors::counted;
use super::meaning::Meaning;
use super::results::miscounted_values;
use crate::program::{Expr, Role, Stmt, StmtKind, Type};
use crate::syntax::ast::{self, Element, Literal, Name};
use crate::{Diagnostic, Span};

/// An array literal, as far as it has been read.
struct Rows<'t> {
    element: Option<&'t Type>,
    dimensions: usize,
    /// The first row at each depth.
    first: Vec<&'t Literal>,
    values: Vec<Expr>,
}

impl<'a> Checker<'a> {
    /// All the values are checked first, so that they cannot see the new names.
    pub(super) fn variable_declaration(
        &mut self,
        span: Span,
        written: &'a ast::Variable,
    ) -> Vec<Stmt> {
        if let Some(call) = self.call_with_results(&written.values) {
            return self.declare_results(span, written, call);
        }
        let is_ghost = written.is_ghost || self.is_ghost_code();
        let positions = 0..written.names.len();
        let initial: Vec<_> =
            positions.map(|at| self.initial_value(written, at, is_ghost)).collect();
        let role = if written.is_constant { Role::Constant } else { Role::Variable };
        let mut statements = Vec::new();
        for (name, (ty, value)) in written.names.iter().zip(initial) {
            let variable = self.new_variable(name, ty, role, is_ghost);
            self.declare(name, Meaning::Variable(variable));
            let is_whole = value.is_none() == written.values.is_empty();
            let checked = is_whole.then_some((StmtKind::Declare { variable, value }, is_ghost));
            let span =
                if statements.is_empty() { span } else { Span { start: name.span.start, ..span } };
            statements.extend(self.finish_statement(span, checked));
        }
        statements
    }

    /// The declared or inferred type of the name at this position, and its value if one is written.
    pub(super) fn initial_value(
        &mut self,
        written: &'a ast::Variable,
        position: usize,
        is_ghost: bool,
    ) -> (Option<Type>, Option<Expr>) {
        let (name, declared) =
            (&written.names[position], written.ty.as_ref().map(|ty| self.ty(ty)));
        if ![0, written.names.len()].contains(&written.values.len()) {
            self.report(miscounted_values(&written.values, written.names.len()));
            return (declared.flatten(), None);
        }
        match (declared, written.values.get(position)) {
            (Some(ty), Some(value)) => {
                let value = self.stored(is_ghost, |this| this.expect_known(value, ty.as_ref()));
                (ty, value)
            }
            (None, Some(value)) => {
                let value = self.stored(is_ghost, |this| this.expression(value));
                let ty = |value: &Expr| match written.is_constant {
                    true => self.program.promised_type(value),
                    false => value.ty.clone(),
                };
                (value.as_ref().map(ty), value)
            }
            (Some(ty), None) => {
                self.require_default(name, ty.as_ref());
                (ty, None)
            }
            (None, None) => {
                let text = &name.text;
                let message = format!("`{text}` needs a type or an initial value");
                let help = format!("write `var {text}: int` or `var {text} = 0`, for example");
                (self.fail(Diagnostic::error(name.span, message).with_help(help)), None)
            }
        }
    }

    fn require_default(&mut self, name: &Name, ty: Option<&Type>) {
        if ty.is_some_and(Type::holds_procedure) {
            let error =
                Diagnostic::error(name.span, format!("`{}` needs an initial value", name.text));
            self.report(error.saying("it holds a procedure, and there is no default procedure"));
        }
    }

    pub(super) fn array_declaration(&mut self, array: &'a ast::Array) -> CheckedStmt {
        let is_ghost = array.is_ghost || self.is_ghost_code();
        let dimensions = array.lengths.len();
        let ty = self.array_type(&array.name, &array.element, dimensions);
        let (lengths, literal) = self.stored(is_ghost, |this| {
            let lengths = all(array.lengths.iter().map(|length| this.expect(length, &Type::Int)));
            let Some(literal) = &array.literal else {
                this.require_default(&array.name, ty.as_ref());
                return (lengths, Some(None));
            };
            let element = ty.as_ref().map(Type::scalar);
            let mut rows = Rows { element, dimensions, first: Vec::new(), values: Vec::new() };
            let read = this.row(literal, 0, &mut rows);
            let shape = rows.first.iter().map(|row| row.elements.len()).collect();
            (lengths, read.map(|()| Some((shape, rows.values))))
        });
        let variable = self.new_variable(&array.name, ty, Role::Variable, is_ghost);
        self.declare(&array.name, Meaning::Variable(variable));
        Some((StmtKind::DeclareArray { variable, lengths: lengths?, literal: literal? }, is_ghost))
    }

    fn row<'t>(&mut self, row: &'a Literal, depth: usize, rows: &mut Rows<'t>) -> Option<()>
    where
        'a: 't,
    {
        match rows.first.get(depth) {
            None => rows.first.push(row),
            Some(first) if first.elements.len() == row.elements.len() => {}
            Some(first) => {
                let has =
                    |row: &Literal| format!("this has {}", counted(row.elements.len(), "element"));
                let error = Diagnostic::error(row.span, "the rows of an array have one length");
                return self.fail(error.saying(has(row)).with_label(first.span, has(first)));
            }
        }
        let holds_values = depth + 1 == rows.dimensions;
        let mut is_whole = true;
        for element in &row.elements {
            let (span, message) = match element {
                Element::Row(inner) if !holds_values => {
                    is_whole &= self.row(inner, depth + 1, rows).is_some();
                    continue;
                }
                Element::Value(value) if holds_values => {
                    let value = self.expect_known(value, rows.element);
                    is_whole &= value.is_some();
                    rows.values.extend(value);
                    continue;
                }
                Element::Row(inner) => (inner.span, "expected an element, found a row"),
                Element::Value(value) => {
                    (value.span, "expected a row in brackets, found an element")
                }
            };
            let shape = format!("the array has {}", counted(rows.dimensions, "dimension"));
            return self.fail(Diagnostic::error(span, message).saying(shape));
        }
        is_whole.then_some(())
    }
}
