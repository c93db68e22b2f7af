//! Decides one formula, by a series of attempts within one budget.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use vcgen_logic::{Effort, Posed, Probe, Query, Question, Term};
use vcgen_solver::{Answer, Attempt, Cache, Formula, Key, Model, Proof, Solver, Strategy};

use super::Options;
use crate::lower::Lowered;

/// Z3 usually does more than this in a second, so that its count, which is reproducible, runs out
/// before the clock does.
const RESOURCES_PER_SECOND: f64 = 1_000_000.0;
/// For the preparation of one query. An obligation has about ten, and they take a small part of
/// its time even if each uses all of this.
const TERMS_PER_SECOND: f64 = 50_000.0;
const FEWEST_TERMS: u64 = 200_000;
/// Earlier queries influence a shared context, so only easy proofs may come from it.
const SHARED_RESOURCES: u64 = 150_000;
const SHARED_RESOURCES_PER_NODE: u64 = 100;
/// Of the budget, for the main attempt.
pub const MAIN_SHARE: f64 = 0.3;
const SEEDS_IN_A_SERIES: u32 = 8;

/// Why there is no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The solver found a model, or ran out of ideas.
    Open,
    Limit(Limit),
    Broken(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Resources,
    Time,
    Memory,
}

impl Doubt {
    /// Whether further questions are likely to be answered in time.
    pub fn leaves_solver_usable(&self) -> bool {
        matches!(self, Self::Open | Self::Limit(Limit::Resources))
    }
}

pub type Verdict = Result<Proof, Doubt>;

pub enum Finding {
    Proof,
    Model(Model),
    Nothing,
}

/// A query, with its key if there is a cache.
pub struct Goal {
    posed: Posed,
    key: Option<Key>,
}

/// One worker's solver. Proofs call each other, so it is shared within its thread.
pub struct Prover {
    solver: RefCell<Solver>,
    cache: Option<Cache>,
    timeout: Duration,
    resources: Cell<u64>,
    /// Other than 0 while proofs are repeated to test their stability.
    series: Cell<u32>,
}

impl Prover {
    pub fn new(options: &Options) -> Self {
        let settings = format!("{:?} {}", options.timeout, options.memory_limit);
        Self {
            solver: RefCell::new(Solver::new(options.worker.clone(), options.memory_limit)),
            cache: options.cache.as_ref().map(|folder| Cache::new(folder, &settings)),
            timeout: options.timeout,
            resources: Cell::new(0),
            series: Cell::new(0),
        }
    }

    /// Spent so far.
    pub fn resources(&self) -> u64 {
        self.resources.get()
    }

    /// With other seeds, and without the cache.
    pub fn in_series<T>(&self, series: u32, prove: impl FnOnce() -> T) -> T {
        self.series.set(series);
        let result = prove();
        self.series.set(0);
        result
    }

    /// To show that the assertions cannot all hold.
    pub fn goal(&self, lowered: &mut Lowered, question: &Question) -> Goal {
        let posed = self.pose(lowered, question);
        let cache = self.cache.as_ref().filter(|_| self.series.get() == 0);
        Goal { key: cache.and_then(|it| it.key(&posed.query)), posed }
    }

    fn pose(&self, lowered: &mut Lowered, question: &Question) -> Posed {
        let budget = FEWEST_TERMS.max((self.timeout.as_secs_f64() * TERMS_PER_SECOND) as u64);
        lowered.terms.pose(&lowered.theory, &Question { budget, ..*question })
    }

    pub fn lean_goal(&self, lowered: &mut Lowered, assertions: &[Term]) -> Goal {
        self.goal(lowered, &Question::new(assertions, Effort::Lean))
    }

    fn cached(&self, goal: &Goal) -> Option<(&Cache, Key)> {
        self.cache.as_ref().zip(goal.key)
    }

    pub fn recall(&self, goal: &Goal) -> Option<Proof> {
        self.cached(goal).and_then(|(cache, key)| cache.proof(key))
    }

    /// A proof that only the later attempts find.
    pub fn recall_thorough(&self, lowered: &mut Lowered, assertions: &[Term]) -> Option<Proof> {
        self.cache.as_ref()?;
        self.recall(&self.goal(lowered, &Question::new(assertions, Effort::Thorough)))
    }

    /// Whether an earlier run said that this is not worth asking. Only for short cuts and warnings.
    pub fn is_futile(&self, goal: &Goal) -> bool {
        self.cached(goal).is_some_and(|(cache, key)| cache.has_hint(key))
    }

    pub fn note_futile(&self, goal: &Goal) {
        self.cached(goal).into_iter().for_each(|(cache, key)| cache.add_hint(key));
    }

    /// One small attempt, in the shared context.
    pub fn try_quickly(&self, goal: &Goal) -> Verdict {
        verdict(self.ask_quickly(goal))
    }

    fn ask_quickly(&self, goal: &Goal) -> Answer {
        // Few distinct limits, since Z3 must be reconfigured for each.
        let size = goal.posed.query.nodes.len().next_power_of_two() as u64;
        let resources =
            SHARED_RESOURCES.max(size * SHARED_RESOURCES_PER_NODE).min(self.budget(0.2));
        self.ask(goal, (Strategy::Shared, 0), resources, self.timeout / 4)
    }

