//! Lists of values, which are expressions or the results of one call, and `return`.

use super::checker::{CheckedStmt, Checker, all};
use super::context::Ghost;
use super::errors::counted;
use super::meaning::{Meaning, Usage};
use crate::program::{Block, Expr, ExprKind, Role, RoutineId, Stmt, StmtKind, Type, VarId};
use crate::syntax::ast::{self, Name};
use crate::{Diagnostic, Span};

/// What a value is to be stored in. The type is `None` where that is in error.
pub(super) struct Destination {
    pub(super) is_ghost: bool,
    pub(super) ty: Option<Type>,
}

impl<'a> Checker<'a> {
    /// Whether a call has a value that any real expression can use.
    pub(super) fn has_plain_result(&self, id: RoutineId) -> bool {
        let is_plain =
            |own: VarId| !self.program[own].is_ghost && self.program[own].ty.dimensions() == 0;
        matches!(self.program[id].results[..], [only] if is_plain(only))
    }

    /// The call, if the list is one call whose results are not plain.
    pub(super) fn call_with_results(
        &self,
        values: &'a [ast::Expr],
    ) -> Option<(RoutineId, &'a ast::Call)> {
        let [ast::Expr { kind: ast::ExprKind::Call(call), .. }] = values else { return None };
        let meaning = match self.scopes.find(&call.callee.text) {
            Some((_, meaning)) => meaning,
            None => self.top_level[self.top_level.find(&call.callee, Usage::Callee)?]
                .meaning
                .as_ref()?,
        };
        let id = meaning.routine().filter(|&id| self.is_procedure(id))?;
        (!self.program[id].results.is_empty() && !self.has_plain_result(id)).then_some((id, call))
    }

