//! Searches for a run that fails a given obligation. Models and random draws only suggest inputs:
//! what counts is that the machine ran them and saw the failure.

mod counterexample;
mod layout;
mod model;
mod random;
mod reached;
mod shrink;
mod trial;
mod unroll;

pub use counterexample::Counterexample;
pub use model::{Reader, probe};
pub use reached::Reached;

use vcgen_kernel::{Case, Conditions, Task};
use vcgen_logic::{Probe, Term};
use vcgen_runtime::Executable;
use vcgen_solver::Model;
use vcgen_specs::Span;
use vcgen_specs::aliases::Combination;
use vcgen_specs::program::{ObligationKind, RoutineId};

use trial::Candidate;

const FIRST_DRAWS: u64 = 24;
const FURTHER_DRAWS: u64 = 600;
/// How often loops are unrolled, in turn.
const UNROLLINGS: [usize; 3] = [2, 6, 20];

/// Gives values to the probes under which the assertions may hold.
pub type Oracle<'a> = &'a dyn Fn(&mut Conditions, &[Term], &[Probe<Term>]) -> Option<Model>;

/// A top-level routine, entered under one combination.
pub struct Entry<'a> {
    pub task: Task<'a>,
    pub executable: &'a Executable<'a>,
    pub combination: Combination,
}

/// An obligation under one combination.
pub struct Target<'a> {
    /// Of the routine in whose proof it arises.
    pub entry: Entry<'a>,
    pub kind: ObligationKind,
    pub span: Span,
    pub aliased: RoutineId,
    pub aliasing: Combination,
}

impl Target<'_> {
    /// Cheap enough to try before the costly attempts at a proof. `violation` says that it fails.
    pub fn glance(
        &self,
        conditions: &mut Conditions,
        violation: &[Term],
        oracle: Oracle,
    ) -> Option<Counterexample> {
        let found =
            self.by_chance(0..FIRST_DRAWS).or_else(|| self.by_model(conditions, violation, oracle));
        found.and_then(|candidate| self.present(candidate))
    }

    /// For when the solver is out of its depth, so that its models are not worth asking for.
    pub fn guess(&self) -> Option<Counterexample> {
        self.by_chance(0..FIRST_DRAWS + FURTHER_DRAWS).and_then(|candidate| self.present(candidate))
    }

    /// For when the model's state is one that annotations allow, but no run reaches.
    pub fn search(&self, has_loops: bool, oracle: Oracle) -> Option<Counterexample> {
        let unrolled = || {
            let case = &Case {
                combination: Some(self.entry.combination.clone()),
                ..*self.entry.task.case
            };
            UNROLLINGS.into_iter().filter(|_| has_loops).find_map(|depth| {
                let mut unrolled = unroll::conditions(Task { case, ..self.entry.task }, depth)?;
                let checks = unrolled.checks.iter().map(|check| (check.claim.kind(), check.span));
                let is_target: Vec<_> = checks.map(|own| own == (self.kind, self.span)).collect();
                let violation = unrolled.violation(|check| is_target[check.0]);
                self.by_model(&mut unrolled, &violation, oracle)
            })
        };
        let found = self.by_chance(FIRST_DRAWS..FIRST_DRAWS + FURTHER_DRAWS).or_else(unrolled);
        found.and_then(|candidate| self.present(candidate))
    }

    fn present(&self, found: Candidate) -> Option<Counterexample> {
        let smallest = self.shrink(found);
        self.counterexample(smallest)
    }
}
