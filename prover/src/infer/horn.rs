//! Invariants from Z3's Horn-clause engine: one predicate for each loop, over its variables.

use rustc_hash::{FxHashMap, FxHashSet};
use vcgen_logic::{Effort, Op, Probe, Question, Sort, Symbol, Term, Theory};
use vcgen_specs::Span;

use super::formula_text;
use crate::lower::{Lowered, Point, Step, Visit};
use crate::verify::prover::{Doubt, Limit, Prover};

/// Of one obligation's budget, for one body.
const BUDGET_SHARE: f64 = 0.25;
/// Of the budget, for one attempt.
const ATTEMPT_SHARE: f64 = 0.12;
/// Each loop that only some paths pass doubles the clauses after it.
const MOST_OPTIONAL_LOOPS: usize = 3;
const MOST_LOOPS: usize = 12;
const MOST_STEPS: usize = 2_000;

/// Conjuncts for the loops' invariants, by header, under which some of the checks should hold.
pub(super) fn solve(
    lowered: &mut Lowered,
    goals: &[usize],
    prover: &Prover,
) -> Vec<(Span, String)> {
    let mut visits = lowered.visits.clone();
    visits.retain(|it| !it.values.is_empty());
    let loops = visits.iter().filter(|it| it.point == Point::Head).count();
    if !(1..=MOST_LOOPS).contains(&loops) || lowered.steps.len() > MOST_STEPS {
        return Vec::new();
    }
    let mut system = System::new(lowered, &visits);
    let goals: Vec<_> = goals.iter().filter_map(|&it| system.goal(it)).collect();
    if goals.is_empty() {
        return Vec::new();
    }
    let rules = system.rules();
    let limit = prover.resources() + prover.budget(BUDGET_SHARE - ATTEMPT_SHARE);
    let (mut pending, mut found) = (vec![(&goals[..], 0)], Vec::new());
    while let Some((goals, seed)) = pending.pop().filter(|_| prover.resources() <= limit) {
        match system.solution(&[rules.clone(), goals.concat()].concat(), seed, prover) {
            Ok(conjuncts) => found.extend(conjuncts),
            Err(doubt) if !doubt.leaves_solver_usable() => break,
            // One goal that is false or hard must not cost the others their invariants.
            Err(_) if goals.len() > 1 => {
                let (first, second) = goals.split_at(goals.len() / 2);
                pending.extend([(second, seed), (first, seed)]);
            }
            Err(Doubt::Limit(Limit::Resources)) => pending.insert(0, (goals, seed + 1)),
            Err(_) => {}
        }
    }
    let mut seen = FxHashSet::default();
    found.retain(|it| seen.insert(it.clone()));
    found
}

struct System<'a> {
    lowered: &'a mut Lowered,
    visits: &'a [Visit],
    /// By instance.
    predicates: FxHashMap<usize, Symbol>,
    linear_forms: FxHashMap<Term, Term>,
}

impl<'a> System<'a> {
    fn new(lowered: &'a mut Lowered, visits: &'a [Visit]) -> Self {
        let mut predicates = FxHashMap::default();
        for Visit { instance, values, .. } in visits {
            let sorts = values.iter().map(|it| lowered.terms.sort(it.1).clone()).collect();
            let declare = || lowered.terms.symbol("invariant", sorts, Sort::Bool);
            predicates.entry(*instance).or_insert_with(declare);
        }
        Self { lowered, visits, predicates, linear_forms: FxHashMap::default() }
    }

    fn heads(&self) -> impl DoubleEndedIterator<Item = &'a Visit> + use<'a> {
        self.visits.iter().filter(|it| it.point == Point::Head)
    }

    /// That each predicate holds on entry and after an iteration.
    fn rules(&mut self) -> Vec<Term> {
        let mut rules = Vec::new();
        for (position, visit) in self.visits.iter().enumerate() {
            if visit.point != Point::Head {
                let conclusion = self.application(visit);
                let earlier = &self.visits[..position];
                rules.extend(self.clauses(earlier, visit.step, visit.guard, conclusion));
            }
        }
        rules
    }

    /// That the check cannot fail. `None` if it speaks of more than linear arithmetic.
    fn goal(&mut self, check: usize) -> Option<Vec<Term>> {
        let (step, check) = (self.lowered.step_of(check), self.lowered.checks[check].clone());
        let parts = self.lowered.terms.subterms(&[check.goal], &mut FxHashSet::default());
        if !parts.into_iter().all(|it| self.is_linear(it)) {
            return None;
        }
        let fails = self.lowered.terms.not(check.goal);
        let guard = self.lowered.terms.and(check.guard, fails);
        let earlier = &self.visits[..self.visits.partition_point(|it| it.step <= step)];
        Some(self.clauses(earlier, step, guard, Term::FALSE))
    }

