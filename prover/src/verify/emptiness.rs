//! Finds what a run was asked to prove, but that holds nothing to prove.

use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};

use rustc_hash::FxHashSet;
use vcgen_specs::program::{RoutineId, RoutineKind};
use vcgen_specs::{CompilationUnit, FileId};

use super::{Options, reported_routines};
use vcgen_kernel::{Established, Setting, Task, conditions, needs_no_proof};

#[derive(Clone, Copy)]
pub enum Empty<'a> {
    /// By its name in reports.
    File(&'a str),
    /// A name given to `--only`.
    Selection(&'a str),
}

/// The same for every shard of a run.
pub fn empty_requests<'a>(units: &[CompilationUnit<'a>], options: &'a Options) -> Vec<Empty<'a>> {
    if options.only.is_empty() {
        return empty_files(units, options);
    }
    let own = reported_routines(units, &[], None);
    let is_empty = |name: &&String| {
        !units.iter().zip(&own).any(|(unit, routines)| {
            let named = routines.iter().copied().filter(|&id| unit.program[id].name == **name);
            has_body(*unit, named, options)
        })
    };
    let names = BTreeSet::from_iter(&options.only);
    names.into_iter().filter(is_empty).map(|name| Empty::Selection(name)).collect()
}

/// A file is not empty if it is part of a program that has a body, as a file of types often is.
fn empty_files<'a>(units: &[CompilationUnit<'a>], options: &Options) -> Vec<Empty<'a>> {
    let mut needed = FxHashSet::default();
    for &unit @ CompilationUnit { program, sources } in units {
        let is_proved_here = |file: FileId| file == FileId::ROOT || !sources[file].is_standard;
        let routines = program.routines().filter(|(_, routine)| is_proved_here(routine.span.file));
        if has_body(unit, routines.map(|(id, _)| id), options) {
            needed.extend(sources.files().map(|(_, file)| &file.identity));
        }
    }
    let roots = units.iter().map(|unit| &unit.sources[FileId::ROOT]);
    let empty = roots.filter(|root| !needed.contains(&root.identity));
    empty.map(|root| Empty::File(&root.name)).collect()
}

/// Whether a report would show one of the routines.
fn has_body(
    CompilationUnit { program, sources }: CompilationUnit,
    routines: impl Iterator<Item = RoutineId>,
    options: &Options,
) -> bool {
    let routines = Vec::from_iter(routines.filter(|&id| program[id].has_body()));
    let may_be_idle =
        |id: &RoutineId| matches!(program[*id].kind, RoutineKind::Constant | RoutineKind::Program);
    if routines.is_empty() || !routines.iter().all(may_be_idle) {
        return !routines.is_empty();
    }
    let setting = &Setting::new(program, sources, options.correctness);
    let can_fail = |routine| {
        let (annotations, established) = (&Default::default(), &|_| Established::Everything);
        setting.cases(routine).iter().any(|case| {
            let (uses_induction, budget) = (true, 1_000_000);
            let task =
                Task { setting, routine, case, annotations, established, uses_induction, budget };
            // After a panic, the proof would break as well, and report the body with an error.
            let built = panic::catch_unwind(AssertUnwindSafe(|| conditions(task)));
            !matches!(built, Ok(Ok(own)) if own.checks.is_empty())
        })
    };
    routines
        .into_iter()
        .any(|id| !needs_no_proof(program, id) && (id == program.main || can_fail(id)))
}
