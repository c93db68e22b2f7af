//! Writes a query as an SMT-LIB script that any solver can read.

use std::collections::BTreeMap;

use num_traits::Signed;
use rustc_hash::FxHashMap;

use crate::{Node, NodeId, Op, Query, Sort, WordOp};

/// A deeper term is cut into definitions, so that no reader's stack overflows.
const MAX_DEPTH: usize = 24;

/// A value whose text is no longer than this is repeated rather than named.
const MAX_REPEATED_LENGTH: usize = 200;

impl Query {
    /// A standalone script that ends in `(check-sat)`. Each shared node is written once, as a
    /// definition whose parameters are the bound variables that are free in it.
    pub fn to_smtlib(&self) -> String {
        let mut script = Script { text: "(set-logic ALL)\n".to_owned(), ..Script::default() };
        for (number, symbol) in self.symbols.iter().enumerate() {
            let parameters: Vec<_> =
                symbol.parameters.iter().map(|sort| script.sort(sort)).collect();
            let (parameters, result) = (parameters.join(" "), script.sort(&symbol.result));
            script.line(format!("(declare-fun s{number} ({parameters}) {result})"));
        }
        for (node, uses) in self.nodes.iter().zip(self.count_uses()) {
            let written =
                if uses == 0 { Written::default() } else { script.node(self, node, uses) };
            script.nodes.push(written);
        }
        for &assertion in &self.assertions {
            script.line(format!("(assert {})", script.nodes[assertion as usize].text));
        }
        script.text + "(check-sat)\n"
    }

    /// How often each node stands in the assertions, if shared nodes are written once.
    fn count_uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.nodes.len()];
        self.assertions.iter().for_each(|&id| uses[id as usize] += 1);
        for (id, node) in self.nodes.iter().enumerate().rev() {
            // A pattern is no term, so it cannot be named.
            let copies = if node.op == Op::Pattern { uses[id] } else { uses[id].min(1) };
            node.operands.iter().for_each(|&operand| uses[operand as usize] += copies);
        }
        uses
    }
}

#[derive(Default)]
struct Script {
    text: String,
    /// Numbered in the order of their declarations, as are `fills`.
    tuples: FxHashMap<Sort, usize>,
    fills: FxHashMap<Sort, usize>,
    nodes: Vec<Written>,
}

/// How to refer to a node.
#[derive(Default)]
struct Written {
    text: String,
    depth: usize,
    /// The free `Bound` variables, by number.
    free: BTreeMap<u32, Sort>,
}

impl Script {
    fn line(&mut self, line: String) {
        self.text += &line;
        self.text.push('\n');
    }

    fn node(&mut self, query: &Query, node: &Node, uses: usize) -> Written {
        let text = self.expression(query, node);
        let operands = || node.operands.iter().map(|&id| &self.nodes[id as usize]);
        let depth = operands().map(|operand| operand.depth + 1).max().unwrap_or(0);
        let mut free: BTreeMap<_, _> =
            operands().flat_map(|operand| operand.free.clone()).collect();
        match &node.op {
            Op::Bound(number) => free = [(*number, node.sort.clone())].into(),
            Op::Forall { variables } => {
                let bound =
                    operands().take(*variables as usize).flat_map(|variable| variable.free.keys());
                bound.for_each(|number| drop(free.remove(number)));
            }
            _ => {}
        }
        let is_repeatable = depth == 0 && text.len() <= MAX_REPEATED_LENGTH;
        let written = Written { text, depth, free };
        if is_repeatable || node.op == Op::Pattern || (uses == 1 && depth < MAX_DEPTH) {
            written
        } else {
            self.define(written, &node.sort)
        }
    }

    fn define(&mut self, Written { text, free, .. }: Written, sort: &Sort) -> Written {
        let name = format!("t{}", self.nodes.len());
        let (parameters, sort) = (self.binders(&free), self.sort(sort));
        self.line(format!("(define-fun {name} ({parameters}) {sort} {text})"));
        let text = application(&name, free.keys().map(|number| format!("b{number}")));
        Written { text, depth: 0, free }
    }

    fn expression(&mut self, query: &Query, node: &Node) -> String {
        let head = match &node.op {
            Op::Bool(value) => &value.to_string(),
            Op::Int(value) if value.is_negative() => &format!("(- {})", value.magnitude()),
            Op::Int(value) => &value.to_string(),
            Op::Real(value) => {
                let quotient = format!("(/ {}.0 {}.0)", value.numer().magnitude(), value.denom());
                &if value.numer().is_negative() { format!("(- {quotient})") } else { quotient }
            }
            Op::Text(value) => &text_literal(value),
            Op::Apply(symbol) => &format!("s{symbol}"),
            Op::Bound(number) => &format!("b{number}"),
            Op::Index(..) => unreachable!("a query names its variables"),
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Implies => "=>",
            Op::Equal => "=",
            Op::If => "ite",
            Op::Less => "<",
            Op::LessOrEqual => "<=",
            Op::Negate | Op::Subtract => "-",
            Op::Add => "+",
            Op::Multiply => "*",
            Op::Divide if node.sort == Sort::Real => "/",
            Op::Divide => "div",
            Op::Modulo => "mod",
            Op::ToReal => "to_real",
            Op::Floor => "to_int",
            Op::Word(op, width) => {
                let first = node.operands.first().map(|&id| &query.nodes[id as usize].sort);
                &word_operator(op, *width, first)
            }
            Op::Select => "select",
            Op::Store => "store",
            Op::Fill => &self.fill_function(&node.sort),
            Op::Tuple => &format!("{}.new", self.sort(&node.sort)),
            Op::Component(position) => {
                &format!("{}.{position}", self.sort(&query.nodes[node.operands[0] as usize].sort))
            }
            Op::Concatenate => "seq.++",
            Op::TextLength => "seq.len",
            Op::Forall { variables } => return self.forall(&node.operands, *variables as usize),
            Op::Pattern => {
                return format!(
                    ":pattern ({})",
                    Vec::from_iter(self.texts(&node.operands)).join(" ")
                );
            }
        };
        application(head, self.texts(&node.operands))
    }

