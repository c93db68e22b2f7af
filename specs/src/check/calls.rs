//! Calls of functions, lemmas, procedures and procedure values.

use super::checker::{CheckedStmt, Checker, Typed, all};
use super::context::Ghost;
use super::errors::{counted, wrong_count};
use super::meaning::{Meaning, Usage};
use super::results::after;
use crate::Diagnostic;
use crate::program::{
    Argument, Block, Call, Callee, Expr, ExprKind, Passing, Reference, Role, RoutineId,
    RoutineKind, Stmt, StmtKind, Type,
};
use crate::syntax::ast::{self, Name};

/// A type is `None` where its declaration is in error.
type Signature = Vec<(Passing, Option<Type>)>;

impl<'a> Checker<'a> {
    pub(super) fn signature(&self, id: RoutineId) -> Signature {
        let parameters = self.program[id].parameters.iter();
        parameters.map(|&name| (self.program[name].role.passing(), self.type_of(name))).collect()
    }

    pub(super) fn call_statement(&mut self, written: &'a ast::Call) -> CheckedStmt {
        let name = &written.callee;
        let Some(meaning) = self.resolve(name, Usage::Callee) else {
            return self.unmatched_arguments(&written.arguments);
        };
        let kind = meaning.routine().map(|id| (id, self.program[id].kind));
        let (callee, signature) = match (kind, &meaning) {
            (Some((id, RoutineKind::Lemma)), _) => {
                let call = self.ghostly(|this| this.routine_call(id, written))?;
                return Some((StmtKind::Call(call), true));
            }
            (Some((id, RoutineKind::Procedure { .. })), _) => {
                self.note_use(id, written.span);
                (Callee::Routine(id), self.signature(id))
            }
            (Some((_, RoutineKind::Constant)), _) | (_, Meaning::Variable(_)) => {
                let Some(value) = self.called_value(name, meaning) else {
                    return self.unmatched_arguments(&written.arguments);
                };
                let parameters = value.ty.parameters().iter();
                let signature = parameters.map(|(mode, ty)| (*mode, Some(ty.clone()))).collect();
                (Callee::Value(value), signature)
            }
            _ => {
                let help = format!("use its value, as in `const x = {}(...)`", name.text);
                let error = self.misuse(name, &meaning, "a procedure or lemma");
                let is_type = matches!(meaning, Meaning::Type(_));
                self.report(if is_type { error } else { error.with_help(help) });
                return self.unmatched_arguments(&written.arguments);
            }
        };
        self.forbid_in_ghost_code(written.span, || format!("call the procedure `{}`", name.text));
        let mut call = self.real("a procedure", |this| this.call(callee, signature, written))?;
        Some(after(self.copy_constants(&mut call), call.span, (StmtKind::Call(call), false)))
    }

    fn called_value(&mut self, name: &Name, meaning: Meaning) -> Option<Expr> {
        let value = self.real("a call", |this| this.value_of(name, meaning.clone()))?;
        let is_procedure = matches!(value.ty, Type::Procedure(_));
        if is_procedure {
            Some(value)
        } else {
            self.misused(name, &meaning, "a procedure or lemma")
        }
    }

    pub(super) fn call_expression(&mut self, written: &'a ast::Call) -> Typed {
        let name = &written.callee;
        let error = match self.resolve(name, Usage::Callee) {
            None => None,
            Some(Meaning::Predeclared(function)) => return self.predeclared(function, written),
            Some(Meaning::Routine(id)) => {
                match (self.program[id].kind, self.program[id].results.first().copied()) {
                    (RoutineKind::Function { ghost }, Some(result)) => {
                        if ghost {
                            self.note_ghost(name.span, Ghost::Function(self.program[id].name_span));
                        }
                        let kind = self.application(id, written);
                        return kind.zip(self.plain_type_of(result));
                    }
                    (RoutineKind::Procedure { .. }, Some(result)) if self.has_plain_result(id) => {
                        let kind = self.call_for_result(id, written, self.plain_type_of(result));
                        return kind.zip(self.plain_type_of(result));
                    }
                    (RoutineKind::Procedure { .. }, Some(_)) => {
                        let message =
                            format!("a call of `{}` cannot be part of an expression", name.text);
                        let help = "several results, an array or a ghost result must be taken by a \
                                declaration, an assignment or `return`, as in `var q, r = f(x)`";
                        let error = Diagnostic::error(written.span, message).with_help(help);
                        Some(error.with_label(self.program[id].header, "declared here"))
                    }
                    (RoutineKind::Constant, _) => {
                        Some(self.misuse(name, &Meaning::Routine(id), "a function"))
                    }
                    _ => Some(
                        no_result(written).with_label(self.program[id].header, "declared here"),
                    ),
                }
            }
            Some(meaning @ Meaning::Variable(id)) => match self.type_of(id) {
                None => None,
                Some(Type::Procedure(_)) => Some(no_result(written)),
                Some(Type::Array { .. }) => {
                    let help = format!("subscripts stand in brackets: `{}[...]`", name.text);
                    Some(self.misuse(name, &meaning, "a function").with_help(help))
                }
                Some(_) => Some(self.misuse(name, &meaning, "a function")),
            },
            Some(meaning) => Some(self.misuse(name, &meaning, "a function")),
        };
        self.diagnostics.extend(error);
        self.unmatched_arguments(&written.arguments)
    }

