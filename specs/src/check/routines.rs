//! Procedures, lemmas, functions and whole-file constants: signatures, contracts and bodies.

use std::mem::replace;

use super::checker::{Checker, all};
use super::context::{Context, Position, Time};
use super::errors::noun;
use super::meaning::{Meaning, Usage};
use super::overlaps::Overlaps;
use super::types::role_of;
use crate::program::{
    Block, Clause, Code, Role, Routine, RoutineId, RoutineKind, Type, VarId, Variant,
};
use crate::syntax::ast::{self, ClauseKind, Name};
use crate::{Diagnostic, Span};

const MAX_REFERENCES: usize = 64;

pub(super) fn routine_without_code(
    name: &Name,
    header: Span,
    span: Span,
    kind: RoutineKind,
) -> Routine {
    let main = Block { span, statements: Vec::new() };
    Routine {
        name: name.text.clone(),
        name_span: name.span,
        header,
        span,
        kind,
        parent: None,
        parameters: Vec::new(),
        imports: Vec::new(),
        results: Vec::new(),
        requires: Vec::new(),
        ensures: Vec::new(),
        variant: None,
        frame: Vec::new(),
        modifies: None,
        code: Code::Statements { main, alternatives: Vec::new() },
    }
}

impl<'a> Checker<'a> {
    pub(super) fn routine_mut(&mut self, id: RoutineId) -> &mut Routine {
        &mut self.program.routines[id.index()]
    }

    /// Reads as much as a caller needs. A nested function's `ghost` is settled with its body.
    pub(super) fn declare_routine(
        &mut self,
        written: &'a ast::Routine,
        span: Span,
        ghost: bool,
    ) -> RoutineId {
        let kind = match written.kind {
            ast::RoutineKind::Function { .. } => RoutineKind::Function { ghost },
            ast::RoutineKind::Lemma { .. } => RoutineKind::Lemma,
            ast::RoutineKind::Procedure { is_partial: partial, .. } => {
                RoutineKind::Procedure { partial }
            }
        };
        let id = RoutineId(self.program.routines.len() as u32);
        let outer = replace(&mut self.context.routine, id);
        let mut routine = routine_without_code(&written.name, written.header, span, kind);
        routine.parent = (!self.scopes.is_top_level()).then_some(outer);
        routine.parameters =
            written.parameters.iter().map(|parameter| self.parameter(parameter, kind)).collect();
        routine.results = self.result_variables(written);
        if !written.has_body() {
            routine.code = Code::Missing;
        }
        self.context.routine = outer;

        let mut references =
            written.parameters.iter().filter(|parameter| role_of(parameter.mode).is_reference());
        if let Some(extra) = references.nth(MAX_REFERENCES) {
            let message = format!("a procedure has at most {MAX_REFERENCES} reference parameters");
            self.report(Diagnostic::error(extra.span, message));
        }
        self.not_values.extend(why_not_a_value(written).map(|reason| (id, reason)));
        self.program.routines.push(routine);
        self.declare(&written.name, Meaning::Routine(id));
        id
    }

    fn parameter(&mut self, parameter: &ast::Parameter, of: RoutineKind) -> VarId {
        let ty = self.array_type(&parameter.name, &parameter.ty, parameter.dimensions);
        let mut role = role_of(parameter.mode);
        if role.is_reference() && !matches!(of, RoutineKind::Procedure { .. }) {
            let message = format!("{} takes its parameters by value", noun(of));
            let help = "remove the mode; only a procedure has reference parameters";
            self.report(Diagnostic::error(parameter.span, message).with_help(help));
            role = Role::ValueParameter;
        } else if role.is_reference() && parameter.is_ghost {
            let error = Diagnostic::error(parameter.span, "a ghost parameter is passed by value");
            self.report(error.with_help("remove the mode, and return a ghost result"));
            role = Role::ValueParameter;
        } else if role == Role::Out && parameter.dimensions > 0 {
            let error = Diagnostic::error(parameter.span, "an array cannot be an `out` parameter");
            self.report(error.with_help("pass it with `&`"));
            role = Role::Reference;
        }
        if let RoutineKind::Function { .. } = of {
            role = Role::ConstantParameter;
        }
        self.new_variable(&parameter.name, ty, role, parameter.is_ghost || of == RoutineKind::Lemma)
    }

    fn result_variables(&mut self, routine: &ast::Routine) -> Vec<VarId> {
        match &routine.kind {
            ast::RoutineKind::Function { result, .. } => {
                let ty = self.ty(result);
                vec![self.new_variable(&result_name(&routine.name), ty, Role::Constant, false)]
            }
            ast::RoutineKind::Procedure { results, .. } => {
                results.iter().map(|result| self.result_variable(result)).collect()
            }
            ast::RoutineKind::Lemma { .. } => Vec::new(),
        }
    }

