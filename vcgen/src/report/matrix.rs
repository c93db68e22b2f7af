//! The alias matrix: a procedure's bodies against the clauses of its contract.

use std::io;

use codespan_reporting::term::termcolor::WriteColor;
use serde::{Deserialize, Serialize};
use vcgen_specs::CompilationUnit;
use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::program::{ObligationKind, RoutineId, RoutineKind};

use super::collect::{alternative_header, locate, status};
use super::human::write_status;
use super::model::{Location, Status};
use super::printable;
use vcgen_prover::verify::{BodyOutcome, Obligation};

/// A space of combinations can be astronomical.
const MOST_EXAMINED: usize = 256;
const MOST_LISTED: usize = 16;
const MOST_SHOWN: usize = 3;

pub(super) const NO_ALIASING: &str = "no aliasing";

/// A procedure whose names can overlap: each of its bodies against each clause of its contract.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct AliasMatrix {
    /// The `ensures` clauses.
    pub(super) ensures: Vec<Location>,
    pub(super) rows: Vec<Row>,
    /// Of the claim that the precondition excludes each combination with no body; null if all
    /// have one.
    pub(super) coverage: Option<Status>,
    /// Combinations that the precondition is known to exclude; null stands for no aliasing.
    pub(super) excluded: Vec<Option<String>>,
    /// False if there are too many combinations for `excluded` to hold all that are known.
    pub(super) complete: bool,
}

/// A body. A cell has the gravest status of its obligations, or null if it has none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Row {
    /// Null for the main body.
    pub(super) alternative: Option<String>,
    /// Whether the precondition is proved to exclude every combination that runs it.
    pub(super) dead: bool,
    /// A cell for each clause.
    pub(super) ensures: Vec<Option<Status>>,
    pub(super) frame: Option<Status>,
    /// Its other obligations: assertions, loops, calls and the like.
    pub(super) rest: Option<Status>,
}

impl AliasMatrix {
    /// `None` if the routine is no procedure, or none of its names can overlap.
    pub(super) fn new(
        unit: &CompilationUnit,
        id: RoutineId,
        bodies: &[&BodyOutcome],
    ) -> Option<Self> {
        let routine = &unit.program[id];
        let space = AliasSpace::new(unit.program, id);
        if !matches!(routine.kind, RoutineKind::Procedure { .. }) || space.names().is_empty() {
            return None;
        }
        let obligations = bodies.iter().flat_map(|body| &body.obligations);
        let coverage = gravest(obligations.filter(|it| it.kind == ObligationKind::AliasCoverage));
        let admitted = AliasSpace::admitted(unit.program, id);
        let forbidden: Vec<_> =
            space.pairs().filter(|&(a, b)| !admitted.may_overlap(a, b)).collect();
        let is_dead = |at| bodies.iter().any(|body| body.alternative == at && body.is_dead);
        let is_excluded = |combination: &Combination| {
            forbidden.iter().any(|&(a, b)| combination.overlap(a, b))
                || match space.body(combination) {
                    None => coverage == Some(Status::Proved),
                    Some(BodyChoice::Main) => is_dead(None),
                    Some(BodyChoice::Alternative(at)) => is_dead(Some(at)),
                }
        };
        let mut combinations = space.combinations();
        let examined = combinations.by_ref().take(MOST_EXAMINED);
        let mut excluded: Vec<_> = examined.filter(is_excluded).collect();
        excluded.sort_by_cached_key(|it| (it.pair_count(), it.clone()));
        Some(Self {
            ensures: routine.ensures.iter().map(|it| locate(unit.sources, it.span)).collect(),
            rows: bodies.iter().map(|body| Row::new(unit, body)).collect(),
            coverage,
            complete: excluded.len() <= MOST_LISTED && combinations.next().is_none(),
            excluded: excluded.iter().take(MOST_LISTED).map(|it| space.header(it)).collect(),
        })
    }

