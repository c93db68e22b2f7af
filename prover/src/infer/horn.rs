//! Invariants from Z3's Horn-clause engine: one predicate for each loop, over its variables.

use rustc_hash::{FxHashMap, FxHashSet};
use vcgen_kernel::{CheckId, Conditions, Point, Step};
use vcgen_logic::{Effort, Op, Probe, Question, Sort, Symbol, Term, Theory};

use super::annotated::{Annotated, Body, LoopPoint};
use super::annotation::Annotation;
use super::formula;
use super::problem::Problem;
use crate::explore::facts_before;
use crate::solving::{Doubt, Limit};

/// Of one obligation's budget, for one body.
const BUDGET_SHARE: f64 = 0.25;
/// Of the budget, for one attempt.
const ATTEMPT_SHARE: f64 = 0.12;
/// Each loop that only some paths pass doubles the clauses after it.
const MOST_OPTIONAL_LOOPS: usize = 3;
const MOST_LOOPS: usize = 12;
const MOST_STEPS: usize = 2_000;

/// Invariants under which some of the unproved goals should hold.
pub(super) fn candidates(annotated: &mut Annotated) -> Vec<Annotation> {
    let (goals, mut found) = (annotated.unproved_goals(), Vec::new());
    for own in goals.chunk_by(|one, other| one.0 == other.0) {
        let checks: Vec<_> = own.iter().map(|&(_, check)| check).collect();
        if !annotated.problem.is_spent() {
            found.extend(solve(annotated.problem, &mut annotated.bodies[own[0].0], &checks));
        }
    }
    found
}

