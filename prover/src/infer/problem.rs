//! What inference is asked for, and how much it may spend.

use rustc_hash::FxHashMap;
use vcgen_kernel::{Annotations, Case, Established, Setting, Task};
use vcgen_runtime::Executable;
use vcgen_specs::Span;
use vcgen_specs::program::{ObligationKind, RoutineId};

use super::watched::{self, Watched};
use crate::solving::Prover;

/// Of one obligation's budget, for all the inference in one problem.
const BUDGET_SHARE: f64 = 1.0;

/// Top-level routines that are annotated together, as those that call each other.
pub(crate) struct Problem<'a> {
    pub(super) setting: &'a Setting<'a>,
    pub(super) executable: &'a Executable<'a>,
    pub(super) routines: &'a [RoutineId],
    /// The obligations that have neither a proof nor a failing run.
    pub(super) open: Vec<(ObligationKind, Span)>,
    established: Box<dyn Fn(RoutineId) -> Established + 'a>,
    pub(super) prover: &'a Prover,
    /// By the header of each loop and routine.
    pub(super) watched: FxHashMap<Span, Watched<'a>>,
    /// The prover's count of resources at which to give up.
    pub(super) limit: u64,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(
        setting: &'a Setting<'a>,
        executable: &'a Executable<'a>,
        routines: &'a [RoutineId],
        open: Vec<(ObligationKind, Span)>,
        established: &'a dyn Fn(RoutineId) -> Established,
        prover: &'a Prover,
    ) -> Self {
        let (limit, watched) =
            (prover.resources() + prover.budget(BUDGET_SHARE), Default::default());
        // Nested functions and lemmas are proved with their users, so they get the benefit of doubt.
        let established = Box::new(move |id: RoutineId| match setting.program[id].parent {
            Some(_) => Established::Everything,
            None => established(id),
        });
        let problem =
            Self { setting, executable, routines, open, established, prover, watched, limit };
        let watched =
            problem.all_routines().flat_map(|id| watched::in_routine(setting.program, id));
        Self { watched: watched.collect(), ..problem }
    }

    /// With the routines nested in them.
    pub(super) fn all_routines(&self) -> impl Iterator<Item = RoutineId> {
        let program = self.setting.program;
        program.routines().map(|(id, _)| id).filter(move |&id| {
            let mut around = std::iter::successors(Some(id), |&inner| program[inner].parent);
            around.any(|outer| self.routines.contains(&outer))
        })
    }

    pub(super) fn is_spent(&self) -> bool {
        self.prover.resources() > self.limit
    }

    pub(super) fn task<'t>(
        &'t self,
        routine: RoutineId,
        case: &'t Case,
        annotations: &'t Annotations,
    ) -> Task<'t> {
        let (setting, established) = (self.setting, &*self.established);
        let budget = self.prover.budget_for(&setting.program[routine]);
        Task { setting, routine, case, annotations, established, uses_induction: true, budget }
    }
}
