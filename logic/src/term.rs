//! The arena in which equal terms are one term.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{Op, Signature, Sort, WordOp};

const DEEPEST_OPEN_TERM: u32 = 40_000;

/// A formula outgrew its budget. Any constructor can find that, however deep in a recursion, so it
/// unwinds like a panic, but in silence.
#[derive(Debug)]
pub struct TooLarge;

impl TooLarge {
    /// Any other panic goes on.
    pub fn catch<T>(build: impl FnOnce() -> T) -> Result<T, Self> {
        let built = panic::catch_unwind(AssertUnwindSafe(build));
        built.map_err(|cause| *cause.downcast().unwrap_or_else(|other| panic::resume_unwind(other)))
    }
}

/// Means something only in the arena that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);

    pub fn of(truth: bool) -> Term {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

/// An uninterpreted constant or function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub(crate) u32);

#[derive(Clone, Debug)]
struct Summary {
    sort: Sort,
    size: u32,
    /// The longest way down through terms with variables, which substitution follows.
    open_depth: u32,
    is_value: bool,
    has_quantifier: bool,
    free: Box<[Term]>,
    /// How many variables must be bound around the term for each of its indices to have a binder.
    loose: u32,
}

#[derive(Clone, Debug)]
pub struct Terms {
    nodes: IndexSet<(Op, Box<[Term]>), FxBuildHasher>,
    summaries: Vec<Summary>,
    symbols: Vec<(String, Signature)>,
    variables: Vec<(String, Sort)>,
    /// What a quantifier's variables were first called. Only for people to read.
    pub(crate) binder_names: FxHashMap<Term, Arc<[String]>>,
    work: u64,
    work_limit: Option<u64>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self {
            nodes: IndexSet::default(),
            summaries: Vec::new(),
            symbols: Vec::new(),
            variables: Vec::new(),
            binder_names: FxHashMap::default(),
            work: 0,
            work_limit: None,
        };
        terms.verbatim(Op::Bool(false), &[]);
        terms.verbatim(Op::Bool(true), &[]);
        terms.declare_bitwise_symbols();
        terms
    }
}

impl Terms {
    /// A new symbol. Its name is only for people to read.
    pub fn symbol(&mut self, name: &str, parameters: Vec<Sort>, result: Sort) -> Symbol {
        self.symbols.push((name.to_owned(), Signature { parameters, result }));
        Symbol(self.symbols.len() as u32 - 1)
    }

    /// A new unknown.
    pub fn unknown(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = self.symbol(name, Vec::new(), sort);
        self.apply(symbol, &[])
    }

    /// A new unknown with the name and the sort of a variable.
    pub fn unknown_like(&mut self, variable: Term) -> Term {
        let (name, sort) = (self.name(variable).to_owned(), self.sort(variable).clone());
        self.unknown(&name, sort)
    }

    /// A new variable for a quantifier or a definition to bind.
    pub fn variable(&mut self, name: &str, sort: Sort) -> Term {
        self.variables.push((name.to_owned(), sort));
        self.verbatim(Op::Bound(self.variables.len() as u32 - 1), &[])
    }

    pub fn apply(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        self.verbatim(Op::Apply(symbol.0), arguments)
    }

    /// The term as given, with no folding.
    pub fn verbatim(&mut self, op: Op, operands: &[Term]) -> Term {
        self.work += 1;
        let (index, is_new) = self.nodes.insert_full((op, operands.into()));
        let term = Term(index as u32);
        if is_new {
            self.summaries.push(self.summarize(term));
        }
        let is_deep = self.summaries[index].open_depth > DEEPEST_OPEN_TERM;
        if self.work_limit.is_some_and(|limit| self.work > limit || is_deep) {
            panic::resume_unwind(Box::new(TooLarge));
        }
        term
    }

    /// How many terms have been asked for, old or new: a reproducible measure of time and memory.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// While there is a limit, passing it, or building a term too deep for the stack, unwinds with
    /// [`TooLarge`].
    pub fn limit_work(&mut self, limit: Option<u64>) {
        self.work_limit = limit;
    }

    fn summarize(&self, term: Term) -> Summary {
        let (op, operands) = (self.op(term), self.operands(term));
        let mut free: Vec<Term> =
            operands.iter().flat_map(|&part| self.free(part)).copied().collect();
        let mut loose = operands.iter().map(|&operand| self.loose(operand)).max().unwrap_or(0);
        match op {
            Op::Bound(_) => free.push(term),
            Op::Index(index, _) => loose = index + 1,
            &Op::Forall { variables } => {
                let mut declared = (0..variables).rev().zip(operands);
                assert!(
                    declared
                        .all(|(due, &own)| matches!(self.op(own), Op::Index(at, _) if *at == due)),
                    "a quantifier binds indices, not names"
                );
                loose -= variables;
            }
            _ => {}
        }
        free.sort_unstable();
        free.dedup();
        let builds_value = matches!(
            op,
            Op::Bool(_) | Op::Int(_) | Op::Real(_) | Op::Text(_) | Op::Tuple | Op::Fill | Op::Store
        );
        let below = operands.iter().map(|operand| self.summaries[operand.0 as usize].open_depth);
        let is_open = !free.is_empty() || loose > 0 || matches!(op, Op::Forall { .. });
        Summary {
            open_depth: below.max().filter(|_| is_open).map_or(0, |depth| depth + 1),
            sort: self.result_sort(op, operands),
            size: operands.iter().fold(1, |size: u32, &part| size.saturating_add(self.size(part))),
            is_value: builds_value && operands.iter().all(|&part| self.is_value(part)),
            has_quantifier: matches!(op, Op::Forall { .. })
                || operands.iter().any(|&part| self.has_quantifier(part)),
            free: free.into(),
            loose,
        }
    }

