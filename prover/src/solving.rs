//! Decides one formula, by a series of attempts within one budget.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use vcgen_kernel::{Conditions, Obligations, Selection, Ticket};
use vcgen_logic::{Effort, Posed, Probe, Query, Question, Term};
use vcgen_solver::{Answer, Attempt, Cache, Digest, Formula, Model, Solver, Strategy};
use vcgen_specs::program::Routine;

/// Z3 usually does more than this in a second, so that its count, which is reproducible, runs out
/// before the clock does.
const RESOURCES_PER_SECOND: f64 = 1_000_000.0;
/// For the preparation of one query. An obligation has about ten, and they take a small part of
/// its time even if each uses all of this.
const TERMS_PER_SECOND: f64 = 50_000.0;
const FEWEST_TERMS: u64 = 200_000;
/// The conditions of a body may take as many terms as so many queries, and more for a long text.
const QUERIES_IN_A_BODY: u64 = 10;
const TERMS_PER_BYTE: u64 = 100;
/// Earlier queries influence a shared context, so only easy proofs may come from it.
const SHARED_RESOURCES: u64 = 150_000;
const SHARED_RESOURCES_PER_NODE: u64 = 100;
/// Of the budget, for the main attempt.
pub(crate) const MAIN_SHARE: f64 = 0.3;
const SEEDS_IN_A_SERIES: u32 = 8;

/// Why there is no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// The solver found a model, or ran out of ideas.
    Open,
    Limit(Limit),
    Broken(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Resources,
    Time,
    Memory,
}

impl Doubt {
    /// Whether further questions are likely to be answered in time.
    pub(crate) fn leaves_solver_usable(&self) -> bool {
        matches!(self, Self::Open | Self::Limit(Limit::Resources))
    }
}

pub(crate) type Verdict = Result<(), Doubt>;

/// What a quick attempt at a guess came to.
pub(crate) enum Sample {
    Impossible,
    Model(Model),
    NoAnswer,
}

/// What is to be shown.
pub(crate) enum Aim<'a> {
    /// Checks, whose proofs go to the kernel.
    Prove(&'a mut Obligations, Selection<'a>),
    /// That these assertions cannot all hold. No verdict rests on it.
    Exclude(&'a mut Conditions, &'a [Term]),
}

/// A query, with what it takes to make use of its proof.
pub(crate) struct Goal {
    posed: Posed,
    ticket: Option<Ticket>,
    /// `None` if the cache is not to know of it.
    cached_as: Option<Digest>,
}

/// One worker's solver. Proofs call each other, so it is shared within its thread.
pub(crate) struct Prover {
    solver: RefCell<Solver>,
    cache: Option<Cache>,
    timeout: Duration,
    resources: Cell<u64>,
    /// Other than 0 while proofs are repeated to test their stability.
    series: Cell<u32>,
}

impl Aim<'_> {
    fn conclude(&mut self, goal: &Goal, answer: Answer) -> Verdict {
        if let (Self::Prove(obligations, _), Answer::Unsat(proof)) = (self, &answer) {
            let ticket = goal.ticket.as_ref().expect("the kernel built the query");
            assert!(obligations.accept(ticket, proof), "the kernel refused a proof");
        }
        doubt(answer).map_or(Ok(()), Err)
    }
}

impl Prover {
    pub(crate) fn new(solver: Solver, cache: Option<Cache>, timeout: Duration) -> Self {
        Self {
            solver: solver.into(),
            cache,
            timeout,
            resources: Cell::new(0),
            series: Cell::new(0),
        }
    }

    /// Spent so far.
    pub(crate) fn resources(&self) -> u64 {
        self.resources.get()
    }

    /// With other seeds, and without the cache.
    pub(crate) fn in_series<T>(&self, series: u32, prove: impl FnOnce() -> T) -> T {
        self.series.set(series);
        let result = prove();
        self.series.set(0);
        result
    }

    /// How many terms the kernel may build for a routine's conditions.
    pub(crate) fn budget_for(&self, routine: &Routine) -> u64 {
        let text = u64::from(routine.span.end - routine.span.start) * TERMS_PER_BYTE;
        self.query_budget().saturating_mul(QUERIES_IN_A_BODY).saturating_add(text)
    }

