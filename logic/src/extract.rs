//! From terms in an arena to a query that stands alone.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::unfold::Unfolder;
use crate::{Effort, Node, NodeId, Op, Probe, Query, Symbol, Term, Terms, Theory};

/// Can these assertions all hold?
pub struct Question<'a> {
    pub assertions: &'a [Term],
    pub probes: &'a [Probe<Term>],
    pub effort: Effort,
    /// The abbreviations to spell out, if not all. The others are then unknowns.
    pub only_abbreviations: Option<&'a FxHashSet<Term>>,
}

impl<'a> Question<'a> {
    pub fn new(assertions: &'a [Term], effort: Effort) -> Self {
        Self { assertions, probes: &[], effort, only_abbreviations: None }
    }
}

/// A query that is unsatisfiable only if the question's assertions and the theory are.
pub struct Posed {
    pub query: Query,
    /// Whether the converse holds too.
    pub is_complete: bool,
}

impl Terms {
    pub fn pose(&mut self, theory: &Theory, question: &Question) -> Posed {
        let is_wanted = |term| question.only_abbreviations.is_none_or(|only| only.contains(&term));
        let probed = question.probes.iter().flat_map(|it| it.lengths.iter().chain([&it.term]));
        let probed: Vec<Term> = probed.copied().collect();
        let unfolded = Unfolder::new(self, theory, question.effort, &is_wanted)
            .unfold(question.assertions, &probed);
        let query = self.extract(&unfolded.assertions, question.probes, &probed);
        Posed { query, is_complete: unfolded.is_complete }
    }

    /// Symbols and variables are numbered as they are met, so that neither names nor anything else
    /// in the arena can change the query.
    fn extract(&self, assertions: &[Term], probes: &[Probe<Term>], probed: &[Term]) -> Query {
        let mut query = Query::default();
        let mut ids: FxHashMap<Term, NodeId> = FxHashMap::default();
        let mut symbols: FxHashMap<u32, u32> = FxHashMap::default();
        for term in self.subterms(&[assertions, probed].concat(), &mut FxHashSet::default()) {
            let id = query.nodes.len() as NodeId;
            let op = match self.op(term) {
                Op::Bound(_) => Op::Bound(id),
                &Op::Apply(symbol) => Op::Apply(*symbols.entry(symbol).or_insert_with(|| {
                    query.symbols.push(self.signature(Symbol(symbol)).clone());
                    query.symbols.len() as u32 - 1
                })),
                other => other.clone(),
            };
            let operands = self.operands(term).iter().map(|operand| ids[operand]).collect();
            query.nodes.push(Node { op, operands, sort: self.sort(term).clone() });
            ids.insert(term, id);
        }
        let numbered = |terms: &[Term]| terms.iter().map(|term| ids[term]).collect();
        query.assertions = numbered(assertions);
        let probe =
            |it: &Probe<Term>| Probe { term: ids[&it.term], lengths: numbered(&it.lengths) };
        query.probes = probes.iter().map(probe).collect();
        query
    }
}

impl Query {
    pub fn has_quantifier(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node.op, Op::Forall { .. }))
    }

    pub fn is_nonlinear(&self) -> bool {
        let is_number = |&id: &NodeId| matches!(self.nodes[id as usize].op, Op::Int(_));
        self.nodes.iter().any(|node| match node.op {
            Op::Multiply => !node.operands.iter().any(is_number),
            Op::Divide | Op::Modulo => !is_number(&node.operands[1]),
            _ => false,
        })
    }
}
