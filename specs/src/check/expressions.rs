//! Expressions, other than operators and calls.

use super::checker::{Checker, Typed, all};
use super::context::{Barrier, Ghost, Position, Time};
use super::errors::mismatch;
use super::meaning::{Meaning, Usage};
use super::places::split_subscripts;
use crate::program::{Binding, Block, Expr, ExprKind, Quantifier, RoutineId, RoutineKind, Type};
use crate::syntax::ast::{self, Domain, Name};
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    pub(super) fn expression(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        use ast::ExprKind as Written;
        let span = expr.span;
        let typed = match &expr.kind {
            Written::Int(value) => Some((ExprKind::Int(value.clone()), Type::Int)),
            Written::Real(value) => Some((ExprKind::Real(value.clone()), Type::Real)),
            Written::Bool(value) => Some((ExprKind::Bool(*value), Type::Bool)),
            Written::String(value) => Some((ExprKind::String(value.clone()), Type::String)),
            Written::Name(name) => {
                return self
                    .resolve(name, Usage::Value)
                    .and_then(|meaning| self.value_of(name, meaning));
            }
            Written::Paren(inner) => return self.expression(inner),
            Written::Negate(operand) => self.number_operand(operand).map(|operand| {
                let ty = operand.ty.clone();
                (ExprKind::Negate(operand.into()), ty)
            }),
            Written::Complement(operand) => self.complement(span, operand),
            Written::Not(operand) => self
                .expect(operand, &Type::Bool)
                .map(|operand| (ExprKind::Not(operand.into()), Type::Bool)),
            Written::Binary { operator, operator_span, left, right } => {
                self.binary(*operator, *operator_span, left, right)
            }
            Written::Compare { first, links } => {
                let links: Vec<_> = links.iter().map(|(link, operand)| (*link, operand)).collect();
                self.comparison(first, &links)
            }
            Written::Alias(left, right) => self.alias(span, left, right),
            Written::If { condition, then, otherwise } => self.choice(condition, then, otherwise),
            Written::Let { name, value, body } => self.let_in(name, value, body),
            Written::Quantified { quantifier, bindings, body } => {
                let position = self.position().pure("a quantifier");
                self.at(position, |this| {
                    this.scoped(|this| this.quantified(*quantifier, bindings, body))
                })
            }
            Written::Index { .. } => self.element(expr),
            Written::Update { array, subscript, value } => self.update(array, subscript, value),
            Written::Field { record, field } => self.expression(record).and_then(|record| {
                let (field, ty) = self.field(&record.ty, field)?;
                Some((ExprKind::Field { record: Box::new(record), field }, ty))
            }),
            Written::Record(fields) => self.record(span, fields),
            Written::Call(call) => self.call_expression(call),
            Written::SubscriptOf(of) => self.subscript_of(span, of).map(|kind| (kind, Type::Int)),
            Written::Old(operand) => self.old(span, operand),
            Written::Do { block, value } => self.do_block(span, block, value),
            Written::Error => {
                self.context.assignments.end_path();
                None
            }
        };
        typed.map(|(kind, ty)| Expr { span, ty, kind })
    }

    pub(super) fn value_of(&mut self, name: &Name, meaning: Meaning) -> Option<Expr> {
        let (kind, ty) = match meaning {
            Meaning::Variable(variable) => return self.read(variable, name),
            Meaning::Routine(id) if self.program[id].kind == RoutineKind::Constant => {
                let result = *self.program[id].results.first()?;
                self.note_use(id, name.span);
                self.mention(result, name);
                (ExprKind::Constant(id), self.plain_type_of(result)?)
            }
            Meaning::Routine(id) if self.is_procedure(id) => self.procedure_value(id, name)?,
            Meaning::Type(_) | Meaning::Unknown => return self.misused(name, &meaning, "a value"),
            Meaning::Routine(_) | Meaning::Predeclared(_) => {
                let help = format!("to call it, write `{}(...)`", name.text);
                return self.fail(self.misuse(name, &meaning, "a value").with_help(help));
            }
        };
        Some(Expr { span: name.span, ty, kind })
    }

    pub(super) fn is_procedure(&self, id: RoutineId) -> bool {
        matches!(self.program[id].kind, RoutineKind::Procedure { .. })
    }

    fn procedure_value(&mut self, id: RoutineId, name: &Name) -> Typed {
        if let Some(reason) = self.not_values.get(&id) {
            let message = format!("the procedure `{}` is not a value: {reason}", name.text);
            let error = Diagnostic::error(name.span, message)
                .with_label(self.program[id].header, "declared here");
            return self.fail(error.with_help(format!("to call it, write `{}(...)`", name.text)));
        }
        self.note_use(id, name.span);
        let parameters = all(self.signature(id).into_iter().map(|(mode, ty)| Some((mode, ty?))))?;
        let ty = self.within_size_limit(name.span, Type::Procedure(parameters.into()))?;
        Some((ExprKind::Procedure(id), ty))
    }

    fn choice(&mut self, condition: &'a ast::Expr, a: &'a ast::Expr, b: &'a ast::Expr) -> Typed {
        let condition = self.expect(condition, &Type::Bool);
        let (then, after_then) = self.optional(|this| this.expression(a));
        let otherwise = self.expect_known(b, then.as_ref().map(|then| &then.ty));
        self.context.assignments.unassigned |= after_then;
        let [condition, then, otherwise] = [condition?, then?, otherwise?].map(Box::new);
        let ty = then.ty.clone();
        Some((ExprKind::If { condition, then, otherwise }, ty))
    }

    fn let_in(&mut self, name: &'a Name, value: &'a ast::Expr, body: &'a ast::Expr) -> Typed {
        let (value, properties) = self.observe(|this| this.expression(value));
        self.context.properties.include(properties);
        let (variable, body) = self.scoped(|this| {
            let variable = this.bind(name, value.as_ref().map(|value| value.ty.clone()));
            // Statements in the body, under `do`, must not take it for a real constant.
            this.program.variables[variable.0 as usize].is_ghost |= properties.ghost.is_some();
            (variable, this.expression(body))
        });
        let (value, body) = (Box::new(value?), Box::new(body?));
        let ty = body.ty.clone();
        Some((ExprKind::Let { variable, value, body }, ty))
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        bindings: &'a [ast::Binding],
        body: &'a ast::Expr,
    ) -> Typed {
        let bindings = all(bindings.iter().map(|binding| self.binding(binding)));
        let body = Box::new(self.expect(body, &Type::Bool)?);
        Some((ExprKind::Quantified { quantifier, bindings: bindings?, body }, Type::Bool))
    }

    fn binding(&mut self, binding: &'a ast::Binding) -> Option<Binding> {
        match &binding.domain {
            Domain::Range { low, high } => {
                let [low, high] = [low, high].map(|bound| self.expect(bound, &Type::Int));
                let variable = self.bind(&binding.name, Some(Type::Int));
                Some(Binding { variable, range: Some((low?, high?)) })
            }
            Domain::Type(written) => {
                self.note_ghost(binding.span, Ghost::Form("a quantifier without a range"));
                let ty = self.ty(written);
                let variable = self.bind(&binding.name, ty.clone());
                self.forbid_procedures(written.span, &ty?, "bound by a quantifier")?;
                Some(Binding { variable, range: None })
            }
        }
    }

    fn element(&mut self, expr: &'a ast::Expr) -> Typed {
        let (array, written) = split_subscripts(expr);
        let array = self.expression(array);
        let ty = array.as_ref().map(|array| array.ty.clone());
        let (subscripts, ty) = self.subscripts(expr.span, ty, &written)?;
        Some((ExprKind::Index { array: Box::new(array?), subscripts }, ty))
    }

    pub(super) fn row_of_values(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        let array = self.expression(expr)?;
        match array.ty.dimensions() {
            1 => Some(array),
            _ => self.fail(mismatch(array.span, &array.ty, "a one-dimensional array")),
        }
    }

    fn update(&mut self, array: &'a ast::Expr, at: &'a ast::Expr, value: &'a ast::Expr) -> Typed {
        let array = self.row_of_values(array);
        let subscript = self.expect(at, &Type::Int);
        let value = self.expect_known(value, array.as_ref().map(|array| array.ty.scalar()));
        let [array, subscript, value] = [array?, subscript?, value?].map(Box::new);
        let ty = array.ty.clone();
        Some((ExprKind::Update { array, subscript, value }, ty))
    }

    fn record(&mut self, span: Span, fields: &'a [(Name, ast::Expr)]) -> Typed {
        let values = all(fields.iter().map(|(name, value)| Some((name, self.scalar(value)?))))?;
        let types = values.iter().map(|(name, value)| (*name, value.ty.clone())).collect();
        let ty = self.record_type(span, types)?;
        let placed =
            values.into_iter().map(|(name, value)| Some((self.field(&ty, name)?.0, value)));
        Some((ExprKind::Record(all(placed)?), ty))
    }

    pub(super) fn scalar(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        let value = self.expression(expr)?;
        match value.ty.dimensions() {
            0 => Some(value),
            _ => self.fail(mismatch(value.span, &value.ty, "a value that is not an array")),
        }
    }

    fn old(&mut self, span: Span, operand: &'a ast::Expr) -> Typed {
        self.note_ghost(span, Ghost::Form("`old`"));
        let mut position = self.position();
        match position.time {
            Time::RoutineEntry(keyword) => {
                let message = format!("`old` cannot stand in a routine's `{keyword}`");
                let help = "remove `old`: this clause speaks of the values at entry already";
                self.report(Diagnostic::error(span, message).with_help(help));
            }
            Time::Present | Time::Old | Time::LoopEntry => position.time = Time::Old,
        }
        let operand = self.at(position, |this| this.expression(operand))?;
        let ty = operand.ty.clone();
        Some((ExprKind::Old(Box::new(operand)), ty))
    }

    pub(super) fn entry(&mut self, span: Span, operand: &'a ast::Expr) -> Typed {
        let mut position = self.position().pure("`entry`");
        if position.loop_entry.is_none() {
            let help = "it gives a value from just before the innermost loop of its own routine; \
                        `old` gives one from the start of the routine";
            self.report(Diagnostic::error(span, "`entry` stands outside any loop").with_help(help));
        } else if position.time == Time::Old {
            let help = "name its value first, as in `let v = entry(i) in old(a[v])`";
            self.report(Diagnostic::error(span, "`entry` cannot stand in `old`").with_help(help));
        }
        position.time = Time::LoopEntry;
        let operand = self.at(position, |this| this.expression(operand))?;
        let ty = operand.ty.clone();
        Some((ExprKind::Entry(Box::new(operand)), ty))
    }

    fn do_block(&mut self, span: Span, block: &'a ast::Block, value: &'a ast::Expr) -> Typed {
        self.note_effect(span, "`do`");
        let position = Position { pure_part: None, ..self.position() }.behind(Barrier::Do);
        let (statements, value) = self.at(position, |this| {
            this.scoped(|this| (this.statements(&block.items), this.expression(value)))
        });
        let value = Box::new(value?);
        let ty = value.ty.clone();
        Some((ExprKind::Do { block: Block { span: block.span, statements }, value }, ty))
    }
}
