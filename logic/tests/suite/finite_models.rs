//! Every rewrite between a formula and its query, checked by evaluating both in small models:
//! binding, substitution, folding, expansion, witnesses, flattening, shifted and purified copies,
//! reading through stores, inlining, evaluation, unfolding and the naming of variables.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use vcgen_logic::{
    Effort, NodeId, Op, Probe, Quantified, Query, Question, Sort, Term, Terms, Triggers,
};

use crate::formulas::{
    Environment, Functions, Generator, LARGEST, NAMES, Name, Translation, Value, operate,
};

/// Holds every subscript, so that a copy over one has all the instances that matter.
const INTEGERS: RangeInclusive<i64> = -LARGEST..=2 * LARGEST;
const MOST_STEPS: u32 = 100_000;
const UNKNOWNS: [Name; 3] = [Name::X, Name::Y, Name::Map];

/// Evaluates a query, with no code of the crate's. It gives `None` where that takes too long.
struct Model<'a> {
    query: &'a Query,
    functions: &'a Functions,
    environment: &'a Environment,
    /// Of the query's constants, by symbol; `None` for a witness not chosen yet.
    constants: Vec<Option<Value>>,
    steps: Cell<u32>,
}

enum Stop {
    TooLong,
    NeedsWitness(usize),
}

