//! What can be said at one loop: the names in scope, and the program's expressions as text.

use vcgen_specs::Span;
use vcgen_specs::program::{
    Expr, ExprKind, Loop, LoopKind, Node, Program, Role, Routine, Type, VarId,
};
use vcgen_specs::syntax::on_one_line;

use super::Problem;
use super::survey::Survey;

/// One loop, in its routine.
pub(super) struct Site<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) program: &'a Program,
    pub(super) routine: &'a Routine,
    pub(super) survey: &'a Survey<'a>,
    pub(super) looped: &'a Loop,
    pub(super) span: Span,
}

pub(super) fn variables_in(expr: &Expr) -> Vec<(VarId, Span)> {
    let mut found = Vec::new();
    expr.walk(&mut |node| {
        if let Node::Expr(&Expr { kind: ExprKind::Variable(name), span, .. }) = node {
            found.push((name, span));
        }
        true
    });
    found
}

impl Site<'_> {
    /// On one line, with the replacements made. Of two that overlap, the first wins.
    pub(super) fn rewritten(&self, span: Span, replacements: &[(Span, String)]) -> String {
        let mut inner: Vec<_> = replacements.iter().filter(|it| span.contains(it.0)).collect();
        inner.sort_by_key(|it| it.0.start);
        let quote = |start, end| self.problem.setting.sources.text(Span { start, end, ..span });
        let (mut text, mut done) = (String::new(), span.start);
        for (place, new) in inner {
            if done <= place.start {
                text.extend([quote(done, place.start), new]);
                done = place.end;
            }
        }
        text += quote(done, span.end);
        on_one_line(&text)
    }

    pub(super) fn quote(&self, expr: &Expr) -> String {
        self.rewritten(expr.span, &[])
    }

    pub(super) fn in_scope(&self) -> Vec<VarId> {
        let locals =
            self.survey.locals.iter().filter(|(_, scope)| scope.contains(self.looped.header));
        self.routine.inputs().chain(self.routine.result).chain(locals.map(|it| it.0)).collect()
    }

    /// The `out` parameters that nothing before the loop assigns or passes.
    pub(super) fn unassigned(&self) -> Vec<&str> {
        let mut outputs = self.routine.parameters.clone();
        outputs.retain(|&it| self.program[it].role == Role::Out);
        self.routine.walk_code(&mut |node| {
            if let Node::Reference(reference) = node {
                outputs.retain(|&it| it != reference.variable || self.span < reference.span);
            }
            true
        });
        outputs.into_iter().map(|it| self.program[it].name.as_str()).collect()
    }

    pub(super) fn changes(&self, name: VarId) -> bool {
        self.program.loop_writes(self.looped.id).contains(&name)
            || matches!(self.looped.kind, LoopKind::For { index, .. } if index == name)
    }

    /// In scope, and about something that the loop changes.
    pub(super) fn is_relevant(&self, all: &[&Expr]) -> bool {
        let (names, in_scope): (Vec<_>, _) =
            (all.iter().flat_map(|it| variables_in(it)).map(|it| it.0).collect(), self.in_scope());
        let is_local = |name: &VarId| self.survey.locals.iter().any(|it| it.0 == *name);
        names.iter().all(|it| in_scope.contains(it) || !is_local(it))
            && names.iter().any(|&it| self.changes(it))
    }

    /// Those that the program reads somewhere.
    pub(super) fn integers(&self) -> Vec<VarId> {
        let Survey { conditions, claims, assignments, .. } = self.survey;
        let read = conditions
            .iter()
            .chain(claims)
            .copied()
            .chain(assignments.iter().filter(|it| self.span.contains(it.0)).map(|it| it.3));
        let read: Vec<_> = read.flat_map(variables_in).map(|it| it.0).collect();
        self.in_scope()
            .into_iter()
            .filter(|&it| self.program[it].ty == Type::Int && read.contains(&it))
            .collect()
    }

    /// In a claim after the loop, a variable that is assigned in between stands for that value.
    pub(super) fn results(&self, claim: &Expr) -> Vec<(Span, String)> {
        let later = |name| {
            self.survey
                .assignments
                .iter()
                .find(|it| it.1 == name && it.2.is_empty() && it.0.start >= self.span.end)
        };
        let value = |it: &Expr| {
            if let ExprKind::Variable(_) = it.kind {
                self.quote(it)
            } else {
                format!("({})", self.quote(it))
            }
        };
        variables_in(claim)
            .into_iter()
            .filter(|it| !self.changes(it.0))
            .filter_map(|(name, span)| Some((span, value(later(name)?.3))))
            .collect()
    }

    /// The variables that count a loop's iterations.
    pub(super) fn counters(&self, looped: &Loop) -> Vec<VarId> {
        match &looped.kind {
            LoopKind::For { index, .. } => vec![*index],
            LoopKind::While { guard, .. } => {
                let names = variables_in(guard).into_iter().map(|it| it.0);
                names
                    .filter(|it| {
                        self.program[*it].ty == Type::Int
                            && self.program.loop_writes(looped.id).contains(it)
                    })
                    .take(2)
                    .collect()
            }
        }
    }
}
