//! Adds to assertions the definitions that they reach, unfolded to a limited depth.
//!
//! A call with no bound variable gets its own instance of the definition, which keeps most queries
//! free of quantifiers. A call under a quantifier needs an axiom. In the axiom of a recursive `f`,
//! the inner calls are of a synonym `f'` that unfolds one level less, so that matching ends.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::evaluate::Evaluator;
use crate::prepare::{Preparer, Triggers};
use crate::quantifier::Quantified;
use crate::words::{self, Equations};
use crate::{Axiom, Bitwise, Definition, Op, Sort, Symbol, Term, Terms, Theory};

/// Instances beyond those of the calls in the assertions; past this, axioms take over.
const MOST_NESTED_INSTANCES: usize = 400;

const LARGEST_WRAPPER: u32 = 40;

/// How much a query tells the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Lean,
    /// As `Lean`, and what bit-vectors know of the operations on bits.
    Words,
    /// All that, deeper unfolding, triggers that may loop, and the costly facts.
    Thorough,
}

impl Effort {
    fn instance_depth(self) -> usize {
        if self == Self::Thorough { 4 } else { 2 }
    }

    fn axiom_depth(self) -> usize {
        if self == Self::Thorough { 2 } else { 1 }
    }
}

pub(crate) struct Unfolded {
    pub(crate) assertions: Vec<Term>,
    /// Whether a model of the assertions is one of the whole theory too.
    pub(crate) is_complete: bool,
    /// Whether the budget ran out, so that definitions or triggers are missing.
    pub(crate) is_cut_short: bool,
    pub(crate) has_bits: bool,
}

pub(crate) struct Unfolder<'a> {
    terms: &'a mut Terms,
    theory: &'a Theory,
    effort: Effort,
    /// Which abbreviations to spell out.
    is_wanted: &'a dyn Fn(Term) -> bool,
    work_limit: u64,
    preparer: Preparer<'a>,
    evaluator: Evaluator,
    result: Unfolded,
    /// Terms yet to be searched for calls, with how often those have been unfolded.
    pending: VecDeque<(Term, Depth)>,
    seen: FxHashSet<Term>,
    reached: FxHashSet<Symbol>,
    axiomatized: FxHashSet<Symbol>,
    synonyms: FxHashMap<(Symbol, usize), Symbol>,
    nested_instances: usize,
    equations: Equations,
    /// Kept apart until the end, since their own terms need no facts and no twins.
    bit_facts: Vec<Term>,
}

#[derive(Clone, Copy, Default)]
struct Depth {
    recursive: usize,
    is_nested: bool,
}

impl<'a> Unfolder<'a> {
    pub(crate) fn new(
        terms: &'a mut Terms,
        theory: &'a Theory,
        effort: Effort,
        triggers: &'a dyn Triggers,
        budget: u64,
        is_wanted: &'a dyn Fn(Term) -> bool,
    ) -> Self {
        let work_limit = terms.work().saturating_add(budget);
        Self {
            terms,
            theory,
            effort,
            is_wanted,
            work_limit,
            preparer: Preparer::new(triggers, work_limit),
            evaluator: Evaluator::default(),
            result: Unfolded {
                assertions: Vec::new(),
                is_complete: true,
                is_cut_short: false,
                has_bits: false,
            },
            pending: VecDeque::new(),
            seen: FxHashSet::default(),
            reached: FxHashSet::default(),
            axiomatized: FxHashSet::default(),
            synonyms: FxHashMap::default(),
            nested_instances: 0,
            equations: Equations::default(),
            bit_facts: Vec::new(),
        }
    }

    /// `observed` terms are not asserted, but their definitions are included.
    pub(crate) fn unfold(mut self, assertions: &[Term], observed: &[Term]) -> Unfolded {
        assertions.iter().for_each(|&assertion| self.assert(assertion, Depth::default()));
        self.pending.extend(observed.iter().map(|&term| (term, Depth::default())));
        let mut waiting: Vec<_> = self.theory.axioms.iter().collect();
        while !self.pending.is_empty() {
            while let Some((term, depth)) = self.pending.pop_front() {
                for subterm in self.terms.subterms(&[term], &mut self.seen) {
                    self.explain(subterm, depth);
                }
            }
            let is_due =
                |axiom: &mut &Axiom| axiom.about.iter().all(|symbol| self.reached.contains(symbol));
            for axiom in waiting.extract_if(.., is_due).collect::<Vec<_>>() {
                if axiom.only_if_thorough && self.effort != Effort::Thorough {
                    self.result.is_complete = false;
                } else {
                    self.assert(axiom.formula, Depth::default());
                }
            }
        }
        if self.result.has_bits && self.effort != Effort::Lean {
            let assertions = &mut self.result.assertions;
            let lemmas = words::lemmas(
                self.terms,
                assertions,
                &self.equations,
                !observed.is_empty(),
                self.work_limit,
            );
            assertions.extend(lemmas.into_iter().filter(|&lemma| lemma != Term::TRUE));
        }
        self.result.assertions.append(&mut self.bit_facts);
        self.result.is_cut_short = self.is_exhausted();
        self.result.is_complete &= !self.result.is_cut_short;
        self.result
    }