    fn query_budget(&self) -> u64 {
        FEWEST_TERMS.max((self.timeout.as_secs_f64() * TERMS_PER_SECOND) as u64)
    }

    pub(crate) fn goal(&self, aim: &mut Aim, effort: Effort) -> Goal {
        self.goal_in(aim, &Question::new(&[], effort))
    }

    /// `manner` is a question without its assertions.
    fn goal_in(&self, aim: &mut Aim, manner: &Question) -> Goal {
        let manner = Question { budget: self.query_budget(), ..*manner };
        let (posed, ticket) = match aim {
            Aim::Prove(obligations, selection) => {
                let (posed, ticket) = obligations.query(*selection, &manner);
                (posed, Some(ticket))
            }
            Aim::Exclude(Conditions { terms, theory, .. }, assertions) => {
                (terms.pose(theory, &Question { assertions, ..manner }), None)
            }
        };
        let is_cached = self.cache.is_some() && self.series.get() == 0 && manner.probes.is_empty();
        let digest = || ticket.as_ref().map_or_else(|| Digest::of(&posed.query), Ticket::query);
        Goal { cached_as: is_cached.then(digest), posed, ticket }
    }

    fn cached(&self, goal: &Goal) -> Option<(&Cache, Digest)> {
        self.cache.as_ref().zip(goal.cached_as)
    }

    fn recall(&self, goal: &Goal) -> Option<Answer> {
        self.cached(goal).and_then(|(cache, query)| cache.proof(query)).map(Answer::Unsat)
    }

    /// Whether an earlier run said that this is not worth asking. Only for short cuts and warnings.
    fn is_futile(&self, goal: &Goal) -> bool {
        self.cached(goal).is_some_and(|(cache, query)| cache.has_hint(query))
    }

    pub(crate) fn note_futile(&self, goal: &Goal) {
        self.cached(goal).into_iter().for_each(|(cache, query)| cache.add_hint(query));
    }

    /// One small attempt, in the shared context.
    fn ask_quickly(&self, goal: &Goal) -> Answer {
        // Few distinct limits, since Z3 must be reconfigured for each.
        let size = goal.posed.query.nodes.len().next_power_of_two() as u64;
        let resources =
            SHARED_RESOURCES.max(size * SHARED_RESOURCES_PER_NODE).min(self.budget(0.2));
        self.ask(goal, (Strategy::Shared, 0), resources, self.timeout / 4)
    }

    /// A quick attempt, unless it has been noted as futile.
    pub(crate) fn try_unless_futile(&self, aim: &mut Aim, goal: &Goal) -> Verdict {
        let ask = || (!self.is_futile(goal)).then(|| self.ask_quickly(goal));
        aim.conclude(goal, self.recall(goal).or_else(ask).ok_or(Doubt::Open)?)
    }

    /// A quick attempt whose failure decides nothing, and so need not be repeated in the next run.
    pub(crate) fn take_short_cut(&self, mut aim: Aim, manner: &Question) -> Verdict {
        let goal = self.goal_in(&mut aim, manner);
        let verdict = self.try_unless_futile(&mut aim, &goal);
        if verdict.as_ref().is_err_and(Doubt::leaves_solver_usable) && !self.is_futile(&goal) {
            self.note_futile(&goal);
        }
        verdict
    }

    /// For guesses, which are proved afterwards.
    pub(crate) fn sample(
        &self,
        conditions: &mut Conditions,
        assertions: &[Term],
        probes: &[Probe<Term>],
    ) -> Sample {
        match self.ask_quickly(&self.probing(conditions, assertions, probes, Effort::Lean)) {
            Answer::Unsat(_) => Sample::Impossible,
            Answer::Sat(model) | Answer::Unknown(model) => Sample::Model(model),
            _ => Sample::NoAnswer,
        }
    }

