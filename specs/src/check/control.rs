//! Branches, loops and jumps.

use std::mem::{replace, take};

use super::assignments::Unassigned;
use super::checker::{CheckedStmt, Checker, all};
use super::context::{Barrier, Position};
use super::errors::because_of;
use crate::program::{Block, Clause, ExprKind, Loop, LoopId, LoopKind, StmtKind, SwitchCase, Type};
use crate::syntax::ast::{self, ClauseKind, Else};
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    pub(super) fn if_statement(&mut self, written: &'a ast::If) -> CheckedStmt {
        let (condition, inner) =
            self.controlling(|this| this.expect(&written.condition, &Type::Bool));
        let (then, after_then) = self.branch(inner, &written.then);
        let otherwise = written.otherwise.as_ref().map(|otherwise| {
            self.at(inner, |this| match otherwise {
                Else::Block(block) => this.block(block),
                Else::If { span, statement } => {
                    let checked = this.if_statement(statement);
                    let statements = this.finish_statement(*span, checked).into_iter().collect();
                    Block { span: *span, statements }
                }
            })
        });
        self.context.assignments.unassigned |= after_then;
        Some((StmtKind::If { condition: condition?, then, otherwise }, inner.ghost_code.is_some()))
    }

    fn branch(&mut self, position: Position, block: &'a ast::Block) -> (Block, Unassigned) {
        self.optional(|this| this.at(position, |this| this.block(block)))
    }

    pub(super) fn switch(&mut self, written: &'a ast::Switch) -> CheckedStmt {
        let ((subject, values), inner) = self.controlling(|this| {
            let subject = this.scalar(&written.subject);
            let subject = subject.and_then(|subject| this.comparable(subject));
            let ty = subject.as_ref().map(|subject| &subject.ty);
            let values = written.cases.iter().map(|case| {
                all(case
                    .values
                    .iter()
                    .map(|value| this.optional(|this| this.expect_known(value, ty)).0))
            });
            let values = all(values);
            (subject, values)
        });
        let (blocks, after): (Vec<_>, Vec<_>) =
            written.cases.iter().map(|case| self.branch(inner, &case.block)).unzip();
        let default =
            written.default.as_ref().map(|block| self.at(inner, |this| this.block(block)));
        after.into_iter().for_each(|after| self.context.assignments.unassigned |= after);
        let cases = values?.into_iter().zip(blocks);
        let cases = cases.map(|(values, block)| SwitchCase { values, block }).collect();
        Some((StmtKind::Switch { subject: subject?, cases, default }, inner.ghost_code.is_some()))
    }

    pub(super) fn while_loop(&mut self, written: &'a ast::While) -> CheckedStmt {
        let (invariants, variant, (guard, inner)) = self.at(self.entering_loop(), |this| {
            let (invariants, variant) =
                (this.invariants(&written.clauses), this.variant(&written.clauses));
            (invariants, variant, this.controlling(|this| this.expect(&written.guard, &Type::Bool)))
        });
        let (body, at_breaks) = self.loop_body(inner, &written.body);
        if guard.as_ref().is_some_and(|guard| matches!(guard.kind, ExprKind::Bool(true))) {
            self.context.assignments.unassigned = at_breaks;
        }
        let kind = LoopKind::While { guard: guard?, variant };
        let looped = Loop { id: self.new_loop(), header: written.header, kind, invariants, body };
        Some((StmtKind::Loop(Box::new(looped)), inner.ghost_code.is_some()))
    }

    pub(super) fn for_loop(&mut self, written: &'a ast::For) -> CheckedStmt {
        let ([low, high, step], inner) = self.controlling(|this| {
            [Some(&written.low), Some(&written.high), written.step.as_ref()]
                .map(|bound| bound.map(|bound| this.expect(bound, &Type::Int)))
        });
        self.scopes.open();
        let index = self.at(inner, |this| this.bind(&written.index, Some(Type::Int)));
        let head = self.entering_loop();
        let invariants = self.at(head, |this| this.invariants(&written.clauses));
        let inner = Position { loop_entry: head.loop_entry, ..inner };
        let (body, _) = self.loop_body(inner, &written.body);
        self.scopes.close();
        let step = match step {
            Some(step) => Some(Box::new(step?)),
            None => None,
        };
        let kind = LoopKind::For { index, low: low??, high: high??, step };
        let looped = Loop { id: self.new_loop(), header: written.header, kind, invariants, body };
        Some((StmtKind::Loop(Box::new(looped)), inner.ghost_code.is_some()))
    }

    fn entering_loop(&self) -> Position {
        Position { loop_entry: Some(self.context.assignments.unassigned), ..self.position() }
    }

    fn new_loop(&mut self) -> LoopId {
        self.program.loop_writes.push(Vec::new());
        LoopId(self.program.loop_writes.len() as u32 - 1)
    }

    fn invariants(&mut self, clauses: &'a [ast::Clause]) -> Vec<Clause> {
        let invariant = |clause: &'a ast::Clause| {
            let ClauseKind::Invariant(condition) = &clause.kind else { return None };
            self.clause(clause.span, condition)
        };
        clauses.iter().filter_map(invariant).collect()
    }

    /// Returns also what is unassigned at the body's `break`s.
    fn loop_body(&mut self, position: Position, body: &'a ast::Block) -> (Block, Unassigned) {
        let outer_breaks = take(&mut self.context.assignments.at_breaks);
        let position = Position { is_in_loop: true, before_loop: None, ..position };
        let (body, _) = self.branch(position, body);
        (body, replace(&mut self.context.assignments.at_breaks, outer_breaks))
    }

    pub(super) fn jump(&mut self, span: Span, kind: StmtKind, keyword: &str) -> CheckedStmt {
        let (position, is_return) = (self.position(), matches!(kind, StmtKind::Return(_)));
        let error = |problem| Diagnostic::error(span, format!("`{keyword}` {problem}"));
        match if is_return { position.before_exit } else { position.before_loop } {
            _ if !is_return && !position.is_in_loop => {
                self.report(error("stands outside any loop"))
            }
            Some(Barrier::Do) => self.report(error("cannot leave a `do` block")),
            Some(Barrier::Ghost(cause)) => {
                self.report(because_of(cause, error("cannot leave ghost code")));
            }
            None if is_return => self.leave_body(span, Some(span)),
            None => {}
        }
        let unassigned = self.context.assignments.end_path();
        if let StmtKind::Break = kind {
            self.context.assignments.at_breaks |= unassigned;
        }
        Some((kind, false))
    }
}