    /// Puts small definitions in the place of calls under quantifiers, so that the triggers can be
    /// made of what those calls stand for.
    fn inline_wrappers(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        let is_in_reach = self.terms.has_quantifier(term) || !self.terms.is_closed(term);
        if !is_in_reach || self.is_exhausted() {
            return term;
        }
        if let Some(&inlined) = done.get(&term) {
            return inlined;
        }
        let inlined = if let Some(quantified) = Quantified::open(self.terms, term) {
            let body = self.inline_wrappers(quantified.body(), done);
            quantified.with_body(body).close(self.terms)
        } else if let Some(definition) = self.wrapper(term) {
            // f(x) = if precondition(x) then value(x) else f(x)
            let arguments = self.terms.operands(term).iter().copied();
            let bindings: Vec<_> = definition.parameters.iter().copied().zip(arguments).collect();
            let applies = self.terms.and(definition.scope, definition.precondition);
            let applies = self.terms.substitute(applies, &bindings);
            let value = definition.value.map_or(term, |own| self.terms.substitute(own, &bindings));
            self.terms.choose(applies, value, term)
        } else {
            let operands = self.terms.operands(term).to_vec();
            let operands: Vec<_> =
                operands.into_iter().map(|operand| self.inline_wrappers(operand, done)).collect();
            self.terms.make(self.terms.op(term).clone(), &operands)
        };
        done.insert(term, inlined);
        inlined
    }

