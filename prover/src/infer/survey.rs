//! The parts of a routine from which candidate invariants are made.

use vcgen_specs::Span;
use vcgen_specs::program::{Expr, Loop, LoopKind, Node, Routine, StmtKind, VarId};

use crate::lower::note_condition;

#[derive(Default)]
pub(super) struct Survey<'p> {
    /// Each with its whole statement.
    pub(super) loops: Vec<(Span, &'p Loop)>,
    pub(super) conditions: Vec<&'p Expr>,
    /// The conjuncts of postconditions, assertions and invariants.
    pub(super) claims: Vec<&'p Expr>,
    pub(super) premises: Vec<&'p Expr>,
    /// The target's text, its variable and subscripts, and the value.
    pub(super) assignments: Vec<(Span, VarId, &'p [Expr], &'p Expr)>,
    /// Each local, with the statements around its declaration.
    pub(super) locals: Vec<(VarId, Span)>,
}

impl<'p> Survey<'p> {
    pub(super) fn of(routine: &'p Routine) -> Self {
        let mut survey = Self::default();
        survey.claims.extend(routine.ensures.iter().flat_map(|it| it.condition.conjuncts()));
        survey.premises.extend(routine.requires.iter().map(|it| &it.condition));
        let mut around = vec![routine.span];
        routine.walk_code(&mut |node| {
            let Node::Stmt(statement) = node else { return false };
            while around.pop_if(|it| !it.contains(statement.span) && *it != routine.span).is_some()
            {
            }
            match &statement.kind {
                StmtKind::Loop(looped) => {
                    survey.loops.push((statement.span, looped));
                    survey
                        .claims
                        .extend(looped.invariants.iter().flat_map(|it| it.condition.conjuncts()));
                    survey.locals.extend(if let LoopKind::For { index, .. } = looped.kind {
                        Some((index, statement.span))
                    } else {
                        None
                    });
                }
                StmtKind::Assert(claim) => survey.claims.extend(claim.conjuncts()),
                StmtKind::Assume(premise) => survey.premises.push(premise),
                StmtKind::Assign { place, value } if place.fields.is_empty() => {
                    let target = &place.reference;
                    survey.assignments.push((
                        target.span,
                        target.variable,
                        &target.subscripts,
                        value,
                    ));
                }
                StmtKind::Declare { variable, .. } | StmtKind::DeclareArray { variable, .. } => {
                    survey.locals.push((
                        *variable,
                        Span { start: statement.span.end, ..around[around.len() - 1] },
                    ));
                }
                _ => {}
            }
            around.push(statement.span);
            note_condition(node, &mut survey.conditions)
        });
        survey
    }
}
