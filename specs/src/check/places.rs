//! Variables: who may see them, who may write them, and the places within them.

use super::checker::{Checker, all};
use super::context::Ghost;
use super::errors::{counted, mismatch, noun, with_any_help};
use super::meaning::Usage;
use crate::program::{Expr, ExprKind, Reference, Role, RoutineKind, Type, VarId};
use crate::syntax::ast::{self, Name};
use crate::{Diagnostic, Span};

/// Takes `a[i][j]` apart into `a` and its subscripts.
pub(super) fn split_subscripts(mut expr: &ast::Expr) -> (&ast::Expr, Vec<&ast::Expr>) {
    let mut subscripts = Vec::new();
    while let ast::ExprKind::Index { array, subscript } = &expr.without_parentheses().kind {
        subscripts.push(&**subscript);
        expr = array;
    }
    subscripts.reverse();
    (expr.without_parentheses(), subscripts)
}

impl<'a> Checker<'a> {
    /// A whole-file constant is given as its `result`.
    pub(super) fn variable_named(&mut self, name: &Name) -> Option<VarId> {
        let meaning = self.resolve(name, Usage::Value)?;
        match meaning.routine().map(|id| &self.program[id]) {
            Some(constant) if constant.kind == RoutineKind::Constant => {
                constant.results.first().copied()
            }
            _ => meaning.variable().or_else(|| self.misused(name, &meaning, "a variable")),
        }
    }

    /// Checks that the name may be used here at all, and says whether it may.
    pub(super) fn mention(&mut self, variable: VarId, name: &Name) -> bool {
        let (declared, routine) = (&self.program[variable], self.context.routine);
        if declared.is_ghost {
            self.note_ghost(name.span, Ghost::Name(declared.span));
        }
        let declared = &self.program[variable];
        let is_outside = declared.owner != routine && !declared.role.is_constant();
        if is_outside && !self.context.imports.contains(&variable) {
            let (user, text) = (&self.program[routine], &name.text);
            let error = if declared.role.is_reference() {
                let user = noun(user.kind);
                let message =
                    format!("{user} cannot use the enclosing reference parameter `{text}`");
                Diagnostic::error(name.span, message).with_help("pass it as an argument")
            } else if let RoutineKind::Procedure { .. } = user.kind {
                Diagnostic::error(name.span, format!("`{}` does not import `{text}`", user.name))
                    .with_help(self.import_help(routine, variable))
            } else {
                self.uses.reads.push((routine, variable));
                return !self.forbid_hidden(variable, name);
            };
            self.report(error.with_label(declared.span, "declared here"));
            return false;
        }
        !self.forbid_hidden(variable, name)
    }

    pub(super) fn read(&mut self, variable: VarId, name: &Name) -> Option<Expr> {
        if self.mention(variable, name) {
            self.require_assigned(variable, name.span);
        }
        let ty = self.plain_type_of(variable)?;
        Some(Expr { span: name.span, ty, kind: ExprKind::Variable(variable) })
    }

    /// `deed` completes "cannot", with `{}` for the name.
    pub(super) fn require_writable(&mut self, variable: VarId, span: Span, deed: &str) {
        let (declared, routine) = (&self.program[variable], self.context.routine);
        let (reason, help) = match declared.role {
            Role::Constant
                if self.program[declared.owner].results.contains(&variable)
                    && self.is_procedure(declared.owner) =>
            {
                ("it is a result that is an array", Some("build another array, and `return` it"))
            }
            Role::Constant => ("it is a constant", None),
            Role::ConstantParameter => {
                ("it is an `in` parameter", Some("without `in`, the body may assign its own copy"))
            }
            Role::ConstantReference if !self.is_writable_by_alias(variable) => {
                ("it is a `const &` parameter", Some("remove `const` to write through it"))
            }
            _ if declared.owner != routine && self.program[routine].kind == RoutineKind::Lemma => {
                ("a lemma only reads the variables outside it", None)
            }
            Role::Variable | Role::ValueParameter | Role::Out => return,
            Role::Reference | Role::ConstantReference => return,
        };
        let name = format!("`{}`", self.loaded.sources.text(declared.span));
        let error =
            Diagnostic::error(span, format!("cannot {}: {reason}", deed.replace("{}", &name)));
        self.report(with_any_help(error.with_label(declared.span, "declared here"), help));
    }

    /// The target of an assignment or `havoc`.
    pub(super) fn written_variable(&mut self, name: &Name) -> Option<VarId> {
        let variable = self.variable_named(name)?;
        let errors = self.diagnostics.len();
        if self.observe(|this| this.mention(variable, name)).0 {
            self.require_writable(variable, name.span, "change {}");
        }
        if self.diagnostics.len() == errors && !self.program[variable].is_ghost {
            self.forbid_in_ghost_code(name.span, || {
                format!("change the real variable `{}`", name.text)
            });
        }
        Some(variable)
    }

    /// The subscripts, and the type of what they select. None at all select the whole value.
    pub(super) fn subscripts(
        &mut self,
        span: Span,
        array: Option<Type>,
        written: &[&'a ast::Expr],
    ) -> Option<(Vec<Expr>, Type)> {
        let subscripts = all(written.iter().map(|subscript| self.expect(subscript, &Type::Int)));
        let array = array?;
        let error = match array.dimensions() {
            _ if written.is_empty() => return Some((Vec::new(), array)),
            dimensions if dimensions == written.len() => {
                return Some((subscripts?, array.scalar().clone()));
            }
            0 => mismatch(span, &array, "an array before `[`"),
            dimensions => {
                let (has, given) =
                    (counted(dimensions, "dimension"), counted(written.len(), "subscript"));
                Diagnostic::error(span, format!("an array of {has} has {given} here"))
                    .with_help("an array is subscripted in all its dimensions at once")
            }
        };
        self.fail(error)
    }

    /// A variable, a whole array or an element, which `user` needs. It is not read.
    pub(super) fn reference(
        &mut self,
        expr: &'a ast::Expr,
        user: &str,
    ) -> Option<(Reference, Type)> {
        let (base, written) = split_subscripts(expr);
        let ast::ExprKind::Name(name) = &base.kind else {
            self.observe(|this| this.expression(expr)).0?;
            let message = format!("{user} needs a variable, an array or an array's element");
            let what = if let ast::ExprKind::Field { .. } = base.kind {
                "a field is not a location of its own"
            } else {
                "this is a value, with no location"
            };
            return self.fail(Diagnostic::error(expr.span, message).saying(what));
        };
        let variable = self.variable_named(name);
        let is_usable = variable.is_some_and(|variable| self.mention(variable, name));
        let selected =
            self.subscripts(expr.span, variable.and_then(|id| self.type_of(id)), &written);
        let (subscripts, ty) = selected.filter(|_| is_usable)?;
        Some((Reference { span: expr.span, variable: variable?, subscripts }, ty))
    }
}
