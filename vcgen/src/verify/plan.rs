//! Which routines a run reports.

use std::collections::BTreeSet;
use std::iter::successors;

use rustc_hash::FxHashMap;
use vcgen_specs::FileId;
use vcgen_specs::program::{Program, RoutineId};

use super::Subject;

/// For each subject. A file belongs to the first subject that it is the root of, or else to the
/// first that includes it. `only` selects the routines nested in those that it names, too.
pub(crate) fn reported_routines(subjects: &[Subject], only: &[String]) -> Vec<BTreeSet<RoutineId>> {
    let mut owners: FxHashMap<&str, usize> = FxHashMap::default();
    for roots_only in [true, false] {
        for (position, subject) in subjects.iter().enumerate() {
            for (id, file) in subject.sources.files() {
                if id == FileId::ROOT || !(roots_only || file.is_standard) {
                    owners.entry(&file.identity).or_insert(position);
                }
            }
        }
    }
    let select = |(position, &Subject { program, sources }): (usize, &Subject)| {
        let is_named = |id| ancestry(program, id).any(|it| only.contains(&program[it].name));
        let is_own = |file: FileId| owners.get(sources[file].identity.as_str()) == Some(&position);
        let own = program.routines().filter(|(_, routine)| is_own(routine.span.file));
        own.map(|(id, _)| id).filter(|&id| only.is_empty() || is_named(id)).collect()
    };
    subjects.iter().enumerate().map(select).collect()
}

fn ancestry(program: &Program, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
    successors(Some(routine), |&it| program[it].parent)
}

/// The top-level routines in whose proofs these are proved.
pub(crate) fn outermost(program: &Program, routines: &BTreeSet<RoutineId>) -> Vec<RoutineId> {
    let tops: BTreeSet<_> =
        routines.iter().filter_map(|&it| ancestry(program, it).last()).collect();
    let mut tops: Vec<_> = tops.into_iter().collect();
    tops.sort_by_key(|&it| (it == program.main, program[it].span));
    tops
}
