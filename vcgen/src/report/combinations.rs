//! Each procedure's alias combinations, with the body that each runs.

use serde::Serialize;
use vcgen_prover::verify::reported_routines;
use vcgen_prover::wording::counted;
use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::program::{RoutineId, RoutineKind};
use vcgen_specs::{CompilationUnit, Diagnostic};

use super::convert::alternative_header;
use super::model::NO_ALIASING;

/// For one procedure. Ten references of one type have 115,975.
const MAX_COMBINATIONS: usize = 120_000;

/// This many names that can all overlap one another have at least 678,570 combinations.
const TOO_MANY_NAMES: usize = 11;

const MAIN_BODY: &str = "main";

#[derive(Serialize)]
pub(crate) struct Procedure {
    name: String,
    file: String,
    line: usize,
    /// False if the combinations that `disjoint` excludes are left out, being too many.
    complete: bool,
    combinations: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    aliasing: Option<String>,
    body: Option<String>,
}

/// In source order.
pub(crate) fn list_all(unit: &CompilationUnit) -> Result<Vec<Procedure>, Box<Diagnostic>> {
    let mut routines = Vec::from_iter(reported_routines(&[*unit], &[], None).remove(0));
    routines.retain(|&id| matches!(unit.program[id].kind, RoutineKind::Procedure { .. }));
    routines.sort_by_key(|&id| unit.program[id].span);
    routines.into_iter().map(|id| list(unit, id)).collect()
}

fn list(
    &CompilationUnit { program, sources }: &CompilationUnit,
    id: RoutineId,
) -> Result<Procedure, Box<Diagnostic>> {
    let routine = &program[id];
    let space = AliasSpace::new(program, id);
    let all = listable(&space);
    let complete = all.is_some();
    let admitted = || listable(&AliasSpace::admitted(program, id));
    let mut combinations = all.or_else(admitted).ok_or_else(|| {
        let name = &routine.name;
        let message = format!("`{name}` has more than {MAX_COMBINATIONS} alias combinations");
        Diagnostic::error(routine.name_span, message)
            .saying("too many to list")
            .with_help("keep some of its names apart with `requires disjoint(...)`")
    })?;
    combinations.sort_by_cached_key(|combination| (combination.pair_count(), combination.clone()));
    let describe = |choice| match choice {
        BodyChoice::Main => MAIN_BODY.to_owned(),
        BodyChoice::Alternative(at) => alternative_header(sources, &routine.alternatives()[at]),
    };
    let row = |combination: &Combination| Row {
        aliasing: space.header(combination),
        body: space.body(combination).map(describe),
    };
    Ok(Procedure {
        name: routine.name.clone(),
        file: sources[routine.span.file].name.clone(),
        line: sources.position(routine.name_span).line,
        complete,
        combinations: combinations.iter().map(row).collect(),
    })
}

/// `None` if there are too many, which the usual case shows with no need to count.
fn listable(space: &AliasSpace) -> Option<Vec<Combination>> {
    for &first in space.names() {
        let mut clique = vec![first];
        for &name in space.names() {
            if clique.iter().all(|&other| space.may_overlap(name, other)) {
                clique.push(name);
            }
        }
        if clique.len() >= TOO_MANY_NAMES {
            return None;
        }
    }
    space.at_most(MAX_COMBINATIONS)
}

impl Procedure {
    pub(crate) fn table(&self) -> String {
        let count = counted(self.combinations.len(), "combination", "combinations");
        let omitted = if self.complete { "" } else { ", and many that `disjoint` excludes" };
        let mut table = format!("{}: {count}{omitted}\n", self.name);
        let widths = self.combinations.iter().map(|row| row.aliasing().chars().count());
        let width = widths.max().unwrap_or(0);
        for row in &self.combinations {
            let body = match row.body.as_deref() {
                None => "has no body: the precondition must exclude it",
                Some(MAIN_BODY) => "runs the main body",
                Some(header) => &format!("runs | {header}"),
            };
            table += &format!("  {:width$}  {body}\n", row.aliasing());
        }
        table
    }
}

impl Row {
    fn aliasing(&self) -> &str {
        self.aliasing.as_deref().unwrap_or(NO_ALIASING)
    }
}