    fn result_variable(&mut self, result: &ast::Parameter) -> VarId {
        let ty = self.array_type(&result.name, &result.ty, result.dimensions);
        if ty.as_ref().is_some_and(Type::holds_procedure) {
            let message = "a result cannot hold a procedure, which has no default value";
            let help = "return it through an `out` parameter";
            self.report(Diagnostic::error(result.ty.span, message).with_help(help));
        } else if result.mode != ast::Mode::Value {
            self.report(Diagnostic::error(result.span, "a result has no mode"));
        }
        let role = if result.dimensions == 0 { Role::Variable } else { Role::Constant };
        self.new_variable(&result.name, ty, role, result.is_ghost)
    }

    pub(super) fn define_routine(&mut self, id: RoutineId, written: &'a ast::Routine) {
        let imports: Vec<_> = match &written.kind {
            ast::RoutineKind::Procedure { imports, .. } => {
                imports.iter().map(|name| (name, self.import(name))).collect()
            }
            ast::RoutineKind::Function { .. } | ast::RoutineKind::Lemma { .. } => Vec::new(),
        };
        let hidden = self.context.overlaps.hidden_names();
        let inner = Context {
            is_in_program: self.context.is_in_program,
            hidden_outside: hidden.chain(self.context.hidden_outside.iter().copied()).collect(),
            ..Context::new(id)
        };
        let outer = replace(&mut self.context, inner);
        self.scopes.open();
        for (parameter, variable) in
            written.parameters.iter().zip(self.program[id].parameters.clone())
        {
            self.declare(&parameter.name, Meaning::Variable(variable));
        }
        for (name, import) in imports {
            self.declare(name, import.map_or(Meaning::Unknown, Meaning::Variable));
            if let Some(import) = import.filter(|&import| self.context.imports.insert(import)) {
                self.routine_mut(id).imports.push(import);
            }
        }
        self.enter_body(Overlaps::default());
        self.entry_clauses(id, &written.clauses);
        if let ast::RoutineKind::Procedure { results, .. } = &written.kind {
            for (result, variable) in results.iter().zip(self.program[id].results.clone()) {
                self.declare(&result.name, Meaning::Variable(variable));
            }
        }
        self.postconditions(id, written);
        if let Some(code) = self.code(id, written) {
            self.routine_mut(id).code = code;
        }
        self.scopes.close();
        self.context = outer;
    }

    fn import(&mut self, name: &Name) -> Option<VarId> {
        let meaning = self.resolve(name, Usage::Value)?;
        let is_importable = |&variable: &VarId| !self.program[variable].role.is_constant();
        let Some(variable) = meaning.variable().filter(is_importable) else {
            let error = self.misuse(name, &meaning, "a variable that can be imported");
            return self.fail(error.with_help("remove it: only variables need an import"));
        };
        if self.program[variable].role.is_reference() {
            let message = format!("the reference parameter `{}` cannot be imported", name.text);
            let error = Diagnostic::error(name.span, message)
                .with_label(self.program[variable].span, "declared here");
            return self.fail(error.with_help("pass it as an argument"));
        }
        self.forbid_hidden(variable, name);
        Some(variable)
    }

    /// `requires`, `variant` and `modifies`.
    fn entry_clauses(&mut self, id: RoutineId, clauses: &'a [ast::Clause]) {
        let entry = |keyword| Position { time: Time::RoutineEntry(keyword), ..contract() };
        for clause in clauses {
            match &clause.kind {
                ClauseKind::Requires(condition) => {
                    let clause =
                        self.at(entry("requires"), |this| this.clause(clause.span, condition));
                    self.routine_mut(id).requires.extend(clause);
                }
                ClauseKind::Modifies(names) => self.modifies(id, clause.span, names),
                ClauseKind::Ensures(_) | ClauseKind::Variant(_) => {}
                ClauseKind::Invariant(_) | ClauseKind::Error => {}
            }
        }
        self.routine_mut(id).variant = self.at(entry("variant"), |this| this.variant(clauses));
    }

    fn postconditions(&mut self, id: RoutineId, written: &'a ast::Routine) {
        self.scopes.open();
        if let (RoutineKind::Function { .. }, &[result]) =
            (self.program[id].kind, &self.program[id].results[..])
            && !written.parameters.iter().any(|parameter| parameter.name.text == "result")
        {
            self.scopes.declare_text("result", written.name.span, Meaning::Variable(result));
        }
        self.context.assignments.end_path();
        for clause in &written.clauses {
            if let ClauseKind::Ensures(condition) = &clause.kind {
                let clause = self.at(contract(), |this| this.clause(clause.span, condition));
                self.routine_mut(id).ensures.extend(clause);
            }
        }
        self.scopes.close();
    }