    fn application(&mut self, function: RoutineId, written: &'a ast::Call) -> Option<ExprKind> {
        let value = |argument| match argument {
            Argument::Value(value) => Some(value),
            Argument::Reference(_) => None,
        };
        let arguments =
            all(self.routine_call(function, written)?.arguments.into_iter().map(value))?;
        Some(ExprKind::Apply { function, arguments })
    }

    fn call_for_result(
        &mut self,
        id: RoutineId,
        written: &'a ast::Call,
        ty: Option<Type>,
    ) -> Option<ExprKind> {
        let (span, mut statements) = (written.span, Vec::new());
        let kind = ExprKind::Call(self.call_for_results(id, written, &mut statements)?.into());
        if statements.is_empty() {
            return Some(kind);
        }
        let value = Box::new(Expr { span, ty: ty?, kind });
        Some(ExprKind::Do { block: Block { span, statements }, value })
    }

    /// Appends the statements that must run before it.
    pub(super) fn call_for_results(
        &mut self,
        id: RoutineId,
        written: &'a ast::Call,
        statements: &mut Vec<Stmt>,
    ) -> Option<Call> {
        self.note_effect(written.span, "a procedure call");
        let mut call = self.real("a procedure", |this| this.routine_call(id, written))?;
        statements.extend(self.copy_constants(&mut call));
        Some(call)
    }

    fn routine_call(&mut self, id: RoutineId, written: &'a ast::Call) -> Option<Call> {
        // A procedure call where none may stand has been reported, and needs no imports.
        if !self.is_procedure(id) || self.position().pure_part.is_none() {
            self.note_use(id, written.span);
        }
        self.call(Callee::Routine(id), self.signature(id), written)
    }

    fn call(
        &mut self,
        callee: Callee,
        signature: Signature,
        written: &'a ast::Call,
    ) -> Option<Call> {
        if signature.len() != written.arguments.len() {
            let error = wrong_count(written, &counted(signature.len(), "argument"));
            self.report(match &callee {
                Callee::Routine(id) => error.with_label(self.program[*id].header, "declared here"),
                Callee::Value(value) => error.saying(format!("its type is `{}`", value.ty)),
            });
            return self.unmatched_arguments(&written.arguments);
        }
        let pairs = || written.arguments.iter().zip(&signature);
        let arguments = all(pairs().enumerate().map(|(position, (argument, (mode, ty)))| {
            let check = |this: &mut Self| this.argument(argument, *mode, ty.as_ref());
            match callee {
                Callee::Routine(id)
                    if self.program[self.program[id].parameters[position]].is_ghost =>
                {
                    self.observe(|this| this.ghostly(check)).0
                }
                Callee::Routine(_) | Callee::Value(_) => check(self),
            }
        }));
        pairs()
            .filter(|(_, (mode, _))| *mode == Passing::Out)
            .for_each(|(argument, _)| self.assign(argument));
        Some(Call { span: written.span, callee, arguments: arguments? })
    }

    fn argument(
        &mut self,
        expr: &'a ast::Expr,
        mode: Passing,
        ty: Option<&Type>,
    ) -> Option<Argument> {
        if mode == Passing::Value {
            return self.expect_known(expr, ty).map(Argument::Value);
        }
        let (reference, found) = self.reference(expr, "a reference parameter")?;
        if mode != Passing::ConstantReference {
            self.require_writable(reference.variable, expr.span, "pass {} to be written");
        }
        if mode != Passing::Out {
            self.require_assigned(reference.variable, expr.span);
        }
        self.require_type(expr.span, &found, ty?)?;
        Some(Argument::Reference(reference))
    }

    /// Counts the argument as assigned, if it is a variable.
    fn assign(&mut self, argument: &ast::Expr) {
        if let ast::ExprKind::Name(name) = &argument.without_parentheses().kind
            && let Some((_, &Meaning::Variable(variable))) = self.scopes.find(&name.text)
        {
            self.context.assignments.assign(variable);
        }
    }

    /// Looks for errors in arguments whose parameters are not known. Any may be `out`, or ghost.
    pub(super) fn unmatched_arguments<T>(&mut self, arguments: &'a [ast::Expr]) -> Option<T> {
        for argument in arguments {
            self.assign(argument);
            self.observe(|this| this.expression(argument));
        }
        None
    }

    /// A whole-file constant has no location, so a `const &` parameter gets a local copy.
    fn copy_constants(&mut self, call: &mut Call) -> Vec<Stmt> {
        let mut copies = Vec::new();
        let mut declarations = Vec::new();
        for argument in &mut call.arguments {
            let Argument::Reference(Reference { span, variable, .. }) = argument else { continue };
            let (span, constant) = (*span, self.program[*variable].owner);
            if self.program[constant].kind != RoutineKind::Constant {
                continue;
            }
            if let Some(&(_, copy)) = copies.iter().find(|(copied, _)| *copied == constant) {
                *variable = copy;
                continue;
            }
            let ty = self.program[*variable].ty.clone();
            let name = Name { span, text: self.program[constant].name.clone() };
            *variable = self.new_variable(&name, Some(ty.clone()), Role::Constant, false);
            copies.push((constant, *variable));
            let value =
                Some(Expr { span, ty: ty.without_ranges(), kind: ExprKind::Constant(constant) });
            let kind = StmtKind::Declare { variable: *variable, value };
            declarations.push(Stmt { span, is_ghost: false, kind });
        }
        declarations
    }
}

fn no_result(call: &ast::Call) -> Diagnostic {
    Diagnostic::error(call.span, format!("`{}` has no result", call.callee.text))
        .with_help("call it in a statement of its own")
}
