//! The types of records' fields. Records are compared by shape, so a field has no one declaration.

use vcgen_specs::program::{ExprKind, Node, Program, StmtKind, Type};
use vcgen_specs::syntax::FieldRole;
use vcgen_specs::{Checked, FileId, Span};

use super::declarations::{Declarations, FieldName};

/// The field's name at the offset, and its type as text.
pub(super) fn field_at(checked: &Checked, file: FileId, offset: usize) -> Option<(Span, String)> {
    let mut fields = Declarations::of(&checked.sources, file).fields.into_iter();
    let field = fields
        .find(|field| (field.name.range().start..=field.name.range().end).contains(&offset))?;
    if let FieldRole::Declared { ty } = field.role {
        return Some((field.name, checked.sources.text(ty).to_owned()));
    }
    let program = checked.program.as_ref()?;
    let mut innermost = None;
    let mut visit = |node| {
        innermost = record_type(program, node, &field).or(innermost);
        true
    };
    for (_, routine) in program.routines() {
        routine.walk_contract(&mut visit);
        routine.walk_code(&mut visit);
    }
    let name = checked.sources.text(field.name);
    let found = innermost?.fields().iter().find(|candidate| candidate.name == name)?;
    Some((field.name, found.ty.to_string()))
}

/// The record that has the field, if this node names it.
fn record_type<'p>(program: &'p Program, node: Node<'p>, field: &FieldName) -> Option<&'p Type> {
    match (node, field.role) {
        (Node::Expr(expr), role) if expr.span.contains(field.name) => match (&expr.kind, role) {
            (ExprKind::Field { record, .. }, FieldRole::Read) => Some(&record.ty),
            (ExprKind::Record(_), FieldRole::Given) => Some(&expr.ty),
            _ => None,
        },
        (Node::Stmt(statement), FieldRole::Assigned { depth })
            if statement.span.contains(field.name) =>
        {
            let StmtKind::Assign(pairs) = &statement.kind else { return None };
            let (place, _) =
                pairs.iter().rfind(|(own, _)| own.reference.span.start < field.name.start)?;
            let whole = program[place.reference.variable].ty.scalar();
            let mut outer = place.fields.iter().take(depth);
            outer.try_fold(whole, |ty, &position| Some(&ty.fields().get(position)?.ty))
        }
        _ => None,
    }
}
