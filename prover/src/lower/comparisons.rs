//! The conditions that steer a body, and the integers that they compare.

use vcgen_specs::program::{Expr, ExprKind, LoopKind, Node, StmtKind, Type};

/// Always true, so that a walk goes on.
pub fn note_condition<'p>(node: Node<'p>, conditions: &mut Vec<&'p Expr>) -> bool {
    match node {
        Node::Stmt(statement) => match &statement.kind {
            StmtKind::If { condition, .. } => conditions.push(condition),
            StmtKind::Loop(looped) => {
                conditions.extend(if let LoopKind::While { guard, .. } = &looped.kind {
                    Some(guard)
                } else {
                    None
                });
            }
            _ => {}
        },
        Node::Expr(Expr { kind: ExprKind::If { condition, .. }, .. }) => conditions.push(condition),
        Node::Expr(Expr { kind: ExprKind::Logic(_, condition, _), .. }) => {
            conditions.push(condition)
        }
        _ => {}
    }
    true
}

/// The neighbours in each comparison of integers outside a quantifier.
pub fn compared_integers(condition: &Expr) -> Vec<(&Expr, &Expr)> {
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