    fn probing(
        &self,
        conditions: &mut Conditions,
        assertions: &[Term],
        probes: &[Probe<Term>],
        effort: Effort,
    ) -> Goal {
        let manner = Question { probes, ..Question::new(&[], effort) };
        Goal { cached_as: None, ..self.goal_in(&mut Aim::Exclude(conditions, assertions), &manner) }
    }

    /// If it is known or easy.
    pub(crate) fn prove_quickly(&self, mut aim: Aim) -> Verdict {
        let goal = self.goal(&mut aim, Effort::Lean);
        aim.conclude(&goal, self.recall(&goal).unwrap_or_else(|| self.ask_quickly(&goal)))
    }

    /// As `prove_quickly`, but it also recalls a proof that only the later attempts find.
    pub(crate) fn prove_known_or_easy(&self, mut aim: Aim) -> Verdict {
        let lean = self.goal(&mut aim, Effort::Lean);
        let known = self.recall(&lean);
        if known.is_none() && self.cache.is_some() {
            let thorough = self.goal(&mut aim, Effort::Thorough);
            if let Some(proof) = self.recall(&thorough) {
                return aim.conclude(&thorough, proof);
            }
        }
        if known.is_none() && lean.posed.has_bits {
            let words = self.goal(&mut aim, Effort::Words);
            if let Some(proof) = self.recall(&words) {
                return aim.conclude(&words, proof);
            }
            return aim
                .conclude(&lean, self.ask_quickly(&lean))
                .or_else(|_| aim.conclude(&words, self.ask_quickly(&words)));
        }
        aim.conclude(&lean, known.unwrap_or_else(|| self.ask_quickly(&lean)))
    }

    /// As `prove_quickly`, and then once more with all that may help, unless there is a true model.
    pub(crate) fn prove_briefly(&self, mut aim: Aim) -> Verdict {
        let lean = self.goal(&mut aim, Effort::Lean);
        match self.recall(&lean).unwrap_or_else(|| self.ask_quickly(&lean)) {
            Answer::Unknown(_) | Answer::Sat(_) if !lean.posed.is_complete => {
                let thorough = self.goal(&mut aim, Effort::Thorough);
                aim.conclude(&thorough, self.ask_quickly(&thorough))
            }
            answer => aim.conclude(&lean, answer),
        }
    }

    /// In fresh contexts, within the timeout from `start`.
    pub(crate) fn prove_fully(&self, mut aim: Aim, start: Instant) -> Verdict {
        let time_left = || self.timeout.saturating_sub(start.elapsed());
        // It is the lean query unless there are operations on bits.
        let lean = self.goal(&mut aim, Effort::Words);
        let is_final = |answer: &Answer, goal: &Goal| match answer {
            Answer::Sat(_) => goal.posed.is_complete,
            Answer::Unknown(_) | Answer::Solved(_) => false,
            Answer::OutOfResources | Answer::OutOfTime => false,
            Answer::Unsat(_) | Answer::OutOfMemory | Answer::Broken(_) => true,
        };
        // In nonlinear arithmetic luck counts for more than patience, so there are several short
        // attempts. Z3 may not count its work there either, so none gets all the time.
        let is_nonlinear = lean.posed.query.is_nonlinear();
        let time = || if is_nonlinear { time_left() / 2 } else { time_left() };
        let share = if is_nonlinear { 0.04 } else { MAIN_SHARE };
        let first = self.ask(&lean, (Strategy::Matching, 0), self.budget(share), time());
        if is_final(&first, &lean) {
            return aim.conclude(&lean, first);
        }

        let thorough = self.goal(&mut aim, Effort::Thorough);
        let integers = lean.posed.has_bits.then(|| self.goal(&mut aim, Effort::Lean));
        let has_quantifier = thorough.posed.query.has_quantifier();
        let has_more = thorough.posed.query != lean.posed.query;
        let was_stuck = !matches!(first, Answer::Sat(_));
        let was_unlucky = was_stuck && is_nonlinear;
        let is_arithmetic = was_unlucky || (was_stuck && !has_quantifier);
        let was_cut_short = was_unlucky && !matches!(first, Answer::Unknown(_));
        let attempts = [
            (
                was_stuck && integers.is_some(),
                integers.as_ref().unwrap_or(&lean),
                (Strategy::Matching, 0),
                0.1,
            ),
            (was_unlucky, &lean, (Strategy::Matching, 1), 0.04),
            (has_more, &thorough, (Strategy::Matching, 0), share.min(0.15)),
            (is_arithmetic, &lean, (Strategy::OtherArithmetic, 0), 0.08),
            (was_unlucky, &lean, (Strategy::Automatic, 0), 0.06),
            (was_unlucky, &lean, (Strategy::Matching, 2), 0.08),
            (has_quantifier, &thorough, (Strategy::Models, 0), 0.04),
            (was_unlucky, &thorough, (Strategy::Matching, 3), 0.1),
            (was_cut_short, &lean, (Strategy::Matching, 4), MAIN_SHARE),
        ];
        for (_, goal, way, share) in attempts.into_iter().filter(|attempt| attempt.0) {
            if time_left().is_zero() {
                break;
            }
            match self.ask(goal, way, self.budget(share), time()) {
                // The first attempt has already said why there is no proof.
                Answer::OutOfMemory => break,
                answer if is_final(&answer, goal) => return aim.conclude(goal, answer),
                _ => {}
            }
        }
        aim.conclude(&lean, first)
    }

