//! Writes queries node by node.

use std::cell::RefCell;

use num_bigint::BigInt;
use vcgen_logic::{Node, NodeId, Op, Probe, Query, Signature, Sort};

#[derive(Default)]
pub(crate) struct Builder(RefCell<Query>);

impl Builder {
    pub(crate) fn node(&self, op: Op, operands: &[NodeId], sort: Sort) -> NodeId {
        let nodes = &mut self.0.borrow_mut().nodes;
        nodes.push(Node { op, operands: operands.to_vec(), sort });
        nodes.len() as NodeId - 1
    }

    /// A node whose sort follows from its operands.
    pub(crate) fn op(&self, op: Op, operands: &[NodeId]) -> NodeId {
        let sorts: Vec<_> = operands.iter().map(|&id| self.sort(id)).collect();
        let sort = match op {
            Op::Negate | Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Modulo => {
                Sort::Int
            }
            Op::TextLength => Sort::Int,
            Op::Store | Op::Concatenate => sorts[0].clone(),
            Op::If => sorts[1].clone(),
            Op::Select => sorts[0].element().clone(),
            Op::Fill => sorts[0].clone().nested(1),
            Op::Tuple => Sort::Tuple(sorts.into()),
            Op::Component(position) => sorts[0].components()[position as usize].clone(),
            _ => Sort::Bool,
        };
        self.node(op, operands, sort)
    }

    pub(crate) fn int(&self, value: impl Into<BigInt>) -> NodeId {
        self.node(Op::Int(value.into()), &[], Sort::Int)
    }

    pub(crate) fn bool(&self, value: bool) -> NodeId {
        self.op(Op::Bool(value), &[])
    }

    pub(crate) fn text(&self, value: &str) -> NodeId {
        self.node(Op::Text(value.to_owned()), &[], Sort::Text)
    }

    pub(crate) fn bound(&self, number: u32) -> NodeId {
        self.node(Op::Bound(number), &[], Sort::Int)
    }

    pub(crate) fn constant(&self, sort: Sort) -> NodeId {
        self.node(Op::Apply(self.symbol(Vec::new(), sort.clone())), &[], sort)
    }

    /// A new function on the integers.
    pub(crate) fn function(&self) -> impl Fn(NodeId) -> NodeId {
        self.unary(Sort::Int)
    }

    /// A new predicate on the integers.
    pub(crate) fn predicate(&self) -> impl Fn(NodeId) -> NodeId {
        self.unary(Sort::Bool)
    }

    fn unary(&self, result: Sort) -> impl Fn(NodeId) -> NodeId {
        let symbol = self.symbol(vec![Sort::Int], result.clone());
        move |argument| self.node(Op::Apply(symbol), &[argument], result.clone())
    }

    pub(crate) fn equal(&self, left: NodeId, right: NodeId) -> NodeId {
        self.op(Op::Equal, &[left, right])
    }

    pub(crate) fn not(&self, fact: NodeId) -> NodeId {
        self.op(Op::Not, &[fact])
    }

    pub(crate) fn forall(&self, variable: NodeId, body: NodeId, trigger: NodeId) -> NodeId {
        self.op(Op::Forall { variables: 1 }, &[variable, body, self.op(Op::Pattern, &[trigger])])
    }

    pub(crate) fn probe(&self, term: NodeId, lengths: &[NodeId]) {
        self.0.borrow_mut().probes.push(Probe { term, lengths: lengths.to_vec() });
    }

    pub(crate) fn query(&self, assertions: &[NodeId]) -> Query {
        Query { assertions: assertions.to_vec(), ..self.0.borrow().clone() }
    }

    fn symbol(&self, parameters: Vec<Sort>, result: Sort) -> u32 {
        let symbols = &mut self.0.borrow_mut().symbols;
        symbols.push(Signature { parameters, result });
        symbols.len() as u32 - 1
    }

    fn sort(&self, id: NodeId) -> Sort {
        self.0.borrow().nodes[id as usize].sort.clone()
    }
}

/// `x < y`, and if it is to be unsatisfiable, `y < x`.
pub(crate) fn ordering(satisfiable: bool) -> Query {
    let b = Builder::default();
    let (x, y) = (b.constant(Sort::Int), b.constant(Sort::Int));
    let facts = [b.op(Op::Less, &[x, y]), b.op(Op::Less, &[y, x])];
    b.query(if satisfiable { &facts[..1] } else { &facts })
}

/// One pigeon more than there are holes, each in a hole of its own: unsatisfiable, and the time to
/// show it grows exponentially.
pub(crate) fn pigeonholes(holes: usize) -> Query {
    let b = Builder::default();
    let places: Vec<Vec<_>> =
        (0..=holes).map(|_| (0..holes).map(|_| b.constant(Sort::Bool)).collect()).collect();
    let mut facts: Vec<_> = places.iter().map(|pigeon| b.op(Op::Or, pigeon)).collect();
    for (at, pigeon) in places.iter().enumerate() {
        let pairs = places[..at].iter().flat_map(|other| pigeon.iter().zip(other));
        facts.extend(pairs.map(|(&one, &other)| b.not(b.op(Op::And, &[one, other]))));
    }
    b.query(&facts)
}
