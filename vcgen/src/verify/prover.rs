//! Decides one formula, by a series of attempts within one budget.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use vcgen_logic::{Effort, Posed, Probe, Question, Term};
use vcgen_solver::{Answer, Attempt, Model, Proof, Solver, Strategy};

use super::Options;
use crate::lower::Lowered;

/// Z3 does more than this in a second, so its count, which is reproducible, runs out before the
/// clock does.
const RESOURCES_PER_SECOND: f64 = 1_000_000.0;
/// Earlier queries influence a shared context, so only easy proofs may come from it.
const SHARED_RESOURCES: u64 = 150_000;
const SHARED_RESOURCES_PER_NODE: u64 = 100;

/// Why there is no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Doubt {
    /// The solver found a model, or ran out of ideas.
    Open,
    Limit(Limit),
    Broken(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Limit {
    Resources,
    Time,
    Memory,
}

impl Doubt {
    /// Whether further questions are likely to be answered in time.
    pub(super) fn leaves_solver_usable(&self) -> bool {
        matches!(self, Self::Open | Self::Limit(Limit::Resources))
    }
}

pub(super) type Verdict = Result<Proof, Doubt>;

/// One worker's solver. Proofs call each other, so it is shared within its thread.
pub(super) struct Prover {
    solver: RefCell<Solver>,
    timeout: Duration,
    resources: Cell<u64>,
}

impl Prover {
    pub(super) fn new(options: &Options) -> Self {
        let solver = RefCell::new(Solver::new(options.worker.clone(), options.memory_limit));
        Self { solver, timeout: options.timeout, resources: Cell::new(0) }
    }

    /// Spent so far.
    pub(super) fn resources(&self) -> u64 {
        self.resources.get()
    }

    /// That the assertions cannot all hold, if that is easy.
    pub(super) fn refute_quickly(&self, lowered: &mut Lowered, assertions: &[Term]) -> Verdict {
        let posed = pose(lowered, assertions, Effort::Lean);
        // Few distinct limits, since Z3 must be reconfigured for each.
        let size = posed.query.nodes.len().next_power_of_two() as u64;
        let resources =
            SHARED_RESOURCES.max(size * SHARED_RESOURCES_PER_NODE).min(self.budget(0.2));
        verdict(self.ask(&posed, (Strategy::Shared, 0), resources, self.timeout / 4))
    }

    /// That the assertions cannot all hold, in fresh contexts, within the timeout from `start`.
    pub(super) fn refute(
        &self,
        lowered: &mut Lowered,
        assertions: &[Term],
        start: Instant,
    ) -> Verdict {
        let time_left = || self.timeout.saturating_sub(start.elapsed());
        let lean = pose(lowered, assertions, Effort::Lean);
        let is_final = |answer: &Answer, posed: &Posed| match answer {
            Answer::Sat(_) => posed.is_complete,
            Answer::Unknown(_) | Answer::OutOfResources | Answer::OutOfTime => false,
            Answer::Unsat(_) | Answer::OutOfMemory | Answer::Broken(_) => true,
        };
        // In nonlinear arithmetic luck counts for more than patience, so there are several short
        // attempts. Z3 may not count its work there either, so none gets all the time.
        let is_nonlinear = lean.query.is_nonlinear();
        let time = || if is_nonlinear { time_left() / 2 } else { time_left() };
        let share = if is_nonlinear { 0.04 } else { 0.3 };
        let first = self.ask(&lean, (Strategy::Matching, 0), self.budget(share), time());
        if is_final(&first, &lean) {
            return verdict(first);
        }

        let thorough = pose(lowered, assertions, Effort::Thorough);
        let has_quantifier = thorough.query.has_quantifier();
        let was_stuck = !matches!(first, Answer::Sat(_));
        let was_unlucky = was_stuck && is_nonlinear;
        let attempts = [
            (&lean, (Strategy::Matching, 1), 0.04, was_unlucky),
            (&thorough, (Strategy::Matching, 0), share.min(0.15), thorough.query != lean.query),
            (
                &lean,
                (Strategy::OtherArithmetic, 0),
                0.08,
                was_stuck && (is_nonlinear || !has_quantifier),
            ),
            (&lean, (Strategy::Automatic, 0), 0.06, was_unlucky),
            (&lean, (Strategy::Matching, 2), 0.08, was_unlucky),
            (&thorough, (Strategy::Models, 0), 0.04, has_quantifier),
            (&thorough, (Strategy::Matching, 3), 0.1, was_unlucky),
            (
                &lean,
                (Strategy::Matching, 4),
                0.25,
                was_unlucky && !matches!(first, Answer::Unknown(_)),
            ),
        ];
        for (posed, way, share, _) in attempts.into_iter().filter(|attempt| attempt.3) {
            if time_left().is_zero() {
                break;
            }
            match self.ask(posed, way, self.budget(share), time()) {
                // The first attempt has already said why there is no proof.
                Answer::OutOfMemory => break,
                answer if is_final(&answer, posed) => return verdict(answer),
                _ => {}
            }
        }
        verdict(first)
    }

    /// From a fresh context, so that it does not depend on earlier queries. With quantifiers it may
    /// be only a guess.
    pub(super) fn model(
        &self,
        lowered: &mut Lowered,
        assertions: &[Term],
        probes: &[Probe<Term>],
    ) -> Option<Model> {
        let question = Question { probes, ..Question::new(assertions, Effort::Thorough) };
        let posed = lowered.terms.pose(&lowered.theory, &question);
        match self.ask(
            &posed,
            (Strategy::Matching, 0),
            self.budget(0.02).max(SHARED_RESOURCES),
            self.timeout / 4,
        ) {
            Answer::Sat(model) | Answer::Unknown(model) => Some(model),
            _ => None,
        }
    }

    fn budget(&self, share: f64) -> u64 {
        (self.timeout.as_secs_f64() * RESOURCES_PER_SECOND * share) as u64
    }

    fn ask(
        &self,
        posed: &Posed,
        (strategy, seed): (Strategy, u32),
        resources: u64,
        time: Duration,
    ) -> Answer {
        let attempt = Attempt { strategy, resources, seed };
        let reply = self.solver.borrow_mut().decide(&posed.query, &attempt, time);
        self.resources.set(self.resources.get() + reply.resources);
        reply.answer
    }
}

fn pose(lowered: &mut Lowered, assertions: &[Term], effort: Effort) -> Posed {
    lowered.terms.pose(&lowered.theory, &Question::new(assertions, effort))
}

fn verdict(answer: Answer) -> Verdict {
    Err(match answer {
        Answer::Unsat(proof) => return Ok(proof),
        Answer::Sat(_) | Answer::Unknown(_) => Doubt::Open,
        Answer::OutOfResources => Doubt::Limit(Limit::Resources),
        Answer::OutOfTime => Doubt::Limit(Limit::Time),
        Answer::OutOfMemory => Doubt::Limit(Limit::Memory),
        Answer::Broken(cause) => Doubt::Broken(cause),
    })
}
