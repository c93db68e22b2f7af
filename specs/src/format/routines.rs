//! The layout of routines, their clauses and types.

use super::printer::{Doc, Printer, indented};
use crate::syntax::Token;
use crate::syntax::ast::*;

impl<'a> Printer<'a> {
    pub(super) fn routine(&mut self, routine: &Routine) -> Doc<'a> {
        let head = self.words(&[Token::Partial, Token::Proc, Token::Fun, Token::Lemma])
            + self.token()
            + self.enclosed_list(&routine.parameters, Self::parameter);
        let signature = match &routine.kind {
            RoutineKind::Function { result, .. } => head + self.word() + self.ty(result),
            RoutineKind::Procedure { imports, results, .. } => {
                let imports = self
                    .each(self.is_at(Token::Imports).then_some(imports), |p, names| {
                        p.line() + p.word() + p.enclosed(|p| p.names(names))
                    });
                let results = self.each(results.first(), |p, _| {
                    p.line() + p.word() + p.token() + p.filled(results, Self::parameter) + p.token()
                });
                (head + indented(imports + results)).group()
            }
            RoutineKind::Lemma { .. } => head,
        };
        if !routine.has_body() {
            return signature + self.clause_lines(&routine.clauses);
        }
        signature
            + self.clauses(&routine.clauses)
            + match &routine.kind {
                RoutineKind::Function { body, .. } => {
                    self.token()
                        + indented(self.new_line() + self.each(body, Self::leading_expr))
                        + self.new_line()
                        + self.token()
                }
                RoutineKind::Procedure { body, alternatives, .. } => {
                    self.each(body, Self::block) + self.each(alternatives, Self::alternative)
                }
                RoutineKind::Lemma { body } => self.each(body, Self::block),
            }
    }

    fn parameter(&mut self, parameter: &Parameter) -> Doc<'a> {
        self.words(&[Token::Ghost])
            + self.tokens(1 + 2 * parameter.dimensions)
            + self.word()
            + self.mode_and_type(&parameter.ty)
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
        self.clause_lines(clauses) + self.new_line()
    }

    fn clause_lines(&mut self, clauses: &[Clause]) -> Doc<'a> {
        indented(self.each(clauses, |p, clause| p.new_line() + p.word() + p.clause(&clause.kind)))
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
            TypeKind::Applied(call) => self.call(call),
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