    /// A quick attempt whose failure decides nothing, and so need not be repeated in the next run.
    pub fn take_short_cut(&self, lowered: &mut Lowered, question: &Question) -> Verdict {
        let goal = self.goal(lowered, question);
        if let Some(proof) = self.recall(&goal) {
            return Ok(proof);
        } else if self.is_futile(&goal) {
            return Err(Doubt::Open);
        }
        let verdict = self.try_quickly(&goal);
        if verdict.as_ref().is_err_and(Doubt::leaves_solver_usable) {
            self.note_futile(&goal);
        }
        verdict
    }

    /// For guesses, which are proved afterwards.
    pub fn probe_quickly(
        &self,
        lowered: &mut Lowered,
        assertions: &[Term],
        probes: &[Probe<Term>],
    ) -> Finding {
        let question = Question { probes, ..Question::new(assertions, Effort::Lean) };
        match self.ask_quickly(&Goal { posed: self.pose(lowered, &question), key: None }) {
            Answer::Unsat(_) => Finding::Proof,
            Answer::Sat(model) | Answer::Unknown(model) => Finding::Model(model),
            _ => Finding::Nothing,
        }
    }

    /// As `refute_quickly`, and then once more with all that may help, unless there is a true model.
    pub fn refute_briefly(&self, lowered: &mut Lowered, assertions: &[Term]) -> Verdict {
        let lean = self.lean_goal(lowered, assertions);
        match self.recall(&lean).map_or_else(|| self.ask_quickly(&lean), Answer::Unsat) {
            Answer::Unknown(_) | Answer::Sat(_) if !lean.posed.is_complete => {
                self.try_quickly(&self.goal(lowered, &Question::new(assertions, Effort::Thorough)))
            }
            answer => verdict(answer),
        }
    }

    /// That the assertions cannot all hold, if that is known or easy.
    pub fn refute_quickly(&self, lowered: &mut Lowered, assertions: &[Term]) -> Verdict {
        let goal = self.lean_goal(lowered, assertions);
        self.recall(&goal).map_or_else(|| self.try_quickly(&goal), Ok)
    }

    /// That the assertions cannot all hold, in fresh contexts, within the timeout from `start`.
    pub fn refute(&self, lowered: &mut Lowered, assertions: &[Term], start: Instant) -> Verdict {
        let time_left = || self.timeout.saturating_sub(start.elapsed());
        let lean = self.lean_goal(lowered, assertions);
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
            return verdict(first);
        }

        let thorough = self.goal(lowered, &Question::new(assertions, Effort::Thorough));
        let has_quantifier = thorough.posed.query.has_quantifier();
        let has_more = thorough.posed.query != lean.posed.query;
        let was_stuck = !matches!(first, Answer::Sat(_));
        let was_unlucky = was_stuck && is_nonlinear;
        let is_arithmetic = was_unlucky || (was_stuck && !has_quantifier);
        let was_cut_short = was_unlucky && !matches!(first, Answer::Unknown(_));
        let attempts = [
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
                answer if is_final(&answer, goal) => return verdict(answer),
                _ => {}
            }
        }
        verdict(first)
    }

    /// From a fresh context, so that it does not depend on earlier queries. With quantifiers it may
    /// be only a guess.
    pub fn model(
        &self,
        lowered: &mut Lowered,
        assertions: &[Term],
        probes: &[Probe<Term>],
    ) -> Option<Model> {
        let question = Question { probes, ..Question::new(assertions, Effort::Thorough) };
        let goal = Goal { posed: self.pose(lowered, &question), key: None };
        let resources = self.budget(0.02).max(SHARED_RESOURCES);
        match self.ask(&goal, (Strategy::Matching, 0), resources, self.timeout / 4) {
            Answer::Sat(model) | Answer::Unknown(model) => Some(model),
            _ => None,
        }
    }

    /// What each probed predicate stands for, found with this share of the budget. Only a guess.
    pub fn solve_clauses(
        &self,
        query: Query,
        seed: u32,
        share: f64,
    ) -> Result<Vec<Option<Formula>>, Doubt> {
        let goal =
            Goal { posed: Posed { query, is_complete: false, is_cut_short: false }, key: None };
        match self.ask(&goal, (Strategy::Horn, seed), self.budget(share), self.timeout / 2) {
            Answer::Solved(formulas) => Ok(formulas),
            answer => Err(verdict(answer).err().unwrap_or(Doubt::Open)),
        }
    }

    pub fn budget(&self, share: f64) -> u64 {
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
        if let (Answer::Unsat(proof), Some((cache, key))) = (&reply.answer, self.cached(goal)) {
            cache.add_proof(key, *proof);
        }
        match reply.answer {
            Answer::Sat(_) | Answer::Unknown(_) if goal.posed.is_cut_short => {
                Answer::OutOfResources
            }
            answer => answer,
        }
    }
}

fn verdict(answer: Answer) -> Verdict {
    Err(match answer {
        Answer::Unsat(proof) => return Ok(proof),
        Answer::Sat(_) | Answer::Unknown(_) | Answer::Solved(_) => Doubt::Open,
        Answer::OutOfResources => Doubt::Limit(Limit::Resources),
        Answer::OutOfTime => Doubt::Limit(Limit::Time),
        Answer::OutOfMemory => Doubt::Limit(Limit::Memory),
        Answer::Broken(cause) => Doubt::Broken(cause),
    })
}
