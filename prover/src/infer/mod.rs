//! Finds invariants and variants for routines that do not prove as written.
//!
//! Nothing here is trusted. Its result is offered to the kernel, which has it proved as if the user
//! had written it.

mod annotated;
mod annotation;
mod equalities;
mod formula;
mod generalize;
mod horn;
mod houdini;
mod loop_head;
mod measures;
mod outline;
mod patterns;
mod problem;
mod ranking;
mod watched;

pub(crate) use annotation::offered;
pub use annotation::{Annotation, AnnotationKind, insert_annotations};
pub(crate) use problem::Problem;

use vcgen_specs::print::Scope;

use crate::analysis;
use annotated::Annotated;

#[derive(Clone, Copy)]
enum Stage {
    Analysis,
    Candidates,
    Horn,
}

/// Annotations under which some open obligation seems to be provable.
pub(crate) fn solve(problem: &Problem) -> Option<Vec<Annotation>> {
    let (mut invariants, mut variants) = (Vec::new(), Vec::new());
    let mut ranked_with = None;
    for stage in [Stage::Analysis, Stage::Candidates, Stage::Horn] {
        let proposed = match stage {
            Stage::Analysis => by_analysis(problem),
            Stage::Candidates => {
                let program = problem.setting.program;
                let by_patterns =
                    problem.all_routines().flat_map(|id| patterns::candidates(program, id));
                by_patterns.chain(equalities::candidates(problem)).collect()
            }
            Stage::Horn => horn::candidates(&mut Annotated::new(problem, [&invariants])?),
        };
        if !proposed.is_empty()
            && !problem.is_spent()
            && let Some(all) = Annotated::new(problem, [&invariants, &proposed])
        {
            invariants = houdini::inductive_subset(all);
        }
        if ranked_with.replace(invariants.len()) == Some(invariants.len()) {
            continue;
        }
        let mut annotated = Annotated::new(problem, [&invariants, &variants])?;
        if ranking::rank(&mut annotated, &mut variants) && annotated.unproved_goals().is_empty() {
            break;
        }
    }
    Annotated::new(problem, [&invariants, &variants])?.needed_subset()
}

fn by_analysis(problem: &Problem) -> Vec<Annotation> {
    let (program, mut found) = (problem.setting.program, Vec::new());
    for id in problem.all_routines() {
        for (header, facts) in analysis::facts(program, id).loops {
            let scope = &Scope::at(program, id, header);
            found.extend(
                facts.into_iter().flat_map(|fact| Annotation::invariant(scope, header, fact)),
            );
        }
    }
    found
}
