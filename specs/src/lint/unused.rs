//! `unused-import` and `unused-reference`.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{for_each_node, is_exempt, named};
use crate::program::{
    Expr, ExprKind, Node, Program, Routine, RoutineId, RoutineKind, Stmt, StmtKind, VarId,
};
use crate::{Diagnostic, Span};

pub(super) fn warnings(program: &Program, occurrences: &[(Span, Span)]) -> Vec<Diagnostic> {
    let values = LazyCell::new(|| procedure_values(program));
    let mut found = Vec::new();
    for (id, routine) in program.routines() {
        if !matches!(routine.kind, RoutineKind::Procedure { .. }) || !routine.has_body() {
            continue;
        }
        let used = used_names(program, id);
        let is_unused = |&name: &VarId| !used.contains(&name) && !is_exempt(program, name);

        let imports = routine.imports.iter().copied().filter(is_unused);
        for (import, span) in first_mentions(program, routine, imports, occurrences) {
            let name = &program[import].name;
            let message = format!("`{}` imports `{name}` and never uses it", routine.name);
            found.push(Diagnostic::warning("unused-import", span, message).with_help("remove it"));
        }

        // A procedure value needs every parameter of its type.
        let parameters = routine.parameters.iter().copied().filter(is_unused);
        for parameter in parameters.map(|name| &program[name]) {
            if parameter.role.is_reference() && !values.contains(&id) {
                let name = &parameter.name;
                let message = format!("the reference parameter `{name}` is never used");
                let help = format!(
                    "each reference multiplies the alias combinations; remove it, or name it `_{name}`"
                );
                let warning = Diagnostic::warning("unused-reference", parameter.span, message);
                found.push(warning.with_help(help));
            }
        }
    }
    found
}

fn procedure_values(program: &Program) -> FxHashSet<RoutineId> {
    let mut values = FxHashSet::default();
    for (_, routine) in program.routines() {
        for_each_node(routine, |node| {
            if let Node::Expr(Expr { kind: ExprKind::Procedure(id), .. }) = node {
                values.insert(*id);
            }
        });
    }
    values
}

fn used_names(program: &Program, id: RoutineId) -> FxHashSet<VarId> {
    let routine = &program[id];
    let add_uses = |used: &mut FxHashSet<VarId>, node: Node<'_>| {
        used.extend(named(node));
        let other = match node {
            Node::Stmt(Stmt { kind: StmtKind::DeclareRoutine(nested), .. }) => Some(*nested),
            _ => node.routine().filter(|&callee| callee != id),
        };
        used.extend(other.iter().flat_map(|&other| &program[other].imports));
    };
    let mut used = FxHashSet::default();
    for_each_node(routine, |node| add_uses(&mut used, node));
    if routine.modifies.is_some() {
        used.extend(&routine.frame);
    }
    // Under a header, the first name of a group stands for all of it.
    for alternative in routine.alternatives() {
        if let (Some(combination), Some(block)) = (&alternative.combination, &alternative.block) {
            let mut here = FxHashSet::default();
            block.walk(&mut |node| {
                add_uses(&mut here, node);
                true
            });
            let groups = combination.groups().iter();
            used.extend(
                groups.filter(|group| group.iter().any(|name| here.contains(name))).flatten(),
            );
        }
    }
    used
}

/// Where the routine first names each variable, which for an import is in its list.
fn first_mentions(
    program: &Program,
    routine: &Routine,
    variables: impl Iterator<Item = VarId>,
    occurrences: &[(Span, Span)],
) -> Vec<(VarId, Span)> {
    let mut wanted: FxHashMap<_, _> = variables.map(|name| (program[name].span, name)).collect();
    let count = wanted.len();
    let start = occurrences.partition_point(|(span, _)| *span < routine.name_span);
    let inside = occurrences[start..].iter().take_while(|(span, _)| routine.span.contains(*span));
    let mentions =
        inside.filter_map(|(span, declaration)| Some((wanted.remove(declaration)?, *span)));
    mentions.take(count).collect()
}
