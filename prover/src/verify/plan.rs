//! Which routines a run reports.

use std::collections::BTreeSet;
use std::iter::successors;

use rustc_hash::FxHashMap;
use vcgen_specs::program::{
    Call, Callee, ExprKind, Node, Program, RoutineId, RoutineKind, Stmt, StmtKind,
};
use vcgen_specs::{CompilationUnit, FileId};

/// One of several parts of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 1.
    pub index: u32,
    pub count: u32,
}

impl Shard {
    /// By names alone, so that a routine stays in its shard whatever else changes.
    fn holds(
        self,
        CompilationUnit { program, sources }: CompilationUnit,
        routine: RoutineId,
    ) -> bool {
        let top = &program[ancestry(program, routine).last().unwrap_or(routine)];
        let file = sources[top.span.file].name.rsplit('/').next().unwrap_or_default();
        let [a, b, c, d, ..] = *blake3::hash(format!("{file}/{}", top.name).as_bytes()).as_bytes();
        u32::from_le_bytes([a, b, c, d]) % self.count + 1 == self.index
    }
}

/// For each unit. A file belongs to the first unit that it is the root of, or else to the
/// first that includes it. `only` selects the routines nested in those that it names, too.
pub fn reported_routines(
    units: &[CompilationUnit],
    only: &[String],
    shard: Option<Shard>,
) -> Vec<BTreeSet<RoutineId>> {
    let mut owners: FxHashMap<&str, usize> = FxHashMap::default();
    for roots_only in [true, false] {
        for (position, unit) in units.iter().enumerate() {
            for (id, file) in unit.sources.files() {
                if id == FileId::ROOT || !(roots_only || file.is_standard) {
                    owners.entry(&file.identity).or_insert(position);
                }
            }
        }
    }
    let select = |(position, &CompilationUnit { program, sources }): (usize, &CompilationUnit)| {
        let is_named = |id| ancestry(program, id).any(|outer| only.contains(&program[outer].name));
        let is_own = |file: FileId| owners.get(sources[file].identity.as_str()) == Some(&position);
        let own = program.routines().filter(|(_, routine)| is_own(routine.span.file));
        let is_due =
            |id| shard.is_none_or(|shard| shard.holds(CompilationUnit { program, sources }, id));
        own.map(|(id, _)| id)
            .filter(|&id| (only.is_empty() || is_named(id)) && is_due(id))
            .collect()
    };
    units.iter().enumerate().map(select).collect()
}

/// The routine, then those around it.
pub(super) fn ancestry(program: &Program, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
    successors(Some(routine), |&inner| program[inner].parent)
}

/// The top-level routines in whose proofs these are proved.
pub fn outermost(program: &Program, routines: &BTreeSet<RoutineId>) -> Vec<RoutineId> {
    let tops: BTreeSet<_> =
        routines.iter().filter_map(|&id| ancestry(program, id).last()).collect();
    let mut tops: Vec<_> = tops.into_iter().collect();
    tops.sort_by_key(|&id| (id == program.main, program[id].span));
    tops
}

/// The routines, and all that they use at any depth. Of a procedure that is not `opened`, only the
/// contract is followed.
pub fn dependencies(
    program: &Program,
    mut found: BTreeSet<RoutineId>,
    is_opened: impl Fn(RoutineId) -> bool,
) -> BTreeSet<RoutineId> {
    let mut pending = Vec::from_iter(found.iter().copied());
    while let Some(id) = pending.pop() {
        let mut visit = |node| {
            pending.extend(used_routine(node).filter(|&used| found.insert(used)));
            true
        };
        program[id].walk_contract(&mut visit);
        if is_opened(id) || !matches!(program[id].kind, RoutineKind::Procedure { .. }) {
            program[id].walk_code(&mut visit);
        }
    }
    found
}

/// The routine that the node names or declares.
pub(super) fn used_routine(node: Node) -> Option<RoutineId> {
    match node {
        Node::Call(Call { callee: Callee::Routine(id), .. })
        | Node::Stmt(Stmt { kind: StmtKind::DeclareRoutine(id), .. }) => Some(*id),
        Node::Expr(expr) => match expr.kind {
            ExprKind::Apply { function: id, .. }
            | ExprKind::Constant(id)
            | ExprKind::Procedure(id) => Some(id),
            _ => None,
        },
        _ => None,
    }
}

/// The top-level routine in whose proof this one is proved, and those in a cycle of calls with it.
pub(super) fn cycle(program: &Program, routine: RoutineId) -> Vec<RoutineId> {
    let top = ancestry(program, routine).last().unwrap_or(routine);
    let reached = |from| dependencies(program, BTreeSet::from([from]), |_| true);
    let callees = reached(top)
        .into_iter()
        .filter(|&id| matches!(program[id].kind, RoutineKind::Procedure { .. }));
    let others = callees
        .filter(|&id| id != top && program[id].parent.is_none() && reached(id).contains(&top));
    BTreeSet::from_iter(others.chain([top])).into_iter().collect()
}
