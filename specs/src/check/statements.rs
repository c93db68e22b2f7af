//! Blocks, and the statements that do not branch.

use super::checker::{CheckedStmt, Checker, all};
use super::errors::mismatch;
use crate::program::{Block, Expr, Place, Reference, Stmt, StmtKind, Type};
use crate::syntax::ast::{self, Item, ItemKind, Name, Selector};
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    pub(super) fn block(&mut self, block: &'a ast::Block) -> Block {
        Block { span: block.span, statements: self.scoped(|this| this.statements(&block.items)) }
    }

    pub(super) fn statements(&mut self, items: impl IntoIterator<Item = &'a Item>) -> Vec<Stmt> {
        items.into_iter().filter_map(|item| self.observe(|this| this.statement(item)).0).collect()
    }

    fn statement(&mut self, item: &'a Item) -> Option<Stmt> {
        let span = item.span;
        let plain = |kind| (kind, false);
        let checked = match &item.kind {
            ItemKind::Skip | ItemKind::Include { .. } => return None,
            ItemKind::Type { name, definition } => {
                self.declare_type(name, definition);
                return None;
            }
            ItemKind::Variable(variable) => self.variable_declaration(variable),
            ItemKind::Array(array) => self.array_declaration(array),
            ItemKind::Routine(routine) => {
                let id = self.declare_routine(routine, span, false);
                self.define_routine(id, routine);
                Some(plain(StmtKind::DeclareRoutine(id)))
            }
            ItemKind::Assign { place, value } => self.assignment(place, value),
            ItemKind::Call(call) => self.call_statement(call),
            ItemKind::Block(block) => Some(plain(StmtKind::Block(self.block(block)))),
            ItemKind::If(statement) => self.if_statement(statement),
            ItemKind::While(statement) => self.while_loop(statement),
            ItemKind::For(statement) => self.for_loop(statement),
            ItemKind::Switch(statement) => self.switch(statement),
            ItemKind::Break => self.jump(span, StmtKind::Break, "break"),
            ItemKind::Continue => self.jump(span, StmtKind::Continue, "continue"),
            ItemKind::Return => self.jump(span, StmtKind::Return, "return"),
            ItemKind::Assert(condition) => {
                self.annotation(condition, &Type::Bool).map(StmtKind::Assert).map(plain)
            }
            ItemKind::Assume(condition) => {
                self.annotation(condition, &Type::Bool).map(StmtKind::Assume).map(plain)
            }
            ItemKind::Havoc(names) => self.havoc(names),
            ItemKind::Fail(message) => {
                let message = self.output(message);
                self.context.assignments.end_path();
                message.map(StmtKind::Error).map(plain)
            }
            ItemKind::Print(value) => {
                self.forbid_in_ghost_code(span, || "print".into());
                self.output(value).map(StmtKind::Print).map(plain)
            }
            ItemKind::Error => {
                self.context.assignments.end_path();
                None
            }
        };
        self.finish_statement(span, checked)
    }

    pub(super) fn finish_statement(&mut self, span: Span, checked: CheckedStmt) -> Option<Stmt> {
        let (kind, is_ghost) = self.or_lost(span, checked)?;
        Some(Stmt { span, is_ghost: is_ghost || self.is_ghost_code(), kind })
    }

    fn assignment(&mut self, place: &'a ast::Place, value: &'a ast::Expr) -> CheckedStmt {
        let variable = self.written_variable(&place.name);
        // An unknown target may be ghost or real, so neither rule applies.
        let Some(variable) = variable else {
            self.expression(value);
            return None;
        };
        let is_ghost = self.program[variable].is_ghost;
        let (target, value) = self.stored(is_ghost, |this| {
            let target = this.target(place, this.type_of(variable));
            let value = this.expect_known(value, target.as_ref().map(|(.., ty)| ty));
            (target, value)
        });
        if !place.selectors.is_empty() {
            self.require_assigned(variable, place.name.span);
        }
        self.context.assignments.assign(variable);
        let (subscripts, fields, _) = target?;
        let last_subscript = place.selectors[..subscripts.len()].last();
        let span = match last_subscript {
            Some(Selector::Subscript { span, .. }) => place.name.span.to(*span),
            _ => place.name.span,
        };
        let place = Place { reference: Reference { span, variable, subscripts }, fields };
        Some((StmtKind::Assign { place, value: value? }, is_ghost))
    }

    /// The subscripts, the fields and the type of an assignment's target.
    fn target(
        &mut self,
        place: &'a ast::Place,
        ty: Option<Type>,
    ) -> Option<(Vec<Expr>, Vec<usize>, Type)> {
        let subscript = |selector: &'a Selector| match selector {
            Selector::Subscript { value, .. } => Some(value),
            Selector::Field(_) => None,
        };
        let written: Vec<_> = place.selectors.iter().map_while(subscript).collect();
        let (subscripts, mut ty) = self.subscripts(place.span, ty, &written)?;
        let mut fields = Vec::new();
        for selector in &place.selectors[written.len()..] {
            let (position, inner) = match selector {
                Selector::Field(name) => self.field(&ty, name)?,
                Selector::Subscript { span, .. } => {
                    return self.fail(mismatch(*span, &ty, "an array before `[`"));
                }
            };
            fields.push(position);
            ty = inner;
        }
        if ty.dimensions() > 0 {
            let help = "assign its elements, or declare a copy with `var copy = a`";
            let error = Diagnostic::error(place.span, "an array cannot be assigned whole");
            return self.fail(error.with_help(help));
        }
        Some((subscripts, fields, ty))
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

    /// What `print` or `error` writes.
    fn output(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        let value = self.real("the output", |this| this.expression(expr))?;
        match value.ty {
            Type::Int | Type::Bool | Type::String => Some(value),
            Type::Record(_) | Type::Procedure(_) | Type::Array { .. } => {
                self.fail(mismatch(value.span, &value.ty, "`int`, `bool` or `string`"))
            }
        }
    }
}