impl Model<'_> {
    /// Whether some choice of the witnesses makes the assertions from this one on true.
    fn satisfies(&mut self, first: usize) -> Option<bool> {
        for (position, &assertion) in self.query.assertions.iter().enumerate().skip(first) {
            match self.value(assertion, &mut Vec::new()) {
                Ok(value) if value.holds() => {}
                Ok(_) => return Some(false),
                Err(Stop::TooLong) => return None,
                Err(Stop::NeedsWitness(symbol)) => {
                    for value in domain(&self.query.symbols[symbol].result) {
                        self.constants[symbol] = Some(value);
                        if self.satisfies(position)? {
                            return Some(true);
                        }
                    }
                    self.constants[symbol] = None;
                    return Some(false);
                }
            }
        }
        Some(true)
    }

    fn value(&self, id: NodeId, bound: &mut Vec<(NodeId, Value)>) -> Result<Value, Stop> {
        self.steps.set(self.steps.get().checked_sub(1).ok_or(Stop::TooLong)?);
        let node = &self.query.nodes[id as usize];
        Ok(match (&node.op, &node.operands[..]) {
            (Op::Bound(_), _) => bound.iter().rfind(|own| own.0 == id).expect("a binder").1.clone(),
            (&Op::Apply(symbol), []) => self.constants[symbol as usize]
                .clone()
                .ok_or(Stop::NeedsWitness(symbol as usize))?,
            (&Op::Forall { variables }, all) => {
                let (variables, rest) = all.split_at(variables as usize);
                Value::Bool(self.holds_for_all(variables, rest[0], bound)?)
            }
            (Op::Implies, &[premise, conclusion]) => Value::Bool(
                !self.value(premise, bound)?.holds() || self.value(conclusion, bound)?.holds(),
            ),
            (op, operands) => {
                let operands = operands.iter().map(|&operand| self.value(operand, bound));
                let operands = operands.collect::<Result<Vec<_>, _>>()?;
                match op {
                    // A synonym has the signature, and so here the meaning, of its function.
                    Op::Apply(_) => self.functions.call(&operands, self.environment),
                    _ => operate(op, &operands),
                }
            }
        })
    }

    fn holds_for_all(
        &self,
        variables: &[NodeId],
        body: NodeId,
        bound: &mut Vec<(NodeId, Value)>,
    ) -> Result<bool, Stop> {
        let Some((&first, rest)) = variables.split_first() else {
            return Ok(self.value(body, bound)?.holds());
        };
        for value in domain(&self.query.nodes[first as usize].sort) {
            bound.push((first, value));
            let holds = self.holds_for_all(rest, body, bound)?;
            bound.pop();
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn domain(sort: &Sort) -> Vec<Value> {
    match sort {
        Sort::Bool => vec![Value::Bool(false), Value::Bool(true)],
        _ => INTEGERS.map(Value::Int).collect(),
    }
}

/// The indices of the variables in a node, or `None` if no pattern may hold it.
fn pattern_variables(query: &Query, id: NodeId) -> Option<BTreeSet<NodeId>> {
    let node = &query.nodes[id as usize];
    match node.op {
        Op::Bound(_) => Some([id].into()),
        Op::If | Op::Not | Op::Equal | Op::Less | Op::LessOrEqual | Op::Forall { .. } => None,
        Op::And | Op::Or | Op::Implies => None,
        _ => node.operands.iter().try_fold(BTreeSet::new(), |found, &operand| {
            Some(&found | &pattern_variables(query, operand)?)
        }),
    }
}

fn assert_patterns_are_valid(query: &Query) {
    for node in &query.nodes {
        let Op::Forall { variables } = node.op else { continue };
        let (own, rest) = node.operands.split_at(variables as usize);
        for &pattern in &rest[1..] {
            let held = pattern_variables(query, pattern).expect("a pattern holds no logic");
            assert!(own.iter().all(|variable| held.contains(variable)));
            let roots = &query.nodes[pattern as usize].operands;
            assert!(roots.iter().all(|&root| !query.nodes[root as usize].operands.is_empty()));
        }
    }
}

/// The seeds on which a query's truth differs from its formula's. `change` sees each claim first.
fn disagreements(
    triggers: Option<&dyn Triggers>,
    budget: u64,
    change: impl Fn(&mut Terms, Term) -> Term,
) -> Vec<u64> {
    let count = 600 * std::env::var("VCGEN_TERMS").map_or(1, |times| times.parse().unwrap());
    let (mut wrong, mut compared, mut quantified) = (Vec::new(), 0, 0);
    for seed in 0..count {
        let mut generator = Generator::new(seed);
        let (functions, formula) = generator.problem();
        let mut translation = Translation::new(&functions);
        let term = translation.term(&formula);
        let Translation { mut terms, theory, names, .. } = translation;
        let term = change(&mut terms, term);
        let probes = UNKNOWNS.map(|name| Probe { term: names[name as usize], lengths: Vec::new() });
        let effort = if seed % 2 == 0 { Effort::Lean } else { Effort::Thorough };
        for (claim, polarity) in [(term, true), (terms.not(term), false)] {
            let assertions = [claim];
            let usual = Question::new(&assertions, effort);
            let triggers = triggers.unwrap_or(usual.triggers);
            let question = Question { probes: &probes, triggers, budget, ..usual };
            let query = terms.pose(&theory, &question).query;
            assert_patterns_are_valid(&query);

            let mut small = || generator.random.i64(0..=LARGEST);
            let environment = NAMES.map(|name| match name {
                Name::Map => Value::Map(INTEGERS.map(|key| (key, small())).collect()),
                _ => Value::Int(small()),
            });
            let mut constants = vec![None; query.symbols.len()];
            for (name, probe) in UNKNOWNS.into_iter().zip(&query.probes) {
                let Op::Apply(symbol) = query.nodes[probe.term as usize].op else { panic!() };
                constants[symbol as usize] = Some(environment[name as usize].clone());
            }
            let (functions, environment, steps) = (&functions, &environment, MOST_STEPS.into());
            let mut model = Model { query: &query, functions, environment, constants, steps };
            let Some(is_satisfied) = model.satisfies(0) else { continue };
            compared += 1;
            quantified += u64::from(terms.has_quantifier(claim));
            if is_satisfied != (functions.value(&formula, environment).holds() == polarity) {
                wrong.push(seed);
            }
        }
    }
    assert!(
        compared * 10 >= 2 * count * 9 && quantified * 3 >= compared,
        "{compared} {quantified}"
    );
    wrong
}

#[test]
fn a_query_holds_in_the_models_of_its_formula_and_in_no_other() {
    assert_eq!(disagreements(None, u64::MAX, |_, term| term), []);
}

#[test]
fn so_does_one_whose_budget_ran_out() {
    assert_eq!(disagreements(None, 40, |_, term| term), []);
}

/// Rewrites and triggers by any subterm, and offers the copies of other quantifiers.
struct Wild;

impl Triggers for Wild {
    fn choose(&self, terms: &mut Terms, quantified: &Quantified) -> Vec<Quantified> {
        let mut parts = terms.subterms(&[quantified.body()], &mut Default::default());
        let triggers = parts.iter().map(|&part| vec![part]).collect();
        let mut copies = vec![quantified.clone().with_triggers(triggers)];
        parts.retain(|&part| matches!(terms.op(part), Op::Bound(_) | Op::Less));
        copies.extend(parts.last().map(|&part| quantified.purified(terms, &[part])));
        copies.extend(parts.first().and_then(|&part| quantified.shifted(terms, part)));
        let falsehood = terms.variable("b", Sort::Bool);
        let falsehood = terms.forall(&[falsehood], falsehood);
        copies.extend(Quantified::open(terms, falsehood));
        copies
    }
}

#[test]
fn wild_triggers_change_no_meaning() {
    assert_eq!(disagreements(Some(&Wild), 2_000, |_, term| term), []);
}

/// The fault of joining `forall k :: p(k) ==> forall j :: q(j)` as `forall k :: p(k) ==> q(k)`.
#[test]
fn a_captured_variable_is_noticed() {
    let capture = |terms: &mut Terms, term| {
        let Some(outer) = Quantified::open(terms, term) else { return term };
        let mut parts = terms.subterms(&[outer.body()], &mut Default::default());
        parts.retain(|&part| terms.stands_alone(part));
        let inner = parts.iter().find_map(|&part| Some((part, Quantified::open(terms, part)?)));
        let Some((part, inner)) = inner else { return term };
        let captured =
            terms.substitute(inner.body(), &[(inner.variables()[0], outer.variables()[0])]);
        let body = terms.substitute(outer.body(), &[(part, captured)]);
        terms.forall(outer.variables(), body)
    };
    assert_ne!(disagreements(None, u64::MAX, capture), []);
}
