//! The layout of routines, their clauses and types.

use super::printer::{Doc, Printer, indented};
use crate::syntax::Token;
use crate::syntax::ast::*;

impl<'a> Printer<'a> {
    pub(super) fn routine(&mut self, routine: &Routine) -> Doc<'a> {
        let head = self.words(&[Token::Partial, Token::Proc, Token::Fun, Token::Lemma])
            + self.token()
            + self.enclosed_list(&routine.parameters, |p, parameter| {
                p.tokens(1 + 2 * parameter.dimensions) + p.word() + p.mode_and_type(&parameter.ty)
            });
        let clauses = &routine.clauses;
        match &routine.kind {
            RoutineKind::Function { result, body, .. } => {
                head + self.word()
                    + self.ty(result)
                    + self.clauses(clauses)
                    + self.token()
                    + indented(self.new_line() + self.leading_expr(body))
                    + self.new_line()
                    + self.token()
            }
            RoutineKind::Procedure { imports, result, body, alternatives, .. } => {
                let imports = self
                    .each(self.is_at(Token::Imports).then_some(imports), |p, names| {
                        p.line() + p.word() + p.enclosed(|p| p.names(names))
                    });
                let result = self.each(result, |p, (_, ty)| {
                    p.line() + p.word() + p.token() + p.typed_name(ty) + p.token()
                });
                (head + indented(imports + result)).group()
                    + self.clauses(clauses)
                    + self.block(body)
                    + self.each(alternatives, Self::alternative)
            }
            RoutineKind::Lemma { body } => head + self.clauses(clauses) + self.block(body),
        }
    }

    fn alternative(&mut self, alternative: &Alternative) -> Doc<'a> {
        let bar = self.new_line() + self.word();
        let header = match &alternative.groups {
            Some(groups) => self.enclosed_list(groups, |p, names| {
                p.token() + p.each(1..names.len(), |p, _| p.infix() + p.token())
            }),
            None => self.token(),
        };
        let body = match &alternative.block {
            Some(block) => self.block(block),
            None => self.token(),
        };
        bar + header + " " + body
    }

    /// All that stands between a header and its `{`.
    pub(super) fn clauses(&mut self, clauses: &[Clause]) -> Doc<'a> {
        if clauses.is_empty() {
            return self.space();
        }
        let all = self.each(clauses, |p, clause| p.new_line() + p.word() + p.clause(&clause.kind));
        indented(all) + self.new_line()
    }

    fn clause(&mut self, clause: &ClauseKind) -> Doc<'a> {
        match clause {
            ClauseKind::Requires(condition)
            | ClauseKind::Ensures(condition)
            | ClauseKind::Invariant(condition) => self.expr(condition),
            ClauseKind::Modifies(names) if names.is_empty() => self.token(),
            ClauseKind::Modifies(names) => indented(self.names(names)),
            ClauseKind::Variant(terms) => indented(self.filled(terms, Self::expr)),
            ClauseKind::Error => self.nothing(),
        }
    }

    /// `name: type`
    pub(super) fn typed_name(&mut self, ty: &Type) -> Doc<'a> {
        self.token() + self.word() + self.ty(ty)
    }

    fn mode_and_type(&mut self, ty: &Type) -> Doc<'a> {
        self.words(&[Token::In, Token::Out, Token::Const])
            + self.tokens(usize::from(self.is_at(Token::Ampersand)))
            + self.ty(ty)
    }

    pub(super) fn ty(&mut self, ty: &Type) -> Doc<'a> {
        match &ty.kind {
            TypeKind::Int | TypeKind::Bool | TypeKind::String | TypeKind::Named(_) => self.token(),
            TypeKind::Record(fields) => {
                self.word() + self.enclosed_list(fields, |p, (_, ty)| p.typed_name(ty))
            }
            TypeKind::Procedure(parameters) => {
                self.token() + self.enclosed_list(parameters, |p, (_, ty)| p.mode_and_type(ty))
            }
            TypeKind::Error => self.nothing(),
        }
    }
}
