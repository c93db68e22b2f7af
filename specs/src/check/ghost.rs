//! The ghost discipline: no ghost value reaches real code, and ghost code has no real effect.

use std::mem::take;

use super::checker::Checker;
use super::context::{Barrier, Ghost, Position, Properties};
use super::errors::because_of;
use crate::program::{Expr, Type};
use crate::syntax::ast;
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    pub(super) fn note_ghost(&mut self, span: Span, ghost: Ghost) {
        self.context.properties.ghost.get_or_insert((span, ghost));
    }

    pub(super) fn note_effect(&mut self, span: Span, effect: &'static str) {
        match self.position().pure_part {
            Some(part) => self.report(misplaced_effect(span, effect, part)),
            None => _ = self.context.properties.effect.get_or_insert((span, effect)),
        }
    }

    /// Keeps the properties of what `check` reads apart from those of the enclosing expression.
    pub(super) fn observe<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Properties) {
        let outer = take(&mut self.context.properties);
        let result = check(self);
        (result, std::mem::replace(&mut self.context.properties, outer))
    }

    /// Checks expressions whose values reach `sink`, a part of the real program.
    pub(super) fn real<T>(&mut self, sink: &str, check: impl FnOnce(&mut Self) -> T) -> T {
        let (result, properties) = self.observe(check);
        // Where effects are forbidden, the sink itself is the error.
        if let Some((span, ghost)) =
            properties.ghost.filter(|_| self.position().pure_part.is_none())
        {
            self.report_leak(span, ghost, sink);
        }
        result
    }

    fn report_leak(&mut self, span: Span, ghost: Ghost, sink: &str) {
        let leak = Diagnostic::error(span, format!("a ghost value cannot reach {sink}"));
        self.report(match ghost {
            Ghost::Name(declaration) => {
                leak.saying("this is ghost").with_label(declaration, "declared as ghost here")
            }
            Ghost::Function(declaration) => leak.saying("this function is ghost").with_label(
                declaration,
                "it reads ghost state or uses a form that belongs to annotations",
            ),
            Ghost::Form(form) => {
                leak.saying(format!("{form} belongs to annotations and ghost code"))
            }
        });
    }

    pub(super) fn ghostly<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.at(self.position().pure("ghost code"), check)
    }

    /// Checks expressions whose values are stored in a ghost variable, or in a real one.
    pub(super) fn stored<T>(&mut self, is_ghost: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        if is_ghost { self.ghostly(check) } else { self.real("a real variable", check) }
    }

    pub(super) fn annotation(&mut self, expr: &'a ast::Expr, ty: &Type) -> Option<Expr> {
        let position =
            Position { is_annotation: true, pure_part: Some("an annotation"), ..self.position() };
        self.at(position, |this| this.observe(|this| this.expect(expr, ty)).0)
    }

    /// Checks what a branch or loop depends on. Returns also the position of the code that it rules.
    pub(super) fn controlling<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Position) {
        let (result, properties) = self.observe(check);
        let outer = self.position();
        let Some((cause, _)) = properties.ghost.filter(|_| outer.ghost_code.is_none()) else {
            return (result, outer);
        };
        if let Some((span, effect)) = properties.effect {
            self.report(because_of(cause, misplaced_effect(span, effect, "ghost code")));
        }
        let inner = outer.pure("ghost code").behind(Barrier::Ghost(cause));
        (result, Position { ghost_code: Some(cause), ..inner })
    }

    pub(super) fn is_ghost_code(&self) -> bool {
        self.position().ghost_code.is_some()
    }

    /// `deed` completes "ghost code cannot".
    pub(super) fn forbid_in_ghost_code(&mut self, span: Span, deed: impl FnOnce() -> String) {
        if let Some(cause) = self.position().ghost_code {
            let error = Diagnostic::error(span, format!("ghost code cannot {}", deed()));
            self.report(because_of(cause, error));
        }
    }
}

fn misplaced_effect(span: Span, effect: &str, part: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{effect} cannot stand in {part}"))
        .with_help("only real code has effects; a function (`fun`) can be used anywhere")
}
