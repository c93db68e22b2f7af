//! Who calls whom: recursion groups, and the calls that must make a variant go down.

mod cycles;
mod sites;

pub use cycles::Descent;

use crate::Span;
use crate::graph::Components;
use crate::program::{Combination, Node, Program, RoutineId, RoutineKind};
use cycles::Cycles;

#[derive(Debug)]
pub struct CallGraph {
    /// Of the top-level functions, constants and lemmas, by what their proofs rest on.
    groups: Components<RoutineId>,
    cycles: Cycles,
}

impl CallGraph {
    pub fn new(program: &Program) -> Self {
        let groups = Components::new(program.routines.len(), logical_uses(program));
        Self { groups, cycles: Cycles::new(program) }
    }

    /// The functions or lemmas that are proved together with this one, itself included. Any other
    /// routine is alone.
    pub fn group(&self, routine: RoutineId) -> &[RoutineId] {
        &self.groups.of(routine).members
    }

    /// Whether a function calls itself, through its group or its contract.
    pub fn is_recursive_function(&self, function: RoutineId) -> bool {
        self.groups.of(function).is_cycle
    }

    /// Whether a procedure's or lemma's cycles are told apart by combination, so that its bodies
    /// must be proved one combination at a time.
    pub fn recurses_by_combination(&self, routine: RoutineId) -> bool {
        self.cycles.is_refined(routine)
    }

    /// The bodies in a cycle with the caller's that it may start at `site`: a call, or an
    /// expression that names procedures as values. `combination` is `None` if it is not known.
    pub fn descents(
        &self,
        caller: RoutineId,
        combination: Option<&Combination>,
        site: Span,
    ) -> &[Descent] {
        self.cycles.descents(caller, combination, site)
    }
}

/// From each routine to the routines whose definitions or contracts its meaning holds. A
/// procedure's meaning is its contract alone, and a lemma's includes the lemmas nested in it.
fn logical_uses(program: &Program) -> Vec<(RoutineId, RoutineId)> {
    let mut edges = Vec::new();
    for (id, routine) in program.routines() {
        let mut note = |node: Node| {
            edges.extend(node.routine().map(|used| (id, used)));
            true
        };
        routine.walk_contract(&mut note);
        let mut ancestors = std::iter::successors(routine.parent, |&inner| program[inner].parent);
        let lemma = ancestors.find(|&ancestor| program[ancestor].kind == RoutineKind::Lemma);
        let is_code = matches!(routine.kind, RoutineKind::Procedure { .. } | RoutineKind::Program);
        if !is_code || lemma.is_some() {
            routine.walk_code(&mut note);
        }
        edges.extend(lemma.map(|parent| (parent, id)));
    }
    edges
}
