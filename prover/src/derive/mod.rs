//! Writes the alternatives that procedures lack. It reads and writes no source file, and offers only
//! what the verifier has proved.

mod candidates;
mod layout;
mod overlap;
mod probes;
mod search;
mod trial;

use std::cmp::Reverse;

use vcgen_specs::aliases::AliasSpace;
use vcgen_specs::program::{ObligationKind, Program, RoutineId, RoutineKind};
use vcgen_specs::{CompilationUnit, FileId, Span, recheck};

pub use candidates::Method;

use self::layout::Placement;
use self::overlap::Overlap;
use self::probes::Inputs;
use self::trial::{Procedure, obligations};
use crate::verify::{Options, reported_routines};

/// How many alternatives one procedure may lack. Six references of one type need 202.
pub const MOST_MISSING: usize = 256;

/// How many of one procedure's combinations are looked through.
const MOST_COMBINATIONS: usize = 25_000;

/// What was found for one procedure. Places are in the root file as it was given.
pub struct Derivation {
    pub routine: RoutineId,
    pub edit: Insertion,
    /// `None` if there are too many.
    pub gaps: Option<Vec<Gap>>,
    /// A body that the procedure already has is not proved, and a new one may call it.
    pub has_unproved_body: bool,
}

pub struct Insertion {
    /// In bytes.
    pub offset: usize,
    pub text: String,
}

/// A combination that had no body, and that the precondition is not proved to exclude.
pub struct Gap {
    pub header: String,
    pub resolution: Resolution,
    /// The precondition that would exclude it; `None` if the program hides `disjoint`.
    pub exclusion: Option<String>,
}

pub enum Resolution {
    Derived(Method),
    /// No result meets the postcondition on these inputs or, if there are none, on any.
    Impossible(Inputs),
    NotFound,
}

/// The verifier's message.
pub struct SolverFault(pub String);

/// For the root file's procedures that `options.only` selects and that lack a body, in the order
/// of their edits.
pub fn derive(unit: CompilationUnit, options: &Options) -> Result<Vec<Derivation>, SolverFault> {
    let CompilationUnit { program, sources } = unit;
    let mut selected = Vec::from_iter(reported_routines(&[unit], &options.only, None).remove(0));
    selected.retain(|&id| {
        let routine = &program[id];
        routine.span.file == FileId::ROOT && matches!(routine.kind, RoutineKind::Procedure { .. })
    });
    // From the end, so that each is proved with the edits so far, which move nothing before them.
    selected.sort_by_key(|&id| Reverse(program[id].span.end));
    let (mut derivations, mut edited) = (Vec::new(), None);
    for routine in selected {
        let current = match &edited {
            Some((program, sources)) => CompilationUnit { program, sources },
            None => unit,
        };
        let Some(id) = named_at(current.program, program[routine].name_span) else { continue };
        let Some(derivation) = derive_one(current, id, options)? else { continue };
        derivations.insert(0, Derivation { routine, ..derivation });
        if !derivations[0].edit.text.is_empty() {
            let text = apply(sources[FileId::ROOT].text(), &derivations);
            let checked = recheck(sources, FileId::ROOT, text);
            edited = Some((checked.program.expect("the edits were proved"), checked.sources));
        }
    }
    Ok(derivations)
}

/// The text with the edits, which must be in order.
pub fn apply(text: &str, derivations: &[Derivation]) -> String {
    let mut text = text.to_owned();
    derivations.iter().rev().for_each(|found| text.insert_str(found.edit.offset, &found.edit.text));
    text
}

fn named_at(program: &Program, name: Span) -> Option<RoutineId> {
    let mut procedures = program
        .routines()
        .filter(|(_, routine)| matches!(routine.kind, RoutineKind::Procedure { .. }));
    procedures.find(|(_, routine)| routine.name_span == name).map(|(id, _)| id)
}

fn derive_one(
    unit: CompilationUnit,
    id: RoutineId,
    options: &Options,
) -> Result<Option<Derivation>, SolverFault> {
    let missing = missing(unit.program, id);
    if missing.as_ref().is_some_and(Vec::is_empty) {
        return Ok(None);
    }
    let placement = Placement::after(unit.sources[FileId::ROOT].text(), unit.program[id].span);
    let procedure = Procedure { unit, id, offset: placement.offset, options };
    let present = procedure.present()?;
    let failed = obligations(&present).filter(|obligation| obligation.failure().is_some());
    let (uncovered, others): (Vec<_>, Vec<_>) =
        failed.partition(|obligation| obligation.kind == ObligationKind::AliasCoverage);
    if uncovered.is_empty() {
        return Ok(None);
    }
    let (text, gaps) = missing
        .map(|overlaps| search::search(&procedure, &placement, overlaps))
        .transpose()?
        .unzip();
    let edit = Insertion { offset: placement.offset, text: text.unwrap_or_default() };
    Ok(Some(Derivation { routine: id, edit, gaps, has_unproved_body: !others.is_empty() }))
}

/// The headers that together give every combination a body; `None` if there are too many.
fn missing(program: &Program, id: RoutineId) -> Option<Vec<Overlap<'_>>> {
    let space = AliasSpace::admitted(program, id);
    let mut combinations = space.at_most(MOST_COMBINATIONS)?;
    // A group that is only read needs no header: the combination runs the body of the rest.
    let is_only_read = |group: &Vec<_>| group.iter().all(|&name| space.is_read_only(name));
    combinations
        .retain(|case| space.body(case).is_none() && !case.groups().iter().any(is_only_read));
    combinations.sort_by_cached_key(|case| (case.pair_count(), case.clone()));
    let is_few = combinations.len() <= MOST_MISSING;
    let overlaps =
        combinations.into_iter().filter_map(|case| Overlap::new(program, id, &space, case));
    is_few.then(|| overlaps.collect())
}