    /// That the conclusion follows at this step on the guard's paths.
    fn clauses(
        &mut self,
        earlier: &[Visit],
        step: usize,
        guard: Term,
        conclusion: Term,
    ) -> Vec<Term> {
        let guard = self.linear(guard);
        let mut premises = vec![guard];
        for fact in self.lowered.facts_before(step) {
            for conjunct in self.lowered.terms.conjuncts(fact) {
                if self.is_linear(conjunct) {
                    premises.push(self.linear(conjunct));
                }
            }
        }
        let known = self.lowered.terms.conjuncts(guard);
        let mut cases = vec![self.lowered.terms.all(&premises)];
        for head in earlier.iter().rev() {
            if head.point != Point::Head || !self.is_visible(head, step) {
                continue;
            }
            let (passes, holds) = (self.linear(head.guard), self.application(head));
            let terms = &mut self.lowered.terms;
            let ways = if terms.conjuncts(passes).iter().all(|it| known.contains(it)) {
                vec![holds]
            } else if cases.len() < 1 << MOST_OPTIONAL_LOOPS {
                vec![terms.and(passes, holds), terms.not(passes)]
            } else {
                continue;
            };
            let pairs = cases.iter().flat_map(|&case| ways.iter().map(move |&way| (case, way)));
            cases = pairs.map(|(case, way)| terms.and(case, way)).collect();
        }
        cases.retain(|&it| it != Term::FALSE);
        let implication = |case| self.lowered.terms.verbatim(Op::Implies, &[case, conclusion]);
        cases.into_iter().map(implication).collect()
    }

    /// Whether every region around the head is still open at the step.
    fn is_visible(&self, head: &Visit, step: usize) -> bool {
        let mut between = self.lowered.steps[head.step..step].iter();
        let depth = between.try_fold(0usize, |depth, step| match step {
            Step::Open => Some(depth + 1),
            Step::Close => depth.checked_sub(1),
            Step::Assume(_) | Step::Check(_) => Some(depth),
        });
        depth.is_some()
    }

    fn application(&mut self, visit: &Visit) -> Term {
        let arguments: Vec<_> = visit.values.iter().map(|it| self.linear(it.1)).collect();
        self.lowered.terms.apply(self.predicates[&visit.instance], &arguments)
    }

    /// Whether the outermost operator belongs to linear arithmetic.
    fn is_linear(&self, term: Term) -> bool {
        let terms = &self.lowered.terms;
        let is_plain = |&it: &Term| matches!(terms.sort(it), Sort::Int | Sort::Bool);
        let is_number = |&it: &Term| terms.as_int(it).is_some_and(|it| it.bits() > 0);
        let (op, operands) = terms.view(term);
        is_plain(&term)
            && operands.iter().all(is_plain)
            && match op {
                Op::Apply(_) => operands.is_empty(),
                Op::Forall { .. } => false,
                Op::Multiply => operands.iter().any(is_number),
                Op::Divide | Op::Modulo => is_number(&operands[1]),
                _ => true,
            }
    }

    /// With its names spelt out, and an unknown for each part that is not linear arithmetic.
    fn linear(&mut self, term: Term) -> Term {
        if let Some(&known) = self.linear_forms.get(&term) {
            return known;
        }
        let form = if let Some(&meaning) = self.lowered.theory.abbreviations.get(&term) {
            self.linear(meaning)
        } else if self.is_linear(term) {
            let operands = self.lowered.terms.operands(term).to_vec();
            let operands: Vec<_> = operands.into_iter().map(|it| self.linear(it)).collect();
            self.lowered.terms.make(self.lowered.terms.op(term).clone(), &operands)
        } else {
            self.unknown_like(term)
        };
        self.linear_forms.insert(term, form);
        form
    }

    fn unknown_like(&mut self, term: Term) -> Term {
        let sort = self.lowered.terms.sort(term).clone();
        self.lowered.terms.unknown("value", sort)
    }

    fn solution(
        &mut self,
        clauses: &[Term],
        seed: u32,
        prover: &Prover,
    ) -> Result<Vec<(Span, String)>, Doubt> {
        let mut probes = Vec::new();
        for head in self.heads() {
            let parameters: Vec<_> = head.values.iter().map(|it| self.unknown_like(it.1)).collect();
            let term = self.lowered.terms.apply(self.predicates[&head.instance], &parameters);
            probes.push(Probe { term, lengths: Vec::new() });
        }
        let question = Question { probes: &probes, ..Question::new(clauses, Effort::Lean) };
        let query = self.lowered.terms.pose(&Theory::default(), &question).query;
        let formulas = prover.solve_clauses(query, seed, ATTEMPT_SHARE)?;
        let mut found = Vec::new();
        for (head, formula) in self.heads().zip(formulas) {
            let names: Vec<_> = head.values.iter().map(|it| it.0.as_str()).collect();
            let texts = formula_text::conjuncts(&formula.unwrap_or_default(), &names);
            found.extend(texts.into_iter().map(|text| (head.header, text)));
        }
        Ok(found)
    }
}
