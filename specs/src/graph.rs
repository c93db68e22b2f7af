//! Searches in directed graphs. None recurses.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// An id that is numbered densely from 0.
pub(crate) trait Vertex: Copy {
    fn numbered(number: usize) -> Self;
    fn number(self) -> usize;
}

/// Makes a `Vertex` of an id that wraps a `u32`.
macro_rules! vertex {
    ($id:ident) => {
        impl $crate::graph::Vertex for $id {
            fn numbered(number: usize) -> Self {
                Self(number as u32)
            }

            fn number(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use vertex;

/// The strongly connected components of a graph.
#[derive(Debug)]
pub(crate) struct Components<V> {
    /// Each after those that it leads to.
    pub(crate) all: Vec<Component<V>>,
    /// For each vertex, a position in `all`.
    positions: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Component<V> {
    /// In order of number.
    pub(crate) members: Vec<V>,
    pub(crate) is_cycle: bool,
}

impl<V: Vertex> Components<V> {
    pub(crate) fn new(vertices: usize, edges: impl IntoIterator<Item = (V, V)>) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        (0..vertices).for_each(|_| _ = graph.add_node(()));
        let node = |vertex: V| NodeIndex::new(vertex.number());
        graph.extend_with_edges(edges.into_iter().map(|(from, to)| (node(from), node(to))));
        let (mut all, mut positions) = (Vec::new(), vec![0; vertices]);
        for mut nodes in kosaraju_scc(&graph) {
            nodes.sort();
            nodes.iter().for_each(|node| positions[node.index()] = all.len());
            let is_cycle = nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
            let members = nodes.iter().map(|node| V::numbered(node.index())).collect();
            all.push(Component { members, is_cycle });
        }
        Self { all, positions }
    }

    pub(crate) fn of(&self, vertex: V) -> &Component<V> {
        &self.all[self.positions[vertex.number()]]
    }

    /// Whether each leads to the other, so that an edge between them lies on a cycle.
    pub(crate) fn joins(&self, one: V, other: V) -> bool {
        self.positions[one.number()] == self.positions[other.number()]
    }
}

/// Gives each unmarked vertex that leads to a marked one the mark of that one.
pub(crate) fn spread_back<V: Vertex, T: Copy>(
    marks: &mut [Option<T>],
    edges: impl IntoIterator<Item = (V, V)>,
) {
    let mut predecessors = vec![Vec::new(); marks.len()];
    edges.into_iter().for_each(|(from, to)| predecessors[to.number()].push(from.number()));
    let mut pending: Vec<_> = (0..marks.len()).filter(|&vertex| marks[vertex].is_some()).collect();
    while let Some(vertex) = pending.pop() {
        for &from in &predecessors[vertex] {
            if marks[from].is_none() {
                marks[from] = marks[vertex];
                pending.push(from);
            }
        }
    }
}
