//! Blocks, and the statements that do not branch.

use super::checker::{CheckedStmt, Checker, all};
use super::errors::mismatch;
use crate::Span;
use crate::program::{Block, Expr, Stmt, StmtKind, Type};
use crate::syntax::ast::{self, Item, ItemKind, Name};

impl<'a> Checker<'a> {
    pub(super) fn block(&mut self, block: &'a ast::Block) -> Block {
        Block { span: block.span, statements: self.scoped(|this| this.statements(&block.items)) }
    }

    pub(super) fn statements(&mut self, items: impl IntoIterator<Item = &'a Item>) -> Vec<Stmt> {
        items.into_iter().flat_map(|item| self.observe(|this| this.statement(item)).0).collect()
    }

    fn statement(&mut self, item: &'a Item) -> Vec<Stmt> {
        let span = item.span;
        let plain = |kind| (kind, false);
        let checked = match &item.kind {
            ItemKind::Skip | ItemKind::Include { .. } => return Vec::new(),
            ItemKind::Type { name, definition } => {
                self.declare_type(name, definition);
                return Vec::new();
            }
            ItemKind::Variable(variable) => return self.variable_declaration(span, variable),
            ItemKind::Array(array) => self.array_declaration(array),
            ItemKind::Routine(routine) => {
                let id = self.declare_routine(routine, span, false);
                self.define_routine(id, routine);
                Some(plain(StmtKind::DeclareRoutine(id)))
            }
            ItemKind::Assign { places, values } => self.assignment(span, places, values),
            ItemKind::Update { place, operator, value } => {
                self.update_statement(span, place, *operator, value)
            }
            ItemKind::Call(call) => self.call_statement(call),
            ItemKind::Block(block) => Some(plain(StmtKind::Block(self.block(block)))),
            ItemKind::If(statement) => self.if_statement(statement),
            ItemKind::While(statement) => self.while_loop(statement),
            ItemKind::For(statement) => self.for_loop(statement),
            ItemKind::Switch(statement) => self.switch(statement),
            ItemKind::Break => self.jump(span, StmtKind::Break, "break"),
            ItemKind::Continue => self.jump(span, StmtKind::Continue, "continue"),
            ItemKind::Return(values) => self.return_statement(span, values),
            ItemKind::Assert(condition) => {
                self.annotation(condition, &Type::Bool).map(StmtKind::Assert).map(plain)
            }
            ItemKind::Assume(condition) => {
                self.annotation(condition, &Type::Bool).map(StmtKind::Assume).map(plain)
            }
            ItemKind::Havoc(names) => self.havoc(names),
            ItemKind::Fail(message) => {
                let message = self.error_message(message);
                self.context.assignments.end_path();
                message.map(StmtKind::Error).map(plain)
            }
            ItemKind::Print(values) => {
                self.forbid_in_ghost_code(span, || "print".into());
                let values = self.real("the output", |this| {
                    all(values.iter().map(|value| this.expression(value)))
                });
                values.map(StmtKind::Print).map(plain)
            }
            ItemKind::Error => {
                self.context.assignments.end_path();
                None
            }
        };
        Vec::from_iter(self.finish_statement(span, checked))
    }

    pub(super) fn finish_statement(&mut self, span: Span, checked: CheckedStmt) -> Option<Stmt> {
        let (kind, is_ghost) = self.or_lost(span, checked)?;
        Some(Stmt { span, is_ghost: is_ghost || self.is_ghost_code(), kind })
    }

    fn havoc(&mut self, names: &[Name]) -> CheckedStmt {
        let variables = all(names.iter().map(|name| {
            let variable = self.written_variable(name)?;
            self.context.assignments.assign(variable);
            self.forbid_procedures(name.span, &self.type_of(variable)?, "chosen by `havoc`")?;
            Some(variable)
        }))?;
        let is_ghost = variables.iter().all(|&variable| self.program[variable].is_ghost);
        Some((StmtKind::Havoc(variables), is_ghost))
    }

    fn error_message(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        let value = self.real("the output", |this| this.expression(expr))?;
        match value.ty {
            Type::Int | Type::Range(_) | Type::Real | Type::Bool | Type::String => Some(value),
            Type::Record(_) | Type::Procedure(_) | Type::Array { .. } => {
                self.fail(mismatch(value.span, &value.ty, "`int`, `bool` or `string`"))
            }
        }
    }
}
