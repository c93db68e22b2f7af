//! For inference: the values of the variables wherever an invariant or a variant would be taken.

use std::ops::Range;

use vcgen_logic::Term;
use vcgen_specs::Span;
use vcgen_specs::program::{
    Arithmetic, Expr, ExprKind, Loop, LoopKind, Node, Role, RoutineId, StmtKind, Type, VarId,
};

use super::Lowering;
use super::comparisons::{compared_integers, note_condition};
use super::state::Scope;

const MOST_VARIABLES: usize = 24;
const MOST_GAPS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Entry,
    Head,
    /// The end of an iteration.
    Back,
}

#[derive(Clone, Debug)]
pub struct Visit {
    /// Of the loop or routine.
    pub header: Span,
    /// Shared by the visits of one lowering of a loop, which list the same texts.
    pub instance: usize,
    pub point: Point,
    pub step: usize,
    pub guard: Term,
    /// Integers and booleans, each with its source text.
    pub values: Vec<(String, Term)>,
    /// The differences between the sides of the comparisons that steer the loop or routine.
    pub gaps: Vec<(String, Term)>,
    /// The steps that assume or prove each invariant, by its condition.
    pub clauses: Vec<(Span, Range<usize>)>,
}

/// A recursive call, as a step from the caller's entry to the callee's.
#[derive(Clone, Debug)]
pub struct Recurrence {
    pub check: usize,
    pub from: Visit,
    pub to: Visit,
}

impl Lowering<'_> {
    pub(super) fn visit_loop(&mut self, looped: &Loop, point: Point) {
        if !self.task.records_visits {
            return;
        }
        let latest = self
            .visits
            .iter()
            .rfind(|it| it.header == looped.header)
            .filter(|_| point != Point::Entry);
        let instance = latest.map_or(self.visits.len(), |it| it.instance);
        if point == Point::Entry {
            let names = self.names_at(looped);
            self.visited_names.insert(instance, names);
        }
        let mut conditions = Vec::new();
        if let LoopKind::While { guard, .. } = &looped.kind {
            conditions.push(guard);
            looped.body.walk(&mut |node| note_condition(node, &mut conditions));
        }
        let names = self.visited_names[&instance].clone();
        let visit = Visit { instance, point, ..self.visit(looped.header, &names, &conditions) };
        self.visits.push(visit);
    }

    /// Says that the steps from `first` belong to an invariant of the latest visit of this loop.
    pub(super) fn note_clause(&mut self, looped: &Loop, condition: Span, first: usize) {
        let steps = first..self.steps.len();
        if let Some(visit) = self.visits.iter_mut().rfind(|it| it.header == looped.header) {
            visit.clauses.push((condition, steps));
        }
    }

    /// Those that an invariant of the loop may read, the latest declared first.
    fn names_at(&self, looped: &Loop) -> Vec<VarId> {
        let (program, routine) = (self.program, &self.program[self.frame.routine]);
        let mut in_scope: Vec<_> = routine.inputs().chain(routine.result).collect();
        routine.walk_code(&mut |node| {
            let Node::Stmt(statement) = node else { return false };
            match &statement.kind {
                StmtKind::Loop(it) if statement.span.contains(looped.header) => {
                    in_scope.extend(if let LoopKind::For { index, .. } = it.kind {
                        Some(index)
                    } else {
                        None
                    });
                }
                StmtKind::Declare { variable, .. } | StmtKind::DeclareArray { variable, .. } => {
                    in_scope.extend((statement.span < looped.header).then_some(*variable));
                }
                _ => {}
            }
            statement.span.contains(looped.header)
        });
        let mut names: Vec<VarId> = Vec::new();
        for &name in in_scope.iter().rev() {
            let value = self.scope.values.get(&name);
            let is_unassigned =
                program[name].role == Role::Out && value == self.scope.old.get(&name);
            let is_shadowed = names.iter().any(|&it| program[it].name == program[name].name);
            names.extend((value.is_some() && !is_unassigned && !is_shadowed).then_some(name));
            if names.len() == MOST_VARIABLES {
                break;
            }
        }
        names.reverse();
        names
    }

    pub(super) fn visit_recursion(&mut self, callee: RoutineId, scope: Scope) {
        if !self.task.records_visits {
            return;
        }
        let mut values = self.scope.values.clone();
        values.extend(self.scope.old.clone());
        let at_entry = Scope { values, ..self.scope.clone() };
        let [from, to] = [(self.frame.routine, at_entry), (callee, scope)].map(|(id, scope)| {
            let routine = &self.program[id];
            let names: Vec<_> =
                routine.inputs().filter(|&it| self.program[it].role != Role::Out).collect();
            let mut conditions = Vec::new();
            routine.walk_code(&mut |node| note_condition(node, &mut conditions));
            let scope = Scope { old: Default::default(), ..scope };
            self.within(scope, |this| this.visit(routine.header, &names, &conditions))
        });
        self.recurrences.push(Recurrence { check: self.checks.len(), from, to });
    }

    fn visit(&mut self, header: Span, names: &[VarId], conditions: &[&Expr]) -> Visit {
        let mut values = Vec::new();
        for &name in names {
            let (variable, value) = (&self.program[name], self.read(name));
            let text = &variable.name;
            values.extend(
                matches!(variable.ty, Type::Int | Type::Bool).then(|| (text.clone(), value.term)),
            );
            let has_old = variable.ty == Type::Int
                && !variable.role.is_constant()
                && variable.role != Role::Out;
            let old = self.scope.old.get(&name).filter(|_| has_old);
            values.extend(old.map(|old| (format!("old({text})"), old.term)));
            for (dimension, &length) in (1..).zip(&value.lengths) {
                let text = if dimension == 1 {
                    format!("len({text})")
                } else {
                    format!("len({text}, {dimension})")
                };
                values.push((text, length));
            }
        }
        let mut gaps: Vec<(String, Term)> = Vec::new();
        for (left, right) in conditions.iter().flat_map(|it| compared_integers(it)) {
            let quote = |it: &Expr| self.task.setting.sources.text(it.span);
            let is_sum = matches!(
                left.kind,
                ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Subtract, ..)
            );
            let is_bare = !is_sum
                || quote(left).starts_with('(')
                    && quote(left).ends_with(')')
                    && !quote(left)[1..].contains('(');
            let text = if is_bare {
                format!("{} - {}", quote(right), quote(left))
            } else {
                format!("{} - ({})", quote(right), quote(left))
            };
            let is_new = gaps.len() < MOST_GAPS && gaps.iter().all(|it| it.0 != text);
            if is_new && is_total(left, names) && is_total(right, names) {
                let (left, right) = self.unchecked(|this| (this.term(left), this.term(right)));
                gaps.push((text, self.terms.subtract(right, left)));
            }
        }
        let (step, guard) = (self.steps.len(), self.guard);
        Visit {
            header,
            instance: 0,
            point: Point::Entry,
            step,
            guard,
            values,
            gaps,
            clauses: Vec::new(),
        }
    }
}

/// Arithmetic on these names that is defined everywhere, as a variant must be.
fn is_total(expr: &Expr, names: &[VarId]) -> bool {
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Constant(_) => true,
        ExprKind::Variable(name) => names.contains(name),
        ExprKind::Negate(operand) | ExprKind::Length { array: operand, .. } => {
            is_total(operand, names)
        }
        ExprKind::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder, left, right) => {
            is_total(left, names) && matches!(&right.kind, ExprKind::Int(it) if it.bits() > 0)
        }
        ExprKind::Arithmetic(_, left, right) => is_total(left, names) && is_total(right, names),
        _ => false,
    }
}
