//! `vcgen aliases`

use std::io;
use std::path::PathBuf;

use serde::Serialize;
use vcgen_specs::Diagnostic;
use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::program::{RoutineId, RoutineKind};

use super::flags;
use super::programs::check_one;
use super::{Exit, Output};
use crate::report::{Collector, VERSION, alternative_header, counted, printable};
use crate::verify::{Subject, reported_routines};

/// For one procedure. Ten references of one type have 115,975.
const MAX_COMBINATIONS: usize = 120_000;

/// This many names that can all overlap one another have at least 678,570 combinations.
const TOO_MANY_NAMES: usize = 11;

const MAIN_BODY: &str = "main";

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    /// The form of the list
    #[arg(long, default_value = "human")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

#[derive(Serialize)]
struct Listing {
    version: u32,
    procedures: Vec<Procedure>,
}

#[derive(Serialize)]
struct Procedure {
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

pub(super) fn run(arguments: Arguments, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    let mut procedures = Vec::new();
    if let Some(program) = check_one(&arguments.file, &mut collector) {
        let subject = program.subject();
        match list_all(&subject) {
            Ok(listed) => procedures = listed,
            Err(refusal) => collector.add_diagnostic(subject.sources, &refusal),
        }
    }
    let has_errors = collector.has_errors();
    let (report, texts) = collector.into_checked();
    match arguments.format {
        Format::Json if has_errors => return output.report(&report, &texts, flags::Format::Json),
        Format::Human if has_errors => {}
        Format::Json => output.json(&Listing { version: VERSION, procedures })?,
        Format::Human if procedures.is_empty() => output.print("no procedures\n")?,
        Format::Human => {
            let tables: Vec<_> = procedures.iter().map(Procedure::table).collect();
            output.print(printable(&tables.join("\n")))?;
        }
    }
    output.messages(&report, &texts)
}

/// In source order.
fn list_all(subject: &Subject) -> Result<Vec<Procedure>, Box<Diagnostic>> {
    let mut routines = Vec::from_iter(reported_routines(&[*subject], &[], None).remove(0));
    routines.retain(|&id| matches!(subject.program[id].kind, RoutineKind::Procedure { .. }));
    routines.sort_by_key(|&id| subject.program[id].span);
    routines.into_iter().map(|id| list(subject, id)).collect()
}

fn list(
    &Subject { program, sources }: &Subject,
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
    combinations.sort_by_cached_key(|it| (it.pair_count(), it.clone()));
    let describe = |choice| match choice {
        BodyChoice::Main => MAIN_BODY.to_owned(),
        BodyChoice::Alternative(at) => alternative_header(sources, &routine.alternatives()[at]),
    };
    let row =
        |it: &Combination| Row { aliasing: space.header(it), body: space.body(it).map(describe) };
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
    fn table(&self) -> String {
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
        self.aliasing.as_deref().unwrap_or("no aliasing")
    }
}
