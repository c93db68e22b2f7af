//! What can be said at the head of one loop.

use vcgen_specs::Span;
use vcgen_specs::print::Scope;
use vcgen_specs::program::{Expr, ExprKind, Loop, LoopKind, Program, Routine, VarId};

use super::outline::Outline;

pub(super) struct LoopHead<'a> {
    pub(super) program: &'a Program,
    pub(super) routine: &'a Routine,
    pub(super) outline: &'a Outline<'a>,
    pub(super) looped: &'a Loop,
    /// Of the whole statement.
    pub(super) span: Span,
    pub(super) scope: Scope<'a>,
}

/// Each written part of an expression, by its place, with what is to stand there.
pub(super) type Replacements = Vec<(Span, Expr)>;

pub(super) fn rewritten(expr: &Expr, replacements: &Replacements) -> Expr {
    expr.replacing(&|part| {
        replacements.iter().find(|(place, _)| *place == part.span).map(|(_, new)| new.clone())
    })
}

impl LoopHead<'_> {
    pub(super) fn can_say(&self, expr: &Expr) -> bool {
        self.scope.print_annotation(expr).is_ok()
    }

    pub(super) fn changes(&self, name: VarId) -> bool {
        self.program.loop_writes(self.looped.id).contains(&name)
            || matches!(self.looped.kind, LoopKind::For { index, .. } if index == name)
    }

    /// Those in scope that the program reads somewhere.
    pub(super) fn integers(&self) -> Vec<VarId> {
        let Outline { conditions, claims, assignments, .. } = self.outline;
        let own = assignments.iter().filter(|(target, _)| self.span.contains(target.span));
        let read = conditions.iter().chain(claims).chain(own.map(|(_, value)| value));
        let read: Vec<_> = read.flat_map(|expr| expr.reads()).collect();
        let mut names = self.scope.variables();
        names.retain(|&name| self.program[name].ty.is_integer() && read.contains(&name));
        names
    }

    /// In a claim after the loop, a variable that is assigned in between stands for that value.
    pub(super) fn results(&self, claim: &Expr) -> Replacements {
        let mut parts = claim.parts();
        let olds = parts.iter().filter(|part| matches!(part.kind, ExprKind::Old(_)));
        let olds: Vec<_> = olds.map(|old| old.span).collect();
        parts.retain(|part| !olds.iter().any(|old| old.contains(part.span)));
        let result = |part: &Expr| {
            let name = part.as_variable().filter(|&name| !self.changes(name))?;
            let mut definitions = self.outline.definitions.iter();
            let (.., value) =
                definitions.find(|(at, own, _)| *own == name && at.start >= self.span.end)?;
            Some((part.span, Expr::clone(value)))
        };
        parts.into_iter().filter_map(result).collect()
    }

    /// The variables that count a loop's iterations.
    pub(super) fn counters(&self, looped: &Loop) -> Vec<VarId> {
        let (program, written) = (self.program, self.program.loop_writes(looped.id));
        match &looped.kind {
            LoopKind::For { index, .. } => vec![*index],
            LoopKind::While { guard, .. } => {
                let counts =
                    |name: &VarId| program[*name].ty.is_integer() && written.contains(name);
                guard.reads().filter(counts).take(2).collect()
            }
        }
    }
}