    /// Appends the call, and what it needs. `declare` is given each result's position and destination.
    pub(super) fn take_results(
        &mut self,
        (id, written): (RoutineId, &'a ast::Call),
        (span, count): (Span, usize),
        statements: &mut Vec<Stmt>,
        mut declare: impl FnMut(&mut Self, usize, Destination) -> VarId,
    ) -> Option<Vec<VarId>> {
        self.resolve(&written.callee, Usage::Callee);
        let call = self.call_for_results(id, written, statements);
        let results = self.program[id].results.clone();
        let variables: Vec<_> = (0..count)
            .map(|at| {
                let result = results.get(at).copied().filter(|_| results.len() == count);
                let is_ghost = result.is_some_and(|own| self.program[own].is_ghost);
                let ty = result.and_then(|own| self.type_of(own));
                declare(self, at, Destination { is_ghost, ty })
            })
            .collect();
        if results.len() != count {
            let has = counted(results.len(), "result");
            let message =
                format!("`{}` has {has}, and there is room for {count}", written.callee.text);
            let error = Diagnostic::error(written.span, message);
            return self.fail(error.with_label(self.program[id].header, "declared here"));
        }
        let kind = StmtKind::DeclareResults { variables: variables.clone(), call: call? };
        statements.push(Stmt { span, is_ghost: false, kind });
        Some(variables)
    }

    /// One value for each destination. They may read constants that `statements` then declare.
    pub(super) fn values_for(
        &mut self,
        destinations: &[Destination],
        (span, values): (Span, &'a [ast::Expr]),
        statements: &mut Vec<Stmt>,
    ) -> Option<Vec<Expr>> {
        let Some(call) = self.call_with_results(values) else {
            if values.len() != destinations.len() {
                self.report(miscounted_values(values, destinations.len()));
                return self.unmatched_arguments(values);
            }
            return all(destinations.iter().zip(values).map(|(to, value)| {
                self.stored(to.is_ghost, |this| this.expect_known(value, to.ty.as_ref()))
            }));
        };
        let (id, at) = (call.0, call.1.span);
        let declare = |this: &mut Self, _, own: Destination| this.new_constant(at, own);
        let held = self.take_results(call, (span, destinations.len()), statements, declare)?;
        all(destinations.iter().zip(held).enumerate().map(|(position, (to, variable))| {
            let declaration = self.program[self.program[id].results[position]].span;
            self.stored(to.is_ghost, |this| {
                if this.program[variable].is_ghost {
                    this.note_ghost(at, Ghost::Name(declaration));
                }
            });
            let value = Expr { span: at, ..self.program.read(variable) };
            self.require_type(at, &value.ty, &to.ty.as_ref()?.without_ranges()).map(|()| value)
        }))
    }

    /// One that no text names.
    fn new_constant(&mut self, span: Span, own: Destination) -> VarId {
        let name = Name { span, text: format!("_held{}", self.program.variables.len()) };
        let ty = own.ty.as_ref().map(Type::without_ranges);
        self.new_variable(&name, ty, Role::Constant, own.is_ghost)
    }

    /// Makes the expression a read of a constant, which a new statement gives its value.
    pub(super) fn evaluate_early(
        &mut self,
        expr: &mut Expr,
        is_ghost: bool,
        statements: &mut Vec<Stmt>,
    ) {
        let span = expr.span;
        let variable = self.new_constant(span, Destination { is_ghost, ty: Some(expr.ty.clone()) });
        let read = Expr { span, ty: expr.ty.clone(), kind: ExprKind::Variable(variable) };
        let kind = StmtKind::Declare { variable, value: Some(std::mem::replace(expr, read)) };
        statements.push(Stmt { span, is_ghost, kind });
    }

    pub(super) fn return_statement(&mut self, span: Span, written: &'a [ast::Expr]) -> CheckedStmt {
        let (routine, mut statements) = (self.context.routine, Vec::new());
        let results = self.program[routine].results.iter().filter(|_| self.is_procedure(routine));
        let destination = |&own: &VarId| Destination {
            is_ghost: self.program[own].is_ghost,
            ty: self.type_of(own),
        };
        let destinations: Vec<_> = results.map(destination).collect();
        let values = if written.is_empty() {
            Some(Vec::new())
        } else if destinations.is_empty() {
            let error = Diagnostic::error(written[0].span, "there is no result to return this in");
            self.report(error.with_help("a procedure declares one with `returns (r: int)`"));
            self.unmatched_arguments(written)
        } else {
            self.values_for(&destinations, (span, written), &mut statements)
        };
        let is_whole = values.is_some();
        let jump = self.jump(span, StmtKind::Return(values.unwrap_or_default()), "return");
        jump.filter(|_| is_whole).map(|last| after(statements, span, last))
    }

    pub(super) fn declare_results(
        &mut self,
        span: Span,
        written: &'a ast::Variable,
        call: (RoutineId, &'a ast::Call),
    ) -> Vec<Stmt> {
        let (declared, mut statements) = (written.ty.as_ref().map(|ty| self.ty(ty)), Vec::new());
        let declare = |this: &mut Self, position: usize, own: Destination| {
            let ty = match (&declared, own.ty) {
                (Some(Some(wanted)), Some(found)) => {
                    this.require_type(
                        call.1.span,
                        &found.without_ranges(),
                        &wanted.without_ranges(),
                    );
                    Some(wanted.clone())
                }
                (Some(declared), _) => declared.clone(),
                (None, found) if written.is_constant => found,
                (None, found) => found.as_ref().map(Type::without_ranges),
            };
            let role = if written.is_constant { Role::Constant } else { Role::Variable };
            let name = &written.names[position];
            let variable = this.new_variable(name, ty, role, written.is_ghost || own.is_ghost);
            this.declare(name, Meaning::Variable(variable));
            variable
        };
        let taken = self.take_results(call, (span, written.names.len()), &mut statements, declare);
        self.or_lost(span, taken);
        statements
    }
}

/// The last statement, in a block after the others if there are any.
pub(super) fn after(
    mut statements: Vec<Stmt>,
    span: Span,
    (kind, is_ghost): (StmtKind, bool),
) -> (StmtKind, bool) {
    if statements.is_empty() {
        return (kind, is_ghost);
    }
    statements.push(Stmt { span, is_ghost, kind });
    let is_ghost = statements.iter().all(|statement| statement.is_ghost);
    (StmtKind::Block(Block { span, statements }), is_ghost)
}

pub(super) fn miscounted_values(values: &[ast::Expr], wanted: usize) -> Diagnostic {
    let span = values[0].span.to(values[values.len() - 1].span);
    Diagnostic::error(
        span,
        format!("expected {}, found {}", counted(wanted, "value"), values.len()),
    )
}