    fn result_sort(&self, op: &Op, operands: &[Term]) -> Sort {
        let of = |position: usize| self.sort(operands[position]);
        match op {
            Op::Bool(_) | Op::Not | Op::And | Op::Or | Op::Implies | Op::Equal => Sort::Bool,
            Op::Less | Op::LessOrEqual | Op::Forall { .. } | Op::Pattern => Sort::Bool,
            Op::Negate | Op::Add | Op::Subtract | Op::Multiply | Op::Divide => of(0).clone(),
            Op::Int(_) | Op::Modulo | Op::Floor | Op::TextLength => Sort::Int,
            Op::Real(_) | Op::ToReal => Sort::Real,
            Op::Word(WordOp::Less, _) => Sort::Bool,
            Op::Word(_, width) => Sort::Word(*width),
            Op::Text(_) | Op::Concatenate => Sort::Text,
            Op::Apply(symbol) => self.signature(Symbol(*symbol)).result.clone(),
            Op::Bound(variable) => self.variables[*variable as usize].1.clone(),
            Op::Index(_, sort) => sort.clone(),
            Op::If => of(1).clone(),
            Op::Select => of(0).element().clone(),
            Op::Store => of(0).clone(),
            Op::Fill => of(0).clone().nested(1),
            Op::Tuple => {
                Sort::Tuple(operands.iter().map(|&part| self.sort(part).clone()).collect())
            }
            Op::Component(position) => of(0).components()[*position as usize].clone(),
        }
    }

    pub fn op(&self, term: Term) -> &Op {
        &self.nodes[term.0 as usize].0
    }

    pub fn operands(&self, term: Term) -> &[Term] {
        &self.nodes[term.0 as usize].1
    }

    /// The operator and the operands, to match on together.
    pub fn view(&self, term: Term) -> (&Op, &[Term]) {
        (self.op(term), self.operands(term))
    }

    pub fn sort(&self, term: Term) -> &Sort {
        &self.summaries[term.0 as usize].sort
    }

    /// The number of nodes if the term were written out as a tree.
    pub fn size(&self, term: Term) -> u32 {
        self.summaries[term.0 as usize].size
    }

    /// Whether it is a literal, or a tuple or map built of literals.
    pub fn is_value(&self, term: Term) -> bool {
        self.summaries[term.0 as usize].is_value
    }

    pub fn has_quantifier(&self, term: Term) -> bool {
        self.summaries[term.0 as usize].has_quantifier
    }

    /// Its named variables, in the order in which they were made.
    pub fn free(&self, term: Term) -> &[Term] {
        &self.summaries[term.0 as usize].free
    }

    pub(crate) fn loose(&self, term: Term) -> u32 {
        self.summaries[term.0 as usize].loose
    }

    /// Whether each index in it has its binder in it, so that it means the same wherever it stands.
    /// A part of a quantifier's body may fail this.
    pub fn stands_alone(&self, term: Term) -> bool {
        self.loose(term) == 0
    }

    /// Whether every variable in it has its binder in it.
    pub fn is_closed(&self, term: Term) -> bool {
        self.free(term).is_empty() && self.stands_alone(term)
    }

    pub fn as_int(&self, term: Term) -> Option<&BigInt> {
        match self.op(term) {
            Op::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The symbol that the term applies.
    pub fn head(&self, term: Term) -> Option<Symbol> {
        match self.op(term) {
            Op::Apply(symbol) => Some(Symbol(*symbol)),
            _ => None,
        }
    }

    pub fn is_unknown(&self, term: Term) -> bool {
        matches!(self.view(term), (Op::Apply(_), []))
    }

    pub fn signature(&self, symbol: Symbol) -> &Signature {
        &self.symbols[symbol.0 as usize].1
    }

    /// The name of a variable, or of the symbol applied; otherwise empty.
    pub fn name(&self, term: Term) -> &str {
        match self.op(term) {
            Op::Apply(symbol) => &self.symbols[*symbol as usize].0,
            Op::Bound(variable) => &self.variables[*variable as usize].0,
            _ => "",
        }
    }

    /// The distinct subterms of the roots, each after its operands, in an order that depends only
    /// on the roots' shape. Skips those in `seen`, and adds to it.
    pub fn subterms(&self, roots: &[Term], seen: &mut FxHashSet<Term>) -> Vec<Term> {
        let mut ordered = Vec::new();
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, is_expanded)) = pending.pop() {
            if is_expanded {
                ordered.push(term);
            } else if seen.insert(term) {
                pending.push((term, true));
                pending.extend(self.operands(term).iter().rev().map(|&operand| (operand, false)));
            }
        }
        ordered
    }
}
