//! Who calls whom: recursion groups, and the calls that must make a variant go down.

mod cycles;
mod sites;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

pub use cycles::Descent;

use crate::Span;
use crate::aliases::Combination;
use crate::program::{Callee, ExprKind, Node, Program, RoutineId, RoutineKind};
use cycles::Cycles;

#[derive(Debug)]
pub struct CallGraph {
    /// Of the top-level functions, constants and lemmas, by what their proofs rest on.
    groups: Components,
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
        &self.groups.members[self.groups.of[routine.0 as usize]]
    }

    /// Whether a function calls itself, through its group or its contract.
    pub fn is_recursive_function(&self, function: RoutineId) -> bool {
        self.groups.is_cyclic[self.groups.of[function.0 as usize]]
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
fn logical_uses(program: &Program) -> Vec<(usize, usize)> {
    let mut edges = Vec::new();
    for (id, routine) in program.routines() {
        let mut note = |node| {
            let used = match node {
                Node::Expr(expr) => match expr.kind {
                    ExprKind::Apply { function, .. } => Some(function),
                    ExprKind::Constant(used) | ExprKind::Procedure(used) => Some(used),
                    _ => None,
                },
                Node::Call(call) => match call.callee {
                    Callee::Routine(callee) => Some(callee),
                    Callee::Value(_) => None,
                },
                _ => None,
            };
            edges.extend(used.map(|used| (id.0 as usize, used.0 as usize)));
            true
        };
        routine.walk_contract(&mut note);
        let mut ancestors = std::iter::successors(routine.parent, |&it| program[it].parent);
        let lemma = ancestors.find(|&ancestor| program[ancestor].kind == RoutineKind::Lemma);
        let is_code = matches!(routine.kind, RoutineKind::Procedure { .. } | RoutineKind::Program);
        if !is_code || lemma.is_some() {
            routine.walk_code(&mut note);
        }
        edges.extend(lemma.map(|parent| (parent.0 as usize, id.0 as usize)));
    }
    edges
}

/// The strongly connected components of a graph, each after those that it leads to.
#[derive(Debug)]
struct Components {
    of: Vec<usize>,
    /// The nodes, read as routines.
    members: Vec<Vec<RoutineId>>,
    is_cyclic: Vec<bool>,
}

impl Components {
    fn new(nodes: usize, edges: Vec<(usize, usize)>) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(nodes, edges.len());
        (0..nodes).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(edges.iter().map(|&(a, b)| (NodeIndex::new(a), NodeIndex::new(b))));
        let mut of = vec![0; nodes];
        let mut members = Vec::new();
        for mut component in kosaraju_scc(&graph) {
            component.sort();
            component.iter().for_each(|node| of[node.index()] = members.len());
            members.push(component.iter().map(|node| RoutineId(node.index() as u32)).collect());
        }
        let mut is_cyclic = vec![false; members.len()];
        edges.iter().filter(|&&(a, b)| of[a] == of[b]).for_each(|&(a, _)| is_cyclic[of[a]] = true);
        Self { of, members, is_cyclic }
    }
}
