//! Warnings about a program that has no error. Each is one pass, and stays silent when in doubt.

mod hidden;
mod unassigned;
mod unread;
mod unused;

use crate::program::{ExprKind, Node, Program, Routine, StmtKind, VarId};
use crate::syntax::MAX_ERRORS;
use crate::{Diagnostic, Sources, Span};

/// In order of position, and no more for a file than it could have errors.
pub(crate) fn warnings(
    program: &Program,
    sources: &Sources,
    occurrences: &[(Span, Span)],
) -> Vec<Diagnostic> {
    let mut found = unassigned::warnings(program);
    found.extend(unread::warnings(program));
    found.extend(unused::warnings(program, occurrences));
    found.extend(hidden::warnings(sources));
    found.retain(|warning| !sources[warning.primary.span.file].is_standard);
    found.sort_by_key(|warning| warning.primary.span);
    let files = found.chunk_by(|a, b| a.primary.span.file == b.primary.span.file);
    files.flat_map(|of_file| of_file.iter().take(MAX_ERRORS)).cloned().collect()
}

fn is_exempt(program: &Program, variable: VarId) -> bool {
    program[variable].name.starts_with('_')
}

/// The variables that this node itself names, to read or to write them.
fn named(node: Node<'_>) -> &[VarId] {
    match node {
        Node::Reference(reference) => std::slice::from_ref(&reference.variable),
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Variable(variable) | ExprKind::Subscript { element: variable, .. } => {
                std::slice::from_ref(variable)
            }
            _ => &[],
        },
        Node::Stmt(statement) => match &statement.kind {
            StmtKind::Havoc(variables) => variables,
            _ => &[],
        },
        Node::Call(_) => &[],
    }
}

fn for_each_node<'p>(routine: &'p Routine, mut visit: impl FnMut(Node<'p>)) {
    let mut visit = |node| {
        visit(node);
        true
    };
    routine.walk_contract(&mut visit);
    routine.walk_code(&mut visit);
}
