//! Finds invariants and variants for routines that do not prove as written.
//!
//! Nothing here is trusted. Its result is source text, which is inserted into a copy of the program
//! and then checked and proved as if the user had written it.

mod draft;
mod equalities;
mod formula_text;
mod generalize;
mod horn;
mod houdini;
mod measures;
mod patterns;
mod ranking;
mod site;
mod survey;
mod workbench;

pub use draft::{Annotation, AnnotationKind, Draft, insert_annotations};

use vcgen_specs::Span;
use vcgen_specs::program::{ObligationKind, Routine, RoutineId};

use crate::analysis;

use crate::lower::{Setting, Standing};
use crate::verify::prover::Prover;
use workbench::Workbench;

/// Of one obligation's budget, for all the inference in one problem.
const BUDGET_SHARE: f64 = 1.0;

/// Top-level routines of one file that are annotated together, as those that call each other.
pub struct Problem<'a> {
    pub setting: &'a Setting<'a>,
    pub routines: Vec<RoutineId>,
    /// The obligations that have neither a proof nor a failing run.
    pub open: Vec<(ObligationKind, Span)>,
    pub standing: &'a dyn Fn(RoutineId) -> Standing,
    pub prover: &'a Prover,
    /// The prover's count of resources at which to give up.
    limit: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Analysis,
    Candidates,
    Horn,
}

impl<'a> Problem<'a> {
    pub fn new(
        setting: &'a Setting<'a>,
        routines: Vec<RoutineId>,
        open: Vec<(ObligationKind, Span)>,
        standing: &'a dyn Fn(RoutineId) -> Standing,
        prover: &'a Prover,
    ) -> Self {
        let limit = prover.resources() + prover.budget(BUDGET_SHARE);
        Self { setting, routines, open, standing, prover, limit }
    }

    /// With the routines nested in them.
    fn all_routines(&self) -> impl Iterator<Item = (RoutineId, &Routine)> {
        let program = self.setting.program;
        let top =
            move |id| std::iter::successors(Some(id), |&it: &RoutineId| program[it].parent).last();
        program
            .routines()
            .filter(move |&(id, _)| top(id).is_some_and(|it| self.routines.contains(&it)))
    }

    fn by_analysis(&self) -> Vec<Annotation> {
        let (program, mut found) = (self.setting.program, Vec::new());
        for (id, _) in self.all_routines() {
            for (header, facts) in analysis::facts(program, id).loops {
                let scope = vcgen_specs::print::Scope::at(program, id, header);
                let texts = facts.iter().flat_map(|fact| scope.print_annotation(fact));
                found.extend(texts.map(|text| Annotation::invariant(header, text)));
            }
        }
        found
    }

    fn is_spent(&self) -> bool {
        self.prover.resources() > self.limit
    }

    /// The program with annotations under which some open obligation seems to be provable.
    pub fn solve(&self) -> Option<Draft> {
        let (mut invariants, mut variants) = (Vec::new(), Vec::new());
        let mut ranked_with = None;
        for stage in [Stage::Analysis, Stage::Candidates, Stage::Horn] {
            let proposed = match stage {
                Stage::Analysis => self.by_analysis(),
                Stage::Candidates => {
                    [patterns::by_patterns(self), equalities::by_runs(self)].concat()
                }
                Stage::Horn => Workbench::with(self, &invariants, |it| it.by_horn_clauses())?,
            };
            if !proposed.is_empty() && !self.is_spent() {
                let all = [invariants.clone(), proposed].concat();
                invariants =
                    Workbench::with(self, &all, |it| it.inductive_subset()).unwrap_or(invariants);
            }
            if ranked_with.replace(invariants.len()) == Some(invariants.len()) {
                continue;
            }
            let is_done =
                Workbench::with(self, &[invariants.clone(), variants.clone()].concat(), |bench| {
                    let are_all_ranked = bench.rank(&mut variants);
                    are_all_ranked && bench.unproved_goals().is_empty()
                })?;
            if is_done {
                break;
            }
        }
        let all = [invariants, variants].concat();
        Draft::new(self, &Workbench::with(self, &all, |it| it.needed_subset())??)
    }
}
