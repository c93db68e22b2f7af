//! The parts of a routine from which candidates are made.

use vcgen_specs::Span;
use vcgen_specs::program::{
    Clause, Expr, ExprKind, Loop, LoopKind, Node, Reference, Routine, StmtKind, Type, VarId,
};

#[derive(Default)]
pub(super) struct Outline<'p> {
    /// Each with its whole statement.
    pub(super) loops: Vec<(Span, &'p Loop)>,
    /// Of `if` and `while`.
    pub(super) conditions: Vec<&'p Expr>,
    /// The conjuncts of postconditions, assertions and invariants.
    pub(super) claims: Vec<&'p Expr>,
    pub(super) premises: Vec<&'p Expr>,
    pub(super) assignments: Vec<(&'p Reference, &'p Expr)>,
    /// Each value that a whole variable is given, in a declaration too, by its statement.
    pub(super) definitions: Vec<(Span, VarId, &'p Expr)>,
}

impl<'p> Outline<'p> {
    pub(super) fn of(routine: &'p Routine) -> Self {
        let conjuncts = |clause: &'p Clause| clause.condition.conjuncts();
        let mut outline = Self::default();
        outline.claims.extend(routine.ensures.iter().flat_map(conjuncts));
        outline.premises.extend(routine.requires.iter().map(|clause| &clause.condition));
        routine.walk_code(&mut |node| {
            let Node::Stmt(statement) = node else { return false };
            match &statement.kind {
                StmtKind::Loop(looped) => {
                    outline.loops.push((statement.span, looped));
                    outline.claims.extend(looped.invariants.iter().flat_map(conjuncts));
                }
                StmtKind::Assert(claim) => outline.claims.extend(claim.conjuncts()),
                StmtKind::Assume(premise) => outline.premises.push(premise),
                StmtKind::Assign(pairs) => {
                    for (place, value) in pairs.iter().filter(|(place, _)| place.fields.is_empty())
                    {
                        outline.assignments.push((&place.reference, value));
                        if place.reference.subscripts.is_empty() {
                            outline.definitions.push((
                                statement.span,
                                place.reference.variable,
                                value,
                            ));
                        }
                    }
                }
                StmtKind::Return(values) => {
                    let results = routine.results.iter().zip(values);
                    outline
                        .definitions
                        .extend(results.map(|(&result, value)| (statement.span, result, value)));
                }
                StmtKind::Declare { variable, value: Some(value) } => {
                    outline.definitions.push((statement.span, *variable, value));
                }
                _ => {}
            }
            outline.conditions.extend(condition_of(node));
            true
        });
        outline
    }
}

pub(super) fn guard_of(looped: &Loop) -> Option<&Expr> {
    if let LoopKind::While { guard, .. } = &looped.kind { Some(guard) } else { None }
}

/// What decides which way a run goes at this node.
pub(super) fn condition_of(node: Node<'_>) -> Option<&Expr> {
    match node {
        Node::Stmt(statement) => match &statement.kind {
            StmtKind::If { condition, .. } => Some(condition),
            StmtKind::Loop(looped) => guard_of(looped),
            _ => None,
        },
        Node::Expr(Expr {
            kind: ExprKind::If { condition, .. } | ExprKind::Logic(_, condition, _),
            ..
        }) => Some(condition),
        _ => None,
    }
}

/// The neighbours in each comparison of integers outside a quantifier.
pub(super) fn compared_integers(condition: &Expr) -> Vec<(&Expr, &Expr)> {
    let mut pairs = Vec::new();
    condition.walk(&mut |node| {
        let Node::Expr(expr) = node else { return false };
        if let ExprKind::Compare(first, links) = &expr.kind
            && first.ty == Type::Int
        {
            let operands = || links.iter().map(|(_, operand)| operand);
            pairs.extend([&**first].into_iter().chain(operands()).zip(operands()));
        }
        matches!(expr.kind, ExprKind::Logic(..) | ExprKind::Not(_))
    });
    pairs
}
