//! The report for a person: diagnostics, then a line for each body, then a summary.

use std::collections::BTreeMap;
use std::io;

use codespan_reporting::diagnostic::{Diagnostic, Label, LabelStyle};
use codespan_reporting::term::termcolor::{Color, ColorSpec, WriteColor};
use codespan_reporting::term::{self, Chars, Config};
use rustc_hash::FxHashMap;

use super::excerpt::{Excerpts, Texts, printable};
use super::findings::{denial, failures, premises};
use super::model::{
    AliasMatrix, AssumptionKind, Body, Explanation, Message, Mode, NO_ALIASING, Obligation, Report,
    Row, Status, Verdict, Warning,
};
use vcgen_prover::wording::counted;

const EXCLUSIONS_SHOWN: usize = 3;

/// Errors that have no place in a file go to `aside`.
pub(crate) fn write_human(
    report: &Report,
    texts: &Texts,
    out: &mut dyn WriteColor,
    aside: &mut dyn WriteColor,
) -> io::Result<()> {
    for error in &report.errors {
        write_error(error, texts, if error.line.is_some() { out } else { aside })?;
    }
    report.warnings.iter().try_for_each(|warning| write_warning(warning, texts, out))?;
    for premise in &report.rests_on {
        write_failures(&failures(&premise.failures, None), texts, out)?;
    }
    report.bodies.iter().try_for_each(|body| write_failures(&body.failures(), texts, out))?;
    for bodies in report.bodies.chunk_by(|one, other| one.file == other.file) {
        write_table(bodies, out)?;
    }
    write_summary(report, out)
}

/// Only the errors and warnings.
pub(crate) fn write_messages(
    report: &Report,
    texts: &Texts,
    out: &mut dyn WriteColor,
) -> io::Result<()> {
    report.errors.iter().try_for_each(|error| write_error(error, texts, out))?;
    report.warnings.iter().try_for_each(|warning| write_warning(warning, texts, out))
}

fn write_error(error: &Message, texts: &Texts, out: &mut dyn WriteColor) -> io::Result<()> {
    write_diagnostic(Diagnostic::error(), &error.explanation, texts, out)
}

fn write_warning(warning: &Warning, texts: &Texts, out: &mut dyn WriteColor) -> io::Result<()> {
    let head = Diagnostic::warning().with_code(&warning.code);
    write_diagnostic(head, &warning.message.explanation, texts, out)
}

fn write_failures(
    failures: &[(&Obligation, Explanation)],
    texts: &Texts,
    out: &mut dyn WriteColor,
) -> io::Result<()> {
    failures.iter().try_for_each(|(obligation, explanation)| {
        write_diagnostic(Diagnostic::error().with_code(&obligation.kind), explanation, texts, out)
    })
}

fn write_diagnostic(
    mut diagnostic: Diagnostic<usize>,
    Explanation { message, labels, notes, help }: &Explanation,
    texts: &Texts,
    out: &mut dyn WriteColor,
) -> io::Result<()> {
    let locations: Vec<_> = labels.iter().map(|label| &label.location).collect();
    let excerpts = Excerpts::new(texts, &locations);
    diagnostic.message = printable(message);
    for (position, label) in labels.iter().enumerate() {
        let style = if position == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
        if let Some((file, range)) = excerpts.find(&label.location) {
            let label = Label::new(style, file, range).with_message(printable(&label.message));
            diagnostic.labels.push(label);
        } else {
            let place = format!("{}: {}", label.location, label.message);
            diagnostic.notes.push(printable(place.trim_end_matches([':', ' '])));
        }
    }
    diagnostic.notes.extend(notes.iter().map(|note| format!("note: {}", printable(note))));
    diagnostic.notes.extend(help.iter().map(|help| format!("help: {}", printable(help))));
    let config = Config { chars: Chars::ascii(), ..Config::default() };
    term::emit_to_write_style(out, &config, &excerpts, &diagnostic).map_err(io::Error::other)
}

/// The bodies of one file.
fn write_table(bodies: &[Body], out: &mut dyn WriteColor) -> io::Result<()> {
    writeln!(out, "{}", printable(&bodies[0].file))?;
    for body in bodies {
        write!(out, "  ")?;
        write_status(body.status, out)?;
        let padding = "unproved".len() - body.status.name().len();
        writeln!(out, "{:padding$}  {}", "", printable(&body.title()))?;
        for inferred in &body.inferred {
            writeln!(
                out,
                "{:14}inferred for line {}: {}",
                "",
                inferred.line,
                printable(&inferred.text)
            )?;
        }
    }
    writeln!(out)?;
    for body in bodies {
        body.alias_matrix.iter().try_for_each(|matrix| write_matrix(matrix, &body.name, out))?;
    }
    Ok(())
}