    pub(super) fn write(&self, name: &str, out: &mut dyn WriteColor) -> io::Result<()> {
        let clauses = self.ensures.iter().map(|it| format!("ensures:{}", it.line));
        let columns: Vec<_> = clauses.chain(["frame".into(), "rest".into()]).collect();
        let widths: Vec<_> = columns.iter().map(|it| it.len().max("unproved".len())).collect();
        let corner = format!("aliases of {name}");
        let titles: Vec<_> = self.rows.iter().map(Row::title).collect();
        let width = titles.iter().chain([&corner]).map(|it| it.chars().count()).max().unwrap_or(0);
        let heads = columns.iter().zip(&widths).map(|(it, &width)| format!("  {it:width$}"));
        writeln!(out, "{corner:width$}{}", heads.collect::<String>().trim_end())?;
        for (row, title) in self.rows.iter().zip(&titles) {
            write!(out, "{title:width$}")?;
            let mut padding = 0;
            for (cell, width) in row.ensures.iter().chain([&row.frame, &row.rest]).zip(&widths) {
                write!(out, "  {:padding$}", "")?;
                match cell {
                    Some(status) => write_status(*status, out)?,
                    None => write!(out, "-")?,
                }
                padding = width - cell.map_or(1, |it| it.name().len());
            }
            writeln!(out, "{}", if row.dead { "  (never runs)" } else { "" })?;
        }
        self.write_exclusions(out)?;
        writeln!(out)
    }

    fn write_exclusions(&self, out: &mut dyn WriteColor) -> io::Result<()> {
        if !self.excluded.is_empty() {
            let shown = self.excluded.iter().take(MOST_SHOWN);
            let shown: Vec<_> = shown.map(|it| it.as_deref().unwrap_or(NO_ALIASING)).collect();
            let more = match (self.excluded.len() - shown.len(), self.complete) {
                (0, true) => String::new(),
                (0, false) => "; and perhaps more".to_owned(),
                (more, true) => format!("; and {more} more"),
                (more, false) => format!("; and at least {more} more"),
            };
            writeln!(out, "  the precondition excludes {}{more}", shown.join("; "))?;
        }
        if let Some(status) = self.coverage.filter(|&it| it != Status::Proved) {
            write!(out, "  that the precondition excludes each combination with no body: ")?;
            write_status(status, out)?;
            writeln!(out)?;
        }
        Ok(())
    }
}

impl Row {
    fn new(unit: &CompilationUnit, body: &BodyOutcome) -> Self {
        let routine = &unit.program[body.routine];
        // An index or a call in a clause is part of that clause.
        let clause_of = |&Obligation { span, .. }: &Obligation| {
            let mut clauses = routine.ensures.iter().map(|it| it.span);
            clauses.position(|it| it.file == span.file && (it.start..it.end).contains(&span.start))
        };
        let all = || body.obligations.iter();
        let is_rest = |it: &&Obligation| {
            !matches!(it.kind, ObligationKind::Frame | ObligationKind::AliasCoverage)
                && clause_of(it).is_none()
        };
        // What the other cases proved says nothing of the one that was lost.
        let is_lost = all().any(|own| own.is_crash() && is_rest(&own));
        let lost = is_lost.then_some(Status::Error);
        let alternative = body.alternative.map(|at| &routine.alternatives()[at]);
        Self {
            alternative: alternative.map(|it| alternative_header(unit.sources, it)),
            dead: body.is_dead,
            ensures: (0..routine.ensures.len())
                .map(|at| lost.or(gravest(all().filter(|it| clause_of(it) == Some(at)))))
                .collect(),
            frame: lost.or(gravest(all().filter(|it| it.kind == ObligationKind::Frame))),
            rest: gravest(all().filter(is_rest)),
        }
    }

    fn title(&self) -> String {
        format!("  {}", printable(self.alternative.as_deref().unwrap_or("main body")))
    }
}

fn gravest<'a>(obligations: impl Iterator<Item = &'a Obligation>) -> Option<Status> {
    obligations.map(|it| status(it.failure().map(|failure| failure.status))).max()
}
