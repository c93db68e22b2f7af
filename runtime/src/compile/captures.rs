//! The enclosing constants that each nested routine needs.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use vcgen_specs::program::{Call, Callee, ExprKind, Node, Program, RoutineId, VarId};

/// Those that it reads, and those that it must hand on to the nested routines that it uses.
pub(super) fn captures(program: &Program) -> FxHashMap<RoutineId, BTreeSet<VarId>> {
    let (mut needs, mut uses) = (FxHashMap::default(), Vec::new());
    for (id, routine) in program.routines().filter(|(_, routine)| routine.parent.is_some()) {
        let mut read = BTreeSet::new();
        let mut visit = |node| {
            match node {
                Node::Reference(reference) => _ = read.insert(reference.variable),
                Node::Call(Call { callee: Callee::Routine(callee), .. }) => {
                    uses.push((id, *callee))
                }
                Node::Expr(expr) => match expr.kind {
                    ExprKind::Variable(variable) => _ = read.insert(variable),
                    ExprKind::Apply { function: used, .. } | ExprKind::Procedure(used) => {
                        uses.push((id, used))
                    }
                    _ => {}
                },
                _ => {}
            }
            true
        };
        routine.walk_contract(&mut visit);
        routine.walk_code(&mut visit);
        read.retain(|&name| program[name].role.is_constant() && program[name].owner != id);
        needs.insert(id, read);
    }
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &(user, used) in &uses {
            let handed =
                needs.get(&used).into_iter().flatten().filter(|&&name| program[name].owner != user);
            for variable in handed.copied().collect::<Vec<VarId>>() {
                has_grown |= needs.entry(user).or_default().insert(variable);
            }
        }
    }
    needs
}