    /// The definition that a call with variables stands for, if it is small and not recursive.
    fn wrapper(&mut self, call: Term) -> Option<&'a Definition> {
        let definition = self.theory.definitions.get(&self.terms.head(call)?)?;
        let applies = self.terms.and(definition.scope, definition.precondition);
        let is_small =
            |term| self.terms.size(term) <= LARGEST_WRAPPER && !self.terms.has_quantifier(term);
        let is_wrapper =
            definition.recursion.is_none() && is_small(definition.value?) && is_small(applies);
        (is_wrapper && !self.terms.is_closed(call)).then_some(definition)
    }

    fn is_exhausted(&self) -> bool {
        self.terms.work() > self.work_limit
    }

    fn assert(&mut self, mut formula: Term, depth: Depth) {
        // An axiom's own trigger must stay as it is.
        if self.effort == Effort::Thorough && !self.has_trigger(formula) {
            formula = self.inline_wrappers(formula, &mut FxHashMap::default());
        }
        let prepared = self.preparer.assertion(self.terms, formula);
        for equation in self.preparer.take_namings() {
            self.assert(equation, depth);
        }
        if prepared != Term::TRUE {
            self.result.assertions.push(prepared);
            // Breadth first, so that a call is met at its least depth.
            if depth.is_nested {
                self.pending.push_back((prepared, depth));
            } else {
                self.pending.push_front((prepared, depth));
            }
        }
    }

    fn has_trigger(&self, formula: Term) -> bool {
        let subterms = self.terms.subterms(&[formula], &mut FxHashSet::default());
        subterms.into_iter().any(|term| *self.terms.op(term) == Op::Pattern)
    }

    fn explain(&mut self, term: Term, depth: Depth) {
        let Some(symbol) = self.terms.head(term) else { return };
        self.reached.insert(symbol);
        if let Some(operation) = Bitwise::of(symbol) {
            self.explain_bits(term, symbol, operation);
        } else if let Some(&value) = self.theory.abbreviations.get(&term) {
            if (self.is_wanted)(term) {
                self.equations.insert(term, (Term::TRUE, value));
                let equation = self.terms.equal(term, value);
                self.assert(equation, Depth::default());
            } else {
                self.result.is_complete = false;
            }
        } else if let Some(definition) = self.theory.definitions.get(&symbol)
            && !self.is_exhausted()
        {
            self.nested_instances += usize::from(depth.is_nested);
            let is_affordable = !depth.is_nested || self.nested_instances <= MOST_NESTED_INSTANCES;
            if self.terms.is_closed(term) && is_affordable {
                self.instantiate(term, definition, depth);
            } else {
                self.axiomatize(symbol, 0);
            }
        }
    }

    fn explain_bits(&mut self, term: Term, symbol: Symbol, operation: Bitwise) {
        (self.result.has_bits, self.result.is_complete) = (true, false);
        let (mut operands, mut variables) = (self.terms.operands(term).to_vec(), Vec::new());
        if !self.terms.is_closed(term) {
            // The facts of a power hold a smaller one, so their axiom would match for ever.
            if operation == Bitwise::PowerOfTwo && self.effort != Effort::Thorough
                || !self.axiomatized.insert(symbol)
            {
                return;
            }
            operands.fill_with(|| self.terms.variable("x", Sort::Int));
            variables.clone_from(&operands);
        }
        let (facts, trigger) =
            (self.terms.bitwise_facts(operation, &operands), self.terms.apply(symbol, &operands));
        let facts = self.terms.forall_with(&variables, facts, &[vec![trigger]]);
        self.bit_facts.push(facts);
    }

    fn instantiate(&mut self, call: Term, definition: &Definition, depth: Depth) {
        let arguments = self.terms.operands(call).to_vec();
        let is_on_values = arguments.iter().all(|&argument| self.terms.is_value(argument));
        if let Some(fact) = self.evaluator.fact(self.terms, self.theory, call) {
            self.result.assertions.push(fact);
            if is_on_values && definition.further_facts == Term::TRUE {
                return;
            }
        }
        let bindings: Vec<_> = definition.parameters.iter().copied().zip(arguments).collect();
        let mut next = Depth { is_nested: true, ..depth };
        if let Some(recursion) = &definition.recursion {
            let is_constant = |&component: &Term| {
                let component = self.terms.substitute(component, &bindings);
                self.terms.is_value(component)
            };
            let ends = !recursion.measure.is_empty() && recursion.measure.iter().all(is_constant);
            next.recursive += usize::from(!ends);
        }
        let unfolds = next.recursive <= self.effort.instance_depth();
        self.result.is_complete &= unfolds;
        let Some(symbol) = self.terms.head(call) else { return };
        let statement = self.statement(symbol, definition, unfolds);
        let instance = self.terms.substitute(statement, &bindings);
        if let Some(value) = definition.value.filter(|_| unfolds && self.effort != Effort::Lean) {
            let applies = self.terms.and(definition.scope, definition.precondition);
            let [applies, value] =
                [applies, value].map(|own| self.terms.substitute(own, &bindings));
            if !self.terms.has_quantifier(applies) && !self.terms.has_quantifier(value) {
                self.equations.insert(call, (applies, value));
            }
        }
        if next.recursive <= self.effort.instance_depth() + 1 {
            self.assert(instance, next);
        }
    }

    /// What the definition says, over its parameters.
    fn statement(&mut self, symbol: Symbol, definition: &Definition, unfolds: bool) -> Term {
        let call = self.terms.apply(symbol, &definition.parameters);
        let mut claims = vec![definition.facts];
        claims.extend(
            definition.value.filter(|_| unfolds).map(|value| self.terms.equal(call, value)),
        );
        if self.effort == Effort::Thorough {
            claims.push(definition.further_facts);
        } else if definition.further_facts != Term::TRUE {
            self.result.is_complete = false;
        }
        let premise = self.terms.and(definition.scope, definition.precondition);
        let claim = self.terms.all(&claims);
        self.terms.implies(premise, claim)
    }

    fn axiomatize(&mut self, symbol: Symbol, level: usize) {
        let own = self.synonym(symbol, level);
        let Some(definition) = self.theory.definitions.get(&symbol) else { return };
        if !self.axiomatized.insert(own) {
            return;
        }
        let call = self.terms.apply(own, &definition.parameters);
        let unfolds = definition.recursion.is_none() || level < self.effort.axiom_depth();
        let mut statement = self.statement(symbol, definition, unfolds);
        if let Some(recursion) = &definition.recursion {
            self.result.is_complete = false;
            let inner = level + usize::from(unfolds);
            let synonyms = recursion
                .group
                .iter()
                .map(|&member| (member, self.synonym(member, inner)))
                .collect();
            let inner_call = self.terms.apply(symbol, &definition.parameters);
            let inner_call = self.terms.rename(inner_call, &synonyms);
            let renamed = self.terms.rename(statement, &synonyms);
            let same = self.terms.equal(call, inner_call);
            statement = self.terms.and(same, renamed);
            recursion.group.iter().for_each(|&member| self.axiomatize(member, inner));
        }
        let axiom = self.terms.forall_with(&definition.parameters, statement, &[vec![call]]);
        self.assert(axiom, Depth { recursive: 0, is_nested: true });
    }

    fn synonym(&mut self, symbol: Symbol, level: usize) -> Symbol {
        if level == 0 {
            return symbol;
        }
        *self.synonyms.entry((symbol, level)).or_insert_with(|| {
            let signature = self.terms.signature(symbol).clone();
            self.terms.symbol("synonym", signature.parameters, signature.result)
        })
    }
}