    fn forall(&mut self, operands: &[NodeId], variables: usize) -> String {
        let (bound, rest) = operands.split_at(variables);
        let bound = bound.iter().flat_map(|&id| self.nodes[id as usize].free.clone()).collect();
        let binders = self.binders(&bound);
        match rest {
            [body] => format!("(forall ({binders}) {})", self.nodes[*body as usize].text),
            _ => format!("(forall ({binders}) {})", application("!", self.texts(rest))),
        }
    }

    fn texts(&self, ids: &[NodeId]) -> impl Iterator<Item = &str> {
        ids.iter().map(|&id| self.nodes[id as usize].text.as_str())
    }

    fn binders(&mut self, variables: &BTreeMap<u32, Sort>) -> String {
        let binder = |(number, sort)| format!("(b{number} {})", self.sort(sort));
        variables.iter().map(binder).collect::<Vec<_>>().join(" ")
    }

    /// Declares a tuple when it is first named.
    fn sort(&mut self, sort: &Sort) -> String {
        match sort {
            Sort::Bool => "Bool".to_owned(),
            Sort::Int => "Int".to_owned(),
            Sort::Real => "Real".to_owned(),
            Sort::Word(width) => format!("(_ BitVec {width})"),
            Sort::Text => "(Seq Int)".to_owned(),
            Sort::Map(element) => format!("(Array Int {})", self.sort(element)),
            Sort::Tuple(components) => {
                if let Some(number) = self.tuples.get(sort) {
                    return format!("Tuple{number}");
                }
                let components: Vec<_> = components.iter().map(|sort| self.sort(sort)).collect();
                let name = format!("Tuple{}", self.tuples.len());
                self.tuples.insert(sort.clone(), self.tuples.len());
                let fields = components.iter().enumerate();
                let fields = fields.map(|(at, sort)| format!("({name}.{at} {sort})"));
                let constructor = application(&format!("{name}.new"), fields);
                self.line(format!("(declare-datatypes (({name} 0)) (({constructor})))"));
                name
            }
        }
    }

    /// SMT-LIB has no constant arrays, and solvers differ over `as const`, so an axiom defines them.
    fn fill_function(&mut self, map: &Sort) -> String {
        if let Some(number) = self.fills.get(map) {
            return format!("fill{number}");
        }
        let name = format!("fill{}", self.fills.len());
        self.fills.insert(map.clone(), self.fills.len());
        let (element, map) = (self.sort(map.element()), self.sort(map));
        let read = format!("(select ({name} v) k)");
        self.line(format!("(declare-fun {name} ({element}) {map})"));
        self.line(format!(
            "(assert (forall ((v {element}) (k Int)) (! (= {read} v) :pattern ({read}))))"
        ));
        name
    }
}

/// Just the head, if there are no arguments.
fn application(head: &str, arguments: impl Iterator<Item = impl AsRef<str>>) -> String {
    let arguments = arguments.fold(String::new(), |text, next| text + " " + next.as_ref());
    if arguments.is_empty() { head.to_owned() } else { format!("({head}{arguments})") }
}

fn word_operator(op: &WordOp, width: u32, operand: Option<&Sort>) -> String {
    let name = match (op, operand) {
        (WordOp::Literal(value), _) => return format!("(_ bv{value} {width})"),
        (WordOp::Resize, Some(&Sort::Word(from))) if from < width => {
            return format!("(_ sign_extend {})", width - from);
        }
        (WordOp::Resize, _) => return format!("(_ extract {} 0)", width - 1),
        (WordOp::Add, _) => "bvadd",
        (WordOp::Subtract, _) => "bvsub",
        (WordOp::Multiply, _) => "bvmul",
        (WordOp::Quotient, _) => "bvudiv",
        (WordOp::Remainder, _) => "bvurem",
        (WordOp::And, _) => "bvand",
        (WordOp::Or, _) => "bvor",
        (WordOp::Xor, _) => "bvxor",
        (WordOp::ShiftLeft, _) => "bvshl",
        (WordOp::ShiftRight, _) => "bvashr",
        (WordOp::Less, _) => "bvslt",
    };
    name.to_owned()
}

fn text_literal(text: &str) -> String {
    let units: Vec<_> =
        text.chars().map(|letter| format!("(seq.unit {})", u32::from(letter))).collect();
    match units.as_slice() {
        [] => "(as seq.empty (Seq Int))".to_owned(),
        [only] => only.clone(),
        several => application("seq.++", several.iter()),
    }
}
