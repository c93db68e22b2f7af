//! Assignments, and their targets.

use super::checker::{CheckedStmt, Checker, all};
use super::errors::mismatch;
use super::results::{Destination, after};
use crate::program::{Arithmetic, Expr, ExprKind, Place, Reference, Stmt, StmtKind, Type, VarId};
use crate::syntax::ast::{self, Selector};
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    pub(super) fn assignment(
        &mut self,
        span: Span,
        written: &'a [ast::Place],
        values: &'a [ast::Expr],
    ) -> CheckedStmt {
        // An unknown target may be ghost or real, so neither rule applies.
        let Some(variables) = all(written.iter().map(|place| self.written_variable(&place.name)))
        else {
            if self.call_with_results(values).is_none() {
                values.iter().for_each(|value| _ = self.expression(value));
            }
            return None;
        };
        let targets = || written.iter().zip(variables.iter().copied());
        let (places, destinations): (Vec<_>, Vec<_>) =
            targets().map(|(place, variable)| self.place(place, variable)).unzip();
        let mut results = Vec::new();
        let values = self.values_for(&destinations, (span, values), &mut results);
        for (place, variable) in targets() {
            if !place.selectors.is_empty() {
                self.require_assigned(variable, place.name.span);
            }
            self.context.assignments.assign(variable);
        }
        let (mut places, mut values, is_ghost) = (all(places)?, values?, destinations[0].is_ghost);
        if results.is_empty() && destinations.iter().all(|to| to.is_ghost == is_ghost) {
            return Some((StmtKind::Assign(places.into_iter().zip(values).collect()), is_ghost));
        }
        // Ghost and real parts become statements of their own, and keep their order.
        let mut statements = Vec::new();
        for ((place, written), to) in places.iter_mut().zip(written).zip(&destinations) {
            self.fix_subscripts(place, &mut statements);
            if !place.reference.subscripts.is_empty() {
                // To read the element checks its subscripts, before any value has an effect.
                self.evaluate_early(
                    &mut self.contents(place, written),
                    to.is_ghost,
                    &mut statements,
                );
            }
        }
        for (value, to) in values.iter_mut().zip(&destinations).filter(|_| results.is_empty()) {
            self.evaluate_early(value, to.is_ghost, &mut statements);
        }
        statements.append(&mut results);
        let (mut real, mut ghost) = (Vec::new(), Vec::new());
        for (pair, to) in places.into_iter().zip(values).zip(&destinations) {
            if to.is_ghost { &mut ghost } else { &mut real }.push(pair);
        }
        let mut writes =
            [(real, false), (ghost, true)].into_iter().filter(|(pairs, _)| !pairs.is_empty());
        let (last, is_ghost) = writes.next_back()?;
        statements.extend(writes.map(|(pairs, is_ghost)| Stmt {
            span,
            is_ghost,
            kind: StmtKind::Assign(pairs),
        }));
        Some(after(statements, span, (StmtKind::Assign(last), is_ghost)))
    }

    /// `x += e`
    pub(super) fn update_statement(
        &mut self,
        span: Span,
        written: &'a ast::Place,
        operator: Arithmetic,
        value: &'a ast::Expr,
    ) -> CheckedStmt {
        let Some(variable) = self.written_variable(&written.name) else {
            return self.expression(value).and(None);
        };
        let (place, Destination { is_ghost, ty }) = self.place(written, variable);
        self.require_assigned(variable, written.name.span);
        let ty = ty.and_then(|ty| match ty.is_integer() || ty == Type::Real {
            true => Some(ty.without_ranges()),
            false => self.fail(mismatch(written.span, &ty, "a number")),
        });
        let value = self.stored(is_ghost, |this| this.expect_known(value, ty.as_ref()));
        let (mut place, mut statements) = (place?, Vec::new());
        if place.reference.subscripts.iter().any(Expr::has_effects) {
            self.fix_subscripts(&mut place, &mut statements);
        }
        let before = self.contents(&place, written);
        let value = Expr { span, ..before.arithmetic(operator, value?) };
        Some(after(statements, span, (StmtKind::Assign(vec![(place, value)]), is_ghost)))
    }

    fn contents(&self, Place { reference, fields }: &Place, written: &ast::Place) -> Expr {
        let whole = Expr { span: written.name.span, ..self.program.read(reference.variable) };
        let element = Expr { span: reference.span, ..whole.element(reference.subscripts.clone()) };
        fields.iter().fold(element, |record, &field| Expr {
            span: written.span,
            ty: record.ty.fields()[field].ty.clone(),
            kind: ExprKind::Field { record: record.into(), field },
        })
    }

    fn fix_subscripts(&mut self, place: &mut Place, statements: &mut Vec<Stmt>) {
        let is_ghost = self.program[place.reference.variable].is_ghost;
        for subscript in &mut place.reference.subscripts {
            self.evaluate_early(subscript, is_ghost, statements);
        }
    }

    fn place(&mut self, written: &'a ast::Place, variable: VarId) -> (Option<Place>, Destination) {
        let is_ghost = self.program[variable].is_ghost;
        let target = self.stored(is_ghost, |this| this.target(written, this.type_of(variable)));
        let place = target.map(|(subscripts, fields, ty)| {
            let span = match written.selectors[..subscripts.len()].last() {
                Some(Selector::Subscript { span, .. }) => written.name.span.to(*span),
                _ => written.name.span,
            };
            (Place { reference: Reference { span, variable, subscripts }, fields }, ty)
        });
        let (place, ty) = place.unzip();
        (place, Destination { is_ghost, ty })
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
}