    /// From a fresh context, so that it does not depend on earlier queries. With quantifiers it may
    /// be only a guess.
    pub(crate) fn model(
        &self,
        conditions: &mut Conditions,
        assertions: &[Term],
        probes: &[Probe<Term>],
    ) -> Option<Model> {
        let goal = self.probing(conditions, assertions, probes, Effort::Thorough);
        let resources = self.budget(0.02).max(SHARED_RESOURCES);
        match self.ask(&goal, (Strategy::Matching, 0), resources, self.timeout / 4) {
            Answer::Sat(model) | Answer::Unknown(model) => Some(model),
            _ => None,
        }
    }

    /// What each probed predicate stands for, found with this share of the budget. Only a guess.
    pub(crate) fn solve_clauses(
        &self,
        query: Query,
        seed: u32,
        share: f64,
    ) -> Result<Vec<Option<Formula>>, Doubt> {
        let goal = Goal {
            posed: Posed { query, is_complete: false, is_cut_short: false, has_bits: false },
            ticket: None,
            cached_as: None,
        };
        match self.ask(&goal, (Strategy::Horn, seed), self.budget(share), self.timeout / 2) {
            Answer::Solved(formulas) => Ok(formulas),
            answer => Err(doubt(answer).unwrap_or(Doubt::Open)),
        }
    }

    pub(crate) fn budget(&self, share: f64) -> u64 {
        (self.timeout.as_secs_f64() * RESOURCES_PER_SECOND * share) as u64
    }

    fn ask(
        &self,
        goal: &Goal,
        (strategy, seed): (Strategy, u32),
        resources: u64,
        time: Duration,
    ) -> Answer {
        let seed = self.series.get().wrapping_mul(SEEDS_IN_A_SERIES) + seed;
        let reply = self.solver.borrow_mut().decide(
            &goal.posed.query,
            &Attempt { strategy, resources, seed },
            time,
        );
        self.resources.set(self.resources.get() + reply.resources);
        if let (Answer::Unsat(proof), Some((cache, _))) = (&reply.answer, self.cached(goal)) {
            cache.add_proof(proof);
        }
        match reply.answer {
            Answer::Sat(_) | Answer::Unknown(_) if goal.posed.is_cut_short => {
                Answer::OutOfResources
            }
            answer => answer,
        }
    }
}

fn doubt(answer: Answer) -> Option<Doubt> {
    Some(match answer {
        Answer::Unsat(_) => return None,
        Answer::Sat(_) | Answer::Unknown(_) | Answer::Solved(_) => Doubt::Open,
        Answer::OutOfResources => Doubt::Limit(Limit::Resources),
        Answer::OutOfTime => Doubt::Limit(Limit::Time),
        Answer::OutOfMemory => Doubt::Limit(Limit::Memory),
        Answer::Broken(cause) => Doubt::Broken(cause),
    })
}
