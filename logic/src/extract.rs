//! From terms in an arena to a query that stands alone.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::prepare::Triggers;
use crate::triggers::Matching;
use crate::unfold::{Unfolded, Unfolder};
use crate::{Effort, Node, NodeId, Op, Probe, Query, Sort, Symbol, Term, Terms, Theory};

const USUAL_BUDGET: u64 = 1_000_000;

/// Can these assertions all hold?
pub struct Question<'a> {
    pub assertions: &'a [Term],
    pub probes: &'a [Probe<Term>],
    pub effort: Effort,
    pub triggers: &'a dyn Triggers,
    /// In units of [`Terms::work`]. Past it, nothing more is unfolded or given triggers.
    pub budget: u64,
    /// The abbreviations to spell out, if not all. The others are then unknowns.
    pub only_abbreviations: Option<&'a FxHashSet<Term>>,
}

impl<'a> Question<'a> {
    pub fn new(assertions: &'a [Term], effort: Effort) -> Self {
        let triggers = match effort {
            Effort::Lean | Effort::Words => &Matching::Cautious,
            Effort::Thorough => &Matching::Liberal,
        };
        let budget = USUAL_BUDGET;
        Self { assertions, probes: &[], effort, triggers, budget, only_abbreviations: None }
    }
}

/// A query that is unsatisfiable only if the question's assertions and the theory are.
pub struct Posed {
    pub query: Query,
    /// Whether the converse holds too.
    pub is_complete: bool,
    /// Whether the budget ran out before the query was ready.
    pub is_cut_short: bool,
    /// Whether `Effort::Words` adds to a lean query.
    pub has_bits: bool,
}

impl Terms {
    pub fn pose(&mut self, theory: &Theory, question: &Question) -> Posed {
        let is_wanted = |term| question.only_abbreviations.is_none_or(|only| only.contains(&term));
        let probed =
            question.probes.iter().flat_map(|probe| probe.lengths.iter().chain([&probe.term]));
        let probed: Vec<Term> = probed.copied().collect();
        let Question { effort, triggers, budget, .. } = *question;
        let unfolded = Unfolder::new(self, theory, effort, triggers, budget, &is_wanted)
            .unfold(question.assertions, &probed);
        let mut extraction = Extraction::new(self);
        let mut add_all = |terms: &[Term]| terms.iter().map(|&term| extraction.add(term)).collect();
        let assertions = add_all(&unfolded.assertions);
        let probes = question.probes.iter().map(|probe| {
            let lengths: Vec<_> = add_all(&probe.lengths);
            Probe { term: add_all(&[probe.term])[0], lengths }
        });
        let probes = probes.collect();
        let query = Query { assertions, probes, ..extraction.query };
        let Unfolded { is_complete, is_cut_short, has_bits, .. } = unfolded;
        Posed { query, is_complete, is_cut_short, has_bits }
    }
}

/// Numbers symbols and variables as they are met, so that neither names nor anything else in the
/// arena can change the query.
///
/// Solvers want variables with names. Each is named by its level, the number of variables bound
/// around it, so one that is bound further in never has the name of one that is used there.
struct Extraction<'a> {
    terms: &'a Terms,
    query: Query,
    ids: FxHashMap<Occurrence, NodeId>,
    symbols: FxHashMap<u32, u32>,
    variables: FxHashMap<(u32, &'a Sort), NodeId>,
}

/// A term, and how many variables are bound around it. One that stands alone counts from 0 again.
type Occurrence = (Term, u32);

impl<'a> Extraction<'a> {
    fn new(terms: &'a Terms) -> Self {
        let (query, ids, symbols, variables) = Default::default();
        Self { terms, query, ids, symbols, variables }
    }

    fn add(&mut self, root: Term) -> NodeId {
        assert!(self.terms.is_closed(root), "a query has no free variable");
        let mut pending = vec![((root, 0), false)];
        while let Some((occurrence, is_expanded)) = pending.pop() {
            if is_expanded {
                let id = self.node(occurrence);
                self.ids.insert(occurrence, id);
            } else if !self.ids.contains_key(&occurrence) {
                pending.push((occurrence, true));
                pending.extend(self.operands(occurrence).rev().map(|operand| (operand, false)));
            }
        }
        self.ids[&(root, 0)]
    }

    /// Without the patterns that a solver would reject.
    fn operands(
        &self,
        (term, depth): Occurrence,
    ) -> impl DoubleEndedIterator<Item = Occurrence> + use<'a> {
        let (terms, bound) = (self.terms, self.terms.binds(term));
        let is_sent = move |&&operand: &&Term| {
            *terms.op(operand) != Op::Pattern || terms.is_valid_pattern(operand, bound)
        };
        let occurrence =
            move |&operand| (operand, if terms.stands_alone(operand) { 0 } else { depth + bound });
        terms.operands(term).iter().filter(is_sent).map(occurrence)
    }

    fn node(&mut self, (term, depth): Occurrence) -> NodeId {
        let (terms, id) = (self.terms, self.query.nodes.len() as NodeId);
        let op = match terms.op(term) {
            Op::Index(index, sort) => {
                let first = *self.variables.entry((depth - 1 - index, sort)).or_insert(id);
                if first != id {
                    return first;
                }
                Op::Bound(id)
            }
            &Op::Apply(symbol) => Op::Apply(*self.symbols.entry(symbol).or_insert_with(|| {
                self.query.symbols.push(terms.signature(Symbol(symbol)).clone());
                self.query.symbols.len() as u32 - 1
            })),
            other => other.clone(),
        };
        let operands = self.operands((term, depth)).map(|operand| self.ids[&operand]).collect();
        self.query.nodes.push(Node { op, operands, sort: terms.sort(term).clone() });
        id
    }
}

impl Query {
    pub fn has_quantifier(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node.op, Op::Forall { .. }))
    }

    pub fn is_nonlinear(&self) -> bool {
        let is_number =
            |&id: &NodeId| matches!(self.nodes[id as usize].op, Op::Int(_) | Op::Real(_));
        self.nodes.iter().any(|node| match node.op {
            Op::Multiply => !node.operands.iter().any(is_number),
            Op::Divide | Op::Modulo => !is_number(&node.operands[1]),
            _ => false,
        })
    }
}
