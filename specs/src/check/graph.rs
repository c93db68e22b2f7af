//! Searches in directed graphs whose nodes are numbers. Neither recurses.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The strongly connected components, each after those that it leads to.
pub(super) fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = successors.iter().map(|_| graph.add_node(())).collect();
    for (&from, targets) in nodes.iter().zip(successors) {
        graph.extend_with_edges(targets.iter().map(|&to| (from, nodes[to])));
    }
    let numbers = |members: Vec<NodeIndex>| members.into_iter().map(NodeIndex::index).collect();
    kosaraju_scc(&graph).into_iter().map(numbers).collect()
}

pub(super) fn is_cycle(component: &[usize], successors: &[Vec<usize>]) -> bool {
    component.len() > 1 || successors[component[0]].contains(&component[0])
}

/// Gives each unmarked node that leads to a marked one the mark of that one.
pub(super) fn spread_back<T: Copy>(
    marks: &mut [Option<T>],
    edges: impl IntoIterator<Item = (usize, usize)>,
) {
    let mut predecessors = vec![Vec::new(); marks.len()];
    edges.into_iter().for_each(|(from, to)| predecessors[to].push(from));
    let mut pending: Vec<_> = (0..marks.len()).filter(|&node| marks[node].is_some()).collect();
    while let Some(node) = pending.pop() {
        for &from in &predecessors[node] {
            if marks[from].is_none() {
                marks[from] = marks[node];
                pending.push(from);
            }
        }
    }
}