fn solve(problem: &Problem, body: &mut Body, goals: &[CheckId]) -> Vec<Annotation> {
    let (prover, mut points) = (problem.prover, body.points.clone());
    for point in &mut points {
        point.watched.truncate(problem.watched[&point.header].values.len());
    }
    points.retain(|point| !point.watched.is_empty());
    let loops = points.iter().filter(|own| own.point == Point::Head).count();
    if !(1..=MOST_LOOPS).contains(&loops) || body.conditions.steps.len() > MOST_STEPS {
        return Vec::new();
    }
    let mut system = System::new(&mut body.conditions, &points);
    let goals: Vec<_> = goals.iter().filter_map(|&check| system.goal(check)).collect();
    if goals.is_empty() {
        return Vec::new();
    }
    let rules = system.rules();
    let limit = prover.resources() + prover.budget(BUDGET_SHARE - ATTEMPT_SHARE);
    let (mut pending, mut found) = (vec![(&goals[..], 0)], Vec::new());
    while let Some((goals, seed)) = pending.pop().filter(|_| prover.resources() <= limit) {
        match system.solution(&[rules.clone(), goals.concat()].concat(), seed, problem) {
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
    found
}

struct System<'a> {
    conditions: &'a mut Conditions,
    points: &'a [LoopPoint],
    /// By the loop's entry.
    predicates: FxHashMap<usize, Symbol>,
    linear_forms: FxHashMap<Term, Term>,
}

impl<'a> System<'a> {
    fn new(conditions: &'a mut Conditions, points: &'a [LoopPoint]) -> Self {
        let mut predicates = FxHashMap::default();
        for LoopPoint { entry, watched, .. } in points {
            let sorts = watched.iter().map(|&term| conditions.terms.sort(term).clone()).collect();
            let declare = || conditions.terms.symbol("invariant", sorts, Sort::Bool);
            predicates.entry(*entry).or_insert_with(declare);
        }
        Self { conditions, points, predicates, linear_forms: FxHashMap::default() }
    }

    fn heads(&self) -> impl DoubleEndedIterator<Item = &'a LoopPoint> + use<'a> {
        self.points.iter().filter(|own| own.point == Point::Head)
    }

    /// That each predicate holds on entry and after an iteration.
    fn rules(&mut self) -> Vec<Term> {
        let mut rules = Vec::new();
        for (position, point) in self.points.iter().enumerate() {
            if point.point != Point::Head {
                let conclusion = self.application(point);
                let earlier = &self.points[..position];
                rules.extend(self.clauses(earlier, point.step, point.guard, conclusion));
            }
        }
        rules
    }

    /// That the check cannot fail. `None` if it speaks of more than linear arithmetic.
    fn goal(&mut self, check: CheckId) -> Option<Vec<Term>> {
        let (step, check) = (self.conditions[check].step, self.conditions[check].clone());
        let parts = self.conditions.terms.subterms(&[check.goal], &mut FxHashSet::default());
        if !parts.into_iter().all(|part| self.is_linear(part)) {
            return None;
        }
        let fails = self.conditions.terms.not(check.goal);
        let guard = self.conditions.terms.and(check.guard, fails);
        let earlier = &self.points[..self.points.partition_point(|point| point.step <= step)];
        Some(self.clauses(earlier, step, guard, Term::FALSE))
    }

    /// That the conclusion follows at this step on the guard's paths.
    fn clauses(
        &mut self,
        earlier: &[LoopPoint],
        step: usize,
        guard: Term,
        conclusion: Term,
    ) -> Vec<Term> {
        let guard = self.linear(guard);
        let mut premises = vec![guard];
        for fact in facts_before(self.conditions, step) {
            for conjunct in self.conditions.terms.conjuncts(fact) {
                if self.is_linear(conjunct) {
                    premises.push(self.linear(conjunct));
                }
            }
        }
        let known = self.conditions.terms.conjuncts(guard);
        let mut cases = vec![self.conditions.terms.all(&premises)];
        for head in earlier.iter().rev() {
            if head.point != Point::Head || !self.is_visible(head, step) {
                continue;
            }
            let (passes, holds) = (self.linear(head.guard), self.application(head));
            let terms = &mut self.conditions.terms;
            let ways = if terms.conjuncts(passes).iter().all(|part| known.contains(part)) {
                vec![holds]
            } else if cases.len() < 1 << MOST_OPTIONAL_LOOPS {
                vec![terms.and(passes, holds), terms.not(passes)]
            } else {
                continue;
            };
            let pairs = cases.iter().flat_map(|&case| ways.iter().map(move |&way| (case, way)));
            cases = pairs.map(|(case, way)| terms.and(case, way)).collect();
        }
        cases.retain(|&case| case != Term::FALSE);
        let implication = |case| self.conditions.terms.verbatim(Op::Implies, &[case, conclusion]);
        cases.into_iter().map(implication).collect()
    }

    /// Whether every region around the head is still open at the step.
    fn is_visible(&self, head: &LoopPoint, step: usize) -> bool {
        let mut between = self.conditions.steps[head.step..step].iter();
        let depth = between.try_fold(0usize, |depth, step| match step {
            Step::Open => Some(depth + 1),
            Step::Close => depth.checked_sub(1),
            Step::Assume(_) | Step::Check(_) => Some(depth),
        });
        depth.is_some()
    }

    fn application(&mut self, point: &LoopPoint) -> Term {
        let arguments: Vec<_> = point.watched.iter().map(|&term| self.linear(term)).collect();
        self.conditions.terms.apply(self.predicates[&point.entry], &arguments)
    }

    /// Whether the outermost operator belongs to linear arithmetic.
    fn is_linear(&self, term: Term) -> bool {
        let terms = &self.conditions.terms;
        let is_plain = |&part: &Term| matches!(terms.sort(part), Sort::Int | Sort::Bool);
        let is_number = |&part: &Term| terms.as_int(part).is_some_and(|number| number.bits() > 0);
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
        let form = if let Some(&meaning) = self.conditions.theory.abbreviations.get(&term) {
            self.linear(meaning)
        } else if self.is_linear(term) {
            let operands = self.conditions.terms.operands(term).to_vec();
            let operands: Vec<_> =
                operands.into_iter().map(|operand| self.linear(operand)).collect();
            self.conditions.terms.make(self.conditions.terms.op(term).clone(), &operands)
        } else {
            self.unknown_like(term)
        };
        self.linear_forms.insert(term, form);
        form
    }

    fn unknown_like(&mut self, term: Term) -> Term {
        let sort = self.conditions.terms.sort(term).clone();
        self.conditions.terms.unknown("value", sort)
    }

    fn solution(
        &mut self,
        clauses: &[Term],
        seed: u32,
        problem: &Problem,
    ) -> Result<Vec<Annotation>, Doubt> {
        let mut probes = Vec::new();
        for head in self.heads() {
            let parameters: Vec<_> =
                head.watched.iter().map(|&term| self.unknown_like(term)).collect();
            let term = self.conditions.terms.apply(self.predicates[&head.entry], &parameters);
            probes.push(Probe { term, lengths: Vec::new() });
        }
        let question = Question { probes: &probes, ..Question::new(clauses, Effort::Lean) };
        let query = self.conditions.terms.pose(&Theory::default(), &question).query;
        let formulas = problem.prover.solve_clauses(query, seed, ATTEMPT_SHARE)?;
        let mut found = Vec::new();
        for (head, formula) in self.heads().zip(formulas) {
            let watched = &problem.watched[&head.header];
            for claim in formula::conjuncts(&formula.unwrap_or_default(), &watched.values) {
                found.extend(Annotation::invariant(&watched.scope, head.header, claim));
            }
        }
        Ok(found)
    }
}
