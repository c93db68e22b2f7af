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
        verdict(self.ask_shared(&posed, Instant::now()))
    }

    /// That the assertions cannot all hold.
    pub(super) fn refute(&self, lowered: &mut Lowered, assertions: &[Term]) -> Verdict {
        let start = Instant::now();
        let lean = pose(lowered, assertions, Effort::Lean);
        let is_final = |answer: &Answer, posed: &Posed| match answer {
            Answer::Sat(_) => posed.is_complete,
            Answer::Unknown(_) | Answer::OutOfResources => false,
            _ => true,
        };
        let shared = self.ask_shared(&lean, start);
        if is_final(&shared, &lean) {
            return verdict(shared);
        }
        let first = self.ask(&lean, Strategy::Matching, self.budget(0.3), start);
        if is_final(&first, &lean) {
            return verdict(first);
        }

        let thorough = pose(lowered, assertions, Effort::Thorough);
        let (has_quantifier, is_nonlinear) =
            (thorough.query.has_quantifier(), thorough.query.is_nonlinear());
        let was_stuck = !matches!(first, Answer::Sat(_));
        let attempts = [
            (&thorough, Strategy::Matching, 0.15, thorough.query != lean.query),
            (
                &lean,
                Strategy::OtherArithmetic,
                0.15,
                was_stuck && (is_nonlinear || !has_quantifier),
            ),
            (&lean, Strategy::Automatic, 0.15, was_stuck && is_nonlinear),
            (&thorough, Strategy::Models, 0.05, has_quantifier),
        ];
        for (posed, strategy, share, _) in attempts.into_iter().filter(|attempt| attempt.3) {
            match self.ask(posed, strategy, self.budget(share), start) {
                // The first attempt has already said why there is no proof.
                Answer::OutOfTime | Answer::OutOfMemory => break,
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
            Strategy::Matching,
            self.budget(0.02).max(SHARED_RESOURCES),
            Instant::now(),
        ) {
            Answer::Sat(model) | Answer::Unknown(model) => Some(model),
            _ => None,
        }
    }

    fn budget(&self, share: f64) -> u64 {
        (self.timeout.as_secs_f64() * RESOURCES_PER_SECOND * share) as u64
    }

    fn ask_shared(&self, posed: &Posed, start: Instant) -> Answer {
        // Few distinct limits, since Z3 must be reconfigured for each.
        let for_size =
            posed.query.nodes.len().next_power_of_two() as u64 * SHARED_RESOURCES_PER_NODE;
        let resources = SHARED_RESOURCES.max(for_size).min(self.budget(0.2));
        self.ask(posed, Strategy::Shared, resources, start)
    }

    fn ask(&self, posed: &Posed, strategy: Strategy, resources: u64, start: Instant) -> Answer {
        let attempt = Attempt { strategy, resources, seed: 0 };
        let time_left = self.timeout.saturating_sub(start.elapsed());
        let reply = self.solver.borrow_mut().decide(&posed.query, &attempt, time_left);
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