    pub(super) fn clause(&mut self, span: Span, condition: &'a ast::Expr) -> Option<Clause> {
        let condition = self.annotation(condition, &Type::Bool);
        Some(Clause { span, condition: self.or_lost(span, condition)? })
    }

    /// Joins the `variant` clauses, if there are any.
    pub(super) fn variant(&mut self, clauses: &'a [ast::Clause]) -> Option<Variant> {
        let mut variant: Option<Variant> = None;
        for clause in clauses {
            let ClauseKind::Variant(written) = &clause.kind else { continue };
            let components = all(written.iter().map(|term| self.annotation(term, &Type::Int)));
            let joined = variant.get_or_insert(Variant { span: clause.span, components: vec![] });
            joined.span = joined.span.to(clause.span);
            joined.components.extend(self.or_lost(clause.span, components).unwrap_or_default());
        }
        variant
    }

    fn modifies(&mut self, id: RoutineId, span: Span, names: &[Name]) {
        let routine = self.routine_mut(id);
        routine.modifies = Some(routine.modifies.unwrap_or(span).to(span));
        for name in names {
            let Some(variable) = self.shared_name(name, "`modifies`") else { continue };
            if self.program[variable].role == Role::ConstantReference {
                let message = format!("`{}` is `const &`, so it cannot be modified", name.text);
                let error = Diagnostic::error(name.span, message);
                self.report(error.with_label(self.program[variable].span, "declared here"));
            }
            self.routine_mut(id).frame.push(variable);
        }
    }

    /// `None` if it is missing, or in error.
    fn code(&mut self, id: RoutineId, written: &'a ast::Routine) -> Option<Code> {
        match &written.kind {
            ast::RoutineKind::Function { body, .. } => {
                let (body, ty) = (body.as_ref()?, self.type_of(self.program[id].results[0]));
                self.context.position = Position::default().pure("a function");
                let (value, properties) = self.observe(|this| this.expect_known(body, ty.as_ref()));
                if properties.ghost.is_some() {
                    // Real code that was checked earlier may call it.
                    if let Routine {
                        parent: None,
                        kind: RoutineKind::Function { ghost: false },
                        ..
                    } = self.program[id]
                    {
                        self.lost_code.get_or_insert(body.span);
                    }
                    self.routine_mut(id).kind = RoutineKind::Function { ghost: true };
                }
                self.or_lost(body.span, value).map(Code::Value)
            }
            ast::RoutineKind::Lemma { body } => {
                let ghost_code = Some(written.name.span);
                self.context.position =
                    Position { ghost_code, ..Position::default() }.pure("a lemma");
                Some(Code::Statements {
                    main: self.block(body.as_ref()?),
                    alternatives: Vec::new(),
                })
            }
            ast::RoutineKind::Procedure { body, alternatives, .. } => {
                let main = self.procedure_body(body.as_ref()?, Overlaps::default());
                Some(Code::Statements { main, alternatives: self.alternatives(alternatives) })
            }
        }
    }

    pub(super) fn declare_constant(
        &mut self,
        constant: &'a ast::Variable,
        name: &'a Name,
        span: Span,
    ) -> RoutineId {
        let id = RoutineId(self.program.routines.len() as u32);
        let header = span.to(constant.ty.as_ref().map_or(name.span, |ty| ty.span));
        let routine = routine_without_code(name, header, span, RoutineKind::Constant);
        self.program.routines.push(routine);
        self.declare(name, Meaning::Routine(id));
        id
    }

    pub(super) fn define_constant(
        &mut self,
        id: RoutineId,
        constant: &'a ast::Variable,
        position: usize,
    ) {
        self.context = Context::new(id);
        let (ty, value) = self.initial_value(constant, position, constant.is_ghost);
        let name = result_name(&constant.names[position]);
        let result = self.new_variable(&name, ty, Role::Constant, constant.is_ghost);
        self.routine_mut(id).results = vec![result];
        if let Some(value) = self.or_lost(name.span, value) {
            self.routine_mut(id).code = Code::Value(value);
        }
        self.program.constants.push(id);
    }
}

fn contract() -> Position {
    Position { is_contract: true, ..Position::default() }
}

fn result_name(of: &Name) -> Name {
    Name { span: of.span, text: "result".into() }
}

fn why_not_a_value(routine: &ast::Routine) -> Option<&'static str> {
    let ast::RoutineKind::Procedure { imports, results, .. } = &routine.kind else {
        return None;
    };
    let reasons = [
        (!imports.is_empty(), "it imports variables"),
        (!results.is_empty(), "it has a result"),
        (routine.parameters.iter().any(|parameter| parameter.is_ghost), "it has a ghost parameter"),
        (routine.parameters.iter().any(|parameter| parameter.dimensions > 0), "it takes an array"),
    ];
    reasons.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
}
