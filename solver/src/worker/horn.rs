//! What `Strategy::Horn` adds to a query: closed clauses in, definitions out. Declarations are told
//! apart by name, because the numbers of their kinds differ between versions of Z3.

use rustc_hash::FxHashSet;
use vcgen_logic::{Node, NodeId, Op, Query, Sort};
use z3::ast::{Ast, Bool, Dynamic, forall_const};

use super::engine::Engine;
use super::model::integer;
use super::translate::Terms;
use crate::Formula;

/// Of a formula, and so a bound on its depth.
const MOST_NODES: usize = 5_000;

/// The assertion, for all values of its constants.
pub(super) fn clause(query: &Query, terms: &Terms, assertion: NodeId) -> Result<Bool, String> {
    let body = terms.boolean(assertion)?;
    let (mut pending, mut seen, mut constants) = (vec![assertion], FxHashSet::default(), vec![]);
    while let Some(id) = pending.pop() {
        let node = &query.nodes[id as usize];
        if matches!(node.op, Op::Apply(_)) && node.operands.is_empty() {
            constants.push(terms.term(id)? as &dyn Ast);
        }
        pending.extend(node.operands.iter().filter(|&&operand| seen.insert(operand)));
    }
    Ok(if constants.is_empty() { body } else { forall_const(&constants, &[], &body) })
}

/// One for each probe.
pub(super) fn definitions(engine: &Engine, query: &Query, terms: &Terms) -> Vec<Option<Formula>> {
    let interpretation = engine.interpretation();
    let define = |application| {
        let application = terms.term(application).ok()?;
        let body = interpretation.as_ref()?.expand(application)?;
        let mut reader = Reader { parameters: application.children(), nodes: Vec::new() };
        reader.read(&body, 0)?;
        Some(reader.nodes)
    };
    query.probes.iter().map(|probe| define(probe.term)).collect()
}

struct Reader {
    parameters: Vec<Dynamic>,
    nodes: Formula,
}

impl Reader {
    /// The term's node is the last one added.
    fn read(&mut self, term: &Dynamic, depth: usize) -> Option<NodeId> {
        if self.nodes.len() + depth > MOST_NODES {
            return None;
        }
        let sort = term.as_bool().map(|_| Sort::Bool).or(term.as_int().map(|_| Sort::Int))?;
        if let Some(position) = self.parameters.iter().position(|parameter| parameter == term) {
            return Some(self.add(Op::Bound(position as u32), Vec::new(), &sort));
        }
        if let Some(value) = term.as_int().and_then(|_| integer(term)) {
            return Some(self.add(Op::Int(value), Vec::new(), &sort));
        }
        let name = term.safe_decl().ok()?.name();
        let operands = term.children().into_iter().map(|child| self.read(&child, depth + 1));
        let mut operands = operands.collect::<Option<Vec<_>>>()?;
        if name.starts_with('>') {
            operands.reverse();
        }
        let op = match (name.as_str(), operands.len()) {
            ("true" | "false", 0) => Op::Bool(name == "true"),
            ("not", 1) => Op::Not,
            ("and", 2..) => Op::And,
            ("or", 2..) => Op::Or,
            ("=>", 2) => Op::Implies,
            ("=", 2) => Op::Equal,
            ("if" | "ite", 3) => Op::If,
            ("<" | ">", 2) => Op::Less,
            ("<=" | ">=", 2) => Op::LessOrEqual,
            ("-", 1) => Op::Negate,
            ("-", 2) => Op::Subtract,
            ("div", 2) => Op::Divide,
            ("mod", 2) => Op::Modulo,
            ("+" | "*", 2..) => {
                let op = if name == "+" { Op::Add } else { Op::Multiply };
                let join = |left, right| self.add(op.clone(), vec![left, right], &sort);
                return operands.into_iter().reduce(join);
            }
            _ => return None,
        };
        Some(self.add(op, operands, &sort))
    }

    fn add(&mut self, op: Op, operands: Vec<NodeId>, sort: &Sort) -> NodeId {
        self.nodes.push(Node { op, operands, sort: sort.clone() });
        self.nodes.len() as NodeId - 1
    }
}