fn write_matrix(matrix: &AliasMatrix, name: &str, out: &mut dyn WriteColor) -> io::Result<()> {
    let clauses = matrix.ensures.iter().map(|clause| format!("ensures:{}", clause.line));
    let columns: Vec<_> = clauses.chain(["frame".into(), "rest".into()]).collect();
    let widths: Vec<_> = columns.iter().map(|head| head.len().max("unproved".len())).collect();
    let corner = format!("aliases of {name}");
    let title =
        |row: &Row| format!("  {}", printable(row.alternative.as_deref().unwrap_or("main body")));
    let titles: Vec<_> = matrix.rows.iter().map(title).collect();
    let width =
        titles.iter().chain([&corner]).map(|title| title.chars().count()).max().unwrap_or(0);
    let heads = columns.iter().zip(&widths).map(|(head, &width)| format!("  {head:width$}"));
    writeln!(out, "{corner:width$}{}", heads.collect::<String>().trim_end())?;
    for (row, title) in matrix.rows.iter().zip(&titles) {
        write!(out, "{title:width$}")?;
        let mut padding = 0;
        for (cell, width) in row.ensures.iter().chain([&row.frame, &row.rest]).zip(&widths) {
            write!(out, "  {:padding$}", "")?;
            match cell {
                Some(status) => write_status(*status, out)?,
                None => write!(out, "-")?,
            }
            padding = width - cell.map_or(1, |status| status.name().len());
        }
        writeln!(out, "{}", if row.dead { "  (never runs)" } else { "" })?;
    }
    write_exclusions(matrix, out)?;
    writeln!(out)
}

fn write_exclusions(matrix: &AliasMatrix, out: &mut dyn WriteColor) -> io::Result<()> {
    if !matrix.excluded.is_empty() {
        let shown = matrix.excluded.iter().take(EXCLUSIONS_SHOWN);
        let shown: Vec<_> = shown.map(|header| header.as_deref().unwrap_or(NO_ALIASING)).collect();
        let more = match (matrix.excluded.len() - shown.len(), matrix.complete) {
            (0, true) => String::new(),
            (0, false) => "; and perhaps more".to_owned(),
            (more, true) => format!("; and {more} more"),
            (more, false) => format!("; and at least {more} more"),
        };
        writeln!(out, "  the precondition excludes {}{more}", shown.join("; "))?;
    }
    if let Some(status) = matrix.coverage.filter(|&status| status != Status::Proved) {
        write!(out, "  that the precondition excludes each combination with no body: ")?;
        write_status(status, out)?;
        writeln!(out)?;
    }
    Ok(())
}

fn write_status(status: Status, out: &mut dyn WriteColor) -> io::Result<()> {
    let colour = match status {
        Status::Proved => Color::Green,
        Status::Timeout => Color::Yellow,
        Status::Unproved | Status::Refuted | Status::Error => Color::Red,
    };
    write_bold(status.name(), colour, out)
}

fn write_summary(report: &Report, out: &mut dyn WriteColor) -> io::Result<()> {
    let colour = match report.result {
        Verdict::Proved | Verdict::Checked => Color::Green,
        Verdict::Failed | Verdict::Error => Color::Red,
    };
    for line in premises(report).into_iter().chain(report.denied.iter().map(|rule| denial(rule))) {
        writeln!(out, "{}", printable(&line))?;
    }
    write_bold(report.result.word(), colour, out)?;
    writeln!(out, ": {}", totals(report))
}

/// As "1 file, 2 bodies, 9 obligations".
pub(super) fn totals(report: &Report) -> String {
    let mut parts = Vec::new();
    if !report.files.is_empty() {
        parts.push(counted(report.files.len(), "file", "files"));
    }
    if report.mode.is_some() && (report.errors.is_empty() || !report.bodies.is_empty()) {
        parts.push(counted(report.bodies.len(), "body", "bodies"));
        parts.push(describe_obligations(&report.bodies));
    }
    if !report.errors.is_empty() {
        parts.push(counted(report.errors.len(), "error", "errors"));
    }
    if !report.warnings.is_empty() {
        parts.push(counted(report.warnings.len(), "warning", "warnings"));
    }
    for (kind, one, several) in [
        (AssumptionKind::Assume, "`assume`", "`assume`s"),
        (AssumptionKind::PartialProc, "`partial proc`", "`partial proc`s"),
        (AssumptionKind::NoBody, "routine without a body", "routines without a body"),
    ] {
        if let count @ 1.. =
            report.assumptions.iter().filter(|assumed| assumed.kind == kind).count()
        {
            parts.push(counted(count, one, several));
        }
    }
    if report.mode == Some(Mode::Partial) {
        parts.push("partial correctness only".to_owned());
    }
    parts
        .extend(report.shard.map(|shard| format!("shard {} of {} only", shard.index, shard.count)));
    parts.join(", ")
}

/// As "9 obligations (2 unproved, 1 timeout)". Each counts once, under however many combinations.
fn describe_obligations(bodies: &[Body]) -> String {
    let mut tally = BTreeMap::new();
    for body in bodies {
        let mut gravest = FxHashMap::default();
        for obligation in &body.obligations {
            let status = gravest
                .entry((&obligation.kind, &obligation.location))
                .or_insert(obligation.status);
            *status = obligation.status.max(*status);
        }
        gravest.into_values().for_each(|status| *tally.entry(status).or_insert(0) += 1);
    }
    let total = counted(tally.values().sum(), "obligation", "obligations");
    tally.remove(&Status::Proved);
    let failed = tally.iter().rev().map(|(status, count)| format!("{count} {}", status.name()));
    let failed: Vec<_> = failed.collect();
    if failed.is_empty() { total } else { format!("{total} ({})", failed.join(", ")) }
}

fn write_bold(text: &str, colour: Color, out: &mut dyn WriteColor) -> io::Result<()> {
    out.set_color(ColorSpec::new().set_fg(Some(colour)).set_bold(true))?;
    write!(out, "{text}")?;
    out.reset()
}
